"""Shende's Constrained Serial Rule in exact arithmetic, with a proof for every answer.

Start with `solve`, `audit` and `draw`. `load_instance` and `Builder` make instances, `verify`
checks certificates, `fuzz` tests other code, and `claim` and `exists` settle questions of theory.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from checkers._released import finder
from csr_exact._released import table

__version__ = "0.3.0"

if TYPE_CHECKING:
    from checkers import InputError as InputError
    from checkers import Instance as Instance
    from checkers import verify as verify
    from csr_exact.api.advice import advice as advice
    from csr_exact.api.auditing import audit as audit
    from csr_exact.api.claims import claim as claim
    from csr_exact.api.comparing import compare as compare
    from csr_exact.api.derivation import derive_again as derive_again
    from csr_exact.api.earlier_rounds import open_rounds as open_rounds
    from csr_exact.api.explaining import explain as explain
    from csr_exact.api.fuzzing import FuzzReport as FuzzReport
    from csr_exact.api.fuzzing import assert_conforms as assert_conforms
    from csr_exact.api.fuzzing import fuzz as fuzz
    from csr_exact.api.latecomers import read_latecomers as read_latecomers
    from csr_exact.api.lotteries import draw as draw
    from csr_exact.api.lotteries import lottery as lottery
    from csr_exact.api.lotteries import plan_draw as plan_draw
    from csr_exact.api.numbered import numbered_list as numbered_list
    from csr_exact.api.recipes import column_roles as column_roles
    from csr_exact.api.recipes import guess_recipe as guess_recipe
    from csr_exact.api.recipes import read_recipe as read_recipe
    from csr_exact.api.results import report as report
    from csr_exact.api.results import result_table as result_table
    from csr_exact.api.results import summary as summary
    from csr_exact.api.rounds import plan_redraw as plan_redraw
    from csr_exact.api.solving import printed_rule as printed_rule
    from csr_exact.api.solving import solve as solve
    from csr_exact.api.sweeping import sweep as sweep
    from csr_exact.api.theorems import Existence as Existence
    from csr_exact.api.theorems import exists as exists
    from csr_exact.auditing.auditor import Audit as Audit
    from csr_exact.bihierarchy import Structure as Structure
    from csr_exact.bihierarchy import structure as structure
    from csr_exact.budget import UndecidedError as UndecidedError
    from csr_exact.builder import Builder as Builder
    from csr_exact.claims.outcomes import symmetric as symmetric
    from csr_exact.claims.prover import ClaimResult as ClaimResult
    from csr_exact.formats.loading import ReadingWarning as ReadingWarning
    from csr_exact.formats.loading import load_allocation as load_allocation
    from csr_exact.formats.loading import load_instance as load_instance
    from csr_exact.formats.loading import parse_recipe as parse_recipe
    from csr_exact.formats.write.recipe_text import recipe_text as recipe_text
    from csr_exact.fuzzing.run.hosting import Skip as Skip
    from csr_exact.generators.domain import Domain as Domain
    from csr_exact.generators.expressions import Unknown as Unknown
    from csr_exact.lotteries.draw import Draw as Draw
    from csr_exact.lotteries.draw import Plan as Plan
    from csr_exact.lotteries.lottery import Lottery as Lottery
    from csr_exact.lotteries.lottery import NoLotteryError as NoLotteryError
    from csr_exact.lotteries.numbered import NumberedList as NumberedList
    from csr_exact.rule.printed import Trace as Trace
    from csr_exact.rule.solver import InfeasibleError as InfeasibleError
    from csr_exact.rule.solver import Solution as Solution
    from csr_exact.simplex.lp import LPResult as LPResult
    from csr_exact.simplex.lp import solve_lp as solve_lp
    from csr_exact.sweeping.curves import Sweep as Sweep
    from csr_exact.views.compared import MechanismComparison as MechanismComparison
    from csr_exact.views.ranks import Summary as Summary

# Names load on first use, so that no command pays for another's libraries.
_HOMES = {
    "checkers": ("InputError", "Instance", "verify"),
    "csr_exact.api.advice": ("advice",),
    "csr_exact.api.auditing": ("audit",),
    "csr_exact.api.explaining": ("explain",),
    "csr_exact.api.results": ("report", "result_table", "summary"),
    "csr_exact.views.ranks": ("Summary",),
    "csr_exact.api.claims": ("claim",),
    "csr_exact.api.comparing": ("compare",),
    "csr_exact.views.compared": ("MechanismComparison",),
    "csr_exact.api.derivation": ("derive_again",),
    "csr_exact.api.fuzzing": ("FuzzReport", "assert_conforms", "fuzz"),
    "csr_exact.api.numbered": ("numbered_list",),
    "csr_exact.lotteries.numbered": ("NumberedList",),
    "csr_exact.api.lotteries": ("draw", "lottery", "plan_draw"),
    "csr_exact.api.earlier_rounds": ("open_rounds",),
    "csr_exact.api.latecomers": ("read_latecomers",),
    "csr_exact.api.rounds": ("plan_redraw",),
    "csr_exact.api.solving": ("printed_rule", "solve"),
    "csr_exact.api.sweeping": ("sweep",),
    "csr_exact.api.theorems": ("Existence", "exists"),
    "csr_exact.auditing.auditor": ("Audit",),
    "csr_exact.bihierarchy": ("Structure", "structure"),
    "csr_exact.budget": ("UndecidedError",),
    "csr_exact.builder": ("Builder",),
    "csr_exact.claims.outcomes": ("symmetric",),
    "csr_exact.claims.prover": ("ClaimResult",),
    "csr_exact.formats.loading": (
        "ReadingWarning",
        "load_allocation",
        "load_instance",
        "parse_recipe",
    ),
    "csr_exact.api.recipes": ("column_roles", "guess_recipe", "read_recipe"),
    "csr_exact.formats.write.recipe_text": ("recipe_text",),
    "csr_exact.fuzzing.run.hosting": ("Skip",),
    "csr_exact.generators.domain": ("Domain",),
    "csr_exact.generators.expressions": ("Unknown",),
    "csr_exact.lotteries.draw": ("Draw", "Plan"),
    "csr_exact.lotteries.lottery": ("Lottery", "NoLotteryError"),
    "csr_exact.rule.printed": ("Trace",),
    "csr_exact.rule.solver": ("InfeasibleError", "Solution"),
    "csr_exact.simplex.lp": ("LPResult", "solve_lp"),
    "csr_exact.sweeping.curves": ("Sweep",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name in ("experiments", "mechanisms", "strategies"):
            return import_module(f"{__name__}.{name}")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'csr_exact' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOME_OF[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


finder.serve(__name__, table.MOVED)
