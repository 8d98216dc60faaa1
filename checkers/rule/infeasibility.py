"""The proof that no allocation is feasible (Farkas), and of what is said about the cause.

Multipliers y >= 0 prove it if the agents' cheapest objects cost more than the budget y . b. The
constraints that they use are a *minimal conflict* if, with any one of them left out, some
allocation meets the rest. A *relaxation* moves bounds so that some allocation is feasible, by the
least possible total. It is a remedy only if each bound that it moves is one that the user wrote.
With "limits", only the bounds named there may move, and each by no more than its limit.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from checkers.core import limits, shapes
from checkers.core.errors import FalseClaimError, quote, require
from checkers.core.rationals import Number, brief, number_text
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import INSTANCE, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows, Row, stored_rows
from checkers.rule.prices import overspend, read_multipliers

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = ("demand", "tiers", "speeds", "ex_post")


def read_nonnegative(instance: Instance, data: object, place: str) -> dict[int, Number]:
    values = read_multipliers(instance, data, place)
    require(all(value > 0 for value in values.values()), f"{place}: a number is negative")
    return values


def with_only(instance: Instance, names: Collection[str]) -> Instance:
    """The instance with no constraints but these; supplies and other built-in rows stay."""
    rows = tuple(row for row in stored_rows(instance.rows) if not row.stated or row.name in names)
    lazy = instance.rows
    return replace(instance, rows=lazy.after(rows) if isinstance(lazy, CappedRows) else rows)


def alike(instance: Instance) -> Iterator[list[int]]:
    """Agents with the same rows, allowed objects and demand, in the order of their names."""
    for cohort in instance.cohorts:
        by_demand: dict[int, list[int]] = {}
        for agent in (agent for agent in cohort.members if agent < len(instance.agents)):
            by_demand.setdefault(instance.demands[agent], []).append(agent)
        yield from (sorted(group, key=instance.agents.__getitem__) for group in by_demand.values())


def _check_minimal(instance: Instance, names: Sequence[str], data: object) -> None:
    """For each named constraint, an allocation must meet all the others.

    It may leave agents out. Each of those gets the lottery of the first agent who is like her.
    """
    for name, point in shapes.record(data, "minimal", names).items():
        rest = with_only(instance, set(names) - {name})
        given = read_allocation(rest, shapes.record(point, "minimal", ["allocation"], ["weights"]))
        units = list(given.units)
        for group in alike(rest):
            for agent in group:
                units[agent] = units[agent] or units[group[0]]
        try:
            check_feasible(rest, Allocation(units, given.scale))
        except FalseClaimError as error:
            raise FalseClaimError(f"without {quote(name)}, {error}") from None


def conflict_facts(names: list[str], *, minimal: bool) -> list[Fact]:
    """Constraints are blamed only once it has been checked that each of them is needed."""
    if not minimal:
        words = "which constraints are to blame is not shown"
        return [Fact("minimal-conflict", None, INSTANCE, words)] if names else []
    require(names, "minimal: there is no conflict")
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    words = f"{', '.join(map(quote, names[:10]))}{more} cannot be met, but any fewer can"
    return [Fact("minimal-conflict", True, INSTANCE, words, witness={"conflict": names})]


def movable_rows(instance: Instance, *, supplies: bool) -> set[int]:
    movable = set(instance.written)
    if supplies:
        rows = enumerate(stored_rows(instance.rows))
        movable.update(position for position, row in rows if row.kind == "supply")
    return movable


def with_all_caps(instance: Instance) -> Instance:
    """Above demand 1, an object whose supply rises past 1 gets a limit of one unit an agent."""
    single = [o for o, supply in enumerate(instance.supplies) if supply is not None and supply <= 1]
    takers = [agent for agent in range(len(instance.agents)) if instance.demands[agent] > 1]
    limits.enforce(len(takers) * len(single), limits.ROWS, "demand: agents x objects")
    crowds = {agent: frozenset([agent]) for agent in takers}
    caps = (
        Row("cap", f"{instance.agents[i]} at {instance.objects[o]}", ((crowds[i], {o: 1}),), 1)
        for i in takers
        for o in single
    )
    return replace(instance, rows=(*instance.rows, *caps))


def _check_moves(
    instance: Instance, form: Mapping[str, Any]
) -> tuple[dict[int, Number], Allocation]:
    """How far each bound moves, and an allocation that is then feasible."""
    amounts = read_nonnegative(instance, form["amounts"], "relaxation.amounts")
    rows = (r._replace(bound=r.bound + amounts.get(n, 0)) for n, r in enumerate(instance.rows))
    point = read_allocation(instance, form)
    check_feasible(replace(instance, rows=tuple(rows)), point)
    return amounts, point


def _check_relaxation(instance: Instance, data: object) -> tuple[Fact, dict[int, Number]]:
    if "limits" in (form := shapes.mapping(data, "relaxation")):
        return _check_limited(instance, form)
    fields = ("amounts", "multipliers", "allocation")
    amounts, point = _check_moves(instance, shapes.record(form, "relaxation", fields, ["weights"]))
    supplies = not all(instance.rows[row].stated for row in amounts)
    movable = movable_rows(instance, supplies=supplies)
    # Moving a bound by d adds at most d to the budget, if its multiplier is at most 1.
    priced = instance
    if any(
        label not in instance.row_index for label in shapes.mapping(form[fields[1]], "relaxation")
    ):
        priced = with_all_caps(instance)
    multipliers = read_nonnegative(priced, form["multipliers"], "relaxation.multipliers")
    bounded = all(y <= 1 for row, y in multipliers.items() if row in movable or row in amounts)
    require(bounded, "relaxation: a multiplier is above 1")
    total = sum(amounts.values())
    require(overspend(priced, multipliers) == total, "relaxation: it is not shown to be smallest")
    held = (cell for row in point.units[: len(instance.agents)] for cell in row.items())
    capped = all(units <= point.scale for item, units in held if item != instance.outside)
    if not (movable.issuperset(amounts) and capped):
        words = "its relaxation is no remedy, as it needs a change that no user can make"
        return Fact("relaxation", None, INSTANCE, words), {}
    what = "supplies and bounds" if supplies else "the constraints' bounds"
    words = f"moving {what} by {brief(total)} in all, and no less, mends it"
    witness = {instance.rows[row].label: number_text(amount) for row, amount in amounts.items()}
    return Fact("relaxation", True, INSTANCE, words, {"moving": what}, witness), amounts


def _check_limited(instance: Instance, data: Mapping[str, Any]) -> tuple[Fact, dict[int, Number]]:
    """A relaxation within limits; or, with no "amounts", the proof that there is none."""
    moves = ("amounts", "allocation") if "amounts" in data else ()
    form = shapes.record(
        data, "relaxation", ("limits", "multipliers", *moves), ["weights"] if moves else []
    )
    most = read_nonnegative(instance, form["limits"], "relaxation.limits")
    require(all(row in instance.written for row in most), "relaxation: a limit is on no constraint")
    multipliers = read_nonnegative(instance, form["multipliers"], "relaxation.multipliers")
    # Moving a bound by d adds y d to the budget. That is at most d + (y - 1) times its limit.
    excess = sum(max(multipliers.get(row, 0) - bool(moves), 0) * most[row] for row in most)
    shortfall = overspend(instance, multipliers) - excess
    within = "within the stated limits"
    stated = {"limits": {instance.rows[row].label: number_text(most[row]) for row in most}}
    if not moves:
        require(shortfall > 0, "relaxation: it is not shown that there is none")
        return Fact("relaxation", False, INSTANCE, f"no relaxation {within} mends it", stated), {}
    amounts, _ = _check_moves(instance, form)
    require(all(d <= most.get(row, 0) for row, d in amounts.items()), "relaxation: past a limit")
    require(shortfall == sum(amounts.values()), "relaxation: it is not shown to be smallest")
    words = f"{within}, moving bounds by {brief(shortfall)} in all, and no less, mends it"
    witness = {instance.rows[row].label: number_text(amount) for row, amount in amounts.items()}
    return Fact("relaxation", True, INSTANCE, words, stated, witness), amounts


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    # A point that meets the rows need not be a lottery over whole assignments.
    optional = () if instance.ex_post else ("minimal", "relaxation")
    shapes.record(body, "certificate", ("multipliers", "conflict"), optional)
    multipliers = read_nonnegative(instance, body["multipliers"], "multipliers")
    rows = [instance.rows[row] for row in sorted(multipliers)]
    names = list(dict.fromkeys(row.name for row in rows if row.stated))
    listed = [shapes.name(n, "conflict") for n in shapes.sequence(body["conflict"], "conflict")]
    require(sorted(listed) == sorted(names), "the conflict is not what the multipliers use")
    require(
        not all(instance.allowed) or overspend(instance, multipliers) > 0,
        "the multipliers do not show a contradiction",
    )
    facts = [Fact("feasible", False, INSTANCE, "no allocation is feasible")]
    evidence: Evidence = {"rows": rows}
    if "minimal" in body:
        _check_minimal(instance, names, body["minimal"])
    facts += conflict_facts(names, minimal="minimal" in body)
    if "relaxation" in body:
        fact, evidence["moves"] = _check_relaxation(instance, body["relaxation"])
        facts.append(fact)
    return Record(instance, tuple(facts), evidence=evidence)
