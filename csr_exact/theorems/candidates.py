"""Sets of profiles that may be contradictory, from small to large.

Known proofs let the agents choose among a few rankings that differ little. So the first candidates
are all the profiles over a set of rankings that small steps connect.
"""

from collections.abc import Iterator
from itertools import chain, count, islice, product
from random import Random

from checkers.properties.incentives import Ranking
from checkers.theorems.rankings import accepting
from csr_exact.theorems.orbits import Code, ProfileOrbits

MOST_PROFILES = 20_000
FEW_RANKINGS = 12  # in a list this short, which small steps may not connect, all are neighbours


def _steps(ranking: Ranking) -> Iterator[Ranking]:
    """The rankings one step away: adjacent classes swap, or an object joins or leaves a tie."""
    for place, tie in enumerate(ranking):
        before = ranking[:place]
        after = ranking[place + 1 :]
        if after:
            yield (*before, after[0], tie, *after[1:])
        for item in tie:
            rest = (others,) if (others := tuple(o for o in tie if o != item)) else ()
            yield (*before, (item,), *rest, *after)
            yield (*before, *rest, (item,), *after)
            if before:
                yield (*before[:-1], tuple(sorted((*before[-1], item))), *rest, *after)
            if after:
                yield (*before, *rest, tuple(sorted((*after[0], item))), *after[1:])


def _cuts(ranking: Ranking, objects: int) -> Iterator[Ranking]:
    """The rankings in which one more object is acceptable, or one class fewer."""
    acceptable = ranking[: ranking.index((objects,))]
    yield accepting(acceptable[:-1], objects)
    for item in chain.from_iterable(ranking[len(acceptable) + 1 :]):
        yield accepting((*acceptable, (item,)), objects)


def neighbours(orbits: ProfileOrbits, ranking: int) -> list[int]:
    domain = orbits.domain
    own = orbits.rankings[ranking]
    steps = list(_steps(own))
    if domain.unacceptable:
        steps.extend(_cuts(own, domain.objects))
    if domain.is_narrowed and len(orbits.rankings) <= FEW_RANKINGS:
        steps = orbits.rankings
    found = (orbits.position.get(step) for step in steps)
    return sorted({near for near in found if near is not None} - {ranking})


def _with_settled_agents(orbits: ProfileOrbits, settled: int) -> tuple[list[int], Code]:
    """The rankings that end with the settled agents' objects, and those agents' own rankings."""
    count = orbits.domain.objects
    numbered = list(enumerate(orbits.rankings))
    tail = tuple((item,) for item in range(count - settled, count))
    pool = [n for n, ranking in numbered if ranking[len(ranking) - settled :] == tail]
    firsts = (next((n for n, ranking in numbered if ranking[0] == t), None) for t in tail)
    others = tuple(first for first in firsts if first is not None)
    return pool if len(others) == settled else [], others


def over_few_rankings(orbits: ProfileOrbits, settled: int = 0) -> Iterator[list[Code]]:
    """One candidate for each connected set of rankings, up to the renamings of `orbits`.

    Each of the last `settled` agents puts an object of her own first, which the others put last.
    That carries a proof for fewer agents and objects over to this size.
    """
    domain = orbits.domain
    pool, others = _with_settled_agents(orbits, settled)
    allowed = set(pool)
    seen: set[frozenset[int]] = set()
    level = [frozenset([ranking]) for ranking in pool]
    while level and len(level[0]) ** (domain.agents - settled) <= MOST_PROFILES:
        distinct = []
        for chosen in level:
            if chosen not in seen:
                seen.update(map(frozenset, zip(*map(orbits.images, chosen), strict=True)))
                distinct.append(chosen)
                codes = product(sorted(chosen), repeat=domain.agents - settled)
                yield [(*code, *others) for code in codes]
        level = [
            chosen | {near}
            for chosen in distinct
            for ranking in sorted(chosen)
            for near in neighbours(orbits, ranking)
            if near in allowed and near not in chosen
        ]


def around(orbits: ProfileOrbits, centre: Code, reach: int) -> Iterator[Code]:
    """Profiles in breadth-first order from the centre, until `reach` have been found."""
    queue = [centre]
    seen = {centre}
    for code in queue:
        yield code
        if len(queue) < reach:
            for agent, ranking in enumerate(code):
                for near in neighbours(orbits, ranking):
                    step = (*code[:agent], near, *code[agent + 1 :])
                    if step not in seen and orbits.has(step):
                        seen.add(step)
                        queue.append(step)


def around_random_profiles(orbits: ProfileOrbits) -> Iterator[list[Code]]:
    """Neighbourhoods of growing size around random profiles, in which agents are often alike."""
    random = Random(0)
    domain = orbits.domain
    for attempt in count():
        centre = [random.randrange(len(orbits.rankings))]
        while len(centre) < domain.agents:
            model = random.choice(centre)
            like = [model, random.choice(orbits.images(model)), *neighbours(orbits, model)[:1]]
            centre.append(random.choice([*like, random.randrange(len(orbits.rankings))]))
        random.shuffle(centre)
        if (size := 20 + 5 * attempt) >= min(domain.size, MOST_PROFILES):
            return
        yield list(islice(around(orbits, tuple(centre), size), size))
