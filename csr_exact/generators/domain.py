"""Which instances a target supports."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from checkers import InputError, Instance
from csr_exact.generators.markets import is_housing_market
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Setting
from csr_exact.rankings import ties_of

FEATURES = {
    "ties": "indifference between objects",
    "rectangular": "different numbers of agents and objects",
    "supplies": "supplies other than 1",
    "incomplete": "lists that leave objects out",
    "outside": "an outside option",
    "ceilings": "upper bounds on quotas",
    "floors": "lower bounds on quotas",
    "quotas": "quotas on any agents and objects, with fractional bounds",
    "bihierarchy": "nested quotas with whole bounds",
    "distributional": "quotas for sets of groups at one object",
    "signed": "rows with any rational coefficients",
    "bundles": "bundles of goods, written as objects and weighted rows",
    "near-ties": "breakpoints closer together than a float tolerance",
    "infeasible": "instances with no feasible allocation (on request only)",
}
EXTRA_FEATURES = {
    "demand": "agents who take several objects (on request only)",
    "endowments": "agents who must do as well as with what they own (on request only)",
    "tiers": "agents who are served before others (on request only)",
    "speeds": "agents who eat faster than others (on request only)",
}
# The format allows these, but much right code never has to read them.
FORMAT_FEATURES = {
    "listed-outside": "lists that rank the outside option, or tie it (on request only)",
    "shorthand": "constraints with defaults, decimals or a cell named twice (on request only)",
}
# For other mechanisms than the rule.
MARKET_FEATURES = {
    "priorities": "objects that serve agents in an order of their own (on request only)",
    "lottery-orders": "priorities with ties, and lottery orders that break them (with priorities)",
    "housing": "housing markets, in which each agent owns one object (on request only)",
}
ALL_FEATURES = FEATURES | EXTRA_FEATURES | FORMAT_FEATURES | MARKET_FEATURES
ORDERS = frozenset({"priorities", "lottery-orders"})
SIDES = frozenset({"ceilings", "floors"})
SHAPES = frozenset({"quotas", "bihierarchy", "distributional"})
CONSTRAINED = SIDES | SHAPES | {"signed", "bundles", "near-ties"}
MATRIX = frozenset({"ties", "rectangular", "incomplete"})
SMALL = 5
LARGEST = 100
_NEEDED_BY = {
    "floors": {"signed"},
    "ceilings": {"signed", "bundles", "near-ties"},
    "outside": {"listed-outside"},
    "priorities": {"lottery-orders"},
    "endowments": {"housing"},
}


def _read_features(names: str | Iterable[str]) -> set[str]:
    parts = {name.strip() for name in (names.split(",") if isinstance(names, str) else names)}
    for name in sorted(parts - {"", "plain", "default", *ALL_FEATURES}):
        fault = unknown_name("feature", name, ALL_FEATURES)
        known = list(ALL_FEATURES)
        raise InputError(texts.UNKNOWN_AMONG(setting=Setting("domain"), fault=fault, known=known))
    return parts - {"", "plain"}


def _with_implied(features: set[str]) -> set[str]:
    chosen = set(features)
    if chosen & ORDERS:
        chosen |= ORDERS
    if "housing" in chosen:
        chosen.add("endowments")
    if "listed-outside" in chosen:
        chosen.add("outside")
    if "shorthand" in chosen and not chosen & CONSTRAINED:
        chosen.add("quotas")
    if chosen & SIDES and not chosen & SHAPES:
        chosen.add("quotas")
    if chosen & SHAPES and not chosen & SIDES:
        chosen |= SIDES
    if "demand" in chosen and not chosen & {"rectangular", "supplies", "outside"}:
        chosen.add("rectangular")
    return chosen


@dataclass(frozen=True)
class Domain:
    """The instances that a target is meant for. Make one with `Domain.of`.

    Attributes:
        features: what instances may have. With none, they are strict, square and unconstrained.
        agents: the most agents.
        objects: the most objects.
        forced: the features that every instance has.

    >>> Domain.of("ties,supplies", force="ties", agents=4)
    <Domain: supplies, ties (forced); up to 4 agents>
    """

    features: frozenset[str] = frozenset(FEATURES) - {"infeasible"}
    agents: int = SMALL
    objects: int = SMALL
    forced: frozenset[str] = frozenset()
    # The features that were named, which `fuzz` must try or refuse.
    asked: frozenset[str] = field(default=frozenset(), compare=False)
    left_out: frozenset[str] = field(
        default=frozenset(), compare=False
    )  # features that were excluded by name
    # Which of "agents" and "objects" were not given. `fuzz` lets those grow.
    unstated: frozenset[str] = field(default=frozenset(), compare=False)

    @staticmethod
    def of(
        features: str | Iterable[str] | None = None,
        *,
        without: str | Iterable[str] = (),
        force: str | Iterable[str] = (),
        infeasible: bool = False,
        agents: int | None = None,
        objects: int | None = None,
    ) -> "Domain":
        """Make a domain from the names of features, which `csr-exact fuzz --help` lists.

        Args:
            features: those that instances may have, as a list or with commas. "plain" names none.
                "default", like None, names all that need no request.
            without: features to leave out.
            force: features that every instance is to have.
            infeasible: whether to include infeasible instances.
            agents: the most agents, up to 100. If it is not given, `fuzz` lets the number grow.
            objects: likewise, the most objects.

        Returns:
            A `Domain`, with any features that the named ones imply.

        >>> sorted(Domain.of("floors").features)
        ['floors', 'quotas']
        """
        sizes = {"agents": agents, "objects": objects}
        if not all(size is None or 1 <= size <= LARGEST for size in sizes.values()):
            raise InputError(texts.BAD_SIZES(most=LARGEST))
        forced = _read_features(force) - {"default"}
        asked = _read_features("default" if features is None else features) | forced
        chosen = _with_implied(asked | Domain().features if "default" in asked else asked)
        asked = asked if "default" in asked else set(chosen)
        for feature in (left_out := _read_features(without)):
            chosen -= {feature, *_NEEDED_BY.get(feature, ())}
        for feature in sorted(forced - chosen):
            raise InputError(texts.FORCED_AND_LEFT_OUT(name=feature))
        requested = {"infeasible"} if infeasible else set()
        return Domain(
            frozenset(chosen - {"default"} | requested),
            agents or SMALL,
            objects or SMALL,
            frozenset(forced),
            frozenset((asked & chosen) - {"default"} | requested),
            frozenset(left_out),
            frozenset(name for name, size in sizes.items() if size is None),
        )

    def __repr__(self) -> str:
        names = [f"{f} (forced)" if f in self.forced else f for f in sorted(self.features)]
        sides = [side for side in ("agents", "objects") if side not in self.unstated]
        sizes = "".join(f"; up to {getattr(self, side)} {side}" for side in sides)
        return f"<Domain: {', '.join(names) or 'plain'}{sizes}>"

    def within(self, features: Iterable[str]) -> "Domain":
        """This domain, with only those of its features that are among `features`."""
        return replace(self, features=self.features.intersection(features))

    def admits(self, instance: Instance) -> bool:
        """Whether the instance has no unwanted feature, of those that shrinking can bring in."""
        return (features_of(instance) & {"ties", "rectangular", "supplies"}) <= self.features


def features_of(instance: Instance) -> set[str]:
    """The features that can be read off an instance."""
    agents = range(len(instance.agents))
    objects = instance.source.get("objects", {})
    constraints = instance.source.get("constraints", [])
    rankings = [tuple(instance.classes(agent)) for agent in agents]
    found = {
        "ties": any(len(tie) > 1 for ranking in rankings for tie in ranking),
        "rectangular": len(agents) != len(objects),
        "supplies": any(supply != 1 for supply in objects.values()),
        "incomplete": any(
            sum(map(len, listed)) < len(instance.objects) for listed in instance.listed
        ),
        "outside": instance.outside is not None,
        "listed-outside": instance.outside is not None
        and any(
            instance.source["outside"] in tie
            for ranking in instance.source["preferences"].values()
            for tie in ties_of(ranking)
        ),
        "ceilings": any("max" in c and "terms" not in c for c in constraints),
        "floors": any("min" in c and "terms" not in c for c in constraints),
        "demand": instance.demand > 1,
        "endowments": bool(instance.source.get("endowments")),
        "tiers": "tiers" in instance.extensions,
        "speeds": "speeds" in instance.extensions,
        "priorities": instance.priorities is not None,
        "lottery-orders": "lottery_order" in instance.source,
        "housing": is_housing_market(instance),
        "identical agents": len(set(rankings)) < len(rankings),
        "unconstrained": not constraints,
    }
    return {feature for feature, present in found.items() if present}
