"""A draw as lists to print, and as a workbook."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from checkers import Record
from checkers.core.errors import fold
from checkers.core.rationals import brief
from csr_exact.api.columns import other_columns
from csr_exact.certificates import Json
from csr_exact.lotteries.rounds import own_form
from csr_exact.reports.tables import table_bytes
from csr_exact.views.naming import subject
from csr_exact.views.ranks import choice_numbers
from csr_exact.web.call import PageCall
from csr_exact.web.codes import names_of
from csr_exact.web.documents import Document
from csr_exact.web.reading import settled_reading

Rows = list[list[str]]


class _Lists(NamedTuple):
    everyone: Rows  # each table has its titles first
    by_object: dict[str, Rows]
    waiting: dict[str, Rows]


def _in_order(name: str) -> str:
    """A key for alphabetical order, in which 2 comes before 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), fold(name))


def _tables(
    call: PageCall, record: Record, names: Mapping[str, str], extra: Sequence[Json]
) -> _Lists:
    """`extra` has the further columns of the agents, and those of the objects."""
    instance, (people, things) = subject(record), extra
    agent, item = (call.words.label(noun) for noun in ("Agent", "Object"))
    head = [agent, item, "Which choice", *people, *things]
    everyone, by_object = [head], {name: [head] for name in instance.objects}
    held = zip(instance.agents, record.evidence["assignment"], strict=True)
    for code, items in sorted(held, key=lambda pair: _in_order(names.get(pair[0], pair[0]))):
        name = names.get(code, code)
        for got in (instance.objects[o] for o in items):
            row = [
                name,
                got,
                str(
                    choice_numbers(instance, instance.agent_index[code]).get(
                        instance.object_index[got], ""
                    )
                ),
            ]
            row += [own.get(name, "") for own in people.values()]
            everyone.append(row + [own.get(got, "") for own in things.values()])
            by_object[got].append(everyone[-1])
    waiting = {
        got: [["Position", agent], *([str(n), names.get(a, a)] for n, a in enumerate(own, 1))]
        for got, own in record.evidence.get("waiting", {}).items()
    }
    return _Lists(everyone, by_object, waiting)


def _made(
    call: PageCall,
    draw: Document,
    key: Document | None = None,
    tables: Json | None = None,
    columns: Sequence[str] = (),
) -> tuple[_Lists, list[str]]:
    """The lists, with names if there is a `key`, and these `columns` of the `tables`.

    The titles of all the columns that could be added come second.
    """
    record = call.record(draw)
    names = names_of(call, key, subject(record)) if key else {}
    others = other_columns(settled_reading(call, tables)[1] if tables else None)
    known = (others.of_agents, others.of_objects)
    extra = [{title: own for title, own in each.items() if title in columns} for each in known]
    return _tables(call, record, names, extra), list(dict.fromkeys([*known[0], *known[1]]))


def lists(call: PageCall, draw: Document, **options: Any) -> Json:
    """The lists, and what a later round could change. The `options` are those of `_made`."""
    made, titles = _made(call, draw, **options)
    instance = subject(record := call.record(draw))
    supplies = zip(instance.objects, instance.supplies, strict=True)
    return {
        "everyone": made.everyone,
        "waiting": list(made.waiting.items()),
        "titles": titles,
        "seats": [[item, None if seats is None else brief(seats)] for item, seats in supplies],
        "conditions": list(dict.fromkeys(c["name"] for c in own_form(record)["constraints"])),
    }


def workbook(call: PageCall, draw: Document, **options: Any) -> Json:
    """A sheet of everyone, one for each object, and one of the waiting lists."""
    made, _ = _made(call, draw, **options)
    sheets = dict(made.by_object)
    if made.waiting:
        head = [made.everyone[0][1], "Position", made.everyone[0][0]]
        rows = ([item, *row] for item, own in made.waiting.items() for row in own[1:])
        sheets["waiting lists" + " " * ("waiting lists" in sheets)] = [head, *rows]
    content = table_bytes("lists.xlsx", made.everyone, len(made.everyone[0]), sheets)
    return call.documents.offer("lists.xlsx", content)
