"""`explain`."""

import os

from checkers import InputError
from csr_exact.api.keys import key_file, names_in
from csr_exact.api.results import verdict_on
from csr_exact.certificates import Json, record_of
from csr_exact.messages.names import unknown_name
from csr_exact.output import Path
from csr_exact.reports.appeal import answer_appeal


def explain(certificate: object, agent: str, *, key: Path | None = None) -> Json:
    """Say why one agent has the chances that she has, and no more.

    Args:
        certificate: A result, a path or JSON data. It is verified first, and must prove the
            rule's outcome.
        agent: The agent's name.
        key: The private key, if names are hidden. `agent` may then be a name or a code. The answer
            has only codes, so that it gives nobody else's name away.

    Returns:
        JSON data. "classes" lists her indifference classes, each with its "objects", her "share" so
        far, and the rows that it was "closed_by". "text" says all of it in words.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> first = explain(csr_exact.solve(two), "x")["classes"][0]
    >>> first["share"], first["closed_by"]
    ('1/2', ['supply: a'])
    """
    record = record_of(verdict_on(certificate))
    if key is not None:
        codes = {name: code for code, name in names_in(record, key_file(key)).items()}
        if codes and agent not in codes and agent not in codes.values():
            raise InputError(unknown_name("agent", agent, codes).in_file(os.fspath(key)))
        agent = codes.get(agent, agent)
    return answer_appeal(record, agent)
