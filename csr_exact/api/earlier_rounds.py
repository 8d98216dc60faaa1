"""`open_rounds`, and the key to the names in them."""

import os
from collections.abc import Mapping
from typing import Any

from checkers import InputError
from checkers.core.jsonfile import read_json
from csr_exact.budget import RareCollections
from csr_exact.certificates import record_of, require_valid
from csr_exact.formats.loading import load_certificate
from csr_exact.formats.write import pseudonyms
from csr_exact.lotteries.draw import Draw
from csr_exact.lotteries.rounds import EarlierRounds
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import in_file
from csr_exact.output import Path
from csr_exact.results import certificate_of

Previous = EarlierRounds | Draw | Path | Mapping[str, Any]
Key = Path | Mapping[str, str] | None  # a key's file, or each name's code


def open_rounds(previous: Previous) -> EarlierRounds:
    """Verify a draw and the rounds before it, once for all that a later round needs of them.

    Args:
        previous: A `Draw`, its certificate as JSON data, or the path of that.

    Returns:
        The `EarlierRounds`, to pass to `read_latecomers` and `plan_redraw`.

    >>> import csr_exact
    >>> first = csr_exact.draw({"objects": {"a": 1}, "preferences": {"x": ["a"]}}, seed="spring")
    >>> open_rounds(first).left
    {}
    """
    if isinstance(previous, EarlierRounds):
        return previous
    certificate = load_certificate(certificate_of(previous))
    if certificate is None and isinstance(previous, str | os.PathLike):
        with in_file(previous):
            read_json(previous)  # which says why, if the file cannot be read at all
    if certificate is None or certificate.get("kind") != "draw":
        raise InputError(texts.NEEDS_A_DRAW())
    with RareCollections():
        return EarlierRounds(certificate, record_of(require_valid(certificate)))


def codes_for(earlier: EarlierRounds, key: Key) -> Mapping[str, str] | None:
    """Each name's code, once the key is known to be that of these rounds."""
    if key is None:
        return None
    agents = earlier.history.instance.agents
    if not isinstance(key, str | os.PathLike):
        if not isinstance(key, Mapping):
            raise InputError(texts.NOT_A_KEY().about_option("key"))
        pseudonyms.names_by_code(key, agents)
        return key
    with in_file(key):
        codes = pseudonyms.read_key_table(os.fspath(key)).codes
        pseudonyms.names_by_code(codes, agents)
    return codes
