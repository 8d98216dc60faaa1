"""One pass over a job: complete its recipe, read by that, and review it."""

from contextlib import nullcontext
from dataclasses import dataclass, field

from checkers import InputError
from checkers.core.errors import LimitError
from csr_exact.budget import Budget
from csr_exact.certificates import Json
from csr_exact.formats.files.faults import faults_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.proposal import Proposal, second_proposal
from csr_exact.formats.jobs import OpenJob
from csr_exact.formats.read.assembly import Assembly
from csr_exact.formats.recipe import check_recipe
from csr_exact.formats.review.evidence import RecipeTables
from csr_exact.formats.review.review import clear_harmless, review
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, in_file
from csr_exact.options.reading import KEYS
from csr_exact.options.recipe import VERSION


@dataclass
class Attempt:
    """How far one pass came.

    Attributes:
        recipe: The completed recipe, with a "?" for each question. None if completing failed.
        drafts: The tables as completing left them, if it had anything to do.
        questions: What must be settled before the recipe can be read.
        assembly: What was read. While there are questions, each is settled in the likeliest way.
        warnings: The doubts of the review.
        error: Why the tables could not be read.
    """

    recipe: Json | None = None
    drafts: list[Draft] = field(default_factory=list)
    questions: list[Doubt] = field(default_factory=list)
    assembly: Assembly | None = None
    warnings: list[Doubt] = field(default_factory=list)
    error: InputError | None = None

    @property
    def faults(self) -> list[Message]:
        return [] if self.error is None else faults_of(self.error)

    @property
    def is_read(self) -> bool:
        return self.assembly is not None and self.error is None and not self.questions


def _as_stated(opened: OpenJob) -> Json:
    """The recipe of a job that leaves nothing to complete."""
    recipe: Json = {"recipe": VERSION}
    recipe |= {key: opened.flags[key] for key in KEYS if key in opened.flags}
    for plan in opened.plans:
        if plan.kind == "quotas":
            recipe.setdefault("quotas", []).append(plan.stated_part())
        else:
            recipe[plan.kind] = plan.stated_part()
    return recipe


def _propose(opened: OpenJob, result: Attempt) -> Proposal:
    first = Proposal(opened.plans, opened.files, opened.flags)
    result.drafts = first.drafts
    try:
        first.complete()
    except InputError:
        # The roles that the user has picked may mend what the first guess stumbled over.
        if second_proposal(first) is None:
            raise
    second = second_proposal(first)
    if second is None:
        return first
    result.drafts = second.drafts
    return second.complete()


def _read(opened: OpenJob, result: Attempt, budget: Budget, *, searches: bool) -> None:
    plans = opened.plans
    is_stopped = False
    cause = None  # a fault that is reported in place of the questions that it led to
    if plans and all(plan.base is not None and not plan.columns for plan in plans):
        result.recipe = recipe = _as_stated(opened)
    else:
        proposal = _propose(opened, result)
        result.recipe = proposal.recipe(marked=True)
        recipe = proposal.recipe(marked=False)
        result.questions = proposal.sound_doubts()
        if len(result.questions) < len(proposal.doubts):
            cause = proposal.fault
        is_stopped = proposal.stopped
    if opened.job.base is not None:
        with in_file(opened.recipe_file) if opened.recipe_file else nullcontext():
            check_recipe(recipe)

    evidence = None
    try:
        evidence = RecipeTables(recipe, opened.files)
        guessed = {(plan.kind, plan.index) for plan in plans if plan.base is None}
        clear_harmless(evidence, [recipe, result.recipe], guessed)
    except InputError:
        evidence = None  # the reading says what is wrong, and in which file
    if cause is not None:
        raise cause
    if is_stopped:
        return
    if result.questions or not searches:
        recipe = {key: value for key, value in recipe.items() if key != "place_most"}
    result.assembly = assembly = Assembly(recipe, opened.files, budget)
    tables = sorted(assembly.tables, key=lambda table: table.kind != "preferences")
    found = [*(doubt for table in tables for doubt in table.warnings), *assembly.warnings]
    result.warnings = review(evidence or RecipeTables(recipe, opened.files), found)


def attempt(opened: OpenJob, budget: Budget = None, *, searches: bool = True) -> Attempt:
    """Read as far as possible. Unless it `searches`, it does not place as many as possible."""
    result = Attempt()
    try:
        _read(opened, result, budget, searches=searches)
    except InputError as error:
        result.error = error
        if isinstance(error, LimitError):
            result.questions = []
    return result
