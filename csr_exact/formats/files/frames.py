"""A pandas DataFrame or a NumPy array as CSV, without importing either library."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from checkers import InputError
from csr_exact.messages import reading_files as texts


def is_frame(source: object) -> bool:
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    return hasattr(source, "ndim") and not libraries.isdisjoint(("pandas", "numpy"))


def _text(value: object) -> str:
    if value is None or str(value) in ("nan", "<NA>", "NaT"):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, quoting=csv.QUOTE_ALL).writerows(map(_text, row) for row in rows)
    return buffer.getvalue().encode()


def frame_bytes(frame: Any) -> tuple[bytes, int]:
    """The CSV; and how many columns follow the names, if all of them hold numbers, or else 0.

    The agents and objects of an array, and the rows of an unlabelled frame, count from 1.
    """
    if frame.ndim != 2:
        raise InputError(texts.NOT_A_TABLE())
    names: Any = range(1, len(frame) + 1)
    if not hasattr(frame, "columns"):
        titles = range(1, frame.shape[1] + 1)
        rows = frame.tolist()
        grid = True
    else:
        titles = frame.columns
        rows = list(frame.itertuples(index=False, name=None))
        grid = all(kind.kind in "iuf" for kind in frame.dtypes)
        if frame.index.name is not None or frame.index.dtype.kind not in "iu":
            names = frame.index
        elif not grid:
            names = None  # one of its own columns names the agents
    table = [titles, *rows]
    if names is not None:
        table = [[name, *row] for name, row in zip(["agent", *names], table, strict=True)]
    return _csv(table), len(titles) if grid else 0


def further_table_bytes(table: Any, index_title: str) -> bytes:
    """The CSV of a table beside the preferences: a DataFrame, a Series, or a dict of seats.

    An index counts as a column only if it says something. With no name, it gets `index_title`.
    """
    if isinstance(table, Mapping):
        return _csv([("object", "supply"), *table.items()])
    if not hasattr(table, "index"):
        return _csv(table.reshape(len(table), -1).tolist())
    if table.ndim == 1:
        table = table.to_frame("supply" if table.name is None else table.name)
        has_names = True
    else:
        has_names = any(table.index.names) or table.index.dtype.kind not in "iu"
    titles = list(table.columns)
    if has_names:
        titles = [*(name or index_title for name in table.index.names), *titles]
        table = table.reset_index(allow_duplicates=True)
    return _csv([titles, *table.itertuples(index=False, name=None)])
