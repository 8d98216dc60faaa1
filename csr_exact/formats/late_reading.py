"""Read latecomers' tables: by the first round's recipe, or else in the light of its instance."""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from checkers import InputError, Instance, read_instance
from checkers.lotteries.conditions import named_agents, shape_of
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, Names
from csr_exact.formats.files.faults import Path
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.opening import open_draft
from csr_exact.formats.guess.proposal import file_format
from csr_exact.formats.read.assembly import read_json
from csr_exact.formats.read.late_names import NewNames
from csr_exact.formats.read.late_rows import is_late, joined_table
from csr_exact.formats.read.rankings import PANEL
from csr_exact.formats.reader import Reading, read_job
from csr_exact.lotteries.rounds import person_and_slot
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import as_message, in_file
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Blank, setting_remedy
from csr_exact.options.recipe import ReadingJob, Recipe, Source
from csr_exact.rankings import ties_of

First = Path | Mapping[str, Any] | None  # a recipe, its file, or a table of preferences
_SUPPLIES = "the earlier round.csv"  # a table that is made from its instance
_SHARED = ("objects", "bundles", "outside", "unranked")


@dataclass(frozen=True)
class Setup:
    form: Json  # the round before, in real names
    options: Mapping[str, Any]
    contents: Mapping[str, bytes] | None


@dataclass
class LateReading:
    """An instance with the latecomers, and perhaps others, among the earlier round's objects."""

    form: Json
    given: Sequence[str]  # the agents of the latecomers' own file
    receipt: list[str] = field(default_factory=list)
    warnings: list[Any] = field(default_factory=list)
    aliases: dict[str, list[str]] = field(default_factory=dict)  # what else a group may be called
    has_partners: bool = False  # a column says who goes with whom, or apart
    has_own_tiers: bool = True  # its tiers' numbers do not depend on who is in it
    explained: list[str] = field(default_factory=list)  # see `Arrivals`
    supplies: Json = field(default_factory=dict)  # as a table of the organiser's gives them


def _read(source: Source, options: Mapping[str, Any], files: Files) -> Reading:
    job = ReadingJob(source, options, contents=None if files.on_disk else files.contents)
    return read_job(job, files=files, searches=False).reading()


def _by_recipe(recipe: Mapping[str, Any], files: Files) -> Reading:
    job = ReadingJob(base=cast(Recipe, recipe))
    return read_job(job, files=files, searches=False).reading()


def _described(reading: Reading, given: Sequence[str]) -> LateReading:
    found = LateReading(reading.instance.source, given, list(reading.receipt))
    found.warnings = [as_message(doubt.text).in_file(doubt.file) for doubt in reading.warnings]
    supplies = reading.assembly.supplies
    if supplies is not None and supplies.table.file != _SUPPLIES:
        found.supplies = reading.instance.source["objects"]
    people = reading.assembly.people
    if people is not None:
        for (feature, value), group in people.group_names().items():
            found.aliases[group] = [f"{feature}: {value}", value]
        found.has_partners = bool(people.columns("together", "apart", "household"))
        found.has_own_tiers = not any(use.settings for _, use in people.columns("tier"))
    return found


def _as_the_first(late: str, first: Path | Mapping[str, Any], setup: Setup) -> LateReading:
    if isinstance(first, Mapping):
        before = _by_recipe(first, Files("", setup.contents))
    else:
        before = _read(first, setup.options, Files("", setup.contents))
    if before.assembly.people is None:
        raise InputError(texts.FIRST_IS_NO_TABLE())
    files = Files("", setup.contents)
    with in_file(late):
        draft = open_draft("preferences", late, files, {})
        part, joined, doubts = joined_table(
            before.assembly.people.rankings.table, late, files, draft.part
        )
    reading = _by_recipe({**before.assembly.recipe, "preferences": part}, joined)
    assert reading.assembly.people, "it was read from a table"
    responses = reading.assembly.people.rankings.responses
    # The first round's doubts were settled then.
    settled = {(doubt.identity, doubt.columns) for doubt in before.warnings}
    new = [d for d in reading.warnings if (d.identity, d.columns) not in settled]
    reading = reading._replace(warnings=new)
    found = _described(reading, [a for a, own in responses.items() if any(map(is_late, own.lines))])
    found.warnings += (doubt.in_file(late) for doubt in doubts)
    found.warnings += (doubt.message for doubt in draft.doubts)
    return found


def _slots(form: Json) -> list[str]:
    """The slots, if each agent stands for a person in one of them."""
    slots = dict.fromkeys(person_and_slot(agent)[1] for agent in form["preferences"])
    of_objects = {person_and_slot(item)[1] for item in form.get("objects", ())}
    if None in slots or None in of_objects or not of_objects.issuperset(slots):
        return []
    return [slot for slot in slots if slot]


def _supplies_table(form: Json, limits: "_Limits | None") -> bytes:
    has_slots = bool(_slots(form))
    rows = {}
    for item, supply in form["objects"].items():
        name = person_and_slot(item)[0] if has_slots else item
        rows[name] = [name, supply]
        if limits:
            rows[name].append(limits.cells.get(name, ""))
    header = ["Object", "Seats"]
    if limits:
        header.append("Only for")
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows.values()])
    return text.getvalue().encode()


class _Limits(NamedTuple):
    """Who may have which object, by one column of the latecomers' table."""

    title: str
    cells: dict[str, str]  # by object, what a column "Only for" would say
    names: list[str]  # of the constraints that these are read from


def _limits(reading: Reading, form: Json) -> _Limits | None:
    """A limit's name, such as "Chess is only for Year 7 to 9", tells how to apply it again."""
    if reading.assembly.people is None:
        return None
    for title in reading.assembly.people.rankings.table.sheet.keys:
        found = _Limits(title, {}, [])
        for constraint in form.get("constraints", ()):
            item = next(iter(constraint.get("objects", ())), "")
            opening = f"{item} is only for {title} "
            name = person_and_slot(item)[0] if _slots(form) else item
            cell = constraint["name"].removeprefix(opening)
            if (
                constraint["name"].startswith(opening)
                and found.cells.setdefault(name, cell) == cell
            ):
                found.names.append(constraint["name"])
        if found.names:
            return found
    return None


def _implied_options(setup: Setup) -> Json:
    """The options that the earlier instance settles, under those that were given."""
    form = setup.form
    options = {k: v for k, v in setup.options.items() if v is not None}
    implied: Json = {key: form[key] for key in ("outside", "unranked") if key in form}
    if isinstance(form.get("demand"), int):
        implied["demand"] = form["demand"]
    if list(form.get("objects", ())) == [PANEL]:
        implied = {"panel": form["objects"][PANEL]}
    elif "objects" in form and "supplies" not in options:
        implied |= {"supplies": _SUPPLIES, "supplies_column": ["object=Object", "supply=Seats"]}
        options.pop("supply", None)
    if _slots(form) and ("activities" in form or any(_repeats(form))):
        implied["no_repeats"] = True
    return implied | options


def _group_columns(reading: Reading, form: Json) -> list[str]:
    """The unused columns in which the earlier round's groups are named."""
    if reading.assembly.people is None:
        return []
    table = reading.assembly.people.rankings.table
    groups = Names(form.get("groups", ()), "group")
    found = []
    for column, title in enumerate(table.sheet.header):
        if any(
            use.column == column and use.role not in ("ignore", "eligible") for use in table.uses
        ):
            continue
        values = {cells[column] for _, cells in table.sheet.rows}.difference(BLANKS)
        if any(groups.find(value) or groups.find(f"{title}: {value}") for value in values):
            found.append(title)
    return found


def _alone(late: Source, setup: Setup) -> LateReading:
    def read(options: Json, limits: _Limits | None = None) -> Reading:
        files = Files("", setup.contents)
        if options.get("supplies") == _SUPPLIES:
            files.contents[_SUPPLIES] = _supplies_table(setup.form, limits)
        return _read(late, options, files)

    options = _implied_options(setup)
    try:
        reading = read(options)
    except InputError:
        # A quota may be about a group that no latecomer is in. The round has it already.
        if not options.pop("quotas", None):
            raise
        options.pop("quotas_column", None)
        reading = read(options)
    limits = _limits(reading, setup.form) if options.get("supplies") == _SUPPLIES else None
    more: Json = {}
    if titles := _group_columns(reading, setup.form):
        given = options.get("group_column", [])
        if isinstance(given, str):
            given = [given]
        more["group_column"] = [*given, *titles]
    if limits:
        more["eligible_column"] = limits.title
        more["supplies_column"] = [*options["supplies_column"], "only-for=Only for"]
    explained = []
    if more:
        # If this fails, the latecomers get a warning for each condition that they may escape.
        with suppress(InputError):
            reading = read(options | more, limits)
            explained = limits.names if limits else []
    doubts = [doubt for doubt in reading.warnings if doubt.file != _SUPPLIES]
    receipt = [line for line in reading.receipt if not line.startswith(_SUPPLIES)]
    found = _described(reading._replace(warnings=doubts, receipt=receipt), reading.instance.agents)
    found.explained += explained
    return found


def _repeats(form: Json) -> Iterator[Json]:
    """The constraints by which one person gets an activity only once."""
    for constraint in form.get("constraints", ()):
        if constraint.keys() != {"name", "agents", "objects", "max"} or constraint["max"] != 1:
            continue
        people = {person_and_slot(agent)[0] for agent in constraint["agents"]}
        activities = {person_and_slot(item)[0] for item in constraint["objects"]}
        is_over_slots = len(constraint["agents"]) > 1 and len(activities) == 1
        is_named_so = re.fullmatch("no .+ twice for .+", constraint["name"])
        if len(people) == 1 and len(constraint["objects"]) > 1 and (is_over_slots or is_named_so):
            yield constraint


def _add_repeats(found: LateReading, before: Json) -> None:
    """Whatever the others may not get twice, nor may the latecomers."""
    activities = {}
    for constraint in _repeats(before):
        found.explained.append(constraint["name"])
        named = re.fullmatch("no (.+?) twice for .+", constraint["name"])
        activity = named[1] if named else person_and_slot(constraint["objects"][0])[0]
        activities[activity] = constraint["objects"]
    people: dict[str, list[str]] = {}
    has_slots = bool(_slots(before))
    for agent in found.given:
        people.setdefault(person_and_slot(agent)[0] if has_slots else agent, []).append(agent)
    new = [
        {"name": f"no {activity} twice for {person}", "agents": agents, "objects": items, "max": 1}
        for person, agents in people.items()
        for activity, items in activities.items()
        if len(agents) > 1 or not has_slots
    ]
    brief = [each for each in before.get("constraints", ()) if each.get("each") == "activity"]
    if brief and "activities" not in found.form:
        # A large day has one constraint for each person, over all activities.
        found.explained += (each["name"] for each in brief)
        found.form["activities"] = before["activities"]
        for person, agents in people.items():
            name = f"no repeat for {person}"
            new.append({"name": name, "agents": agents, "each": "activity", "max": 1})
    names = {each["name"] for each in new}
    others = [each for each in found.form.get("constraints", ()) if each.get("name") not in names]
    found.form["constraints"] = [*others, *new]


def _among_earlier_objects(found: LateReading, before: Json) -> None:
    """Spell the objects as the earlier round does, and leave out any that it lacks."""
    form = found.form
    known = Names([*before["objects"], *filter(None, [before.get("outside")])], "object")
    objects = {item: known.find(item) for item in form["objects"]}
    if "outside" in form:
        objects[form["outside"]] = before.get("outside")
    for agent in found.given:
        for item in (item for tie in ties_of(form["preferences"][agent]) for item in tie):
            if objects[item] is None and agent not in before["preferences"]:
                reason = unknown_name("object", item, known.declared)
                raise InputError(texts.NOT_ON_OFFER(name=agent, item=item, reason=reason))
    form = NewNames(objects=objects).applied_to(form)
    form = {key: value for key, value in form.items() if key not in _SHARED}
    found.form = form | {key: before[key] for key in _SHARED if key in before}
    if _slots(before):
        # Their own table knows only the objects that they list.
        for agent in found.given:
            slot = person_and_slot(agent)[1]
            barred = found.form.setdefault("forbidden", {}).get(agent, ())
            found.form["forbidden"][agent] = [
                item
                for item in before["objects"]
                if item in barred or person_and_slot(item)[1] != slot
            ]


def _from_json(data: Mapping[str, Any], before: Json) -> LateReading:
    """It may leave the objects unsaid."""
    if not data.keys() & {"objects", "bundles"}:
        data = {key: before[key] for key in _SHARED if key in before} | dict(data)
    form = read_instance(data).source
    shapes = {shape_of(each) for each in before.get("constraints", ())}
    general = [each for each in form.get("constraints", ()) if not named_agents(each)]
    if form.keys() & {"endowments", "permitted"} or not shapes.issuperset(map(shape_of, general)):
        update = setting_remedy("update", Blank("FILE"), texts.TO_CHANGE_ANYTHING())
        raise InputError(texts.ONLY_ADDS_PEOPLE().with_remedies(update))
    return LateReading(form, list(form["preferences"]))


def _read_any(late: Source, first: First, setup: Setup) -> LateReading:
    if isinstance(late, Instance):
        return _from_json(late.source, setup.form)
    if isinstance(late, Mapping):
        return _from_json(late, setup.form)
    if not isinstance(late, str | os.PathLike):
        return _alone(late, setup)
    name = os.fspath(late)
    with in_file(name):
        content = Files("", setup.contents).content(name)
        kind = file_format(name, content)
        if kind == "json":
            return _from_json(read_json(content, setup.options.get("encoding")), setup.form)
    if kind == "recipe":
        reading = _read(name, setup.options, Files("", setup.contents))
        return _described(reading, reading.instance.agents)
    if first is not None:
        return _as_the_first(name, first, setup)
    return _alone(name, setup)


def read_late(late: Source, first: First, setup: Setup) -> LateReading:
    found = _read_any(late, first, setup)
    if "objects" in found.form and "objects" in setup.form:
        _among_earlier_objects(found, setup.form)
        _add_repeats(found, setup.form)
    return found
