"""The scores that a solver was to make as large as possible, as a table or as JSON."""

import os
from collections.abc import Iterator, Mapping, Sequence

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


def _cells(lines: Sequence[Line], instance: Instance) -> Iterator[_Cell]:
    """The cells of a long table, with or without titles; or else of a matrix."""
    known = Names(instance.agents, "agent"), Names(instance.objects, "object")
    (_, header), *rows = lines

    def is_name(cell: str) -> bool:
        return any(names.find(cell) for names in known)

    is_long = len(header) == 3 and not is_name(header[2])
    is_headless = len(header) == 3 and is_name(header[0]) and is_numeric(header[2])
    if is_long or is_headless:
        body = lines if is_headless else rows
        for number, cells in body:
            if len(cells) != 3:
                raise InputError(texts.SCORE_ROW().at(f"line {number}"))
            yield number, cells[0], cells[1], cells[2]
        return
    for number, cells in rows:
        if len(cells) > len(header):
            raise InputError(texts.SCORE_ROW().at(f"line {number}"))
        for title, cell in zip(header[1:], cells[1:], strict=False):
            yield number, cells[0], title, cell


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
        row = scores.setdefault(agents.require(agent, place), {})
        item = objects.require(item, place)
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
