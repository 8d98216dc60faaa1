"""The columns of a long table, which has a row for each agent and object."""

import re

from csr_exact.formats.files.cells import likeness
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, Words, rows_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.lists import reorders
from csr_exact.formats.guess.survey import Survey
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.remedies import Remedy


def _ranks_within(rank: Column, owner: Column) -> bool:
    """Whether the rows of nearly every value of `owner` count 1, 2, ..., often beyond 1."""
    lists: dict[str, list[str]] = {}
    for name, cell in rows_of([owner, rank]):
        lists.setdefault(name, []).append(likeness(cell))
    counted = sum(set(own) == set(map(str, range(1, len(own) + 1))) for own in lists.values())
    return 10 * counted >= 9 * len(lists) and 3 * len(lists) <= 2 * len(rank.cells)


def _rank_columns(survey: Survey) -> list[Column]:
    titled = [c for c in survey.free if c.mentions(titles.RANKING) and not c.is_choice]
    return survey.named["rank"] or titled


def _rankers(survey: Survey, rank: Column) -> list[Column]:
    """The columns whose values may be the agents. An object may count 1, 2, ... by chance."""
    others = [c for c in survey.free if c is not rank and not survey.holds_objects(c)]
    people = [column for column in others if not column.mentions(titles.THING)]
    return [column for column in people or others if _ranks_within(rank, column)]


def _ask_who_ranks(draft: Draft, ranker: Column, agent: Column) -> None:
    remedies = [
        draft.remedy("agent", [column], texts.IF_IT_NAMES(column=str(column)))
        for column in (ranker, agent)
    ]
    question = texts.WHO_RANKS_WHOM(column=str(ranker)).with_remedies(*remedies)
    raise draft.stop(question, roles=("agent", "object", "rank"))


def _follow_the_ranks(survey: Survey) -> None:
    """The agents are those who each count 1, 2, ...: not the rows' own IDs, nor the objects."""
    draft = survey.draft
    agent = next(iter(survey.agent), None)
    if (
        survey.agent[1:]
        or survey.flags.keys() & {"agent_column", "number_agents"}
        or draft.size < 6
    ):
        return
    serial = agent and agent.is_key and agent.titled(titles.SERIAL)
    if agent and not (serial or survey.agent_is_guessed):
        return
    ranks = [c for c in _rank_columns(survey) if not (agent and _ranks_within(c, agent))]
    owners = [owner for rank in ranks for owner in _rankers(survey, rank)]
    if not owners:
        return
    if agent and not (serial or agent.mentions(titles.THING) or survey.holds_objects(agent)):
        _ask_who_ranks(draft, owners[0], agent)
    survey.agent = [] if serial else survey.agent
    survey.rename_agents(owners[0])


def _halves(survey: Survey) -> list[Column]:
    """Neither a school nor a course may tell an agent's ranked rows apart, but both together."""
    ranks = _rank_columns(survey)
    size = survey.draft.size
    if len(survey.agent) != 1 or survey.named["slot"] or len(ranks) != 1:
        return []
    if not _ranks_within(ranks[0], survey.agent[0]):
        return []
    counts = {c: survey.distinct_rows(c) for c in survey.free if c is not ranks[0]}
    halves = [column for column, count in counts.items() if count > survey.distinct_rows()]
    apart = len(halves) == 2 and survey.distinct_rows(*halves) == size
    return halves if apart and max(counts.values()) < size else []


def _has_other_shape(survey: Survey, item: Column, rest: list[Column]) -> bool:
    """With one row each, "School" and "Score" may be facts beside the real preferences."""
    ranked = [column for column in rest if column.values and survey.mostly_values(column)]
    lists = any(re.search("[;>]", value) for c in (item, *rest) for value in c.distinct)
    return (
        any(c.is_choice for c in rest) or len(ranked) > 2 or lists or reorders(item.distinct, ",")
    )


def _by_values(survey: Survey, objects: list[Column], ranks: list[Column]) -> list[Column]:
    """Each agent has several rows: one column tells them apart, and one numbers them."""
    draft = survey.draft
    people = survey.distinct_rows()
    if 3 * people > 2 * draft.size or any(column.is_choice for column in draft.columns):
        return []
    # Facts about the agent do not vary over the rows of one, and the rows' own IDs never recur.
    varying = [c for c in survey.free if survey.distinct_rows(c) > people and not c.is_key]
    numbers = [c for c in varying if c not in objects[:1] and survey.mostly_values(c)]
    ranks = ranks or [c for c in numbers if c.mentions(titles.RANKING)] or numbers
    if len(ranks) != 1:
        return []
    objects = objects[:1] or _telling_apart(survey, varying, ranks[0])
    return objects and [*objects, *ranks]


def _telling_apart(survey: Survey, columns: list[Column], rank: Column) -> list[Column]:
    draft = survey.draft
    names = [c for c in columns if c is not rank and survey.distinct_rows(c) == draft.size]
    names = [column for column in names if column.mentions(titles.THING)] or names
    if len(names) == 1 and not names[0].all_numbers:
        return names
    daily = "keep_row" in survey.flags or any(c.titled(titles.DAY, titles.SLOT) for c in names)
    if names and not daily and _ranks_within(rank, survey.agent[0]):
        changes = (draft.change("object", names[:1]), draft.change("rank", [rank]))
        remedy = Remedy(changes, texts.IF_IT_RANKS(column=str(names[0])))
        question = texts.COUNTED_ROWS(column=str(rank)).with_remedies(remedy)
        raise draft.stop(question, roles=("object", "rank", "slot"))
    return []


def _object_columns(survey: Survey, titled: list[Column], others: list[Column]) -> list[Column]:
    declared = list(filter(survey.holds_objects, others))
    things = [column for column in others if column.mentions(titles.THING)]
    found = (
        [c for c in declared if c in titled]
        or declared
        or titled
        or (things if not things[1:] else [])
    )
    # A fact about the agent, such as a school, is the same on all of that agent's rows.
    return sorted(found, key=lambda column: -survey.distinct_rows(column))


def _titled(columns: list[Column], best: Words, other: Words) -> list[Column]:
    return [c for c in columns if c.titled(best)] or [c for c in columns if c.titled(other)]


def _by_titles(
    survey: Survey, free: list[Column], *, repeats: bool
) -> tuple[list[Column], list[Column]]:
    """The likeliest columns of objects, and those of ranks."""

    objects = survey.named["object"][:1] or _titled(free, titles.OBJECT, ("choice",))
    ranks = _titled(free, titles.RANK, titles.SCORE + titles.RANK_OR_SCORE)
    ranks = [c for c in ranks if c not in objects and (survey.shape or survey.mostly_values(c))]
    ranks = survey.named["rank"] or ranks
    others = [column for column in free if column not in ranks and not column.is_choice]
    if not survey.named["object"] and (repeats or objects):
        objects = _object_columns(survey, objects, others)
    if len(ranks) == 1 and not objects and len(others) == 1 == len(set(free) - set(ranks)):
        # In a grid of two objects, both columns hold ranks.
        objects = others if repeats or survey.shape or not survey.holds_values(others[0]) else []
    return objects, ranks


def _of_two(
    survey: Survey, free: list[Column], objects: list[Column]
) -> tuple[list[Column], list[Column]]:
    """Of just two columns beside recurring names, the one with numbers ranks the other."""
    rest = [c for c in free if c not in objects[:1] and not c.titled(titles.METADATA)]
    ranks = list(filter(survey.mostly_values, rest))
    return objects or [c for c in free if c not in ranks and not c.is_choice], ranks


def long_columns(survey: Survey) -> list[Column]:
    """The columns of objects, then that of ranks. With none of ranks, the rows are in order."""
    _follow_the_ranks(survey)
    told = survey.named["object"]
    if not told and (halves := _halves(survey)):
        return [*halves, *_rank_columns(survey)]
    free = [column for column in survey.free if not column.titled(titles.CONFLICT)]
    repeats = bool(survey.agent) and survey.distinct_rows() < survey.draft.size
    objects, ranks = _by_titles(survey, free, repeats=repeats)
    if not ranks and repeats and len(free) == 2:
        objects, ranks = _of_two(survey, free, objects)
    if objects and len(ranks) == 1:
        rest = [column for column in free if column is not objects[0]]
        if repeats or survey.shape or not _has_other_shape(survey, objects[0], rest):
            return [*(told or objects[:1]), *ranks]
    found = _by_values(survey, objects, ranks) if repeats else []
    return found or _as_told(survey, free, told)


def _as_told(survey: Survey, free: list[Column], objects: list[Column]) -> list[Column]:
    if survey.shape and len(free) + bool(objects) not in (1, 2):
        draft = survey.draft
        remedy = Remedy(tuple(draft.change(role, []) for role in ("agent", "object", "rank")))
        raise draft.stop(texts.LONG_NEEDS_COLUMNS().with_remedies(remedy), roles=("object", "rank"))
    survey.unranked = len(free) + bool(objects) == 1
    return [*objects, *free] if survey.shape else []
