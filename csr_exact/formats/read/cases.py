"""Special cases from columns: who is placed already, who is refused, and what seats cost."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from checkers import InputError, Instance
from checkers.core.errors import fold
from checkers.core.rationals import Number, brief
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, YES, Line, Names, cell_name, likeness
from csr_exact.formats.read.eligibility import ENTRY_ROLES, add_restrictions
from csr_exact.formats.read.people import People, named_objects, says_nothing
from csr_exact.formats.read.sets import add_sets
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table, Use
from csr_exact.formats.recipe import option_number
from csr_exact.formats.special_cases import CostLimit, SpecialCases, possible_objects
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.remedies import Blank
from csr_exact.options.changes import pick_column
from csr_exact.options.changes import use as option

# From so many people times activities, each person gets one constraint for all the activities.
# Below that the long form stays, so that the digests of earlier releases stay too.
MANY_REPEATS = 20_000

Copies = dict[str, tuple[str, str | None]]  # each object of the instance: its name, and its slot


class Sources(NamedTuple):
    """What an instance was read from."""

    recipe: Json
    people: People | None
    supplies: Supplies | None
    copies: Copies


def _fixed_lines(people: People, table: Table, use: Use) -> Iterator[tuple[str, Line]]:
    """The lines that give an agent a seat. A line may be that of a person in several slots."""
    responses = people.rankings.responses
    slot = use.settings.get("slot")
    if slot:
        slots = Names(filter(None, (response.slot for response in responses.values())), "slot")
        slot = slots.require(slot, table.sheet.mention(use.column))
    seen = set()
    for agent, lines in people.lines[table].items():
        if slot and responses[agent].slot != slot:
            continue
        for line in lines:
            if says_nothing(line, use):
                continue
            if line[0] in seen:
                table.faults.add(texts.WHICH_SLOT_FIXED().at(table.place(line, use)))
            seen.add(line[0])
            yield agent, line


def _seats_in(people: People, table: Table, line: Line, use: Use, known: Names) -> list[str]:
    """The objects in a cell. If none are declared, it may name one that nobody lists."""
    rankings = people.rankings
    cell = line[1][use.column]
    place = table.place(line, use)
    try:
        return named_objects(rankings, table, line, use, known)
    except InputError as error:
        if rankings.declared.declared or re.search("[|;,]", cell) or fold(cell) in YES:
            raise
        seat = rankings.spellings.add(cell, place)
        doubt = texts.FIXED_IS_NEW(item=cell).with_remedies(*message_of(error).remedies)
        table.warn(doubt.at(place), [use], cell)
        return [seat]


def fixed_seats(people: People) -> dict[str, list[str]]:
    """By agent, the names of the objects that are given already."""
    rankings = people.rankings
    known = Names([*rankings.objects, *filter(None, [rankings.recipe.get("outside")])], "object")
    found: dict[str, list[str]] = {}
    for table, use in people.columns("fixed"):
        for agent, line in _fixed_lines(people, table, use):
            with table.faults:
                seats = _seats_in(people, table, line, use, known)
                found.setdefault(agent, []).extend(seats)
    return found


def _agents_by_person(instance: Instance, people: People | None) -> dict[str, list[str]]:
    persons: dict[str, list[str]] = {}
    for agent in instance.agents:
        person = people.rankings.responses[agent].person if people else agent
        persons.setdefault(person, []).append(agent)
    return persons


def _named_beside_objects(
    supplies: Supplies, role: str, names: Names
) -> Iterator[tuple[str, list[str]]]:
    """Each object, with those whom a column of the supplies names in its row."""
    table = supplies.table
    for use in table.having(role):
        for item, line in supplies.rows.items():
            with table.faults:
                if not says_nothing(line, use):
                    yield item, names.several(line[1][use.column], table.place(line, use))


def _add_holders(cases: SpecialCases, instance: Instance, supplies: Supplies) -> None:
    for item, agents in _named_beside_objects(supplies, "fixed", Names(instance.agents, "agent")):
        for agent in agents:
            cases.fixed.setdefault(agent, []).append(item)


def _add_refusals(
    cases: SpecialCases, instance: Instance, people: People | None, supplies: Supplies
) -> None:
    if not supplies.table.one("forbidden"):
        return
    persons = _agents_by_person(instance, people)
    absent = people.absent if people else ()
    names = Names([*persons, *absent], "agent")
    for item, refused in _named_beside_objects(supplies, "forbidden", names):
        for person in refused:
            cases.restrict(f"{item} refuses {person}", [item], persons.get(person, []))


def _add_least_demands(cases: SpecialCases, instance: Instance, people: People) -> None:
    if not people.columns("min-demand"):
        return
    table, use = people.columns("min-demand")[0]
    demands = dict(zip(instance.agents, instance.demands, strict=False))
    least = people.numbers("min-demand", Table.number)
    for agent, count in least.items():
        if count > demands[agent]:
            fault = texts.MIN_DEMAND_TOO_HIGH(name=agent, least=count, demand=demands[agent])
            table.faults.add(fault.with_remedies(pick_column(table.kind, "demand")))
    if instance.outside is not None:
        cases.least = {agent: count for agent, count in least.items() if count > 0}
        return
    doubt = texts.MIN_DEMAND_NEEDS_OUTSIDE(column=table.sheet.mention(use.column))
    table.warn(doubt.with_remedies(option("outside", "none", texts.TO_GO_WITHOUT())), [use])


def _activities(copies: Copies, supplies: Supplies | None) -> dict[str, list[str]]:
    """The objects of each activity that has several: one for each slot, or as a column says."""
    use = supplies.table.one("activity") if supplies else None
    found: dict[str, list[str]] = {}
    for item, (name, _) in copies.items():
        activity = ""
        if supplies and use and item in supplies.rows:
            activity = cell_name(supplies.rows[item][1][use.column], item)
        found.setdefault(name if activity in BLANKS else activity, []).append(item)
    first_spelling: dict[str, str] = {}
    joined: dict[str, list[str]] = {}
    for name, items in found.items():
        joined.setdefault(first_spelling.setdefault(likeness(name), name), []).extend(items)
    return {name: items for name, items in joined.items() if len(items) > 1}


def _repeats(
    instance: Instance, people: People | None, sessions: dict[str, list[str]]
) -> Iterator[tuple[str, list[str], str, list[str]]]:
    """Each activity that a person could get twice: its name and objects, the person and agents."""
    if not sessions:
        return
    for person, agents in _agents_by_person(instance, people).items():
        if instance.total_demand(instance.agent_index[agent] for agent in agents) > 1:
            count = Counter(item for agent in agents for item in possible_objects(instance, agent))
            for activity, items in sessions.items():
                if sum(count[item] for item in items) > 1:
                    yield activity, items, person, agents


def _cost(table: Table, line: Line, use: Use) -> Number:
    cell = line[1][use.column]
    if not cell:
        raise table.fault(texts.BLANK_COST(), line, use)
    if cell in BLANKS:
        return 0
    if type(cell) is str:  # a sign of currency says nothing that matters here
        line = (line[0], [*line[1][: use.column], cell.strip("$€£¥ ")])
    cost = table.number(line, use)
    if cost < 0:
        raise table.fault(texts.NEGATIVE_COST(), line, use)
    return cost


def _agents_costs(people: People) -> dict[str, Number]:
    costs: dict[str, Number] = {}
    for table, use in people.columns("cost"):
        given = dict(people.cells(table, use))
        for agent, lines in people.lines[table].items():
            with table.faults:
                costs[agent] = costs.get(agent, 0) + _cost(table, given.get(agent, lines[0]), use)
        missing = [a for a in people.rankings.responses if a not in people.lines[table]]
        if missing:
            table.faults.add(texts.COSTS_MISSING(names=missing))
    return costs


def _size(table: Table, line: Line, use: Use) -> Number:
    if line[1][use.column] in BLANKS or (size := table.number(line, use)) <= 0:
        raise table.fault(texts.NO_SIZE(), line, use)
    return size


def _add_sizes(cases: SpecialCases, people: People) -> None:
    for table, use in people.columns("size"):
        given = dict(people.cells(table, use))
        for agent, lines in people.lines[table].items():
            with table.faults:
                cases.sizes[agent] = _size(table, given.get(agent, lines[0]), use)
        missing = [a for a in people.rankings.responses if a not in people.lines[table]]
        if missing:
            table.faults.add(texts.SIZES_MISSING(names=missing))


def _add_budget(cases: SpecialCases, sources: Sources) -> None:
    recipe, people, supplies, _ = sources
    use = supplies.table.one("cost") if supplies else None
    if not (use or (people and people.columns("cost"))):
        if "max_cost" in recipe or recipe.get("cost_on_average"):
            remedy = pick_column("preferences", "cost")
            raise InputError(texts.BUDGET_NEEDS_COSTS().with_remedies(remedy))
        return
    if "max_cost" not in recipe:
        raise InputError(texts.COSTS_NEED_BUDGET().with_remedies(option("max_cost", Blank("N"))))
    of_objects: dict[str, Number] = {}
    if supplies and use:
        for item, line in supplies.rows.items():
            with supplies.table.faults:
                of_objects[item] = _cost(supplies.table, line, use)
    most = option_number("max_cost", recipe["max_cost"])
    of_agents = _agents_costs(people) if people else {}
    on_average = recipe.get("cost_on_average", False)
    name = f"the budget of {brief(most)}"
    cases.budgets.append(CostLimit(most, of_objects, of_agents, on_average, name))


def _add_repeats(cases: SpecialCases, instance: Instance, sources: Sources) -> None:
    """Forbid repeats if the recipe says so, and otherwise warn of them."""
    recipe, people, supplies, copies = sources
    is_stated = supplies is not None and bool(supplies.table.having("activity", "periods"))
    if recipe.get("no_repeats") and not is_stated and not any(s for _, s in copies.values()):
        by_slots = option("slots", Blank("A,B"), texts.IF_PERIODS())
        by_column = pick_column("supplies", "activity", texts.IF_ACTIVITY())
        raise InputError(texts.WHAT_IS_A_REPEAT().with_remedies(by_slots, by_column))
    if people:
        table = people.rankings.table
    elif supplies:
        table = supplies.table
    else:
        return
    sessions = _activities(copies, supplies)
    if recipe.get("no_repeats") or is_stated:
        persons = _agents_by_person(instance, people) if sessions else {}
        if len(persons) * len(sessions) >= MANY_REPEATS and not recipe.get("spell_out_repeats"):
            cases.no_repeats_at_all(sessions, persons)
        else:
            for repeat in _repeats(instance, people, sessions):
                cases.no_repeats(*repeat)
        table.note(receipt.NO_REPEATS())
    elif found := list(_repeats(instance, people, sessions)):
        table.note(receipt.REPEATS())
        doubt = texts.REPEATS_POSSIBLE(items=list(dict.fromkeys(repeat[0] for repeat in found)))
        table.warn(doubt.with_remedies(option("no_repeats", True, texts.IF_MUST_NOT_BE())))


def read_cases(cases: SpecialCases, instance: Instance, sources: Sources) -> None:
    """Add to `cases` what the recipe and its tables say. Faults go to the tables."""
    recipe, people, supplies, _ = sources
    if supplies:
        _add_holders(cases, instance, supplies)
        add_restrictions(cases, people, supplies)
        _add_refusals(cases, instance, people, supplies)
    if people:
        add_sets(cases, instance, people)
        _add_sizes(cases, people)
        _add_least_demands(cases, instance, people)
        if people.columns("eligible") and not (supplies and supplies.table.having(*ENTRY_ROLES)):
            whole = pick_column("supplies", "only-for")
            one_end = pick_column("supplies", "only-from", texts.FOR_ONE_END())
            raise InputError(texts.ELIGIBLE_NEEDS_LIMITS().with_remedies(whole, one_end))
    _add_budget(cases, sources)
    _add_repeats(cases, instance, sources)
    if "max_chance" in recipe:
        cases.max_chance = option_number("max_chance", recipe["max_chance"])
