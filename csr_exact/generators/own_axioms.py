"""Load a user's own axiom, and derive the hypotheses that it states."""

import inspect
import os
import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain, groupby
from typing import Any, NamedTuple

from checkers import InputError, Instance
from checkers.core import limits, shapes
from checkers.core.errors import LimitError
from checkers.core.rationals import number_json
from checkers.linear.cases import Alternative
from checkers.properties.conditions import Condition
from checkers.properties.hypotheses import ONE_INSTANCE, Hypothesis, is_stated
from checkers.properties.renaming import Profile
from checkers.theorems.domains import PreferenceDomain
from csr_exact.certificates import Json
from csr_exact.generators.expressions import Reports, Requirement, Unknown
from csr_exact.generators.protocol import import_function
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.message import message_of

Function = Callable[..., Any]
MOST_HYPOTHESES = 200_000  # in one certificate
MOST_PROFILES = 50_000  # at which to derive them all


class OwnAxiomError(InputError):
    """A user's axiom failed, or gave something that is no condition."""


def label_of(given: str | Function) -> str:
    """MODULE:NAME, without any folder, and in the characters that a certificate allows."""
    if isinstance(given, str):
        where, _, name = given.rpartition(":")
        module = os.path.basename(where).removesuffix(".py")
    else:
        module = getattr(given, "__module__", None) or "own"
        name = getattr(given, "__name__", "function")
    tidy = (re.sub(r"[^\w.]", "_", part.strip("<>"))[-100:] or "_" for part in (module, name))
    return ":".join(tidy)


def is_axiom(function: Function) -> bool:
    """Whether it takes one argument, and so is no claim about `(instance, allocation)`."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return False
    kinds = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
    positional = [each for each in parameters if each.kind in kinds]
    needed = sum(each.default is each.empty for each in positional)
    return needed == 1 and (len(positional) == 1 or inspect.isgeneratorfunction(function))


def _hypothesis(profile: Profile, alternatives: Sequence[Alternative]) -> Hypothesis:
    positions = {profile: 0}
    condition = Condition({}, alternatives).renamed(
        lambda v: (positions.setdefault(v[0], len(positions)), *v[1:])
    )
    return Hypothesis(tuple(positions), condition)


class OwnAxiom(NamedTuple):
    label: str
    function: Function

    @staticmethod
    def load(given: str | Function) -> "OwnAxiom":
        function = import_function(given) if isinstance(given, str) else given
        if not callable(function) or not is_axiom(function):
            raise InputError(texts.NO_AXIOM(label=label_of(given)))
        return OwnAxiom(label_of(given), function)

    @property
    def description(self) -> str:
        """The first paragraph of its docstring, on one line."""
        docstring = inspect.getdoc(self.function) or ""
        return " ".join(docstring.partition("\n\n")[0].split())

    @property
    def symmetries(self) -> list[str]:
        """The kinds of renaming under which its author says that it reads the same."""
        declared = getattr(self.function, "csr_symmetry", (False, False))
        return [name for name, on in zip(("anonymous", "neutral"), declared, strict=True) if on]

    def _requirements(self, unknown: Unknown) -> Iterator[Requirement]:
        answer = self.function(unknown)
        if isinstance(answer, Requirement):
            answer = [answer]
        if not isinstance(answer, Iterable) or isinstance(answer, str | Mapping):
            raise InputError(texts.NO_CONDITIONS(answer=repr(answer)))
        for count, each in enumerate(answer):
            limits.enforce(count, MOST_HYPOTHESES, "the count of its conditions at one profile")
            yield Requirement.of(each)

    def _fault(self, error: BaseException) -> InputError:
        file = getattr(getattr(self.function, "__code__", None), "co_filename", None)
        lines = [
            at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == file
        ]
        place = f"{self.label}, line {lines[-1]}" if lines else self.label
        if isinstance(error, LimitError):
            return LimitError(texts.AXIOM_FAULT(place=place, fault=message_of(error)))
        if isinstance(error, InputError):
            return OwnAxiomError(texts.AXIOM_FAULT(place=place, fault=message_of(error)))
        return OwnAxiomError(
            texts.AXIOM_RAISED(place=place, cause=f"{type(error).__name__}: {error}")
        )

    def at(self, reports: Reports, profile: Profile) -> list[Hypothesis]:
        """What it says at a profile. A plain conjunction is split into its parts."""
        try:
            found = [each.alternatives for each in self._requirements(Unknown(reports, profile))]
        except (Exception, SystemExit) as error:
            raise self._fault(error) from None
        split = ([[[s]] for s in each[0]] if len(each) == 1 else [each] for each in found)
        return [_hypothesis(profile, each) for each in chain.from_iterable(split)]


def split_names(
    given: str | Function | Iterable[str | Function],
) -> tuple[list[str], list[OwnAxiom]]:
    """Every name in order, with a label for each axiom of the user's own; and those axioms."""
    entries: Iterable[str | Function]
    if isinstance(given, str):
        entries = given.split(",")
    elif callable(given):
        entries = [given]
    else:
        entries = given
    names = dict[str, None]()
    own = dict[str, OwnAxiom]()
    for entry in (each.strip() if isinstance(each, str) else each for each in entries):
        if isinstance(entry, str) and not is_stated(entry):
            names[entry] = None
            continue
        axiom = OwnAxiom.load(entry)
        if own.setdefault(axiom.label, axiom).function is not axiom.function:
            raise InputError(texts.AXIOM_TWICE(label=axiom.label))
        names[axiom.label] = None
    return list(names), list(own.values())


def completed(domain: PreferenceDomain, ranking: object, place: str) -> list[Any]:
    """A ranking as a domain writes it.

    A last outside option is left out or, if objects may be unacceptable, a short list is filled.
    """
    entries = list(shapes.sequence(ranking, place))
    outside = domain.setting.source.get("outside")
    if not domain.unacceptable:
        return entries[:-1] if entries and entries[-1] in (outside, [outside]) else entries
    named = [name for e in entries for name in (e if isinstance(e, list | tuple) else [e])]
    rest = [name for name in domain.setting.source["objects"] if name not in named]
    completed = list(entries)
    if outside not in named:
        completed.append(outside)
    if rest:
        completed.append(rest)
    return completed


class DomainReports(Reports):
    def __init__(self, domain: PreferenceDomain) -> None:
        super().__init__(domain.setting)
        self.domain = domain
        self._at = lru_cache(maxsize=5_000)(domain.at)

    def at(self, profile: Profile, /) -> Instance:
        return self._at(profile)

    def related(self, profile: Profile, agent: int | None, /) -> Iterable[Profile]:
        if agent is None:
            limits.enforce(min(self.domain.size, 10**30), MOST_PROFILES, "the count of profiles")
            return (other for other in self.domain.profiles() if other != profile)
        return self.domain.misreports(profile, agent)

    def changed(self, profile: Profile, rankings: Mapping[str, Any], /) -> Profile | None:
        domain = self.domain
        place = "reporting"
        other = tuple(
            domain.ranking_from(completed(domain, rankings[name], place), place)
            if name in rankings
            else ranking
            for name, ranking in zip(self.setting.agents, profile, strict=True)
        )
        return other if domain.has(other) else None


def hypotheses_json(
    setting: Instance, domain: PreferenceDomain | None, hypotheses: Iterable[Hypothesis]
) -> list[Json]:
    """The groups that `checkers.properties.hypotheses` reads, in the same order."""

    def written(alternative: Alternative) -> list[Any]:
        return [
            [
                [
                    [position + 1, setting.agents[agent], setting.objects[item], number_json(c)]
                    for (position, agent, item), c in sorted(terms.items())
                ],
                relation,
                number_json(bound),
            ]
            for terms, relation, bound in alternative
        ]

    return [
        ({"profiles": [*map(domain.profile_json, profiles)]} if domain else {})
        | {"conditions": [[*map(written, each.condition.alternatives)] for each in group]}
        for profiles, group in groupby(hypotheses, key=lambda each: each.profiles)
    ]


def meaning(hypothesis: Hypothesis) -> object:
    """Equal for two hypotheses that say the same in another order."""
    profiles, condition = hypothesis
    placed = condition.renamed(lambda v: (profiles[v[0]], *v[1:])).alternatives
    return frozenset(
        frozenset((frozenset(s.terms.items()), s.relation, s.bound) for s in each)
        for each in placed
    )


class Derivation:
    """What a user's axioms say at the profiles of one domain, or of one instance."""

    def __init__(
        self, axioms: Sequence[OwnAxiom], setting: Instance, domain: PreferenceDomain | None
    ) -> None:
        self.axioms = axioms
        self.setting = setting
        self.domain = domain
        self._reports = DomainReports(domain) if domain else Reports(setting)
        self.at = lru_cache(maxsize=MOST_PROFILES)(self._derive)

    def _derive(self, axiom: OwnAxiom, profile: Profile) -> list[Hypothesis]:
        return axiom.at(self._reports, profile)

    def everywhere(self, axiom: OwnAxiom) -> list[Hypothesis]:
        """Raises `LimitError` if they are too many for a certificate."""
        domain = self.domain
        found = dict[object, Hypothesis]()
        if domain and domain.size > MOST_PROFILES:
            raise LimitError(texts.AXIOM_TOO_WIDE(label=axiom.label, most=MOST_PROFILES))
        for profile in domain.profiles() if domain else [ONE_INSTANCE]:
            for hypothesis in self.at(axiom, profile):
                found.setdefault(meaning(hypothesis), hypothesis)
            limits.enforce(len(found), MOST_HYPOTHESES, f"the count of conditions of {axiom.label}")
        return list(found.values())

    @cached_property
    def complete(self) -> dict[str, list[Hypothesis]]:
        return {axiom.label: self.everywhere(axiom) for axiom in self.axioms}

    def as_json(self, stated: Mapping[str, Iterable[Hypothesis]]) -> Json:
        """The key "hypotheses" of a certificate, if there are any."""
        groups = {k: hypotheses_json(self.setting, self.domain, v) for k, v in stated.items()}
        return {"hypotheses": groups} if groups else {}
