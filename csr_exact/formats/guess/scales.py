"""What the cells of a grid or a long table mean: ranks or scores, labels, blanks and marks."""

import re

from checkers import InputError
from checkers.core.errors import fold, quote
from csr_exact.formats.files.cells import words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, rows_of, values_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import (
    TICKS,
    Survey,
    is_ranking,
    is_switch,
    is_tick,
    plain,
    rough,
    worded_rank,
)
from csr_exact.formats.read.rankings import direction_remedies, marks_of, pairs_in, word_remedies
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, Remedy, Setting
from csr_exact.options.changes import setting, use
from csr_exact.wording import listing

_PAIR = re.compile("[1-9][0-9]{0,3},[1-9][0-9]{0,3}")
Numbers = dict[int, list[float]]  # each agent's rough numbers, by the first line of each


def _are_pairs(survey: Survey, cells: set[str], most: int) -> bool:
    """Whether "1,2" is two ranks: of an object, and by it. Some decimals would be whole."""
    pairs = [tuple(map(int, cell.split(","))) for cell in cells if _PAIR.fullmatch(cell)]
    if not pairs or max(map(max, pairs)) > most or all(second == 5 for _, second in pairs):
        return False
    if len(pairs) == len(cells):
        return min(pairs)[0] == 1 == min(second for _, second in pairs)
    decimals = any(",0" in cell or cell.startswith("0,") for cell in cells)
    return survey.draft.sheet.point and not decimals and survey.flags.get("values") != "scores"


def _whole_numbers(cells: set[str]) -> dict[str, int]:
    """The cells that stand for whole numbers, such as "2nd", in the order of those."""
    read = [(rough(cell), str(cell)) for cell in cells]
    numbers = sorted((n, cell) for n, cell in read if n is not None and not n % 1)
    return {cell: int(number) for number, cell in numbers}


def _name_words(survey: Survey, cells: set[str]) -> set[str]:
    """Write into the recipe what the cells' words mean. Gives the cells that are no marks."""
    part = survey.draft.part
    stated = marks_of(survey.draft.part)
    for cell in sorted(c for c in cells if fold(c) in survey.marks and fold(c) not in stated):
        part.setdefault(survey.marks[fold(cell)].value, []).append(str(cell))
    given = {cell for cell in cells if fold(cell) not in survey.marks}
    if survey.labels or not given:
        return given
    if all(map(is_tick, given)):
        part["labels"] = {str(c): TICKS[fold(c)] for c in sorted(given) if fold(c) in TICKS}
        part["blank"] = [*part.get("blank", ()), *sorted(given - part["labels"].keys())]
        part["values"] = "ranks"
    elif set(map(fold, given)) == {"ok"}:  # a poll's only tick
        part |= {"labels": dict.fromkeys(sorted(map(str, given)), 1), "values": "ranks"}
    elif any(worded_rank(cell) or plain(cell) != cell for cell in given):
        part["labels"] = _whole_numbers(given)
        part |= {"values": "ranks"} if any(map(worded_rank, given)) else {}
    return given


def _cells(survey: Survey, data: list[Column]) -> dict[int, list[str]]:
    """Each agent's cells of ranks, under the number of the agent's first line."""
    draft = survey.draft
    found: dict[int, list[str]] = {}
    firsts: dict[object, int] = {}
    names = rows_of([*survey.agent, *draft.having("slot")]) if draft.having("object") else []
    for count, ((line, _), cells) in enumerate(zip(draft.sheet.rows, rows_of(data), strict=True)):
        if data[0].has("pairs"):
            cells = tuple(number for _, number in pairs_in(cells[0], data[0].use("pairs")))
        first = firsts.setdefault(names[count], line) if names else line
        found.setdefault(first, []).extend(filter(None, cells))
    return found


def _speaks_of_scores(wording: str, said: str) -> bool:
    """A question that explains a high number, and not 1, likely has it as the best."""
    explained = re.findall(r"\b([1-9]|10) ?= ?(\w*)", wording.lower())
    high = explained and all(
        n != "1" and not re.match("least|worst|last|low", w) for n, w in explained
    )
    keen = re.search(r"\b(interest|enthusiasm)\b", said) and not titles.ORDERED.search(said)
    rated = high or keen or titles.RATED.search(said) or titles.WORST_FIRST.search(said)
    return bool(rated) and not titles.ONE_IS_BEST.search(said)


def _titles_doubt_ranks(survey: Survey, data: list[Column], numbers: Numbers) -> bool:
    draft = survey.draft
    column = data[0]
    remarks = " ".join(cell for cell in values_of(data) if plain(cell) != cell)
    if column.has("rank"):
        may_rank = column.titled(titles.RANK_OR_SCORE) or re.search(
            "ran[kg]|order|pref|prio|choice", column.said
        )
        if column.titled(titles.SCORE, ("weight", "bid")) or not (may_rank or survey.shape):
            return True
        # Under a title such as "value", numbers pass for ranks only if a tie explains each gap.
        vague = not column.mentions(titles.ORDERED) and not re.search(
            "pref|prio|choice", column.said
        )
        if vague and not all(map(is_ranking, numbers.values())):
            return True
    lines = draft.files.lines(draft.part)[:30]
    above = " ".join(cell for n, cells in lines if n < draft.sheet.header_line for cell in cells)
    wording = (
        titles.shared_wording([c.title for c in data]) if column.has("rating") else column.title
    )
    if not column.has("rank") and not titles.ORDERED.search(words(above)):
        wording = f"{above} {wording}"
    return _speaks_of_scores(wording, words(f"{wording} {remarks}"))


def _ask_direction(survey: Survey, data: list[Column], question: Message) -> None:
    """The numbers may as well be ages or years, beside one column that holds the only choice."""
    question = question.with_remedies(*direction_remedies())
    if data[0].has("rating"):
        question = question.with_remedies(*single_choice_remedies(survey.draft, survey.free))
    survey.draft.ask(question, key="values")


def single_choice_remedies(draft: Draft, columns: list[Column]) -> list[Remedy]:
    """A remedy for each unused column of words that recur, which takes it for the only choice."""
    found = [c for c in columns if not c.uses or c.has("ignore")]
    found = [c for c in found if not c.any_number and 1 < len(c.distinct) < len(c.values)]
    found = [c for c in found if not c.titled(titles.METADATA) and not is_switch(c)]
    return [
        draft.remedy("choice", [column], texts.IF_ONLY_CHOICE(column=str(column)))
        for column in found[-2:]
    ]


def _doubt_direction(survey: Survey, data: list[Column], numbers: Numbers, objects: int) -> None:
    """Ranks are whole numbers that start at 1. Anything else needs the user's word."""
    draft = survey.draft
    if data[0].has("rank") and data[0].titled(titles.RANK):
        return
    if _titles_doubt_ranks(survey, data, numbers):
        _ask_direction(survey, data, texts.MAYBE_SCORES())
        return
    for line, own in numbers.items():
        odd = [rank for rank in own if rank % 1 or not 1 <= rank <= max(9, 2 * objects)]
        if odd or min(own, default=1) != 1:
            question = texts.UNLIKELY_RANK(rank=f"{odd[0]:g}") if odd else texts.NOTHING_FIRST()
            if odd and odd[0] <= 0:
                changes = (setting("blank", f"{odd[0]:g}"), setting("values", "ranks"))
                purpose = texts.IF_NOT_RANKED(rank=f"{odd[0]:g}")
                question = question.with_remedies(Remedy(changes, purpose))
            _ask_direction(survey, data, question.at(draft.sheet.place(line)))
            return


def _doubt_filler(survey: Survey, rows: list[list[float]]) -> None:
    """Among ranks 1, 2, 3 and many a 0, the 0 is no tie for first place."""
    lowest = min((rank for own in rows for rank in own), default=1)
    rests = [sorted(rank for rank in own if rank != lowest) for own in rows]
    counted = all(rest == list(range(1, len(rest) + 1)) for rest in rests)
    ties = sum(own.count(lowest) > 1 for own in rows)
    # A form asks everyone for as many choices, or for a few out of many.
    even = 2 * sum(map(len, rests)) < sum(map(len, rows)) or len(set(map(len, rests))) == 1
    if lowest <= 0 and counted and even and 2 * ties > len(rows) > 2 and max(map(len, rests)) > 1:
        rank = f"{lowest:g}"
        question = texts.SEEMS_UNRANKED(rank=rank).with_remedies(use("blank", rank))
        survey.draft.ask(question, key="blank")


def _resolve_direction(survey: Survey, data: list[Column], numbers: Numbers, objects: int) -> None:
    part = survey.draft.part
    if "values" in survey.flags:
        stated = survey.flags["values"]
        if part.setdefault("values", stated) != stated:
            raise InputError(reading_recipes.WORDS_SAY_ORDER(option=Setting("values", stated)))
        if stated == "ranks":
            _doubt_filler(survey, list(numbers.values()))
    elif "values" not in part:
        part["values"] = "ranks"
        _doubt_direction(survey, data, numbers, objects)


def _doubt_cells(survey: Survey, given: set[str], width: int) -> None:
    draft = survey.draft
    if _are_pairs(survey, given, max(draft.size, width)):
        pair = min(filter(_PAIR.fullmatch, given))
        raise draft.stop(texts.NUMBER_OR_PAIR(cell=pair), key="values")
    if 0 < len(given) < 10 and not any(map(survey.is_value, given)):
        ordered = sorted(given)
        remedies = word_remedies(Blank("TEXT"))
        # Words such as "1-Keen" and "2-Willing" bring their order with them.
        is_numbered = all(word[0].isdigit() for word in ordered)
        if (is_numbered or len(ordered) == 1) and not re.search("[>=|,]", "".join(ordered)):
            remedies[0] = use("labels", " > ".join(ordered), texts.IF_THIS_ORDER())
        question = texts.ONLY_WORDS(words=listing(list(map(quote, ordered)), 10))
        draft.part.setdefault("values", "ranks")
        raise draft.stop(question.with_remedies(*remedies), key="labels")


def resolve_scale(survey: Survey, objects: int) -> None:
    """Set the keys values, labels, blank and forbidden_label. There are so many `objects`."""
    draft = survey.draft
    part = survey.draft.part
    data = draft.having("rating", "rank", "pairs")
    if not data:
        return
    cells = _cells(survey, data)
    given = _name_words(survey, {cell for own in cells.values() for cell in own})
    if "labels" not in part:
        _doubt_cells(survey, given, len(data))
    # A row with an unknown word in it says nothing about the direction.
    rows = {line: [rough(c) for c in own if c in given] for line, own in cells.items()}
    numbers = {
        line: [n for n in own if n is not None] for line, own in rows.items() if None not in own
    }
    _resolve_direction(survey, data, numbers, objects)
    if part["values"] == "scores" and any((rough(cell) or 0) < 0 for cell in given):
        _doubt_blanks(survey, cells, objects)


def _doubt_blanks(survey: Survey, cells: dict[int, list[str]], objects: int) -> None:
    gaps = any(sum(not survey.is_blank(cell) for cell in own) < objects for own in cells.values())
    if gaps and "blank_score" not in survey.draft.part:
        question = texts.NEGATIVE_AND_BLANK().with_remedies(
            use("blank_score", 0, texts.IF_BLANK_BEATS()),
            use("blank_score", "last", texts.IF_NOT()),
        )
        survey.draft.ask(question, key="blank_score")
