"""Every unused column is a doubt, unless the user chose to ignore it or it is harmless.

A recipe writes "ignore?" for a column about which nobody has decided. One table gives one warning.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from csr_exact.formats.files.cells import Names, is_numeric, likeness, words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.cases import speaks_of
from csr_exact.formats.guess.column import Column, joined_rows, named
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.facts import parts_of
from csr_exact.formats.guess.survey import NOT_GIVEN, is_switch
from csr_exact.formats.read.partners import split_names
from csr_exact.formats.review import harmless
from csr_exact.formats.review.evidence import RecipeTables
from csr_exact.messages import reading_review as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, Text
from csr_exact.messages.remedies import Change, ColumnRole, Remedy
from csr_exact.options.changes import setting
from csr_exact.options.roles import ROLES, Advice, Holds

SAMPLE_ROWS = 300
MOST_DESCRIBED = 8
MOST_ADVISED = 3  # columns, each with at most so many roles
_NO_MERIT = re.compile(r"\b(grade|weight)\b")  # a school year, or tickets in the lottery
_RANGE = re.compile(r"[0-9]+ ?((-|\u2013|to|,) ?[0-9]+|\+)")
_REFUSES = re.compile(r"\b(not|never|cannot|can ?t|avoid)\b")
_WITHDRAWS = re.compile(r"\b(withdr[ae]w\w*|cancell?ed)\b")
# The likeliest to matter comes first.
_LIKELIHOOD = (None, Holds.OBJECTS, Holds.AGENTS, Holds.YES_OR_NO, Holds.NUMBERS, Holds.CATEGORIES)


class Suspicion(NamedTuple):
    """What an unused column `holds`, in those `words`. None means ranks of an object."""

    column: Column
    holds: Holds | None
    words: Message


def _is_own_name(table: Draft, column: Column, role: str) -> bool:
    """Whether the column only repeats, or spells out, the name in its row."""
    rows = zip(column.cells, joined_rows(table.having(role)), strict=False)
    same = sum(bool(cell) and likeness(name) in likeness(cell) for cell, name in rows if name)
    return 2 * same > len(column.values)


def _holds_objects(evidence: RecipeTables, table: Draft, column: Column) -> bool:
    objects: Names = evidence.objects
    parts = {part for part in parts_of(column) if likeness(part) not in NOT_GIVEN}
    known = sum(bool(objects.find(part)) for part in parts)
    if column.share(objects) <= 0.5 and 2 * known <= len(parts):
        return False
    if _is_own_name(table, column, "object"):
        return False
    # Small numbers match numbered objects by chance, but then every row has one.
    is_chance = column.any_number and (
        len(column.values) == table.size or column.titled(titles.METADATA)
    )
    return not is_chance or (not column.title and table.kind == "preferences" and column.index > 0)


def _shares_words(evidence: RecipeTables, column: Column) -> bool:
    """Whether short cells speak of objects, as "Tue 9:00-11:00" does of "Tue 9:30"."""
    if harmless.is_free_text(column) or any("@" in value for value in column.distinct):
        return False
    values = column.values[:SAMPLE_ROWS]
    sharing = [v for v in values if not evidence.words_of_objects.isdisjoint(words(v).split())]
    is_sparse = len(column.values) < len(column.cells)
    return 2 * len(sharing) > len(values) and (is_sparse or len(column.distinct) > 1)


def _holds_agents(evidence: RecipeTables, table: Draft, column: Column) -> bool:
    """Whether most cells name somebody other than the row's own person."""
    names = joined_rows(table.having("agent")) or [""] * table.size
    if table.kind == "preferences" and not table.having("agent"):
        names = [str(count) for count in range(1, table.size + 1)]
    if column.any_number and not column.mentions(titles.PARTNER):
        return False
    rows = [(c, n) for c, n in zip(column.cells, names, strict=True) if c][:SAMPLE_ROWS]
    rows = [(cell, name) for cell, name in rows if likeness(cell) not in (*NOT_GIVEN, "no")]
    naming = 0
    for cell, name in rows:
        parts = [cell, *split_names(cell)]
        meant = {likeness(p) for part in parts for p in evidence.partners.candidates(part)}
        naming += bool(meant) and likeness(name) not in meant
    return 2 * naming > len(rows)


def _is_used_elsewhere(evidence: RecipeTables, table: Draft, column: Column) -> bool:
    """One sheet may serve as two tables, such as the supplies and the priorities."""
    for other in evidence.tables:
        if other is not table and other.sheet.rows == table.sheet.rows:
            twins = (c for c in other.columns if c.position == column.position)
            if any(not twin.has("ignore") for twin in twins):
                return True
    return False


def _may_clash(table: Draft, column: Column) -> bool:
    """Times beside the objects matter to someone who gets several."""
    are_times = harmless.holds_times(column.values) or harmless.holds_clock_times(column.values)
    return are_times and not table.having("slot", "periods")


def _sample(column: Column) -> str:
    return next((v for v in column.values if words(v) not in ("all", "any")), column.values[0])


def _request_in(evidence: RecipeTables, column: Column) -> Suspicion | None:
    """A remark that withdraws something, rules out an object, or asks for a person by name."""
    for value in column.values[:SAMPLE_ROWS]:
        said = words(value).split()
        pairs = [" ".join(pair) for pair in pairwise(said)]
        refuses = _REFUSES.search(words(value)) and any(map(evidence.objects.find, said + pairs))
        asks = "with" in said and evidence.people and any(map(evidence.partners.names.find, pairs))
        if refuses or asks or _WITHDRAWS.search(words(value)):
            return Suspicion(column, Holds.CATEGORIES, texts.REQUEST(value=value[:60]))
    return None


def _by_form(column: Column) -> Suspicion:
    if is_switch(column):
        return Suspicion(column, Holds.YES_OR_NO, texts.YES_OR_NO())
    if column.mostly_numbers:
        return Suspicion(column, Holds.NUMBERS, texts.NUMBERS())
    return Suspicion(column, Holds.CATEGORIES, texts.CATEGORIES(value=_sample(column)[:40]))


def suspicion(evidence: RecipeTables, table: Draft, column: Column) -> Suspicion | None:
    """Why an unused column could matter; None if it is harmless."""
    if evidence.fits_grid(table, column):
        return Suspicion(column, None, texts.FITS_THE_GRID())
    if not column.values or _is_used_elsewhere(evidence, table, column):
        return None
    is_about_people = table in evidence.people
    is_object = not is_numeric(column.inner) and evidence.objects.find(column.inner)
    if table.kind == "preferences" and is_object:
        return Suspicion(column, None, texts.TITLED_BY_OBJECT())
    if _holds_objects(evidence, table, column):
        return Suspicion(column, Holds.OBJECTS, texts.OBJECTS())
    if evidence.people and _holds_agents(evidence, table, column):
        said = texts.OTHER_AGENTS() if is_about_people else texts.AGENTS()
        return Suspicion(column, Holds.AGENTS, said)
    if is_about_people and not table.having("object") and _shares_words(evidence, column):
        return Suspicion(column, Holds.OBJECTS, texts.WORDS_OF_OBJECTS())
    if table.kind == "supplies" and evidence.gives_several and _may_clash(table, column):
        return Suspicion(column, Holds.CATEGORIES, texts.TIMES())
    if harmless.is_harmless(table, column):
        return _request_in(evidence, column) if harmless.is_free_text(column) else None
    return _by_form(column)


def _is_hinted(advice: Advice, column: Column) -> bool:
    return bool(advice.hint and re.search(rf"\b({advice.hint})\b", column.said))


def _advised_roles(table: Draft, found: Suspicion) -> dict[str, Advice]:
    """The roles that its title suggests for such values; or else those that are usual for them."""
    roles = ROLES[table.kind]
    free = {
        name: role.advice
        for name, role in roles.items()
        if role.advice and (role.several or not table.having(name))
    }
    hinted = {
        name: advice
        for name, advice in free.items()
        if found.holds in (*advice.usual_for, *advice.possible_for)
        and _is_hinted(advice, found.column)
    }
    return hinted or {name: a for name, a in free.items() if found.holds in a.usual_for}


def _as_ranks(table: Draft, columns: list[Column]) -> Remedy:
    """The remedy that adds these columns to the grid, or puts a grid behind the choices."""
    purpose = texts.IF_ONE_MORE_OBJECT(columns=named(columns))
    changes = [table.change("rating", sorted([*table.having("rating"), *columns]))]
    if choices := table.having("choice"):
        changes.insert(0, table.change("choice", choices))
    return Remedy(tuple(changes), purpose)


def _as_loads(table: Draft, found: list[Suspicion]) -> list[Remedy]:
    """With a minimum and a maximum for each agent, the rest of the maximum must be left unmet."""
    numbers = [own.column for own in found if own.holds is Holds.NUMBERS]
    least = [column for column in numbers if column.mentions(titles.MINIMUM)]
    most = [column for column in numbers if column.mentions(titles.MAXIMUM)]
    if table.kind not in ("preferences", "roster") or len(least) != 1 or len(most) != 1:
        return []
    changes: list[Change] = [table.change("min-demand", least), table.change("demand", most)]
    if "outside" not in table.flags:
        changes.append(setting("outside", "none"))
    purpose = texts.IF_LOADS(least=str(least[0]), most=str(most[0]))
    return [Remedy(tuple(changes), purpose)]


def _special_remedies(evidence: RecipeTables, table: Draft, found: Suspicion) -> Iterator[Remedy]:
    """Remedies that take more than a role for this one column."""
    column = found.column
    choices = table.having("choice")
    is_beside = choices and column.index in (min(choices).index - 1, max(choices).index + 1)
    are_objects = found.words.code == texts.OBJECTS.code
    if are_objects and is_beside and "slot" not in choices[0].use("choice"):
        ordered = [column, *choices] if column < min(choices) else [*choices, column]
        yield table.remedy("choice", ordered, texts.IF_ONE_MORE_CHOICE(column=str(column)))
    is_merit = column.mentions(titles.MERIT) and not column.mentions(_NO_MERIT)
    if found.holds is Holds.NUMBERS and is_merit and table.kind in ("preferences", "roster"):
        purpose = texts.IF_HIGHEST_SERVED(column=str(column))
        yield Remedy((table.change("tier", [column]), setting("highest_first", True)), purpose)
        yield Remedy((table.change("tier", [column], highest_first=True),), purpose)
    if table.kind == "supplies" and found.holds in (Holds.NUMBERS, Holds.CATEGORIES):
        for people in evidence.people:
            for trait in people.having("ignore"):
                if people.kind != "placed" and trait.title and speaks_of(column, trait.title):
                    yield people.remedy("eligible", [trait], texts.IF_LIMITS(column=str(column)))


def _limits_by(limits: Column, trait: Column) -> bool:
    """Whether cells such as "8-9" are ranges among the numbers that the agents have."""
    ranges = [value for value in limits.distinct if _RANGE.fullmatch(value)]
    ends = {end for value in ranges for end in re.findall("[0-9]+", value)}
    is_narrow = trait.all_numbers and 1 < len(trait.distinct) <= 20
    return is_narrow and bool(ends) and 2 * len(ends & trait.distinct) > len(ends)


def _as_limits(evidence: RecipeTables, column: Column) -> Iterator[Remedy]:
    """A year beside the agents and ranges of years beside the objects, whatever their titles."""
    supplies = evidence.table("supplies")
    if supplies is None:
        return
    traits = [(people, own) for people in evidence.people for own in undecided(people)]
    for (people, trait), limits in product(traits, undecided(supplies)):
        if (column is trait or column is limits) and _limits_by(limits, trait):
            changes = (people.change("eligible", [trait]), supplies.change("only-for", [limits]))
            yield Remedy(changes, texts.IF_LIMITS(column=str(limits)))


def _remedies(evidence: RecipeTables, table: Draft, found: Suspicion) -> list[Remedy]:
    if found.words.code == texts.REQUEST.code:
        return []  # no role reads prose
    remedies = [*_as_limits(evidence, found.column), *_special_remedies(evidence, table, found)]
    is_merit = any(r.purpose and r.purpose.code == texts.IF_HIGHEST_SERVED.code for r in remedies)
    for name, advice in list(_advised_roles(table, found).items())[:MOST_ADVISED]:
        is_idle = name == "group" and len(found.column.distinct) == len(found.column.values) > 2
        if not is_idle and not (name == "tier" and is_merit):
            purpose = Text(f"if-{name}", advice.purpose)(column=str(found.column))
            remedies.append(table.remedy(name, [found.column], purpose))
    return remedies


def _likelihood(table: Draft, found: Suspicion) -> tuple[int, bool, int]:
    is_hinted = any(_is_hinted(a, found.column) for a in _advised_roles(table, found).values())
    place = _LIKELIHOOD.index(found.holds)
    # Among numbers, ticks and words, a telling title counts for more than the form.
    return min(place, _LIKELIHOOD.index(Holds.YES_OR_NO)), not is_hinted, place


def undecided(table: Draft) -> list[Column]:
    return [column for column in table.having("ignore") if column.is_unsure]


def doubt_unused(evidence: RecipeTables, table: Draft) -> Doubt | None:
    """The one warning for the table's columns that are marked "ignore?"."""
    found = []
    for column in undecided(table):
        # A recipe may mark a column by hand, or its values may have changed since.
        own = suspicion(evidence, table, column)
        found.append(own or Suspicion(column, Holds.CATEGORIES, texts.MARKED_BY_HAND()))
    if not found:
        return None
    found.sort(key=lambda own: _likelihood(table, own))
    columns = [own.column for own in found]

    described = [texts.DESCRIBED(column=str(own.column), holds=own.words) for own in found]
    if len(described) > MOST_DESCRIBED:
        described[MOST_DESCRIBED:] = [texts.MORE(count=len(described) - MOST_DESCRIBED)]
    remedies = []
    if ranked := [own.column for own in found if own.holds is None]:
        remedies.append(_as_ranks(table, ranked))
    remedies += _as_loads(table, found)
    for own in [own for own in found if own.holds is not None][:MOST_ADVISED]:
        remedies += _remedies(evidence, table, own)
    remedies.append(
        table.remedy("ignore", sorted(columns), texts.IF_UNIMPORTANT(columns=described))
    )
    roles = dict.fromkeys(c.role for r in remedies for c in r.changes if isinstance(c, ColumnRole))
    text = texts.UNUSED(columns=described).with_remedies(*remedies)
    return table.doubt(text, columns, [r for r in roles if r in ROLES[table.kind]], table.kind)
