"""Which unused columns cannot matter: times, addresses, running numbers, constants and prose.

Every other unused column is doubted. So a kind that is missing here costs a needless warning, and
never a silent misreading.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from csr_exact.formats.files.cells import BLANKS, is_moment
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, rows_of
from csr_exact.formats.guess.draft import Draft

FEWEST_TO_JUDGE = 5  # among fewer rows, even a column of classes may have no value twice
WORDS_IN_PROSE = 4
_CONTACT = re.compile(
    r"[^@\s]+@[^@\s]+|(https?://|www\.)\S+|([0-9]{1,3}\.){3}[0-9]{1,3}|"
    r"(\+|00?|\()[0-9][0-9 ()./-]{6,}|[0-9]{3}[ .-][0-9]{3}[ .-][0-9]{4}"
)
_CLOCK = re.compile(r"[0-9]{1,2}[:h][0-9]{2}")
_CLOCK_SPAN = re.compile(r"[0-9][:h][0-9]{2} ?(-|\u2013|to) ?[0-9]")
_WRITTEN_DATE = re.compile(r".*\b(19|20)[0-9]{2}\b.*[0-9]:[0-9]{2}.*|[0-9]{1,2} \w{3,9} [0-9]{4}")
_CODE = re.compile(r"(?=.*[0-9])(?=.*[a-z])([a-z][\w.-]*|[\w.-]{5,})", re.IGNORECASE)
_QUANTITY = re.compile(r"\W{0,2}[0-9][0-9 .,:/+%-]*\W?( ?\w{1,8})?")
# Under such titles even 1, 2, 3, or one number for all, says something.
_COUNTS = re.compile(
    r"\b(rank\w*|priorit\w+|lottery|merit|tier|order|seniority|position|weight|min|minimum|max|"
    r"maximum|load|how many|number of|size|wanted|demand|quantity|seats)\b"
)
_STAFF = re.compile(
    r"(co ?)?(tutor|teacher|supervisor|advis[eo]r|head|leader|coach|instructor|lecturer|host|"
    r"mentor|organi[sz]er|staff|professor|speaker)s?( name| [0-9])?"
)
_LINKS = re.compile(r"\b(together|apart|separate\w*|withdr\w+|cancel\w+)\b")
_LIMITS = re.compile(r"\b(born|birth|before|after|min|max|earliest|latest)\b")
_IDENTIFIES = re.compile(
    r"\b(name|surname|e ?mail|address|street|postcode|zip|phone|telephone|mobile|id|code|title|"
    r"room|location|venue|description|username|parent|guardian|contact)\b"
)
_NUMBERS_PEOPLE = re.compile(r"\b(id|code|phone|telephone|mobile|tel|zip|postcode|room)\b")
_FREE_TEXT = re.compile(rf"{titles.REMARK.pattern}|\b(notes?|description|abstract|summary)\b")


def holds_times(values: Sequence[str]) -> bool:
    return all(is_moment(value) or _WRITTEN_DATE.fullmatch(value) for value in values)


def holds_clock_times(values: Sequence[str]) -> bool:
    return 2 * sum(bool(_CLOCK.search(value)) for value in values) > len(values)


def is_quantity(value: str) -> bool:
    """Whether it is a number, perhaps with a unit or as a range: "$900", "7-9" or "12 km"."""
    return bool(_QUANTITY.fullmatch(value))


def is_free_text(column: Column) -> bool:
    """Sentences, or any words under a title that asks for them. Numbers are never such."""
    if column.mostly_numbers:
        return False
    if 2 * sum(bool(_CLOCK_SPAN.search(value)) for value in column.values) > len(column.values):
        return False
    long = sum(len(value.split()) >= WORDS_IN_PROSE for value in column.values)
    is_varied = 4 * len(column.distinct) >= 3 * len(column.values)
    return column.mentions(_FREE_TEXT) or (is_varied and 2 * long >= len(column.values))


def _cells_by_subject(table: Draft, column: Column) -> list[str]:
    """The cells, with one for each agent or object if they only repeat a fact about that."""
    for role in ("agent", "object"):
        subjects = rows_of(table.having(role))
        pairs = dict.fromkeys(zip(subjects, column.cells, strict=False))
        if subjects and len(pairs) == len(set(subjects)):
            return [cell for _, cell in pairs]
    return column.cells


def _is_running_number(column: Column, values: list[str]) -> bool:
    if not all(value.isdecimal() and len(value) <= 20 for value in values):
        return False
    if len(set(values)) < len(values) or column.mentions(_COUNTS):
        return False
    if column.titled(titles.SERIAL, ("row",)) or column.mentions(_NUMBERS_PEOPLE):
        return bool(column.title) or values == sorted(values, key=int)
    return len(values) > 2 and all(int(b) == int(a) + 1 for a, b in pairwise(values))


def _tells_all_apart(column: Column, cells: list[str], values: list[str]) -> bool:
    """Names, codes and the like, of which no two are equal, put nobody in a set or an order."""
    if any(map(is_quantity, values)) and not column.mentions(_IDENTIFIES):
        return False
    if column.titled(titles.FIRST_NAME, titles.LAST_NAME, titles.OWN_NAME):
        return not column.any_number
    parts = [part.strip() for value in values for part in re.split("[|;]", value)]
    if column.mentions(_IDENTIFIES):
        # Brothers and sisters share a parent and an address.
        is_number = column.any_number and not column.mentions(_NUMBERS_PEOPLE)
        return not is_number and 3 * len(set(parts)) >= 2 * len(parts)
    if len(set(parts)) < len(parts) or 5 * len(values) < 4 * len(cells):
        return False
    return len(values) >= FEWEST_TO_JUDGE or all(map(_CODE.fullmatch, values))


def is_harmless(table: Draft, column: Column) -> bool:
    """Whether the values show that the column decides nothing. They name no agent or object."""
    has_gaps = len(column.values) < len(column.cells)
    if holds_times(column.values):
        # A time of answering is never missing, and a date beside an object may limit who comes.
        return not has_gaps and (table.kind != "supplies" or not column.mentions(_LIMITS))
    if is_free_text(column):
        return True
    if 10 * sum(bool(_CONTACT.fullmatch(v)) for v in column.values) >= 8 * len(column.values):
        # The few who give one address may be twins.
        is_sparse = 2 * len(column.values) < len(column.cells)
        return not is_sparse or len(column.distinct) == len(column.values)
    if table.kind == "supplies" and column.titled(_STAFF) and not column.any_number:
        return True  # only a table of quotas or priorities can use it, and finds it unasked
    if len(set(column.cells)) == 1:
        is_telling = column.mentions(_COUNTS if column.any_number else _LINKS)
        return table.size == 1 or not is_telling
    cells = _cells_by_subject(table, column)
    values = [cell for cell in cells if cell not in BLANKS]
    if len(values) == len(cells) and _is_running_number(column, values):
        return True
    return _tells_all_apart(column, cells, values)
