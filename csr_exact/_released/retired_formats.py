"""The table readers in their released forms, which took a sheet and a record of options.

Only outside programs call these. Each writes its sheet out again, and reads that by a recipe.
"""

import csv
import io
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, make_dataclass
from inspect import signature
from typing import Any, NamedTuple

from checkers import InputError, Instance
from checkers.core.errors import unknown
from checkers.core.rationals import Number, read_number
from csr_exact.certificates import Json
from csr_exact.formats import keywords, loading
from csr_exact.formats.files.cells import Line, Names, likeness, words
from csr_exact.formats.files.preflib import Profile, Ranking
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.draft import Draft, StopGuessingError, TablePlan
from csr_exact.formats.guess.opening import doubt_sheet, open_draft, table_sheets
from csr_exact.formats.guess.proposal import Proposal
from csr_exact.formats.guess.supplies import SuppliesContext, guess_supplies
from csr_exact.formats.read import sheets, tables
from csr_exact.formats.read.assembly import Assembly
from csr_exact.formats.read.market import ranking_of
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.submitted import read_submitted_file


def _silent(note: str) -> None:
    """The default listener to a receipt."""


ReadOptions = make_dataclass(
    "ReadOptions",
    [
        (name, Any, field(default=_silent if name == "note" else None))
        for name in list(signature(loading.load_instance).parameters)[1:]
    ],
    frozen=True,
    kw_only=True,
)


@dataclass(frozen=True)
class ReleasedSheet(sheets.Sheet):
    """A sheet that can find its own columns."""

    header: list[str]
    header_line: int
    rows: list[Line]
    unit: str
    point: bool

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows if cells[column]]

    def titled(self, titles: Collection[str]) -> int | None:
        found = [column for column, title in enumerate(self.header) if words(title) in titles]
        if len(found) > 1:
            raise InputError(f"{self.place(self.header_line)}: two columns mean the same thing")
        return next(iter(found), None)

    def named(self, title: str, flag: str) -> int:
        if title in self.header:
            return self.header.index(title)
        if (column := self.titled([words(title)])) is not None:
            return column
        if title.isdigit() and 1 <= int(title) <= len(self.header):
            return int(title) - 1
        raise unknown(f"{self.place(self.header_line)}, {flag}", "column", title, self.header)


class Layout(NamedTuple):
    shape: str
    agent: int | None
    group: int | None
    data: list[int]


def _csv(lines: Iterable[Line], *, point: bool = True) -> bytes:
    buffer = io.StringIO()
    last = 0
    for number, cells in lines:
        buffer.write("\n" * (number - last - 1))
        csv.writer(buffer, delimiter="," if point else ";", lineterminator="\n").writerow(cells)
        last = number
    return buffer.getvalue().encode()


def _files(sheet: sheets.Sheet) -> Files:
    lines = [(sheet.header_line, sheet.header)] if any(sheet.header) else []
    return Files("", {"table.csv": _csv([*lines, *sheet.rows], point=sheet.point)})


def _settled(drafts: Iterable[Draft]) -> None:
    for doubt in (doubt for draft in drafts for doubt in draft.doubts if doubt.blocking):
        raise InputError(doubt.text)


def _proposal(sheet: sheets.Sheet, options: Any, declared: Names | None) -> Proposal:
    flags = keywords.tidy(vars(options))
    files = _files(sheet)
    for key in ("supplies", "quotas", "roster", "skip_line", "sheet"):
        flags.pop(key, None)
    plans = [TablePlan("preferences", keys={"file": "table.csv"})]
    if declared:
        rows = enumerate([["object", "supply"], *([name, "1"] for name in declared.declared)], 1)
        files.contents["objects.csv"] = _csv(rows)
        plans.append(TablePlan("supplies", keys={"file": "objects.csv"}))
    proposal = Proposal(plans, files, flags).complete()
    _settled(proposal.drafts)
    return proposal


def read_sheet(content: bytes, options: Any) -> ReleasedSheet:
    files = Files("", {"table": content})
    flags = keywords.tidy(vars(options))
    draft = open_draft("preferences", "table", files, flags)
    if "sheet" in draft.part:
        with suppress(StopGuessingError):
            doubt_sheet(draft, table_sheets(files, "table", flags.get("sheet")), "sheet")
    _settled([draft])
    sheet = draft.sheet
    header = [column.title for column in draft.columns]
    return ReleasedSheet(header, sheet.header_line, sheet.rows, sheet.unit, sheet.point)


def find_layout(sheet: sheets.Sheet, options: Any, declared: Names | None) -> Layout:
    draft = _proposal(sheet, options, declared).drafts[0]
    shapes = {"choice": "choices", "rating": "grid", "object": "long"}
    shapes |= {role: role for role in ("list", "ticks", "pairs")}
    role = next((role for role in shapes if draft.having(role)), "")
    agent, group = (next((c.index for c in draft.having(r)), None) for r in ("agent", "group"))
    data = [column.index for column in draft.having(role) + draft.having("rank")]
    return Layout(shapes.get(role, "panel"), agent, group, data)


def read_preferences(sheet: sheets.Sheet, options: Any, declared: Names | None) -> Profile:
    proposal = _proposal(sheet, options, declared)
    form = Assembly(proposal.recipe(marked=False), proposal.files).instance.source
    return Profile(list(form["objects"]), dict(form["preferences"]), dict(form.get("groups", {})))


def read_supplies(sheet: sheets.Sheet, known: Names | None) -> dict[str, Number]:
    draft = open_draft("supplies", "table.csv", files := _files(sheet), {}, narrow=True)
    with suppress(StopGuessingError):
        guess_supplies(draft, SuppliesContext(set(map(likeness, known.declared if known else ()))))
    _settled([draft])
    table = tables.Table("supplies", draft.as_recipe(marked=False), files)
    with table.faults.gathered():
        supplies = Supplies(table, None, known)
    return {name: read_number(supplies.supply(name, name, None), "") for name in supplies.lines}


def read_quotas(sheet: sheets.Sheet, instance: Instance) -> list[Json]:
    files = _files(sheet)
    files.form = instance.source
    proposal = Proposal([TablePlan("quotas", keys={"file": "table.csv"})], files, {}).complete()
    _settled(proposal.drafts)
    form = Assembly(proposal.recipe(marked=False), files).instance.source
    return list(form["constraints"][len(instance.source.get("constraints", ())) :])


def read_allocation_table(sheet: sheets.Sheet, instance: Instance) -> Mapping[str, Any]:
    plan = TablePlan("result", keys={"file": "table.csv"})
    read = read_submitted_file(plan, _files(sheet), {}, instance)
    if read.error is not None:
        raise read.error
    _settled(filter(None, [read.draft]))
    return dict((read.data or {})["allocation"])


def agent_column(sheet: ReleasedSheet, free: list[int]) -> int | None:
    found = (c for kind in titles.AGENT for c in free if kind.fullmatch(words(sheet.header[c])))
    return next(filter(sheet.cells, found), None)


def ranking_from(ranks: Iterable[tuple[Number, str]]) -> Ranking:
    return ranking_of({name: rank for rank, name in ranks})


def workbook_lines(content: bytes, wanted: str | None) -> list[Line]:
    files = Files("", {"book": content})
    first, *others = table_sheets(files, "book", wanted)
    if others:
        raise InputError(f"it has the sheets {', '.join([first, *others])}; choose one")
    return files.lines({"file": "book", "sheet": first})
