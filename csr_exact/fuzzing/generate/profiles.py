"""Families of preference profiles, and of ties in them. Objects are numbered from 0."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from random import Random

Order = list[int]
Ranking = list[list[int]]
_TIE_STYLES = (
    *("scattered", "scattered", "narrow", "narrow", "narrow", "tied top", "tied top"),
    *("one tie", "one tie", "tied tail", "few classes", "equal classes"),
)


def _any_order(random: Random, k: int) -> Order:
    return random.sample(range(k), k)


def _moved(random: Random, order: Order, moves: int) -> Order:
    order = list(order)
    for _ in range(moves):
        item = order.pop(random.randrange(len(order)))
        order.insert(random.randint(0, len(order)), item)
    return order


def _independent(random: Random, n: int, k: int) -> list[Order]:
    return [_any_order(random, k) for _ in range(n)]


def _popular(random: Random, n: int, k: int) -> list[Order]:
    """Agents rank by a common quality plus noise. This gives many rounds and long fractions."""
    noise = random.choice((0.1, 0.3, 0.6, 1.0)) * k
    return [sorted(range(k), key=lambda o: random.gauss(o, noise)) for _ in range(n)]


def _nearly_alike(random: Random, n: int, k: int) -> list[Order]:
    most = random.randint(0, 3)
    return [_moved(random, list(range(k)), random.randint(0, most)) for _ in range(n)]


def _few_kinds(random: Random, n: int, k: int) -> list[Order]:
    kinds = _independent(random, random.randint(2, 4), k)
    return [_moved(random, random.choice(kinds), random.random() < 0.2) for _ in range(n)]


def _crowded(random: Random, n: int, k: int) -> list[Order]:
    """Most agents want the same few objects, either first or after one or two others."""
    top = list(range(min(k, random.randint(1, 3))))
    crowd = random.randint((n + 1) // 2, n)
    orders = _independent(random, n, k)
    late = random.choice((0, 0, 1, 2))
    for order in orders[:crowd]:
        rest = [item for item in order if item not in top]
        order[:] = rest[:late] + top + rest[late:]
    return orders


def _mirrored(random: Random, n: int, k: int) -> list[Order]:
    """Copies of one profile, each shifted to other objects, so that objects run out together."""
    copies = random.choice([c for c in range(2, k + 1) if k % c == 0] or [1])
    step = k // copies
    block = random.choice((_independent, _popular))(random, n, k)
    orders = [[(o + c * step) % k for o in order] for order in block for c in range(copies)]
    return orders[:n]


def _even_crowds(random: Random, n: int, k: int) -> list[Order]:
    """Groups of equal size each start on their own object, and then rank at random."""
    size = random.randint(2, max(2, n // 2))
    orders = _independent(random, n, k)
    for agent, order in enumerate(orders):
        order.remove(first := agent // size % k)
        order.insert(0, first)
    return orders


def _single_peaked(random: Random, n: int, k: int) -> list[Order]:
    peaks = (random.triangular(0, k - 1) for _ in range(n))
    return [[o for _, o in sorted((abs(o - peak), o) for o in range(k))] for peak in peaks]


def _rotations(random: Random, n: int, k: int) -> list[Order]:
    starts = (random.randrange(k) for _ in range(n))
    return [[(start + o) % k for o in range(k)] for start in starts]


_FAMILIES: tuple[Callable[[Random, int, int], list[Order]], ...] = (
    *(_independent, _independent, _independent, _popular, _popular, _popular, _nearly_alike),
    *(_nearly_alike, _few_kinds, _crowded, _crowded, _mirrored, _even_crowds, _single_peaked),
    _rotations,
)


def strict_profile(random: Random, n: int, k: int) -> list[Order]:
    """A profile from a random family, usually with its agents and objects shuffled."""
    orders = random.choice(_FAMILIES)(random, n, k)
    names = _any_order(random, k)
    if random.random() < 0.1:
        names.sort()
    else:
        random.shuffle(orders)
    return [[names[item] for item in order] for order in orders]


def _cut(order: Order, cuts: set[int]) -> Ranking:
    ends = sorted({0, len(order)} | {cut for cut in cuts if 0 < cut < len(order)})
    return [order[start:end] for start, end in pairwise(ends)]


def _cuts(random: Random, style: str, k: int, rate: float) -> set[int]:
    """The places in an order at which a new class starts."""
    every = set(range(k))
    width = random.randint(2, max(2, min(k, random.choice((3, 5, k)))))
    if style == "one tie":
        start = random.randint(0, min(max(k - width, 0), random.choice((0, 2, k))))
        return every - set(range(start + 1, start + width))
    if style == "narrow":
        return set(accumulate(random.choices((1, 2, 3, 4), (4, 4, 3, 1), k=k)))
    if style == "tied top":
        return every - set(range(random.choice((2, 2, 2, 3))))
    if style == "tied tail":
        return set(range(random.randint(1, max(1, k - 1))))
    if style == "few classes":
        return {random.randint(1, k) for _ in range(random.randint(1, 2))}
    if style == "equal classes":
        return set(range(0, k, width))
    return {place for place in every if random.random() > rate}


def with_ties(random: Random, orders: list[Order]) -> list[Ranking]:
    k = len(orders[0])
    rate = random.choice((0.1, 0.25, 0.35, 0.5, 0.7))
    mixed = random.random() < 0.3
    shared = random.random() < 0.2
    tying = random.choice((1, 1, 1, 0.6, 0.3))
    style = random.choice(_TIE_STYLES)
    common = _cuts(random, style, k, rate)
    rankings = []
    for order in orders:
        cuts = common
        if not shared:
            cuts = _cuts(random, random.choice(_TIE_STYLES) if mixed else style, k, rate)
        rankings.append(_cut(order, cuts if random.random() < tying else set(range(k))))
    return rankings
