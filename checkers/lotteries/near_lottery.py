"""An allocation that is near the rule (`near_rule.py`), with a plan that breaks nothing."""

from collections.abc import Mapping
from typing import Any

from checkers.core import shapes
from checkers.lotteries.lottery import feasibility_fact, lottery_record
from checkers.lotteries.plan import PLAN_KEYS, plan_record
from checkers.model.facts import Record
from checkers.model.instance import EXTENSIONS, Instance

UNDERSTOOD = EXTENSIONS


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    shapes.record(body, "certificate", ("allocation", "ideal"), ("weights", *PLAN_KEYS))
    record, _, spread = plan_record(instance, body)
    return lottery_record(record, [], feasibility_fact(instance, spread))
