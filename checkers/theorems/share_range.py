"""A range: how little and how much one share can be, at one profile, under some axioms.

Forced bounds, as in an impossibility, limit it from outside. Each of the `examples` is a table, as
in a possibility, and shows a value that is reached. It may be `also` anonymous or neutral, and so
be shorter. The range is exact where the bounds and the examples meet.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from checkers.core import shapes
from checkers.core.errors import quote_whole, require
from checkers.core.rationals import Number, number_text
from checkers.model.facts import INSTANCE, Fact, Record
from checkers.model.instance import Instance
from checkers.theorems.impossibility import Argument, read_share
from checkers.theorems.possibility import read_example
from checkers.theorems.question import SYMMETRIES, read_question, wording

UNDERSTOOD = ("demand", "tiers", "speeds")


def _share_words(instance: Instance, agent: int, objects: tuple[int, ...], domain: bool) -> str:
    def names(items: tuple[int, ...]) -> list[str]:
        return [quote_whole(instance.objects[item]) for item in items]

    words = f"agent {quote_whole(instance.agents[agent])}'s share of {', '.join(names(objects))}"
    rankings = (
        f"{quote_whole(name)}: " + " > ".join(" = ".join(names(tie)) for tie in instance.classes(i))
        for i, name in enumerate(instance.agents)
    )
    return f"{words} at the profile ({'; '.join(rankings)})" if domain else words


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    asked = read_question(instance, body)
    argument = Argument(asked, body, ("share", "examples"))
    fields = shapes.record(body["share"], "share", ("profile", "agent", "objects"))
    number = argument.reader.profile(fields["profile"], "share")
    here = argument.reader.instances[number]
    profile = argument.reader.profiles[number]
    agent, objects = read_share(here, fields, "share")
    bounds: dict[str, list[Number]] = {"min": [0], "max": [here.demands[agent]]}
    for bound in argument.forced.values():
        if (bound.profile, bound.agent, bound.objects) == (number, agent, objects):
            bounds[bound.side].append(bound.value)
    words = wording(False, asked, argument.aside)
    reached = []
    for data in shapes.sequence(body["examples"], "examples"):
        table = dict(shapes.mapping(data, "examples"))
        also = shapes.lookup_all({s: s for s in SYMMETRIES}, table.pop("also", []), "also", "axiom")
        example = read_example(asked._replace(axioms=[*asked.axioms, *also]), table)
        require(argument.aside <= example.aside, "an example is relative to finer types")
        row = example.at(profile).units[agent]
        scale = example.at(profile).scale
        reached.append(Fraction(sum(row.get(item, 0) for item in objects), scale))
    low = number_text(max(bounds["min"]))
    high = number_text(min(bounds["max"]))
    ends = [number_text(pick(reached)) for pick in (min, max)] if reached else []
    values = " and ".join(dict.fromkeys(ends))
    how = f"; the values shown to be reached are {values}" if ends else "; none is shown to exist"
    statement = (
        f"under every {words.subject} that {words.predicate}, "
        f"{_share_words(here, agent, objects, bool(asked.domain))} is from {low} to {high}"
        + ("; both ends are reached" if ends == [low, high] else how)
    )
    witness = {"least": low, "most": high, "reached": ends}
    about = "mechanism" if asked.domain else INSTANCE
    summary = f"under the axioms and in the setting above, the share is from {low} to {high}"
    summary += "; both ends are reached" if ends == [low, high] else how
    fact = Fact("range", True, about, statement, words.scope, witness, summary=summary)
    return Record(instance, (fact,), evidence={"proof": argument.proof(), "asked": asked})
