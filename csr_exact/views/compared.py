"""All that `compare` found."""

from dataclasses import dataclass

from checkers import Instance
from csr_exact import notebook
from csr_exact.comparing.mechanisms import MechanismFigures
from csr_exact.comparing.misreports import MisreportSearch
from csr_exact.comparing.more_seats import MoreSeats
from csr_exact.views import mechanism_tables, what_if_tables
from csr_exact.views.mechanism_tables import ChartBar, FigureTable


@dataclass(frozen=True, repr=False)
class MechanismComparison:
    """The rule beside other mechanisms, as `compare` returns it.

    Attributes:
        instance: The instance.
        mechanisms: By name, the figures of each mechanism that could honour it. Their `tally` has
            `ranks` and `unplaced`, as exact numbers or as the means of some draws.
        refused: By name, why each other mechanism could not, or was not finished.
        remarks: Anything else that a reader of the figures must know.
        more_seats: Where further seats would help, if that was asked.
        misreports: Who could gain by a misreport, if that was asked.
        tables: All of that as it is shown, with a title, a head, rows and notes for each table.
        chart: For each mechanism, the parts of all seats that are of each kind.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> csr_exact.compare(two).mechanisms["random-priority"].tally.ranks
    (Fraction(1, 1), Fraction(1, 1))
    """

    instance: Instance
    mechanisms: dict[str, MechanismFigures]
    refused: dict[str, str]
    remarks: list[str]
    more_seats: MoreSeats | None = None
    misreports: MisreportSearch | None = None

    def __repr__(self) -> str:
        return f"<MechanismComparison of {', '.join(self.mechanisms)}>"

    def _shown_rows(self) -> list[MechanismFigures]:
        rows = list(self.mechanisms.values())
        if self.instance.outside is None:
            # Everyone is placed anyway, so that row would repeat the rule's.
            return [figures for figures in rows if figures.name != "place-most"]
        return rows

    @property
    def tables(self) -> list[FigureTable]:
        rows = self._shown_rows()
        tables = [
            mechanism_tables.overview_table(rows, [*self.remarks, *self.refused.values()]),
            mechanism_tables.group_table(rows),
            mechanism_tables.worst_off_table(rows),
        ]
        if self.more_seats is not None:
            tables += what_if_tables.more_seats_tables(self.more_seats)
        if self.misreports is not None:
            tables.append(what_if_tables.misreport_table(self.instance, self.misreports))
        return [table for table in tables if table is not None]

    @property
    def chart(self) -> list[ChartBar]:
        return mechanism_tables.chart_bars(self._shown_rows())

    def _repr_html_(self) -> str:
        return "".join(
            notebook.table(table.title, table.head, table.rows, len(table.rows), table.notes)
            for table in self.tables
        )
