"""What `claim` prints, as text and as JSON."""

from collections.abc import Sequence
from fractions import Fraction

from checkers.core.errors import plural, printable
from csr_exact.certificates import Json
from csr_exact.claims.prover import ClaimResult, Comparison, part
from csr_exact.messages import theory as texts
from csr_exact.reports.counterexample import counterexample_latex, counterexample_text
from csr_exact.reports.text import table
from csr_exact.views.statements import CheckedStatement

_RELATIONS = {
    "equal": "has equal shares",
    "dominates": "dominates",
    "dominated": "is dominated",
    "neither": "neither",
}
_STATUS = {True: "holds", False: "FAILS", None: "no counterexample"}


def paper_json(statements: Sequence[CheckedStatement]) -> Json:
    keys = ("key", "place", "statement", "holds", "domain")
    entries = [{key: getattr(statement, key) for key in keys} for statement in statements]
    holds = all(statement.holds is not False for statement in statements)
    return {"holds": holds, "statements": entries}


def paper_sections(statements: Sequence[CheckedStatement]) -> list[str]:
    lines = []
    for statement in statements:
        lines.append(f"{statement.place}: {statement.statement}")
        lines.append(f"  {_STATUS[statement.holds]} ({statement.domain})")
    failed = sum(statement.holds is False for statement in statements)
    word = "REFUTED" if failed else "NOT REFUTED"
    return ["\n".join(lines), f"{word}: {failed} of {len(statements)} statements fail"]


def _in_a_line(preferences: Json) -> str:
    def written(entry: str | list[str]) -> str:
        return entry if isinstance(entry, str) else f"({' '.join(entry)})"

    return "; ".join(" ".join(map(written, ranking)) for ranking in preferences.values())


def _comparison_text(result: ClaimResult, comparison: Comparison) -> str:
    rows = [["the first", "profiles", "part", "example"]]
    for key, count in comparison.profiles.items():
        example = _in_a_line(comparison.examples.get(key, {}))
        rows.append([_RELATIONS[key], f"{count:,}", part(count, result.profiles), example])
    title = f"COMPARED on all {plural(result.profiles, 'profile')}"
    if result.infeasible:
        title += f", of which {result.infeasible:,} are infeasible"
    title += f" ({result.domain}): {result.mechanism} and {comparison.against}"
    return f"{printable(title)}\n{table(rows)}"


def _notes(result: ClaimResult, output: str | None) -> list[str]:
    notes: list[str] = []
    if result.resumed:
        notes.append(texts.RESUMED(count=result.resumed))
    if output and not result.counterexample:
        notes.append(texts.NO_COUNTEREXAMPLE_TO_WRITE(path=output))
    if len(result.claims) > 1:
        for name, count in result.failing_by_claim.items():
            notes.append(texts.CLAIM_FAILS_ON(name=name, count=count))
    if result.split_dependent:
        notes.append(texts.SOME_SPLITS_FAIL(count=result.split_dependent))
    return notes


def claim_sections(result: ClaimResult, output: str | None) -> list[str | list[str]]:
    """All that goes above the verdict. `output` is the file that was asked for, if any."""
    sections: list[str | list[str]] = []
    if result.counterexample:
        sections.append(counterexample_text(result.counterexample))
    if result.comparison:
        sections.append(_comparison_text(result, result.comparison))
    return [*sections, _notes(result, output)]


def claim_json(result: ClaimResult, *, is_claimed: bool) -> Json:
    keys = ["profiles", "classes", "infeasible", "resumed", "domain"]
    if is_claimed:
        keys = ["holds", "verdict", *keys]
    data: Json = {key: getattr(result, key) for key in keys}
    if is_claimed and result.failing is not None:
        data["failing"] = result.failing
        data["part"] = str(Fraction(result.failing, result.profiles))
        data["failing_by_claim"] = dict(result.failing_by_claim)
        data["failing_on_some_splits"] = result.split_dependent
    if result.comparison:
        data["comparison"] = dict(result.comparison.profiles)
        data["examples"] = dict(result.comparison.examples)
    found = result.counterexample
    if found:
        for key in ("claim", "reason", "instance", "split_dependent", "certificate"):
            data[key] = getattr(found, key)
        data["latex"] = counterexample_latex(found, result.mechanism)
    return data
