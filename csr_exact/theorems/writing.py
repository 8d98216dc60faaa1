"""An argument, as the JSON of an impossibility certificate."""

from collections.abc import Collection, Mapping

from checkers import Instance
from checkers.core.rationals import number_json
from checkers.properties.axioms import FAIRNESS
from checkers.properties.pareto import Cells
from checkers.properties.renaming import Renaming
from csr_exact.certificates import Json, allocation_json, envelope
from csr_exact.generators.own_axioms import Derivation, meaning
from csr_exact.theorems.encoding import Encoding, Formula
from csr_exact.theorems.flattening import Node, formulas_in
from csr_exact.theorems.leaves import FORCED
from csr_exact.theorems.proof import ImpossibilityProof, ProvedBound


def _matrix(instance: Instance, cells: Cells) -> Json:
    rows = [{o: a for (i, o), a in cells.items() if i == n} for n in range(len(instance.listed))]
    form = allocation_json(instance, rows)
    return form | {"allocation": {name: row for name, row in form["allocation"].items() if row}}


def link_json(instance: Instance, number: int, renaming: Renaming, key: str = "profile") -> Json:
    return {key: number} | ({"renaming": renaming.as_json(instance)} if renaming.axioms else {})


def _pointer(encoding: Encoding, formula: Formula, numbers: Mapping[int, int]) -> Json:
    """What `checkers.theorems.premises` needs to make this premise again."""
    premise = formula.premise
    encoded = encoding.at(formula.premise.profile)
    instance = encoded.instance
    condition = premise.condition
    if formula.hypothesis:
        places = [link_json(instance, numbers[n], renaming) for n, renaming in premise.links]
        return {"axiom": premise.axiom, "at": places}
    form: Json = {"axiom": premise.axiom, "profile": numbers[premise.profile]}
    if premise.trade:
        trade = _matrix(instance, premise.trade)
        return form | {"trade": trade.pop("allocation")} | trade
    if premise.axiom in ("efficient", "ex-post-efficient"):
        terms = condition.alternatives[0][0].terms if condition.alternatives else {}
        cells = {variable[1:]: weight for variable, weight in terms.items()}
        return form | {"cells": _matrix(instance, cells)["allocation"]}
    if premise.agent is not None:
        form["agent"] = instance.agents[premise.agent]
    for number, renaming in premise.links:
        form |= link_json(instance, numbers[number], renaming, "other")
    if encoded.implied and premise.axiom in FAIRNESS:
        form["implied"] = encoded.implied
    return form | {"which": dict(condition.about)}


def _node(node: Node, names: dict[Formula, str]) -> Json:
    if isinstance(node, int):
        return {"like": node}
    if isinstance(node, Formula):
        return {"either": names[node]}
    return {"sum": {k if isinstance(k, str) else names[k]: number_json(w) for k, w in node.items()}}


def _premises(argument: ImpossibilityProof) -> list[Formula]:
    """The formulas that the argument takes from the axioms, in order of first use."""
    trees = [*(bound.nodes for bound in argument.bounds), argument.nodes]
    formulas = dict.fromkeys(formula for nodes in trees for formula in formulas_in(nodes))
    return [formula for formula in formulas if formula.premise.axiom != FORCED]


def _forced(
    setting: Instance, bound: ProvedBound, names: dict[Formula, str], numbers: Mapping[int, int]
) -> Json:
    forced = bound.forced
    form = {"name": names[bound.formula], "profile": numbers[forced.profile]}
    if bound.origin:
        return form | {"like": names[bound.origin[0]], "renaming": bound.origin[1].as_json(setting)}
    return form | {
        "agent": setting.agents[forced.agent],
        "objects": [setting.objects[item] for item in forced.objects],
        forced.side: number_json(forced.value),
        "tree": [_node(node, names) for node in bound.nodes],
    }


class WrittenArgument:
    """An argument's part of a certificate. It has only the profiles and axioms that are used."""

    def __init__(
        self,
        encoding: Encoding,
        argument: ImpossibilityProof,
        profiles: Collection[int] = (),
        *,
        whole_question: bool = False,
    ) -> None:
        """`profiles` are listed even if unused. `whole_question` keeps all that was asked."""
        question = encoding.question
        premises = _premises(argument)
        names = {formula: f"p{count}" for count, formula in enumerate(premises, 1)}
        names |= {bound.formula: f"f{count}" for count, bound in enumerate(argument.bounds, 1)}
        used = set(profiles).union(*(formula.profiles for formula in names))
        order = filter(used.__contains__, dict.fromkeys([*argument.profiles, *sorted(used)]))
        self.numbers = numbers = {profile: count for count, profile in enumerate(order, 1)}
        needed = {axiom for formula in premises for axiom in formula.premise.axioms}
        kept = tuple(a for a in question.axioms if a in needed or whole_question)
        self.body: Json = question._replace(axioms=kept).heading()
        pointers = {formula: _pointer(encoding, formula, numbers) for formula in premises}
        if question.own:
            self.body |= _hypotheses(question.own, pointers, complete=whole_question)
        instances = [encoding.at(profile).instance for profile in numbers]
        self.instance = instances[0] if instances else question.setting
        if question.domain:
            self.body["profiles"] = [instance.source["preferences"] for instance in instances]
        self.body["premises"] = {names[formula]: form for formula, form in pointers.items()}
        if bounds := [_forced(question.setting, each, names, numbers) for each in argument.bounds]:
            self.body["forced"] = bounds
        self.tree = [_node(node, names) for node in argument.nodes]


def _hypotheses(own: Derivation, pointers: Mapping[Formula, Json], *, complete: bool) -> Json:
    """State all hypotheses or those that are used, and give each pointer its one's number."""
    stated = {label: list(each) for label, each in own.complete.items()} if complete else {}
    numbers = {
        (label, each.profiles, meaning(each)): count
        for label, listed in stated.items()
        for count, each in enumerate(listed, 1)
    }
    for formula, pointer in pointers.items():
        if hypothesis := formula.hypothesis:
            listed = stated.setdefault(label := formula.premise.axiom, [])
            key = label, hypothesis.profiles, meaning(hypothesis)
            # The order of a hypothesis's statements matters to the tree.
            if key not in numbers or listed[numbers[key] - 1] != hypothesis:
                listed.append(hypothesis)
                numbers[key] = len(listed)
            pointer["number"] = numbers[key]
    return own.as_json(stated)


def impossibility(encoding: Encoding, argument: ImpossibilityProof) -> Json:
    written = WrittenArgument(encoding, argument)
    return envelope("impossibility", written.instance, written.body | {"tree": written.tree})
