"""Find a table's header among its first lines: under any title, and on one row or two."""

from collections import Counter
from itertools import groupby

from csr_exact.formats.files.cells import Line, is_numeric, words
from csr_exact.formats.guess import titles
from csr_exact.formats.read.sheets import joined_titles


def _is_title(line: Line, following: Line, margin: int) -> bool:
    cells = line[1]
    filled = [column for column, cell in enumerate(cells) if cell]
    narrower = len(cells) < len(following[1])
    alone = len(filled) == 1 and (filled[0] <= margin or sum(map(bool, following[1])) > 2)
    return alone or (narrower and (following[0] > line[0] + 1 or cells[0].startswith("#")))


def header_position(lines: list[Line]) -> int:
    margin = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in lines[-20:])
    start = 0
    while start + 1 < len(lines):
        following = next(
            (n for n in lines[start + 1 : start + 30] if len(n[1]) > 1), lines[start + 1]
        )
        if not _is_title(lines[start], (lines[start + 1][0], following[1]), margin):
            break
        start += 1
    return start


def is_header(first: list[str], rows: list[Line]) -> bool:
    """Whether a first line is unlike the rest: they share their values, and it has none of them."""
    below = [set(cells[1:]) - {""} for _, cells in rows[:200]]
    counts = Counter(value for values in below for value in values)
    own = set(first[1:]) - {""}
    if not own or not own.isdisjoint(counts):
        return False
    if any(map(titles.is_choice, own)) or titles.names_agents(first[0]):
        return True
    if counts and all(map(is_numeric, counts)):
        return not any(map(is_numeric, own))
    sharing = sum(any(counts[value] > 1 for value in values) for values in below)
    return len(below) > 3 and 10 * sharing >= 9 * len(below)


def _spans(top: list[str]) -> list[list[int]]:
    """The columns under each title, which a merged cell repeats or leaves blank."""
    starts = []
    start = 0
    for column, title in enumerate(top):
        start = column if title and title != top[start] else start
        starts.append(start)
    return [list(span) for _, span in groupby(range(len(top)), starts.__getitem__)]


def _are_titles(cells: list[str]) -> bool:
    counted = cells == [str(count + 1) for count in range(len(cells))]
    return all(cells) and (counted or not any(map(is_numeric, cells)))


def _names_a_fact(title: str) -> bool:
    conflict = titles.CONFLICT.fullmatch(words(title))
    return titles.is_known(title) or titles.suggests_metadata(title) or bool(conflict)


def _under_wide_titles(top: list[str], second: list[str], wide: list[list[int]]) -> list[str]:
    """A title over several columns becomes their question, as in "Rank these [Chess]"."""
    header = []
    for above, below in zip(top, second, strict=True):
        own = titles.is_known(above) or words(below).endswith("response")
        header.append(above if own else below or above)
    for span in wide:
        facts = all(_names_a_fact(second[c]) for c in span)
        for c in span:
            plain = facts or titles.is_known(second[c])
            header[c] = second[c] if plain else f"{top[span[0]]} [{second[c]}]"
    return header


def _over_plain_titles(top: list[str], second: list[str], rows: list[Line]) -> list[str] | None:
    """A row of codes over a row of titles, or a row of titles over their explanations."""
    if not {cell for _, cells in rows for cell in cells if cell}.isdisjoint(second):
        return None
    pairs = list(zip(top, second, strict=True))
    if any(map(titles.names_agents, second)) and not any(map(titles.names_agents, top)):
        return [a if titles.is_known(a) else b or a for a, b in pairs]
    return top if any(titles.names_agents(a) and titles.names_agents(b) for a, b in pairs) else None


def _may_be_titles(top: list[str], rows: list[Line]) -> bool:
    """Titles do not recur below them. Qualtrics' rows of titles are left to its exporter."""
    if len(rows) < 2 or "ImportId" in "".join(rows[1][1]) or "ResponseId" in top:
        return False
    pairs = (pair for _, row in rows[1:200] for pair in zip(row, rows[0][1], strict=False))
    return not any(cell and cell == title and not is_numeric(cell) for cell, title in pairs)


def joined_header(top: list[str], rows: list[Line]) -> list[str] | None:
    """One title for each column, if the first of the rows is a second row of titles."""
    if not _may_be_titles(top, rows):
        return None
    width = max(len(top), len(rows[0][1]))
    top, second = ([*cells, *[""] * (width - len(cells))] for cells in (top, rows[0][1]))
    first = next(c for c in range(width) if top[c] or second[c])
    wide = [span for span in _spans(top) if len(span) > 1 and top[span[0]]]
    labels = bool(wide) and all(_are_titles([second[c] for c in span]) for span in wide)
    if labels and (any(map(titles.names_agents, second)) or second[first] in ("", top[first])):
        return _under_wide_titles(top, second, wide)
    if any(map(is_numeric, second)):
        return None
    if (
        labels
        and all(second)
        and number_columns(rows[1:200])
        and not titles.names_agents(top[first])
    ):
        return second
    return _over_plain_titles(top, second, rows[1:200])


def poll_rows(top: list[str], rows: list[Line]) -> int:
    """How many further rows of titles there are, where a poll puts its times under its days."""
    count = next((n for n, (_, cells) in enumerate(rows) if cells[0]), 0)
    below = {cell for _, cells in rows[count:200] for cell in cells}
    width = max((len(cells) for _, cells in rows), default=0)
    titles_repeat = len(set(top[1:]) - {""}) < width - 1
    if top[0] or not 1 <= count <= 2 or not titles_repeat:
        return 0
    lowest = rows[count - 1][1][1:]
    return count if all(lowest) and below.isdisjoint(lowest) else 0


def stacked_titles(rows: list[list[str]]) -> list[str]:
    """Titles such as "Mon 9h". Above the last row, a title also stands for blanks to its right."""
    width = max(map(len, rows))
    filled = [[*cells, *[""] * (width - len(cells))] for cells in rows]
    return joined_titles(filled)


def number_columns(rows: list[Line]) -> set[int]:
    """The columns that hold numbers and nothing else."""
    kinds = {(c, is_numeric(cell)) for _, cells in rows for c, cell in enumerate(cells) if cell}
    return {column for column, _ in kinds if (column, False) not in kinds}


def second_table(rows: list[Line]) -> int | None:
    """The place in `rows` of a second table: after two empty lines, new titles over more rows."""
    at = next((n for n in range(1, len(rows) - 1) if rows[n][0] > rows[n - 1][0] + 2), None)
    if at is None:
        return None
    captioned = len(rows[at][1]) == 1
    seen = {cell for _, cells in rows[:at] for cell in cells}
    header = rows[at + captioned][1]
    new = all(cell not in seen and not is_numeric(cell) for cell in filter(None, header))
    over_numbers = any(header[c][3:] for c in number_columns(rows[:at]) if c < len(header))
    return at if new and header[1:] and (captioned or over_numbers) else None
