"""Why a certificate that verifies may still prove less than its reader thinks.

Only a draw of the rule, from a bound seed and among people of equal standing, has no reservation.
A fact that fails or is undecided is always one, whether or not this file knows it by name.
"""

from fractions import Fraction

from checkers import Fact, Instance, Record
from checkers.core.rationals import Number, read_number
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import name_agents, subject

CHANCES = ("serial-rule", "ex-post-rule", "near-rule", "lottery")  # kinds of certificate
CONFLICTS = ("infeasible", "ex-post-infeasible", "no-lottery")
NEGLIGIBLE = Fraction(1, 10**6)  # a tolerance that is only for doubles
FEW = 2  # a floor on so few people is a promise to them, and no quota


def percentage_points(share: Number) -> str:
    """A bound on a difference of chances, rounded up so that it stays a bound."""
    tenths = -(-Fraction(share) * 1000 // 1)
    return f"{tenths // 10:,}.{tenths % 10}".removesuffix(".0")


def shortfall_notes(record: Record) -> list[Message]:
    """How far the chances may be from the rule's ideal, if they are not the rule's own."""
    near = [fact for fact in record.facts if fact.name == "near-rule" and fact.holds]
    gaps = [read_number(fact.relative_to.get("tolerance", 0), "near-rule") for fact in near]
    if not any(gaps):
        return []
    notes = [texts.NEAR(points=percentage_points(max(gaps)))]
    without = {name for fact in near for name in fact.witness.get("without_chance", ())}
    if without:
        notes.append(texts.NO_CHANCE(count=len(without)))
    return notes


def _holds_throughout(record: Record, name: str) -> bool:
    """A later round has a fact of the same name for each earlier round that is weaker."""
    facts = [fact for fact in record.facts if fact.name == name]
    return bool(facts) and all(fact.holds for fact in facts)


def _on_the_chances(record: Record) -> list[Message]:
    if _holds_throughout(record, "serial-rule"):
        return []
    if _holds_throughout(record, "near-rule") and (notes := shortfall_notes(record)):
        return notes
    if record.holds("serial-rule"):
        return [texts.IN_EARLIER_ROUND(message=texts.CHANCES_CHOSEN())]
    return [texts.CHANCES_CHOSEN()]


def _on_the_seed(record: Record) -> list[Message]:
    for fact in record.facts:
        if fact.name == "seed-bound" and not fact.holds:
            text = texts.SEED_UNCHECKED if "seed_from" in fact.relative_to else texts.SEED_CHOSEN
            if record.holds("seed-bound"):
                return [texts.IN_EARLIER_ROUND(message=text())]
            return [text()]
    return []


def _promised(record: Record) -> list[int]:
    """The agents to whom a floor, or an endowment, gives something whatever is drawn."""
    instance = subject(record)
    later = record.evidence.get("round")
    keeping = {each["name"] for each in later.keeping} if later else set()
    agents = {instance.agent_index[name] for name in instance.source.get("endowments", ())}
    for position in instance.written:
        row = instance.rows[position]
        involved = set[int]().union(*(crowd for crowd, _ in row.blocks))
        # Floors are stored negated, and so is a ceiling that acts as one.
        is_floor = row.bound < 0
        is_few = len(involved) <= FEW and len(involved) < len(instance.agents)
        if is_floor and is_few and row.name not in keeping:
            agents |= involved
    return sorted(agents)


def _ahead(instance: Instance, standing: list[Number]) -> list[int]:
    """The agents with the highest standing, unless everyone has the same."""
    best = max(standing)
    if min(standing) == best:
        return []
    return [agent for agent in range(len(instance.agents)) if standing[agent] == best]


def _on_standing(record: Record) -> list[Message]:
    instance = subject(record)
    paces = instance.paces[: len(instance.agents)]
    favoured = [
        (texts.SERVED_FIRST, _ahead(instance, [-pace.start for pace in paces])),
        (texts.WEIGHTED, _ahead(instance, [pace.speed for pace in paces])),
        (texts.PROMISED, _promised(record)),
    ]
    total = len(instance.agents)
    return [
        text(count=len(agents), total=total, who=name_agents(instance, agents))
        for text, agents in favoured
        if agents
    ]


def _on_the_round(record: Record) -> list[Message]:
    link = record.fact("seats-kept")
    if link is None:
        return []
    found = []
    for code in link.relative_to["reservations"]:
        if code in texts.ROUND_RESERVATIONS:
            found.append(texts.ROUND_RESERVATIONS[code]())
        else:
            found.append(texts.NOT_SHOWN(statement=link.summary or link.statement))
    return found


def _is_told_otherwise(fact: Fact) -> bool:
    # That another seed might have broken a quota is no reservation about this draw.
    return fact.name in (
        "serial-rule",
        "near-rule",
        "seed-bound",
        "seats-kept",
        "outcomes-feasible",
    )


def draw_reservations(record: Record) -> list[Message]:
    """What a plan or a draw leaves open, the gravest first."""
    found = [*_on_the_chances(record), *_on_the_seed(record)]
    found += _on_the_round(record)
    found += _on_standing(record)
    if broken := record.evidence.get("broken"):
        found.append(texts.QUOTAS_BROKEN(count=len(broken)))
    for fact in record.facts:
        if not (fact.holds or fact.implied or _is_told_otherwise(fact)):
            found.append(texts.NOT_SHOWN(statement=fact.statement))
    return found


def _audit_reservations(record: Record) -> list[Message]:
    # Imported here, so that whoever checks a draw need not fetch the auditor's libraries.
    from csr_exact.views.audit import audit_view

    view = audit_view(record)
    found = [texts.ONLY_AN_AUDIT()]
    tolerance = record.evidence["tolerance"]
    if tolerance > NEGLIGIBLE:
        found.append(texts.AUDIT_ALLOWANCE(points=percentage_points(tolerance)))
    found += view.reservations
    unmet = [finding.label for finding in view.required if not finding.holds]
    if unmet:
        return [*found, texts.AUDIT_UNMET(labels=unmet)]
    if view.passed:
        text = texts.AUDIT_MET_WITHIN if tolerance > NEGLIGIBLE else texts.AUDIT_MET
        return [*found, text(labels=[finding.label for finding in view.required])]
    return found


def reservations_of(kind: str | None, record: Record) -> list[Message]:
    """All that keeps a certificate from being a plain, genuine draw."""
    if kind == "draw":
        return draw_reservations(record)
    if kind == "plan":
        return [texts.ONLY_A_PLAN(), *draw_reservations(record)]
    if kind == "audit":
        return _audit_reservations(record)
    if kind in CHANCES:
        return [texts.ONLY_CHANCES(), *_on_the_chances(record), *_on_standing(record)]
    if kind in CONFLICTS:
        return [texts.ONLY_A_CONFLICT()]
    return [texts.ONLY_OTHER()]
