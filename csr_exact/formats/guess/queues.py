"""Priorities and lottery numbers: where each column applies, and which end of it goes first."""

import re

from checkers import InputError
from csr_exact.formats.files.cells import Names, is_numeric
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, named, values_of
from csr_exact.formats.guess.draft import Draft, Flags
from csr_exact.formats.guess.facts import yes_first
from csr_exact.formats.guess.survey import is_tick, rough
from csr_exact.formats.recipe import label_order
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.remedies import Blank, Setting
from csr_exact.options.changes import use

_ENDS = ("lowest", "highest")


def refuse_idle_orders(drafts: list[Draft], flags: Flags) -> None:
    for role in ("priority", "lottery"):
        if f"{role}_order" in flags and not any(
            draft.having(role) or draft.plan.columns for draft in drafts
        ):
            option = Setting(f"{role}_order")
            needed = Setting(f"{role}_column")
            raise InputError(reading_recipes.NEEDS(option=option, needed=needed))


def _are_ranks(columns: list[Column]) -> bool:
    whole = all(re.fullmatch(r"[0-9]+(\.0+)?", value) for value in values_of(columns))
    from_one = min((rough(value) or 0 for value in values_of(columns)), default=1) == 1
    return whole and from_one and not any(column.mentions(titles.MERIT) for column in columns)


def _resolve_priority(draft: Draft, columns: list[Column]) -> None:
    """Whole numbers from 1 up are ranks, and yes goes before no. All else needs the user's word."""
    order = draft.flags.get("priority_order")
    values = values_of(columns)
    numbers = all(column.all_numbers for column in columns)
    settings: dict[str, object] = {}
    if all(column.use("priority").keys() & {"labels", "highest_first"} for column in columns):
        return
    if values and all(map(is_tick, values)):
        settings["labels"] = yes_first(values)
    elif order and order not in _ENDS and not numbers:
        settings["labels"] = label_order(order, "priority_order")
    elif order == "highest" and numbers:
        settings["highest_first"] = True
    elif not (order == "lowest" and numbers) and not _are_ranks(columns):
        remedies = [use("priority_order", Blank('"a > b"'))]
        if numbers:
            remedies = [use("priority_order", end) for end in _ENDS]
        question = texts.WHICH_PRIORITY(columns=named(columns)).with_remedies(*remedies)
        draft.ask(question, columns, ["priority"])
    for column in columns:
        column.use("priority").update(settings | column.use("priority"))


def _scope(draft: Draft, column: Column, objects: Names) -> dict[str, object]:
    """A title such as "Priority at Hill" names an object, and "Priority 2" a choice."""
    halves = [column.inner, *(half for half, _ in titles.halves(column.title))]
    found = next(
        filter(None, (objects.find(half) for half in halves if not is_numeric(half))), None
    )
    orders = [column.use("choice").get("order") for column in draft.having("choice")]
    if found or draft.having("object"):
        return {"object": found} if found else {}
    if column.ordinal and orders.count(column.ordinal) == 1:
        return {"choice": column.ordinal}
    found = next(filter(None, map(objects.find, halves)), None)
    return {"object": found} if found else {}


def _complete_lotteries(draft: Draft) -> None:
    for column in draft.to_complete("lottery"):
        if not column.all_numbers and len(set(map(len, column.distinct))) == 1:
            column.use("lottery").setdefault("codes", True)
        if draft.flags.get("lottery_order") == "highest":
            column.use("lottery").setdefault("highest_first", True)


def resolve_marks(draft: Draft, objects: Names, in_order: list[Column]) -> None:
    """Fill in the settings. Priority columns `in_order` break each other's ties."""
    for role in ("priority", "lottery"):
        for column in draft.to_complete(role):
            if not column.use(role).keys() & {"object", "choice"}:
                column.use(role).update(_scope(draft, column, objects))
    fresh = draft.to_complete("priority")
    settled = [column for column in draft.having("priority") if column not in fresh]
    levels: dict[int, list[Column]] = {}
    level = max((column.use("priority").get("level", 1) for column in settled), default=0)
    scopes: list[object] = []
    for column in [*in_order, *(c for c in fresh if c not in in_order)]:
        # Columns for different objects are one level, until an object comes again.
        own = column.use("priority")
        scope = own.get("object", own.get("choice"))
        if not scopes or scope is None or None in scopes or scope in scopes:
            level = level + 1
            scopes = []
        scopes.append(scope)
        if column in draft.columns:
            if level > 1:
                own.setdefault("level", level)
            levels.setdefault(level, []).append(column)
    for columns in levels.values():
        _resolve_priority(draft, columns)
    _complete_lotteries(draft)
