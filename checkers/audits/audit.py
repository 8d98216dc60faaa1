"""An audit certificate: a verdict on each property of a submitted allocation, with its evidence.

With no tolerance, the verdicts are about the submitted numbers. Under one, "holds" is about the
certificate's one exact allocation, which is that close, and "fails" is about all that are.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from checkers.audits import published, tolerance
from checkers.audits.conditions import stated_verdict, waste_verdict
from checkers.audits.fairness import FAIRNESS, Fairness, PropertyVerdict
from checkers.audits.maximin import MAXIMIN, judge_maximin
from checkers.audits.objectives import read_scores
from checkers.audits.optima import RANK_SUM, TOTAL_SCORE, check_sum
from checkers.audits.stability import STABILITY, stability_verdict
from checkers.audits.summary import with_summaries
from checkers.audits.tolerance import Box
from checkers.core import shapes
from checkers.core.errors import FalseClaimError, InputError, plural, require
from checkers.core.jsonfile import digest
from checkers.core.rationals import Number, brief, decimal_text, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation, share_units
from checkers.model.facts import NEARBY, RULE, SUBMITTED, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import EXTENSIONS, Instance
from checkers.properties.agent_types import Types
from checkers.properties.axioms import BY_TYPE, WASTE
from checkers.properties.envy import is_weighted
from checkers.properties.hypotheses import read_hypotheses
from checkers.rule import dominance, serial_rule
from checkers.rule.infeasibility import read_nonnegative
from checkers.rule.prices import Multipliers, read_multipliers
from checkers.rule.redundancy import read_set_aside

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = EXTENSIONS | {"priorities"}
WHOLE = ("implementable", "ex-post-efficient")
# With "ex_post", these too are about lotteries over whole assignments.
ON_HULL = ("feasible", "efficient", "serial-rule")
PROMISES = (RANK_SUM, TOTAL_SCORE, MAXIMIN)  # what other solvers say of their results
PROPERTIES = (
    *("feasible", "efficient", *WASTE, *FAIRNESS),
    *("serial-rule", "extended-ps", *WHOLE, *STABILITY, *PROMISES),
)
Json = Mapping[str, Any]


def violations_verdict(instance: Instance, box: Box) -> list[dict[str, str]]:
    found = tolerance.notable_violations(instance, box)
    return [{"constraint": v.constraint, "amount": number_text(v.amount)} for v in found]


def first_difference(instance: Instance, box: Box, outcome: Allocation, agent: int) -> Json | None:
    """The agent's first share that is further from the rule's than the tolerance can explain."""
    given, due = (share_units(instance, x, agent) for x in (box.centre, outcome))
    error = 0
    for count, tie in enumerate(instance.classes(agent)):
        if box.radius:
            error += sum(box.reach(agent, item) for item in tie)
        gap = given[count] * outcome.scale - due[count] * box.centre.scale
        if abs(gap) > error * outcome.scale:
            return {
                "agent": instance.agents[agent],
                "classes": count + 1,
                "share": number_text(Fraction(given[count], box.centre.scale)),
                "expected": number_text(Fraction(due[count], outcome.scale)),
            }
    return None


def _decimal(value: Number) -> str:
    """The number as a short decimal if that is exact, and otherwise as a fraction."""
    short = decimal_text(value)
    return short if Fraction(short) == value else brief(value)


def _is_by_rows(name: str, verdict: Json) -> bool:
    """Whether the verdict is that the rows are broken, which needs no "ex_post" to show."""
    return name == "feasible" and not verdict["holds"] and "violations" in verdict


def _follows_from_infeasible(verdict: Json, feasible: object) -> bool:
    """Whether the verdict is a bare "fails", which an infeasible allocation may have."""
    return feasible is False and verdict == {"holds": False}


class Audited:
    """The allocations and types that an audit certificate's verdicts are about."""

    def __init__(self, instance: Instance, body: Json) -> None:
        self.subject = instance
        self.tolerance = read_number(body["tolerance"], "tolerance")
        require(self.tolerance >= 0, "the tolerance is negative")
        require(self.tolerance < 1, "a tolerance of 1 or more would let anything pass")
        self.given = read_allocation(instance, {"allocation": body["allocation"]})
        self.one_list = shapes.flag(body.get("one_list", False), "one_list")
        if self.one_list:
            require(instance.on_average and "lottery" not in body, "it is not judged as one list")
            instance = published.for_one_list(instance, self.given)
        self.instance = instance
        rest = shapes.lookup_all(instance.agent_index, body.get("rest", []), "rest", "agent")
        self.box = published.box_of(instance, self.given, self.tolerance, rest)
        self.exact = self.given
        self.gap = Fraction(0)
        if "exact" in body:
            self.exact = self._allocation(body["exact"], "exact")
            self.gap = tolerance.largest_gap(instance, self.given, self.exact, self.box.wider)
            require(self.gap <= self.tolerance, "the exact allocation is not within the tolerance")
        self.hidden = published.hidden_by_tolerance(instance, self.box, self.exact)
        self.literal = body["implied"] is None
        set_aside = [] if self.literal else read_set_aside(instance, body["implied"])
        self.types = Types(instance, set_aside)
        require(body["types"] == self.types.names, "the types are not the instance's")
        self.stated = read_hypotheses(instance, body.get("hypotheses", {}))
        self.scores = read_scores(instance, body["scores"]) if "scores" in body else None
        # These grow as verdicts are checked, and only by what has been checked.
        self.allocations = {SUBMITTED: self.given, NEARBY: self.exact}
        self.evidence: Evidence = {
            "types": self.types,
            "tolerance": self.tolerance,
            "stated": self.stated,
            "unmet": {},
            "box": self.box,
            "hidden": self.hidden,
        }

    def _allocation(self, data: object, place: str) -> Allocation:
        return read_allocation(
            self.instance, shapes.record(data, place, ["allocation"], ["weights"])
        )

    def check_feasible(self, holds: bool, verdict: Json) -> PropertyVerdict:
        if holds:
            shapes.record(verdict, "feasible", ["holds"])
            check_feasible(self.instance, self.exact)
            return PropertyVerdict(True)
        shapes.record(verdict, "feasible", ("holds", "violations", "multipliers"))
        violations = violations_verdict(self.instance, self.box)
        require(verdict["violations"] == violations, "the violations are not the allocation's")
        multipliers = read_nonnegative(self.instance, verdict["multipliers"], "multipliers")
        refuted = tolerance.excludes_feasible(self.instance, self.box, multipliers)
        require(refuted, "the allocation is not shown to be infeasible")
        self.evidence["violations"] = tolerance.notable_violations(self.instance, self.box)
        named = {self.instance.rows[row].label: number_text(y) for row, y in multipliers.items()}
        return PropertyVerdict(False, {"violations": violations, "multipliers": named})

    def check_efficient(self, holds: bool, verdict: Json) -> PropertyVerdict:
        instance = self.instance
        slacks = check_feasible(instance, self.exact)
        if holds:
            shapes.record(verdict, "efficient", ("holds", "prices"))
            steps = shapes.sequence(verdict["prices"], "prices")
            prices = [read_multipliers(instance, step, "prices") for step in steps]
            dominance.check_efficient(instance, self.exact, slacks, prices)
            self.evidence["prices"] = prices
            return PropertyVerdict(True)
        weighted = bool(self.tolerance and instance.permitted)
        optional = ["needed"] if weighted else []
        shapes.record(verdict, "efficient", ("holds", "dominated_by"), optional)
        better = self._allocation(verdict["dominated_by"], "dominated_by")
        gains = dominance.gains(instance, self.exact, better)
        if self.tolerance:
            tolerance.check_improves_box(instance, self.box, self.exact, better)
        if weighted:
            proofs = self._needed(verdict.get("needed", {}))
            if not tolerance.keeps_weights(instance, self.box, self.exact, better, proofs):
                require("needed" not in verdict, "an assignment is not shown to be needed")
                return PropertyVerdict(
                    None, only="one allocation within the tolerance is dominated"
                )
        self.evidence |= {"better": better, "gains": gains}
        return PropertyVerdict(False)

    def _needed(self, data: object) -> dict[int, Multipliers]:
        instance = self.instance
        proofs = shapes.mapping(data, "needed")
        items = {str(n + 1): len(instance.objects) + n for n in range(len(instance.permitted))}
        return {
            shapes.lookup(items, key, "needed", "assignment"): read_nonnegative(
                instance, proof, "needed"
            )
            for key, proof in proofs.items()
        }

    def check_serial_rule(self, holds: bool, verdict: Json, feasible: object) -> PropertyVerdict:
        instance = self.instance
        if _follows_from_infeasible(verdict, feasible):
            return PropertyVerdict(False)
        if holds:
            shapes.record(verdict, "serial-rule", ("holds", "steps"))
            steps = serial_rule.read_steps(instance, verdict["steps"])
            serial_rule.check_steps(instance, self.exact, steps)
            self.allocations[RULE] = self.exact
            self.evidence["steps"] = steps
            return PropertyVerdict(True)
        fields = ("holds", "difference", "allocation", "steps")
        rule = serial_rule.outcome_record(
            instance, shapes.record(verdict, "serial-rule", fields, ["weights"])
        )
        outcome = rule.allocations[RULE]
        agents = range(len(instance.agents))
        found = (first_difference(instance, self.box, outcome, agent) for agent in agents)
        first = next(filter(None, found), None)
        require(first and first == verdict["difference"], "that is not the first differing share")
        self.allocations[RULE] = outcome
        self.evidence["steps"] = rule.evidence["steps"]
        self.evidence["due"] = outcome
        return PropertyVerdict(False, {"difference": first})

    def check_whole(self, name: str, verdict: Json) -> PropertyVerdict:
        # Loaded only here, since no other audit needs these files.
        from checkers.audits import ex_post

        if name == "serial-rule" and not verdict["holds"] and "outcome" in verdict:
            return self._check_far_from_rule(verdict)
        require(verdict["holds"] or not self.tolerance, "it is refuted for one allocation only")
        fact = ex_post.check(self.instance, self.exact, name, verdict)
        return PropertyVerdict(
            fact.holds, {} if fact.holds else {**fact.witness, "reason": fact.statement}
        )

    def _check_far_from_rule(self, verdict: Json) -> PropertyVerdict:
        """Some share is further from the rule's, on whole assignments, than the tolerance."""
        from checkers.lotteries import ex_post_rule

        shapes.record(verdict, "serial-rule", ("holds", "outcome"))
        outcome = ex_post_rule.proved(self.instance, verdict["outcome"]).allocations[SUBMITTED]
        for agent in range(len(self.instance.agents)):
            if difference := first_difference(self.instance, self.box, outcome, agent):
                self.evidence["due"] = outcome
                return PropertyVerdict(False, {"difference": difference})
        raise FalseClaimError("its shares are within the tolerance of the rule's")

    def check_lottery(self, data: object) -> tuple[Fact, ...]:
        """The facts of a submitted lottery, whose marginals are the allocation."""
        from checkers.audits import ex_post

        marginals, facts = ex_post.submitted_lottery(self.instance, data)
        same = not tolerance.largest_gap(self.instance, marginals, self.given)
        require(same, "the lottery does not give the allocation")
        return facts

    def _check_stability(self, name: str, verdict: Json, feasible: bool | None) -> PropertyVerdict:
        if _follows_from_infeasible(verdict, feasible):
            return PropertyVerdict(False)
        if verdict == {"holds": None}:
            return PropertyVerdict(None)
        check_feasible(self.instance, self.given)
        found = stability_verdict(self.subject, self.given, name)
        if found["holds"] is None and isinstance(verdict.get("because"), str):
            verdict = {**verdict, "because": found["because"]}  # any open tie will do
        require(verdict == found, "the list gives another verdict or witness")
        return PropertyVerdict(found["holds"], {k: v for k, v in found.items() if k != "holds"})

    def _check_promise(self, name: str, verdict: Json, feasible: bool | None) -> PropertyVerdict:
        if verdict == {"holds": feasible} and not feasible:
            return PropertyVerdict(feasible, {"gap": None})
        require(feasible, "the allocation is not shown to be feasible")
        if name == MAXIMIN:
            shapes.record(verdict, name, ("holds", "gap", "whole", "outcome"))
            require(not self.one_list, "it is about chances, and not one list")
            found = judge_maximin(self.instance, self.box, verdict)
        else:
            found = check_sum(name, verdict, (self.instance, self.box, self.exact), self.scores)
        is_same = verdict["holds"] is found.holds and verdict["gap"] == found.witness["gap"]
        require(is_same, "the proof gives another verdict or gap")
        return found

    def _scores_digest(self) -> str:
        instance = self.instance
        named = {
            name: {
                instance.objects[item]: number_text(score) for item, score in row.items() if score
            }
            for name, row in zip(instance.agents, self.scores or (), strict=False)
        }
        return digest(named)

    def _check_conditions(self, name: str, holds: bool, efficient: bool | None) -> PropertyVerdict:
        if name == "unanimous" and efficient and holds:
            return PropertyVerdict(True)  # or else the first choices would dominate it
        if name in WASTE:
            check_feasible(self.instance, self.exact)
            found, broken = waste_verdict(name, self.instance, self.box, self.exact)
        else:
            found, broken = stated_verdict(self.stated[name], self.box, self.exact)
        require(found == holds, "the allocation gives another verdict")
        self.evidence["unmet"][name] = broken
        return PropertyVerdict(holds, broken.about if broken else {})

    def _judge(
        self, name: str, verdict: Json, earlier: Mapping[str, bool | None]
    ) -> PropertyVerdict:
        holds = verdict.get("holds", 0)
        if name in STABILITY:
            return self._check_stability(name, verdict, earlier["feasible"])
        if name in PROMISES:
            return self._check_promise(name, verdict, earlier["feasible"])
        if name == "serial-rule" and holds:
            self.instance.refuse(["priorities"], "the rule")
        if name == "serial-rule" and self.one_list and holds is not None:
            is_settled = _follows_from_infeasible(verdict, earlier["feasible"])
            require(is_settled, "one list cannot be compared with the rule's chances")
        if holds is None:
            shapes.record(verdict, name, ["holds"])
            return PropertyVerdict(None)
        if not isinstance(holds, bool):
            raise InputError(f'{name}: "holds" must be true, false or null')
        if name in WASTE or name in self.stated:
            shapes.record(verdict, name, ["holds"])
            return self._check_conditions(name, holds, earlier.get("efficient"))
        return self._judge_decided(name, holds, verdict, earlier)

    def _judge_decided(
        self, name: str, holds: bool, verdict: Json, earlier: Mapping[str, bool | None]
    ) -> PropertyVerdict:
        feasible = earlier.get("feasible")
        if name in (*WHOLE, "serial-rule") and _follows_from_infeasible(verdict, feasible):
            return PropertyVerdict(False)
        if name in WHOLE or (
            self.instance.ex_post and name in ON_HULL and not _is_by_rows(name, verdict)
        ):
            return self.check_whole(name, verdict)
        if name == "feasible":
            return self.check_feasible(holds, verdict)
        if name == "efficient":
            return self.check_efficient(holds, verdict)
        if name == "serial-rule":
            return self.check_serial_rule(holds, verdict, feasible)
        if name == "extended-ps":
            # The two rules coincide without constraints (the paper's section 4.1).
            same = verdict == {"holds": earlier.get("serial-rule")}
            require(self.instance.unconstrained and same, "it does not follow from serial-rule")
            return PropertyVerdict(holds)
        return Fairness(self.instance, self.box, self.exact, self.types).check(name, verdict)

    def _relative_to_types(self, name: str) -> str:
        count = len(self.types.members)
        words = f"relative to {plural(count, 'type')}"
        if self.literal:
            words += " by Definition 2 to the letter"
        if is_weighted(self.instance, name):
            words += " and to the agents' tiers, speeds and demands"
        if count == len(self.instance.agents):
            words += "; each type has one agent, so nobody was compared"
        return words

    def _fact(self, name: str, judged: PropertyVerdict) -> Fact:
        words = {True: "holds", False: "fails", None: "not decided"}
        statement = f"{name} {words[judged.holds]}"
        scope: dict[str, Any] = {"tolerance": number_text(self.tolerance)}
        if stated := self.stated.get(name):
            statement = f"the conjunction of {stated.words} {words[judged.holds]}"
            scope["hypotheses"] = {name: stated.sha256}
        if self.instance.ex_post and name in ON_HULL:
            statement += " on whole assignments"
            scope["ex_post"] = True
        if judged.only:
            statement += f" (only this is shown: {judged.only})"
            scope["only"] = judged.only
        elif self.tolerance and judged.holds is not None:
            statement += "" if judged.holds else " for every allocation"
            statement += f" within {_decimal(self.tolerance)}"
        if name in BY_TYPE:
            statement += f", {self._relative_to_types(name)}"
            scope |= {"types": len(self.types.members), "rows_set_aside": len(self.types.set_aside)}
        if self.one_list and name in ("feasible", "efficient"):
            statement += ", as one list, which no bound on average can judge"
            scope["one_list"] = True
        if self.hidden and name == "feasible":
            agents = plural(len(self.hidden), "agent")
            statement += f" (the tolerance can hide the whole chance of {agents})"
            scope["hides"] = len(self.hidden)
        if name == TOTAL_SCORE:
            scope["scores"] = self._scores_digest()
            statement += f", for the scores in the file (digest {scope['scores'][:12]})"
        if name in PROMISES and judged.holds is False and judged.witness["gap"]:
            statement += f", by a gap of {_decimal(read_number(judged.witness['gap'], 'gap'))}"
        about = NEARBY if self.tolerance and judged.holds else SUBMITTED
        return Fact(name, judged.holds, about, statement, scope, judged.witness)

    def _reservations(self, facts: list[Fact]) -> list[str]:
        """All that the properties which hold are relative to."""
        held = {fact.name for fact in facts if fact.holds}
        found = []
        if self.tolerance:
            found.append(f"within {_decimal(self.tolerance)}")
        if self.hidden:
            found.append(f"this can hide the whole chance of {plural(len(self.hidden), 'agent')}")
        if self.instance.ex_post:
            found.append("on whole assignments")
        if self.one_list:
            found.append("bounds on average are not judged")
        if TOTAL_SCORE in held:
            found.append("for the scores in the file")
        if by_type := [name for name in BY_TYPE if name in held]:
            found.append(self._relative_to_types(by_type[0]))
        return found

    def record(self, data: object) -> Record:
        """Check each verdict in the certificate's "properties"."""
        properties = shapes.record(data, "properties", ["feasible", *self.stated], PROPERTIES)
        facts: list[Fact] = []
        for name in (name for name in (*PROPERTIES, *self.stated) if name in properties):
            verdict = shapes.mapping(properties[name], name)
            try:
                judged = self._judge(name, verdict, {fact.name: fact.holds for fact in facts})
            except FalseClaimError as error:
                raise FalseClaimError(f"{name}: {error}") from None
            facts.append(self._fact(name, judged))
        summarised = with_summaries(facts, self._reservations(facts))
        evidence: Evidence = {**self.evidence, "gap": self.gap}
        return Record(self.subject, summarised, self.allocations, evidence, "audit: ")


def proved(instance: Instance, body: Json) -> Record:
    fields = ("allocation", "tolerance", "implied", "types", "properties")
    optional = ("exact", "lottery", "hypotheses", "rest", "one_list", "required", "scores", "drawn")
    audited = Audited(instance, shapes.record(body, "certificate", fields, optional))
    record = audited.record(body["properties"])
    outcomes: tuple[Fact, ...] = ()
    if "lottery" in body:
        outcomes = audited.check_lottery(body["lottery"])
    if "drawn" in body:
        from checkers.audits.numbered import seated_fact

        require(outcomes, "a drawn number needs a list of outcomes")
        outcomes = (*outcomes, seated_fact(instance, body["lottery"], body["drawn"]))
    record = replace(record, facts=record.facts + outcomes)
    if "required" in body:
        # This says only what the author asked. A reader's own demands are `Requirements`.
        known = [*PROPERTIES, *audited.stated, "outcomes-feasible", "seated-as-drawn"]
        asked = shapes.sequence(body["required"], "required")
        require(asked, "nothing is required")
        record.evidence["required"] = tuple(shapes.choice(n, "required", known) for n in asked)
    return record
