"""Give the columns of the preferences and the roster the roles that the user has named."""

from checkers import InputError
from csr_exact.formats.files.cells import words
from csr_exact.formats.guess.column import BY_FLAG, BY_RECIPE, Column
from csr_exact.formats.guess.draft import ColumnKey, Draft, each
from csr_exact.formats.guess.survey import Survey
from csr_exact.formats.recipe import uses_of
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.remedies import Setting
from csr_exact.options.reading import READING_OPTIONS
from csr_exact.options.roles import FACT_ROLES, WISHES, column_option

_SHAPE_ROLES = ("agent", "choice", "object", "rank")
_ROLES = (*_SHAPE_ROLES, "slot", *FACT_ROLES)
_SHARED = ("group", "eligible", "household")  # a year may well give groups and tiers too
Found = list[tuple[Draft, Column]]


def give_groups(draft: Draft, column: Column, reason: str, order: int) -> None:
    """Make groups of a column's values. They are listed in this `order` among other columns'."""
    if column.has("group"):
        return
    if column.has("ignore"):
        column.drop("ignore")
        column.is_unsure = False
    name = column.title if column.title != draft.sheet.header[column.index] else None
    draft.give([column], "group", reason, name=name, order=order if order > 1 else None)


def _flagged(survey: Survey, roster: Draft | None, role: str) -> Found:
    """The columns that a role's flag names, but for those that a menu has given another."""
    option = column_option(role)
    found = []
    for given in each(survey.flags.get(option)):
        text = given if isinstance(given, str) else str(given)
        draft = survey.draft
        if roster and role in FACT_ROLES and any(c.said == words(text) for c in roster.undecided):
            draft = roster
        elif (role, text) in survey.elsewhere and not draft.has_column(text):
            continue
        for column in draft.find_several(text, option):
            picked = [own["role"] for own in draft.stated_uses(column)]
            if isinstance(text, ColumnKey) or not picked or role in picked:
                found.append((draft, column))
    return found


def _named(survey: Survey, roster: Draft | None, role: str) -> Found:
    found = _flagged(survey, roster, role)
    if role not in _SHAPE_ROLES:  # picks of those come as flags, in `stated.py`
        for draft in filter(None, (survey.draft, roster)):
            found += [(draft, c) for c in draft.stated(role) if (draft, c) not in found]
    if len(found) > 1 and not READING_OPTIONS[column_option(role)].repeated:
        raise InputError(texts.ONE_COLUMN(option=Setting(column_option(role))))
    return found


def _clear_named(found: dict[str, Found]) -> None:
    """Take an exporter's roles from the named columns, and refuse two flags for one column."""
    taken: dict[Column, str] = {}
    for role in _ROLES:
        for draft, column in found[role]:
            if role in _SHARED:
                continue
            is_twice = column in taken and (taken[column], role) != ("ignore", "ignore")
            if is_twice and not draft.stated_uses(column):
                first, second = (Setting(column_option(r)) for r in (taken[column], role))
                raise InputError(texts.TWO_ROLES(column=str(column), first=first, second=second))
            taken[column] = role
            column.uses = [own for own in column.uses if own["role"] == "metadata"]


def obey_named(survey: Survey, roster: Draft | None) -> None:
    """Give the roles that flags and menus name. `survey.named` also lists those of the shape."""
    draft = survey.draft
    found = {role: _named(survey, roster, role) for role in _ROLES}
    _clear_named(found)
    survey.named = {role: list(dict.fromkeys(c for _, c in own)) for role, own in found.items()}
    if any(found[role] for role in ("choice", "object", "rank")):
        for column in draft.having(*WISHES, "rank"):
            column.uses = [{"role": "ignore"}]
    for role in ("slot", *FACT_ROLES):
        for order, (table, column) in enumerate(dict.fromkeys(found[role]), 1):
            if role == "group":
                give_groups(table, column, BY_FLAG, order)
            else:
                column.drop("ignore")
                table.give([column], role, BY_FLAG)
    for role in ("time", "metadata"):
        for column in draft.stated(role):
            column.uses = []
            draft.give([column], role, BY_FLAG)
    for table in filter(None, (draft, roster)):
        table.take_stated_settings()
        table.drop_unwanted_rows()
        if not table.size:
            raise InputError(texts.NO_ROWS().at(table.where()))


def obey_over_base(survey: Survey) -> None:
    """In a table that a recipe has read already, give the roles of the shape that were picked."""
    draft = survey.draft
    base = draft.part.get("columns", {})
    for role in ("agent", *WISHES, "rank"):
        for column in draft.stated(role):
            before = [own for own in uses_of(base.get(draft.key(column))) if own["role"] == role]
            if before:  # it was picked away and back
                column.uses = before
                column.reason = BY_RECIPE
                continue
            orders = [c.use(role).get("order", 0) for c in draft.having(role)]
            draft.give([column], role, BY_FLAG)
            column.use(role).pop("order", None)
            if role == "choice" and (any(orders) or not orders):
                column.use(role)["order"] = max(orders, default=0) + 1
    draft.take_stated_settings()
    survey.agent = draft.having("agent")
