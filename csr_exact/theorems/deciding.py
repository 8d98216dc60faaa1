"""Answer a question: yes with a mechanism, no with a proof, or undecided."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain

from checkers import InputError, Verdict
from checkers.certificate import check_body, open_envelope
from checkers.core.errors import FalseClaimError, plural, require
from checkers.properties.renaming import Profile
from csr_exact.budget import OutOfTimeError, TimeBudget, UndecidedError
from csr_exact.certificates import InternalError, Json, confirm
from csr_exact.generators.own_axioms import OwnAxiomError
from csr_exact.messages import theory as texts
from csr_exact.messages.message import message_of
from csr_exact.rule.solver import InfeasibleError
from csr_exact.theorems import witnesses
from csr_exact.theorems.known import theorems_for
from csr_exact.theorems.proof import prove_impossibility
from csr_exact.theorems.question import Question
from csr_exact.theorems.search import Contradiction, Effort, Found, MechanismSearch
from csr_exact.theorems.shrinking import shrink
from csr_exact.theorems.writing import impossibility
from csr_exact.wording import listing

FINISHING_SECONDS = 60  # the least that shrinking a proof, and then writing it, may each take


@dataclass(frozen=True)
class Answer:
    exists: bool | None  # None is undecided
    certificate: Json | None = field(default=None, repr=False)
    checked: Verdict | None = None  # the verifier's verdict on the certificate
    mechanism: str | None = None  # a well-known one that has the axioms
    source: str | None = None  # where that is proved, if there is no certificate
    minimal: bool = False  # the proof is shown to need every one of its profiles
    tried: tuple[str, ...] = ()  # remarks on the search


def _by_table(known: witnesses.Known, question: Question, budget: TimeBudget) -> Answer | None:
    """None if the table is too large. Raises `FalseClaimError` if it lacks an axiom."""
    try:
        certificate = witnesses.table_of(known, question, budget)
    except OutOfTimeError:
        raise
    except OwnAxiomError:
        raise
    except InputError:  # past a limit, or the mechanism is not defined here
        return None
    if certificate is None:
        return None
    checked = check_body(*open_envelope(certificate))
    require(checked or not checked.readable, checked.message)
    return Answer(True, certificate, checked, known.name) if checked else None


def known_tables(
    question: Question, budget: TimeBudget, names: Collection[str] = ()
) -> Iterator[Answer]:
    """A verified table for each well-known mechanism that has the axioms, or each of `names`."""
    promised = [theorem.mechanism for theorem in theorems_for(question)]
    with suppress(OutOfTimeError):
        for known in (k for k in witnesses.KNOWN if not names or k.name in names):
            try:
                if answer := _by_table(known, question, budget):
                    yield answer
            except (FalseClaimError, InfeasibleError) as error:
                if known.name in promised:
                    fault = f"a known theorem on {known.name} fails its own check: {error}"
                    raise InternalError(fault) from None


def _by_known_mechanism(question: Question, budget: TimeBudget) -> Answer | None:
    theorems = list(theorems_for(question))
    tables = known_tables(question, budget, [theorem.mechanism for theorem in theorems])
    cited = (Answer(True, mechanism=each.mechanism, source=each.source) for each in theorems)
    return next(chain(tables, cited), None)


def found_table(question: Question, certificate: Json) -> Answer:
    """The answer that a table from the search gives, once it is verified."""
    try:
        return Answer(True, certificate, confirm(certificate))
    except InternalError:
        if question.own:
            for axiom in question.own.axioms:
                if axiom.symmetries:
                    raise InputError(texts.AXIOM_NOT_SYMMETRIC(name=axiom.label)) from None
        raise


def _refutation(found: Contradiction, seconds: float) -> Answer:
    seconds = max(seconds, FINISHING_SECONDS)
    shrunk = shrink(*found, TimeBudget(seconds))
    certificate = impossibility(
        found.encoding, prove_impossibility(found.encoding, shrunk.profiles, TimeBudget(seconds))
    )
    return Answer(False, certificate, confirm(certificate), minimal=shrunk.minimal)


def why_stopped(error: UndecidedError) -> str:
    if isinstance(error, OutOfTimeError):
        return texts.TIME_RAN_OUT()
    return message_of(error)


def _tried(effort: Effort, reason: str, known: bool) -> tuple[str, ...]:
    names = listing([mechanism.name for mechanism in witnesses.KNOWN])
    lines = [f"None of {names} was shown to have the axioms."] if known else []
    if effort.consistent:
        lines.append(
            f"No contradiction was found in {plural(effort.consistent, 'set')} of up to "
            f"{plural(effort.largest, 'profile')}."
        )
    if effort.unfinished:
        lines.append(f"Work on {plural(effort.unfinished, 'set')} was not finished.")
    return (*lines, *dict.fromkeys(effort.notes), texts.SEARCH_STOPPED(reason=reason))


def decide(
    question: Question,
    budget: TimeBudget,
    profiles: Sequence[Profile] | None = None,
) -> Answer:
    """With `profiles`, only ask whether those are contradictory."""
    if profiles is None and (answer := _by_known_mechanism(question, budget.part(0.5))):
        return answer
    return by_search(question, budget, profiles)


def by_search(
    question: Question, budget: TimeBudget, profiles: Sequence[Profile] | None = None
) -> Answer:
    effort = Effort()
    try:
        found: Found | None
        search = MechanismSearch(question, budget, effort)
        if (classes := search.own.orbits) is None:
            found = search.over_instance()
        elif profiles is None:
            found = search.over_domain()
        else:
            found = search.over_profiles([classes.code(profile) for profile in profiles])
        if isinstance(found, Contradiction):
            effort.notes.append(
                f"A floating-point search suggests that {plural(len(found.profiles), 'profile')} "
                "are contradictory."
            )
            return _refutation(found, budget.left)
        if found:
            return found_table(question, found)
        reason: str = (
            texts.NOTHING_MORE_TO_TRY() if profiles is None else texts.ONLY_THOSE_PROFILES()
        )
    except UndecidedError as error:
        reason = why_stopped(error)
    return Answer(None, tried=_tried(effort, reason, profiles is None))
