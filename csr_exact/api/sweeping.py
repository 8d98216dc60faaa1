"""`sweep`."""

from collections.abc import Sequence

from checkers import Instance
from csr_exact.certificates import Json
from csr_exact.formats.loading import Source, json_form, load_instance
from csr_exact.rule.eating import Progress
from csr_exact.sweeping.curves import Sweep, mark_symbol, sweep_instance
from csr_exact.views.person import find_agent


def marked_bound(source: Source) -> tuple[Json, int, str] | None:
    """If a bound is written "t": the form with a number there, the constraint, and its side."""
    return mark_symbol(json_form(source))


def chosen_agents(instance: Instance, names: Sequence[str] | None) -> list[str]:
    """The agents to show: those that are named, or else all."""
    agents = list(dict.fromkeys(names or instance.agents))
    for name in agents:
        find_agent(instance, name)
    return agents


def sweep(
    source: Source,
    constraint: str | int | None = None,
    bound: str | None = None,
    *,
    progress: Progress | None = None,
) -> Sweep:
    """Give every share as an exact function of one constraint's bound, t.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`. In the JSON
            form, the bound may be written "t".
        constraint: The constraint's name, or its number from 1. Needed if there are several.
        bound: "min" or "max". Needed if the constraint has both.
        progress: A function that is called with the part of the work that is done, from 0 to 1.

    Returns:
        A verified `Sweep`.

    Raises:
        InfeasibleError: If no t is feasible.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> sweep({**two, "constraints": [{"terms": [["x", "a", 1]], "max": "t"}]}).breakpoints
    [Fraction(1, 2)]
    """
    marked = marked_bound(source)
    if marked is not None:
        source, constraint, bound = marked
    return sweep_instance(load_instance(source), constraint, bound, progress=progress)
