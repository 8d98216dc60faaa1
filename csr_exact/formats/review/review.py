"""The review as a whole: a pure function of a recipe and its tables."""

from collections.abc import Iterable, Sequence

from csr_exact.certificates import Json
from csr_exact.formats.recipe import numbered_tables
from csr_exact.formats.review import believable, guessed_roles, unused
from csr_exact.formats.review.evidence import RecipeTables
from csr_exact.messages import reading_review, reading_tables
from csr_exact.messages.doubts import Doubt
from csr_exact.options.changes import use

# One of the remedies for each of these says that all is as it should be.
_CONFIRMED_OTHERWISE = {
    text.code
    for text in (
        reading_review.UNUSED,
        reading_review.MARKED,
        reading_review.LOST_OBJECT,
        reading_review.WITHDRAWN,
        reading_review.LEVELS,
        reading_tables.NO_SUPPLY,
        reading_tables.NO_SUPPLY_BESIDE_QUOTAS,
        reading_tables.SLOT_SHORT,
    )
}


def clear_harmless(
    evidence: RecipeTables, recipes: Sequence[Json], guessed: set[tuple[str, int]]
) -> None:
    """In the `guessed` tables of these recipes, make "ignore" of each "ignore?" that is harmless.

    The evidence is changed likewise, so that it stays that of the first recipe.
    """
    for table in evidence.tables:
        own = (table.kind, table.plan.index)
        if own not in guessed:
            continue
        parts = [p for r in recipes for kind, n, p in numbered_tables(r) if (kind, n) == own]
        for column in unused.undecided(table):
            if unused.suspicion(evidence, table, column) is None:
                column.is_unsure = False
                for part in parts:
                    if part["columns"].get(table.key(column)) == "ignore?":
                        part["columns"][table.key(column)] = "ignore"


def review(evidence: RecipeTables, found_in_reading: Iterable[Doubt]) -> list[Doubt]:
    """All warnings about a recipe, but for those that it lists as looked into."""
    doubts: list[Doubt] = []
    for table in evidence.tables:
        doubts += believable.doubt_result(evidence, table)
        doubts += guessed_roles.doubt_marked_roles(evidence, table)
        doubts += guessed_roles.doubt_sets(evidence, table)
        if doubt := unused.doubt_unused(evidence, table):
            doubts.append(doubt)
    doubts += found_in_reading

    accepted = evidence.recipe.get("accept", ())
    left: dict[tuple[str, str], Doubt] = {}
    for doubt in doubts:
        if doubt.identity in accepted:
            continue
        text = doubt.text
        if text.code not in _CONFIRMED_OTHERWISE:
            text = text.with_remedies(use("accept", doubt.identity, reading_tables.IF_RIGHT()))
        left.setdefault((doubt.file, text), doubt._replace(text=text))
    return list(left.values())
