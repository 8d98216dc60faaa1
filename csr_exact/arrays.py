"""Allocations as pandas DataFrames and NumPy arrays. Neither is imported until it is asked for."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from checkers import InputError, Instance
from checkers.model.allocation import Allocation
from csr_exact.messages import building as texts
from csr_exact.results import ShownResult

Array = Any  # a pandas DataFrame or a NumPy array


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError('this needs pandas: install csr-exact with its "pandas" extra') from None
    return pandas


class AllocationArrays(ShownResult):
    """Gives `to_numpy` and `to_dataframe` to a result that is about one allocation."""

    instance: Instance

    def _chances(self) -> Allocation:
        raise NotImplementedError

    def to_numpy(self, *, floats: bool = False) -> Array:
        """The allocation as a NumPy array.

        Args:
            floats: Give the nearest floats. The default is an exact `Fraction` in every cell.

        Returns:
            An array with a row for each of `instance.agents`, and a column for each of
            `instance.objects`. An outside option comes last.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.solve(two).to_numpy(floats=True).tolist()
        [[0.5, 0.5], [0.5, 0.5]]
        """
        import numpy

        chances = self._chances()
        shape = (len(self.instance.agents), len(self.instance.objects))
        matrix = numpy.full(shape, Fraction(0), dtype=float if floats else object)
        for agent in range(shape[0]):
            for item, units in chances.units[agent].items():
                matrix[agent, item] = Fraction(units, chances.scale)
        return matrix

    def to_dataframe(self, *, floats: bool = False) -> Array:
        """The allocation as a pandas DataFrame.

        Args:
            floats: Give the nearest floats. The default is an exact `Fraction` in every cell.

        Returns:
            A DataFrame whose index is the agents' names, and whose columns are the objects'.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.solve(two).to_dataframe().loc["x", "a"]
        Fraction(1, 2)
        """
        pandas = import_pandas()
        return pandas.DataFrame(
            self.to_numpy(floats=floats),
            index=pandas.Index(self.instance.agents, name="agent"),
            columns=pandas.Index(self.instance.objects, name="object"),
        )


def _axis_names(labels: Sequence[object], names: Sequence[str], what: str) -> Sequence[str]:
    """The names along a DataFrame's axis. The default labels 0, 1, ... stand for positions."""
    given = [str(label) for label in labels]
    for name, count in Counter(given).items():
        if count > 1:
            raise InputError(texts.LABEL_TWICE(what=what, name=name).at("allocation"))
    if list(labels) == list(range(len(names))) and set(given) != set(names):
        return names
    return given


def _cell(value: object) -> object:
    """Text keeps the digits of a float as it prints, also in single precision."""
    if isinstance(value, Fraction):
        return value
    return {"True": 1, "False": 0}.get(str(value), str(value))


def allocation_of_array(table: Array, instance: Instance) -> dict[str, dict[str, object]]:
    """Read a DataFrame by its labels, or an array in the instance's order, into the JSON form."""
    import numpy

    shape = len(instance.agents), len(instance.objects)
    agents: Sequence[str] = instance.agents
    objects: Sequence[str] = instance.objects
    if hasattr(table, "columns"):
        agents = _axis_names(table.index, agents, "agent")
        objects = _axis_names(table.columns, objects, "object")
        # As in a spreadsheet, a blank is zero.
        matrix = numpy.where(table.isna().to_numpy(), 0, table.to_numpy())
    elif (matrix := numpy.asarray(table)).shape != shape:
        raise InputError(
            texts.OTHER_SHAPE(expected=str(shape), given=str(matrix.shape)).at("allocation")
        )
    return {
        agent: {item: _cell(value) for item, value in zip(objects, row, strict=True) if value != 0}
        for agent, row in zip(agents, matrix, strict=True)
    }
