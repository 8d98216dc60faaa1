"""What a job is given: an instance, tables that complete it, an allocation, or a certificate."""

import functools
import inspect
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

import csr_exact
from checkers import InputError, Instance
from checkers.core.errors import nearest_name
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.formats.files.frames import is_frame
from csr_exact.formats.loading import (
    Source,
    json_form,
    load_allocation,
    load_certificate,
    load_instance,
    load_result,
    read_source,
    recipe_files,
)
from csr_exact.formats.reader import Reading
from csr_exact.messages import commands as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.remedies import Setting
from csr_exact.messages.voices import KEYWORDS
from csr_exact.options.reading import FLAG_OPTIONS
from csr_exact.options.value_types import FILE
from csr_exact.results import certificate_of
from csr_exact.views.result_table import ResultTable

Options = Mapping[str, Any]  # keywords of `load_instance`, with their values
# What a front end holds between the steps of a job, and passes back.
InputRead = Reading
RunningBudget = TimeBudget
_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_OTHER_WORDS = dict.fromkeys(("seats", "capacity", "capacities"), "supplies")
_LISTENERS = {
    "note": "Called with each line of the receipt, which says how the tables were read.",
    "warn": "Called with each doubt. By default, each is issued as a `ReadingWarning`.",
}


class SubmittedFile(NamedTuple):
    """Somebody's allocation or lottery as JSON `data`, and the `receipt` of reading it."""

    data: Json
    receipt: list[str]


def start_budget(seconds: float | None, *, accepts_gap: bool = False) -> TimeBudget:
    """The one time budget of a job, for a front end to pass to each of its steps."""
    return TimeBudget(seconds, accepts_gap=accepts_gap)


def _named_files(options: Options) -> list[str]:
    files = []
    for name, value in options.items():
        if name in FLAG_OPTIONS and FLAG_OPTIONS[name].kind == FILE:
            files += value if isinstance(value, list) else [value]
    return files


def input_files(source: str | None, options: Options) -> list[str]:
    """Every file that an instance is read from, also those that a recipe names."""
    if source is None:
        return _named_files(options)
    return [source, *_named_files(options), *recipe_files(source)]


def with_other_files(options: Options, *paths: str | None) -> Options:
    """One `sheet` serves all of a command's workbooks, so each reading must know of them all."""
    if "sheet" not in options:
        return options
    files = [*_named_files(options), *filter(None, paths)]
    return {**options, "other_files": files}


def read_input(source: Source, options: Options, budget: TimeBudget | None = None) -> Reading:
    """The instance, with its receipt and its doubts."""
    return read_source(source, options, budget)


def earlier_instance(reading: Reading, source: Source, options: Options) -> Instance | None:
    """The instance that version 0.2 made of the same tables, if that was another."""
    if "activities" not in reading.instance.source:
        return None
    try:
        earlier = read_source(source, {**options, "spell_out_repeats": True}).instance
    except InputError:
        return None  # that version refused them too
    return None if earlier.sha256 == reading.instance.sha256 else earlier


def read_submitted(
    path: str, instance: Instance, options: Options, *, may_be_lottery: bool
) -> SubmittedFile:
    """An allocation from a file; or, if that is allowed, a list of weighted assignments."""
    receipt: list[str] = []
    keywords: Json = {**options, "note": receipt.append}
    if may_be_lottery:
        return SubmittedFile(load_result(path, instance, **keywords), receipt)
    return SubmittedFile({"allocation": load_allocation(path, instance, **keywords)}, receipt)


def holds_instance(path: str) -> bool:
    """Whether a file is an instance in the JSON form."""
    return "preferences" in json_form(path)


def given_certificate(source: object, options: Options) -> Mapping[str, Any] | None:
    """The source as JSON data if it is a certificate, or a result that has one; else None."""
    certificate = load_certificate(certificate_of(source))
    given = [name for name in options if name not in _LISTENERS and options[name] is not None]
    if certificate is not None and given:
        raise InputError(texts.NOT_FOR_CERTIFICATE(given=[Setting(name) for name in given]))
    return certificate


def instance_of(source: Source, options: Options, budget: TimeBudget | None = None) -> Instance:
    """The instance of a Python caller, or of a result. Any doubts are issued as warnings."""
    own = getattr(source, "instance", None)
    if isinstance(own, Instance):
        source = own
    return load_instance(source, budget=budget, **options)


def _is_labelled_table(allocation: Any, instance: Instance) -> bool:
    """Whether it is a DataFrame with more than a column for each object, such as a final list."""
    titles = getattr(allocation, "columns", ()) if is_frame(allocation) else ()
    names = {*instance.objects, *instance.agents}
    return any(isinstance(title, str) and title not in names for title in titles)


def _is_assignment(allocation: Any, instance: Instance) -> bool:
    """Whether it gives each agent an object or a list of them, as `Draw.assignment` does."""
    if not isinstance(allocation, Mapping) or instance.agent_index.keys().isdisjoint(allocation):
        return False
    hands = (hand if isinstance(hand, list | tuple) else [hand] for hand in allocation.values())
    return all(name is None or isinstance(name, str) for hand in hands for name in hand)


def _as_chances(assignment: Mapping[str, Any]) -> Json:
    chances = {}
    for agent, hand in assignment.items():
        names = hand if isinstance(hand, list | tuple) else [hand]
        chances[agent] = dict(Counter(name for name in names if name is not None))
    return {"allocation": chances}


def submitted_allocation(allocation: Any, instance: Instance, options: Options) -> Any:
    """A Python caller's allocation. A file is read here, since the options may be about it."""
    if isinstance(allocation, ResultTable):
        allocation = allocation.to_dataframe()
    if getattr(allocation, "ndim", 0) == 1 and hasattr(allocation, "to_dict"):  # a pandas Series
        hands = {str(agent): hand for agent, hand in allocation.dropna().items()}
        if _is_assignment(hands, instance):
            allocation = hands
    if isinstance(allocation, str | os.PathLike) or _is_labelled_table(allocation, instance):
        return load_result(allocation, instance, **options)
    if _is_assignment(allocation, instance):
        return _as_chances(allocation)
    return certificate_of(allocation)


def _reading_keywords(own: Mapping[str, object]) -> dict[str, str]:
    """The help of each keyword of `load_instance` that a function does not have itself."""
    described = {name: KEYWORDS.fill(option.help, {}) for name, option in FLAG_OPTIONS.items()}
    return {name: text for name, text in (described | _LISTENERS).items() if name not in own}


def _no_such_keyword(function: str, name: str, known: Iterable[str]) -> str:
    nearest = _OTHER_WORDS.get(name) or nearest_name(name, known)
    if nearest is None:
        return texts.NO_SUCH_KEYWORD(function=function, name=name)
    return texts.NO_SUCH_KEYWORD_NEAR(function=function, name=name, nearest=nearest)


def _explain(error: "csr_exact.InfeasibleError") -> None:
    """Add the cause to the error's message, in the words that the commands print."""
    from csr_exact.api.conflicts import explain_conflict
    from csr_exact.lotteries.round_choices import SeatsConflictError

    message = message_of(error)
    if message.code != texts.EXPLAINED.code and not isinstance(error, SeatsConflictError):
        lines = explain_conflict(error).view.lines
        error.args = (texts.EXPLAINED(claim=message, lines=lines), error.certificate)


def takes_tables(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Spell out a function's `**reading` in its signature and its help, and refuse other keywords.

    The keywords come from the one declaration of the options for reading tables.
    """
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    keywords = _reading_keywords(signature.parameters)
    by_name = inspect.Parameter.KEYWORD_ONLY
    parameters += [inspect.Parameter(name, by_name, default=None) for name in keywords]
    spelled_out = signature.replace(parameters=parameters)

    @functools.wraps(function)
    def call(*args: _Parameters.args, **named: _Parameters.kwargs) -> _Result:
        for name in named:
            if name not in spelled_out.parameters:
                raise TypeError(_no_such_keyword(function.__name__, name, spelled_out.parameters))
        try:
            return function(*args, **named)
        except csr_exact.InfeasibleError as error:
            _explain(error)
            raise

    entries = "".join(f"        {name}: {text}\n" for name, text in keywords.items())
    heading = "    Args for reading tables, as in `load_instance`:\n"
    call.__doc__ = f"{(function.__doc__ or '').rstrip()}\n\n{heading}{entries}"
    call.__signature__ = spelled_out  # type: ignore[attr-defined]
    return call
