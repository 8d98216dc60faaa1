"""The scores that a solver was to make as large as possible, as a table or as JSON."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from checkers import InputError, Instance
from checkers.core import shapes
from checkers.core.jsonfile import read_json
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, Line, Names, cell_number, is_numeric
from csr_exact.formats.files.decoding import clear_encoding, decode_text, is_unicode
from csr_exact.formats.files.delimited import find_separator
from csr_exact.formats.files.frames import frame_bytes, is_frame
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import in_file
from csr_exact.messages.names import unknown_name

_Cell = tuple[int, str, str, str]  # a line, two names, and the score


def _lines(name: str, files: Files) -> list[Line]:
    table: Json = {"file": name}
    content = files.content(name)
    if not is_workbook(content):
        if not is_unicode(content):
            table["encoding"] = clear_encoding(content)
        table["separator"] = find_separator(
            decode_text(content, table.get("encoding")), headless=False
        )
    return files.lines(table)


def _long_columns(rows: Sequence[Sequence[str]], known: Sequence[Names]) -> list[int]:
    """The two columns of names and the one of numbers, if the rows have just those."""
    names = []
    numbers = []
    for index, cells in enumerate(zip_longest(*rows, fillvalue="")):
        if any(all(map(each.find, cells)) for each in known):
            names.append(index)
        elif any(cells) and all(cell in BLANKS or is_numeric(cell) for cell in cells):
            numbers.append(index)
    if len(names) == 2 and len(numbers) == 1:
        return [*names, *numbers]
    return []


def _cells(lines: Sequence[Line], instance: Instance) -> Iterator[_Cell]:
    """The cells of a long table, with or without titles; or else of a matrix."""
    known = Names(instance.agents, "agent"), Names(instance.objects, "object")
    (_, header), *rows = lines
    for number, cells in rows:
        if len(cells) > len(header):
            raise InputError(texts.SCORE_ROW().at(f"line {number}"))
    has_name = [any(names.find(title) for names in known) for title in header]

    columns = []
    if not any(has_name):
        columns = _long_columns([cells for _, cells in rows], known)
    if len(header) == 3 and has_name[0] and is_numeric(header[2]):
        rows = list(lines)
        columns = [0, 1, 2]
    elif len(header) == 3 and not any(has_name[1:]):
        columns = columns or [0, 1, 2]
    if columns:
        for number, cells in rows:
            padded = [*cells, *[""] * len(header)]
            first, second, score = (padded[index] for index in columns)
            yield number, first, second, score
    else:
        yield from _matrix_cells(lines, has_name)


def _matrix_cells(lines: Sequence[Line], has_name: list[bool]) -> Iterator[_Cell]:
    """A matrix has its names in the one column that no name heads."""
    (_, header), *rows = lines
    side = has_name.index(False) if has_name.count(False) == 1 else 0
    for number, cells in rows:
        name = cells[side] if side < len(cells) else ""
        for index, cell in enumerate(cells):
            if index != side:
                yield number, name, header[index], cell


def _name(names: Names, cell: str, place: str) -> str:
    """The options that mend a spelling do not reach this table, so none is offered."""
    name = names.find(cell)
    if name is None:
        raise InputError(unknown_name(names.what, cell, names.declared).at(place))
    return name


def _from_table(lines: Sequence[Line], instance: Instance) -> Json:
    agents = Names(instance.agents, "agent")
    objects = Names(instance.objects, "object")
    cells = list(_cells(lines, instance))
    if not cells:
        raise InputError(texts.SCORE_ROW())
    straight = sum(bool(agents.find(a) and objects.find(b)) for _, a, b, _ in cells)
    turned = sum(bool(agents.find(b) and objects.find(a)) for _, a, b, _ in cells)
    first_title = lines[0][1][0].casefold()
    if straight == turned == len(cells) and first_title not in ("agent", "object"):
        raise InputError(texts.SCORES_EITHER_WAY())
    is_turned = turned > straight or (turned == straight and first_title == "object")

    scores: Json = {}
    for number, first, second, cell in cells:
        place = f"line {number}"
        agent, item = (second, first) if is_turned else (first, second)
        row = scores.setdefault(_name(agents, agent, place), {})
        item = _name(objects, item, place)
        if item in row:
            raise InputError(texts.SCORE_TWICE(agent=agent, object=item).at(place))
        row[item] = "0" if cell in BLANKS else cell_number(cell, place)
    return scores


def load_scores(source: object, instance: Instance) -> Mapping[str, Mapping[str, object]]:
    """`{agent: {object: score}}`, from that itself, a DataFrame, or a path."""
    files = Files()
    if is_frame(source):
        files.contents["scores"] = frame_bytes(source)[0]
        name = "scores"
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    else:
        return shapes.mapping(source, "scores")
    with in_file(name):
        if name.lower().endswith(".json"):
            return shapes.mapping(read_json(name), "scores")
        return _from_table(_lines(name, files), instance)
