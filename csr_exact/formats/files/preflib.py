"""PrefLib's .soc, .soi, .toc, .toi and .cat files, in the current and the pre-2022 layout."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from checkers import InputError
from checkers.core import limits
from csr_exact.formats.files.cells import clean, line_place
from csr_exact.messages import reading_files as texts
from csr_exact.messages.message import Message
from csr_exact.rankings import entry

KINDS = ("soc", "soi", "toc", "toi", "cat")
VOTERS = 5_000_000
# One short line can stand for millions of voters. Each costs as much as ten ranked alternatives.
COPIED_WORK = 4_000_000
_VOTER_WORK = 10
_Line = tuple[int, str]
Ranking = list[str | list[str]]


class Profile(NamedTuple):
    """What a preference file says, before supplies and quotas complete it."""

    objects: list[str]
    preferences: dict[str, Ranking]
    groups: dict[str, list[str]]


class _Count(NamedTuple):
    value: int
    line: int


class _Header(NamedTuple):
    kind: str
    names: dict[int, str]
    voters: _Count
    categories: _Count | None
    separator: str  # between an order's multiplicity and the order


def _fault(line: int, message: Message) -> InputError:
    return InputError(message.at(line_place(line)))


def _count(text: str, line: int, what: str) -> int:
    if not re.fullmatch("[0-9]{1,15}", text.strip()):
        raise _fault(line, texts.PREFLIB_EXPECTED(what=what, found=text.strip()))
    return int(text)


def _declare(names: dict[int, str], taken: set[str], line: int, number: str, name: str) -> None:
    index = _count(number, line, "an alternative's number")
    # Spaces inside a name count only where nothing else tells two alternatives apart.
    name = name if clean(name) in taken else clean(name)
    if index in names:
        raise _fault(line, texts.PREFLIB_DECLARED_TWICE(index=str(index)))
    if name in taken or not name:
        raise _fault(line, texts.PREFLIB_NAME_TAKEN(index=str(index), name=name))
    names[index] = name
    taken.add(name)


def _current_header(lines: list[_Line], kind: str) -> _Header:
    names: dict[int, str] = {}
    counts: dict[str, _Count] = {}
    taken: set[str] = set()
    for line, text in lines:
        key, _, value = (part.strip() for part in text.lstrip("#").partition(":"))
        key = clean(key).upper()
        if key.startswith("ALTERNATIVE NAME"):
            _declare(names, taken, line, key.removeprefix("ALTERNATIVE NAME"), value)
        elif key in ("NUMBER ALTERNATIVES", "NUMBER VOTERS", "NUMBER CATEGORIES"):
            if key in counts:
                raise _fault(line, texts.PREFLIB_KEY_TWICE(key=key))
            counts[key] = _Count(_count(value, line, "a count"), line)
        elif key == "DATA TYPE" and (kind := value.lower()) not in KINDS:
            raise _fault(line, texts.PREFLIB_DATA_TYPE(kind=value, kinds=KINDS))
    for key in ("NUMBER ALTERNATIVES", "NUMBER VOTERS"):
        if key not in counts:
            raise _fault(lines[-1][0], texts.PREFLIB_LACKS_KEY(key=key))
    declared = counts["NUMBER ALTERNATIVES"]
    if declared.value != len(names):
        fault = texts.PREFLIB_COUNT_OF_NAMES(declared=declared.value, named=len(names))
        raise _fault(declared.line, fault)
    return _Header(kind, names, counts["NUMBER VOTERS"], counts.get("NUMBER CATEGORIES"), ":")


def _old_header(lines: list[_Line], kind: str) -> tuple[_Header, list[_Line]]:
    size = _count(lines[0][1], lines[0][0], 'a "# ..." header or the number of alternatives')
    if len(lines) < size + 2:
        raise _fault(lines[-1][0], texts.PREFLIB_ENDS_EARLY(size=size))
    names: dict[int, str] = {}
    taken: set[str] = set()
    for line, text in lines[1 : size + 1]:
        number, _, name = text.partition(",")
        _declare(names, taken, line, number, name.strip())
    line, text = lines[size + 1]
    if len(totals := text.split(",")) != 3:
        raise _fault(line, texts.PREFLIB_NO_TOTALS(size=size))
    _, total, _ = (_count(part, line, "a count") for part in totals)
    return _Header(kind, names, _Count(total, line), None, ","), lines[size + 2 :]


def _groups(text: str, line: int) -> Iterator[list[str]]:
    """The order's classes, empty ones too."""
    if not text.strip():
        return
    inside: list[str] | None = None
    for part in text.strip().removesuffix(",").split(","):
        token = part.strip()
        if token.startswith("{"):
            if inside is not None:
                raise _fault(line, texts.PREFLIB_NESTED_BRACE())
            inside = []
            token = token[1:].strip()
        if token.endswith("}"):
            if inside is None:
                raise _fault(line, texts.PREFLIB_STRAY_BRACE())
            yield [*inside, token[:-1]] if inside or token[:-1].strip() else []
            inside = None
        elif inside is None:
            yield [token]
        else:
            inside.append(token)
    if inside is not None:
        raise _fault(line, texts.PREFLIB_OPEN_BRACE())


def _order(text: str, line: int, header: _Header) -> Ranking:
    groups = list(_groups(text, line))
    ranking = []
    seen = set()
    if header.categories and len(groups) != header.categories.value:
        fault = texts.PREFLIB_CATEGORIES(found=len(groups), declared=header.categories.value)
        raise _fault(line, fault)
    for group in groups:
        tie = [_count(token, line, "an alternative's number") for token in group]
        for index in tie:
            if index in seen:
                raise _fault(line, texts.PREFLIB_REPEATED(index=str(index)))
            if index not in header.names:
                raise _fault(line, texts.PREFLIB_UNDECLARED(index=str(index)))
            seen.add(index)
        if len(tie) > 1 and header.kind in ("soc", "soi"):
            raise _fault(line, texts.PREFLIB_TIE(kind=header.kind))
        if tie:
            ranking.append(entry([header.names[index] for index in tie]))
    if header.kind in ("soc", "toc") and len(seen) < len(header.names):
        missing = min(header.names.keys() - seen)
        raise _fault(line, texts.PREFLIB_INCOMPLETE(index=str(missing), kind=header.kind))
    return ranking


def _tidy(line: str) -> str:
    return " ".join(map(clean, line.split(" "))).strip() if "  " in line else clean(line)


def _length(ranking: Ranking) -> int:
    return sum(1 if isinstance(tie, str) else len(tie) for tie in ranking)


def read_preflib(text: str, kind: str) -> Profile:
    """`kind` is the file's ending, and counts only if the header gives no data type."""
    lines = [line for line in enumerate(map(_tidy, text.split("\n")), 1) if line[1]]
    if not lines:
        raise InputError(texts.EMPTY_FILE())
    if lines[0][1].startswith("#"):
        header = _current_header([line for line in lines if line[1].startswith("#")], kind)
        lines = [line for line in lines if not line[1].startswith("#")]
    else:
        header, lines = _old_header(lines, kind)
    voters = header.voters
    limits.enforce(voters.value, VOTERS, f"line {voters.line}: the number of voters")
    ranked = sum(content.count(",") + 1 for _, content in lines)
    limits.enforce_cells(
        voters.value * len(header.names), ranked, f"line {voters.line}: agents x objects"
    )
    orders = []
    for line, content in lines:
        count, separator, order = content.partition(header.separator)
        if not separator and header.separator == ":":
            raise _fault(line, texts.PREFLIB_EXPECTED(what='"count: order"', found=content))
        orders.append((_count(count, line, "a count of voters"), _order(order, line, header)))
    if (total := sum(count for count, _ in orders)) != voters.value:
        fault = texts.PREFLIB_COUNT_OF_VOTERS(declared=voters.value, total=total)
        raise _fault(voters.line, fault)
    work = sum(max(count - 1, 0) * (_VOTER_WORK + _length(ranking)) for count, ranking in orders)
    what = f"repeated voters x ({_VOTER_WORK} + the alternatives that each ranks)"
    limits.enforce(work, COPIED_WORK, f"line {voters.line}: {what}")
    rankings = (ranking for count, ranking in orders for _ in range(count))
    preferences = {str(voter): ranking for voter, ranking in enumerate(rankings, 1)}
    return Profile([header.names[index] for index in sorted(header.names)], preferences, {})
