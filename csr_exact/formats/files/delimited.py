"""The lines of a CSV or TSV file, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from checkers import InputError
from checkers.core import limits
from csr_exact.formats.files.cells import TABLE_CELLS, Line, clean, line_place
from csr_exact.messages import reading_files as texts

_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_NAME_AND_LIST = re.compile(r'[^:,;|"\t]+: [^"\t]*')  # as in "Ann: a, b, c"


def _split(text: str, delimiter: str, first: int, *, strict: bool) -> Iterator[Line]:
    # Spaces after a closing quote are stray, and the csv module would take them for an error.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        fault = texts.UNPAIRED_QUOTES(cause=str(error))
        if "limit" in str(error):  # the csv module has one kind of error for both
            fault = texts.CELL_TOO_LONG()
        raise InputError(fault.at(line_place(line))) from None


def _delimiter(text: str) -> str:
    """The separator that gives the most lines the same number of cells, above one."""

    def evenness(delimiter: str) -> int:
        try:
            lines = list(islice(_split(text[:200_000], delimiter, 1, strict=False), 200))
        except InputError:
            return 0
        widths = [len(cells) for _, cells in lines if len(cells) > 1]
        return len(widths) + max(Counter(widths).values(), default=0)

    # A bar also separates tied objects, so it has to win outright; so does a decimal comma.
    return max("\t;,|", key=evenness)


def _headless_delimiter(text: str) -> str:
    """With no header, lines differ in length. What follows the name on most of them separates."""
    lines = (re.sub('"[^"]*"', "", line) for line in text[:200_000].split("\n")[:200])
    matches = (re.search("\t", line) or re.search("[;,|]", line) for line in lines)
    firsts = Counter(match[0] for match in matches if match)
    return max(firsts, key=firsts.__getitem__, default=" ")


def declares_separator(text: str) -> bool:
    """Whether the text starts with a line such as "sep=;", which Excel reads and hides."""
    return bool(_DECLARED.match(text))


def find_separator(text: str, *, headless: bool) -> str:
    """The likeliest separator. In a `headless` file, spaces or a name's colon may be it."""
    if (declared := _DECLARED.match(text)) and declared[1] in "\t;,|":
        return declared[1]
    if not headless:
        return _delimiter(text)
    lines = filter(str.strip, text.split("\n"))
    if re.search("[,;>]", text) and all(map(_NAME_AND_LIST.fullmatch, lines)):
        return ": "
    return _headless_delimiter(text)


def text_lines(text: str, separator: str) -> list[Line]:
    """Each line's number and its clean cells."""
    first = 1
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
        first = 2
    if separator == ": ":
        text = re.sub("(?m)^([^:\n]*): ", "\\1\t", text)
        separator = "\t"
    limits.enforce(text.count(separator) + text.count("\n"), TABLE_CELLS, "the count of cells")
    split = _split(text, separator, first, strict=True)
    lines = [(line, [clean(cell) for cell in cells]) for line, cells in split]
    if separator == " " and len(lines) > 1:
        lines = [(line, list(filter(None, cells))) for line, cells in lines]
        if text.startswith(" ") and len(lines[0][1]) < len(lines[1][1]):
            lines[0][1].insert(0, "")  # the space stands for an empty corner
    return lines
