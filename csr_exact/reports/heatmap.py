"""An allocation, agent by agent: as a heat map where it is dense, and otherwise as lists."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from checkers import Instance
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from csr_exact.html import text
from csr_exact.messages import report as texts
from csr_exact.messages.voices import KEYWORDS
from csr_exact.reports.writer import PageWriter
from csr_exact.views.ranks import choice_numbers

FEW_AGENTS = 20  # they need no search
PAGE_AGENTS = 60
MOST_AGENTS = 20_000
LABELLED_COLUMNS = 12
MOST_COLUMNS = 60
SMALL_DENOMINATOR = 120
DARK_PERCENT = 62  # above this chance, a cell is dark enough to need white text


def _label(units: int, scale: int) -> str:
    """Fractions if the whole allocation has small ones, and otherwise percentages."""
    if scale > SMALL_DENOMINATOR and abs(units) < 10**9 * scale:
        return f"{units / scale:.1%}" if abs(units) * 2000 >= scale else "&lt;0.1%"
    return brief(Fraction(units, scale))


def _row(count: int, name: str, content: str) -> str:
    hidden = " hidden" if count >= PAGE_AGENTS else ""
    return f'<div class="row"{hidden}><b>{text(name)}</b>{content}</div>'


@dataclass(frozen=True)
class _Chances:
    """The chances of the agents who are shown, and the seats that were `settled` in advance."""

    instance: Instance
    own: Sequence[Mapping[int, int]]
    scale: int
    settled: Collection[tuple[int, int]]

    def of_agent(self, agent: int) -> str:
        """The objects that an agent may get, best first, each with its chance and its rank."""
        instance = self.instance
        held = self.own[agent]
        numbers = choice_numbers(instance, agent)
        last = len(instance.objects) + 1
        parts = []
        for item in sorted(held, key=lambda item: (numbers.get(item, last), -held[item])):
            if item == instance.outside:
                note = ""
            elif (agent, item) in self.settled:
                note = " <small>already placed</small>"
            elif item in numbers:
                note = f" <small>choice {numbers[item]}</small>"
            else:
                note = " <small>unlisted</small>"
            label = _label(held[item], self.scale)
            parts.append(f"<span>{text(instance.objects[item])}: <em>{label}</em>{note}</span>")
        return f"<p>{' '.join(parts) or 'nothing'}</p>"

    def as_lists(self) -> list[str]:
        agents = range(len(self.own))
        rows = [_row(agent, self.instance.agents[agent], self.of_agent(agent)) for agent in agents]
        return ['<div id="agents" class="lists">', *rows, "</div>"]

    def as_grid(self, items: Sequence[int]) -> list[str]:
        """The heat map, with an element for each non-zero cell. Narrow screens show lists."""
        column = {item: count for count, item in enumerate(items, 2)}
        names = {item: text(self.instance.objects[item]) for item in items}
        is_wide = len(items) > LABELLED_COLUMNS
        style = "grid wide" if is_wide else "grid"
        head = "".join(f'<i title="{names[item]}">{names[item]}</i>' for item in items)
        parts = [
            f'<div id="agents" class="{style}" style="--columns:{len(items)}">',
            f'<div class="row head"><b></b>{head}</div>',
        ]
        for agent, held in enumerate(self.own):
            cells = []
            for item, units in held.items():
                label = _label(units, self.scale)
                percent = min(max(units, 0) * 100 // self.scale, 100)
                lightness = 90 - percent * 6 // 10
                shade = f"grid-column:{column[item]};background:hsl(212 65% {lightness}%)"
                dark = ' class="dark"' if percent > DARK_PERCENT else ""
                shown = f' title="{names[item]}: {label}">' if is_wide else f">{label}"
                cells.append(f'<i style="{shade}"{dark}{shown}</i>')
            content = "".join(cells) + self.of_agent(agent)
            parts.append(_row(agent, self.instance.agents[agent], content))
        return [*parts, "</div>"]


def _controls(writer: PageWriter, total: int) -> str:
    shown = writer.say(texts.SHOWN_AGENTS(count=min(PAGE_AGENTS, total), total=total))
    hidden = " hidden" if total <= PAGE_AGENTS else ""
    return (
        f'<div class="controls"><input id="search" type="search" data-page="{PAGE_AGENTS}" '
        f'data-noun="{text(writer.say(texts.AGENTS()))}" '
        'placeholder="Find a name" aria-label="Find a name"> '
        f'<span{hidden}><button id="previous">Previous</button> <button id="next">Next</button>'
        f'</span> <span id="shown" class="soft">{text(shown)}</span></div>'
    )


def each_agent(
    instance: Instance,
    allocation: Allocation,
    writer: PageWriter | None = None,
    settled: Collection[tuple[int, int]] = (),
) -> list[str]:
    """`settled` has each agent and object that were paired before the rule was run."""
    writer = writer or PageWriter(KEYWORDS)
    total = len(instance.agents)
    own = allocation.units[: min(total, MOST_AGENTS)]
    items = sorted({item for held in own for item in held})
    filled = Fraction(sum(map(len, own)), len(own) * max(len(items), 1))
    enough = Fraction(1, 4) if len(items) <= LABELLED_COLUMNS else Fraction(1, 2)
    parts = [writer.aside(texts.ROUNDED())]
    if total > MOST_AGENTS:
        parts.append(writer.aside(texts.FIRST_AGENTS(count=MOST_AGENTS)))
    if total > FEW_AGENTS:
        parts.append(_controls(writer, total))
    chances = _Chances(instance, own, allocation.scale, settled)
    if filled >= enough and len(items) <= MOST_COLUMNS:
        return parts + chances.as_grid(items)
    return parts + chances.as_lists()
