"""Run the manual's `console` and `pycon` examples, and check its links and its stated limits."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

import csr_exact
from tests.support import EXAMPLES, ROOT

# Each command starts a process, so the manual's own pages are left to CI.
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", *(pytest.param(page, marks=pytest.mark.thorough) for page in MANUAL)]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(EXAMPLES, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"])
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    text, names = page.read_text("utf-8"), {}
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists() and (not anchor or anchor in anchors(path)), (target, anchor)
    for path in re.findall(r"`((?:checkers|csr_exact|tests|certificates|\.ci)/[\w./]*)`", text):
        assert (ROOT / path).exists(), path
    for kind, block in re.findall(r"```(console|pycon)\n(.*?)```", text, re.DOTALL):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, None)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
            continue
        for example in re.split(r"(?m)^\$ ", block)[1:]:
            command, _, expected = example.partition("\n")
            if command.startswith("coqc") and not shutil.which("coqc"):
                continue
            done = subprocess.run(
                command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
            )
            assert doctest.OutputChecker().check_output(expected, done.stdout.decode(), FLAGS), (
                command
            )


def test_limits_are_stated_as_they_are():
    """Each line of limits.txt has a constant, and the words of its row in the manual."""
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    stated = dict(re.findall(r"(?m)^\| (.*) \| ([0-9,]+) \|$", page))
    lines = (ROOT / "tests" / "released" / "limits.txt").read_text("utf-8").splitlines()
    assert len(lines) == len(stated)
    for line in lines:
        constant, _, what = line.partition(" ")
        module, _, name = constant.rpartition(".")
        assert stated[what] == f"{getattr(import_module(module), name):,}", constant


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in csr_exact.__all__ if f"`{name}" not in page] == []
