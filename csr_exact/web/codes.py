"""The private table that links codes to names, as `convert --anonymise` writes it."""

from collections.abc import Mapping

from checkers import Instance
from csr_exact.certificates import Json
from csr_exact.formats.files.store import Files
from csr_exact.formats.write import pseudonyms
from csr_exact.messages.message import in_file
from csr_exact.reports.tables import table_bytes
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Document


def names_of(call: PageCall, key: Document, instance: Instance) -> dict[str, str]:
    """Each code's name."""
    files = Files("", {key["name"]: call.documents.content(key)})
    with in_file(key["name"]):
        return pseudonyms.read_key(key["name"], instance, files)


def offer_key(call: PageCall, names: Mapping[str, str], ending: str = "") -> Json:
    name = f"private-key{ending}.csv"
    rows = [("agent", "code"), *((agent, code) for code, agent in names.items())]
    return call.documents.offer(name, table_bytes(name, rows, 2))
