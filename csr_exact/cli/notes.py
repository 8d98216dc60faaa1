"""The advice that the commands which run the rule print above their verdict."""

import argparse

from checkers import Verdict
from csr_exact.api.advice import advice
from csr_exact.certificates import record_of
from csr_exact.cli import common
from csr_exact.views.naming import subject

MOST_FOR_JSON = 250  # agents; past this, a script does not wait for searches that it may not read


def advice_notes(args: argparse.Namespace, verdict: Verdict) -> tuple[str, ...]:
    if args.json and not args.html and len(subject(record_of(verdict)).agents) > MOST_FOR_JSON:
        return ()
    with common.progress_bar("comparing"):
        return tuple(advice(verdict, budget=args.budget))
