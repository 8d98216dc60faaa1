"""The one way in for instances and allocations, whatever form they come in."""

import os
import tomllib
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

from checkers import InputError, Instance, read_instance
from checkers.certificate import FORMAT
from checkers.core import limits, shapes
from checkers.core.errors import LimitError, fold, printable, unknown
from checkers.core.jsonfile import read_bytes
from checkers.core.rationals import Number
from checkers.model.allocation import read_allocation
from csr_exact.budget import Budget
from csr_exact.certificates import Json, bare_allocation
from csr_exact.formats import keywords
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.faults import Faults, Path, faults_of, in_file
from csr_exact.formats.files.frames import frame_bytes, is_frame
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess.draft import Flags
from csr_exact.formats.guess.proposal import Proposal, file_format, guess_result
from csr_exact.formats.read import receipt
from csr_exact.formats.read.assembly import Assembly, read_json, reporting
from csr_exact.formats.read.results import read_result
from csr_exact.formats.read.submitted_lottery import load_lottery, lottery_entries
from csr_exact.formats.read.tables import Table
from csr_exact.formats.recipe import KEYS, Doubt, Recipe, check_recipe, tables_of


class Frame(Protocol):
    """A pandas DataFrame or a NumPy array."""

    @property
    def ndim(self) -> int: ...


Source = Path | Mapping[str, Any] | Instance | Frame
Texts = str | Sequence[str] | None
Listener = Callable[[str], None] | None


class ReadingWarning(UserWarning):
    """A doubt about how a table was read.

    >>> warnings.simplefilter("error", ReadingWarning)  # doctest: +SKIP
    """


class Reading(NamedTuple):
    """An `instance`, the lines of its `receipt`, the `warnings` about it, and how it was built."""

    instance: Instance
    receipt: list[str]
    warnings: list[Doubt]
    assembly: Assembly


def _finished(assembly: Assembly, doubts: list[Doubt]) -> Reading:
    tables = sorted(assembly.tables, key=lambda table: table.kind != "preferences")
    lines = [line for table in tables for line in receipt.table_lines(table)]
    lines += receipt.instance_lines(assembly.instance, assembly.plain) if tables else []
    lines += assembly.notes
    doubts = doubts + [doubt for table in tables for doubt in table.warnings] + assembly.warnings
    return Reading(assembly.instance, lines, doubts, assembly)


def parse_recipe(text: str) -> Recipe:
    """Turn a recipe's TOML into plain data.

    Args:
        text: The TOML.

    Returns:
        The recipe. It is checked only when it is read, as it may still have doubts.

    >>> parse_recipe("recipe = 1")
    {'recipe': 1}
    """
    try:
        return tomllib.loads(text.replace("\xa0", " "), parse_float=str)
    except (ValueError, RecursionError) as error:
        curly = "\u201c" in text or "\u201d" in text
        advice = f'words go in {"straight, not curly, " * curly}quotes, as in "ignore"'
        raise InputError(f"this is not valid TOML: {error}; {advice}") from None


def follow(recipe: Recipe, files: Files, budget: Budget = None) -> Reading:
    """Read by a recipe. Advice then names the recipe's keys, and not flags."""
    try:
        reading = _finished(Assembly(recipe, files, budget), [])
    except InputError as error:
        raise keywords.reworded(error, keywords.as_keywords) from None
    doubts = [doubt._replace(text=keywords.as_keywords(doubt.text)) for doubt in reading.warnings]
    return reading._replace(
        warnings=doubts, receipt=list(map(keywords.as_keywords, reading.receipt))
    )


def _from_recipe(name: str, content: bytes, flags: Flags, budget: Budget) -> Reading:
    with in_file(name):
        recipe = parse_recipe(decode_text(content, None))
        for key in (key for key in KEYS if key in flags):
            if recipe.setdefault(key, flags[key]) != flags[key]:
                raise InputError(f"--{key.replace('_', '-')} contradicts the recipe's own {key}")
        check_recipe(recipe)
    return follow(recipe, Files(os.path.dirname(name)), budget)


def _raise_doubts(doubts: list[Doubt], read: Callable[[], object] | None) -> None:
    """Refuse the first file with blocking doubts. If it can be `read`, add its other faults."""
    if not (blocking := [doubt for doubt in doubts if doubt.blocking]):
        return
    file, faults = blocking[0].file, Faults()
    for doubt in (doubt for doubt in blocking if doubt.file == file):
        faults.add(doubt.text)
    try:
        read and read()
    except LimitError:
        raise
    except InputError as error:
        for fault in faults_of(error):
            if [printable(name) for name in fault.content.files] == [file]:
                faults.add(fault.changed(files=()))
    with in_file(file):
        faults.settle()


def _check_sheet(flags: Flags, files: Files) -> None:
    """--sheet serves all of a command's workbooks, so one of them must have it."""
    from csr_exact.formats.files.workbooks.book import sheet_names

    for name in filter(os.path.isfile, map(os.fspath, flags.get("other_files", ()))):
        with suppress(InputError):
            files.content(name)
    tabs = [
        tab for data in files.contents.values() if is_workbook(data) for tab in sheet_names(data)
    ]
    if not tabs:
        raise InputError("--sheet does not apply: no file here is a workbook")
    if fold(flags["sheet"]) not in map(fold, tabs):
        raise unknown("--sheet", "sheet", flags["sheet"], tabs)


def open_source(source: Source, flags: Json, files: Files) -> tuple[str | None, str]:
    """The source's name among the `files`, and its format. Refuses flags that do not apply."""
    name, kind = None, "json"
    if is_frame(source):
        name, kind = type(source).__name__, "table"
        files.contents[name], grid = frame_bytes(source)
        if grid and not any(key in ("shape", "panel") or key.endswith("_column") for key in flags):
            flags |= {"agent_column": "agent", "object_column": f"2-{grid + 1}"}
    elif isinstance(source, str | os.PathLike):
        with in_file(name := os.fspath(source)):
            kind = file_format(name, files.content(name))
    else:
        files.form = source.source if isinstance(source, Instance) else source
    keywords.refuse_idle(flags, kind)
    return name, kind


def read_source(source: Source, given: Flags, budget: Budget = None) -> Reading:
    """Follow a recipe; or guess one for the source and the flags, and follow that.

    `budget` is the time in which to find the most that whole assignments can place.
    """
    flags, files = keywords.tidy(given), Files()
    name, kind = open_source(source, flags, files)
    if name and kind == "recipe":
        return _from_recipe(name, files.content(name), flags, budget)
    proposal = Proposal(name, files, flags)
    recipe = proposal.recipe(marked=False)
    _raise_doubts(proposal.doubts, None if proposal.stopped else lambda: Assembly(recipe, files))
    reading = _finished(Assembly(recipe, files, budget), proposal.doubts)
    if "sheet" in flags:
        _check_sheet(flags, files)
    return reading


@keywords.naming_keywords
def load_instance(
    source: Source,
    *,
    supply: Number | str | None = None,
    supplies: Path | None = None,
    quotas: Path | Sequence[Path] | None = None,
    roster: Path | None = None,
    priorities: Path | None = None,
    outside: str | None = None,
    unranked: str | None = None,
    demand: int | str | None = None,
    panel: int | str | None = None,
    ex_post: bool | None = None,
    or_zero: bool | None = None,
    skip_empty_quotas: bool | None = None,
    place_most: bool | None = None,
    no_repeats: bool | None = None,
    absent_last: bool | None = None,
    max_cost: Number | str | None = None,
    cost_on_average: bool | None = None,
    max_chance: Number | str | None = None,
    fixed_column: Texts = None,
    together_column: Texts = None,
    apart_column: Texts = None,
    household_column: Texts = None,
    eligible_column: Texts = None,
    cost_column: str | None = None,
    priority_column: Texts = None,
    priority_order: str | None = None,
    lottery_column: Texts = None,
    lottery_order: str | None = None,
    priorities_column: Texts = None,
    priorities_sheet: str | None = None,
    shape: str | None = None,
    no_header: bool | None = None,
    skip_line: Sequence[int | str] | None = None,
    question: str | None = None,
    slots: str | None = None,
    keep_row: str | None = None,
    values: str | None = None,
    labels: str | None = None,
    blank: Texts = None,
    blank_score: Number | str | None = None,
    forbidden_label: Texts = None,
    pinned_label: Texts = None,
    agent_column: Texts = None,
    number_agents: bool | None = None,
    choice_column: Texts = None,
    object_column: Texts = None,
    rank_column: str | None = None,
    group_column: Texts = None,
    forbidden_column: Texts = None,
    demand_column: str | None = None,
    speed_column: str | None = None,
    slot_column: str | None = None,
    ignore_column: Texts = None,
    tier_column: str | None = None,
    tier_order: str | None = None,
    highest_first: bool | None = None,
    lowest_first: bool | None = None,
    supplies_column: Texts = None,
    quotas_column: Texts = None,
    result_column: Texts = None,
    sheet: str | None = None,
    supplies_sheet: str | None = None,
    quotas_sheet: str | None = None,
    encoding: str | None = None,
    other_files: Sequence[Path] | None = None,
    budget: Budget = None,
    note: Listener = None,
    warn: Listener = None,
) -> Instance:
    """Read an instance. Each keyword but the last three is also a flag of the command line.

    Args:
        source: A path to JSON, a recipe, a PrefLib file or a table; a mapping in the JSON form;
            or a DataFrame or array of ranks, with a row for each agent.
        supply: Copies of each object for which no table gives a number; by default 1.
        supplies, quotas, roster: Further tables: of objects, of quotas, and of the agents.
        priorities: A table of the order in which each object, or its owner, serves the agents.
        outside: The name of an outside option, of unlimited supply.
        unranked: "last" or "forbidden": what becomes of objects that an agent does not list.
        demand: Objects for each agent.
        panel: The table is a pool, from which a panel of this size is chosen.
        ex_post: Every outcome must meet every quota.
        or_zero: Each minimum in the tables may also be met by none at all.
        skip_empty_quotas: Leave out a cap that no agent or object falls under.
        place_most: Allow only allocations that place as many as possible.
        no_repeats: Nobody gets one activity twice over several slots.
        absent_last: Those in the roster who did not answer get the seats that are left.
        max_cost, cost_column: A budget; what a seat costs, by the agent or by the object.
        cost_on_average: The budget bounds the expected cost, and not that of each outcome.
        max_chance: A cap on the chance of any one agent at any one object.
        fixed_column: The seat that she has already.
        together_column, apart_column: Those with equal values get one object; or different ones.
        household_column: The parts of her address. A household gets one seat.
        eligible_column: Her year or the like, by which the supplies limit who may come.
        priority_column, lottery_column: Her priority and her lottery number, for audits.
        priority_order, lottery_order: "lowest" or "highest" goes first; or, for priorities, words
            as in "sibling > zone".
        priorities_column, priorities_sheet: Roles in the table of priorities; its sheet.
        shape: "choices", "grid", "long", "list", "ticks", "pairs" or "transposed".
        no_header, skip_line: The preference table has no titles; lines of it to leave out.
        question: Read only the columns with these words in their titles.
        slots: Periods that each have choice columns of their own, as in "Early,Late".
        keep_row: "first", "last" or "latest": the row that counts, if an agent has several.
        values: "ranks" if lower numbers are better, or "scores".
        labels: Words that stand for ranks, best first, as in "keen > willing".
        blank, forbidden_label, pinned_label: Cells that mean nothing, never, and must get.
        blank_score: What a blank counts as among scores: a number, or "last".
        agent_column, number_agents: Columns that name the agents, by title or number; or none.
        choice_column: Columns of choices, best first; or one that holds a whole ranking.
        object_column, rank_column: A grid's objects; or a long table's objects and ranks.
        group_column, forbidden_column: Her groups; objects that she must not get.
        demand_column, speed_column: How many objects she gets; her weight in the lottery.
        slot_column, ignore_column: The period that a row is for; columns that do not matter.
        tier_column, tier_order: Who is served first; the order of words, as in "senior > junior".
        highest_first, lowest_first: Which of that column's numbers are served first.
        supplies_column, quotas_column, result_column: Roles in those tables, as "max=Limit".
        sheet, supplies_sheet, quotas_sheet: Which sheet of a workbook to read.
        encoding: The code page of text that is not Unicode.
        other_files: Further files that `sheet` may be meant for.
        budget: With `place_most` on whole assignments, the seconds that the search may take.
        note: Called with each line of the receipt, which says how the tables were read.
        warn: Called with each doubt. By default, each is issued as a `ReadingWarning`.

    Returns:
        The checked `Instance`. Input that cannot be read raises `InputError`.

    >>> load_instance({"objects": {"a": 1}, "preferences": {"Ann": ["a"]}}, outside="none").objects
    ('a', 'none')
    """
    flags = keywords.tidy(locals())
    if not flags and not isinstance(source, str | os.PathLike) and not is_frame(source):
        return source if isinstance(source, Instance) else read_instance(source)
    reading = read_source(source, flags, budget)
    for line in reading.receipt if note else ():
        note and note(keywords.for_caller(line))
    for text in (keywords.for_caller(str(doubt)) for doubt in reading.warnings):
        warn(text) if warn else warnings.warn(text, ReadingWarning, stacklevel=3)
    return reading.instance


def load_setting(source: Path | Mapping[str, Any]) -> dict[str, Any]:
    """An instance's keys, or a bare list of constraints, with no more than the agents' names."""
    if isinstance(source, str | os.PathLike):
        with in_file(source):
            data = read_json(read_bytes(source, limits.INSTANCE_BYTES), None)
            data = {"constraints": data} if isinstance(data, list) else data
            return load_setting(shapes.mapping(data, "instance"))
    form = dict(shapes.mapping(source, "instance"))
    if "preferences" in form:
        form["preferences"] = {a: [] for a in shapes.mapping(form["preferences"], "preferences")}
    return form


def _peek(path: Path, kind: str) -> bytes | None:
    """A file's content, if it has this format. A pipe can be read only once, and is left alone."""
    content = read_bytes(path, limits.CERTIFICATE_BYTES) if os.path.isfile(path) else b""
    return content if file_format(os.fspath(path), content) == kind else None


def json_form(source: Source) -> Mapping[str, Any]:
    """The source's top-level JSON object, not yet checked; empty if it is a table or the like."""
    if isinstance(source, Instance):
        return source.source
    if not isinstance(source, str | os.PathLike):
        return {} if is_frame(source) else shapes.mapping(source, "instance")
    with suppress(InputError):  # any fault is for `load_instance` to report
        if content := _peek(source, "json"):
            return shapes.mapping(read_json(content, None), "instance")
    return {}


def recipe_files(path: Path) -> list[str]:
    """The files that a recipe names; none if `path` is no recipe."""
    with suppress(InputError):
        if content := _peek(path, "recipe"):
            parts = (part for _, part in tables_of(parse_recipe(decode_text(content, None))))
            names = (str(part.get("file")) for part in parts if isinstance(part, dict))
            return [os.path.join(os.path.dirname(path), name) for name in names if "\0" not in name]
    return []


def load_certificate(source: Source) -> Mapping[str, Any] | None:
    """The source as JSON data if it is a certificate; None if it is anything else."""
    form = json_form(source)
    return form if form.get("format") == FORMAT else None


def result_from_table(name: str, files: Files, instance: Instance, flags: Flags) -> Json:
    with in_file(name):
        draft = guess_result(name, files, flags, instance)
    _raise_doubts(draft.doubts, None)
    with in_file(name):
        table = Table("result", draft.as_recipe(marked=False), files)
    with reporting(table):
        result = read_result(table, instance)
    if "sheet" in flags:
        _check_sheet(flags, files)
    for line in (
        receipt.table_lines(table) + list(map(str, draft.doubts)) if "note" in flags else ()
    ):
        flags["note"](line)
    return result


def load_result(path: Path, instance: Instance, **options: Any) -> Json:
    """`{"allocation": ...}`, or `{"lottery": ...}` from a file of weighted assignments."""
    name, files, flags = os.fspath(path), Files(), keywords.tidy(options)
    files.limit, flags = (
        limits.CERTIFICATE_BYTES,
        flags | {k: options[k] for k in ("note",) if options.get(k)},
    )
    with in_file(name):
        is_json = file_format(name, files.content(name)) == "json"
    result = {} if is_json else result_from_table(name, files, instance, flags)
    with in_file(name):
        data = read_json(files.content(name), flags.get("encoding")) if is_json else result
        if (entries := lottery_entries(data)) is not None:
            from checkers.audits.ex_post import submitted_lottery

            # Here a fault in an outcome can still be put down to its file.
            if lottery := load_lottery(entries):
                submitted_lottery(instance, lottery.outcomes)
            return {"lottery": entries}
        if is_json:
            result = {"allocation": bare_allocation(shapes.mapping(data, "allocation"), instance)}
            read_allocation(instance, result)
        return result


@keywords.naming_keywords
@keywords.passing_over(load_instance)
def load_allocation(
    source: Path | Mapping[str, Any],
    instance: Instance,
    *,
    result_column: Texts = None,
    sheet: str | None = None,
    encoding: str | None = None,
    other_files: Sequence[Path] | None = None,
    note: Listener = None,
) -> Mapping[str, Any]:
    """Read an allocation of an instance.

    Args:
        source: A path to JSON or to a table, or a mapping in the JSON form.
        instance: The instance, whose names the allocation must use.
        result_column, sheet, encoding, other_files, note: As for `load_instance`.

    Returns:
        `{agent: {object: number}}`, with each number as it was written.

    >>> instance = load_instance({"objects": {"a": 1}, "preferences": {"Ann": ["a"]}})
    >>> load_allocation({"allocation": {"Ann": {"a": 1}}}, instance)
    {'Ann': {'a': 1}}
    """
    options: Json = {"result_column": result_column, "sheet": sheet, "encoding": encoding}
    options |= {"other_files": other_files, "note": note}
    if not isinstance(source, str | os.PathLike):
        return bare_allocation(source, instance)
    if "lottery" in (result := load_result(source, instance, **options)):
        with in_file(source):
            raise InputError("this is a lottery, where an allocation is expected; audit reads it")
    return shapes.mapping(result["allocation"], "allocation")
