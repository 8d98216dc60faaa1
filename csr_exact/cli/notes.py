"""The advice that the commands which run the rule print above their verdict."""

from checkers import Verdict
from csr_exact.api.advice import advice
from csr_exact.cli import common
from csr_exact.cli.console import Console


def advice_notes(console: Console, verdict: Verdict) -> tuple[str, ...]:
    # A script does not wait for searches whose results it may never read.
    is_for_script = console.as_json and not console.args.html
    # In a large later round, they would take many times as long as the round itself.
    is_later_round = any(fact.name == "seats-kept" for fact in verdict.facts)
    with common.progress_bar("comparing"):
        return tuple(advice(verdict, budget=console.budget, quick=is_for_script or is_later_round))
