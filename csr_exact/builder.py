"""Build instances in Python, without writing a constraint matrix by hand."""

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Rational
from typing import Any, Self

from checkers import InputError, Instance, read_instance
from checkers.core import shapes
from checkers.core.errors import plural
from checkers.core.rationals import Number, number_json, read_number
from csr_exact.certificates import Json
from csr_exact.formats.special_cases import CostLimit, SpecialCases, with_last_tier
from csr_exact.messages import building as texts
from csr_exact.rankings import entry
from csr_exact.sizes import with_sizes
from csr_exact.wording import listing

Value = Any  # an int, Fraction, float, "p/q", or a NumPy or sympy number
Name = str | int


def _number(value: Value, place: str) -> Number:
    """A float counts as the decimal that it prints as, so 0.1 is 1/10."""
    return read_number(value if isinstance(value, Rational) else str(value), place)


def _names(names: Name | Iterable[Name]) -> list[str]:
    return [str(names)] if isinstance(names, str | int) else [str(name) for name in names]


def _several(agents: Iterable[Name], place: str) -> list[str]:
    names = list(
        dict.fromkeys(sorted(_names(agents)) if isinstance(agents, Set) else _names(agents))
    )
    if len(names) < 2:
        raise InputError(texts.TWO_OR_MORE().at(place))
    return names


def _ranking(entries: Iterable[Name | Iterable[Name]]) -> list[str | list[str]]:
    if isinstance(entries, str | set | frozenset):
        raise InputError(texts.RANKING_IS_NO_LIST().at("preferences"))
    ranking: list[Any] = []
    for given in entries:
        if isinstance(given, set | frozenset):
            ranking.append(sorted(_names(given)))
        elif isinstance(given, list | tuple):
            ranking.append(list(_names(given)))
        else:
            ranking.append(str(given))
    return ranking


def _rows(matrix: Any) -> list[Any]:
    """Iterating over a sympy matrix would give its entries, not its rows."""
    return list(matrix.tolist() if getattr(matrix, "is_Matrix", False) else matrix)


class Symbols:
    """`x[agent, object]` is a sympy symbol for that probability."""

    def __init__(self) -> None:
        self.cells: dict[Any, tuple[str, str]] = {}

    def __getitem__(self, cell: tuple[Name, Name]) -> Any:
        import sympy

        agent, item = map(str, cell)
        symbol = sympy.Symbol(f"x[{agent!r}, {item!r}]")
        self.cells[symbol] = (agent, item)
        return symbol


class Builder:
    """Builds an instance step by step. Each method returns the builder, so calls can be chained.

    A number may be an int, a `Fraction`, text such as "1/3", or a NumPy or sympy number. A float
    counts as the decimal that it prints as. A name may be text or an int.

    Args:
        objects: A mapping from each object to its supply, or a list of objects with one copy each.
        preferences: A mapping from each agent to her list, best first. An inner list or set is a
            tie.
        outside: The name of an outside option: one more object, of unlimited supply.
        unranked: "last" (the default) ties an agent's unlisted objects at the bottom, and
            "forbidden" keeps them from her.
        demand: How many objects each agent takes: one number, or a mapping with 1 for those left
            out.

    Attributes:
        x: `x[agent, object]` is a sympy symbol for that chance, for use in `relation`.

    >>> school = Builder({"a": 1, "b": 2}, {"x": ["a", "b"], "y": ["a", "b"]})
    >>> school.group("north", ["x"]).quota(groups="north", objects="a", max="1/4").build()
    <Instance: 2 agents, 2 objects>
    """

    def __init__(
        self,
        objects: Mapping[Any, Value] | Iterable[Name],
        preferences: Mapping[Any, Iterable[Name | Iterable[Name]]],
        *,
        outside: str | None = None,
        unranked: str | None = None,
        demand: int | Mapping[Any, int] | None = None,
    ) -> None:
        if not isinstance(preferences, Mapping):
            raise InputError(texts.PREFERENCES_ARE_NO_MAPPING().at("preferences"))
        supplies = objects.items() if isinstance(objects, Mapping) else [(o, 1) for o in objects]
        extras = {"outside": outside, "unranked": unranked}
        self._form: Json = {
            "objects": {str(o): number_json(_number(q, f"the supply of {o}")) for o, q in supplies},
            "preferences": {
                str(agent): _ranking(ranking) for agent, ranking in preferences.items()
            },
            **{key: value for key, value in extras.items() if value is not None},
        }
        if (len(self._form["objects"]), len(self._form["preferences"])) != (
            len(supplies),
            len(preferences),
        ):
            raise InputError(texts.SAME_NAME())
        self.x = Symbols()
        self._cases = SpecialCases()
        self._absent: list[str] = []
        self._place_most = False
        self._sizes: dict[str, Number] = {}
        if isinstance(demand, Mapping):
            self.demands(demand)
        elif demand is not None:
            self._form["demand"] = demand

    def __repr__(self) -> str:
        return f"<Builder with {plural(len(self._form['preferences']), 'agent')}>"

    @classmethod
    def of_bundles(
        cls,
        goods: Mapping[str, Value],
        preferences: Mapping[Any, Iterable[Any]],
        *,
        size: int | None = None,
        copies: int | None = None,
        outside: str | None = None,
        unranked: str | None = None,
        demand: int | Mapping[Any, int] | None = None,
    ) -> Self:
        """Start an instance whose objects are bundles of goods.

        Args:
            goods: A mapping from each good to its supply.
            preferences: A mapping from each agent to her list of bundles, best first. A bundle is a
                tuple of goods or text such as "a+b". An inner list is a tie.
            size: The most goods in a bundle (the paper's k).
            copies: The supply of each bundle. The paper has 1; by default only the goods bind.
            outside: The name of an outside option: one more object, of unlimited supply.
            unranked: "last" (the default) ties an agent's unlisted objects at the bottom, and
                "forbidden" keeps them from her.
            demand: How many objects each agent takes: one number, or a mapping with 1 for those
                left out.

        Returns:
            A new builder.

        >>> wishes = {"Ann": [("art", "law")], "Ben": ["art"]}
        >>> Builder.of_bundles({"art": 1, "law": 2}, wishes, outside="none").build().objects
        ('art', 'art+law', 'none')
        """

        def spell(bundles: Any) -> Any:
            if isinstance(bundles, list):
                return [spell(bundle) for bundle in bundles]
            return "+".join(sorted(_names(bundles)))

        spelled = {agent: [spell(e) for e in ranking] for agent, ranking in preferences.items()}
        builder = cls(goods, spelled, outside=outside, unranked=unranked, demand=demand)
        limits = {key: n for key, n in (("size", size), ("copies", copies)) if n is not None}
        builder._form["bundles"] = {"goods": builder._form.pop("objects"), **limits}
        return builder

    def group(self, name: str, agents: Iterable[Name]) -> Self:
        """Add agents to a group, which quotas and reports can then name.

        Args:
            name: The group's name.
            agents: The agents to add.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> builder = builder.group("north", ["x"])
        >>> instance = builder.quota(groups="north", objects="a", max=0).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        self._form.setdefault("groups", {}).setdefault(name, []).extend(_names(agents))
        return self

    def _by_agent(self, key: str, values: Mapping[Any, Value]) -> Self:
        if not isinstance(values, Mapping):
            raise InputError(texts.NO_NUMBERS_BY_AGENT().at(key))
        given = {str(a): number_json(_number(v, f"{key} of {a}")) for a, v in values.items()}
        self._form[key] = self._form.get(key, {}) | given
        return self

    def tiers(self, tiers: Mapping[Any, Value]) -> Self:
        """Serve some agents before others.

        Args:
            tiers: A mapping from agents to whole numbers. Lower tiers are served first, and agents
                with no tier last.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.tiers({"x": 1}).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 1)}
        """
        return self._by_agent("tiers", tiers)

    def speeds(self, speeds: Mapping[Any, Value]) -> Self:
        """Let some agents eat faster or slower, as in a weighted lottery.

        Args:
            speeds: A mapping from agents to positive numbers. The others have speed 1.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.speeds({"y": 3}).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 4), 'b': Fraction(3, 4)}
        """
        return self._by_agent("speeds", speeds)

    def demands(self, demands: Mapping[Any, Value]) -> Self:
        """Let some agents take several objects.

        Args:
            demands: A mapping from agents to whole numbers. The others keep the builder's `demand`.

        Returns:
            This builder.

        >>> Builder("abc", {"x": ["a"], "y": ["a"]}).demands({"x": 2}).build().demands
        (2, 1)
        """
        if not isinstance(common := self._form.get("demand", {}), dict):
            self._form["demand"] = dict.fromkeys(self._form["preferences"], common)
        return self._by_agent("demand", demands)

    def ex_post(self) -> Self:
        """Allow only lotteries over whole assignments that each meet every constraint.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.quota(agents="x", objects="a", max="1/2").ex_post().build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        self._form["ex_post"] = True
        return self

    def _constrain(
        self, form: Json, name: str | None, low: Value, high: Value, **switches: bool
    ) -> Self:
        bounds = {"min": low, "max": high}
        form |= {k: number_json(_number(v, k)) for k, v in bounds.items() if v is not None}
        form |= {key: True for key, on in switches.items() if on}
        self._form.setdefault("constraints", []).append(
            form if name is None else {"name": name, **form}
        )
        return self

    def quota(
        self,
        name: str | None = None,
        *,
        agents: Name | Iterable[Name] | None = None,
        groups: str | Iterable[str] | None = None,
        objects: Name | Iterable[Name] | None = None,
        each: str | None = None,
        min: Value = None,
        max: Value = None,
        or_zero: bool = False,
        on_average: bool = False,
    ) -> Self:
        """Bound how much some agents get of some objects, in all.

        Args:
            name: What reports call the constraint.
            agents: An agent, or several. The default is everyone.
            groups: In place of `agents`, a group or several.
            objects: An object, or several. The default is all.
            each: "object", "agent" or "cell", to state the quota for each of those separately.
            min: The floor.
            max: The ceiling.
            or_zero: Let the sum also be zero in a whole assignment. This implies `ex_post`.
            on_average: Bound the chances alone, so that no single outcome can break it.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.quota(agents="x", objects="a", max="1/4").build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 4), 'b': Fraction(3, 4)}
        """
        parts = {"agents": agents, "groups": groups, "objects": objects}
        form: Json = {key: _names(names) for key, names in parts.items() if names is not None}
        form |= {"each": each} if each else {}
        return self._constrain(form, name, min, max, or_zero=or_zero, on_average=on_average)

    def linear(
        self,
        terms: Mapping[tuple[Name, Name], Value],
        name: str | None = None,
        *,
        min: Value = None,
        max: Value = None,
        or_zero: bool = False,
        on_average: bool = False,
    ) -> Self:
        """Bound a weighted sum of chances.

        Args:
            terms: A mapping from `(agent, object)` to that chance's coefficient.
            name: What reports call the constraint.
            min: The floor.
            max: The ceiling.
            or_zero: Let the sum also be zero in a whole assignment. This implies `ex_post`.
            on_average: Bound the chances alone, so that no single outcome can break it.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.linear({("x", "a"): 3, ("y", "a"): -1}, max=0).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 4), 'b': Fraction(3, 4)}
        """
        exact = (
            (str(i), str(o), _number(a, f"the coefficient of x[{i}, {o}]"))
            for (i, o), a in terms.items()
        )
        form = {"terms": [[i, o, number_json(a)] for i, o, a in exact if a]}
        return self._constrain(form, name, min, max, or_zero=or_zero, on_average=on_average)

    def matrix(self, a: Any, b: Any, names: Sequence[str] | None = None) -> Self:
        """Add the constraints `A x <= b`.

        Args:
            a: The matrix A, as lists, a NumPy array or a sympy matrix. Its columns run agent by
                agent over the objects, with any outside option last.
            b: The bound of each row.
            names: What reports call each row.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.matrix([[4, 0, 0, 0]], [1]).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 4), 'b': Fraction(3, 4)}
        """
        instance = read_instance(self._form)
        cells = [(agent, item) for agent in instance.agents for item in instance.objects]
        rows = _rows(a)
        bounds = list(getattr(b, "flat", b) if hasattr(b, "ndim") else b)
        if len(rows) != len(bounds) or (names is not None and len(names) != len(rows)):
            raise InputError(texts.ROWS_DO_NOT_MATCH(count=len(rows)))
        for count, (row, bound) in enumerate(zip(rows, bounds, strict=True)):
            entries = list(getattr(row, "flat", row) if isinstance(row, Iterable) else [row])
            if len(entries) != len(cells):
                raise InputError(
                    texts.ROW_HAS_OTHER_LENGTH(
                        number=count + 1, count=len(entries), cells=len(cells)
                    )
                )
            self.linear(
                dict(zip(cells, entries, strict=True)), names[count] if names else None, max=bound
            )
        return self

    def relation(self, relation: Any, name: str | None = None) -> Self:
        """Add a constraint that is written in sympy.

        Args:
            relation: A linear `<=`, `>=` or `sympy.Eq` over this builder's symbols `x[agent,
                object]`.
            name: What reports call the constraint.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.relation(4 * builder.x["x", "a"] <= 1).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 4), 'b': Fraction(3, 4)}
        """
        operator = getattr(relation, "rel_op", None)
        if operator not in ("<=", ">=", "=="):
            raise InputError(texts.BAD_RELATION())
        parts = dict((relation.lhs - relation.rhs).expand().as_coefficients_dict())
        bound = -sum(
            _number(parts.pop(key) * key, "the bound") for key in list(parts) if key.is_Number
        )
        for term in parts:
            if term not in self.x.cells:
                raise InputError(texts.FOREIGN_TERM(symbol=str(term)))
        terms: dict[tuple[Name, Name], Value] = {
            self.x.cells[t]: parts[t] for t in sorted(parts, key=str)
        }
        low, high = (None if operator == side else bound for side in ("<=", ">="))
        return self.linear(terms, name, min=low, max=high)

    def permit(self, assignments: Iterable[Mapping[Any, Name]]) -> Self:
        """Allow only lotteries over a list of whole assignments.

        Args:
            assignments: The assignments to add to the list, each as `{agent: object}`.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.permit([{"x": "b", "y": "a"}]).build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        assignments = [assignments] if isinstance(assignments, Mapping) else assignments
        listed = ({str(agent): str(item) for agent, item in a.items()} for a in assignments)
        self._form.setdefault("permitted", []).extend(listed)
        return self

    def endow(self, agent: Name, endowment: Name | Mapping[Any, Value]) -> Self:
        """Guarantee an agent an outcome that is at least as good for her as what she has.

        Args:
            agent: The agent.
            endowment: An object, or a lottery as `{object: chance}`.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.endow("x", "a").build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'a': Fraction(1, 1)}
        """
        form: str | Json = str(endowment)
        if isinstance(endowment, Mapping):
            form = {str(o): number_json(_number(p, "endowment")) for o, p in endowment.items()}
        self._form.setdefault("endowments", {})[str(agent)] = form
        return self

    def forbid(self, agent: Name, objects: Name | Iterable[Name]) -> Self:
        """Keep some objects from an agent, wherever she ranks them.

        Args:
            agent: The agent.
            objects: An object, or several.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> instance = builder.forbid("x", "a").build()
        >>> csr_exact.solve(instance).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        self._form.setdefault("forbidden", {}).setdefault(str(agent), []).extend(_names(objects))
        return self

    def fix(self, agent: Name, objects: Name | Iterable[Name]) -> Self:
        """Give an agent a seat for certain, whether or not she lists it.

        Args:
            agent: The agent.
            objects: Her object, or several.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> csr_exact.solve(builder.fix("x", "b").build()).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        self._cases.fixed.setdefault(str(agent), []).extend(_names(objects))
        return self

    def together(self, agents: Iterable[Name]) -> Self:
        """Give some agents the same object in every outcome. This implies `ex_post`.

        Args:
            agents: Two or more. Sets that share an agent are joined.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 2}, {"x": ["a", "b"], "y": ["b"]})
        >>> csr_exact.solve(builder.together(["x", "y"]).build()).allocation["x"]
        {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
        """
        self._cases.together.append(_several(agents, "together"))
        return self

    def apart(self, agents: Iterable[Name]) -> Self:
        """Give some agents different objects in every outcome. This implies `ex_post`.

        Args:
            agents: Two or more. They may share the outside option.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 2}, {"x": ["a", "b"], "y": ["a"]})
        >>> csr_exact.solve(builder.apart(["x", "y"]).build()).allocation["x"]
        {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
        """
        self._cases.apart.append(_several(agents, "apart"))
        return self

    def household(self, agents: Iterable[Name]) -> Self:
        """Give at most one of some agents a seat, in every outcome. This implies `ex_post`.

        Args:
            agents: Two or more. The others get the outside option.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2}, {"x": ["a"], "y": ["a"]}, outside="none")
        >>> csr_exact.solve(builder.household(["x", "y"]).build()).allocation["x"]["a"]
        Fraction(1, 2)
        """
        self._cases.households.append(_several(agents, "household"))
        return self

    def no_repeats(
        self,
        activities: Mapping[str, Iterable[Name]],
        persons: Mapping[str, Iterable[Name]] | None = None,
    ) -> Self:
        """Let nobody get one activity twice, in any outcome. This implies `ex_post`.

        Args:
            activities: A mapping from each activity to the objects that are its sessions.
            persons: Where one person is several agents, such as one for each day, a mapping from
                her name to those. By default, each agent is a person.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("abc", {"x": ["a", "b", "c"]}, demand=2)
        >>> csr_exact.solve(builder.no_repeats({"art": ["a", "b"]}).build()).allocation["x"]
        {'a': Fraction(1, 1), 'c': Fraction(1, 1)}
        """
        sessions = {activity: _names(items) for activity, items in activities.items()}
        for person, agents in (persons or {a: [a] for a in self._form["preferences"]}).items():
            for activity, items in sessions.items():
                self._cases.no_repeats(activity, items, person, _names(agents))
        return self

    def only_for(
        self, objects: Name | Iterable[Name], agents: Name | Iterable[Name], name: str | None = None
    ) -> Self:
        """Keep some objects for the agents who are eligible.

        Args:
            objects: An object, or several.
            agents: All who may get them.
            name: What reports call the constraint, such as "Rowing is for years 7 to 9".

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a", "b"]})
        >>> csr_exact.solve(builder.only_for("a", ["y"]).build()).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        items = _names(objects)
        everyone = self._form["preferences"]
        eligible = dict.fromkeys(_names(agents))
        shapes.lookup_all(everyone, list(eligible), "only_for", "agent")
        barred = [agent for agent in everyone if agent not in eligible]
        self._cases.restrict(name or f"eligibility for {listing(items, 3)}", items, barred)
        return self

    def max_cost(
        self,
        budget: Value,
        *,
        objects: Mapping[Any, Value] | None = None,
        agents: Mapping[Any, Value] | None = None,
        name: str = "the budget",
        on_average: bool = False,
    ) -> Self:
        """Keep the cost of every outcome within a budget. This implies `ex_post`.

        Args:
            budget: The most that all seats may cost.
            objects: By object, what each of its seats costs.
            agents: By agent, what each seat that she gets costs besides.
            name: What reports call the constraint.
            on_average: Bound only the expected cost, which needs no `ex_post`.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 2}, {"x": ["a", "b"], "y": ["a"]})
        >>> csr_exact.solve(builder.max_cost(5, objects={"a": 4}).build()).allocation["x"]
        {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
        """
        of_objects, of_agents = (
            {str(key): _number(cost, f"the cost of {key}") for key, cost in (costs or {}).items()}
            for costs in (objects, agents)
        )
        limit = CostLimit(_number(budget, name), of_objects, of_agents, on_average, name)
        self._cases.budgets.append(limit)
        return self

    def max_chance(self, chance: Value) -> Self:
        """Cap the chance of each agent at each object, but for fixed seats and the outside option.

        Args:
            chance: The cap. It bounds the chances alone, so no outcome can break it.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 2}, {"x": ["a", "b"], "y": ["b"]})
        >>> csr_exact.solve(builder.max_chance("1/2").build()).allocation["x"]
        {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
        """
        self._cases.max_chance = _number(chance, "max_chance")
        return self

    def absent(self, agents: Name | Iterable[Name]) -> Self:
        """Add agents who did not answer. They come after all tiers, and take any object.

        Args:
            agents: An agent, or several.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"]})
        >>> csr_exact.solve(builder.absent("z").build()).allocation["z"]
        {'b': Fraction(1, 1)}
        """
        for agent in _names(agents):
            if self._form["preferences"].setdefault(agent, []):
                raise InputError(texts.ABSENT_HAS_PREFERENCES(name=agent).at("absent"))
            self._absent.append(agent)
        return self

    def place_most(self) -> Self:
        """Allow only allocations that place as many as possible above the outside option.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder("ab", {"x": ["a", "b"], "y": ["a"]}, outside="none")
        >>> csr_exact.solve(builder.place_most().build()).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        self._place_most = True
        return self

    def sizes(self, sizes: Mapping[Any, Value]) -> Self:
        """Let agents take several seats of one object, as a party does. This implies `ex_post`.

        Args:
            sizes: By agent, how many seats she takes. One who is left out takes 1.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 3}, {"x": ["a", "b"]})
        >>> csr_exact.solve(builder.sizes({"x": 3}).build()).allocation["x"]
        {'b': Fraction(1, 1)}
        """
        for agent, size in sizes.items():
            self._sizes[str(agent)] = _number(size, f"the size of {agent}")
        return self

    def even(self) -> Self:
        """Make the objects' sizes even, where ties leave a choice that costs nobody any share.

        Returns:
            This builder.

        >>> import csr_exact
        >>> builder = csr_exact.Builder({"a": 2, "b": 2}, {"x": [["a", "b"]], "y": [["a", "b"]]})
        >>> sorted(csr_exact.draw(builder.even().build(), seed="spring").assignment.values())
        ['a', 'b']
        """
        self._form["even"] = True
        return self

    def priorities(self, priorities: Mapping[Any, Iterable[Name | Iterable[Name]]]) -> Self:
        """Say whom each object serves first, to audit a list that was made so.

        Args:
            priorities: A mapping from objects to lists of agents, first served first. An inner list
                is a tie, and those left out tie last.

        Returns:
            This builder.

        >>> builder = Builder("a", {"x": ["a"], "y": ["a"]}).priorities({"a": ["y", "x"]})
        >>> builder.build().source["priorities"]
        {'a': ['y', 'x']}
        """
        given = {str(item): _ranking(order) for item, order in priorities.items()}
        self._form["priorities"] = self._form.get("priorities", {}) | given
        return self

    def lottery_order(self, order: Iterable[Name] | Mapping[Any, Iterable[Name]]) -> Self:
        """Give the lottery that breaks the ties in `priorities`.

        Args:
            order: The agents, luckiest first; or a mapping from each object to such a list.

        Returns:
            This builder.

        >>> builder = Builder("a", {"x": ["a"], "y": ["a"]}).lottery_order(["y", "x"])
        >>> builder.build().source["lottery_order"]
        ['y', 'x']
        """
        if isinstance(order, Mapping):
            self._form["lottery_order"] = {str(item): _names(own) for item, own in order.items()}
        else:
            self._form["lottery_order"] = _names(order)
        return self

    def build(self) -> Instance:
        """Check everything that was added, and make the instance.

        Returns:
            An `Instance`. Its `source` is the JSON form.

        >>> Builder("ab", {"x": ["b"]}).build().source
        {'objects': {'a': 1, 'b': 1}, 'preferences': {'x': ['b']}}
        """
        instance = read_instance(self._form)
        if self._absent:
            anything = [entry([o for o in instance.objects if o != self._form.get("outside")])]
            preferences = self._form["preferences"] | dict.fromkeys(self._absent, anything)
            tiers = with_last_tier(self._form.get("tiers", {}), preferences, set(self._absent))
            instance = read_instance(self._form | {"preferences": preferences, "tiers": tiers})
        instance = self._cases.added_to(instance)
        if self._sizes:
            instance = with_sizes(instance, self._sizes)
        if not self._place_most:
            return instance
        from csr_exact.placing import placing_most

        return placing_most(instance)
