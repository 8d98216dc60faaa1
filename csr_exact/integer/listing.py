"""Write a lottery over counts as certificate keys: by its counts, or with every agent's objects."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import number_json, number_text
from checkers.integer.assignments import Assignment, add_up, assignment_json
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.counts import CountLottery, Hand, hands
from checkers.lotteries.plan import COUNTS
from checkers.model.allocation import Allocation
from csr_exact.certificates import Json, multipliers_json
from csr_exact.integer.program import Mean, Stage, mean_of

SMALL_LIST = 2_000  # agents x outcomes, up to which a list is always written in full
PLAIN_LIST = 60_000  # and up to which it is, unless classes hold four agents or more on average


class StagedLottery(NamedTuple):
    """A lottery over a model's points, which say how many of each class get each object."""

    model: IntegerModel
    stages: Sequence[Stage]

    def counted(self) -> CountLottery:
        """The lottery in the checkers' form, without the model's auxiliary variables."""
        cells = self.model.cells
        own = len(self.model.instance.agents)
        classes = [list(members) for members in self.model.classes if members[0] < own]
        point = [0] * len(self.model.most)
        changes = []
        for _, values in self.stages:
            moved = ((v, x - point[v]) for v, x in sorted(values.items()) if v < len(cells))
            changes.append([(*cells[v], d) for v, d in moved if d and cells[v][0] < len(classes)])
            for variable, value in values.items():
                point[variable] = value
        return CountLottery(
            classes, Mean.of([stage.weight for stage in self.stages]).units, changes
        )

    def allocation(self) -> Allocation:
        """The marginals, with each class's counts shared equally."""
        model = self.model
        units, scale = mean_of(self.stages, len(model.most))
        parts = [
            Fraction(units[v], scale * len(model.classes[k]))
            for v, (k, _) in enumerate(model.cells)
        ]
        units, scale = Mean.of(parts)
        table: list[dict[int, int]] = [{} for _ in model.instance.listed]
        for members, variables in zip(model.classes, model.members, strict=True):
            row = {model.cells[v][1]: units[v] for v in variables if units[v]}
            for agent in members:
                table[agent] = row
        return Allocation(table, scale)

    def as_json(self, *, in_full: bool = False) -> Json:
        """The certificate's keys: a list of assignments if that is small, and otherwise counts."""
        instance = self.model.instance
        counted = self.counted()
        size = len(instance.agents) * most_dealt(counted)
        few_twins = 4 * len(counted.classes) > len(instance.agents)
        if in_full or instance.permitted or size <= (PLAIN_LIST if few_twins else SMALL_LIST):
            return {"lottery": outcomes_json(instance, dealt(counted))}
        outcomes = [
            {
                "weight": number_json(weight),
                "changes": [[k, instance.objects[item], change] for k, item, change in changes],
            }
            for weight, changes in zip(counted.weights, counted.changes, strict=True)
        ]
        classes = [[instance.agents[agent] for agent in members] for members in counted.classes]
        return {"construction": COUNTS, "counts": {"classes": classes, "outcomes": outcomes}}


_Holding = frozenset[tuple[int, int]]  # a class's objects, with their counts


def _holdings(lottery: CountLottery) -> Iterator[dict[int, _Holding]]:
    """For each outcome, what the classes that change then hold."""
    counts: list[Counter[int]] = [Counter() for _ in lottery.classes]
    for changes in lottery.changes:
        for k, item, change in changes:
            counts[k][item] += change
        yield {k: frozenset((+counts[k]).items()) for k, _, _ in changes}


def _turns(holding: _Holding, size: int) -> list[Hand]:
    """The shortest list of bundles that, repeated, shares the holding among `size` agents."""
    found = hands(dict(holding), size, sorted(item for item, _ in holding))
    common = gcd(*found.values())
    return [hand for hand, times in found.items() for _ in range(times // common)]


def most_dealt(lottery: CountLottery) -> int:
    """A bound on how many outcomes `dealt` gives."""
    sizes = [len(members) for members in lottery.classes]
    seen = {
        pair for changed in _holdings(lottery) for pair in changed.items() if sizes[pair[0]] > 1
    }
    return len(lottery.weights) + sum(len(_turns(holding, sizes[k])) - 1 for k, holding in seen)


def dealt(lottery: CountLottery) -> Iterator[tuple[Fraction, Assignment]]:
    """A lottery over assignments with the same counts and marginals.

    The members of a class rotate their bundles, so that each has every bundle with equal
    probability.
    """
    spans: dict[tuple[int, _Holding], list[tuple[int, int]]] = {}
    current: dict[int, tuple[_Holding, int]] = {}
    total = 0
    for weight, changed in zip(lottery.weights, _holdings(lottery), strict=True):
        for k, holding in changed.items():
            if k in current:
                spans.setdefault((k, current[k][0]), []).append((current[k][1], total))
            current[k] = (holding, total)
        total += weight
    for k, (holding, since) in current.items():
        spans.setdefault((k, holding), []).append((since, total))
    events: dict[Fraction | int, list[tuple[int, list[Hand], int]]] = {}
    for (k, holding), stretches in spans.items():
        turns = _turns(holding, len(lottery.classes[k]))
        for time, turn in _passes(stretches, len(turns)):
            events.setdefault(time, []).append((k, turns, turn))
    held: list[Hand] = [()] * sum(map(len, lottery.classes))
    times = sorted(events)
    for time, until in zip(times, [*times[1:], total], strict=True):
        for k, turns, turn in events[time]:
            for position, agent in enumerate(lottery.classes[k], turn):
                held[agent] = turns[position % len(turns)]
        yield Fraction(until - time, total), tuple(held)


def _passes(
    stretches: Sequence[tuple[int, int]], turns: int
) -> Iterator[tuple[Fraction | int, int]]:
    """Cut the intervals into so many equal turns. Yields when each turn starts or resumes."""
    length = sum(end - start for start, end in stretches)
    used = 0
    for start, end in stretches:
        yield start, (turn := used * turns // length)
        while (turn := turn + 1) * length < (used + end - start) * turns:
            yield start + Fraction(turn * length, turns) - used, turn
        used += end - start


def outcomes_json(
    instance: Instance, weighted: Iterable[tuple[Fraction, Assignment]], *, feasible: bool = False
) -> list[Json]:
    """Each distinct assignment once, the likeliest first, with its violations unless `feasible`."""
    merged: dict[Assignment, Fraction] = {}
    for weight, assignment in weighted:
        merged[assignment] = merged[assignment] + weight if assignment in merged else weight
    broken = (
        [{}] * len(merged)
        if feasible
        else add_up(ConstraintSums(instance), list(merged.values()), list(merged))[1]
    )
    entries = sorted(zip(merged.items(), broken, strict=True), key=lambda entry: -entry[0][1])
    return [
        {
            "weight": number_text(weight),
            "assignment": assignment_json(instance, assignment),
            **({"violations": multipliers_json(missed)} if missed else {}),
        }
        for (assignment, weight), missed in entries
    ]
