"""Digests of the code that a claim runs, to tell whether a checkpoint or a worker matches it."""

import inspect
import sys
import sysconfig
from collections.abc import Callable, Collection
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from checkers.core.jsonfile import digest

OURS = ("csr_exact", "checkers")
_MAIN = ("__main__", "__mp_main__")
_INSTALLED = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))


def file_digest(file: str | Path | None) -> str | None:
    """A file's digest, or None. Line endings do not count, since a checkout may change them."""
    try:
        return sha256(Path(file or "").read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return None


@cache
def our_code() -> str:
    root = Path(__file__).parents[2]
    files = (file for package in OURS for file in (root / package).rglob("*.py"))
    return digest({file.relative_to(root).as_posix(): file_digest(file) for file in files})


def file_of(module: object) -> str | None:
    # `getattr` could make a lazy module import something.
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return file if isinstance(file, str) else None


@cache
def _is_local(file: str) -> bool:
    installed = file.startswith(_INSTALLED) or "site-packages" in file or "dist-packages" in file
    return file.endswith(".py") and not installed


def users_modules(packages: Collection[str] = ()) -> dict[str, ModuleType]:
    """The user's loaded modules: those that are not installed, or are in these packages."""
    modules = {}
    for name, module in list(sys.modules.items()):
        package = name.partition(".")[0]
        if package in (*OURS, *_MAIN):
            continue
        file = file_of(module)
        if file and (package in packages or _is_local(file)):
            modules[name] = module
    return modules


def module_digest(name: str) -> str | None:
    """The digest of the module with this name, whether or not it is loaded."""
    if name in sys.modules:
        return file_digest(file_of(sys.modules[name]))
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    return file_digest(spec.origin) if spec else None


def surroundings(function: Callable[..., Any]) -> str:
    """A digest of the function's file, the Python files beside it, and the user's other modules."""
    file = file_of(inspect.getmodule(function))
    if file is None:
        return repr(function)
    loaded = (file_of(module) for module in users_modules().values())
    files = {Path(name) for name in (file, *loaded) if name} | {*Path(file).parent.glob("*.py")}
    return digest(sorted(filter(None, map(file_digest, files))))
