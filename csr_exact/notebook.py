"""The short tables that results show in Jupyter, through their `_repr_html_`."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice

from checkers import Instance
from checkers.core.errors import plural
from checkers.core.rationals import Number, brief
from checkers.model.allocation import Allocation
from csr_exact import html
from csr_exact.wording import listing

MOST_ROWS = 20
MOST_COLUMNS = 12
MOST_CHARACTERS = 400


def _short(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 3] + "..."


def table(
    title: str,
    head: Sequence[str],
    rows: Iterable[Iterable[str]],
    count: int,
    notes: Iterable[str] = (),
) -> str:
    """A title, the first rows and columns of a table that has `count` rows, and some notes."""
    shown = [html.cells(*map(_short, islice(row, MOST_COLUMNS))) for row in islice(rows, MOST_ROWS)]
    parts = [f"<p><b>{html.text(_short(title))}</b></p>"]
    if shown:
        parts.append(html.table(map(_short, head[:MOST_COLUMNS]), shown))
        hidden = {"more row": count - len(shown), "more column": len(head) - MOST_COLUMNS}
        if more := [plural(number, what) for what, number in hidden.items() if number > 0]:
            parts.append(html.aside(f"... and {listing(more)}."))
    parts += [html.aside(_short(note)) for note in islice(notes, MOST_ROWS)]
    # These classes keep Jupyter from typesetting a name that has dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def pairs(title: str, head: Sequence[str], values: Mapping[str, object]) -> str:
    """A table of two columns, for the keys and their values."""
    return table(title, head, ((key, str(value)) for key, value in values.items()), len(values))


def objects_text(objects: str | Collection[str]) -> str:
    """What an assignment gives one agent: an object, or a list of them."""
    return objects if isinstance(objects, str) else ", ".join(objects)


def allocation(title: str, instance: Instance, chances: Allocation) -> str:
    """A column for each object or, if there are many, a list of each agent's chances."""
    objects = instance.objects
    wide = len(instance.objects) >= MOST_COLUMNS

    def cells(held: Mapping[int, Number]) -> Iterator[str]:
        if wide:
            yield ", ".join(f"{objects[item]}: {brief(p)}" for item, p in sorted(held.items()))
        else:
            yield from (brief(held.get(item, 0)) for item in range(len(objects)))

    rows = ((name, *cells(chances.probabilities(i))) for i, name in enumerate(instance.agents))
    head = ("agent", "chances") if wide else ("agent", *objects)
    return table(title, head, rows, len(instance.agents))
