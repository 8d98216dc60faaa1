"""What a run covered, and whether that is enough to call it passed."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from checkers.properties.hypotheses import is_stated
from csr_exact.fuzzing.check.allocations import UNDECIDED
from csr_exact.fuzzing.check.metamorphic import METAMORPHIC
from csr_exact.fuzzing.check.oracle import SKIPPED, USED_UP, Trial
from csr_exact.fuzzing.check.relevance import PUTS_TO_TEST, tested
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.scope import VISIBLE, Scope
from csr_exact.fuzzing.run.calls import DOUBLES
from csr_exact.fuzzing.run.sandbox import SINGLE_PRECISION
from csr_exact.generators.domain import SMALL
from csr_exact.messages import fuzzing as texts

TIMED_OUT = "timed out"
ENOUGH = 100  # decided instances that a run needs, if it ends before its count of examples
ENOUGH_SAMPLED = 20
_FEW = 10  # a run with fewer examples is not expected to reach a stated size


@dataclass
class Coverage:
    examples: int = 0  # answered, whether right, wrong or undecided
    calls: int = 0
    kinds: Counter[str] = field(default_factory=Counter)
    sizes: dict[str, tuple[int, int]] = field(default_factory=dict)  # the least and the most
    extremes: dict[str, int] = field(default_factory=dict)  # the largest value of each measure
    used_up: FuzzCase | None = None  # the first case whose arguments the function used up
    draws: int = 0
    sampled: dict[str, FuzzCase] = field(default_factory=dict)  # by the instance's text
    biases: dict[str, Fraction] = field(default_factory=dict)  # likewise; see `SamplingSummary`

    @property
    def decided(self) -> int:
        return self.examples - self.kinds[UNDECIDED]

    @property
    def is_floating(self) -> bool:
        return bool(self.kinds[DOUBLES] or self.kinds[SINGLE_PRECISION])

    def add_draws(self, case: FuzzCase, trial: Trial, calls: int) -> None:
        """Count the calls and draws of a trial, but not its instance."""
        self.calls += calls
        if trial.sampling:
            self.draws += trial.sampling.draws
            self.sampled[key := json.dumps(case.form)] = case
            if trial.sampling.bias is not None:
                self.biases[key] = min(trial.sampling.bias, self.biases.get(key, Fraction(1)))

    def worth_more_draws(self) -> list[FuzzCase]:
        """The sampled cases, in the order in which to return to them.

        Those with a random outcome come first. Small ones are cheap and come early, but every size
        gets a turn, and within a size so does every shape and set of features.
        """
        alike = Counter[object]()
        of_size = Counter[object]()
        repeats = {}
        turns = {}
        for key, case in self.sampled.items():
            alike[group := (key in self.biases, case.shape, case.kinds & VISIBLE)] += 1
            repeats[key] = alike[group]
        for key in sorted(repeats, key=repeats.__getitem__):
            certain = key not in self.biases
            size = self.sampled[key].size
            of_size[certain, size] += 1
            turns[key] = certain, of_size[certain, size] * size
        return [self.sampled[key] for key in sorted(turns, key=turns.__getitem__)]

    def add(self, case: FuzzCase, trial: Trial, calls: int) -> None:
        """Count a trial. A skipped or undecided instance counts for no feature and no size."""
        kinds = trial.kinds
        self.add_draws(case, trial, calls)
        if USED_UP in kinds:
            self.used_up = self.used_up or case
        self.examples += SKIPPED not in kinds
        if unsettled := kinds & {SKIPPED, UNDECIDED}:
            self.kinds.update(unsettled)
            return
        self.kinds.update(kinds)
        for side, count in zip(("agents", "objects"), case.shape, strict=True):
            least, most = self.sizes.get(side, (count, count))
            self.sizes[side] = min(least, count), max(most, count)
        if case.matrix is None:
            for name, value in (case.measures or {}).items():
                self.extremes[name] = max(value, self.extremes.get(name, 0))

    def _most(self, side: str) -> int:
        return self.sizes.get(side, (0, 0))[1]

    def doubts(self, require: tuple[str, ...]) -> Iterator[str]:
        """Reasons why the instances that were tried do not show the required properties."""
        if not self.decided:
            yield texts.NONE_DECIDED()
        elif 10 * self.kinds[UNDECIDED] > self.examples:
            doubt = texts.MANY_UNDECIDED(undecided=self.kinds[UNDECIDED], count=self.examples)
            yield texts.TRY_TOLERANCE(doubt=doubt) if self.is_floating else doubt
        if self.decided:
            for name in require:
                may_be_idle = name in METAMORPHIC or name in PUTS_TO_TEST or is_stated(name)
                if may_be_idle and not self.kinds[tested(name)]:
                    yield texts.UNTESTED(name=name)

    def gaps(self, scope: Scope, reach: dict[str, int], *, finished: bool) -> Iterator[str]:
        """Reasons why a search covered too little. `finished` is false if time cut it short."""
        enough = ENOUGH_SAMPLED if scope.convention.role == "sampler" else ENOUGH
        if not finished and self.decided < enough:
            yield texts.TOO_FEW(count=self.decided, needed=enough)
        if missing := sorted(
            f for f in scope.domain.asked & scope.domain.features if not self.kinds[f]
        ):
            yield texts.NONE_HAD(features=missing)
        if self.examples >= _FEW or not finished:
            for side, size in reach.items():
                if self._most(side) < size:
                    yield texts.NONE_OF_SIZE(size=size, side=side)
        largest = max(map(self._most, ("agents", "objects")))
        if not reach and largest < SMALL and (self.kinds[SKIPPED] > self.examples or not finished):
            yield texts.NONE_OF_SIZE(size=SMALL, side="agents or objects")
