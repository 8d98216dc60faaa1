"""Rename an instance's agents and objects. The rule's outcome does not depend on names."""

from collections.abc import Mapping
from random import Random
from typing import Any

from csr_exact.certificates import Json
from csr_exact.generators.generator import OUTSIDE, letters
from csr_exact.generators.markets import rewritten_orders
from csr_exact.generators.shrinking import BY_AGENT

_WORDS = (
    *("Ann", "ben", "Cal", "dee", "Eva", "Zoe", "Ann Lee", "Anna", "Hill", "lake", "Park", "Zoë"),
    *("room 2", "room 10", "x_1", "x-1", "O'Neil", "a,b", "B.2", "01", "1", "10", "2", "Émile"),
)
# Some of these run together into others, which confuses code that joins names into a key.
_JOINABLE = ("1", "2", "12", "21", "11", "121", "112", "212")
_OUTSIDE_NAMES = (OUTSIDE, OUTSIDE, "Nothing", "at home", "_out")


def _names(random: Random, count: int, prefixes: tuple[str, ...]) -> list[str]:
    style = random.choice(
        ("numbers", "numbers", "prefixed", "prefixed", "letters", "cased", "words", "joinable")
    )
    if style == "joinable" and count <= len(_JOINABLE):
        return random.sample(_JOINABLE[:count], count)
    if style == "words" and count <= len(_WORDS):
        return random.sample(_WORDS, count)
    if style in ("letters", "cased"):
        names = [
            n.upper() if style == "cased" and random.random() < 0.5 else n for n in letters(count)
        ]
    else:
        # Starting just below 10 or 100, even two numbers sort differently as text.
        start = random.choice((0, 1, 1, max(1, 10 - count // 2), max(1, 100 - count // 2)))
        prefix = random.choice(prefixes) if style == "prefixed" else ""
        names = [f"{prefix}{number}" for number in range(start, start + count)]
    return names if random.random() < 0.4 else random.sample(names, count)


def _renamed(form: Json, agent: Mapping[str, str], item: Mapping[str, str]) -> Json:
    """Apply new names. Ties and sets of names are written in the instance's own order."""
    place = {name: position for position, name in enumerate(item)}
    seat = {name: position for position, name in enumerate(agent)}

    def items(names: Any) -> Any:
        if isinstance(names, str):
            return item[names]
        if isinstance(names, dict):
            return {item[name]: value for name, value in names.items()}
        return [item[name] for name in sorted(names, key=place.__getitem__)]

    def agents(names: list[str]) -> list[str]:
        return [agent[name] for name in sorted(names, key=seat.__getitem__)]

    def constraint(stated: Json) -> Json:
        parts: Json = {
            "agents": agents,
            "objects": items,
            "terms": lambda terms: [[agent[a], item[o], weight] for a, o, weight in terms],
        }
        return {key: parts[key](value) if key in parts else value for key, value in stated.items()}

    result = {**form, "objects": items(form["objects"])}
    result["preferences"] = {agent[a]: list(map(items, r)) for a, r in form["preferences"].items()}
    if "outside" in form:
        result["outside"] = item[form["outside"]]
    if "groups" in form:
        result["groups"] = {name: agents(members) for name, members in form["groups"].items()}
    if "constraints" in form:
        result["constraints"] = list(map(constraint, form["constraints"]))
    result |= rewritten_orders(form, agent, item)
    for key in (key for key in BY_AGENT if isinstance(form.get(key), dict)):
        owned = key == "endowments"
        result[key] = {agent[a]: items(v) if owned else v for a, v in form[key].items()}
    return result


def _with_names(form: Json, agents: list[str], objects: list[str], outside: str) -> Json:
    item = dict(zip(form["objects"], objects, strict=True))
    if "outside" in form:
        item[form["outside"]] = outside
    return _renamed(form, dict(zip(form["preferences"], agents, strict=True)), item)


def plainly_named(form: Json, *, agents: bool = True, objects: bool = True) -> Json:
    """Name the agents 1, 2, ... and the objects a, b, ..., in that order."""
    numbers = [str(number) for number in range(1, len(form["preferences"]) + 1)]
    return _with_names(
        form,
        numbers if agents else list(form["preferences"]),
        letters(len(form["objects"])) if objects else list(form["objects"]),
        OUTSIDE if objects else form.get("outside", OUTSIDE),
    )


def randomly_named(random: Random, form: Json) -> Json:
    """Give random names, and shuffle every list and mapping whose order has no meaning."""
    agents = _names(random, len(form["preferences"]), ("agent", "i", "p_", "Student "))
    objects = _names(random, len(form["objects"]), ("o", "item", "h_", "School "))
    if any("+" in name for name in form["objects"]):
        objects = list(form["objects"])
    result = _with_names(form, agents, objects, random.choice(_OUTSIDE_NAMES))
    unordered = [tie for ranking in result["preferences"].values() for tie in ranking]
    unordered += [part for stated in result.get("constraints", ()) for part in stated.values()]
    for part in (*unordered, *result.get("groups", {}).values(), result.get("constraints")):
        if isinstance(part, list):
            random.shuffle(part)
    for key in (key for key in BY_AGENT if isinstance(result.get(key), dict)):
        result[key] = dict(random.sample(list(result[key].items()), len(result[key])))
    return dict(random.sample(list(result.items()), len(result)))
