"""The edits by which the fuzzer shrinks a failing case."""

from collections.abc import Iterator
from functools import reduce

from checkers import read_instance
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.naming import plainly_named
from csr_exact.generators.markets import strict_order
from csr_exact.generators.shrinking import BY_AGENT, entries_of, small_edits, without
from csr_exact.rankings import ties_of

_KEY_ORDER = ("objects", "outside", "unranked", "preferences")


def _halvings(form: Json) -> Iterator[Json]:
    """Delete many agents or objects at once, which shrinks a large instance quickly."""
    agents = list(form["preferences"])
    objects = list(form["objects"])
    width = max(len(agents), len(objects)) // 2
    while width >= 3:
        for start in range(0, max(len(agents), len(objects)), width):
            some = agents[start : start + width]
            things = objects[start : start + width]
            fewer = reduce(without, some, form)
            yield fewer
            for base in (fewer, form):
                yield reduce(lambda left, item: without(left, item=item), things, base)
        width //= 2


def _tidyings(form: Json) -> Iterator[Json]:
    """Put the keys in the usual order, and give plain names."""
    yield {key: form[key] for key in (*_KEY_ORDER, *sorted(form)) if key in form}
    yield plainly_named(form)
    yield plainly_named(form, objects=False)
    yield plainly_named(form, agents=False)


def _finer(form: Json) -> Iterator[Json]:
    """Small simplifications: drop one agent's setting, lower a number, or break a tie."""
    for key in (key for key in BY_AGENT if isinstance(form.get(key), dict)):
        for agent in form[key]:
            yield {**form, key: {a: value for a, value in form[key].items() if a != agent}}
    if isinstance(form.get("demand"), int) and form["demand"] > 2:
        yield {**form, "demand": form["demand"] - 1}
    if any(supply > len(form["preferences"]) for supply in form["objects"].values()):
        most = len(form["preferences"])
        yield {**form, "objects": {o: min(supply, most) for o, supply in form["objects"].items()}}
    for agent, ranking in form["preferences"].items():
        ties = ties_of(ranking)
        for place, tie in enumerate(ties):
            if len(tie) > 1:
                for parts in ([[o] for o in tie], [tie[:-1], tie[-1:]]):
                    simpler = entries_of([*ties[:place], *parts, *ties[place + 1 :]])
                    yield {**form, "preferences": {**form["preferences"], agent: simpler}}


def _without_lottery(form: Json) -> Iterator[Json]:
    """The same orders as strict priorities, which are easier to read."""
    if "lottery_order" not in form:
        return
    instance = read_instance(form)
    priorities = {
        name: [instance.agents[agent] for agent in strict_order(instance, item)]
        for item, name in enumerate(form["objects"])
    }
    kept = {key: value for key, value in form.items() if key != "lottery_order"}
    yield kept | {"priorities": priorities}


def edits(form: Json) -> Iterator[Json]:
    """Every edit. Plain names come first, in case the time runs out before the end."""
    yield from _tidyings(form)
    yield from ({k: v for k, v in form.items() if k != key} for key in BY_AGENT if key in form)
    yield from _halvings(form)
    yield from small_edits(form)
    yield from _finer(form)
    yield from _without_lottery(form)


def deletions(form: Json) -> Iterator[Json]:
    """Only those edits that delete agents or objects."""
    agents = list(form["preferences"])[::-1]
    objects = list(form["objects"])[::-1]
    yield from _halvings(form)
    yield from (without(form, agent, item) for agent, item in zip(agents, objects, strict=False))
    yield from (without(form, agent=agent) for agent in agents)
    yield from (without(form, item=item) for item in objects)
