"""Libraries that the site fetches only when they are first imported.

Python cannot wait for a download in the middle of an import. So such an import ends the request,
and the page's worker fetches the library, hands it over, and asks again.
"""

import sys
from collections.abc import Iterable
from importlib import invalidate_caches
from typing import Any

from csr_exact.web.browser.highs_js import highspy_on
from csr_exact.web.browser.pairings_js import arkworks_on

_STAND_INS = {"highspy": highspy_on, "py_arkworks_bls12381": arkworks_on}


class LibraryNeeded(BaseException):
    """It is no `Exception`, so that code which can do without a library does not catch it."""

    def __init__(self, module: str) -> None:
        self.module = module


class LibraryLoader:
    """An import hook for these modules."""

    def __init__(self, modules: Iterable[str]) -> None:
        self._waiting = set(modules)

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in self._waiting:
            raise LibraryNeeded(name)

    def arrived(self, module: str, script: Any = None) -> None:
        """Note that a wheel is installed, or take the JavaScript library that stands in."""
        self._waiting.discard(module)
        invalidate_caches()
        if module in _STAND_INS:
            stand_in: Any = _STAND_INS[module](script)
            sys.modules[module] = stand_in
