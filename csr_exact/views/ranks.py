"""Who gets which choice: in all, and in each group."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction

from checkers import Instance, Record
from checkers.model.allocation import Allocation
from checkers.model.facts import RULE, SUBMITTED
from csr_exact import notebook
from csr_exact.arrays import Array, import_pandas
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject

EVERYONE = "everyone"  # the row of a summary's table that is not a group


def choice_numbers(instance: Instance, agent: int) -> dict[int, int]:
    """By object, where the agent listed it, with 1 for her best tie.

    Going without is no choice, wherever she ranked it, and so it has no number.
    """
    numbers = {}
    for number, tie in enumerate(instance.listed[agent], 1):
        for item in tie:
            if item != instance.outside:
                numbers[item] = number
    return numbers


def settled_seats(record: Record) -> set[tuple[int, int]]:
    """Each agent and object that were paired in advance, so that the seat was no choice of hers.

    A seat that is kept from an earlier round was one.
    """
    instance = subject(record)
    later = record.evidence.get("round")
    keeping = {each["name"] for each in later.keeping} if later else set()
    seats = set()
    for position in instance.written:
        row = instance.rows[position]
        if row.kind != "min" or row.bound != -1 or row.name in keeping or len(row.blocks) != 1:
            continue
        [(crowd, weights)] = row.blocks
        if len(crowd) == 1 and list(weights.values()) == [-1]:
            seats.add((next(iter(crowd)), next(iter(weights))))
    return seats


def rank_profile(
    instance: Instance,
    allocation: Allocation,
    agents: Iterable[int] | None = None,
    most: int | None = None,
    settled: Collection[tuple[int, int]] = (),
) -> list[tuple[Message, Fraction]]:
    """The expected number of seats that are their holder's first choice, second choice, ...

    Choices after the first `most` are counted together. Each label's code tells its kind.
    The seats in `settled`, from `settled_seats`, are counted apart.
    """
    if agents is None:
        agents = range(len(instance.agents))
    # These four sort after every real choice.
    later, given, unlisted, outside = (len(instance.objects) + offset for offset in (1, 2, 3, 4))
    totals: Counter[int] = Counter()
    for agent in agents:
        numbers = choice_numbers(instance, agent)
        for item, units in allocation.units[agent].items():
            if item == instance.outside:
                totals[outside] += units
            elif (agent, item) in settled:
                totals[given] += units
            elif item not in numbers:
                totals[unlisted] += units
            elif most is not None and numbers[item] > most:
                totals[later] += units
            else:
                totals[numbers[item]] += units
    labels = {later: texts.LATER_CHOICE(), unlisted: texts.UNLISTED(), outside: texts.OUTSIDE()}
    labels[given] = texts.GIVEN_ALREADY()
    return [
        (labels.get(rank) or texts.CHOICE(number=rank), Fraction(units, allocation.scale))
        for rank, units in sorted(totals.items())
    ]


def drawn_allocation(record: Record) -> Allocation:
    """A draw's assignment, as an allocation in which every chance is whole."""
    units = [dict(Counter(items)) for items in record.evidence["assignment"]]
    if subject(record).permitted:
        units.append({})  # the row for the weights of the permitted assignments
    return Allocation(units, 1)


def chances_of(record: Record) -> Allocation | None:
    """The chances that a certificate is about, if it has any."""
    return record.allocations.get(SUBMITTED) or record.allocations.get(RULE)


def shown_allocation(record: Record) -> Allocation | None:
    """The drawn assignment, if there is one; otherwise the chances."""
    if "assignment" in record.evidence:
        return drawn_allocation(record)
    return chances_of(record)


@dataclass(frozen=True, repr=False)
class Summary:
    """Who gets which choice, as `summary` returns it.

    Attributes:
        by_rank: The number of seats under each label, such as "choice 1" or "the outside option".
            For chances it is an expected number, and for a draw a count.
        by_group: The same for the members of each group.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> csr_exact.solve(two).summary().by_rank
    {'choice 1': Fraction(1, 1), 'choice 2': Fraction(1, 1)}
    """

    by_rank: dict[str, Fraction]
    by_group: dict[str, dict[str, Fraction]]

    def __repr__(self) -> str:
        amounts = (f"{label}: {float(amount):g}" for label, amount in self.by_rank.items())
        return f"<Summary: {', '.join(amounts)}>"

    def _rows(self) -> list[tuple[str, list[Fraction]]]:
        rows = []
        for name, amounts in [(EVERYONE, self.by_rank), *self.by_group.items()]:
            rows.append((name, [amounts.get(label, Fraction(0)) for label in self.by_rank]))
        return rows

    def to_dataframe(self, *, floats: bool = False) -> Array:
        """The summary as a pandas DataFrame.

        Args:
            floats: Give the nearest floats. The default is an exact `Fraction` in every cell.

        Returns:
            A column for each rank; a row for everyone, and then one for each group.

        >>> import csr_exact
        >>> two = {"objects": {"a": 2}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.solve(two).summary().to_dataframe().loc["everyone", "choice 1"]
        Fraction(2, 1)
        """
        pandas = import_pandas()
        rows = self._rows()
        frame = pandas.DataFrame(
            [amounts for _, amounts in rows],
            index=pandas.Index([name for name, _ in rows], name="group"),
            columns=list(self.by_rank),
        )
        return frame.astype(float) if floats else frame

    def _repr_html_(self) -> str:
        rows = [
            (name, *(f"{float(amount):,.2f}" for amount in amounts))
            for name, amounts in self._rows()
        ]
        return notebook.table("Who gets which choice", ("", *self.by_rank), rows, len(rows))


def summary_of(instance: Instance, allocation: Allocation, most: int | None = None) -> Summary:
    """Who gets which choice. Choices after the first `most` are counted together."""

    def amounts(agents: Iterable[int] | None) -> dict[str, Fraction]:
        profile = rank_profile(instance, allocation, agents, most)
        return {str(label): amount for label, amount in profile}

    by_group = {}
    for group, members in instance.source.get("groups", {}).items():
        if members:
            by_group[group] = amounts([instance.agent_index[name] for name in members])
    return Summary(amounts(None), by_group)
