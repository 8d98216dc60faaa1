"""Small random changes to an instance. Names are kept, and a result may leave the domain."""

from collections.abc import Callable
from fractions import Fraction
from itertools import count
from random import Random

from checkers.core.rationals import Number, number_json, read_number
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.wide import COARSE, FINE, sliver
from csr_exact.generators.domain import SIDES
from csr_exact.generators.shrinking import entries_of, without
from csr_exact.rankings import ties_of

Ties = list[list[str]]
Change = Callable[[], Json | None]


class Mutation:
    def __init__(self, random: Random, case: FuzzCase, features: frozenset[str]) -> None:
        self._random = random
        self._case = case
        self._features = features
        self._form = case.form
        self._agent = random.choice(list(case.form["preferences"]))
        self._ties = [tie[:] for tie in ties_of(case.form["preferences"][self._agent])]
        self.kinds = set(case.kinds)

    def any_change(self) -> Json | None:
        # A change that is listed several times is chosen more often.
        changes: list[Change] = [self._move, self._move, self._imitate, self._grow, self._cut]
        if "ties" in self._features:
            changes += [self._retie] * 3
        if "incomplete" in self._features:
            changes.append(self._shorten)
        if self._features & {"quotas", "signed", "near-ties"}:
            changes += [self._add_tight_bound] * 4
        return self._random.choice(changes + self._of_setting())()

    def change_of_setting(self) -> Json | None:
        """Change a supply, a bound or a priority if possible, and else one agent's list."""
        return self._random.choice(self._of_setting() or [self._move])()

    def _of_setting(self) -> list[Change]:
        possible = {
            self._restock: "supplies" in self._features,
            self._swap_in_queue: "priorities" in self._form and "endowments" not in self._form,
            self._nudge: "constraints" in self._form,
            self._reprioritise: bool(self._form.keys() & {"tiers", "speeds", "demand"}),
        }
        return [change for change, applies in possible.items() if applies]

    def _reporting(self, ties: Ties) -> Json:
        lists = {**self._form["preferences"], self._agent: entries_of(ties)}
        return {**self._form, "preferences": lists}

    def _early(self, length: int) -> int:
        """A position in a list, more often near the top, where a change has an effect."""
        return min(self._random.randrange(length), self._random.randrange(length))

    def _move(self) -> Json | None:
        if len(ties := self._ties) < 2:
            return None
        moved = ties.pop(self._random.randrange(len(ties)))
        ties.insert(self._early(len(ties) + 1), moved)
        return self._reporting(ties)

    def _imitate(self) -> Json:
        other = self._random.choice(list(self._form["preferences"].values()))
        return self._reporting(ties_of(other))

    def _retie(self) -> Json | None:
        if not (ties := self._ties):
            return None
        source = self._random.choice(ties)
        item = source.pop(self._random.randrange(len(source)))
        place = self._early(len(ties))
        if self._random.random() < 0.7:
            ties[place].insert(self._random.randint(0, len(ties[place])), item)
        else:
            ties.insert(place, [item])
        return self._reporting(ties)

    def _shorten(self) -> Json | None:
        if len(self._ties) < 2:
            return None
        form = self._reporting(self._ties[: self._random.randrange(1, len(self._ties))])
        return {**form, "unranked": "forbidden"}

    def _restock(self) -> Json:
        supplies = dict(self._form["objects"])
        item = self._random.choice(list(supplies))
        supplies[item] = abs(supplies[item] + self._random.choice((1, 1, -1, 2)))
        return {**self._form, "objects": supplies}

    def _reprioritise(self) -> Json | None:
        key = self._random.choice([k for k in ("tiers", "speeds", "demand") if k in self._form])
        if not isinstance(self._form[key], dict):
            return None
        return {**self._form, key: {**self._form[key], self._agent: self._random.randint(1, 3)}}

    def _swap_in_queue(self) -> Json | None:
        item = self._random.choice(list(self._form["priorities"]))
        order = list(self._form["priorities"][item])
        if len(order) < 2:
            return None
        order.insert(self._early(len(order)), order.pop(self._random.randrange(len(order))))
        return {**self._form, "priorities": {**self._form["priorities"], item: order}}

    def _grow(self) -> Json | None:
        """Add an object and a copy of the agent, unless constraints would have to name them."""
        if "bihierarchy" in self.kinds or "bundles" in self.kinds:
            return None
        lists = dict(self._form["preferences"])
        supplies = self._form["objects"]
        agent = next(name for name in map(str, count(len(lists) + 1)) if name not in lists)
        item = next(name for name in map("z{}".format, count(1)) if name not in supplies)
        lists[agent] = lists[self._agent]
        for name, ranking in lists.items():
            place = self._random.randint(0, len(ranking))
            lists[name] = [*ranking[:place], item, *ranking[place:]]
        return {**self._form, "objects": {**supplies, item: 1}, "preferences": lists}

    def _cut(self) -> Json | None:
        form = without(self._form, self._agent, self._random.choice(list(self._form["objects"])))
        same = len(form.get("constraints", ())) == len(self._form.get("constraints", ()))
        return form if same else None

    def _sliver(self) -> Number:
        fine = "near-ties" in self._features and self._random.random() < 0.4
        return sliver(self._random, FINE if fine else COARSE)

    def _nudge(self) -> Json:
        rows = list(self._form["constraints"])
        place = self._random.randrange(len(rows))
        side = self._random.choice([side for side in ("min", "max") if side in rows[place]])
        step: Number = 1
        if self.kinds & {"quotas", "signed"}:
            step = self._random.choice((self._sliver(), Fraction(1, self._random.randint(2, 9))))
        bound = read_number(rows[place][side], side) + self._random.choice((step, -step))
        rows[place] = {
            **rows[place],
            side: number_json(bound if "terms" in rows[place] else max(bound, -bound)),
        }
        return {**self._form, "constraints": rows}

    def _tight_row(self, held: Json, agents: list[str], objects: list[str]) -> Json:
        """A bound on these cells that the allocation `held` just misses, or just meets."""
        random = self._random
        sides = sorted(SIDES & self._features) if "quotas" in self._features else []
        shapes = ["quotas"] * 3 if sides else []
        if "signed" in self._features:
            shapes.append("signed")
        shape = random.choice(shapes or ["near-ties"])
        self.kinds.add(shape)
        weights = (1, 2, 3, -1, Fraction(1, 2), 10) if shape == "signed" else (1,)
        terms = [(agent, o, random.choice(weights)) for agent in agents for o in objects]
        value = sum(weight * read_number(held[a].get(o, 0), o) for a, o, weight in terms)
        miss = self._sliver() * random.choice((1, 1, 1, -1, 0))
        row: Json = {"agents": agents, "objects": objects}
        if shape == "signed":
            row = {"terms": [[agent, o, number_json(weight)] for agent, o, weight in terms]}
        if shape == "quotas" and random.choice(sides) == "floors":
            return {**row, "min": number_json(value + miss)}
        return {**row, "max": number_json(value - miss)}

    def _add_tight_bound(self) -> Json | None:
        """Add a bound that binds just before or after something else, which gives a tiny gap."""
        random = self._random
        form = self._form
        if not self._case.outcome or "bihierarchy" in self.kinds:
            return None
        held = self._case.outcome["allocation"]
        if not (own := [item for item in held[self._agent] if item in form["objects"]]):
            return None
        item = random.choice(own)
        sharers = [agent for agent in held if item in held[agent] and random.random() < 0.4]
        agents = list(dict.fromkeys([self._agent, *sharers]))
        objects = list(dict.fromkeys([item, *(o for o in own if random.random() < 0.25)]))
        row = self._tight_row(held, agents, objects)
        rows = list(form.get("constraints", ()))
        rows.insert(random.randint(0, len(rows)), row)
        return {**form, "constraints": rows} if len(rows) <= 16 else None
