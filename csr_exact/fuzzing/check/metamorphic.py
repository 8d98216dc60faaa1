"""Metamorphic tests: call the target again on a variation of the instance, and compare.

The variations are the same instance, renamings and misreports. They follow from the instance alone,
so a replay makes the same ones. Shares count as equal if the tolerance can explain the difference.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, groupby, islice
from random import Random

from checkers import Instance, read_instance
from checkers.core.errors import LimitError, quote
from checkers.core.rationals import Number, brief
from checkers.linear.cases import Linear
from checkers.model.allocation import agent_shares
from checkers.properties import axioms
from checkers.properties.conditions import Point, cells_of_each, first_unmet, top_sets
from checkers.properties.hypotheses import Hypothesis
from checkers.properties.joint import liars
from checkers.properties.renaming import Profile, Symmetries
from csr_exact.certificates import Json
from csr_exact.fuzzing.check.allocations import audit_answer
from csr_exact.fuzzing.check.lies import AllowedReports, Lies, Ties
from csr_exact.fuzzing.check.relevance import tested
from csr_exact.fuzzing.run.calls import AllocationAnswer, FailureFound, Skipped, TargetCalls
from csr_exact.generators.breaches import breach_lines
from csr_exact.generators.own_axioms import OwnAxiom
from csr_exact.generators.shrinking import entries_of
from csr_exact.messages import fuzzing as texts
from csr_exact.properties import PROPERTIES
from csr_exact.rankings import ties_of
from csr_exact.wording import listing

DETERMINISTIC = "deterministic"
RENAMINGS = ("anonymous", "neutral")
METAMORPHIC = (DETERMINISTIC, *RENAMINGS, *axioms.INCENTIVES, *axioms.JOINT)
OWN_CELLS = 150  # a user's axiom is not stated on a larger instance
# How many variations of an instance to try: in the search, and when shrinking or replaying.
USUAL_TRIES = 12
THOROUGH_TRIES = 150


def _is_met(statement: Linear, point: Point, margin: Number) -> bool:
    excess = sum(c * point.get(variable, 0) for variable, c in statement.terms.items())
    margin *= len(statement.terms)
    if statement.relation == "<":
        return excess < -margin
    return excess <= margin if statement.relation == "<=" else -margin <= excess <= margin


def _shares_text(shares: Iterable[Number]) -> str:
    return ", ".join(map(brief, shares))


def _ranking_text(ties: Ties) -> str:
    return " > ".join(" = ".join(map(quote, tie)) for tie in ties) or "nothing"


class Variations:
    def __init__(
        self, calls: TargetCalls, first: AllocationAnswer, reports: AllowedReports, tries: int
    ) -> None:
        self._calls = calls
        self._first = first
        self._tries = tries
        self._form = calls.form
        self._instance = calls.instance
        outside = calls.instance.outside
        objects = [name for item, name in enumerate(calls.instance.objects) if item != outside]
        self._names = list(calls.instance.agents), objects
        self._lies = Lies(calls, reports, tries)
        self._answers: dict[Profile, AllocationAnswer | None] = {self._lies.truth: first}

    def _random(self) -> Random:
        return Random(self._instance.sha256)

    def _ask(self, form: Json) -> tuple[Instance, AllocationAnswer] | None:
        instance = read_instance(self._calls.convention.judged(form))
        try:
            chances = self._calls.allocation(form, instance)
        except Skipped:
            return None
        except FailureFound as finding:
            finding.lines.append(texts.ON_SECOND())
            finding.related = form
            raise
        return chances and (instance, chances)

    def _finding(self, name: str, lines: list[str], related: Json | None) -> FailureFound:
        certificate = audit_answer(self._calls, self._first, ["feasible"]).certificate
        return FailureFound(name, lines, certificate["allocation"], certificate, related)

    def repeat(self) -> None:
        instance = self._instance
        first = self._first
        for _ in range(max(2, self._tries // 6)):
            if not (again := self._ask(self._form)):
                raise self._finding(DETERMINISTIC, [texts.NONE_AGAIN()], None)
            for agent in range(len(instance.agents)):
                before, after = (c.allocation.probabilities(agent) for c in (first, again[1]))
                for item in sorted({*before, *after}):
                    old = before.get(item, Fraction(0))
                    new = after.get(item, Fraction(0))
                    if abs(old - new) > first.tolerance + again[1].tolerance:
                        names = {"agent": instance.agents[agent], "object": instance.objects[item]}
                        line = texts.OTHER_AGAIN(**names, old=old, new=new)
                        raise self._finding(DETERMINISTIC, [line], None)
        self._calls.kinds.add(tested(DETERMINISTIC))

    def _orders(self, count: int) -> Iterator[list[int]]:
        """Permutations other than the identity: two random ones, and then swaps."""
        random = self._random()
        identity = list(range(count))
        shuffled = (random.sample(identity, count) for _ in range(2 if count > 2 else 0))
        yield from (order for order in shuffled if order != identity)
        pairs = list(combinations(identity, 2))
        for i, j in random.sample(pairs, min(len(pairs), 4 * self._tries)):
            swapped = list(identity)
            swapped[i], swapped[j] = swapped[j], swapped[i]
            yield swapped

    def _renamings(self, name: str) -> Iterator[tuple[list[int], list[int]]]:
        """Permutations of the agents and of the objects that leave the setting as it is."""
        agents, objects = (list(range(len(names))) for names in self._names)
        if name == "anonymous":
            renamings = ((order, objects) for order in self._orders(len(agents)))
        else:
            renamings = ((agents, order) for order in self._orders(len(objects)))
        symmetries = Symmetries(self._instance)
        return (renaming for renaming in renamings if symmetries.keep(*renaming))

    def _renamed_form(self, agents: dict[str, str], objects: dict[str, str]) -> Json:
        lists = self._form["preferences"]
        moved = {
            new: entries_of([[objects.get(o, o) for o in tie] for tie in ties_of(lists[old])])
            for old, new in agents.items()
        }
        return {**self._form, "preferences": {agent: moved[agent] for agent in lists}}

    def rename(self, name: str) -> None:
        """Test anonymity or neutrality. Shares are compared, so the split of a tie is free."""
        instance = self._instance
        for renaming in islice(self._renamings(name), self._tries // 3):
            agents, objects = (
                {old: names[image] for old, image in zip(names, order, strict=True)}
                for names, order in zip(self._names, renaming, strict=True)
            )
            if not (renamed := self._ask(form := self._renamed_form(agents, objects))):
                continue
            self._calls.kinds.add(tested(name))
            margin = len(instance.objects) * (self._first.tolerance + renamed[1].tolerance)
            for agent, image in enumerate(renaming[0]):
                before = agent_shares(instance, self._first.allocation, agent)
                after = agent_shares(renamed[0], renamed[1].allocation, image)
                if any(abs(old - now) > margin for old, now in zip(before, after, strict=True)):
                    side, new = ("agents", agents) if name == "anonymous" else ("objects", objects)
                    said = listing([f"{quote(a)} to {quote(b)}" for a, b in new.items() if a != b])
                    lines: list[str] = [
                        texts.HAS_SHARES(agent=instance.agents[agent], shares=_shares_text(before)),
                        texts.RENAMES(side=side, changes=said),
                        texts.THERE_HAS(agent=instance.agents[image], shares=_shares_text(after)),
                    ]
                    raise self._finding(name, lines, form)

    def _answer(self, profile: Profile) -> AllocationAnswer | None:
        if profile not in self._answers:
            found = self._ask(self._lies.form(profile))
            self._answers[profile] = found and found[1]
        return self._answers[profile]

    def misreport(self, names: list[str]) -> None:
        instance = self._instance
        first = self._first
        lies = self._lies
        for agent, other in lies.by_one():
            if not (lied := self._answer(other)):
                continue
            truth, told = (tuple(i.classes(agent)) for i in (instance, lies.at(other)))
            point, scale = axioms.two_lotteries(first.allocation, agent, lied.allocation)
            margin = max(first.tolerance, lied.tolerance) * scale
            for name in names:
                for condition in axioms.INCENTIVES[name](truth, told):
                    self._calls.kinds.add(tested(name))
                    if not any(
                        all(_is_met(statement, point, margin) for statement in alternative)
                        for alternative in condition.alternatives
                    ):
                        lines = self._gain(name, agent, lies.ties(other, agent), lied)
                        raise self._finding(name, lines, lies.form(other))

    def _test(self, name: str, hypotheses: Iterable[Hypothesis]) -> None:
        """Fail if a condition is broken whatever the rounding. Only so many calls are made."""
        most = len(self._answers) + 3 * self._tries
        for profiles, group in groupby(hypotheses, key=lambda each: each.profiles):
            if len(self._answers.keys() | profiles) > most:
                continue
            if len(answers := [*filter(None, map(self._answer, profiles))]) < len(profiles):
                continue
            self._calls.kinds.add(tested(name))
            point, scale = cells_of_each([answer.allocation for answer in answers])
            radius = max(answer.tolerance for answer in answers) * scale
            if broken := first_unmet((each.condition for each in group), point, scale, radius):
                forms = [self._lies.form(profile) for profile in profiles[1:]]
                lines = self._changes(profiles) + breach_lines(self._instance, broken, point, scale)
                if name in axioms.AXIOMS:
                    lines.append(texts.THE_AXIOM(meaning=PROPERTIES[name].meaning))
                raise self._finding(name, lines, forms[0] if forms else None)

    def _changes(self, profiles: Sequence[Profile]) -> list[str]:
        return [
            texts.REPORTS_IN(
                number=count,
                agent=self._instance.agents[agent],
                ranking=_ranking_text(self._lies.ties(profile, agent)),
            )
            for count, profile in enumerate(profiles[1:], 2)
            for agent in liars(profiles[0], profile)
        ]

    def jointly(self, name: str) -> None:
        lies = self._lies
        agents = range(len(self._instance.agents))
        others = [other for _, other in lies.by_one()]
        others += lies.by_groups(lies.truth) if name == axioms.BY_GROUPS else ()
        for other in others:
            pair = (
                tuple(tuple(lies.at(p).classes(i)) for i in agents) for p in (lies.truth, other)
            )
            self._test(
                name, (Hypothesis((lies.truth, other), c) for c in axioms.JOINT[name](*pair))
            )

    def by_own_axiom(self, axiom: OwnAxiom) -> None:
        if len(self._instance.agents) * len(self._instance.objects) <= OWN_CELLS:
            with suppress(LimitError):
                self._test(axiom.label, axiom.at(self._lies, self._lies.truth))

    def _gain(self, name: str, agent: int, lie: Ties, lied: AllocationAnswer) -> list[str]:
        instance = self._instance
        tops = list(top_sets(self._instance.classes(agent)))
        before, after = (
            [sum((held.get(o, 0) for o in top), Fraction(0)) for top in tops]
            for held in (c.allocation.probabilities(agent) for c in (self._first, lied))
        )
        return [
            texts.HAS_SHARES(agent=instance.agents[agent], shares=_shares_text(before)),
            texts.MISREPORTS(ranking=_ranking_text(lie)),
            texts.TRUE_SHARES(shares=_shares_text(after)),
            texts.THE_AXIOM(meaning=PROPERTIES[name].meaning),
        ]


def judge_metamorphic(
    calls: TargetCalls,
    first: AllocationAnswer,
    reports: AllowedReports,
    own: Sequence[OwnAxiom] = (),
    *,
    thorough: bool,
) -> None:
    variations = Variations(calls, first, reports, THOROUGH_TRIES if thorough else USUAL_TRIES)
    if DETERMINISTIC in calls.require:
        variations.repeat()
    for name in (name for name in calls.require if name in RENAMINGS):
        variations.rename(name)
    if incentives := [name for name in calls.require if name in axioms.INCENTIVES]:
        variations.misreport(incentives)
    for name in (name for name in calls.require if name in axioms.JOINT):
        variations.jointly(name)
    for axiom in (axiom for axiom in own if axiom.label in calls.require):
        variations.by_own_axiom(axiom)
