"""What an install leaves out on which system, and what then happens."""

import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import csr_exact
from tests.support import ROOT


def left_out(system, machine, python):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    environment = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    requirements = map(Requirement, project["dependencies"])
    return [r.name for r in requirements if r.marker and not r.marker.evaluate(environment)]


def test_only_packages_with_no_wheel_are_left_out():
    assert left_out("linux", "x86_64", "3.15") == []
    assert left_out("win32", "AMD64", "3.14") == []
    assert left_out("darwin", "arm64", "3.15") == ["py-arkworks-bls12381"]
    assert left_out("win32", "ARM64", "3.12") == ["python-sat"]


def test_a_search_without_the_sat_solver_says_what_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)
    with pytest.raises(csr_exact.InputError) as caught:
        csr_exact.exists("efficient,envy-free,strategyproof", agents=3, objects=3)
    assert caught.value.code == "needs-sat-solver"
