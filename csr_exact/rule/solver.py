"""Solve an instance, and prove the answer."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from checkers import Instance, Verdict
from checkers.core.rationals import read_number
from checkers.model.allocation import Allocation, read_allocation, shares
from csr_exact import notebook
from csr_exact.arrays import AllocationArrays
from csr_exact.budget import RareCollections
from csr_exact.certificates import InternalError, Json, as_instance, confirm, envelope, shortfall_of
from csr_exact.rule.attempts import attempt
from csr_exact.rule.conflict import counting_proof, infeasibility_proof, refute
from csr_exact.rule.eating import Progress


class RefutedError(Exception):
    """What was asked for does not exist. The message says why.

    Attributes:
        certificate: The proof, as JSON data for `verify`.
        code: A name for the cause, as an `InputError` has one.
    """

    code = "refuted"

    def __init__(self, message: str, certificate: Json) -> None:
        super().__init__(message, certificate)
        self.certificate = certificate

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def __str__(self) -> str:
        return str(self.args[0])


class InfeasibleError(RefutedError):
    """No allocation meets the supplies and constraints.

    Attributes:
        certificate: The proof, as JSON data for `verify`.
        conflict: The names of the constraints that are to blame.

    >>> import csr_exact
    >>> floor = {"name": "two at a", "objects": ["a"], "min": 2}
    >>> one = {"objects": {"a": 2}, "preferences": {"x": ["a"]}, "constraints": [floor]}
    >>> try:
    ...     csr_exact.solve(one)
    ... except csr_exact.InfeasibleError as error:
    ...     print(error.conflict)
    ['two at a']
    """

    code = "infeasible"

    @property
    def conflict(self) -> list[str]:
        """Names of constraints that cannot all be met, although any fewer of them can."""
        return list(self.certificate["conflict"])


@dataclass(frozen=True, repr=False)
class Solution(AllocationArrays):
    """The rule's outcome, as `solve` returns it.

    Attributes:
        allocation: Each agent's chances, as `{agent: {object: Fraction}}`, without zeros.
        shares: For each agent, her chance of one of her top 1, 2, ... indifference classes.
        shortfall: The most by which a share is below the ideal: 0, unless `within` was given.
        notes: Remarks for the user, such as that the time budget ran out.
        instance: The instance that was solved.
        certificate: The proof, as JSON data for `verify`.
        verdict: The verifier's verdict on that certificate.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> solution = csr_exact.solve(two)
    >>> solution.allocation["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    >>> solution.shares["x"]
    [Fraction(1, 2), Fraction(1, 1)]
    """

    instance: Instance
    certificate: Json
    verdict: Verdict
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Solution of {self.instance!r}>"

    @cached_property
    def allocation(self) -> dict[str, dict[str, Fraction]]:
        """By agent, her positive probabilities."""
        return fractions_of(self.certificate["allocation"])

    @cached_property
    def shares(self) -> dict[str, list[Fraction]]:
        """By agent, her probability of one of her top 1, 2, ... classes."""
        return shares(self.instance, read_allocation(self.instance, self.certificate))

    @property
    def shortfall(self) -> Fraction:
        """The most by which a share is below the ideal. It is 0 for the rule's own outcome."""
        return shortfall_of(self.verdict) or Fraction(0)

    def _chances(self) -> Allocation:
        return read_allocation(self.instance, self.certificate)

    def _repr_html_(self) -> str:
        return notebook.allocation(str(self.verdict), self.instance, self._chances())


def fractions_of(allocation: Json) -> dict[str, dict[str, Fraction]]:
    texts = {text for row in allocation.values() for text in row.values()}
    values = {text: Fraction(read_number(text, "allocation")) for text in texts}
    return {
        agent: {o: values[text] for o, text in row.items()} for agent, row in allocation.items()
    }


def find_outcome(
    instance: Instance,
    progress: Progress | None = None,
    *,
    relaxed: bool = False,
    by_flow: bool = True,
) -> Json:
    """The rule's allocation and steps as JSON data, not yet checked. Raises `InfeasibleError`.

    An `ex_post` instance is refused unless `relaxed`, which asks for the rule on its rows alone.
    Without `by_flow`, ties are split as the simplex method splits them.
    """
    instance.refuse(["priorities"], "the rule")
    if not relaxed:
        instance.refuse(["ex_post"], "the rule on linear constraints alone")
    if not (proof := counting_proof(instance)):
        if outcome := attempt(instance, progress, by_flow=by_flow):
            return outcome
        if (farkas := refute(instance, instance.rows)) is None:
            raise InternalError("with full foresight, the rule stranded an agent")
        proof = infeasibility_proof(instance, farkas)
    certificate = envelope("infeasible", instance, proof)
    raise InfeasibleError(confirm(certificate).message, certificate)


def solve_instance(form: Instance | Json, *, progress: Progress | None = None) -> Solution:
    """The rule's outcome, with a verified certificate. Raises `InfeasibleError`."""
    with RareCollections():
        instance = as_instance(form)
        certificate = envelope("serial-rule", instance, find_outcome(instance, progress))
        return Solution(instance, certificate, confirm(certificate, instance))
