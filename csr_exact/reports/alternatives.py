"""What `--place-most` and `--ex-post` would change, in words."""

from checkers import Instance, Record
from checkers.core.errors import plural, quote
from checkers.core.rationals import Number, brief
from checkers.integer.placement import acceptable
from checkers.model.allocation import shares
from checkers.model.facts import SUBMITTED
from csr_exact.placing import Shortfall
from csr_exact.views.naming import subject

FAIRNESS = (
    "As many as possible are placed. The chances are still efficient, but people are treated alike "
    "only if they also accept the same objects. Someone with a long list may be moved down it to "
    "make room, so a short list may now pay."
)
PLACING_UNDECIDED = "Whether more could be placed is undecided; --place-most would find out."
EX_POST_UNDECIDED = "What --ex-post would change here was not found by a short search."
NO_WHOLE_ASSIGNMENT = "--ex-post would not help here: no whole assignment keeps every quota."


def _amount(value: Number) -> str:
    if value.denominator == 1:
        return f"{int(value):,}"
    return f"{float(value):,.1f}" if value >= 1 else f"{float(value):.2g}"


def shortfall_note(instance: Instance, found: Shortfall) -> str:
    what = "agents are placed" if instance.demand == 1 else "seats are filled"
    total = instance.total_demand(range(len(instance.agents)))
    return (
        f"On average {_amount(found.placed)} of {total:,} {what} above the outside option, but "
        f"{_amount(found.most)} could be, which is {_amount(found.most - found.placed)} more. "
        "--place-most does that, at the cost of some higher choices."
    )


def most_placed_notes(record: Record) -> list[str]:
    """For a certificate that proves that nobody more can be placed."""
    notes, instance = [FAIRNESS], subject(record)
    if "tiers" in instance.extensions:
        notes.append("Placing people comes before the tiers.")
    if assignment := record.evidence.get("assignment"):
        own = (set(acceptable(instance, agent)) for agent in range(len(assignment)))
        count = sum(
            len(items.intersection(held)) for items, held in zip(own, assignment, strict=True)
        )
        notes.append(f"This draw places {count:,}.")
    return notes


def ex_post_note(plain: Record, whole: Record) -> str:
    """How the rule's outcome on whole assignments differs from its plain outcome."""
    instance = subject(plain)
    before, after = (shares(subject(r), r.allocations[SUBMITTED]) for r in (plain, whole))
    changes = [
        (name, count, old, new)
        for name in instance.agents
        for count, (old, new) in enumerate(zip(before[name], after[name], strict=False), 1)
        if old != new
    ]
    opening = "With --ex-post, every outcome would keep every quota"
    if not changes:
        return f"{opening}, and everyone would keep her chances of each choice."
    name, count, old, new = max(changes, key=lambda change: abs(change[3] - change[2]))
    choices = "first choice" if count == 1 else f"top {count} choices"
    affected = plural(len({change[0] for change in changes}), "agent")
    return (
        f"{opening}, and the chances of {affected} would change. The largest "
        f"change is for {quote(name)}, from {_share(old)} to {_share(new)} of her {choices}."
    )


def _share(value: Number) -> str:
    return brief(value) if value.denominator <= 100 else f"{float(value):.4f}"
