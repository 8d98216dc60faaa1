"""The sequence of instances for a run. They grow, never repeat, and are guided by coverage.

The coverage is that of the rule: see `traits`. So the sequence depends only on the seed and the
scope, and never on the target's answers or the clock.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from checkers import InputError, Instance
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.gaps import HillClimb, MarketPairs
from csr_exact.fuzzing.generate.matrices import matrix_for
from csr_exact.fuzzing.generate.mutations import Mutation
from csr_exact.fuzzing.generate.naming import plainly_named, randomly_named
from csr_exact.fuzzing.generate.scope import VISIBLE, Scope
from csr_exact.fuzzing.generate.traits import Trait, behaviour
from csr_exact.fuzzing.generate.wide import WideGenerator
from csr_exact.generators.domain import CONSTRAINED, SIDES, SMALL, Domain
from csr_exact.generators.generator import OUTSIDE
from csr_exact.generators.markets import without_orders
from csr_exact.messages import fuzzing as texts
from csr_exact.rule.solver import InfeasibleError, find_outcome

RAMP = 48  # within so many instances, the size reaches a dozen or what the user stated
_SETTLED = 150  # after so many instances, the main kinds have all come up
_DRY_SPELL = 600  # after so many tries without a new instance, the domain counts as exhausted
_SHOWN = VISIBLE | SIDES | {"identical agents", "unconstrained", "infeasible"}
_SIMULTANEOUS = "simultaneous bottlenecks"
_NEAR_PLACES = 6
_INTRICATE = CONSTRAINED | {"ties"}
_UNCONSTRAINED = frozenset({"rectangular", "supplies", "outside", "incomplete"})
# Ranges of sizes, and how often each is chosen. Small instances are cheap, and so more common.
_BANDS = ((1, 3), (3, 5), (5, 8), (8, 14), (14, 26), (26, 100))
_BAND_WEIGHTS = (8, 34, 30, 21, 6, 1)


class Candidate(NamedTuple):
    case: FuzzCase
    traits: list[Trait]
    key: bytes


class GuidedGenerator:
    def __init__(
        self, scope: Scope, seed: int | str, *, examples: int | None = None, effort: int = 1
    ) -> None:
        """`effort` is the number of candidates from which each instance is chosen."""
        self._scope = scope
        self._domain = scope.domain
        self._effort = effort
        self._random = Random(f"fuzz/{seed}")
        self._ramp = RAMP if examples is None else max(1, min(RAMP, examples * 2 // 3))
        self._index = 0
        self._keys: set[bytes] = set()
        self._names_count = False  # whether an old instance under new names counts as new
        self._seen: Counter[Trait] = Counter()
        self._kinds: Counter[str] = Counter()
        self._corpus: dict[Trait, FuzzCase] = {}  # the smallest instance with each trait
        self._traits: list[Trait] = []
        self._pairs = MarketPairs(self._random)
        self._climb: HillClimb | None = None
        self._last: FuzzCase | None = None

    def _largest_size(self) -> int:
        index = self._index
        # It grows by one every 4 instances up to 13, every 16 up to about 30, and then every 32.
        grown = min(2 + index // 4, 10 + index // 16, 19 + index // 32)
        owed = self._scope.owed if self._scope.stated else 0
        return max(grown, min(owed, 2 + owed * index // self._ramp))

    def _size(self) -> int:
        most = min(self._largest_size(), max(self._domain.agents, self._domain.objects))
        bands = [(low, min(high, most)) for low, high in _BANDS if low < most or low == 1]
        return self._random.randint(*self._random.choices(bands, _BAND_WEIGHTS[: len(bands)])[0])

    def _generate(self, domain: Domain, size: int, *, full: bool = False) -> tuple[Json, set[str]]:
        sized = replace(domain, agents=min(size, domain.agents), objects=min(size, domain.objects))
        if full:
            # These two features would change the number of agents.
            sized = sized.within(sized.features - ({"demand", "infeasible"} - sized.forced))
        open_ended = self._scope.convention.open_ended
        generator = WideGenerator(self._random, sized, open_ended=open_ended, full=full)
        form = generator.instance()
        # A sampler is to draw the lottery itself, at least where it is not told of one.
        convention = self._scope.convention
        may_draw = convention.role == "sampler" and not convention.arguments
        if may_draw and "lottery_order" in form and generator.chance(80):
            del form["lottery_order"]
        return form, generator.kinds

    def _named(self, form: Json) -> Json:
        if self._scope.varied_names and self._random.random() < 0.85:
            return randomly_named(self._random, form)
        return form

    def _fresh(
        self, size: int, *, focus: str | None = None, full: bool = False
    ) -> Candidate | None:
        forced = self._domain.forced | ({focus} if focus else set())
        form, kinds = self._generate(replace(self._domain, forced=forced), size, full=full)
        found = self._candidate(self._named(form), kinds)
        return found if found and forced <= found.case.kinds else None

    def _key(self, seen: object) -> bytes:
        return hashlib.blake2b(json.dumps(seen).encode(), digest_size=12).digest()

    def _identity(self, form: Json, instance: Instance) -> bytes:
        """A key that is equal for two instances that look the same to the target."""
        if self._scope.convention.numbered:
            return self._key(self._scope.convention.call(form, instance))
        return self._key(sorted((form if self._names_count else plainly_named(form)).items()))

    def _candidate(self, form: Json | None, made: set[str]) -> Candidate | None:
        """Solve an instance, if it is in scope and new. `made` is what its generator put in."""
        if form is None or not (read := self._scope.read(form)):
            return None
        (instance, shown) = read
        convention = self._scope.convention
        decomposing = convention.role == "decomposer"
        if not decomposing and (key := self._identity(form, instance)) in self._keys:
            return None
        kinds = (made - _SHOWN - {_SIMULTANEOUS}) | shown
        try:
            outcome = find_outcome(without_orders(instance))
        except InfeasibleError:
            if "infeasible" not in self._domain.features:
                return None
            return Candidate(FuzzCase(form, frozenset({*kinds, "infeasible"})), [], key)
        # Where nothing runs out, there is little to get wrong.
        if not outcome["steps"] and self._index > RAMP and self._random.random() < 0.7:
            return None
        measures, traits, simultaneous = behaviour(instance, outcome)
        if simultaneous:
            kinds.add(_SIMULTANEOUS)
        if measures["gap"] >= _NEAR_PLACES and "constraints" in form:
            if "near-ties" not in self._domain.features:
                return None
            kinds.add("near-ties")
        matrix = None
        if decomposing:
            matrix = matrix_for(self._random, form, outcome)
            key = self._key(convention.call(form, instance, matrix))
            # A decomposer never sees the preferences, so it has not covered their features.
            kinds -= {_SIMULTANEOUS, "identical agents"}
        if key in self._keys or not self._domain.forced <= kinds:
            return None
        return Candidate(FuzzCase(form, frozenset(kinds), outcome, matrix, measures), traits, key)

    def _mutant(self) -> Candidate | None:
        """Mutate the smallest instance that has some rarely seen trait."""
        if not self._traits:
            return None
        some = self._random.choices(self._traits, k=4)
        rarest = min(some, key=lambda trait: self._seen[trait] * self._corpus[trait].size)
        # Count it now, or a trait that every mutation loses would be chosen for ever.
        self._seen[rarest] += 1
        mutation = Mutation(self._random, self._corpus[rarest], self._domain.features)
        form = mutation.any_change()
        fits = form is not None and FuzzCase(form).size <= self._largest_size()
        return self._candidate(form, mutation.kinds) if fits else None

    def _neighbour(self) -> Candidate | None:
        """The previous instance with another supply or bound, which catches a careless cache."""
        if self._last is None or self._last.size > 2 * SMALL:
            return None
        mutation = Mutation(self._random, self._last, self._domain.features)
        return self._candidate(mutation.change_of_setting(), mutation.kinds)

    def _climbed(self, most: int) -> Json | None:
        domain = self._domain
        if self._climb is None or self._climb.is_over:
            crowded = domain.objects < min(domain.agents, most)
            features = _UNCONSTRAINED - {"incomplete"} if crowded else frozenset()
            strict = domain.within(features | domain.forced)
            form, _ = self._generate(strict, self._random.randint(most // 2, most), full=True)
            self._climb = HillClimb(self._random, form)
        return self._climb.advance(60 * self._effort)

    def _paired(self, most: int) -> Json | None:
        if not (form := self._pairs.advance(40 * self._effort, most)):
            return None
        forced = self._domain.forced
        if "outside" in forced:
            form["outside"] = OUTSIDE
        if "ties" in forced:
            # A tie at the very bottom of a list leaves the breakpoints as they are.
            *better, second_last, last = form["preferences"]["1"]
            form["preferences"]["1"] = [*better, [second_last, last]]
        return form

    def _with_close_breakpoints(self) -> Candidate | None:
        """An unconstrained instance in which two objects run out at almost the same time."""
        domain = self._domain
        most = min(self._largest_size(), 24)
        square = min(most, domain.agents, domain.objects)
        form = None
        if square >= 6 and domain.forced <= {"ties", "outside"} and self._random.random() < 0.45:
            form = self._paired(square)
        elif most >= 10 and domain.forced <= _UNCONSTRAINED:
            form = self._climbed(most)
        return self._candidate(form and self._named(form), set())

    def _rarest_feature(self) -> str | None:
        """The feature that has come up least often. Among equals, one that the user named."""
        domain = self._domain
        order = sorted(domain.features, key=lambda f: (self._kinds[f], f not in domain.asked, f))
        return order[0] if order else None

    def _novelty(self, candidate: Candidate) -> float:
        return max((1 / (1 + self._seen[trait]) for trait in candidate.traits), default=0.05)

    def _scheduled(self) -> Candidate | None:
        """An instance of the largest size so far, or with the rarest feature, if one is due.

        These are frequent at the start of a run, and rare later.
        """
        index = self._index
        early = self._index < RAMP + 4
        if index % 4 == 3 and (early or (index + 1) % (16 if index < 300 else 128) == 0):
            tries = (self._fresh(self._largest_size(), full=True) for _ in range(10))
        elif (focus := self._rarest_feature()) and (not self._kinds[focus] or index % 8 == 0):
            sizes = (max(self._size(), min(2 + n // 8, SMALL)) for n in range(40 if early else 3))
            tries = (self._fresh(size, focus=focus) for size in sizes)
            # Count it now, or a feature that cannot be made would be chosen for ever.
            self._kinds[focus] += 1
        else:
            return None
        return next(filter(None, tries), None)

    def _random_candidate(self, misses: int) -> Candidate | None:
        draw = self._random.random()
        if draw < 0.08:
            return self._neighbour()
        if draw < 0.2:
            return None if misses else self._with_close_breakpoints()
        size = self._size() + misses // 20
        make = self._mutant if draw < 0.5 else lambda: self._fresh(size)
        # Choosing by novelty favours large and odd instances, so only half are chosen that way.
        weighed = self._effort if self._random.random() < 0.5 else 1
        return max(filter(None, (make() for _ in range(weighed))), key=self._novelty, default=None)

    def _record(self, candidate: Candidate) -> FuzzCase:
        novel = any(trait not in self._corpus for trait in candidate.traits)
        self._keys.add(candidate.key)
        self._last = case = candidate.case._replace(novel=novel)
        self._kinds.update(case.kinds)
        self._seen.update(candidate.traits)
        for trait in candidate.traits:
            if trait not in self._corpus:
                self._traits.append(trait)
            if case.size <= self._corpus.get(trait, case).size:
                self._corpus[trait] = case
        return case

    def _extra_small_cases(self) -> Iterator[FuzzCase]:
        """Two more small instances, for a target that is cheap to call.

        A rare pattern of ties or constraints needs many tries, and small instances cost little.
        """
        if self._effort == 1 and self._index > _SETTLED and self._domain.features & _INTRICATE:
            for _ in range(2):
                if found := self._fresh(self._random.randint(4, 7)):
                    yield self._record(found)

    def __iter__(self) -> Iterator[FuzzCase]:
        """The sequence ends only when no new instance can be found."""
        while True:
            tries = map(self._random_candidate, range(_DRY_SPELL))
            if found := self._scheduled() or next(filter(None, tries), None):
                self._index += 1
                yield self._record(found)
                yield from self._extra_small_cases()
            elif self._scope.varied_names and not self._names_count:
                self._names_count = True
            else:
                return

    def check_features(self) -> None:
        """Refuse a feature that was asked for, but that no instance in scope has."""
        domain = self._domain
        for feature in sorted(domain.asked & domain.features):
            sizes = (2 + attempt % 6 for attempt in range(_DRY_SPELL))
            if not any(self._fresh(size, focus=feature) for size in sizes):
                raise InputError(texts.NONE_POSSIBLE(features=sorted({feature, *domain.forced})))

    def reach(self) -> dict[str, int]:
        """For each size that the user stated, the largest that the features leave room for."""
        if not self._scope.stated:
            return {}
        domain = self._domain.within(self._domain.features - (CONSTRAINED - {"bundles"}))
        forms = [self._generate(domain, self._scope.owed, full=True)[0] for _ in range(8)]
        keys = {"agents": "preferences", "objects": "objects"}
        return {
            side: min(len(form[keys[side]]) for form in forms)
            for side in sorted(self._scope.stated)
        }
