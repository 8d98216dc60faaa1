"""Turn what a user has picked from menus into the flags that say the same.

So a role from a menu is completed by the very code that completes its flag.
"""

from csr_exact.certificates import Json
from csr_exact.formats.guess.agents import name_parts, titled_agents
from csr_exact.formats.guess.column import Column
from csr_exact.formats.guess.draft import ColumnKey, Draft, Flags, TablePlan, each
from csr_exact.formats.guess.titles import E_MAIL
from csr_exact.options.reading import TABLE_KEYS
from csr_exact.options.roles import WISHES

_SHAPE_OPTIONS = ("choice_column", "object_column", "rank_column", "shape")
_CARRIED = ("slot", "object", "only_for")  # settings that a second guess would not find again


def table_flags(plan: TablePlan, flags: Flags) -> Json:
    """The flags for one table: those that apply to it, and its own keys."""
    own = dict(flags)
    if plan.kind != "preferences":
        for name in ("no_header", "skip_line", "header"):
            own.pop(name, None)
        own["bare"] = "no_header" in flags
        if f"{plan.kind}_sheet" in flags:
            own["sheet"] = flags[f"{plan.kind}_sheet"]
    for key, value in plan.keys.items():
        if key == "file":
            continue
        if value is None:
            own.pop(key, None)
        elif isinstance(value, list) and key != "header" and TABLE_KEYS[key].repeated:
            own[key] = list(dict.fromkeys([*each(own.get(key)), *value]))
        else:
            own[key] = value

    if own.get("transposed") and (plan.kind != "preferences" or "header" in own):
        own["turned"] = True  # the user has said all, so the table is opened that way round
    elif own.get("transposed"):
        own["shape"] = "transposed"
    elif own.get("header") == []:
        own["no_header"] = True
    elif "header" in own:
        own.pop("no_header", None)
    return own


def _keys(draft: Draft, columns: list[Column]) -> list[ColumnKey]:
    return [ColumnKey(draft.key(column)) for column in columns]


def _with_guessed(draft: Draft, role: str) -> list[Column]:
    """The columns that were picked for a role, after those that the guess gave it."""
    picked = draft.stated(role)
    kept = [c for c in draft.having(role) if c in picked or not draft.stated_uses(c)]
    columns = kept + [column for column in picked if column not in kept]
    ordinals = {column.ordinal for column in columns}
    if role == "choice" and None not in ordinals and len(ordinals) == len(columns):
        return sorted(columns, key=lambda column: column.ordinal or 0)
    if role == "choice" or kept != sorted(kept):
        return columns
    return sorted(columns)


def _agent_columns(draft: Draft) -> list[Column]:
    """A picked column joins a name that was guessed, but replaces an address or a first column."""
    columns = _with_guessed(draft, "agent")
    columns = [c for c in columns if draft.stated_uses(c) or not c.mentions(E_MAIL)]
    named = [*draft.stated("agent"), *titled_agents(columns), *name_parts(columns)]
    return [column for column in columns if column in named or column.is_key]


def _wish_flags(draft: Draft) -> Json:
    flags: Json = dict.fromkeys(_SHAPE_OPTIONS)
    # Beside choices, a rank is that of the choice with the same order.
    has_choices = draft.stated("choice") or draft.having("choice")
    if draft.stated("object") or (draft.stated("rank") and not has_choices):
        flags["object_column"] = _keys(draft, _with_guessed(draft, "object"))
        flags["rank_column"] = _keys(draft, _with_guessed(draft, "rank"))
        return flags | {"shape": "long"}
    for role in ("list", "ticks", "pairs"):
        if picked := draft.stated(role):
            return flags | {"choice_column": _keys(draft, picked[:1]), "shape": role}
    if draft.stated("rating"):
        flags["object_column"] = _keys(draft, _with_guessed(draft, "rating"))
        flags["shape"] = "grid"
    # Titled choices stay in front of a grid that the user adds.
    choices = _with_guessed(draft, "choice")
    if draft.stated("choice") or draft.stated("rank") or any(c.is_choice for c in choices):
        flags["choice_column"] = _keys(draft, choices)
        flags["shape"] = "choices"
    return flags


def shape_flags(draft: Draft) -> Json:
    """The flags for the picked roles of agents and preferences, where the guess has others.

    A flag lists all the columns of its role, whereas a menu adds one to those that have it. A value
    of None takes a flag away.
    """

    def differs(*roles: str) -> bool:
        doubted = {key for doubt in draft.doubts for key in doubt.columns}
        picked = [(column, role) for role in roles for column in draft.stated(role)]
        return any(not c.has(role) or draft.key(c) in doubted for c, role in picked)

    flags: Json = {}
    if differs("agent") or (draft.stopped and draft.stated("agent")):
        flags["agent_column"] = _keys(draft, _agent_columns(draft))
        flags["number_agents"] = None
    if differs(*WISHES, "rank"):
        flags |= _wish_flags(draft)
        if draft.part.get("transposed"):
            del flags["shape"]
    return flags


def carried_settings(draft: Draft) -> dict[str, Json]:
    """What the first guess found of the columns of preferences, by their keys."""
    found = {}
    for column in draft.having(*WISHES):
        own = column.uses[-1]
        found[draft.key(column)] = {key: own[key] for key in ("role", *_CARRIED) if key in own}
    return found
