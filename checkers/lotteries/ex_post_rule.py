"""The proof that an allocation is the rule's outcome on whole assignments.

With `ex_post`, the feasible allocations are the lotteries over feasible whole assignments. All of
them meet the rows and the certificate's cuts. The steps show that the allocation is the leximin
maximum under those, and the plan shows that it is itself such a lottery.

Without `ex_post` there can be no cuts. The allocation is then the rule's outcome in both senses.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from checkers.core import shapes
from checkers.core.errors import require
from checkers.lotteries.lottery import SUBJECT_KEYS, feasibility_fact, lottery_record
from checkers.lotteries.plan import PLAN_KEYS, plan_record
from checkers.model.facts import Record
from checkers.model.instance import EXTENSIONS, Instance

UNDERSTOOD = EXTENSIONS


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    shapes.record(body, "certificate", ("allocation", "steps"), (*SUBJECT_KEYS, *PLAN_KEYS))
    record, _, spread = plan_record(instance, body)
    require(instance.ex_post or not spread.misses, "an outcome may break a constraint")
    record = lottery_record(record, [], feasibility_fact(instance, spread))
    facts = (replace(fact, implied=fact.name != "serial-rule") for fact in record.facts)
    return replace(record, facts=tuple(sorted(facts, key=lambda fact: fact.implied)))
