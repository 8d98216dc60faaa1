"""Each statement of the paper that a small instance can test."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, islice
from random import Random
from typing import Any, NamedTuple

from checkers import Instance, read_instance
from checkers.core.rationals import brief
from checkers.theorems.mechanisms import Named
from csr_exact.api.auditing import audit
from csr_exact.api.claims import claim
from csr_exact.api.lotteries import lottery
from csr_exact.api.theorems import exists
from csr_exact.builder import Builder
from csr_exact.certificates import Json
from csr_exact.claims.outcomes import Function, symmetric
from csr_exact.claims.rounds import Runs, after
from csr_exact.generators.domain import Domain
from csr_exact.generators.generator import seeded_instances
from csr_exact.lotteries.lottery import NoLotteryError
from csr_exact.rule.eating import Progress
from csr_exact.rule.printed import run_printed
from csr_exact.rule.solver import InfeasibleError, solve_instance

HALF = Fraction(1, 2)
QUARTER = Fraction(1, 4)
SAMPLES = 150


class Check(NamedTuple):
    held: bool | None  # None if it was only sampled, and nothing was found
    domain: str
    certificate: Json | None = None


class Statement(NamedTuple):
    key: str
    place: str
    text: str
    check: Callable[[], Check]


def _example_1() -> Builder:
    preferences: dict[int, list[Any]] = {1: [*"abc"], 2: [["a", "b"], "c"], 3: [*"cba"]}
    builder = Builder("abc", preferences).quota(
        "1 and 2 at a", agents=[1, 2], objects="a", max=HALF
    )
    return builder.quota("1 and 2 at c", agents=[1, 2], objects="c", min=HALF)


def _table() -> Check:
    printed = {"1": (HALF, QUARTER, QUARTER), "2": (0, 3 * QUARTER, QUARTER), "3": (HALF, 0, HALF)}
    solution = solve_instance(_example_1().build())
    found = {a: tuple(row.get(o, 0) for o in "abc") for a, row in solution.allocation.items()}
    return Check(found == printed, "the example", solution.certificate)


def _rounds() -> Check:
    runs = Runs(_example_1().build())
    told = [(HALF, [(0,), (2,)]), (HALF, [(2,)]), (HALF, [(2,)]), (3 * QUARTER, [(0, 1)]), (1, [])]
    state = runs.states[frozenset()]
    found = []
    while True:
        found.append((state.value, state.bottlenecks))
        if not state.bottlenecks:
            return Check(found == told, "the example")
        state = runs.states[after(state, state.bottlenecks[0])]


def _round_4() -> Check:
    try:
        solution = solve_instance(
            _example_1().quota("round 4", agents=3, objects="a", min=QUARTER, max=QUARTER).build()
        )
    except InfeasibleError as error:
        return Check(False, "the example", error.certificate)
    return Check(True, "the example", solution.certificate)


def _example_2() -> Check:
    builder = Builder("abc", {1: ["a", "b", "c"]})
    for pair in ("ab", "bc", "ac"):
        builder.quota(" or ".join(pair), objects=list(pair), max="2/3")
    try:
        return Check(False, "the example", lottery(builder.build()).certificate)
    except NoLotteryError as error:
        return Check(True, "the example", error.certificate)


def _everywhere(
    claims: str | Function, *, negated: bool = False, **space: Any
) -> Callable[[], Check]:
    def check() -> Check:
        result = claim(claims, **{"agents": 3, "objects": 3, **space})
        found = result.counterexample
        domain = result.domain + ("" if found else f": {result.profiles:,} profiles")
        return Check(result.holds != negated, domain, found.certificate if found else None)

    return check


def _no_mechanism() -> Check:
    """Katta and Sethuraman's theorem, which the paper cites for its rule being manipulable."""
    result = exists("efficient,envy-free,weakly-strategyproof", agents=3, objects=3)
    held = None if result.exists is None else not result.exists
    return Check(held, "3 agents and 3 objects, with ties", result.certificate)


def _tightest(wanted: dict[int, set[int]]) -> tuple[Fraction, tuple[int, ...]]:
    """Section 4.1's least |Gamma(Y)| / |Y|, and a set Y that has it."""
    groups = (group for size in range(1, len(wanted) + 1) for group in combinations(wanted, size))
    return min(
        (Fraction(len(set().union(*(wanted[i] for i in group))), len(group)), group)
        for group in groups
    )


@symmetric()
def _first_ratio(instance: Instance, _: Named) -> bool:
    ratio, _group = _tightest(
        {agent: set(classes[0]) for agent, classes in enumerate(instance.listed)}
    )
    return run_printed(instance).rounds[0].value == min(ratio, 1)


def _every_ratio(instance: Instance, allocation: Named) -> bool | str:
    available = set(range(len(instance.objects)))
    while available:
        wanted = {
            i: next(filter(None, map(available.intersection, c)))
            for i, c in enumerate(instance.listed)
        }
        ratio, group = _tightest(wanted)
        if ratio < 1:
            for agent in group:
                got = sum(
                    allocation[instance.agents[agent]].get(instance.objects[o], 0)
                    for o in wanted[agent]
                )
                if got != ratio:
                    return (
                        f"{instance.name_agent(agent)} gets {brief(got)} in a round whose ratio "
                        f"is {brief(ratio)}"
                    )
        available.difference_update(*(wanted[agent] for agent in group))
    return True


def _bundle_instances() -> Iterator[Instance]:
    random = Random(0)
    bundles = [*"abcd", *map("+".join, combinations("abcd", 2)), "a+a", "a+b+c"]
    for _ in range(SAMPLES):
        preferences = {agent: random.sample(bundles, 4) for agent in range(random.randint(2, 5))}
        goods = {good: random.randint(1, 2) for good in "abcd"}
        yield Builder.of_bundles(goods, preferences, outside="none", unranked="last").build()


def _sampled(features: str, test: Callable[[Instance], bool]) -> Callable[[], Check]:
    def check() -> Check:
        forms = islice(seeded_instances(Domain.of(features), "paper"), SAMPLES)
        instances = (
            _bundle_instances() if features == "bundles" else (read_instance(f) for f, _ in forms)
        )
        failed = next((instance for instance in instances if not test(instance)), None)
        domain = f"{SAMPLES} random instances of up to 5 agents"
        if failed is None:
            return Check(None, domain)
        return Check(False, domain, solve_instance(failed).certificate)

    return check


@symmetric()
def _implementable(instance: Instance, _: object = None) -> bool:
    try:
        return lottery(instance).worst_violation == 0
    except NoLotteryError:
        return False


def _within_types(instance: Instance) -> bool:
    return lottery(instance).worst_violation <= len(instance.partition(instance.rows))


def _within_size(instance: Instance) -> bool:
    return lottery(instance).worst_violation <= max(name.count("+") for name in instance.objects)


def _fair_bundles(instance: Instance) -> bool:
    return audit(
        instance, solve_instance(instance).allocation, require="efficient,envy-free"
    ).passed


_DEMAND: Json = {"objects": 4, "strict": True, "supplies": "1,1,2,2", "demand": 2}
_SMALL: Json = {"agents": 2, "family": "quota"}
STATEMENTS = [
    Statement("example-1", "Example 1", "the final table", _table),
    Statement("example-1-rounds", "Example 1", "each round's lambda and bottleneck sets", _rounds),
    Statement(
        "example-1-round-4", "Example 1", "round 4 has a solution with x(3, a) = 0.25", _round_4
    ),
    Statement("example-2", "Example 2", "no lottery implements the allocation", _example_2),
    Statement(
        "proposition-1",
        "Proposition 1",
        "the outcome is feasible",
        _everywhere("feasible", family="quota"),
    ),
    Statement(
        "lemma-2",
        "Lemma 2, section 3.3",
        "no bottleneck agent can gain alone; at most n * rho rounds",
        _everywhere("lemma-2,round-bound,bottleneck-independent", **_SMALL),
    ),
    Statement(
        "algorithm-2",
        "Algorithm 2",
        "it finds a minimal bottleneck set",
        _everywhere("minimal-bottleneck", strict=True),
    ),
    Statement(
        "theorem-1",
        "Theorem 1",
        "constrained ordinal efficiency",
        _everywhere("efficient", family="quota"),
    ),
    Statement(
        "theorem-2",
        "Theorem 2",
        "no envy within a type",
        _everywhere("same-type-envy-free", family="quota", strict=True),
    ),
    Statement(
        "theorem-2-ties",
        "Theorem 2",
        "the same, however ties are split",
        _everywhere("same-type-envy-free", **_SMALL),
    ),
    Statement(
        "envy-under-symmetric-caps",
        "section 3.2",
        "constraints can cause envy, even symmetric ones",
        _everywhere("envy-free", negated=True, strict=True, family="cell-cap"),
    ),
    Statement(
        "manipulation",
        "section 1.1",
        "the rule is not weakly strategyproof",
        _everywhere("weakly-strategyproof", negated=True),
    ),
    Statement(
        "katta-sethuraman",
        "section 1.1",
        "nor is any efficient and envy-free mechanism (Katta and Sethuraman)",
        _no_mechanism,
    ),
    Statement("leximin", "section 3", "the shares are the leximin maximum", _everywhere("leximin")),
    Statement(
        "demand-theorem-1",
        "footnote on demand",
        "Theorem 1 holds at demand 2",
        _everywhere("efficient", **_DEMAND),
    ),
    Statement(
        "demand-theorem-2",
        "footnote on demand",
        "Theorem 2 holds at demand 2",
        _everywhere("same-type-envy-free", **_DEMAND),
    ),
    Statement(
        "extended-ps", "section 4.1", "unconstrained, it is extended PS", _everywhere("equals-eps")
    ),
    Statement(
        "first-ratio",
        "section 4.1",
        "round 1 gives the least ratio of objects to agents",
        _everywhere(_first_ratio),
    ),
    Statement(
        "every-ratio", "section 4.1", "so does every round", _everywhere(_every_ratio, strict=True)
    ),
    Statement(
        "birkhoff",
        "section 3.4",
        "unconstrained outcomes are lotteries",
        _everywhere(_implementable),
    ),
    Statement(
        "bihierarchy",
        "section 4.2",
        "so are bi-hierarchical ones, floors included",
        _sampled("ties,supplies,bihierarchy", _implementable),
    ),
    Statement(
        "distributional",
        "section 4.3",
        "a lottery breaks quotas by at most the number of types",
        _sampled("ties,supplies,distributional", _within_types),
    ),
    Statement(
        "bundles-fair",
        "section 4.5",
        "bundles are efficient and envy-free",
        _sampled("bundles", _fair_bundles),
    ),
    Statement(
        "bundles-lottery",
        "section 4.5",
        "a lottery breaks supplies by at most k - 1",
        _sampled("bundles", _within_size),
    ),
]


def check_paper(progress: Progress | None = None) -> list[tuple[Statement, Check]]:
    results = []
    for statement in STATEMENTS:
        results.append((statement, statement.check()))
        if progress:
            progress(len(results) / len(STATEMENTS))
    return results
