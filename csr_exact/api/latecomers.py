"""`read_latecomers`: the one way in for those who join a later round."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.lotteries.conditions import own_constraints
from checkers.lotteries.latecomers import groups_of, quota_groups
from csr_exact.api.earlier_rounds import Key, Previous, codes_for, open_rounds
from csr_exact.certificates import Json
from csr_exact.formats.late_reading import First, Setup, read_late
from csr_exact.formats.loading import Source
from csr_exact.formats.read import late_names
from csr_exact.formats.read.late_names import NewNames
from csr_exact.formats.write import pseudonyms
from csr_exact.lotteries import rounds
from csr_exact.lotteries.joining import Arrivals, with_latecomers
from csr_exact.lotteries.rounds import EarlierRounds
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, setting_remedy
from csr_exact.output import Path
from csr_exact.rankings import ties_of
from csr_exact.views.codes import is_code

Codes = Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Latecomers:
    """Those who join a later round, as `read_latecomers` returns them.

    Attributes:
        names: Who is added.
        known: Who is in their file too, but takes part already.
        left: Who is in it too, but left in an earlier round, and is not added again.
        receipt: How the tables were read.
        warnings: Doubts about that, and about conditions that a latecomer may escape.
        needs_tables: Whether the first round's tables are needed to apply its conditions.
        key: If names are hidden, everyone's code by name, with the latecomers'. Keep it private.

    >>> import csr_exact
    >>> first = csr_exact.draw({"objects": {"a": 2}, "preferences": {"x": ["a"]}}, seed="spring")
    >>> csr_exact.read_latecomers(first, {"preferences": {"y": ["a"]}})
    <Latecomers: 1>
    """

    names: list[str]
    known: list[str]
    left: list[str]
    receipt: list[str]
    warnings: list[Message]
    needs_tables: bool
    key: Codes | None
    arrivals: Arrivals = field(compare=False)
    key_file: Path | None = None  # where `plan_redraw` adds their codes

    def __repr__(self) -> str:
        return f"<Latecomers: {len(self.names)}>"


def require_key(earlier: EarlierRounds, names: Iterable[str], codes: Codes | None) -> None:
    """Refuse real names for a draw in codes, unless there is a key."""
    is_hidden = all(map(is_code, earlier.history.instance.agents))
    if is_hidden and codes is None and not all(map(is_code, names)):
        raise InputError(texts.NEEDS_THE_KEY().with_remedies(setting_remedy("key", Blank("FILE"))))


def _grown(codes: Codes, names: Iterable[str]) -> dict[str, str]:
    new = [name for name in names if name not in codes]
    return {**codes, **pseudonyms.new_codes(new, set(codes.values()))}


def _instances(earlier: EarlierRounds) -> list[Json]:
    return [draw["instance"] for draw in earlier.draws]


def updated_instance(
    earlier: EarlierRounds, update: Instance, codes: Codes | None
) -> tuple[Instance, Codes | None, list[Message]]:
    """A whole new instance in the names of the earlier rounds, the key, and any warnings."""
    require_key(earlier, update.agents, codes)
    names = {name: name for name in update.agents}
    if codes is not None and not all(map(is_code, update.agents)):
        spellings = late_names.earlier_spellings(update.agents, codes)
        codes = _grown(codes, (name for name in update.agents if name not in spellings))
        names = {name: codes[spellings.get(name, name)] for name in update.agents}
        groups = late_names.earlier_groups(update.source, names, _instances(earlier), {})
        update = pseudonyms.coded(update, names, groups)
    else:
        # A name that was typed anew is still that of the one who holds a seat.
        spellings = late_names.earlier_spellings(
            update.agents, earlier.history.instance.agent_index
        )
        if any(name != spelt for name, spelt in spellings.items()):
            update = read_instance(NewNames(agents=spellings).applied_to(update.source))
    returning = [name for name, code in names.items() if code in earlier.left]
    if returning:
        return update, codes, [texts.LEFT_AND_RETURNS(names=returning)]
    return update, codes, []


class _Roll:
    """Who takes part and who has left, by their real names."""

    def __init__(self, earlier: EarlierRounds, codes: Codes | None, drop: Sequence[str]) -> None:
        self.form = rounds.own_form(earlier.record)
        names = {code: name for name, code in (codes or {}).items()}
        self.present = {names.get(code, code): code for code in self.form["preferences"]}
        self.left = {names.get(code, code) for code in earlier.left}
        self.first = [names.get(code, code) for code in earlier.draws[0]["instance"]["preferences"]]
        leaving = rounds.agents_meant("drop", drop, self.form["preferences"], codes)
        self.leaving = {names.get(code, code) for code in leaving}
        self.named_form = NewNames(agents=names).applied_to(self.form)

    def has_other_ranking(self, name: str, reading: Json) -> bool:
        old = ties_of(self.named_form["preferences"][name])
        new = ties_of(reading["preferences"][name])
        return [set(tie) for tie in old] != [set(tie) for tie in new]


@dataclass
class _Sorting:
    """The people of a reading: who is added, and who is not."""

    new: list[str]
    known: list[str]
    left: list[str]
    warnings: list[Message]


def _about_the_known(
    roll: _Roll, reading: Json, known: list[str], given: Mapping[str, str], is_whole_form: bool
) -> list[Message]:
    """Warnings about those who take part already. One who was typed in anew is an error."""
    changed = [name for name in known if roll.has_other_ranking(name, reading)]
    update = setting_remedy("update", Blank("FILE"), texts.TO_CHANGE_ENTRY())
    if is_whole_form:
        return [texts.ENTRIES_DIFFER(names=changed).with_remedies(update)] if changed else []
    if not changed:
        return [texts.KNOWN_ALREADY(names=known)] if known else []
    names = []
    for name in known:
        if given[name] == name:
            names.append(texts.NAMED(name=name))
        else:
            names.append(texts.SPELT_AS(name=given[name], earlier=name))
    raise InputError(texts.TOOK_PART_ALREADY(names=names).with_remedies(update))


def _sorted(roll: _Roll, reading: Json, given: Mapping[str, str]) -> _Sorting:
    """`given` has the people of the latecomers' own file, each with her spelling there."""
    known = [name for name in given if name in roll.present]
    left = [name for name in given if name in roll.left]
    new = [n for n in reading["preferences"] if n not in roll.present and n not in roll.left]
    is_whole_form = 2 * len(known) > len(roll.present) and bool(new or left or len(known) > 1)
    if not is_whole_form:
        # Someone who is dropped and listed again only hands in a new entry.
        new += (name for name in known if name in roll.leaving)
        known = [name for name in known if name not in roll.leaving]
    found = _Sorting(new, known, left, _about_the_known(roll, reading, known, given, is_whole_form))
    if left and not known:
        # A file that lists nobody who takes part is no old export, so she is meant.
        found.new = [*new, *left]
        found.left = []
    return found


def _chosen(sorting: _Sorting, only: Collection[str] | None, roll: _Roll) -> _Sorting:
    if only is not None:
        rounds.require_known("only", only, [*sorting.new, *sorting.left], "agent")
        sorting.new = [name for name in (*sorting.new, *sorting.left) if name in only]
        sorting.left = [name for name in sorting.left if name not in only]
    if returning := [name for name in sorting.new if name in roll.left]:
        sorting.warnings.append(texts.LEFT_AND_RETURNS(names=returning))
    strangers = [name for name in sorting.new if name not in roll.present]
    for name, earlier in late_names.alike_names(strangers, roll.present).items():
        sorting.warnings.append(texts.ALIKE_NAME(name=name, earlier=earlier))
    return sorting


def _group_doubts(
    before: Instance, reading: Json, names: Sequence[str], labels: Mapping[str, str]
) -> list[Message]:
    """`labels` has the earlier label of each group of the reading that is not new."""
    if not any(quota_groups(each) for each in before.source.get("constraints", ())):
        return []
    own = {name: [g for g, m in reading.get("groups", {}).items() if name in m] for name in names}
    counts = [len(groups) for groups in groups_of(before).values()]
    fewest = min(counts, default=0) if len(counts) == len(before.agents) else 0
    doubts = []
    loose = [name for name in names if not own[name]]
    if loose and (fewest or not labels):
        doubts.append(texts.NO_GROUP(names=loose))
    if fewer := [name for name in names if 0 < len(own[name]) < fewest]:
        doubts.append(texts.FEWER_GROUPS(names=fewer, count=fewest))
    if new := sorted({group for name in names for group in own[name] if group not in labels}):
        doubts.append(texts.NEW_GROUPS(groups=new))
    return doubts


def _unknown_partners(roll: _Roll, people: _Sorting, unread: Sequence[str]) -> list[Message]:
    """Those who came late before are in no table now, and a latecomer may go with one of them."""
    names = [name for name in unread if name not in roll.leaving]
    if people.new and names:
        return [texts.PARTNERS_UNKNOWN(names=names)]
    return []


def _other_supplies(earlier: EarlierRounds, supplies: Json) -> list[Message]:
    """Latecomers' tables change no seats. One that was edited since the first round may mean to."""
    first = earlier.draws[0]["instance"].get("objects", {})
    now = earlier.history.instance.source.get("objects", {})
    found = []
    for item, seats in supplies.items():
        if item in now and seats not in (now[item], first.get(item)):
            remedy = setting_remedy("seats", (f"{item}={seats}",), texts.TO_CHANGE_SEATS())
            message = texts.OTHER_SUPPLY(item=item, seats=str(seats), earlier=str(now[item]))
            found.append(message.with_remedies(remedy))
    return found


def _as_published(
    reading: Json, names: list[str], labels: Mapping[str, str], codes: Codes | None
) -> tuple[Json, list[str], Codes | None]:
    """The reading and the latecomers as the certificate will call them, and the key with those."""
    if codes is None or all(map(is_code, reading["preferences"])):
        return NewNames(groups=labels).applied_to(reading), names, codes
    # Someone who is read but not added needs a code too, though it is never used.
    everyone = _grown(codes, reading["preferences"])
    public = pseudonyms.coded(read_instance(reading), everyone, labels).source
    own = {name: everyone[name] for name in names}
    return public, sorted(own.values()), {**codes, **own}


def read_latecomers(
    previous: Previous,
    late: Source,
    *,
    first: First = None,
    options: Mapping[str, Any] | None = None,
    contents: Mapping[str, bytes] | None = None,
    key: Key = None,
    only: Collection[str] | None = None,
    drop: Sequence[str] = (),
) -> Latecomers:
    """Read those who came late as the first round was read, with the same conditions and checks.

    Args:
        previous: The round before, in any form that `plan_redraw` takes.
        late: A table of their rows, or a newer export of the whole form, or a recipe for that. In
            the JSON form, it needs only "preferences".
        first: The first round's recipe, or its table of preferences. Without it, a condition on
            particular people may be beyond reach, which gives a warning.
        options: The keywords of `load_instance` with which the first round's table was read.
        contents: The bytes of every file, by its name. By default, files are read from disk.
        key: If names are hidden, their key: a path, or each name's code.
        only: Add only these people. Somebody who left earlier may be among them.
        drop: Those who leave in this round. One who is listed again hands in a new entry.

    Returns:
        The `Latecomers`, to pass to `plan_redraw` as `late`.

    >>> import csr_exact
    >>> first = csr_exact.draw({"objects": {"a": 2}, "preferences": {"x": ["a"]}}, seed="spring")
    >>> table = {"late.csv": b"Name,First choice\\nx,a\\ny,a"}
    >>> late = read_latecomers(first, "late.csv", contents=table)
    >>> late.names, late.known
    (['y'], ['x'])
    """
    earlier = open_rounds(previous)
    codes = codes_for(earlier, key)
    roll = _Roll(earlier, codes, drop)
    read = read_late(late, first, Setup(roll.named_form, options or {}, contents))
    require_key(earlier, read.form["preferences"], codes)

    spellings = late_names.earlier_spellings(
        read.form["preferences"], {*roll.present, *roll.left, *(codes or ())}
    )
    reading = NewNames(agents=spellings).applied_to(read.form)
    given = {spellings.get(name, name): name for name in read.given}
    people = _chosen(_sorted(roll, reading, given), only, roll)
    labels = late_names.earlier_groups(reading, codes or {}, _instances(earlier), read.aliases)
    doubts = _group_doubts(earlier.history.instance, reading, people.new, labels)
    unread = [name for name in roll.present if name not in reading["preferences"]]
    is_complete = set(unread).isdisjoint(roll.first)
    if read.has_partners and is_complete:
        people.warnings += _unknown_partners(roll, people, unread)

    reading, agents, codes = _as_published(reading, people.new, labels, codes)
    first_round = read_instance(earlier.draws[0]["instance"])
    arrivals = Arrivals(
        agents,
        reading,
        own_constraints(first_round, 0),
        is_complete=is_complete,
        has_own_tiers=read.has_own_tiers or len(unread) < len(roll.present),
        explained=read.explained,
    )
    again = [roll.present[name] for name in people.new if name in roll.present]
    doubts += with_latecomers(rounds.without_agents(roll.form, again), arrivals).doubts
    if not people.new:
        doubts = [texts.NOBODY_IS_NEW()]
    needs_tables = bool(people.new and doubts) and first is None
    if needs_tables:
        remedy = setting_remedy("first", Blank("FILE"), texts.TO_READ_AS_FIRST())
        doubts = [doubt.with_remedies(remedy) for doubt in doubts]
    receipt = list(read.receipt)
    if people.left:
        receipt.append(texts.LEFT_EARLIER(names=people.left))
    warnings = [*read.warnings, *_other_supplies(earlier, read.supplies), *people.warnings, *doubts]
    return Latecomers(
        people.new,
        people.known,
        people.left,
        receipt,
        warnings,
        needs_tables,
        codes,
        arrivals,
        key if isinstance(key, str | os.PathLike) else None,
    )
