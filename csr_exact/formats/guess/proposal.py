"""Complete all the tables of one reading, each in the light of the others."""

import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

from checkers import InputError, Instance
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats.files import preflib
from csr_exact.formats.files.cells import Names, is_numeric, likeness, words
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess import (
    agents,
    cases,
    facts,
    lost_objects,
    preferences,
    queues,
    stated,
    supplies,
    titles,
)
from csr_exact.formats.guess.column import values_of
from csr_exact.formats.guess.draft import Draft, Flags, StopGuessingError, TablePlan, each
from csr_exact.formats.guess.lists import NO_NAMES
from csr_exact.formats.guess.opening import doubt_sheet, open_draft, table_sheets
from csr_exact.formats.guess.priorities import guess_priorities
from csr_exact.formats.guess.quotas import QuotaGuess
from csr_exact.formats.guess.results import ResultGuess
from csr_exact.formats.guess.rosters import guess_placed
from csr_exact.formats.guess.survey import Survey
from csr_exact.formats.read.assembly import Assembly, read_profile
from csr_exact.formats.read.tables import in_table
from csr_exact.messages import reading_files, reading_recipes
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import in_file
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Blank, Setting
from csr_exact.options.changes import use
from csr_exact.options.reading import KEYS
from csr_exact.options.recipe import VERSION
from csr_exact.options.roles import FACT_ROLES, TABLES, WISHES, column_option
from csr_exact.output import ALLOCATION_SHEET

_TELLING_ROLES = {  # a sheet with one of these may be the table of that kind
    "supplies": ("supply", "seats-for"),
    "quotas": ("agents", "group", "who", "objects", "value", "owner"),
    "priorities": ("priority", "lottery", "ranking"),
    "placed": ("fixed",),
}


def file_format(name: str, content: bytes) -> str:
    """One of table, json, preflib and recipe: by the ending, or else by how the file begins."""
    ending = os.path.splitext(name)[1].lower().removeprefix(".")
    if is_workbook(content) or ending in ("csv", "tsv"):
        return "table"
    start = content[:4000].decode(json.detect_encoding(content), "ignore").lstrip().upper()
    if ending == "toml" or re.match(r"(\s*#.*\n)*\s*RECIPE ?= ?[0-9]", start):
        return "recipe"
    if ending == "json" or start.startswith(("{", "[")):
        return "json"
    return "preflib" if ending in preflib.KINDS or "# NUMBER ALTERNATIVES" in start else "table"


def _attempt(draft: Draft, step: Callable[[], object]) -> None:
    """Take a step in guessing a table, unless a question has left its shape open."""
    path = draft.files.path(draft.part["file"])
    with in_table(path, draft.kind, draft.plan.index), suppress(StopGuessingError):
        if not draft.stopped:
            step()


def _mentioned(survey: Survey) -> set[str]:
    """What may be the objects, before any are declared: enough to find them in a second table."""
    columns = survey.draft.columns
    names = set(facts.object_names(survey)) or {*(c.inner for c in columns), *values_of(columns)}
    names |= values_of(survey.draft.having("list", "ticks"))
    for column in survey.draft.having("rating"):
        names |= {half for half, _ in titles.halves(column.inner) if not is_numeric(half)}
        if len(survey.draft.sheet.head) > 1:
            names.add(survey.draft.sheet.joined_titles[column.index])
    parts = (part.strip(" '\"[]") for name in names for part in re.split("[|;,>=]", name))
    return set(map(likeness, {*names, *parts})) - {""}


class Proposal:
    """The drafts of all tables.

    Args:
        plans: What is stated of each table. Preferences with no file came from Python.
        files: The files that they name.
        flags: The keywords of `load_instance`, with the keys at the top of the recipe.
    """

    def __init__(self, plans: Sequence[TablePlan], files: Files, flags: Flags) -> None:
        self.plans = plans
        self.files = files
        self.flags = flags
        self.drafts: list[Draft] = []
        self.other: Json = {"format": "json"}  # the preferences, if they are no table
        self.survey: Survey | None = None
        self.mentioned: set[str] = set()  # the likeness of each object in the preferences
        self.fault: InputError | None = None  # why the agents and objects could not be read

    def complete(self) -> "Proposal":
        """Guess all that is not stated. After an error, the drafts show how far that came."""
        plan = self._plan("preferences")
        if plan and "file" in plan.stated_part():
            self._guess_source(plan)
        if self._plan("quotas") and not self.stopped:
            self._guess_quotas()
        if not self.stopped:
            self._guess_priorities()
        if not self.stopped:
            queues.refuse_idle_orders(self.drafts, self.flags)
            if self.survey and not self.survey.draft.has_base:
                lost_objects.mark_lost_objects(self.survey)
        return self

    @property
    def stopped(self) -> bool:
        return any(draft.stopped for draft in self.drafts)

    @property
    def doubts(self) -> list[Doubt]:
        """The questions, all of which block the reading."""
        return [doubt for draft in self.drafts for doubt in draft.doubts]

    def sound_doubts(self) -> list[Doubt]:
        """The questions, but for those that may only come of a fault in an earlier table.

        Quotas and priorities are understood by the names in them. While those cannot be read, a
        question about such a table misleads, and so does its remedy.
        """
        if self.fault is None:
            return self.doubts
        return [doubt for doubt in self.doubts if doubt.table not in ("quotas", "priorities")]

    def recipe(self, *, marked: bool = True) -> Json:
        """The recipe. Unless it is `marked`, each question is settled in the likeliest way."""
        recipe: Json = {"recipe": VERSION}
        recipe |= {key: self.flags[key] for key in KEYS if key in self.flags}
        recipe["preferences"] = self.other
        for draft in sorted(self.drafts, key=lambda draft: TABLES.index(draft.kind)):
            part = draft.as_recipe(marked=marked)
            if draft.kind == "quotas":
                recipe.setdefault("quotas", []).append(part)
            else:
                recipe[draft.kind] = part
        return recipe

    def _plan(self, kind: str) -> TablePlan | None:
        return next((plan for plan in self.plans if plan.kind == kind), None)

    def _open(self, plan: TablePlan, flags: Flags, *, narrow: bool) -> Draft:
        with in_table(self.files.path(plan.file), plan.kind, plan.index):
            if plan.base is not None:
                return Draft.of_recipe(plan, self.files, flags)
            draft = open_draft(plan.kind, plan.file, self.files, flags, narrow=narrow, plan=plan)
            if "sheet" not in draft.part:
                return draft
            sheets = table_sheets(self.files, plan.file, flags.get("sheet"))
        option = "sheet" if plan.kind in ("preferences", "roster") else f"{plan.kind}_sheet"
        _attempt(draft, lambda: doubt_sheet(draft, sheets, option))
        return draft

    def _sheets_to_try(self, plan: TablePlan, flags: Flags) -> list[str | None]:
        """In a workbook that is read already, any other sheet may hold a further table."""
        is_named = f"{plan.kind}_sheet" in flags or plan.stated_part().get("sheet")
        with in_file(self.files.path(plan.file)):
            content = self.files.content(plan.file)
            same = [d for d in self.drafts if self.files.content(d.part["file"]) == content]
            if is_named or not same or not is_workbook(content) or plan.kind == "roster":
                return [flags.get("sheet")]
            taken = {draft.part.get("sheet") for draft in same}
            others = [s for s in table_sheets(self.files, plan.file) if s not in taken]
        return [*others] or [flags.get("sheet")]

    def _further(self, plan: TablePlan, guess: Callable[[Draft], object], **more: object) -> Draft:
        """Guess a table beside the preferences."""
        flags = stated.table_flags(plan, self.flags) | more
        flags["spaced"] = bool(self.survey) and self.drafts[0].part.get("separator") == " "
        narrow = plan.kind in ("supplies", "priorities") or bool(flags["bare"])
        sheets = self._sheets_to_try(plan, flags)
        drafts = []
        for sheet in sheets:
            try:
                draft = self._open(plan, flags | {"sheet": sheet}, narrow=narrow)
                _attempt(draft, partial(guess, draft))
            except InputError:
                if len(sheets) == 1:
                    raise
            else:
                drafts.append(draft)
        self.drafts.append(self._fitting(plan, drafts))
        return self.drafts[-1]

    def _fitting(self, plan: TablePlan, drafts: list[Draft]) -> Draft:
        """The draft of the one sheet that fits this kind of table."""
        option = f"{plan.kind}_sheet"
        roles = _TELLING_ROLES.get(plan.kind, ())
        fitting = [draft for draft in drafts if draft.having(*roles) and not draft.doubts]
        if plan.kind == "supplies":
            names = {d: set(map(likeness, supplies.declared_objects(d))) for d in fitting}
            fitting = [draft for draft in fitting if self.mentioned & names[draft]]
        with in_file(self.files.path(plan.file)):
            if not drafts:
                fault = reading_files.NO_FITTING_SHEET(table=plan.kind)
                raise InputError(fault.with_remedies(use(option, Blank("NAME"))))
            draft = (fitting or drafts)[0]
            wanted = self.flags.get(option)
            found = draft.part.get("sheet", "")
            if wanted is not None and "sheet" not in plan.keys and fold(wanted) != fold(found):
                unknown = unknown_name("sheet", wanted, [found])
                fault = reading_recipes.UNKNOWN_COLUMN(option=Setting(option), unknown=unknown)
                raise InputError(fault)
        with suppress(StopGuessingError):
            doubt_sheet(draft, [d.part.get("sheet", "") for d in fitting or drafts], option)
        return draft

    def _guess_supplies(self, plan: TablePlan, context: supplies.SuppliesContext) -> Names:
        self.mentioned = context.mentioned
        draft = self._further(plan, lambda draft: supplies.guess_supplies(draft, context))
        return Names(supplies.declared_objects(draft), "object")

    def _guess_source(self, plan: TablePlan) -> None:
        with in_file(self.files.path(plan.file)):
            kind = file_format(plan.file, self.files.content(plan.file))
        if plan.base is not None:
            kind = plan.base.get("format", "table")
        if kind == "table":
            self._guess_table(plan)
        else:
            self._guess_beside_other(plan, kind)
        several = any(d.having("demand") for d in self.drafts if d.kind != "supplies")
        if several or str(self.flags.get("demand", 1)) != "1":
            for draft in self.drafts:
                if draft.kind == "supplies" and not draft.has_base:
                    supplies.resolve_time_slots(draft)

    def _guess_beside_other(self, plan: TablePlan, kind: str) -> None:
        """The preferences are in PrefLib's format or in JSON."""
        self.other = {"file": plan.file, "format": kind}
        if "encoding" in self.flags:
            self.other["encoding"] = self.flags["encoding"]
        self.other |= plan.stated_part()
        seats = self._plan("supplies")
        if seats and kind == "preflib":
            with in_file(self.files.path(plan.file)):
                objects = read_profile(self.other, self.files).objects
            self._guess_supplies(seats, supplies.SuppliesContext(set(map(likeness, objects))))
        for role, title in sorted(self._named(cases.IN_SUPPLIES) - self._in_supplies()):
            option = Setting(column_option(role))
            raise InputError(reading_recipes.NOT_IN_SUPPLIES(option=option, title=title))

    def _named(self, roles: Iterable[str]) -> set[tuple[str, str]]:
        """Each of these roles with each title that its flag gives."""
        given = ((role, each(self.flags.get(column_option(role)))) for role in roles)
        return {(role, str(title)) for role, own in given for title in own}

    def _in_supplies(self) -> set[tuple[str, str]]:
        """The roles and titles in flags that the table of supplies has answered."""
        columns = [c for draft in self.drafts if draft.kind == "supplies" for c in draft.columns]
        named = self._named(cases.IN_SUPPLIES)
        return {(r, t) for r, t in named if any(c.has(r) and c.said == words(t) for c in columns)}

    def _start_survey(
        self, plan: TablePlan, declared: Names, elsewhere: set[tuple[str, str]]
    ) -> Survey:
        flags = stated.table_flags(plan, self.flags)
        self.survey = Survey(self._open(plan, flags, narrow="panel" in flags), declared)
        self.survey.elsewhere = elsewhere
        self.drafts[:1] = [self.survey.draft]
        return self.survey

    def _first_look(self, plan: TablePlan) -> supplies.SuppliesContext:
        """What the preferences say of the supplies. Flags may name columns of unopened tables."""
        first = self._start_survey(plan, NO_NAMES, self._named(FACT_ROLES))
        draft = first.draft
        with suppress(InputError):
            _attempt(draft, lambda: preferences.guess_shape(first, None))
            if not draft.has_base:
                _attempt(draft, lambda: agents.resolve_repeats(first))
        slots = {own.get("slot", "") for column in draft.columns for own in column.uses}
        slots = (slots | values_of(draft.having("slot"))) - {""}
        given = map(str, each(self.flags.get("eligible_column")))
        traits = [draft.find(text, "").title if draft.has_column(text) else text for text in given]
        traits += [c.title for c in draft.having("eligible") if c.title not in traits]
        if roster := self._plan("roster"):
            entries = (roster.base or {}).get("columns", {}) | roster.columns
            traits += cases.keys_with_role(entries, "eligible")
        return supplies.SuppliesContext(
            _mentioned(first),
            Names(sorted(slots), "slot"),
            list(dict.fromkeys(traits)),
            [c for c in draft.columns if not c.has(*WISHES, "rank", "agent")],
        )

    def _refuse_sets_of_objects(self, preferences: Draft) -> None:
        """Only agents can go together or apart. Say so, if the column is beside the objects."""
        seats = next((draft for draft in self.drafts if draft.kind == "supplies"), None)
        if seats is None or self._plan("roster"):
            return
        for role, title in sorted(self._named(("together", "apart"))):
            if seats.has_column(title) and not preferences.has_column(title):
                fault = reading_recipes.SETS_OF_OBJECTS(
                    option=Setting(column_option(role)), title=title
                )
                raise InputError(fault.in_file(self.files.path(seats.part["file"])))

    def _guess_table(self, plan: TablePlan) -> None:
        declared = NO_NAMES
        if seats := self._plan("supplies"):
            declared = self._guess_supplies(seats, self._first_look(plan))
        survey = self._start_survey(plan, declared, self._in_supplies())
        self._refuse_sets_of_objects(survey.draft)
        roster = None
        if roster_plan := self._plan("roster"):
            roster = self._further(roster_plan, lambda draft: None)
        _attempt(survey.draft, lambda: preferences.guess_shape(survey, roster))
        _attempt(survey.draft, lambda: preferences.guess_rest(survey, roster))
        if survey.draft.stopped:
            return
        for draft in self.drafts:
            if draft.kind == "supplies":
                supplies.make_groups(draft, [survey.draft, *filter(None, [roster])])
        if placed := self._plan("placed"):
            self._further(placed, lambda draft: guess_placed(survey, draft))

    def _likely_objects(self) -> list[str]:
        for draft in self.drafts:
            if draft.kind == "supplies":
                return supplies.declared_objects(draft)
        return list(facts.object_names(self.survey)) if self.survey else []

    def _names(self) -> dict[str, Names]:
        """The agents, groups and objects. A fault in their tables is reported by the reading."""
        found: tuple[Iterable[str], ...]
        without = {"or_zero": False, "place_most": False, "quotas": []}
        try:
            instance = Assembly(self.recipe(marked=False) | without, self.files).plain
            found = (instance.agents, instance.source.get("groups", ()), instance.objects)
        except InputError as error:
            self.fault = error
            found = ((), (), self._likely_objects())
        kinds = ("agent", "group", "object")
        return {kind: Names(own, kind) for kind, own in zip(kinds, found, strict=True)}

    def _guess_quotas(self) -> None:
        others = list(self.drafts)
        names = self._names()
        plans = [plan for plan in self.plans if plan.kind == "quotas"]
        # One flag serves all tables of quotas, so a title need be in only one of them.
        given = each(self.flags.get("quotas_column"))
        for plan in plans:
            optional = list(given)
            if plan is plans[-1]:
                earlier = [draft for draft in self.drafts if draft.kind == "quotas"]
                optional = [
                    text
                    for text in given
                    if any(draft.has_column(text.partition("=")[2]) for draft in earlier)
                ]
            self._further(
                plan,
                lambda draft: QuotaGuess(draft, others, names).guess(),
                in_other_quotas=optional,
            )

    def _guess_priorities(self) -> None:
        plan = self._plan("priorities")
        if plan is None:
            return
        seats = next((draft for draft in self.drafts if draft.kind == "supplies"), None)
        names = self._names()
        if names["agent"].declared or plan.base is not None:
            people = names["agent"]
            objects = names["object"]
            self._further(plan, lambda draft: guess_priorities(draft, people, objects, seats))


def second_proposal(first: Proposal) -> Proposal | None:
    """A guess that starts from the picked roles of agents and preferences, if the first did not."""
    if first.survey is None or first.survey.draft.has_base:
        return None
    draft = first.survey.draft
    picked = stated.shape_flags(draft)
    if not picked:
        return None
    flags = {**first.flags, **picked, "carried": stated.carried_settings(draft)}
    given = {key: value for key, value in flags.items() if value not in (None, [])}
    return Proposal(first.plans, first.files, given)


def guess_result(plan: TablePlan, files: Files, flags: Flags, instance: Instance) -> Draft:
    """The draft of a table that holds an allocation or a lottery of the instance."""
    shared = ("sheet", "encoding", "spelling", "result_column")
    own = stated.table_flags(plan, {key: flags[key] for key in shared if key in flags})
    if is_workbook(files.content(plan.file)) and "sheet" not in own:
        sheets = table_sheets(files, plan.file)
        if sheets[0] == ALLOCATION_SHEET:
            own["sheet"] = ALLOCATION_SHEET
        elif sheets[1:]:
            fault = reading_files.WHICH_SHEET(sheets=sheets)
            raise InputError(fault.with_remedies(*(use("sheet", sheet) for sheet in sheets)))
    narrow = len(instance.objects) == 2
    draft = open_draft("result", plan.file, files, own, narrow=narrow, plan=plan)
    with suppress(StopGuessingError):
        if not draft.stopped:
            ResultGuess(draft, instance).guess()
    return draft
