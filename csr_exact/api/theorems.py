"""`exists`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers import InputError, Instance, Record, read_instance
from checkers.core import limits, shapes
from checkers.core.errors import plural, printable
from checkers.model.allocation import read_allocation
from checkers.properties.axioms import AXIOMS, BY_TYPE, WASTE
from checkers.properties.hypotheses import ONE_INSTANCE, is_stated
from checkers.properties.renaming import Profile
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.impossibility import read_share
from checkers.theorems.mechanisms import CERTIFIED, DEFINED
from csr_exact import notebook
from csr_exact.api.claims import ByAgent, Numbers, space_of
from csr_exact.api.rankings import Profiles, Rankings, read_profiles
from csr_exact.auditing import precision
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json, record_of
from csr_exact.claims.outcomes import call
from csr_exact.claims.query import feasible_settings, find_mechanism
from csr_exact.claims.space import Space
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import Source, load_instance
from csr_exact.generators import protocol
from csr_exact.generators.mechanisms import BY_NAME
from csr_exact.generators.own_axioms import Derivation, Function, OwnAxiom, label_of, split_names
from csr_exact.integer.highs import require_highs
from csr_exact.messages import theory as texts
from csr_exact.messages.message import about_option
from csr_exact.options.theory import SEARCH_SECONDS
from csr_exact.reports.notation import ranking_text
from csr_exact.reports.theorem import proof_latex, proof_text
from csr_exact.rule.eating import Progress
from csr_exact.theorems.cost import TABLE_WORK, entry_work
from csr_exact.theorems.question import Question
from csr_exact.wording import listing

if TYPE_CHECKING:
    from csr_exact.theorems.deciding import Answer

SECONDS = SEARCH_SECONDS
Share = str | tuple[str, str | Sequence[str]]


@dataclass(frozen=True, repr=False)
class Existence:
    """The answer of `exists`. It is true only if the answer is Yes.

    Attributes:
        exists: True, False, or None if the question is undecided.
        verdict: The answer, as one line.
        certificate: The proof, as JSON data for `verify`. None if the question is undecided, or if
            a Yes rests on a known theorem or on several settings.
        record: The facts and the evidence that the verifier checked, if there is a certificate.
        mechanism: The name of a well-known mechanism that has the axioms, if one was found.
        minimal: Whether the proof of a No was shown to need each of its profiles.
        notes: Remarks, such as what was tried.
        descriptions: By its label, the start of the docstring of each axiom of your own.
        difference: After a Yes to `other_than`: a "profile", and an "agent" who has this "amount"
            of these "objects" there, "instead_of" what the other mechanism gives.
        range: With `share`, the least and the most that it can be; None unless both are reached.

    >>> one = {"objects": {"a": 1}, "preferences": {"x": ["a"]}}
    >>> exists("efficient,envy-free", one)
    <Existence: YES>
    """

    exists: bool | None
    verdict: str
    certificate: Json | None = None
    record: Record | None = field(default=None, compare=False)
    mechanism: str | None = None
    minimal: bool = False
    notes: tuple[str, ...] = ()
    descriptions: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def difference(self) -> Mapping[str, Any] | None:
        return self.record.evidence.get("difference") if self.record else None

    @property
    def range(self) -> tuple[Fraction, Fraction] | None:
        fact = self.record.fact("range") if self.record else None
        if fact is None or fact.witness["reached"] != [fact.witness["least"], fact.witness["most"]]:
            return None
        return Fraction(fact.witness["least"]), Fraction(fact.witness["most"])

    def __repr__(self) -> str:
        answer = {True: "YES", False: "NO", None: "UNDECIDED"}[self.exists]
        return f"<Existence: {answer}>"

    def _repr_html_(self) -> str:
        proof = self.record.evidence.get("proof") if self.record else None
        profiles = proof.instances if proof else []
        agents = profiles[0].agents if profiles else ()
        rows = (
            (str(count), *(ranking_text(profile, agent) for agent in range(len(agents))))
            for count, profile in enumerate(profiles, 1)
        )
        return notebook.table(self.verdict, ("profile", *agents), rows, len(profiles), self.notes)

    def __bool__(self) -> bool:
        return self.exists is True

    def proof(self, *, latex: bool = False, steps: bool = False) -> str | None:
        """Write out the proof of a No, or of the limits of a range.

        Args:
            latex: Write LaTeX. The default is plain text.
            steps: Write out every sum, also those behind the forced values.

        Returns:
            The proof, or None if there is no such proof.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> capped = {**two, "constraints": [{"terms": [["x", "a", 1]], "max": 0}]}
        >>> csr_exact.exists("envy-free", capped).proof().splitlines()[0]
        'Theorem. No allocation of the instance is envy-free.'
        """
        if self.record is None or "proof" not in self.record.evidence:
            return None
        write = proof_latex if latex else proof_text
        return write(self.record, steps=steps, descriptions=self.descriptions)


def axiom_statements() -> dict[str, str]:
    """What each built-in axiom says."""
    return {axiom.name: axiom.statement for axiom in AXIOMS.values()}


def rival_names() -> list[str]:
    """The mechanisms that `other_than` can name."""
    return list(BY_NAME)


def _stated_outcome(name: str, function: Function, instance: Instance) -> Json:
    answer = protocol.plain(call(name, function, instance))
    given = protocol.read_answer(instance, answer)
    read_allocation(instance, {"allocation": given})
    if precision.decimal_places(precision.as_written(given)):
        raise InputError(texts.RIVAL_GIVES_FLOATS(name=name).about_option("other_than"))
    return {"allocation": given}


def _checked(question: Question) -> Question:
    setting = question.setting
    setting.refuse(["ex_post"], "exists")
    if "non-wasteful" in question.axioms:
        next(WASTE["non-wasteful"](setting, None), None)  # which refuses some settings
    if question.domain:
        return question
    hint = "(`audit` judges a given allocation of any size)"
    limits.enforce(
        entry_work(setting, question.axioms), TABLE_WORK, f"the count of coefficients {hint}"
    )
    if across := question.of_scope("misreport", "joint", "renaming"):
        raise InputError(texts.AXIOM_NEEDS_DOMAIN(name=across[0]))
    return question


def _profiles(given: Profiles, domain: PreferenceDomain, option: str) -> list[Profile]:
    return [domain.read_profile(each, option) for each in read_profiles(given, domain, option)]


class _Request(NamedTuple):
    """All that `exists` is asked, apart from the domain or instance."""

    axioms: tuple[str, ...]
    own: Sequence[OwnAxiom]
    profiles: Profiles | None
    other_than: str | Function | None
    share: Share | None
    at: Profiles | None

    def check(self, *, family: bool, domain: bool) -> None:
        given = [k for k in ("profiles", "other_than", "share") if getattr(self, k) is not None]
        if len(given) > 1:
            raise InputError(texts.ONE_KIND_OF_QUESTION())
        if self.share is not None and family:
            raise InputError(texts.SHARE_IN_FAMILY())
        if (self.at is not None) != (self.share is not None and domain):
            raise InputError(texts.SHARE_NEEDS_PROFILE())

    @property
    def predicate(self) -> str:
        names = listing([*self.axioms, *(axiom.label for axiom in self.own)], 100) or "feasible"
        if (other := self.other_than) is None:
            return f"is {names}"
        name = other if isinstance(other, str) else label_of(other)
        return f"is {names}, and has other shares than {printable(name)}"

    def _range(self, question: Question, share: Share, budget: TimeBudget) -> "Answer":
        from csr_exact.theorems.ranges import ShareAt, decide_range

        if isinstance(share, str):
            if ":" not in share:
                raise InputError(texts.BAD_SHARE(text=share).about_option("share"))
            share = share.partition(":")[0], share.partition(":")[2].split(",")
        names = {
            "agent": share[0],
            "objects": [share[1]] if isinstance(share[1], str) else share[1],
        }
        profiles = [ONE_INSTANCE]
        if question.domain and self.at is not None:
            profiles = _profiles(self.at, question.domain, "at")
        if len(profiles) > 1:
            raise InputError(texts.ONE_PROFILE().about_option("at"))
        if question.setting.source.get("endowments") and {*question.axioms} & {*BY_TYPE}:
            raise InputError(texts.SHARE_WITH_ENDOWMENTS())
        with about_option("share"):
            where = ShareAt(profiles[0], *read_share(question.setting, names, "its names"))
        return decide_range(question, where, budget)

    def answer(
        self, setting: Instance, domain: PreferenceDomain | None, budget: TimeBudget, subject: str
    ) -> Existence:
        own = Derivation(self.own, setting, domain) if self.own else None
        question = _checked(Question(self.axioms, setting, domain, own))
        require_highs()
        # These import numpy and the SAT solver.
        from csr_exact.theorems.deciding import decide
        from csr_exact.theorems.uniqueness import OtherThan, decide_other_than, well_known

        if self.share is not None:
            answer = self._range(question, self.share, budget)
        elif self.other_than is not None:
            mechanism = find_mechanism(self.other_than, {})
            other = well_known(mechanism.name)
            if mechanism.function and mechanism.name not in (*DEFINED, *CERTIFIED):
                outcome = partial(_stated_outcome, mechanism.name, mechanism.function)
                other = OtherThan(label_of(self.other_than), outcome)
            answer = decide_other_than(question, other, budget)
        elif self.profiles is not None and domain:
            answer = decide(question, budget, _profiles(self.profiles, domain, "profiles"))
        else:
            answer = decide(question, budget)
        reported = _reported(question, answer, subject, self.predicate)
        descriptions = {axiom.label: axiom.description for axiom in self.own}
        return replace(reported, descriptions=descriptions)


def _notes_on_proof(question: Question, answer: "Answer", record: Record) -> list[str]:
    proof = record.evidence["proof"]
    notes = []
    if unused := [axiom for axiom in question.names if axiom not in proof.axioms]:
        notes.append(f"The proof does not need {listing(unused, 100)}.")
    if len(proof.instances) > 1 and answer.minimal:
        notes.append(
            "No profile can be dropped: on the others, the search met all the axioms. "
            "The certificate does not include that."
        )
    elif len(proof.instances) > 1 and proof.tree:
        notes.append("It is not shown that every profile is needed.")
    return notes


def _reported(question: Question, answer: "Answer", subject: str, predicate: str) -> Existence:
    mechanism = answer.mechanism
    if mechanism == "serial-rule" and question.domain and question.domain.has_ties:
        # The rule fixes each agent's shares, and need not split a tie evenly.
        mechanism += ", averaged over renamings,"
    if answer.checked is None and answer.exists is None:
        return Existence(None, f"UNDECIDED whether some {subject} {predicate}", notes=answer.tried)
    if answer.checked is None:
        verdict = f"YES, by a known theorem: {mechanism} is a {subject} that {predicate}"
        note = f"The table is too large to check, so this rests on {answer.source}."
        return Existence(True, verdict, mechanism=answer.mechanism, notes=(note,))
    record = record_of(answer.checked)
    notes = list(answer.tried)
    if answer.mechanism:
        notes.append(f"The certificate holds what {mechanism} gives.")
    if answer.exists is False:
        notes += _notes_on_proof(question, answer, record)
    word = "YES" if answer.exists else "NO"
    if record.fact("range"):
        word = "RANGE"
    return Existence(
        answer.exists,
        f"{word} (verified): {printable(record.line)}",
        answer.certificate,
        record,
        answer.mechanism,
        answer.minimal,
        tuple(notes),
    )


def _over_space(request: _Request, space: Space, budget: TimeBudget) -> Existence:
    """Decide the question for each setting of the space.

    The answer is Yes only if it is for all. With `other_than`, it is No only if it is for all.
    """
    decisive = request.other_than is not None
    # Settings that differ only by names have the same answer, unless the question names something.
    alike = request.profiles is None and not request.own
    alike = alike and request.other_than in (None, *CERTIFIED, "random-priority", "equal-division")
    settings = feasible_settings(space, agents=alike, objects=alike)
    subject = printable(f"mechanism for {space.describe()},")
    results = []
    for count, (form, _) in enumerate(settings):
        domain = space.domain_of(read_instance(form))
        # One hard setting must leave time for the others.
        part = budget.part(min(1, 4 / (len(settings) - count)))
        results.append(request.answer(domain.setting, domain, part, subject))
        if results[-1].exists is decisive or not space.family:
            return results[-1]
    if undecided := [result for result in results if result.exists is None]:
        note = f"{len(undecided):,} of {plural(len(results), 'setting')} are open. For the first:"
        return Existence(None, undecided[0].verdict, notes=(note, *undecided[0].notes))
    proved = sum(r.certificate is not None for r in results)
    what = "proof" if decisive else "table"
    notes = [f"Of {plural(len(results), 'setting')}, {proved:,} have a {what} that was verified."]
    notes += dict.fromkeys(n for r in results if r.certificate is None for n in r.notes)
    verdict = f"{'NO: no' if decisive else 'YES: some'} {subject} {request.predicate}"
    return Existence(not decisive, verdict, notes=tuple(notes))


def exists(
    axioms: str | Function | Iterable[str | Function],
    instance: Source | None = None,
    *,
    agents: int | None = None,
    objects: int | None = None,
    strict: bool = False,
    domain: str | None = None,
    supplies: Numbers | None = None,
    demand: ByAgent | None = None,
    tiers: ByAgent | None = None,
    speeds: ByAgent | None = None,
    outside: str | None = None,
    constraints: Path | Mapping[str, Any] | None = None,
    family: str | None = None,
    unacceptable: bool = False,
    rankings: Rankings | None = None,
    only_profiles: Profiles | None = None,
    profiles: Profiles | None = None,
    other_than: str | Function | None = None,
    share: Share | None = None,
    at: Profiles | None = None,
    seconds: float = SECONDS,
    progress: Progress | None = None,
) -> Existence:
    """Find a mechanism that has all these axioms, or prove that there is none.

    Args:
        axioms: Their names, as a list or with commas. `csr-exact exists --help` lists them. An
            axiom of your own is a function of one `Unknown` allocation, or its "MODULE:NAME".
        instance: Ask about the allocations of this one instance, in place of a domain.
        agents: The number of agents in the domain.
        objects: The number of objects.
        strict: Allow no ties.
        domain: "dichotomous" or "single-peaked", to allow only such rankings.
        supplies: One supply for all objects, or one for each. The default is 1.
        demand: One demand for all agents, or one for each. The default is 1.
        tiers: Each agent's tier. Lower tiers are served first.
        speeds: Each agent's speed.
        outside: The name of an outside option, which everyone ranks last.
        constraints: A file or a mapping in the JSON form, whose constraints hold at every profile.
        family: A family of constraints, such as "quota". Each of its settings must have a
            mechanism.
        unacceptable: Let each agent rank the outside option above any objects.
        rankings: Allow only these: a list, a JSON file, or text such as "abc a(bc) cba".
        only_profiles: Allow only these: a list of `{agent: ranking}`, a JSON file of them, or text
            such as "abc abc acb; abc (ab)c acb".
        profiles: Keep the domain, but look for a contradiction in these alone.
        other_than: A mechanism's name, or a function from an instance to an allocation. The one
            that is sought must differ from it in some share, so a No characterises it.
        share: Find the range of this share, given as `(agent, objects)` or "AGENT:OBJECT,...".
        at: The profile for `share`.
        seconds: How long to search.
        progress: A function that is called with the part of the work that is done, from 0 to 1.

    Returns:
        An `Existence`, which is true only if the answer is Yes.

    >>> result = exists("efficient,envy-free,weakly-strategyproof", agents=3, objects=3)
    >>> result.exists, len(result.certificate["profiles"])
    (False, 2)
    """
    given, own = split_names(axioms)
    # Every allocation that is considered is feasible.
    names = tuple(name for name in given if name != "feasible" and not is_stated(name))
    shapes.lookup_all(AXIOMS, names, "axioms", "axiom")
    if not (names or own) or not 0 < seconds < 1e9:
        raise InputError(texts.BAD_QUESTION())
    request = _Request(names, own, profiles, other_than, share, at)
    request.check(family=family is not None, domain=instance is None)
    budget = TimeBudget(seconds, progress, report_time=True)
    keywords: Json = {
        "agents": agents,
        "objects": objects,
        "strict": strict or None,
        "domain": domain,
        "supplies": supplies,
        "demand": demand,
        "tiers": tiers,
        "speeds": speeds,
        "outside": outside,
        "constraints": constraints,
        "family": family,
        "unacceptable": unacceptable or None,
        "rankings": rankings,
        "only_profiles": only_profiles,
    }
    options = {key: value for key, value in keywords.items() if value is not None}
    if instance is None:
        return _over_space(request, space_of(**options), budget)
    if options or profiles is not None:
        raise InputError(texts.INSTANCE_OR_DOMAIN())
    return request.answer(load_instance(instance), None, budget, "allocation of the instance")
