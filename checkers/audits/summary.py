"""The short form of an audit's facts, for the verifier's last line."""

from collections.abc import Sequence
from dataclasses import replace

from checkers.model.facts import Fact

_HEADINGS = {True: "holds", False: "fails", None: "not decided"}


def with_summaries(facts: Sequence[Fact], reservations: Sequence[str]) -> tuple[Fact, ...]:
    """One clause for all that holds, with its `reservations`; one for all that fails; and so on."""
    # These have words of their own, which no list of names would keep.
    plain = [fact for fact in facts if not {"only", "hypotheses"} & fact.relative_to.keys()]
    summaries: dict[str, str] = {}
    for holds, heading in _HEADINGS.items():
        names = [fact.name for fact in plain if fact.holds is holds]
        summary = f"{heading}: {', '.join(names)}"
        if holds and reservations:
            summary += f" ({'; '.join(reservations)})"
        summaries |= dict.fromkeys(names, summary)
    return tuple(replace(fact, summary=summaries.get(fact.name)) for fact in facts)
