"""The one way in for instances and allocations, whatever form they come in."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, cast

from checkers import InputError, Instance, read_instance
from checkers.certificate import FORMAT
from checkers.core import limits, shapes
from checkers.core.jsonfile import read_bytes
from checkers.core.rationals import Number
from csr_exact.budget import Budget
from csr_exact.certificates import Json, bare_allocation
from csr_exact.formats import keywords
from csr_exact.formats.files.faults import Path
from csr_exact.formats.files.frames import further_table_bytes, is_frame
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.draft import Flags, TablePlan
from csr_exact.formats.guess.proposal import file_format
from csr_exact.formats.jobs import recipe_in
from csr_exact.formats.read.assembly import read_json
from csr_exact.formats.reader import Reading, check_sheet, read_job, refusal
from csr_exact.formats.recipe import parse_toml, tables_of
from csr_exact.formats.submitted import read_submitted_file
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.message import in_file, message_of
from csr_exact.messages.remedies import Remedy
from csr_exact.options import recipe
from csr_exact.options.recipe import ReadingJob, TableSource

Source = recipe.Source
Texts = str | Sequence[str] | None
Listener = Callable[[str], None] | None


class ReadingWarning(UserWarning):
    """A doubt about how a table was read. Like an error, it has a `code` and `remedies`.

    >>> warnings.simplefilter("error", ReadingWarning)  # doctest: +SKIP
    """

    @property
    def code(self) -> str:
        """What kind of doubt it is. Unlike the wording, this stays the same between releases."""
        return message_of(self).code

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The changes that would remove the doubt."""
        return message_of(self).remedies


def parse_recipe(text: str) -> Json:
    """Turn a recipe's TOML into plain data.

    Args:
        text: The TOML.

    Returns:
        The recipe. It is checked only when it is read, as it may still have doubts.

    >>> parse_recipe("recipe = 1")
    {'recipe': 1}
    """
    return parse_toml(text)


def read_source(source: Source, given: Flags, budget: Budget = None) -> Reading:
    """Follow a recipe; or complete one for the source and the keywords, and follow that."""
    return read_job(ReadingJob(source, given), budget).reading()


def load_instance(
    source: Source,
    *,
    supply: Number | str | None = None,
    supplies: TableSource | Mapping[str, Number | str] | None = None,
    quotas: TableSource | Sequence[TableSource] | None = None,
    roster: TableSource | None = None,
    placed: TableSource | None = None,
    priorities: TableSource | None = None,
    outside: str | None = None,
    unranked: str | None = None,
    demand: int | str | None = None,
    panel: int | str | None = None,
    ex_post: bool | None = None,
    or_zero: bool | None = None,
    skip_empty_quotas: bool | None = None,
    place_most: bool | None = None,
    even: bool | None = None,
    no_repeats: bool | None = None,
    spell_out_repeats: bool | None = None,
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
    size_column: str | None = None,
    priority_column: Texts = None,
    priority_order: str | None = None,
    lottery_column: Texts = None,
    lottery_order: str | None = None,
    priorities_column: Texts = None,
    priorities_sheet: str | None = None,
    placed_column: Texts = None,
    placed_sheet: str | None = None,
    shape: str | None = None,
    header: Sequence[int | str] | None = None,
    no_header: bool | None = None,
    skip_line: Sequence[int | str] | None = None,
    question: str | None = None,
    slots: str | None = None,
    seats_in_titles: bool | None = None,
    spelling: Texts = None,
    keep_row: str | None = None,
    namesakes: Texts = None,
    date_order: str | None = None,
    accept: Texts = None,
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
    min_demand_column: str | None = None,
    leave_out_column: Texts = None,
    keep_only_column: Texts = None,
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
    """Read an instance. Each keyword but the last four is also a flag of the command line.

    Args:
        source: A path to JSON, a recipe, a PrefLib file or a table; a mapping in the JSON form;
            or a DataFrame or array of ranks, with a row for each agent.
        supply: Copies of each object for which no table gives a number; by default 1.
        supplies, quotas, roster: Further tables: of objects, of quotas, and of the agents. Each is
            a path or a DataFrame, and the supplies may be a dict of seats.
        placed, placed_column, placed_sheet: A short list of those who have their seats already;
            roles in it; its sheet.
        priorities: A table of the order in which each object, or its owner, serves the agents.
        outside: The name of an outside option, of unlimited supply.
        unranked: "last" or "forbidden": what becomes of objects that an agent does not list.
        demand: Objects for each agent.
        panel: The table is a pool, from which a panel of this size is chosen.
        ex_post: Every outcome must meet every quota.
        or_zero: Each minimum in the tables may also be met by none at all.
        skip_empty_quotas: Leave out a cap that no agent or object falls under.
        place_most: Allow only allocations that place as many as possible.
        even: Where ties leave a choice that costs nobody any share, make the sizes even.
        no_repeats: Nobody gets one activity twice over several slots.
        spell_out_repeats: State that for each person and activity, as version 0.2 did.
        absent_last: Those in the roster who did not answer get the seats that are left.
        max_cost, cost_column: A budget; what a seat costs, by the agent or by the object.
        cost_on_average: The budget bounds the expected cost, and not that of each outcome.
        max_chance: A cap on the chance of any one agent at any one object.
        fixed_column: The seat that the agent has already.
        together_column, apart_column: Those with equal values get one object; or different ones.
        household_column: The parts of the address. A household gets one seat.
        size_column: How many seats of one object the agent takes, as a party does.
        eligible_column: A year or the like, by which the supplies limit who may come.
        priority_column, lottery_column: Priorities and lottery numbers, for audits.
        priority_order, lottery_order: "lowest" or "highest" goes first; or, for priorities, words
            as in "sibling > zone".
        priorities_column, priorities_sheet: Roles in the table of priorities; its sheet.
        shape: "choices", "grid", "long", "list", "ticks", "pairs" or "transposed".
        no_header, skip_line: The preference table has no titles; lines of it to leave out.
        header: The numbers of the lines that hold its titles.
        seats_in_titles: The titles of a grid give the seats, as in "Felt (12)".
        spelling: Typos to mend, as "Chior=Choir".
        namesakes: Names that several people have. Their class or address is added to each.
        date_order: "day-first" or "month-first": how to read 01/02/2027.
        accept: Warnings that you have looked into, by the names that they give.
        min_demand_column: The fewest objects that the agent must get.
        leave_out_column, keep_only_column: Leave out, or keep only, the rows that say yes.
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
        group_column, forbidden_column: Groups; objects that must not be given.
        demand_column, speed_column: How many objects each gets; each one's weight in the lottery.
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
    if note is not None:
        for line in reading.receipt:
            note(line)
    for doubt in reading.warnings:
        if warn is None:
            warnings.warn(doubt.message, ReadingWarning, stacklevel=2)
        else:
            warn(doubt.message)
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
            parts = (part for _, part in tables_of(recipe_in(content)))
            names = (str(part.get("file")) for part in parts)
            return [os.path.join(os.path.dirname(path), name) for name in names if "\0" not in name]
    return []


def load_certificate(source: Source) -> Mapping[str, Any] | None:
    """The source as JSON data if it is a certificate; None if it is anything else."""
    form = json_form(source)
    return form if form.get("format") == FORMAT else None


def load_result(source: TableSource, instance: Instance, **options: Any) -> Json:
    """`{"allocation": ...}`, or `{"lottery": ...}` from a table of weighted assignments."""
    files = Files()
    files.limit = limits.CERTIFICATE_BYTES
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    else:
        name = "the allocation"
        files.contents[name] = further_table_bytes(source, "agent")
    flags = keywords.tidy(options)
    read = read_submitted_file(TablePlan("result", keys={"file": name}), files, flags, instance)
    if read.error is not None:
        raise read.error
    if read.draft is not None and read.draft.doubts:
        raise refusal(read.draft.doubts, [])
    if read.draft is not None and "sheet" in flags:
        check_sheet(flags, files)
    if options.get("note") is not None:
        for line in read.receipt:
            options["note"](line)
    assert read.data is not None
    return read.data


@keywords.passing_over(load_instance)
def load_allocation(
    source: TableSource | Mapping[str, Any],
    instance: Instance,
    *,
    result_column: Texts = None,
    spelling: Texts = None,
    sheet: str | None = None,
    encoding: str | None = None,
    other_files: Sequence[Path] | None = None,
    note: Listener = None,
) -> Mapping[str, Any]:
    """Read an allocation of an instance.

    Args:
        source: A path to JSON or to a table, a DataFrame, or a mapping in the JSON form.
        instance: The instance, whose names the allocation must use.
        result_column, spelling, sheet, encoding, other_files, note: As for `load_instance`.

    Returns:
        `{agent: {object: number}}`, with each number as it was written.

    >>> instance = load_instance({"objects": {"a": 1}, "preferences": {"Ann": ["a"]}})
    >>> load_allocation({"allocation": {"Ann": {"a": 1}}}, instance)
    {'Ann': {'a': 1}}
    """
    options: Json = {"result_column": result_column, "sheet": sheet, "encoding": encoding}
    options |= {"spelling": spelling, "other_files": other_files, "note": note}
    if not isinstance(source, str | os.PathLike) and not is_frame(source):
        return bare_allocation(cast(Mapping[str, Any], source), instance)
    result = load_result(cast(TableSource, source), instance, **options)
    if "lottery" in result:
        fault = texts.IS_LOTTERY()
        is_path = isinstance(source, str | os.PathLike)
        raise InputError(fault.in_file(os.fspath(cast(Path, source))) if is_path else fault)
    return shapes.mapping(result["allocation"], "allocation")
