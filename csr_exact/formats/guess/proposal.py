"""Guess all the tables of one reading, each in the light of the others."""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from checkers import InputError, Instance
from checkers.core.errors import fold, printable, quote, unknown
from csr_exact.formats.files import preflib
from csr_exact.formats.files.cells import Names, is_numeric, likeness, words
from csr_exact.formats.files.faults import in_file
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess import agents, cases, facts, preferences, queues, supplies, titles
from csr_exact.formats.guess.draft import Draft, Flags, StopGuessingError, each, rows_of, values_of
from csr_exact.formats.guess.lists import NO_NAMES
from csr_exact.formats.guess.opening import doubt_sheet, open_draft, table_sheets
from csr_exact.formats.guess.priorities import guess_priorities
from csr_exact.formats.guess.quotas import QuotaGuess
from csr_exact.formats.guess.results import ResultGuess
from csr_exact.formats.guess.survey import Survey
from csr_exact.formats.read.assembly import Assembly, read_profile
from csr_exact.formats.recipe import KEYS, VERSION, Doubt, Recipe

ALLOCATION_SHEET = "allocation"  # of the workbooks that we write
_TELLING_ROLES = {  # a sheet with one of these may be the table of that kind
    "supplies": ("supply",),
    "quotas": ("agents", "group", "who", "objects", "value", "owner"),
    "priorities": ("priority", "lottery", "ranking"),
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
    """Take a step in guessing a table, unless a doubt has left its shape open."""
    with in_file(draft.files.path(draft.part["file"])), suppress(StopGuessingError):
        if not draft.stopped:
            step()


def _mentioned(survey: Survey) -> set[str]:
    """What may be the objects, before any are declared: enough to find them in a second table."""
    columns = survey.draft.columns
    texts = set(facts.object_names(survey)) or {*(c.inner for c in columns), *values_of(columns)}
    texts |= values_of(survey.draft.having("list", "ticks"))
    for column in survey.draft.having("rating"):
        texts |= {half for half, _ in titles.halves(column.inner) if not is_numeric(half)}
    parts = (part.strip(" '\"[]") for text in texts for part in re.split("[|;,>=]", text))
    return set(map(likeness, {*texts, *parts})) - {""}


class Proposal:
    """The drafts of all tables. `source` is None for an instance that came from Python."""

    def __init__(self, source: str | None, files: Files, flags: Flags) -> None:
        self.files, self.flags, self.drafts = files, flags, list[Draft]()
        self.other: Recipe = {"format": "json"}  # the preferences, if they are no table
        self.survey: Survey | None = None
        self.mentioned: set[str] = set()  # the likeness of each object in the preferences
        if source is not None:
            self._guess_source(source)
        if "quotas" in flags and not any(draft.stopped for draft in self.drafts):
            self._guess_quotas()
        if "priorities" in flags and not self.stopped:
            self._guess_priorities()
        if not self.stopped:
            queues.refuse_idle_orders(self.drafts, flags)
            self._doubt_ignored()

    @property
    def stopped(self) -> bool:
        return any(draft.stopped for draft in self.drafts)

    @property
    def doubts(self) -> list[Doubt]:
        return [doubt for draft in self.drafts for doubt in draft.doubts]

    def recipe(self, *, marked: bool = True) -> Recipe:
        """The recipe. Unless it is `marked`, each doubt is settled in the likeliest way."""
        recipe: Recipe = {"recipe": VERSION, **{k: self.flags[k] for k in KEYS if k in self.flags}}
        recipe["preferences"] = self.other
        for draft in self.drafts:
            part = draft.as_recipe(marked=marked)
            recipe[draft.kind] = (
                [*recipe.get("quotas", ()), part] if draft.kind == "quotas" else part
            )
        return recipe

    def _open(self, kind: str, name: str, flags: Flags, *, narrow: bool) -> Draft:
        with in_file(self.files.path(name)):
            draft = open_draft(kind, name, self.files, flags, narrow=narrow)
            if "sheet" in draft.part:
                sheets = table_sheets(self.files, name, flags.get("sheet"))
                flag = f"--{kind}-sheet" if kind not in ("preferences", "roster") else "--sheet"
        if "sheet" in draft.part:
            _attempt(draft, lambda: doubt_sheet(draft, sheets, flag))
        return draft

    def _second(self, kind: str, name: str, guess: Callable[[Draft], object]) -> Draft:
        """Guess a further table. In a workbook that is read already, take the sheet that fits."""
        flags = {k: v for k, v in self.flags.items() if k not in ("no_header", "skip_line")}
        flags["bare"], own = "no_header" in self.flags, self.flags.get(f"{kind}_sheet")
        flags["spaced"] = bool(self.survey) and self.drafts[0].part.get("separator") == " "
        with in_file(self.files.path(name)):
            content = self.files.content(name)
            taken = {
                d.part.get("sheet")
                for d in self.drafts
                if self.files.content(d.part["file"]) == content
            }
            sheets = [own or flags.get("sheet")]
            if is_workbook(content) and own is None and taken and kind != "roster":
                sheets = [s for s in table_sheets(self.files, name) if s not in taken] or sheets
        drafts = []
        for sheet in sheets:
            with suppress(*([InputError] if sheets[1:] else [])):
                draft = self._open(
                    kind,
                    name,
                    flags | {"sheet": sheet},
                    narrow=kind in ("supplies", "priorities") or flags["bare"],
                )
                _attempt(draft, lambda: guess(draft))  # noqa: B023
                drafts.append(draft)
        self.drafts.append(self._fitting(kind, name, drafts, own))
        return self.drafts[-1]

    def _fitting(self, kind: str, name: str, drafts: list[Draft], sheet: str | None) -> Draft:
        roles = _TELLING_ROLES.get(kind, ())
        fitting = [d for d in drafts if d.having(*roles) and not any(x.blocking for x in d.doubts)]
        if kind == "supplies":
            fitting = [
                d
                for d in fitting
                if self.mentioned & set(map(likeness, values_of(d.having("object"))))
            ]
        with in_file(self.files.path(name)):
            if not drafts:
                raise InputError(f"no sheet holds the {kind}; choose one with --{kind}-sheet")
            draft = (fitting or drafts)[0]
            if sheet is not None and fold(sheet) != fold(draft.part.get("sheet", "")):
                raise unknown(f"--{kind}-sheet", "sheet", sheet, [draft.part.get("sheet", "")])
        with suppress(StopGuessingError):
            doubt_sheet(
                draft, [d.part.get("sheet", "") for d in fitting or drafts], f"--{kind}-sheet"
            )
        return draft

    def _guess_supplies(self, mentioned: set[str], slots: Names) -> Names:
        name, self.mentioned = self.flags["supplies"], mentioned
        draft = self._second(
            "supplies", name, lambda d: supplies.guess_supplies(d, mentioned, slots)
        )
        names = (" ".join(filter(None, row)) for row in rows_of(draft.having("object")))
        return Names(filter(None, names), "object")

    def _guess_source(self, name: str) -> None:
        with in_file(self.files.path(name)):
            kind = file_format(name, self.files.content(name))
            self.other = {"file": name, "format": kind}
            self.other |= {"encoding": self.flags["encoding"]} if "encoding" in self.flags else {}
            objects = (
                read_profile(self.other, self.files).objects
                if "supplies" in self.flags and kind == "preflib"
                else []
            )
        if kind == "table":
            self._guess_table(name)
        elif objects:
            self._guess_supplies(set(map(likeness, objects)), NO_NAMES)
        for role, text in (
            self._named(cases.IN_SUPPLIES) - self._in_supplies() if kind != "table" else ()
        ):
            raise InputError(f"--{role}-column: no table of --supplies has a column {quote(text)}")
        several = any(d.having("demand") for d in self.drafts if d.kind != "supplies")
        for draft in self.drafts if several or str(self.flags.get("demand", 1)) != "1" else ():
            if draft.kind == "supplies":
                supplies.resolve_time_slots(draft)

    def _named(self, roles: Iterable[str]) -> set[tuple[str, str]]:
        return {(role, str(t)) for role in roles for t in each(self.flags.get(f"{role}_column"))}

    def _in_supplies(self) -> set[tuple[str, str]]:
        """The roles and titles in flags that the table of supplies has answered."""
        columns = [c for draft in self.drafts if draft.kind == "supplies" for c in draft.columns]
        named = self._named(cases.IN_SUPPLIES)
        return {(r, t) for r, t in named if any(c.has(r) and c.said == words(t) for c in columns)}

    def _start_survey(self, name: str, declared: Names, elsewhere: set[tuple[str, str]]) -> Survey:
        self.survey = Survey(
            self._open("preferences", name, self.flags, narrow="panel" in self.flags), declared
        )
        self.survey.elsewhere = elsewhere
        self.drafts[:1] = [self.survey.draft]
        return self.survey

    def _guess_table(self, name: str) -> None:
        declared = NO_NAMES
        if "supplies" in self.flags:
            # A first look, in which flags may name columns of tables that are not yet open.
            first = self._start_survey(name, declared, self._named(preferences.FACTS))
            with suppress(InputError):
                _attempt(first.draft, lambda: preferences.guess_shape(first, None))
                _attempt(first.draft, lambda: agents.resolve_repeats(first))
            slots = {use.get("slot", "") for column in first.draft.columns for use in column.uses}
            slots = (slots | values_of(first.draft.having("slot"))) - {""}
            declared = self._guess_supplies(_mentioned(first), Names(slots, "slot"))
        survey, roster = self._start_survey(name, declared, self._in_supplies()), None
        if "roster" in self.flags:
            roster = self._second("roster", self.flags["roster"], lambda draft: None)
        _attempt(survey.draft, lambda: preferences.guess_shape(survey, roster))
        _attempt(survey.draft, lambda: preferences.guess_rest(survey, roster))

    def _names(self) -> dict[str, Names]:
        """The agents, groups and objects. A fault in their tables is reported by the reading."""
        found: tuple[Iterable[str], ...] = ((), (), ())
        with suppress(InputError):
            recipe = self.recipe(marked=False) | {
                "or_zero": False,
                "place_most": False,
                "quotas": [],
            }
            instance = Assembly(recipe, self.files).plain
            found = (instance.agents, instance.source.get("groups", ()), instance.objects)
        return {
            k: Names(own, k) for k, own in zip(("agent", "group", "object"), found, strict=True)
        }

    def _guess_quotas(self) -> None:
        others, names = list(self.drafts), self._names()
        for name in each(self.flags["quotas"]):
            self._second("quotas", name, lambda draft: QuotaGuess(draft, others, names).guess())

    def _guess_priorities(self) -> None:
        seats, names = next((d for d in self.drafts if d.kind == "supplies"), None), self._names()
        if names["agent"].declared:
            name, agents, objects = self.flags["priorities"], names["agent"], names["object"]
            self._second("priorities", name, lambda d: guess_priorities(d, agents, objects, seats))

    def _doubt_ignored(self) -> None:
        people, survey = NO_NAMES, self.survey
        if survey:
            facts.doubt_seats_in_titles(survey.draft)
            people = Names(map(" ".join, rows_of(survey.agent)), "agent")
            objects = Names([*survey.declared.declared, *facts.object_names(survey)], "object")
        for draft in self.drafts:
            if draft.kind == "supplies":
                ranked = any(
                    d.kind == "priorities" and d.part["file"] == draft.part["file"]
                    for d in self.drafts
                )
                supplies.doubt_ignored_supplies(draft, NO_NAMES if ranked else people)
            elif survey and draft.kind in ("preferences", "roster"):
                for column in (column for column in draft.undecided if column.values):
                    facts.doubt_ignored(survey, draft, column, objects)
        if survey:
            facts.doubt_lost_objects(survey)


def guess_result(name: str, files: Files, flags: Flags, instance: Instance) -> Draft:
    """The draft of a table that holds an allocation or a lottery of the instance."""
    flags = {key: flags[key] for key in ("sheet", "encoding", "result_column") if key in flags}
    if is_workbook(files.content(name)) and "sheet" not in flags:
        if next(iter(sheets := table_sheets(files, name))) == ALLOCATION_SHEET:
            flags["sheet"] = ALLOCATION_SHEET
        elif sheets[1:]:
            raise InputError(
                f"it has the sheets {printable(', '.join(sheets))}; choose one with --sheet"
            )
    draft = open_draft("result", name, files, flags, narrow=len(instance.objects) == 2)
    with suppress(StopGuessingError):
        if not draft.stopped:
            ResultGuess(draft, instance).guess()
    return draft
