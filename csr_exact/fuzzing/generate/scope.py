"""Which instances a run may use: the domain, cut down to what the target's input can express."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from checkers import InputError, Instance, read_instance
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate import suitability
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.suitability import EVERYTHING
from csr_exact.fuzzing.run.conventions import Convention
from csr_exact.generators.domain import (
    CONSTRAINED,
    EXTRA_FEATURES,
    MATRIX,
    ORDERS,
    SIDES,
    SMALL,
    Domain,
    features_of,
)
from csr_exact.generators.markets import orders_everyone
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import setting_remedy

GROWN = 70  # the most agents, and objects, where the user states no size
# These features can be read off an instance. The others are known only to its generator.
VISIBLE = frozenset({*MATRIX, "supplies", "outside", "listed-outside", *EXTRA_FEATURES, *ORDERS})
_TOO_FINE_PLACES = 8
_WHOLE_BOUNDS = SIDES | {"bihierarchy"}
# By argument, the features that it tells the target of.
_PASSED_AS = {
    "supplies": {"supplies"},
    "demands": {"demand"},
    "speeds": {"speeds"},
    "tiers": {"tiers"},
    "priorities": set(ORDERS),
    "endowments": {"housing", "endowments"},
}


def _limits(
    convention: Convention, names: Iterable[str]
) -> Iterator[tuple[frozenset[str], Message]]:
    """Each set of features to which the run is limited, with the reason.

    `names` are those of the required properties, and of any mechanism that the target must equal.
    """
    passed = {feature for name in convention.arguments for feature in _PASSED_AS.get(name, ())}
    if convention.role == "decomposer":
        yield _WHOLE_BOUNDS | {"rectangular", "supplies", "demand"}, texts.SURE_LOTTERY()
        if convention.arguments and not {"constraints", "instance"} & {*convention.arguments}:
            yield frozenset({"rectangular", *passed}), texts.NOT_PASSED()
    elif convention.numbered or convention.arguments:
        yield MATRIX | {"infeasible"} | passed, texts.NO_PLACE()
        if convention.takes == "lists" and convention.holder.endswith("array"):
            yield EVERYTHING - {"ties", "incomplete"}, texts.NO_ARRAY()
    if convention.role == "sampler":
        possible = EVERYTHING - (CONSTRAINED - _WHOLE_BOUNDS) - {"demand", "endowments", "housing"}
        yield possible, texts.SAMPLER_SCOPE()
    if convention.eat != 1:
        yield EVERYTHING - {"supplies", "demand"}, texts.ONE_COPY()
    for name in names:
        if name in suitability.POSSIBLE:
            yield suitability.POSSIBLE[name], texts.NOT_DEFINED_FOR(name=name)


def _narrowed(domain: Domain, convention: Convention, names: Collection[str]) -> Domain:
    """Raises `InputError` for a feature that was asked for and cannot be tried."""
    limits = list(_limits(convention, names))
    if "housing" in domain.forced:
        limits.append((ORDERS | {"housing", "endowments", "ties"}, texts.PLAIN_HOUSING()))
    for possible, reason in limits:
        if refused := sorted((domain.asked & domain.features) - possible):
            raise InputError(texts.CANNOT_TRY(features=refused, reason=reason))
        domain = domain.within(possible)
    kept = domain.asked | (SIDES if "bihierarchy" in domain.asked else frozenset())
    unusual = _on_request(convention) | suitability.on_request(names)
    return domain.within(EVERYTHING - (unusual - kept))


def _on_request(convention: Convention) -> frozenset[str]:
    """Features that are tried only if named, as most code of this form is not meant for them."""
    if convention.role == "decomposer":
        return EVERYTHING - {*convention.arguments}
    if convention.role == "sampler" and convention.takes == "instance" and not convention.arguments:
        return _WHOLE_BOUNDS
    if convention.takes in ("lists", "utilities") or (
        convention.arguments and not convention.numbered
    ):
        return frozenset({"ties"} if convention.unassigned else {"ties", "incomplete"})
    return frozenset({"outside"} if convention.open_ended else ())


@dataclass(frozen=True)
class Scope:
    domain: Domain  # with the largest sizes that may come up
    convention: Convention
    stated: frozenset[str]  # of "agents" and "objects", those whose number the user gave
    varied_names: bool
    requested: Domain  # as the user gave it
    plain_names: bool
    equals: str | None = None  # the mechanism of the catalogue that the target must equal
    one_at_a_time: bool = False  # an agent whose list runs out is left out by the mechanism

    @staticmethod
    def of(
        domain: Domain,
        convention: Convention,
        require: tuple[str, ...],
        *,
        plain_names: bool,
        equals: str | None = None,
    ) -> "Scope":
        """Raises `InputError` for a feature that was asked for and cannot be tried."""
        requested = domain
        names = (*require, equals) if equals else require
        if "endowments" in convention.arguments:
            houses = {"housing", "endowments"}
            domain = replace(domain, features=domain.features | houses, asked=domain.asked | houses)
        domain = _narrowed(suitability.with_what_is_needed(domain, names), convention, names)
        if convention.role == "decomposer" and "bihierarchy" in domain.features:
            # On a square instance with single copies, whole quotas rarely rule out a lottery.
            roomy = {"rectangular", "supplies"} - domain.left_out
            domain = replace(domain, features=domain.features | roomy)
        if convention.role == "decomposer" and not convention.arguments:
            told = ("matrix", "constraints") if domain.features - {"rectangular"} else ()
            convention = replace(convention, arguments=told)
        free = {side for side in domain.unstated if getattr(domain, side) == SMALL}
        stated = frozenset({"agents", "objects"} - free)
        sampled = convention.role == "sampler"
        grown = suitability.largest_exact_size(domain, names, sampled=sampled) or GROWN
        most = max([grown, *(getattr(domain, side) for side in stated)])
        domain = replace(
            domain,
            agents=most if "agents" in free else domain.agents,
            objects=most if "objects" in free else domain.objects,
        )
        varied_names = not (plain_names or convention.numbered)
        one_at_a_time = not suitability.ONE_AT_A_TIME.isdisjoint(names)
        return Scope(
            domain, convention, stated, varied_names, requested, plain_names, equals, one_at_a_time
        )

    def under(self, convention: Convention, require: tuple[str, ...]) -> "Scope":
        """The scope that the same request would have with another convention."""
        return Scope.of(
            self.requested, convention, require, plain_names=self.plain_names, equals=self.equals
        )

    @property
    def owed(self) -> int:
        """The size that the run must reach: what the user stated, and at least a small one."""
        return max([SMALL, *(getattr(self.domain, side) for side in self.stated)])

    def is_owed(self, case: FuzzCase) -> bool:
        """Whether the target must answer this case in time: it is small, or of a stated size."""
        if "rectangular" not in self.domain.features:
            return case.size <= self.owed
        sides = zip(("agents", "objects"), case.shape, strict=True)
        return all(count <= SMALL or side in self.stated for side, count in sides)

    def needs_exactness(self, case: FuzzCase) -> bool:
        """Whether its breakpoints are too close for floating point, and nobody asked for that."""
        close = (case.measures or {}).get("gap", 0) >= _TOO_FINE_PLACES
        return close and "near-ties" not in self.domain.features

    def check_expressible(self, form: Json) -> None:
        """Refuse to replay an instance of which the target would see only a part."""
        present = features_of(read_instance(form)) & VISIBLE
        present |= {"constraints"} & form.keys()
        present |= form.keys() & {"bundles", "forbidden", "permitted"}
        convention = self.convention
        role = self.convention.role
        if role == "decomposer":
            present -= {"ties", "incomplete"} | ({"constraints"} if convention.arguments else set())
            if not convention.arguments and present - {"rectangular"}:
                raise InputError(
                    texts.REPLAY_NEEDS_CONSTRAINTS().with_remedies(
                        setting_remedy("arguments", "matrix,constraints")
                    )
                )
        elif not (convention.numbered or convention.arguments):
            present &= VISIBLE
        for possible, reason in _limits(convention, ()):
            if untold := sorted(present - possible):
                raise InputError(texts.CANNOT_REPLAY(features=untold, reason=reason))

    def read(self, form: Json) -> tuple[Instance, set[str]] | None:
        """The instance to judge by, and the form's visible features; or None if out of scope."""
        if "objects" not in form:
            return None
        domain = self.domain
        judged = self.convention.judged(form)
        try:
            instance = read_instance(judged)
            shown = features_of(instance if judged is form else read_instance(form))
        except InputError:
            return None
        fits = (
            len(form["preferences"]) <= domain.agents and 0 < len(form["objects"]) <= domain.objects
        )
        # A target that leaves agents unassigned takes unlisted objects to be unacceptable, so the
        # instance must say the same.
        unclear = "incomplete" in shown and "unranked" not in form and "outside" not in form
        if not fits or (unclear and self.convention.open_ended):
            return None
        if not domain.forced & VISIBLE <= shown & VISIBLE <= domain.features:
            return None
        return (instance, shown) if self._suits_market(instance, shown) else None

    def _suits_market(self, instance: Instance, shown: set[str]) -> bool:
        """Whether the instance leaves no doubt about what right code for the mechanism gives."""
        if "housing" in self.domain.forced and "housing" not in shown:
            return False
        may_run_out = "incomplete" in shown or instance.demand > 1
        if self.one_at_a_time and may_run_out and instance.outside is None:
            return False
        if "priorities" not in shown:
            return True
        is_sampler = self.convention.role == "sampler"
        if is_sampler and "lottery-orders" in self.domain.features - shown:
            # The sampler breaks the ties itself.
            return set(instance.source["priorities"]) == set(instance.source["objects"])
        return orders_everyone(instance)
