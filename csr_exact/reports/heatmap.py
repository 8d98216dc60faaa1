"""An allocation as a heat map. Only non-zero cells are elements, so large pages stay light."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from html import escape

from checkers import Instance
from checkers.allocation import Allocation
from checkers.errors import printable
from checkers.rationals import brief

PAGE_AGENTS = 60
MOST_AGENTS = 20_000
MOST_GROUPS = 40
LABELLED_COLUMNS = 14


def text(value: str) -> str:
    return escape(printable(value))


def _label(units: int, scale: int) -> str:
    if abs(units) < 10**9 * scale and (value := Fraction(units, scale)).denominator > 100:
        return f"{float(value):.1%}"
    return brief(Fraction(units, scale))


def _grid(
    instance: Instance,
    rows: Sequence[tuple[str, Mapping[int, int], int]],
    items: Sequence[int],
    name: str,
    contrast: int = 100,
) -> str:
    """A cell is darkest once `contrast` times its probability reaches 100."""
    column = {item: count for count, item in enumerate(items, 2)}
    names = {item: text(instance.objects[item]) for item in items}
    wide = len(items) > LABELLED_COLUMNS
    head = "".join(f'<i title="{names[item]}">{names[item]}</i>' for item in items)
    parts = [
        f'<div id="{name}" class="{"wide" if wide else "narrow"}" style="--columns:{len(items)}">',
        f'<div class="row head"><b></b>{head}</div>',
    ]
    for count, (title, held, scale) in enumerate(rows):
        cells, details = [], []
        for item, units in sorted(held.items(), key=lambda cell: -cell[1]):
            label, depth = _label(units, scale), min(max(units, 0) * contrast // scale, 100)
            details.append(f"{names[item]}: {label}")
            shade = f"grid-column:{column[item]};background:hsl(212 65% {90 - depth * 6 // 10}%)"
            dark = ' class="dark"' if depth > 62 else ""
            cells.append(
                f'<i style="{shade}" title="{details[-1]}"{dark}>{"" if wide else label}</i>'
            )
        hidden = " hidden" if count >= PAGE_AGENTS else ""
        parts.append(
            f'<div class="row"{hidden}><b>{text(title)}</b>{"".join(cells)}'
            f"<small>{', '.join(details)}</small></div>"
        )
    return "\n".join([*parts, "</div>"])


def heat_maps(instance: Instance, allocation: Allocation) -> str:
    own = allocation.units[: len(instance.agents)]
    items = sorted({item for held in own for item in held}) or [0]
    parts = [
        '<p class="soft">Darker is likelier. Percentages are rounded; the certificate is exact.'
    ]
    if unused := len(instance.objects) - len(items):
        parts.append(f"Objects that nobody gets are left out ({unused:,}).")
    parts.append("</p>")
    if len(own) > PAGE_AGENTS:
        groups = list(instance.source.get("groups", {}).items())[:MOST_GROUPS]
        means = []
        for title, members in [("everyone", instance.agents), *(g for g in groups if g[1])]:
            total: dict[int, int] = {}
            for agent in members:
                for item, units in own[instance.agent_index[agent]].items():
                    total[item] = total.get(item, 0) + units
            means.append((title, total, allocation.scale * len(members)))
        # Averages are all small, so their shades are stretched up to the largest real object's.
        real = (
            (u, scale) for _, row, scale in means for o, u in row.items() if o != instance.outside
        )
        contrast = min((100 * scale // units for units, scale in real if units > 0), default=100)
        parts += ["<h3>Average chances, shaded relative to the largest</h3>"]
        parts += [_grid(instance, means, items, "groups", contrast), "<h3>Each agent</h3>"]
    if len(own) > MOST_AGENTS:
        parts.append(f'<p class="soft">This page holds the first {MOST_AGENTS:,} agents only.</p>')
    parts.append(
        f'<div class="controls"><input id="search" type="search" data-page="{PAGE_AGENTS}" '
        'placeholder="Find an agent" aria-label="Find an agent"> <button id="previous">Previous'
        '</button> <button id="next">Next</button> <span id="shown" class="soft">'
        f"Agents 1 to {min(PAGE_AGENTS, len(own))} of {len(own):,}</span></div>"
        if len(own) > PAGE_AGENTS or len(items) > LABELLED_COLUMNS
        else ""
    )
    rows = [
        (name, held, allocation.scale)
        for name, held in zip(instance.agents, own[:MOST_AGENTS], strict=False)
    ]
    return "\n".join([*parts, _grid(instance, rows, items, "agents")])
