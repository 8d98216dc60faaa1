"""The statements of a proof, and the reason for each premise, in words and symbols."""

from collections.abc import Iterable, Mapping

from checkers.core.rationals import Number
from checkers.linear.cases import Alternative, Linear, Terms, combine
from checkers.properties.hypotheses import is_stated
from checkers.properties.renaming import Renaming
from checkers.theorems.impossibility import Proof
from checkers.theorems.premises import Link, Premise
from csr_exact.reports.notation import PlainNotation
from csr_exact.wording import listing

ALL = 10**6  # for a listing that is never cut short


class StatementWriter:
    """Writes linear statements, and the reason for each premise."""

    def __init__(
        self, proof: Proof, style: PlainNotation, names: Mapping[str, str] | None = None
    ) -> None:
        """`names` has what to call the user's own axioms, by their labels."""
        self.proof = proof
        self.style = style
        self.setting = proof.instances[0]
        self._names = names or {}

    def axioms_of(self, premise: Premise) -> list[str]:
        return [self._names.get(axiom, axiom) for axiom in premise.axioms]

    def condition(self, premise: Premise) -> str:
        """All that a premise says, as alternatives of which one must hold."""
        alternatives = premise.condition.alternatives
        if not alternatives:
            return "no allocation is possible"
        return ", or ".join(map(self.alternative, alternatives))

    def agent(self, agent: int) -> str:
        names = self.setting.agents
        return self.style.name(names[agent] if agent < len(names) else "weights")

    def objects(self, items: Iterable[int]) -> str:
        known = self.setting.objects
        names = [known[o] if o < len(known) else f"assignment {o - len(known) + 1}" for o in items]
        joined = ", ".join(map(self.style.name, names))
        return joined if len(names) == 1 else self.style.braces(joined)

    def share(self, profile: int, agent: int, items: Iterable[int]) -> str:
        number = str(profile + 1) if self.proof.domain else ""
        return self.style.share(number, self.agent(agent), self.objects(items))

    def _side(self, terms: Terms, constant: Number) -> str:
        groups: dict[tuple[int, int, Number], list[int]] = {}
        for (profile, agent, item), coefficient in sorted(terms.items()):
            if coefficient > 0:
                groups.setdefault((profile, agent, coefficient), []).append(item)
        parts = [
            ("" if c == 1 else f"{self.style.number(c)} ") + self.share(profile, agent, items)
            for (profile, agent, c), items in groups.items()
        ]
        if not parts or not constant:
            return " + ".join(parts) or self.style.number(constant)
        sign, size = ("+", constant) if constant > 0 else ("-", -constant)
        return f"{' + '.join(parts)} {sign} {self.style.number(size)}"

    def statement(self, statement: Linear) -> str:
        """Write a statement with its smaller side on the left, so that several can be added up."""
        terms, relation, bound = statement
        on_left = 0 if max(terms.values(), default=1) >= 0 else -bound
        left = self._side(terms, on_left)
        right = self._side(combine([(-1, terms)]), bound + on_left)
        return f"{left} {self.style.sign(relation)} {right}"

    def alternative(self, statements: Alternative) -> str:
        return listing([self.style.formula(self.statement(s)) for s in statements], ALL)

    def _who(self, name: str) -> str:
        return self.style.formula(self.style.name(name))

    def renaming(self, renaming: Renaming) -> str:
        """Such as "swapping a and b, and renaming 1, 2, 3 to 2, 3, 1"."""
        parts = []
        for images, names in zip(
            renaming, (self.setting.agents, self.setting.objects), strict=True
        ):
            moved = [old for old, new in enumerate(images) if old != new]
            if all(images[images[old]] == old for old in moved):
                pairs = ((names[old], names[images[old]]) for old in moved if old < images[old])
                parts += [f"swapping {self._who(a)} with {self._who(b)}" for a, b in pairs]
            else:
                olds, news = (
                    ", ".join(self._who(names[n]) for n in each)
                    for each in (moved, [images[old] for old in moved])
                )
                parts.append(f"renaming {olds} to {news}")
        return listing(parts, ALL)

    def place(self, link: Link) -> str:
        after = f" after {self.renaming(link.renaming)}" if link.renaming.axioms else ""
        return f"profile {link.number + 1}{after}"

    def _trade(self, trade: Mapping[tuple[int, int], Number]) -> str:
        parts: list[str] = []
        for agent, name in enumerate(self.setting.agents):
            own = {item: amount for (i, item), amount in trade.items() if i == agent}
            sides = ([o for o in own if own[o] < 0], [o for o in own if own[o] > 0])
            gives, gets = (self.style.formula(self.objects(side)) for side in sides)
            verb = "" if parts else "could trade "
            if own:
                parts.append(f"{self._who(name)} {verb}{gives} for {gets}")
        return listing(parts, ALL)

    def _between_profiles(self, premise: Premise) -> str:
        here = f"profile {premise.profile + 1}"
        there = self.place(premise.links[0])
        if is_stated(premise.axiom):
            places = listing([*map(self.place, premise.links)], ALL)
            return f", as stated for {places}" if self.proof.domain else ", as stated"
        if premise.axiom == "renaming":
            return f", as {here} is {there}"
        if premise.agent is None:
            return f", from {here} to {there}"
        return f", as {self._who(self.setting.agents[premise.agent])} can turn {here} into {there}"

    def reason(self, premise: Premise) -> str:
        about = premise.condition.about
        axioms = self.style.words(listing(self.axioms_of(premise)))
        if premise.axiom == "feasible" and "row" in about:
            instance = self.proof.instances[premise.profile]
            return self.style.words(instance.rows[instance.row_index[about["row"]]].describe())
        if premise.axiom == "feasible":
            whose = self._who(about["agent"] or "weights")
            return (
                f"what is forbidden to {whose}" if "forbidden" in about else f"the total of {whose}"
            )
        if premise.trade:
            return f"efficient, or else {self._trade(premise.trade)}"
        if premise.links:
            return f"{axioms}{self._between_profiles(premise)}"
        if "rows" in about:
            instance = self.proof.instances[premise.profile]
            rows = [instance.rows[instance.row_index[label]].describe() for label in about["rows"]]
            limit = f"is limited only by {listing(rows, ALL)}" if rows else "has no limit"
            return f"{axioms}, as a better object {self.style.words(limit)}"
        if "other" in about:
            return f"{axioms}, for {self._who(about['agent'])} beside {self._who(about['other'])}"
        if "agent" in about:
            return f"{axioms}, for {self._who(about['agent'])}"
        return f"{axioms}, as no Pareto-optimal assignment has more"
