"""What a mechanism of the catalogue gives: exact chances, or an estimate from some draws."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from checkers import Instance
from checkers.integer.assignments import Assignment
from checkers.model.allocation import Allocation
from csr_exact.messages import mechanisms as texts
from csr_exact.messages.message import Message

_CONFIDENCE = 1.96  # so many standard errors hold the true value 19 times in 20


def average(assignments: Sequence[Assignment]) -> Allocation:
    """The chances when each of these is as likely."""
    units = []
    for hands in zip(*assignments, strict=True):
        row: Counter[int] = Counter()
        for hand, times in Counter(hands).items():
            for item in hand:
                row[item] += times
        units.append(dict(row))
    return Allocation(units, len(assignments))


@dataclass(frozen=True, repr=False)
class MechanismResult:
    """A mechanism's chances on one instance, as `mechanisms.run` gives them. None is verified.

    Attributes:
        name: The mechanism.
        instance: The instance.
        allocation: `{agent: {object: Fraction}}`; for an estimate, the frequencies in the draws.
        chances: The same, by the numbers of the agents and objects.
        is_exact: False for an estimate.
        samples: How many draws the estimate is from; 0 if the chances are exact.
        draws: Those draws. Each gives every agent's objects, by number.
        seed: The seed of the draws.
        error: Any one chance is within this of the true one, 19 times in 20.
        note: A sentence that says how far the numbers can be trusted.

    >>> from csr_exact import mechanisms
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> mechanisms.run("boston", two)
    <MechanismResult: boston, exact>
    """

    name: str
    instance: Instance
    chances: Allocation
    draws: tuple[Assignment, ...] = ()
    seed: str = ""

    def __repr__(self) -> str:
        how = "exact" if self.is_exact else f"estimated from {self.samples:,} draws"
        return f"<MechanismResult: {self.name}, {how}>"

    @property
    def samples(self) -> int:
        return len(self.draws)

    @property
    def is_exact(self) -> bool:
        return not self.draws

    @cached_property
    def allocation(self) -> dict[str, dict[str, Fraction]]:
        objects = self.instance.objects
        return {
            name: {objects[o]: p for o, p in sorted(self.chances.probabilities(agent).items())}
            for agent, name in enumerate(self.instance.agents)
        }

    @property
    def error(self) -> float:
        if self.is_exact:
            return 0.0
        # A frequency varies most where the chance is a half.
        return _CONFIDENCE / (2 * math.sqrt(self.samples))

    @property
    def note(self) -> Message:
        if not self.is_exact:
            error = f"{math.ceil(self.error * 1000) / 1000:g}"
            return texts.ESTIMATED(
                name=self.name, samples=self.samples, seed=self.seed, error=error
            )
        if self.name == "least-rank-sum":
            return texts.SUGGESTED(name=self.name)
        return texts.EXACT(name=self.name)

    def error_of(self, statistic: Callable[[Assignment], float]) -> float:
        """Say how far the mean of some figure may be off, 19 times in 20.

        Args:
            statistic: The figure for one draw, such as how many got their first choice.

        Returns:
            Half the width of its confidence interval; 0 if the chances are exact.

        >>> from csr_exact import mechanisms
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
        >>> mechanisms.run("boston", two, samples=50).error_of(lambda draw: draw.count((0,)))
        0.0
        """
        if self.is_exact:
            return 0.0
        values = [float(statistic(draw)) for draw in self.draws]
        return _CONFIDENCE * statistics.stdev(values) / math.sqrt(self.samples)
