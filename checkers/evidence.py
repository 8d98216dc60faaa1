"""What a checker hands on to the reports, beside its facts. All of it has been checked.

This file holds types alone, and no checker needs it in order to run.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from checkers.audits.tolerance import Box
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.integer.tally import MissSummary
from checkers.lotteries.chain import History
from checkers.lotteries.counts import CountLottery
from checkers.lotteries.later_round import LaterRound
from checkers.lotteries.lottery import Outcome
from checkers.model.allocation import Allocation
from checkers.model.feasibility import Violation
from checkers.model.instance import Instance
from checkers.model.rows import Row
from checkers.properties.agent_types import Types
from checkers.properties.conditions import Condition
from checkers.properties.hypotheses import Stated
from checkers.rule.dominance import Gain
from checkers.rule.prices import Multipliers
from checkers.rule.serial_rule import Steps
from checkers.theorems.counterexample import Misreport, Renamed
from checkers.theorems.impossibility import Proof
from checkers.theorems.possibility import Example
from checkers.theorems.question import Asked
from checkers.theorems.rival import Rival


class Evidence(TypedDict, total=False):
    """`Record.evidence`. Which keys it has depends on the kind of certificate."""

    # The rule
    steps: Steps  # they prove the allocation under `Record.allocations[RULE]`
    ends: Mapping[Number, Allocation]  # in a sweep, the outcome where each piece begins

    # An infeasible instance
    rows: list[Row]  # the rows that the contradiction uses
    moves: dict[int, Number]  # by row, how far a smallest relaxation moves its bound

    # A lottery or a plan
    spread: MissSummary  # what its outcomes can break
    construction: str | None
    outcomes: list[Outcome]  # if they are listed in full
    counted: CountLottery  # if they are listed by their counts

    # A draw
    assignment: Assignment
    broken: Mapping[str, Number]  # by row's label, how far this assignment misses it
    waiting: Mapping[str, list[str]]  # by object, the agents in order
    history: History  # what the next round needs of this draw and those before it

    # A later round
    round: LaterRound

    # An audit
    types: Types
    tolerance: Number
    box: Box  # the allocations within the tolerance
    hidden: list[int]  # the agents whose whole chance the tolerance could hide
    required: tuple[str, ...]  # what the author of the audit asked, if it says
    due: Allocation  # the rule's outcome, where the allocation differs from it
    gap: Number  # the largest difference between the submitted and the nearby allocation
    violations: list[Violation]
    prices: Sequence[Multipliers]  # they prove efficiency
    better: Allocation  # it dominates the allocation
    gains: list[Gain]
    stated: Mapping[str, Stated]  # by label, the user's own hypotheses
    unmet: dict[str, Condition | None]  # by property, the first condition that fails

    # A counterexample
    misreport: Misreport
    renamed: Renamed
    related: list[tuple[Instance, Allocation]]
    breach: Condition  # what the related outcomes break

    # A theorem
    asked: Asked
    proof: Proof
    example: Example
    rival: Rival
    rival_outcomes: int  # how many of the rival's outcomes are proved to be forced
    difference: Mapping[str, Any]  # where the example differs from the rival
