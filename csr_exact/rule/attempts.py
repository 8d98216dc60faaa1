"""Find the rule's outcome by the cheapest method that works. docs/method.md describes them."""

from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from checkers.model.instance import Instance
from checkers.rule.redundancy import cutting_rows
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.rule import few_objects
from csr_exact.rule.by_flow import FlowEating, object_bounds
from csr_exact.rule.eating import Eating, Foresight, Progress, Step, StrandedError
from csr_exact.rule.polytope import OWN_KINDS, SOLVER_CELLS, Polytope
from csr_exact.rule.presolve import Presolved, presolve, with_full_hands
from csr_exact.rule.shadows import counts_placements, with_shadows
from csr_exact.rule.symmetry import symmetrize

FLOW_CAPS = 10_000
FLOW_OBJECTS = 1_000
MANY_TYPES = 1_000  # among so many lists, eating without foresight is sure to strand someone


def _must_place_all(instance: Instance, presolved: Presolved) -> bool:
    """Whether a ceiling of zero closes the outside option to everyone."""
    barred = presolved.barred.values()
    return len(barred) == len(instance.agents) and all(instance.outside in own for own in barred)


def _foresights(polytope: Polytope, presolved: Presolved) -> list[Foresight]:
    """The levels of foresight to try, in order. The first that feeds everyone gives the outcome."""
    instance = polytope.instance
    has_quotas = any(row.stated for row in polytope.own.shared)
    # With quotas and no outside option, eating without foresight usually strands someone.
    promising = instance.outside is not None or instance.permitted or not has_quotas
    if _must_place_all(instance, presolved) and len(polytope.types) >= MANY_TYPES:
        return [Foresight.FULL]
    # Those who keep seats in a later round have no outside option, and would be stranded.
    if sum(instance.outside in own for own in presolved.barred.values()) >= MANY_TYPES:
        return [Foresight.FULL]
    if presolved.only_ceilings and promising:
        return [Foresight.NONE, Foresight.FULL]
    families = {cohort.crowds for cohort in polytope.types}
    if not (polytope.own.limits or presolved.barred or len(families) < len(polytope.types)):
        return [Foresight.FULL]  # which costs no more, as agents of a type are not told apart
    return [Foresight.NONE if presolved.only_ceilings else Foresight.BY_TYPE, Foresight.FULL]


def _always_advancing(progress: Progress) -> Progress:
    """Wrap the callback, so that progress still rises a little during degenerate pivots."""
    shown = 0.0

    def report(part: float) -> None:
        nonlocal shown
        shown = max(part, shown + (1 - shown) / 5000)
        progress(shown)

    return report


def _eat(
    polytope: Polytope, foresight: Foresight, presolved: Presolved, progress: Progress | None
) -> Json:
    if progress:
        polytope.engine.report = lambda _: progress(0)  # until the reserves are filled
    eating = Eating(polytope, foresight=foresight, barred=presolved.barred)
    steps = eating.run(progress)
    return _outcome_json(polytope.instance, presolved, steps, eating.allocation())


def _outcome_json(
    instance: Instance, presolved: Presolved, steps: list[Step], texts: list[dict[int, str]]
) -> Json:
    steps = [Step(fmpq(0), {row.label: 1}) for row in presolved.forbidding] + steps
    table = symmetrize(instance, cutting_rows(instance), texts) if instance.permitted else texts
    written = [{"time": str(time), "multipliers": multipliers_json(y)} for time, y in steps]
    return {**allocation_json(instance, table), "steps": written}


def suits_flow(instance: Instance) -> bool:
    """The simplex method is quicker, but for many caps, or wide ties of unranked objects."""
    width = len(instance.objects)
    if instance.demand > 1:
        return len(instance.agents) * width >= FLOW_CAPS
    if instance.outside is not None or width < FLOW_OBJECTS:
        return False
    rankings = set(instance.listed)
    ranked = sum(len(tie) for ties in rankings for tie in ties)
    return len(rankings) * width >= max(SOLVER_CELLS, 10 * ranked)


def attempt(instance: Instance, progress: Progress | None, *, by_flow: bool = True) -> Json | None:
    """The allocation and steps as JSON data; None if the rows cannot all be met."""
    report = _always_advancing(progress) if progress else None
    if few_objects.applies(instance) and (outcome := few_objects.few_objects_outcome(instance)):
        if report:
            for step in outcome["steps"]:
                report(float(Fraction(step["time"])))
        return outcome
    is_simple = instance.demand == 1 and not instance.permitted
    if is_simple and any(counts_placements(instance, row) for row in instance.rows):
        instance = with_shadows(instance)
    presolved = with_full_hands(instance, presolve(instance))
    if by_flow and suits_flow(instance) and (bounds := object_bounds(instance, presolved)):
        with suppress(StrandedError):
            eating = FlowEating(instance, bounds, presolved.barred, report)
            return _outcome_json(instance, presolved, *eating.run())
    polytope = Polytope(instance, presolved.rows, OWN_KINDS)
    for count, foresight in enumerate(_foresights(polytope, presolved)):
        if count:
            polytope = Polytope(instance, presolved.rows, OWN_KINDS)
        with suppress(StrandedError):
            return _eat(polytope, foresight, presolved, report)
    return None
