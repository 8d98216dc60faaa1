"""A first guess at which courses run together, under `or_zero` constraints.

Under the rule most courses that do not always run are closed with the same chance, since they close
at the same time. So they take turns: each is closed in one slot of a rota. Courses that the same
people rely on get different slots. A course with another chance also gets openings of its own.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from random import Random

from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.tally import OR_ZERO
from csr_exact.integer.faces import integer_terms
from csr_exact.integer.program import Mean, Point, dot

MOST_SLOTS = 16
SHARED_CHANCE = 3  # so many courses with one chance make that the length of a slot


def _needs(model: IntegerModel, mean: Mean) -> list[tuple[Fraction, dict[int, float]]]:
    """By constraint, the least chance that it is closed, and each class's chance of being in it."""
    needs = []
    for position, rule in enumerate(model.instance.or_zero, len(model.cells)):
        terms = integer_terms(model.whole[f"{OR_ZERO}: {rule.name}"])
        least = model.rows[f"low: {rule.name}"].terms[position]
        total = dot(terms, mean.units)
        chance = Fraction(total, least * mean.scale) if least > 0 else Fraction(total != 0)
        takers = {
            (k := model.cells[v][0]): mean.units[v] / (mean.scale * model.demands[k])
            for v in terms
            if mean.units[v]
        }
        needs.append((1 - min(max(chance, Fraction(0)), Fraction(1)), takers))
    return needs


def likely_openings(model: IntegerModel, mean: Mean, random: Random) -> list[Point]:
    """Openings in which each course can run about as often as the mean suggests."""
    needs = _needs(model, mean)
    chances = {course: chance for course, (chance, _) in enumerate(needs) if 0 < chance < 1}
    counts = Counter(chances.values())
    usual = max(counts, key=lambda chance: (counts[chance], -chance), default=Fraction(1))
    if counts[usual] < SHARED_CHANCE or max(counts) > usual * MOST_SLOTS:
        usual = Fraction(1, MOST_SLOTS)
    slots: list[list[int]] = [[] for _ in range(min(1 // usual, MOST_SLOTS))]
    others: list[tuple[int, list[int]]] = []  # a course that is closed besides a slot's
    for course in sorted(chances, key=lambda course: (-chances[course], random.random())):
        takers = needs[course][1]
        clashes = defaultdict[int, float](float)
        for other in chances:
            for k in takers.keys() & needs[other][1].keys():
                clashes[other] += 0.1 / (0.001 + max(1 - takers[k] - needs[other][1][k], 0))
        order = sorted(slots, key=lambda s: sum(1 + clashes[c] for c in s) + random.random() / 8)
        turns = min(chances[course] // usual, len(slots))
        for slot in order[:turns]:
            slot.append(course)
        if chances[course] > turns * usual:
            others += [(course, slot) for slot in ([], *order[turns : turns + 1])]
    never = {course for course, (chance, _) in enumerate(needs) if chance == 1}
    lists = [[], *slots, *([course, *slot] for course, slot in others)]
    closings = dict.fromkeys(frozenset(never.union(closed)) for closed in lists)
    return [tuple(int(course not in closed) for course in range(len(needs))) for closed in closings]
