"""`summary`, `report` and `result_table`: what a result or a certificate shows to a person."""

import os
from collections.abc import Mapping, Sequence

from checkers import InputError, Verdict
from checkers.core import shapes
from checkers.core.jsonfile import read_json
from csr_exact.api.columns import other_columns
from csr_exact.api.keys import key_file, names_in
from csr_exact.certificates import record_of, require_valid
from csr_exact.formats.files.cells import Names
from csr_exact.formats.reader import Reading
from csr_exact.messages import commands as texts
from csr_exact.messages.names import unknown_name
from csr_exact.output import Path, check_outputs, write_atomically
from csr_exact.results import certificate_of
from csr_exact.views.naming import subject
from csr_exact.views.ranks import Summary, shown_allocation, summary_of
from csr_exact.views.result_table import OtherColumns, ResultTable, result_table_of


def verdict_on(result: object) -> Verdict:
    """The verdict of a result, or of a certificate as a path or JSON data, which must be valid."""
    own = getattr(result, "verdict", result)
    if isinstance(own, Verdict) and own.valid:
        return own
    certificate = certificate_of(result)
    if isinstance(certificate, str | os.PathLike):
        certificate = read_json(certificate)
    return require_valid(shapes.mapping(certificate, "certificate"))


def summary(result: object, *, most: int | None = None) -> Summary:
    """Count who gets which choice, in all and in each group.

    Args:
        result: A solution, lottery, plan, draw or audit; or its certificate, as a path or as JSON
            data. A draw is counted as it was drawn, and all else by its chances.
        most: Count the choices after this many together. By default, each has its own count.

    Returns:
        A `Summary`.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> summary(csr_exact.draw(two, seed="spring"))
    <Summary: choice 1: 1, an unlisted object: 1>
    """
    record = record_of(verdict_on(result))
    allocation = shown_allocation(record)
    if allocation is None:
        raise InputError(texts.NO_ALLOCATION())
    return summary_of(subject(record), allocation, most)


def report(result: object, path: Path | None = None) -> str:
    """Make the self-contained HTML report about a result.

    Args:
        result: Any result that has a certificate; or that certificate, as a path or as JSON data.
        path: A file to write the report to.

    Returns:
        The report's HTML.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> "Who gets which choice" in report(csr_exact.solve(two))
    True
    """
    from csr_exact.reports.page import render_page

    if path is not None and isinstance(result, str | os.PathLike):
        check_outputs([path], [result])
    # An audit's report leads with what was required of it.
    asked = {
        key: getattr(result, key)
        for key in ("required", "notes", "remarks")
        if hasattr(result, key)
    }
    page = render_page(verdict_on(result), None, **asked)
    if path is not None:
        write_atomically(path, page)
    return page


def _chosen(available: OtherColumns, titles: Sequence[str] | None) -> OtherColumns:
    if titles is None:
        return available.without_empty()
    known = Names(available.titles, "column")
    chosen = []
    for title in titles:
        found = known.find(title)
        if found is None:
            raise InputError(unknown_name("column", title, available.titles))
        chosen.append(found)
    return available.only(chosen)


def result_table(
    draw: object,
    reading: Reading | None = None,
    *,
    columns: Sequence[str] | None = None,
    names: Mapping[str, str] | Path | None = None,
) -> ResultTable:
    """Make the table of a draw: who got what, which choice that was, and who waits.

    Args:
        draw: A `Draw`, or its certificate as a path or as JSON data.
        reading: The tables behind the draw, from `read_recipe`. Their other columns, such as each
            pupil's class and each club's room, are then added.
        columns: The titles of the other columns to add. The default is all that are not empty.
        names: If the names were hidden, the path of the key, or the name behind each code.

    Returns:
        A `ResultTable`.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["b", "a"]}}
    >>> [row.cells() for row in result_table(csr_exact.draw(two, seed="spring")).rows]
    [['x', 'a', '1'], ['y', 'b', '1']]
    """
    verdict = verdict_on(draw)
    if verdict.kind != "draw":
        raise InputError(texts.NO_DRAW(kind=verdict.kind))
    if not isinstance(reading, Reading) and (columns or reading is not None):
        raise InputError(texts.COLUMNS_NEED_READING())
    record = record_of(verdict)
    if isinstance(names, str | os.PathLike):
        names = names_in(record, key_file(names))
    elif names is not None:
        names = shapes.mapping(names, "names")
    return result_table_of(record, names, _chosen(other_columns(reading), columns))
