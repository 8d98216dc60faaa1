"""A statement of the paper, and how it fared."""

from typing import NamedTuple

from csr_exact.certificates import Json


class CheckedStatement(NamedTuple):
    """`holds` is None if a search found no counterexample. `domain` says what was tried."""

    key: str
    place: str
    statement: str
    holds: bool | None
    domain: str
    certificate: Json | None
