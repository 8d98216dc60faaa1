"""An impossibility proof to read: each profile, what is forced there and why, the contradiction."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Any

from checkers import Record
from checkers.core.errors import plural, quote
from checkers.core.rationals import Number, read_number
from checkers.linear.cases import Linear, assumed, combine
from checkers.model.facts import SUBMITTED
from checkers.model.instance import Tie
from checkers.properties.axioms import AXIOMS
from checkers.properties.hypotheses import Stated, is_stated
from checkers.theorems.impossibility import OPPOSITE, Forced, Proof
from checkers.theorems.premises import Link, Premise
from csr_exact import html
from csr_exact.messages.voices import capitalised
from csr_exact.reports import latex
from csr_exact.reports.notation import LatexNotation, PlainNotation, ranking_text
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.statements import ALL, StatementWriter
from csr_exact.reports.text import table
from csr_exact.views.naming import subject
from csr_exact.wording import listing

MOST_NODES = 40  # a longer tree is written out only on request
MOST_PROFILES = 50  # likewise the profiles of a characterisation
_TABLES = (
    " Each table shows the forced values that the proof needs. A value may also rest on those "
    "before it, and on feasibility."
)
_RENAMED = (
    " Renaming a mechanism that has the axioms gives another. So what they force at one profile, "
    "they also force, renamed, at its renamings. That does not assume any symmetry."
)
Tree = Sequence[Mapping[str, Any]]
Known = Mapping[str, tuple[Linear, str]]  # by name, a statement and the reason for it

Descriptions = Mapping[str, str] | None  # of the user's own axioms, by their labels


def _plain_names(labels: Sequence[str]) -> dict[str, str]:
    """Call "axioms:ordinally_fair" "ordinally fair", unless that could be another axiom."""
    names = [label.partition(":")[2].replace("_", " ") for label in labels]
    plain = {}
    for label, name in zip(labels, names, strict=True):
        is_ambiguous = names.count(name) > 1 or name.replace(" ", "-") in AXIOMS
        plain[label] = label if is_ambiguous else name
    return plain


class _ProofWriter:
    """Writes a whole proof, as a series of blocks."""

    def __init__(
        self, record: Record, style: PlainNotation, steps: bool, descriptions: Descriptions
    ) -> None:
        self.proof: Proof = record.evidence["proof"]
        self.line = record.line
        self.style = style
        self.steps = steps
        self.evidence = record.evidence
        self.forced = {bound.name: bound for bound in self.proof.forced}
        self.described: list[tuple[Stated, str]] = []
        if descriptions:
            stated = self.evidence["asked"].stated
            self.described = [(stated[k], text) for k, text in descriptions.items() if k in stated]
        self.names = _plain_names([own.name for own, _ in self.described])
        self.wording = StatementWriter(self.proof, style, self.names)

    def _own_axioms(self) -> Iterator[str]:
        """The user's own axioms in her words, and how they are tied to the certificate."""
        for own, description in self.described:
            text = (
                f"{description} (This is its author's description. The proof rests only on the "
                f"conditions that the certificate states: {own.words}.)"
            )
            title = self.style.words(f"Axiom ({self.names[own.name]}).")
            yield self.style.paragraph(self.style.words(text.strip()), title)

    def _theorem(self) -> str:
        line = self.line
        for own, _ in self.described:
            line = line.replace(own.words, f"the axiom ({self.names[own.name]})")
        return self.style.paragraph(self.style.words(f"{capitalised(line)}."), "Theorem.")

    def _own_conditions(self, bounds: Sequence[Forced]) -> list[str]:
        """What the user's own axioms say, wherever these bounds rest on them."""
        lines = []
        for premise in self._premises(bound.tree for bound in bounds):
            if is_stated(premise.axiom):
                name = self.style.words(self.names.get(premise.axiom, premise.axiom))
                lines.append(f"The axiom {name} requires {self.wording.condition(premise)}.")
        return list(dict.fromkeys(lines))

    def _premises(self, trees: Iterable[Tree]) -> Iterator[Premise]:
        for node in chain.from_iterable(trees):
            for name in node.get("sum", [node.get("either")]):
                if name in self.proof.premises:
                    yield self.proof.premises[name]

    def _parts(self) -> list[tuple[int, list[Forced]]]:
        """The bounds in order, in runs at one profile. A profile that has none is shown too."""
        runs = groupby(self._needed(), key=lambda bound: bound.profile)
        parts = [(profile, list(run)) for profile, run in runs]
        shown = {profile for profile, _ in parts}
        for profile in sorted(set(range(len(self.proof.instances))) - shown):
            place = next((n for n, (later, _) in enumerate(parts) if later > profile), len(parts))
            parts.insert(place, (profile, []))
        return parts

    def _needed(self) -> list[Forced]:
        """The bounds on which a contradiction rests. Any other proof is all about its bounds."""
        if not self.proof.tree:
            return self.proof.forced
        used = {name for node in self.proof.tree for name in node.get("sum", ())}
        kept = []
        for bound in (bound for bound in reversed(self.proof.forced) if bound.name in used):
            kept.append(bound)
            used.update(name for node in bound.tree for name in node.get("sum", ()))
            used.update(bound.origin[:1] if bound.origin else ())
        return kept[::-1]

    def _known(self, name: str, assumptions: Known) -> tuple[Linear, str]:
        if name in assumptions:
            return assumptions[name]
        if name in self.forced:
            return self.forced[name].statement, "forced above"
        premise = self.proof.premises[name]
        return premise.condition.alternatives[0][0], self.wording.reason(premise)

    def _sum(self, weights: Mapping[str, Any], assumptions: Known) -> Iterator[str]:
        parts = []
        for name, value in weights.items():
            (statement, reason) = self._known(name, assumptions)
            weight = int(read_number(value, name))
            if weight < 0:
                statement = Linear(combine([(-1, statement.terms)]), "=", -statement.bound)
            parts.append((abs(weight), statement, reason))
        parts.sort(key=lambda part: sorted({variable[0] for variable in part[1].terms}))
        yield self.style.sum((w, self.wording.statement(s), reason) for w, s, reason in parts)
        total = Linear(
            combine([(weight, statement.terms) for weight, statement, _ in parts]),
            "<" if any(statement.relation == "<" for _, statement, _ in parts) else "<=",
            sum(weight * statement.bound for weight, statement, _ in parts),
        )
        yield self.style.paragraph(
            f"These add up to {self.wording.alternative([total])}, which is impossible."
        )

    def _cases(self, tree: Tree, assumptions: Known) -> Iterator[str]:
        # Each open case has a label, a depth, its assumptions, and the words that open it.
        waiting: list[tuple[str, int, Known, str]] = [("", 0, assumptions, "")]
        labels: dict[int, str] = {}
        for number, node in enumerate(tree, 1):
            label, depth, known, opening = waiting.pop()
            labels[number] = label
            title = f"Case {label}." if label else ""
            if "like" in node:
                earlier = labels[int(read_number(node["like"], "like"))]
                yield self.style.paragraph(f"{opening}This fails as case {earlier} does.", title)
            elif "sum" in node:
                yield self.style.paragraph(f"{opening}Add these up, with the weights shown:", title)
                yield from self._sum(node["sum"], known)
            elif "either" in node:
                premise = self.proof.premises[node["either"]]
                options = premise.condition.alternatives
                place = f"At profile {premise.profile + 1}, " if self.proof.domain else "Here "
                count = (
                    f"one of {plural(len(options), 'case')} holds" if options else "nothing is left"
                )
                yield self.style.paragraph(
                    f"{opening}{place}{count} ({self.wording.reason(premise)}).", title
                )
                for position, option in reversed(list(enumerate(options, 1))):
                    inner = f"{label}.{position}".lstrip(".")
                    more = {assumed(depth, k): (s, f"case {inner}") for k, s in enumerate(option)}
                    words = f"Suppose {self.wording.alternative(option)}. "
                    waiting.append((inner, depth + 1, {**known, **more}, words))
            else:
                # This node branches on an integer sum. Theorems have none, so it is not shown.
                yield self.style.paragraph("The certificate has the remaining cases.")
                return

    def _grounds(self, trees: Iterable[Tree], profile: int, *, only_there: bool = False) -> str:
        """The axioms that some trees use, each with the profiles and renamings that it needs."""
        grounds: dict[str, dict[str, None]] = {}
        for premise in self._premises(trees):
            if premise.axioms and (profile in premise.profiles or not only_there):
                places = grounds.setdefault(" + ".join(self.wording.axioms_of(premise)), {})
                places |= dict.fromkeys(self._places(premise, profile))
        parts = [
            self.style.words(axiom) + (f" ({'; '.join(places)})" if places else "")
            for axiom, places in sorted(grounds.items())
        ]
        return listing(parts, ALL)

    def _places(self, premise: Premise, profile: int) -> Iterator[str]:
        inward = premise.profile != profile and not is_stated(premise.axiom)
        for link in premise.links:
            how = self.wording.renaming(link.renaming)
            if inward:
                yield f"with profile {premise.profile + 1}" + (
                    how and f", and this one after {how}"
                )
            elif link.number != profile:
                yield f"with {self.wording.place(link)}"
            elif how:
                yield how

    def _relations(self, bounds: Sequence[Forced]) -> dict[tuple[int, Tie, Number], str]:
        """What the bounds at one profile say of each share: "<=", ">=" or "="."""
        floors = [b for b in bounds if b.side == "min"]
        relations: dict[tuple[int, Tie, Number], str] = {}
        for bound in bounds:
            own = {b.objects: b.value for b in floors if b.agent == bound.agent}
            apart = len(set().union(*own)) == sum(map(len, own))
            # Lower bounds that add up to her demand are met exactly.
            full = apart and sum(own.values()) == self.wording.setting.demands[bound.agent]
            key = bound.agent, bound.objects, bound.value
            exact = full if bound.side == "min" else bound.value == 0
            sign = "<=" if bound.side == "max" else ">="
            relations[key] = "=" if exact or relations.get(key, sign) != sign else sign
        return relations

    def _matrix(self, profile: int, cells: Mapping[tuple[int, tuple[int, ...]], str]) -> str:
        """The profile's rankings, beside the values that are forced there."""
        instance = self.proof.instances[profile]
        wording = self.wording
        columns = range(len(instance.objects) if cells else 0)
        rows = [["", "", *(wording.objects([item]) for item in columns)]] if cells else []
        for agent in range(len(instance.agents)):
            values = (cells.get((agent, (item,)), ".") for item in columns)
            rows.append([wording.agent(agent), self.style.ranking(instance, agent), *values])
        return self.style.matrix(rows)

    def _because(self, bounds: Sequence[Forced], profile: int) -> str:
        if origin := next((bound.origin for bound in bounds if bound.origin), None):
            source = Link(self.forced[origin[0]].profile, origin[1])
            return f"what is forced at {self.wording.place(source)}"
        return self._grounds((bound.tree for bound in bounds), profile)

    def _profile(self, profile: int, bounds: Sequence[Forced]) -> Iterator[str]:
        style = self.style
        wording = self.wording
        cells: dict[tuple[int, Tie], str] = {}
        because: list[tuple[str, list[str]]] = []
        for (agent, items, amount), relation in self._relations(bounds).items():
            value = f"{style.sign(relation)} {style.number(amount)}"
            shown = [cells.get((agent, items)), value.removeprefix("= ")]
            cells[agent, items] = ", ".join(filter(None, shown))
            sides = [b for b in bounds if (b.agent, b.objects, b.value) == (agent, items, amount)]
            grounds = self._because(sides, profile)
            if not because or grounds not in ("", because[-1][0]):
                because.append((grounds, []))
            because[-1][1].append(style.formula(f"{wording.share(profile, agent, items)} {value}"))
        title = f"Profile {profile + 1}." if self.proof.domain else "The instance."
        yield style.paragraph("", title)
        yield self._matrix(profile, cells)
        lines = self._own_conditions(bounds)
        lines += [f"By {axioms or 'feasibility'}: {', '.join(each)}." for axioms, each in because]
        if later := self._grounds([self.proof.tree], profile, only_there=True):
            lines.append(f"The contradiction below uses {later} here.")
        if lines:
            yield style.items(lines)
        if self.steps:
            for bound in (bound for bound in bounds if not bound.origin):
                yield style.paragraph(f"Suppose {wording.alternative([bound.opposite])}.", "Step.")
                yield from self._cases(bound.tree, {OPPOSITE: (bound.opposite, "supposed")})

    def _opening(self) -> str:
        style = self.style
        proof = self.proof
        number, where = ("1", " at profile 1") if proof.domain else ("", "")
        symbol = style.formula(style.share(number, "i", "S"))
        start = "Suppose that one is." if proof.tree else "Take any that has the axioms."
        text = (
            f"{start} Write {symbol} for the probability{where} that agent "
            f"{style.formula('i')} gets an object in {style.formula('S')}."
        )
        renamed = any(bound.origin for bound in proof.forced)
        return text + (_TABLES if proof.forced else "") + (_RENAMED if renamed else "")

    def _conclusion(self) -> str:
        if "rival" not in self.evidence:
            return (
                "These are the limits. The certificate has a table for each value that is reached."
            )
        name = self.style.words(self.evidence["rival"].name)
        count = self.evidence["rival_outcomes"]
        text = f"Each agent has at least what {name} gives her of each class, and so just as much."
        if (domain := self.proof.domain) and count < domain.size:
            text += (
                f" That is shown at {plural(count, 'profile')}. Every other is a renaming of one "
                f"of these, which changes neither the axioms nor {name}."
            )
        return text

    def blocks(self) -> Iterator[str]:
        proof = self.proof
        style = self.style
        setting = self.proof.instances[0]
        yield from self._own_axioms()
        yield self._theorem()
        if given := {
            k: v for k, v in setting.source.items() if k not in ("objects", "preferences")
        }:
            yield style.paragraph(style.words(json.dumps(given, ensure_ascii=False)), "Setting.")
        yield style.paragraph(self._opening(), "Proof.")
        if proof.tree or len(proof.instances) <= MOST_PROFILES or self.steps:
            for profile, bounds in self._parts():
                yield from self._profile(profile, bounds)
        else:
            summary = (
                f"It forces {plural(len(proof.forced), 'bound')} at "
                f"{plural(len(proof.instances), 'profile')}. Asking for the steps writes them out."
            )
            yield style.paragraph(style.words(summary))
        if not proof.tree:
            yield style.paragraph(self._conclusion(), "Conclusion.")
            return
        if len(proof.tree) > MOST_NODES and not self.steps:
            sums = sum("sum" in node for node in proof.tree)
            summary = (
                f"It is a tree of {plural(len(proof.tree), 'case')}, closed by "
                f"{plural(sums, 'weighted sum')}. Asking for the steps writes it out."
            )
            yield style.paragraph(style.words(summary), "The contradiction.")
        else:
            yield style.paragraph("", "The contradiction.")
            yield from self._cases(proof.tree, {})


def proof_text(record: Record, *, steps: bool = False, descriptions: Descriptions = None) -> str:
    blocks = _ProofWriter(record, PlainNotation(), steps, descriptions).blocks()
    return "\n\n".join(blocks).replace(":\n\n  ", ":\n  ")


def proof_latex(record: Record, *, steps: bool = False, descriptions: Descriptions = None) -> str:
    body = "\n\n".join(_ProofWriter(record, LatexNotation(), steps, descriptions).blocks())
    title = "An impossibility proof" if record.fact("impossible") else "A proof"
    return latex.document(title, "\\begingroup\\raggedright\n" + body + "\n\n\\endgroup")


def difference_text(record: Record) -> str:
    """The profile at which a mechanism that was found differs from the one that was named."""
    found = record.evidence["difference"]
    asked = record.evidence["asked"]
    profile = asked.profile_in({"profile": found["profile"]}, "differs")
    instance = asked.at(profile)
    rival = record.evidence["rival"].name
    rankings = table([name, ranking_text(instance, i)] for i, name in enumerate(instance.agents))
    objects = listing([*map(quote, found["objects"])], ALL)
    return "\n\n".join(
        [
            f"Profile\n{rankings}",
            allocation_text(instance, record.evidence["example"].at(profile), "What was found"),
            f"Agent {quote(found['agent'])} has {found['amount']} of {objects}, where {rival} "
            f"gives {found['instead_of']}.",
        ]
    )


def sections(record: Record) -> list[str]:
    """The sections of the page of an impossibility, a possibility or a range."""
    if "difference" in record.evidence:
        return [html.heading("The difference"), html.preformatted(difference_text(record))]
    if "proof" in record.evidence:
        return [html.heading("The proof"), html.preformatted(proof_text(record))]
    if SUBMITTED in record.allocations:
        return [html.preformatted(allocation_text(subject(record), record.allocations[SUBMITTED]))]
    return []
