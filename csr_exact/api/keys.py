"""The private key that links codes to names, for a front end that holds its files in memory.

The readers are imported only where a key is given, since checking a draw needs none of them.
"""

import os
from collections.abc import Mapping

from checkers import InputError, Record
from checkers.core import limits
from checkers.core.jsonfile import read_bytes
from csr_exact.messages import page as texts
from csr_exact.messages.message import in_file
from csr_exact.output import Path
from csr_exact.views.codes import is_code
from csr_exact.views.naming import subject


def key_file(path: Path) -> dict[str, bytes]:
    """A key on the disk, in the form that the functions here take."""
    with in_file(path):
        return {os.fspath(path): read_bytes(path, limits.INSTANCE_BYTES)}


def has_codes(record: Record) -> bool:
    """Whether the agents of a certificate go by codes."""
    return all(map(is_code, subject(record).agents))


def codes_in(keys: Mapping[str, bytes]) -> dict[str, str]:
    """Each name's code, from all of these key files together."""
    if not keys:
        return {}
    from csr_exact.api.hidden_names import read_key

    codes: dict[str, str] = {}
    for file in keys:
        for name, code in read_key(file, keys).items():
            if codes.setdefault(name, code) != code:
                raise InputError(texts.KEYS_DISAGREE(name=name).in_file(file))
    return codes


def names_in(record: Record, keys: Mapping[str, bytes]) -> dict[str, str]:
    """Each code's name; nothing if there is no key. The keys must be those of this certificate."""
    if not keys or not has_codes(record):
        return {}
    from csr_exact.formats.write.pseudonyms import names_by_code

    return names_by_code(codes_in(keys), subject(record).agents)
