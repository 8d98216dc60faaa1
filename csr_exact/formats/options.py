"""What completes a preference file, and what settles an ambiguous one."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from checkers.rationals import Number

Path = str | os.PathLike[str]


def _silent(note: str) -> None:
    """The Python API says nothing unless asked to."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field but `note` is also a flag of the command line."""

    supply: Number | str | None = None
    supplies: Path | None = None
    quotas: Path | None = None
    outside: str | None = None
    unranked: str | None = None
    demand: int | str | None = None
    shape: str | None = None  # choices, grid or long
    values: str | None = None  # ranks or scores
    agent_column: str | None = None
    group_column: str | None = None
    ignore_column: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None
    note: Callable[[str], None] = _silent  # told how each table was understood
