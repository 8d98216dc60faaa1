"""Find the table in a file: its sheet or encoding, its separator, its header and its end."""

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import Line, line_place, spellings_of, words
from csr_exact.formats.files.decoding import clear_encoding, decode_text, is_unicode
from csr_exact.formats.files.delimited import find_separator
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess import headers, titles
from csr_exact.formats.guess.draft import Draft, Flags, TablePlan, each
from csr_exact.formats.read.sheets import lines_in_range, span_of
from csr_exact.formats.recipe import option_count
from csr_exact.messages import reading_files, reading_recipes
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Setting
from csr_exact.options.changes import use

MOST_LONG_ROWS = 50
MOST_SHEETS_OFFERED = 8
# The keys that say which part of a file is the table, and that have no flag.
_CUTS = ("separator", "row_range", "column_range", "missing")


def table_sheets(files: Files, name: str, wanted: str | None = None) -> list[str]:
    """The `wanted` sheet; or else the visible ones that are neither empty nor prose."""
    tabs = files.tabs(name, wanted)
    filled = [tab for tab in tabs if tabs[tab].rows or fold(tab) == fold(wanted or "")]
    tables = []
    for tab in filled:
        rows = tabs[tab].rows.values()
        sentences = any(text.count(" ") > 4 for row in rows for text in row.values())
        if not (titles.PROSE.fullmatch(words(tab)) or (sentences and max(map(len, rows)) == 1)):
            tables.append(tab)
    if wanted is not None and len(filled) > 1:
        raise InputError(unknown_name("sheet", wanted, tabs))
    if not filled:
        raise InputError(reading_files.EMPTY_WORKBOOK())
    return tables or filled


def _is_spaced(text: str, part: Json, files: Files) -> bool:
    """Whether spaces split a file with no other separator into a header over even rows."""
    if '"' in text or any(cells[1:] for _, cells in files.lines(part)):
        return False
    (_, header), *rows = files.lines(part | {"separator": " "})
    even = len(header) > 2 and all(len(cells) == len(header) for _, cells in rows)
    return len(rows) > 1 and even and headers.is_header(header, rows)


def _source(name: str, files: Files, flags: Flags, *, narrow: bool) -> Json:
    part: Json = {"file": name}
    content = files.content(name)
    if is_workbook(content):
        return part | {"sheet": table_sheets(files, name, flags.get("sheet"))[0]}
    decode_text(b"", flags.get("encoding"))  # refuses an unknown one
    if not is_unicode(content) and (encoding := flags.get("encoding") or clear_encoding(content)):
        part["encoding"] = encoding
    text = decode_text(content, part.get("encoding"))
    if "separator" in flags:
        return part
    headless = flags.get("spaced") or (flags.get("no_header") and not narrow)
    part["separator"] = find_separator(text, headless=bool(headless))
    if not headless and not narrow and _is_spaced(text, part, files):
        part["separator"] = " "
    return part


def _stated_header(part: Json, lines: list[Line]) -> tuple[list[str], list[Line]]:
    """One title for each column, and the rows, under the header that the user has given."""
    head = [line for line in lines if line[0] in part["header"]]
    if len(head) < len(set(part["header"])):
        raise InputError(reading_recipes.NO_HEADER_THERE())
    rows = [line for line in lines if line[0] > head[-1][0]]
    if len(head) == 1:
        return head[0][1], rows
    joined = headers.joined_header(head[0][1], [head[1], *rows]) if len(head) == 2 else None
    return joined or headers.stacked_titles([cells for _, cells in head]), rows


def _find_header(part: Json, lines: list[Line]) -> tuple[list[str], list[Line]]:
    """Set the part's "header". Gives one title for each column of the file, and the rows."""
    wide = any(cells[1:] for _, cells in lines)
    start = headers.header_position(lines) if wide else 0
    (number, header), *rows = lines[start:]
    rows = [row for row in rows if row[1] != header]
    part["header"] = [number]
    if wide and (joined := headers.joined_header(header, rows)):
        part["header"].append(rows.pop(0)[0])
        header = joined
    elif wide and (count := headers.poll_rows(header, rows)):
        part["header"] += [line for line, _ in rows[:count]]
        header = headers.stacked_titles([header, *(cells for _, cells in rows[:count])])
        rows = rows[count:]
    spare = max((len(cells) for _, cells in rows), default=0) - len(header)
    if spare > 0 and header[1:] and words(header[-1]) in ("choices", "preferences", "ranking"):
        header = [*header[:-1], *(f"Choice {n}" for n in range(1, spare + 2))]
    return header, rows


def _doubt_long_rows(draft: Draft, header: list[str], rows: list[Line], left: int) -> None:
    beyond = [column for column in draft.columns if column.position - left >= len(header)]
    in_workbook = "sheet" in draft.part
    if beyond and all(draft.stated_uses(column) for column in beyond):
        return
    if in_workbook and draft.kind != "preferences" and not any(c.any_number for c in beyond):
        notes = [column for column in beyond if not draft.stated_uses(column)]
        draft.give(notes, "ignore", "it is a note beside the table")
        return
    text = texts.LONG_ROW_IN_SHEET if in_workbook else texts.LONG_ROW
    remedies = []
    if draft.kind == "preferences" and not headers.is_header(header, rows):
        remedies.append(use("no_header", True, texts.IF_NO_HEADER()))
    long = [(number, len(cells)) for number, cells in rows if len(cells) > len(header)]
    for number, width in long[:MOST_LONG_ROWS]:
        question = text(width=width, header=draft.where(), titles=len(header))
        draft.ask(question.at(draft.sheet.place(number)).with_remedies(*remedies), beyond)
    draft.stopped = 2 * len(long) >= len(rows) > 0  # the header itself is in doubt


def _skip_lines(part: Json, lines: list[Line], flags: Flags) -> None:
    skipped = {option_count("skip_line", number) for number in each(flags.get("skip_line"))}
    if absent := skipped - {line for line, _ in lines}:
        fault = reading_recipes.NO_SUCH_LINE(option=Setting("skip_line"), line=str(min(absent)))
        raise InputError(fault)
    if flags.get("no_header"):
        skipped |= {line for line, cells in lines[:-1] if cells[0].startswith("# ")}
    if skipped:
        part["skip_line"] = sorted(skipped)


def _spellings_in(lines: list[Line], entries: list[str]) -> list[str]:
    """Those of the entries whose typo is in this table. One flag serves all tables."""
    if not entries:
        return []
    text = "\n".join(" ".join(filter(None, cells)) for _, cells in lines)
    found = []
    for entry in entries:
        [wrong] = spellings_of([entry])
        if all(word in text for word in wrong.split()):
            found.append(entry)
    return found


def open_draft(
    kind: str,
    name: str,
    files: Files,
    flags: Flags,
    *,
    narrow: bool = False,
    plan: TablePlan | None = None,
) -> Draft:
    """A draft with no roles yet. A `narrow` table may be a single column or row."""
    part = _source(name, files, flags, narrow=narrow)
    part |= {key: flags[key] for key in _CUTS if key in flags}
    _skip_lines(part, files.lines(part), flags)
    if spelling := _spellings_in(files.lines(part), each(flags.get("spelling"))):
        part["spelling"] = spelling
    if flags.get("turned"):
        part |= {"transposed": True, "header": flags.get("header", [1])}
        return Draft(kind, part, files, flags, plan)
    lines = lines_in_range(part, files)[0] or files.lines(part)
    if not narrow and not any(cells[1:] for _, cells in lines):
        fault = texts.ONE_COLUMN().with_remedies(use("no_header", True, texts.IF_SPACED()))
        raise InputError(fault.at(line_place(lines[0][0])))
    if flags.get("no_header"):
        return Draft(kind, part | {"header": []}, files, flags, plan)

    if "header" in flags:
        part["header"] = sorted({option_count("header", n) for n in each(flags["header"])})
        header, rows = _stated_header(part, lines)
    else:
        header, rows = _find_header(part, lines)
    end = headers.second_table(rows)
    if end and "row_range" not in flags:
        part["row_range"] = f"1-{rows[end - 1][0]}"
        rows = rows[:end]
    draft = Draft(kind, part, files, flags, plan)
    if not rows and not narrow:
        raise InputError(reading_recipes.NO_ROWS().at(draft.where()))
    left, _ = span_of(part, "column_range")
    for column in draft.columns:
        if column.position - left < len(header):
            column.retitle(header[column.position - left])
    _doubt_long_rows(draft, header, rows, left)
    return draft


def doubt_sheet(draft: Draft, sheets: list[str], option: str) -> None:
    """Stop if the draft's sheet is one of several that could be meant."""
    if len(sheets) > 1:
        remedies = [draft.key_remedy(option, sheet) for sheet in sheets[:MOST_SHEETS_OFFERED]]
        question = reading_files.WHICH_SHEET(sheets=sheets).with_remedies(*remedies)
        raise draft.stop(question, key="sheet")
