"""Flags, keywords and help all come from one declaration of each option."""

import inspect
import re

import pytest

import csr_exact
from csr_exact.options import theory
from csr_exact.options.commands import COMMAND_OPTIONS
from csr_exact.options.reading import FLAG_OPTIONS
from tests.support import ROOT

DECLARED = {
    **COMMAND_OPTIONS,
    "claim": (*theory.SPACE, *theory.CLAIM, *theory.SAMPLING, *theory.LONG_RUNS),
    "exists": (*theory.SPACE, *theory.EXISTS),
    "sweep": theory.SWEEP,
}
FUNCTIONS = {"redraw": "plan_redraw"}
# `redraw` passes this one to the plan's own `draw`.
NOT_OF_A_PLAN = {("redraw", "waiting_lists")}


def flags_in(text):
    return set(re.findall(r"(?m)^  (?:-\w \w+, |-\w, )?(--[a-z-]+)", text))


@pytest.mark.parametrize("command", DECLARED)
def test_each_option_is_a_flag_and_a_keyword(command, cli):
    function = getattr(csr_exact, FUNCTIONS.get(command, command))
    keywords = inspect.signature(function).parameters
    flags = flags_in(cli(command, "--help").out)
    for option in DECLARED[command]:
        assert option.flag in flags
        if option.is_keyword and (command, option.name) not in NOT_OF_A_PLAN:
            assert option.name in keywords


@pytest.mark.parametrize("name", ["solve", "lottery", "plan_draw", "draw", "audit"])
def test_a_function_takes_tables_as_its_command_does(name):
    assert set(FLAG_OPTIONS) <= set(inspect.signature(getattr(csr_exact, name)).parameters)


def test_help_is_short_unless_more_is_asked_for(cli):
    short, full = (flags_in(cli("solve", flag).out) for flag in ("--help", "--help-all"))
    reading = {option.flag for option in FLAG_OPTIONS.values()}
    assert {"--supplies", "--outside", "--html", "--help-all"} <= short
    assert len(short & reading) <= 14
    assert reading <= full


@pytest.mark.parametrize(
    "path", sorted((ROOT / "certificates" / "examples").glob("draw*.json")), ids=lambda p: p.stem
)
def test_a_verdict_is_short_and_last_with_its_details_above(path, cli):
    *above, line = cli("verify", path).out.splitlines()
    # A later round must also say what changed.
    assert line.startswith("VERIFIED") and len(line) <= (310 if "later" in path.stem else 260)
    for fact in csr_exact.verify(path).facts:
        assert fact.implied or f"  {fact.statement}" in above
        if not fact.holds and not fact.implied:
            assert (fact.summary or fact.statement) in line
