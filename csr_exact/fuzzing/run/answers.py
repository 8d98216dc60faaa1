"""Read a target's answer as an allocation, as one assignment, or as a lottery."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from checkers import InputError, Instance
from checkers.core import shapes
from checkers.core.rationals import Number, Numeral, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.certificates import Json, bare_allocation
from csr_exact.fuzzing.run.conventions import Convention
from csr_exact.messages import fuzzing as texts

_WEIGHT_KEYS = ("weight", "probability", "coefficient")
_NOBODY = (None, "NaN", -1, "-1.0")


def _is_scalar(value: object) -> bool:
    return not isinstance(value, list | dict)


def _is_zero(value: object) -> bool:
    return value in ("0.0", 0)


def _by_name(keys: Sequence[str], given: Json, first: int) -> Json:
    """Replace keys that are positions, counted from `first`, by names."""
    names = {str(position): name for position, name in enumerate(keys, first)}
    if not given.keys() <= names.keys():
        return given
    return {names[key]: value for key, value in given.items()}


def _rows(instance: Instance, convention: Convention, answer: Json) -> Json:
    if not convention.numbered:
        return answer
    return _by_name(instance.agents, answer, 0)


def _from_matrix(instance: Instance, convention: Convention, rows: list[Any]) -> Json:
    n = len(instance.agents)
    k = len(instance.objects)
    widths = (k - 1, k) if convention.open_ended else (k,)
    lengths = {len(row) if isinstance(row, list) else -1 for row in rows}
    shape = (len(rows), lengths.pop() if len(lengths) == 1 else -1)
    way = -1 if convention.transposed else 1
    if shape not in [(n, width)[::way] for width in widths]:
        height, width = (n, widths[0])[::way]
        raise InputError(texts.WRONG_SHAPE(rows=height, columns=width))
    by_agent = zip(*rows, strict=True) if convention.transposed else rows
    return {
        agent: {
            o: 1 if p is True else p
            for o, p in zip(instance.objects, row, strict=False)
            if not _is_zero(p)
        }
        for agent, row in zip(instance.agents, by_agent, strict=True)
    }


def _by_agent(columns: Json) -> Json:
    rows: Json = {}
    for item, column in columns.items():
        for agent, chance in shapes.mapping(column, item).items():
            rows.setdefault(agent, {})[item] = chance
    return rows


def _from_mapping(instance: Instance, convention: Convention, answer: Json) -> Json:
    first = convention.first_index or 0
    given = dict(bare_allocation(answer, instance))
    if convention.transposed:
        given = _by_agent(given)
    rows = _rows(instance, convention, given)
    if rows.keys() == set(instance.agents) and all(isinstance(r, list) for r in rows.values()):
        return _from_matrix(instance, convention, [rows[agent] for agent in instance.agents])
    if convention.numbered:
        rows = {
            a: _by_name(instance.objects, dict(shapes.mapping(r, a)), first)
            for a, r in rows.items()
        }
    return rows


def read_chances(instance: Instance, convention: Convention, answer: object) -> Json:
    """An allocation by names, with its numbers as they were written."""
    if isinstance(answer, dict) and isinstance(answer.get("allocation"), list):
        answer = answer["allocation"]
    if isinstance(answer, dict):
        return _from_mapping(instance, convention, answer)
    if not isinstance(answer, list):
        raise InputError(texts.NO_ALLOCATION())
    return _from_matrix(instance, convention, answer)


def with_remainders(instance: Instance, chances: Json, tolerance: Number) -> Json:
    """Fill each agent's demand with the outside option, unless the answer gives her some."""
    assert instance.outside is not None
    outside = instance.objects[instance.outside]
    result = dict(chances)
    for agent, demand in zip(instance.agents, instance.demands, strict=False):
        row = chances.get(agent, {})
        rest = demand - sum(read_number(chance, agent) for chance in row.values())
        if rest > tolerance and not read_number(row.get(outside, 0), agent):
            result[agent] = {**row, outside: number_text(rest)}
    return result


def _item(instance: Instance, convention: Convention, value: object) -> str | None:
    if type(value) is str and value in instance.object_index:
        return value
    if value in _NOBODY:
        return None
    index = read_number(value, "assignment") - (first := convention.first_index or 0)
    if not isinstance(index, int) or not 0 <= index < len(instance.objects):
        raise InputError(texts.NO_SUCH_NUMBER(value=str(value), first=first))
    return instance.objects[index]


def is_assignment(instance: Instance, answer: object) -> bool:
    """Whether the answer gives each agent an object, or names of objects, and no chances."""
    if isinstance(answer, list):
        return bool(answer) and all(map(_is_scalar, answer))
    if not isinstance(answer, dict) or "allocation" in answer:
        return False
    if not _is_scalar(answer.get("assignment")):
        return True

    def is_hand(value: object) -> bool:
        if isinstance(value, list):
            return all(type(name) is str and name in instance.object_index for name in value)
        return _is_scalar(value)

    return all(map(is_hand, answer.values()))


def read_assignment(instance: Instance, convention: Convention, answer: object) -> Allocation:
    """Read each agent's object by name or number, or a table of zeros and ones."""
    if isinstance(answer, dict) and not _is_scalar(answer.get("assignment")):
        answer = answer["assignment"]
    hands: Json | None = None
    if isinstance(answer, list) and all(map(_is_scalar, answer)):
        if len(answer) != len(instance.agents):
            raise InputError(texts.WRONG_LENGTH(count=len(instance.agents)))
        hands = dict(zip(instance.agents, answer, strict=True))
    elif isinstance(answer, dict) and not any(isinstance(v, dict) for v in answer.values()):
        hands = _rows(instance, convention, answer)
    if hands is None:
        rows = read_chances(instance, convention, answer)
    else:
        rows = {}
        for agent, hand in hands.items():
            values = hand if isinstance(hand, list) else [hand]
            rows[agent] = Counter(filter(None, (_item(instance, convention, v) for v in values)))
    if instance.outside is not None:
        read_allocation(instance, {"allocation": rows})
        rows = with_remainders(instance, rows, 0)
    whole = read_allocation(instance, {"allocation": rows})
    if any(units % whole.scale for row in whole.units for units in row.values()):
        raise InputError(texts.NOT_WHOLE())
    return Allocation([{o: u // whole.scale for o, u in row.items()} for row in whole.units], 1)


def _pair(entry: object) -> tuple[object, object]:
    if isinstance(entry, dict):
        weights = [entry[key] for key in _WEIGHT_KEYS if key in entry]
        others = [entry[key] for key in ("assignment", "matrix", "permutation") if key in entry]
        entry = [*weights, *others]
    if not isinstance(entry, list) or sorted(map(_is_scalar, entry)) != [False, True]:
        raise InputError(texts.NO_PAIR())
    return (entry[0], entry[1]) if _is_scalar(entry[0]) else (entry[1], entry[0])


def lottery_pairs(answer: object) -> list[tuple[object, object]]:
    """Weights with their assignments, from a list of pairs or a pair of lists."""
    if isinstance(answer, dict):
        answer = answer.get("lottery")
    if not isinstance(answer, list):
        raise InputError(texts.NO_LOTTERY())
    if len(answer) == 2 and all(isinstance(part, list) for part in answer):
        for weights, assignments in (answer, answer[::-1]):
            if all(map(_is_scalar, weights)) and len(weights) == len(assignments):
                return list(zip(weights, assignments, strict=True))
    return [_pair(entry) for entry in answer]


def is_double(value: object) -> bool:
    """Whether the value was written as a JSON number with a point or an exponent."""
    return type(value) is Numeral and not value.lstrip("-").isdigit()
