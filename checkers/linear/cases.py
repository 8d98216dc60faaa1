"""A tree of cases: a proof that no point meets all of some premises.

A *premise* is a linear statement, or a disjunction: a list of alternatives, of which one holds.
The caller makes the premises, and names them. The tree states no inequality that is believed.

The tree is a flat list of nodes. Each node is followed by its subtrees, one after the other:

- `{"either": NAME}` has a subtree for each alternative of that disjunction, which assumes it.
- `{"split": {NAME: c, ...}, "at": k}` has two. Each NAME is an expression whose value is a whole
  number, and each c is whole. The first subtree assumes that the weighted sum is at most k, and
  the second that it is at least k + 1.
- `{"sum": {NAME: weight, ...}}` is a leaf. It adds up linear premises and assumptions with whole
  weights, which are positive unless the statement is an equation. The result must be impossible:
  it bounds an expression below the least value that it can take. Such weights are called a Farkas
  vector, or a Motzkin vector if a statement is strict.
- `{"like": n}` is a leaf too. The subtree that starts at node n, counting from 1, is finished, and
  all the assumptions from above it that it used are made here as well.

An assumption is named by the depth of the node that made it: see `assumed`.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, quote, require
from checkers.core.rationals import Number, read_whole

Terms = Mapping[Any, Number]  # the coefficient of each variable; a variable is any hashable value


class Linear(NamedTuple):
    """The statement `terms . x  relation  bound`."""

    terms: Terms
    relation: Literal["<=", "<", "="]
    bound: Number


Alternative = Sequence[Linear]  # statements that hold together


def least_if_nonnegative(terms: Terms) -> Number | None:
    return 0 if all(coefficient >= 0 for coefficient in terms.values()) else None


@dataclass(frozen=True)
class Premises:
    linear: Mapping[str, Linear]
    disjunctions: Mapping[str, Sequence[Alternative]] = field(default_factory=dict)
    whole: Mapping[str, Terms] = field(default_factory=dict)
    # A lower bound on an expression that needs no premise, or None. By default, all that is known
    # of the variables is that none is negative. A caller who knows more gets shorter leaves.
    least: Callable[[Terms], Number | None] = least_if_nonnegative


@dataclass
class Refutation:
    """What a checked tree came to."""

    leaves: int = 0
    used: set[str] = field(default_factory=set)  # the premises that it names


def assumed(depth: int, position: int = 0) -> str:
    """The name of what the node at this depth assumes; the root has depth 0.

    `position` picks one statement of an alternative that has several.
    """
    return f"#{depth}.{position}"


def combine(weighted: Sequence[tuple[Number, Terms]]) -> dict[Hashable, Number]:
    total: dict[Hashable, Number] = {}
    for weight, terms in weighted:
        for variable, coefficient in terms.items():
            total[variable] = total.get(variable, 0) + weight * coefficient
    return total


def _split(premises: Premises, node: object, place: str) -> list[Alternative]:
    fields = shapes.record(node, place, ("split", "at"))
    weighted = [
        (read_whole(c, place), shapes.lookup(premises.whole, name, place, "whole expression"))
        for name, c in shapes.mapping(fields["split"], place).items()
    ]
    terms = combine(weighted)
    at = read_whole(fields["at"], place)
    return [[Linear(terms, "<=", at)], [Linear(combine([(-1, terms)]), "<=", -at - 1)]]


def _check_leaf(
    premises: Premises, known: Mapping[str, Linear], node: object, place: str, done: Refutation
) -> list[str]:
    """Returns the assumptions that it uses."""
    parts = []
    weights = shapes.mapping(shapes.record(node, place, ("sum",))["sum"], place)
    for name, value in weights.items():
        if name in known:
            statement = known[name]
        else:
            statement = shapes.lookup(premises.linear, name, place, "premise")
            done.used.add(name)
        weight = read_whole(value, place)
        if weight == 0 or (weight < 0 and statement.relation != "="):
            raise FalseClaimError(f"{place}: the weight on {quote(name)} is not positive")
        parts.append((weight, statement))
    least = premises.least(combine([(weight, statement.terms) for weight, statement in parts]))
    bound = sum(weight * statement.bound for weight, statement in parts)
    strict = any(statement.relation == "<" for _, statement in parts)
    impossible = least is not None and (bound <= least if strict else bound < least)
    require(impossible, f"{place}: the weighted sum is no contradiction")
    done.leaves += 1
    return [name for name in weights if name in known]


class _Path:
    """The nodes above the present one, with what they assume."""

    def __init__(self, cited: Collection[int]) -> None:
        self.known: dict[str, Linear] = {}
        self.last_use: dict[str, int] = {}  # by assumption, a node's number
        # Each node's number, and its alternatives that are still open. The last is assumed.
        self.nodes: list[tuple[int, list[Alternative]]] = []
        self._needs: dict[int, list[Linear]] = {}  # of each finished subtree that is cited
        self._cited = cited

    def _assume(self) -> None:
        depth = len(self.nodes) - 1
        statements = self.nodes[-1][1][-1]
        self.known |= {assumed(depth, position): s for position, s in enumerate(statements)}

    def _finish(self, start: int) -> None:
        if start in self._cited:
            used = (name for name in self.known if self.last_use.get(name, 0) >= start)
            self._needs[start] = [self.known[name] for name in used]

    def branch(self, number: int, alternatives: Sequence[Alternative]) -> None:
        self.nodes.append((number, list(reversed(alternatives))))
        self._assume()

    def close(self, number: int) -> None:
        """The case at this node is closed. Go on to the next that is open."""
        self._finish(number)
        while self.nodes:
            start, waiting = self.nodes[-1]
            for position in range(len(waiting.pop())):
                del self.known[assumed(len(self.nodes) - 1, position)]
            if waiting:
                self._assume()
                return
            self.nodes.pop()
            self._finish(start)

    def recall(self, start: int, place: str) -> list[str]:
        """The assumptions by which a finished subtree closes this case too."""
        require(start in self._needs, f"{place}: no finished subtree starts at that node")
        names = []
        for needed in self._needs[start]:
            same = [name for name, statement in self.known.items() if statement == needed]
            require(same, f"{place}: that subtree used an assumption that is not made here")
            names.append(same[0])
        return names


def check_tree(
    premises: Premises, tree: object, place: str = "tree", done: Refutation | None = None
) -> Refutation:
    """Reject unless every case ends in a contradiction. Pass `done` on, to total several trees."""
    done = done or Refutation()
    nodes = [shapes.mapping(node, place) for node in shapes.sequence(tree, place)]
    path = _Path({read_whole(node["like"], place) for node in nodes if "like" in node})
    for number, node in enumerate(nodes, 1):
        where = f"{place}, node {number}"
        require(number == 1 or path.nodes, f"{where}: every case was already closed")
        alternatives: Sequence[Alternative] = ()
        used: list[str] = []
        if "either" in node:
            name = shapes.record(node, where, ("either",))["either"]
            alternatives = shapes.lookup(premises.disjunctions, name, where, "disjunction")
            done.used.add(name)
        elif "split" in node:
            alternatives = _split(premises, node, where)
        elif "like" in node:
            start = read_whole(shapes.record(node, where, ("like",))["like"], where)
            used = path.recall(start, where)
        else:
            used = _check_leaf(premises, path.known, node, where, done)
        path.last_use |= dict.fromkeys(used, number)
        # A disjunction of no alternatives cannot hold, and so closes its case as a leaf does.
        if alternatives:
            path.branch(number, alternatives)
        else:
            path.close(number)
    require(nodes and not path.nodes, f"{place}: a case is left open")
    return done
