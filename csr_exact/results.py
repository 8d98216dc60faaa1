"""What every result offers, whatever it is the result of."""

import os
from typing import TYPE_CHECKING, Any, Protocol

import csr_exact
from checkers import InputError
from csr_exact.messages import commands as texts

if TYPE_CHECKING:
    from csr_exact import Summary


class HasCertificate(Protocol):
    """A result, such as a solution, a plan or a draw."""

    @property
    def certificate(self) -> Any: ...


def certificate_of(source: Any) -> Any:
    """A result stands for its certificate. Anything else is returned as it is."""
    # A DataFrame has an attribute for each of its columns, whatever they are called.
    if hasattr(source, "ndim") or not hasattr(source, "certificate"):
        return source
    if source.certificate is None:
        raise InputError(texts.NO_CERTIFICATE())
    return source.certificate


class ShownResult:
    """Gives `summary` and `report` to a result that has a certificate about an allocation.

    The engine makes the results, and the reports lie above it. So these methods go through the
    package's front door, which loads them on first use.
    """

    def summary(self, *, most: int | None = None) -> "Summary":
        """Count who gets which choice, in all and in each group.

        Args:
            most: Count the choices after this many together.

        Returns:
            A `Summary`: of the assignment for a draw, and otherwise of the chances.

        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
        >>> csr_exact.solve(two).summary()
        <Summary: choice 1: 1, choice 2: 1>
        """
        return csr_exact.summary(self, most=most)

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """Make the self-contained HTML report.

        Args:
            path: A file to write it to.

        Returns:
            The report's HTML.

        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.solve(two).report().startswith("<!doctype html>")
        True
        """
        return csr_exact.report(self, path)
