"""The browser's stand-in for highspy has every call that the wrapper makes."""

import inspect
import re
import sys

import highspy
import pytest

from csr_exact.integer import highs
from csr_exact.web.browser import highs_js
from csr_exact.web.browser.loader import LibraryLoader, LibraryNeeded


def test_the_wrapper_makes_no_call_that_a_browser_lacks():
    found = re.findall(r'_highs\.([a-z]\w+)|_call\(\s*"(\w+)"', inspect.getsource(highs))
    calls = {direct or named for direct, named in found}
    assert {"run", "addCols", "getDualRay"} <= calls
    assert calls - set(dir(highs_js.Highs)) == set()


@pytest.mark.parametrize(
    "name", ["HighsStatus", "HighsBasisStatus", "HighsModelStatus", "ObjSense"]
)
def test_the_statuses_have_highspys_numbers(name):
    theirs = {key: int(value) for key, value in getattr(highspy, name).__members__.items()}
    ours = {status.name: status.value for status in getattr(highs_js, name)}
    assert theirs.items() <= ours.items()


def test_a_library_that_is_still_to_be_fetched_cannot_pass_for_absent(monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    loader = LibraryLoader(["not_fetched_yet"])
    loader.install()
    with pytest.raises(LibraryNeeded) as raised:
        __import__("not_fetched_yet")
    assert not isinstance(raised.value, Exception)
    loader.arrived("not_fetched_yet")
    with pytest.raises(ModuleNotFoundError):
        __import__("not_fetched_yet")
