"""The question that `exists` is asked."""

from typing import NamedTuple

from checkers import Instance
from checkers.properties.axioms import AXIOMS
from checkers.properties.renaming import Profile
from checkers.theorems.domains import PreferenceDomain
from csr_exact.generators.own_axioms import Derivation


class Question(NamedTuple):
    """Is there a mechanism on the domain with the axioms? With no domain: an allocation?"""

    axioms: tuple[str, ...]  # of the catalogue
    setting: Instance
    domain: PreferenceDomain | None
    own: Derivation | None = None  # the user's own axioms

    @property
    def names(self) -> list[str]:
        names = list(self.axioms)
        if self.own:
            names += [axiom.label for axiom in self.own.axioms]
        return names

    def of_scope(self, *scopes: str) -> tuple[str, ...]:
        return tuple(axiom for axiom in self.axioms if AXIOMS[axiom].scope in scopes)

    def assuming(self, *axioms: str) -> "Question":
        return self._replace(axioms=tuple(dict.fromkeys((*self.axioms, *axioms))))

    def instance(self, profile: Profile) -> Instance:
        return self.domain.at(profile) if self.domain else self.setting

    def heading(self) -> dict[str, object]:
        """The part of a certificate that states the domain and the built-in axioms."""
        heading = self.domain.heading() if self.domain else {"domain": "instance"}
        return heading | {"axioms": [*self.axioms]}

    def in_full(self) -> dict[str, object]:
        """The same with all the hypotheses, as a table must meet them. May raise `LimitError`."""
        return self.heading() | (self.own.as_json(self.own.complete) if self.own else {})
