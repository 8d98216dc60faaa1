"""What a person is shown of an audit. The terminal, JSON, the report and the page all show this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from checkers import Fact, Record
from checkers.audits.audit import ON_HULL
from checkers.audits.fairness import FAIRNESS, submitted_gap
from checkers.core.rationals import decimal_text
from checkers.model.facts import SUBMITTED
from checkers.properties.axioms import BY_TYPE, WASTE
from checkers.properties.envy import is_weighted, top_set
from csr_exact import properties
from csr_exact.auditing.auditor import Audit, Diagnostics
from csr_exact.auditing.concerned import Concerned, concerned_by, find_favour
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message, Text, as_message
from csr_exact.messages.remedies import setting_remedy
from csr_exact.views.failures import failure_lines, unequal_weights
from csr_exact.views.naming import name_agents, subject
from csr_exact.views.promises import promise_lines
from csr_exact.wording import listing

MOST_LINES = 12
_ABOUT_CHANCES = frozenset({*FAIRNESS, "serial-rule", "maximin"})
_ROUNDED_LIST = 20  # on a shorter numbered list, two steps are too much to put down to rounding
# "reserved" is a pass with reservations, and "rounded" a failure that rounding alone explains.
Tone = Literal["passed", "reserved", "rounded", "undecided", "failed"]


@dataclass(frozen=True)
class PropertyFinding:
    """The verdict on one property.

    Attributes:
        name: The property.
        holds: True, False, or None if there is no verdict.
        required: Whether the audit needed it in order to pass.
        label: A heading that says what was found: "Nobody jumped the queue", or its denial.
        status: The verdict in a word or two.
        lines: What it means, or why it fails, or why there is no verdict.
        concerns: For a failure, at least how many agents it concerns, if that can be told.
    """

    name: str
    holds: bool | None
    required: bool
    label: Message
    status: Message
    lines: tuple[Message, ...]
    concerns: int | None = None


@dataclass(frozen=True)
class AuditView:
    """All that is shown of an audit, in the order in which to show it.

    Attributes:
        passed: Whether every required property is established.
        tone: How a page should colour the verdict.
        required: The findings on what had to hold.
        others: The findings that nobody asked for. They do not count against the result.
        reservations: What a pass does not show, and what the reader should look into.
        types: Which agents the constraints treat alike.
        notes: How the numbers were taken, and advice. A note may carry a remedy.
        verdict: The last line.
    """

    passed: bool
    tone: Tone
    required: tuple[PropertyFinding, ...]
    others: tuple[PropertyFinding, ...]
    reservations: tuple[Message, ...]
    types: tuple[Message, ...]
    notes: tuple[Message, ...]
    verdict: Message

    @property
    def findings(self) -> tuple[PropertyFinding, ...]:
        return self.required + self.others


class _Reservation(NamedTuple):
    short: Message
    full: Message


def kind_of_result(record: Record) -> str:
    """Whether a list, chances or a lottery was audited, as `properties` names these."""
    if record.fact(properties.OUTCOMES):
        return properties.LOTTERY
    if record.allocations[SUBMITTED].scale == 1:
        return properties.LIST
    return properties.CHANCES


def required_of(record: Record) -> tuple[str, ...]:
    """What the audit's author required. If it does not say, what is usual for its kind."""
    if "required" in record.evidence:
        return record.evidence["required"]
    has_priorities = record.fact("stable") is not None
    usual = properties.usually_required(kind_of_result(record), has_priorities=has_priorities)
    return tuple(name for name in usual if record.fact(name))


def _meaning(record: Record, name: str) -> list[Message]:
    instance = subject(record)
    if stated := record.evidence["stated"].get(name):
        return [texts.MEETS_OWN(conditions=stated.words)]
    meaning = Text(f"meaning-of-{name}", properties.PROPERTIES[name].meaning)()
    if instance.ex_post and name in ON_HULL:
        meaning = texts.ON_WHOLE(meaning=meaning)
    if is_weighted(instance, name):
        meaning = texts.WEIGHTED(meaning=meaning, weights=unequal_weights(instance))
    types = record.evidence["types"].members
    if name not in BY_TYPE or len(types) == 1:
        return [meaning]
    lines = [texts.RELATIVE(meaning=meaning, count=len(types))]
    if alone := sum(len(members) == 1 for members in types):
        lines.append(texts.ALONE(count=alone))
    return lines


def _why_not_judged(record: Record, fact: Fact) -> Message | None:
    instance = subject(record)
    if fact.name == "serial-rule" and instance.priorities:
        return texts.RULE_WITHOUT_PRIORITIES()
    if fact.name == "serial-rule" and _is_one_list(record):
        return texts.RULE_AND_ONE_LIST()
    if fact.name == "extended-ps" and not instance.unconstrained:
        return texts.ONLY_UNCONSTRAINED()
    if record.holds("feasible") is False and fact.name not in FAIRNESS:
        return texts.ONLY_FEASIBLE()
    return None


def _why_undecided(record: Record, fact: Fact) -> Message:
    types = record.evidence["types"]
    if "only" in fact.relative_to:
        return texts.ONLY_SHOWN(what=fact.relative_to["only"])
    if "because" in fact.witness:
        return as_message(fact.witness["because"], "open-tie")
    if fact.name in BY_TYPE and types.possible != types.members:
        return texts.TYPES_UNKNOWN()
    if record.evidence["tolerance"]:
        return texts.CLOSE_CALL()
    if fact.name in BY_TYPE:
        return texts.PAST_WORK_FOR_TYPES()
    if fact.name in (*FAIRNESS, *WASTE):
        return texts.PAST_WORK()
    return texts.OUT_OF_TIME()


def _figures(record: Record, fact: Fact) -> list[Message]:
    if "value" not in fact.witness:
        return []
    return promise_lines(subject(record), record.allocations[SUBMITTED], fact)


def _how_many(record: Record, concerned: Concerned) -> Message:
    text = texts.CONCERNS if concerned.complete else texts.CONCERNS_AT_LEAST
    return text(count=len(concerned.agents), total=len(subject(record).agents))


def _label(fact: Fact) -> Message:
    declared = properties.PROPERTIES.get(fact.name)
    if declared is None:
        return as_message(fact.name, "own-axiom")
    if fact.holds is False:
        return Text(f"denial-of-{fact.name}", declared.denial)()
    return Text(f"label-of-{fact.name}", declared.label)()


def finding_of(
    record: Record,
    fact: Fact,
    most: int = MOST_LINES,
    *,
    required: bool = True,
    rounded: bool = False,
) -> PropertyFinding:
    """`rounded` says that it fails only because the numbers are rounded."""
    concerns = None
    if fact.holds:
        status = texts.HOLDS()
        if record.evidence["tolerance"] and "tolerance" in fact.relative_to:
            status = texts.HOLDS_WITHIN(tolerance=decimal_text(record.evidence["tolerance"]))
        lines = _meaning(record, fact.name) + _figures(record, fact)
        if "value" in fact.witness and fact.witness["gap_at_most"] == "0":
            status = texts.OPTIMAL_STATUS()
    elif fact.holds is False:
        status = texts.FAILS() if required else texts.DOES_NOT_HOLD()
        if rounded:
            status = texts.ROUNDED()
        lines = failure_lines(record, fact, most)
        concerned = concerned_by(subject(record), record, fact)
        if concerned.agents:
            concerns = len(concerned.agents)
            lines.append(_how_many(record, concerned))
    elif reason := _why_not_judged(record, fact):
        status = texts.NOT_JUDGED()
        lines = [reason]
    else:
        status = texts.UNDECIDED()
        lines = _figures(record, fact) or [_why_undecided(record, fact)]
    label = _label(fact)
    return PropertyFinding(fact.name, fact.holds, required, label, status, tuple(lines), concerns)


def type_lines(record: Record, most: int = MOST_LINES) -> list[Message]:
    instance = subject(record)
    types = record.evidence["types"]
    lines = []
    for number, members in enumerate(types.members[:most], 1):
        names = name_agents(instance, members)
        if number == 1:
            lines.append(texts.TYPE(number=number, members=names))
        else:
            separator = types.separator(types.members[0][0], members[0])
            lines.append(texts.OTHER_TYPE(number=number, members=names, by=separator))
    if len(types.members) > most:
        lines.append(texts.MORE_TYPES(count=len(types.members) - most))
    if types.set_aside:
        rows = [instance.rows[row].describe() for row in types.set_aside]
        lines.append(texts.SET_ASIDE(rows=listing(rows, 3)))
    return lines


def gap_note(record: Record) -> Message | None:
    tolerance = record.evidence["tolerance"]
    if not (tolerance and record.holds("feasible")):
        return None
    return texts.NEARBY(tolerance=decimal_text(tolerance), gap=decimal_text(record.evidence["gap"]))


def _is_one_list(record: Record) -> bool:
    return any("one_list" in fact.relative_to for fact in record.facts)


def _favour(record: Record) -> _Reservation | None:
    instance = subject(record)
    favour = find_favour(instance, record)
    if favour is None:
        return None
    agent, other, classes = favour.pair
    names = {"agent": instance.agents[agent], "other": instance.agents[other]}
    full = texts.FAVOUR(
        **names,
        amount=submitted_gap(instance, record.evidence["box"], "same-type-envy-free", favour.pair),
        objects=[instance.objects[item] for item in top_set(instance, agent, classes)],
        concerns=_how_many(record, favour.envious),
    )
    if favour.is_plain:
        return _Reservation(texts.FAVOUR_SHORT(**names), full)
    return _Reservation(texts.ENVY_SHORT(**names), texts.FAVOUR_MAY_BE_DUE(favour=full))


def _hiding(record: Record, remarks: Diagnostics) -> _Reservation:
    instance = subject(record)
    names = [instance.agents[agent] for agent in record.evidence["hidden"]]
    tolerance = decimal_text(record.evidence["tolerance"])
    full = texts.HIDES(tolerance=tolerance, count=len(names), names=names)
    if remarks.fitting_tolerance is not None:
        fitting = decimal_text(remarks.fitting_tolerance)
        full = full.with_remedies(setting_remedy("tolerance", fitting, texts.TO_NARROW()))
    return _Reservation(texts.HIDES_SHORT(count=len(names)), full)


def _numbers_round(remarks: Diagnostics) -> Message:
    return texts.NUMBERS_ROUND(count=remarks.numbers, step=f"1/{remarks.numbers}")


def _reservations(
    record: Record, required: Sequence[str], remarks: Diagnostics
) -> list[_Reservation]:
    instance = subject(record)
    found = []
    if record.evidence["hidden"]:
        found.append(_hiding(record, remarks))
    if any(name in BY_TYPE and record.holds(name) for name in required):
        if len(record.evidence["types"].members) == len(instance.agents) > 1:
            found.append(_Reservation(texts.NOBODY_COMPARED_SHORT(), texts.NOBODY_COMPARED()))
        # What the rule itself gives is no favour.
        if not record.holds("serial-rule") and (favour := _favour(record)):
            found.append(favour)
    has_envy = record.holds(properties.NO_ENVY) is False
    if remarks.numbers and has_envy and _ABOUT_CHANCES.isdisjoint(required):
        found.append(_Reservation(texts.FAIRNESS_NOT_REQUIRED(), _numbers_round(remarks)))
    if _is_one_list(record):
        names = sorted(instance.on_average)
        found.append(_Reservation(texts.AVERAGE_SHORT(), texts.ONE_LIST(names=names)))
    return found


def _reading_notes(record: Record, remarks: Diagnostics) -> list[Message]:
    """How the submitted numbers were taken."""
    outside = subject(record).source.get("outside")
    notes = []
    if remarks.scaled_weights:
        notes.append(texts.WEIGHTS_SCALED())
    if remarks.doubles:
        exactly = setting_remedy("tolerance", 0, texts.TO_BE_EXACT())
        notes.append(texts.DOUBLES().with_remedies(exactly))
    if remarks.unlisted:
        notes.append(texts.UNLISTED(count=remarks.unlisted, outside=outside))
    if remarks.short:
        notes.append(texts.REST(count=remarks.short, outside=outside))
    if remarks.infeasible:
        notes.append(texts.INSTANCE_AT_FAULT(reason=remarks.infeasible))
    if remarks.rounding:
        places, tolerance, mended = remarks.rounding
        allow = setting_remedy("tolerance", decimal_text(tolerance), texts.TO_ALLOW_ROUNDING())
        text = texts.SOLVER_NOISE if remarks.doubles else texts.ROUNDING
        notes.append(text(places=places, names=mended).with_remedies(allow))
    return notes


def notes_of(record: Record, required: Sequence[str], remarks: Diagnostics) -> list[Message]:
    """How the numbers were taken, and advice on what can be asked of them."""
    has_priorities = subject(record).priorities is not None
    notes = _reading_notes(record, remarks)
    about_chances = set(required).intersection([*FAIRNESS, "serial-rule"])
    is_list = kind_of_result(record) == properties.LIST
    if is_list and any(record.holds(name) is False for name in about_chances):
        advice = texts.PRIORITY_LIST() if has_priorities else texts.FINAL_LIST()
        usual = properties.usually_required(properties.LIST, has_priorities=has_priorities)
        remedy = setting_remedy("require", ",".join(usual), texts.TO_JUDGE_LIST())
        notes.append(advice.with_remedies(remedy))
    missed = any(record.holds(name) is False for name in _ABOUT_CHANCES.intersection(required))
    if remarks.numbers >= _ROUNDED_LIST and missed and not record.evidence["tolerance"]:
        remedy = setting_remedy("tolerance", f"2/{remarks.numbers}", texts.TO_ALLOW_STEPS())
        notes.append(_numbers_round(remarks).with_remedies(remedy))
    fails_on_envy = properties.NO_ENVY in required and record.holds(properties.NO_ENVY) is False
    if fails_on_envy and subject(record).demand > 1 and record.holds("serial-rule"):
        remedy = setting_remedy("require", "feasible,efficient,serial-rule")
        notes.append(texts.RULE_ALLOWS_ENVY().with_remedies(remedy))
    if has_priorities and not record.fact("stable"):
        remedy = setting_remedy("require", "stable", texts.TO_SEE_WHY())
        notes.append(texts.PRIORITIES_UNCHECKED().with_remedies(remedy))
    return notes


def _failed(record: Record, unmet: list[str], remarks: Diagnostics) -> tuple[Tone, Message]:
    failed = [name for name in unmet if record.holds(name) is False]
    if remarks.passes_if_rounded:
        return "rounded", texts.FAILED_BY_ROUNDING(names=failed or unmet)
    if not failed:
        return "undecided", texts.FAILED(names=[texts.NOT_ESTABLISHED(name=n) for n in unmet])
    line = texts.FAILED(names=failed)
    if undecided := [name for name in unmet if name not in failed]:
        line = texts.FAILED_AND_OPEN(verdict=line, names=undecided)
    return "failed", line


def _verdict(
    record: Record, required: Sequence[str], remarks: Diagnostics, reserved: list[_Reservation]
) -> tuple[Tone, Message]:
    if unmet := [name for name in required if not record.holds(name)]:
        return _failed(record, unmet, remarks)
    tolerance = decimal_text(record.evidence["tolerance"])
    if remarks.fitting_tolerance is not None:
        hidden = len(record.evidence["hidden"])
        return "undecided", texts.TOO_WIDE(tolerance=tolerance, count=hidden)

    line = texts.PASSED(names=required)
    if record.evidence["tolerance"]:
        line = texts.PASSED_WITHIN(tolerance=tolerance, names=required)
    count = len(record.evidence["types"].members)
    if count > 1 and not set(required).isdisjoint(BY_TYPE):
        line = texts.RELATIVE(meaning=line, count=count)
    if reserved:
        return "reserved", texts.BUT(verdict=line, reservations=[each.short for each in reserved])
    return "passed", line


def audit_view(
    record: Record,
    required: Sequence[str] | None = None,
    remarks: Diagnostics | None = None,
    most: int = MOST_LINES,
) -> AuditView:
    """What to show of an audit.

    Args:
        record: What the verifier checked.
        required: What had to hold. By default, what the certificate says was required.
        remarks: What the audit noticed besides; a stored certificate has none.
        most: About the most lines for one witness, and for the types.
    """
    required = required_of(record) if required is None else required
    remarks = remarks or Diagnostics()
    mended = remarks.rounding.mended if remarks.rounding else []
    findings = {
        fact.name: finding_of(
            record, fact, most, required=fact.name in required, rounded=fact.name in mended
        )
        for fact in record.facts
    }
    reserved = _reservations(record, required, remarks)
    tone, verdict = _verdict(record, required, remarks, reserved)
    return AuditView(
        passed=tone in ("passed", "reserved"),
        tone=tone,
        required=tuple(findings[name] for name in required if name in findings),
        others=tuple(finding for finding in findings.values() if not finding.required),
        reservations=tuple(each.full for each in reserved),
        types=tuple(type_lines(record, most)),
        notes=tuple(notes_of(record, required, remarks)),
        verdict=verdict,
    )


def _in_one_line(lines: Sequence[str]) -> str:
    text = lines[0]
    for line in lines[1:]:
        if text.endswith((":", ".")):
            text += f" {line}"
        elif line[:1].isupper():
            text += f". {line}"
        else:
            text += f"; {line}"
    return text


def with_view(audit: Audit) -> Audit:
    """The audit with its view, and with the attributes that are taken from that."""
    view = audit_view(audit.record, audit.required, audit.remarks)
    explanations = {finding.name: _in_one_line(finding.lines) for finding in view.findings}
    return replace(
        audit,
        notes=view.notes,
        explanations=explanations,
        reservations=view.reservations,
        _view=view,
    )
