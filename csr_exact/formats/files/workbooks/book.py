"""Open an xlsx, ods or xls workbook."""

from collections.abc import Iterator
from contextlib import contextmanager

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.formats.files.workbooks import ods, xlsx
from csr_exact.formats.files.workbooks.tabs import Cells, Package, Tab
from csr_exact.messages import reading_files as texts


@contextmanager
def _opened(content: bytes) -> Iterator[list[Tab]]:
    kind = "xlsx" if content.startswith(b"PK") else "xls"
    try:
        if kind == "xls":
            from csr_exact.formats.files.workbooks import xls

            yield xls.tabs(content)
        else:
            package = Package(content)
            kind = "ods" if "content.xml" in package.parts else kind
            yield (ods if kind == "ods" else xlsx).tabs(package)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in the zip, XML or xls readers
        fault = texts.UNREADABLE_WORKBOOK(kind=kind, cause=type(error).__name__)
        raise InputError(fault) from None


def sheet_names(content: bytes) -> list[str]:
    with _opened(content) as tabs:
        return [tab.name for tab in tabs]


def read_tabs(content: bytes, wanted: str | None) -> dict[str, Cells]:
    """The sheet called `wanted`, if there is one; otherwise every visible sheet."""
    with _opened(content) as tabs:
        named = [tab for tab in tabs if wanted is not None and fold(tab.name) == fold(wanted)]
        named = [tab for tab in named if tab.name == wanted] or named
        return {tab.name: tab.read() for tab in named or tabs if named or tab.visible}
