"""The record of what a certificate proved: the one source of all that is said about it.

A *fact* is a property, a verdict on it, what it is about, and what it is relative to. A checker
returns its facts together with the allocations and evidence that it read and checked. The
verifier's line, the terminal, the page, `explain` and `--json` are all made from this record, and
never from the certificate, so a field that no checker read cannot be shown.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

from checkers.model.allocation import Allocation
from checkers.model.instance import Instance

if TYPE_CHECKING:
    from checkers.evidence import Evidence

# What a fact can be about. The first four are also the keys of `Record.allocations`.
SUBMITTED = "allocation"  # the certificate's own "allocation"
NEARBY = "nearby allocation"  # the exact one within an audit's tolerance
RULE = "rule's outcome"  # proved by the steps in `Record.evidence["steps"]`
IDEAL = "ideal"  # what an allocation near the rule is measured against
INSTANCE = "instance"


@dataclass(frozen=True)
class Fact:
    """One property, and what a certificate proves about it."""

    name: str  # the property, as `--require` names it
    holds: bool | None  # None is undecided
    about: str
    statement: str  # the fact in words, with all that it is relative to
    relative_to: Mapping[str, Any] = field(default_factory=dict)  # plain JSON data
    witness: Mapping[str, Any] = field(default_factory=dict)  # plain JSON data, checked
    implied: bool = False  # it follows from another fact, and is left off the verifier's line
    # A shorter form of a long statement, for the verdict's last line. It must keep every
    # reservation. A fact that holds, and needs none, may have "" to stay off that line.
    summary: str | None = None

    def as_json(self) -> dict[str, Any]:
        return {
            "property": self.name,
            "holds": self.holds,
            "about": self.about,
            "relative_to": dict(self.relative_to),
            "statement": self.statement,
            **({"witness": dict(self.witness)} if self.witness else {}),
        }


def _no_evidence() -> "Evidence":
    return {}


@dataclass(frozen=True, repr=False)
class Record:
    """All that a certificate proved: its facts, and the allocations and evidence behind them."""

    instance: Instance | None
    facts: tuple[Fact, ...]
    allocations: Mapping[str, Allocation] = field(default_factory=dict)
    evidence: "Evidence" = field(default_factory=_no_evidence)
    heading: str = ""

    def __repr__(self) -> str:
        return f"<Record of {len(self.facts)} facts>"

    @property
    def line(self) -> str:
        """The verifier's whole claim in words."""
        return self.heading + "; ".join(self.statements)

    @property
    def statements(self) -> list[str]:
        return [fact.statement for fact in self.facts if not fact.implied]

    @property
    def summary(self) -> str:
        """The claim in short. Whatever fails or is undecided is always in it."""
        parts = []
        for fact in self.facts:
            is_left_off = fact.implied or (fact.holds and fact.summary == "")
            if not is_left_off:
                parts.append(fact.summary or fact.statement)
        # Facts that share a summary are told once.
        return self.heading + "; ".join(dict.fromkeys(parts))

    def fact(self, name: str) -> Fact | None:
        return next((fact for fact in self.facts if fact.name == name), None)

    def holds(self, name: str) -> bool | None:
        """None for a property that is undecided, or of which the certificate says nothing."""
        fact = self.fact(name)
        return None if fact is None else fact.holds

    def led_by(self, *facts: Fact, **evidence: Unpack["Evidence"]) -> "Record":
        """This record as part of a larger proof, whose own facts come first."""
        merged: Evidence = {**self.evidence, **evidence}
        return Record(self.instance, (*facts, *self.facts), self.allocations, merged)
