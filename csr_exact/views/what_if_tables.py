"""What further seats would buy, and what misreports would, as tables."""

from collections.abc import Sequence
from typing import Any

from checkers import Instance
from csr_exact.comparing.measures import RankTally
from csr_exact.comparing.misreports import MOST_POSITIONS, Gamble, MisreportSearch, ShareMove
from csr_exact.comparing.more_seats import AddedSeat, MoreSeats
from csr_exact.messages import comparing as texts
from csr_exact.messages.message import Message
from csr_exact.rankings import ties_of
from csr_exact.views.mechanism_tables import FigureTable, amount_text, percent_text
from csr_exact.views.naming import row_text, stated_bound

MOST_SINGLES = 8
MOST_GAMBLES = 15
MOST_REPORTED = 3  # entries of a misreport that are shown
_KINDS = {"shorter": texts.SHORTER, "swap": texts.SWAP, "first": texts.LATER_FIRST}


def _seats_table(
    title: Message, before: RankTally, loosenings: Sequence[AddedSeat], notes: list[str]
) -> FigureTable:
    def figures(tally: RankTally) -> list[str]:
        amounts = [tally.within(1), tally.within(2), tally.unplaced]
        if before.unlisted:
            amounts.insert(2, tally.unlisted)
        return [amount_text(amount) for amount in amounts]

    head: list[str] = ["", texts.TITLE_FIRST(), texts.TITLE_FIRST_TWO(), texts.TITLE_UNPLACED()]
    if before.unlisted:
        head.insert(3, texts.TITLE_UNLISTED())
    rows = [[texts.AS_IT_STANDS(), *figures(before)]]
    for row, tally in loosenings:
        change = texts.LOOSEN(row=row_text(row), old=stated_bound(row), new=stated_bound(row, 1))
        rows.append([change, *figures(tally)])
    return FigureTable(title, head, rows, notes)


def more_seats_tables(found: MoreSeats) -> list[FigureTable]:
    notes: list[str] = []
    if found.ran_out_of_time:
        notes.append(texts.SEATS_OUT_OF_TIME(count=len(found.steps)))
    elif not found.steps:
        notes.append(texts.NO_SEAT_HELPS())
    elif len(found.steps) < found.wanted:
        notes.append(texts.NO_FURTHER_SEAT_HELPS())
    notes.append(texts.ABOUT_MORE_SEATS(count=found.solves))
    tables = [_seats_table(texts.MORE_SEATS(count=found.wanted), found.before, found.steps, notes)]
    if len(found.singles) > 1:
        singles = found.singles[:MOST_SINGLES]
        tables.append(_seats_table(texts.SINGLE_SEATS(), found.before, singles, []))
    return tables


def _ranking_text(ranking: list[Any]) -> str:
    ties = [" = ".join(tie[:MOST_REPORTED]) for tie in ties_of(ranking)]
    if len(ties) > MOST_POSITIONS:
        ties[MOST_POSITIONS:] = ["..."]
    return " > ".join(ties)


def _move_text(move: ShareMove | None, demand: int) -> Message:
    if move is None:
        return texts.NO_RISK()
    # Above a demand of 1, a share is an expected number of seats, and no chance.
    as_text = percent_text if demand == 1 else amount_text
    old = as_text(move.truthful)
    new = as_text(move.misreported)
    if move.classes == 1:
        return texts.FIRST_MOVES(old=old, new=new)
    return texts.TOP_MOVES(count=move.classes, old=old, new=new)


def _gamble_row(instance: Instance, gamble: Gamble) -> list[str]:
    demand = instance.demands[instance.agent_index[gamble.agent]]
    return [
        gamble.agent,
        _move_text(gamble.gain, demand),
        _move_text(gamble.risk, demand),
        _KINDS[gamble.kind](ranking=_ranking_text(gamble.ranking)),
    ]


def misreport_table(instance: Instance, found: MisreportSearch) -> FigureTable:
    head: list[str] = [
        texts.TITLE_WHO(),
        texts.TITLE_GAIN(),
        texts.TITLE_RISK(),
        texts.TITLE_REPORT(),
    ]
    rows = [_gamble_row(instance, gamble) for gamble in found.gambles[:MOST_GAMBLES]]
    notes: list[str] = []
    if len(found.gambles) > len(rows):
        notes.append(texts.MORE_ROWS(count=len(found.gambles) - len(rows)))
    safe = sum(gamble.risk is None for gamble in found.gambles)
    notes.append(texts.CAN_GAIN(examined=found.examined, gaining=len(found.gambles), safe=safe))
    if found.examined < found.agents:
        notes.append(texts.NOT_ALL_EXAMINED(count=found.agents))
    notes.append(texts.ABOUT_MISREPORTS(count=found.solves, positions=MOST_POSITIONS))
    return FigureTable(texts.MISREPORTS(), head, rows, notes)
