"""`explain`."""

from csr_exact.api.results import verdict_on
from csr_exact.certificates import Json, record_of
from csr_exact.reports.appeal import answer_appeal


def explain(certificate: object, agent: str) -> Json:
    """Say why one agent has the chances that she has, and no more.

    Args:
        certificate: A result, a path or JSON data. It is verified first, and must prove the
            rule's outcome.
        agent: The agent's name.

    Returns:
        JSON data. "classes" lists her indifference classes, each with its "objects", her "share" so
        far, and the rows that it was "closed_by". "text" says all of it in words.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> first = explain(csr_exact.solve(two), "x")["classes"][0]
    >>> first["share"], first["closed_by"]
    ('1/2', ['supply: a'])
    """
    return answer_appeal(record_of(verdict_on(certificate)), agent)
