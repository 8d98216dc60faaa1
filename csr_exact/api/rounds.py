"""`plan_redraw`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from warnings import warn

from checkers import InputError, Instance, read_instance
from checkers.core.errors import FalseClaimError
from checkers.integer.assignments import excesses
from checkers.lotteries.chain import RoundLink
from checkers.lotteries.offers import offered
from checkers.lotteries.plan import TOP_SETS, check_plan
from checkers.lotteries.promises import Holdings, holdings, keeping_constraints, keeping_labels
from checkers.lotteries.seeds import describe_source, known_since
from checkers.lotteries.waiting import NOTHING
from checkers.model.allocation import read_allocation
from csr_exact.api.earlier_rounds import Key, Previous, codes_for, open_rounds
from csr_exact.api.hidden_names import key_bytes, read_key
from csr_exact.api.inputs import takes_tables
from csr_exact.api.latecomers import Latecomers, read_latecomers, require_key, updated_instance
from csr_exact.api.lotteries import subject_of
from csr_exact.api.solving import Within, command_budget
from csr_exact.budget import Budget, RareCollections, TimeBudget
from csr_exact.certificates import Json, allocation_json
from csr_exact.formats.late_reading import First
from csr_exact.formats.loading import ReadingWarning, Source, load_instance
from csr_exact.lotteries import rounds
from csr_exact.lotteries.draw import Plan, make_plan, plan_by_parts
from csr_exact.lotteries.joining import with_latecomers
from csr_exact.lotteries.lottery import Subject
from csr_exact.lotteries.round_choices import SeatsConflictError, choices
from csr_exact.lotteries.rounds import EarlierRounds
from csr_exact.lotteries.seed_sources import parse_source
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Setting, setting_remedy
from csr_exact.output import write_atomically
from csr_exact.placing import PLACE_MOST, places_most, placing_most, without_place_most
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError

Names = str | Iterable[str]
Seats = Mapping[str, int | str] | Sequence[str] | None


@dataclass(frozen=True, repr=False)
class RoundPlan(Plan):
    """The `Plan` of a later round, as `plan_redraw` returns it.

    Attributes:
        warnings: What the organiser must know, such as a condition that a latecomer may escape.
        key: If names are hidden, everyone's code by name, with the latecomers'. Keep it private.

    >>> import csr_exact
    >>> first = csr_exact.draw({"objects": {"a": 1}, "preferences": {"x": ["a"]}}, seed="spring")
    >>> csr_exact.plan_redraw(first).warnings
    ()
    """

    warnings: tuple[Message, ...] = ()
    key: Mapping[str, str] | None = field(default=None, compare=False)


def _listed(given: Names) -> list[str]:
    if isinstance(given, str):
        return [given]
    return [str(name) for name in given]


def _supplies(seats: Seats) -> Mapping[str, object]:
    if seats is not None and hasattr(seats, "items"):  # a mapping, or a pandas Series
        return {name: str(count) for name, count in seats.items()}
    if hasattr(seats, "ndim"):
        raise InputError(texts.SEATS_AS_TABLE().about_option("seats"))
    found: dict[str, str] = {}
    for text in _listed(seats or ()):
        name, equals, count = text.rpartition("=")
        if not equals or name in found:
            raise InputError(texts.SEATS_FORM(text=text).about_option("seats"))
        found[name] = count
    return found


def _seed_source(earlier: EarlierRounds, seed_from: str | Sequence[str] | None) -> Json:
    """The key "seed_from" of the plan, if it has one."""
    if not seed_from:
        return {}
    source = parse_source(seed_from)
    if number := known_since(source, earlier.history.rounds):
        raise InputError(texts.SEED_IS_KNOWN(number=number, source=describe_source(source)))
    return {"seed_from": source}


def _check_following_lists(earlier: EarlierRounds, **drawing: object) -> None:
    for option, value in drawing.items():
        if value:
            raise InputError(texts.NOT_WITH_WAITING_LISTS(given=Setting(option)))
    if earlier.history.waiting is None:
        raise InputError(texts.NO_WAITING_LISTS())


def _offers(earlier: EarlierRounds, instance: Instance, link: RoundLink, limit: TimeBudget) -> Plan:
    held = holdings(earlier.history, instance, link)
    try:
        assignment = offered(earlier.history, instance, held)
    except FalseClaimError as error:
        raise InputError(texts.SEATS_CONFLICT(reason=str(error))) from None
    seatless = [n for n, hand in zip(instance.agents, assignment, strict=True) if NOTHING in hand]
    if seatless:
        raise InputError(texts.NO_FREE_SEAT(names=seatless).with_details(texts.OR_DRAW()))
    if broken := excesses(instance, assignment):
        rows = [label.partition(": ")[2] for label in broken]
        details = [*choices(instance, held, link, rows), texts.OR_DRAW()]
        raise InputError(texts.LISTS_LEAVE_BROKEN().with_details(*details))
    table = [{item: hand.count(item) for item in hand} for hand in assignment]
    outcome = Subject(allocation_json(instance, table), ())
    return plan_by_parts(instance, outcome) or make_plan(instance, outcome, limit, exact=True)


def _may_take_a_seat(plan: Plan, keeping: Sequence[Mapping[str, object]]) -> bool:
    """A plan may miss a quota, but must never miss a floor that keeps a seat."""
    instance = plan.instance
    body = plan.subject.body
    keeps_every_row = "lottery" not in body and body.get("construction") in (None, TOP_SETS)
    if keeps_every_row or not any("min" in each for each in keeping):
        return False
    spread, _ = check_plan(instance, read_allocation(instance, body), body)
    return not keeping_labels(instance, keeping).isdisjoint(spread.misses)


@dataclass(frozen=True)
class _Lottery:
    """How to find the lottery of a round."""

    earlier: EarlierRounds
    free: Instance  # without the constraints that keep seats
    limit: TimeBudget
    place_most: bool
    exact: bool
    within: Within

    def plan(self, held: Holdings, link: RoundLink) -> Plan:
        keeping = keeping_constraints(self.earlier.history, self.free, held, link)
        instance = rounds.with_keeping(self.free, keeping)
        if self.place_most:
            instance = placing_most(instance, self.limit, before=len(keeping))
        outcome = subject_of(instance, None, None, self.limit, self.within)
        if by_parts := plan_by_parts(instance, outcome):
            return by_parts
        plan = make_plan(instance, outcome, self.limit, exact=self.exact or self.within is not None)
        if not self.exact and _may_take_a_seat(plan, keeping):
            return make_plan(instance, outcome, self.limit, exact=True)
        return plan

    def best(self, link: RoundLink, *, by_lot: bool) -> tuple[Plan, RoundLink]:
        """The plan, and its link with the lots that it draws. Those are equal if they can be."""
        held = holdings(self.earlier.history, self.free, link)
        if by_lot and (overfull := rounds.overfull_objects(self.free, held)):
            link = link._replace(by_lot=tuple(sorted(overfull)), equal_lot=True)
            held = holdings(self.earlier.history, self.free, link)
        try:
            return self.plan(held, link), link
        except InfeasibleError as error:
            if link.equal_lot:
                return self.best(link._replace(equal_lot=False), by_lot=False)
            found = choices(self.free, held, link, error.certificate.get("conflict", ()))
            message = texts.SEATS_CONFLICT(reason=str(error)).with_details(*found)
            raise SeatsConflictError(message, error.certificate) from None


def _warnings(earlier: EarlierRounds, link: RoundLink) -> list[Message]:
    found = []
    if earlier.history.waiting is not None and not link.from_waiting_lists:
        follow = setting_remedy("from_waiting_lists", True, texts.TO_FOLLOW_LISTS())
        found.append(texts.LISTS_NOT_FOLLOWED().with_remedies(follow))
    if link.by_lot and not link.equal_lot:
        found.append(texts.UNEQUAL_LOT(items=list(link.by_lot)))
    return found


@dataclass
class _People:
    """Who takes part in a round."""

    form: Json
    codes: Mapping[str, str] | None
    places_most: bool
    warnings: list[Message]
    unseen: Sequence[Message] = ()  # warnings that the caller has had no chance to look at


class _Files(NamedTuple):
    """Where a round's people come from."""

    late: Latecomers | Source | None
    update: Source | None
    first: First
    key: Key
    reading: Mapping[str, Any]


def _read_late(
    earlier: EarlierRounds, files: _Files, people: _People, drop: list[str]
) -> Latecomers:
    assert files.late is not None
    if isinstance(files.late, Latecomers):
        return files.late
    options = {name: value for name, value in files.reading.items() if name not in ("note", "warn")}
    late = read_latecomers(
        earlier, files.late, first=files.first, options=options, key=people.codes, drop=drop
    )
    people.unseen = late.warnings
    if note := files.reading.get("note"):
        for line in late.receipt:
            note(line)
    for doubt in late.warnings:
        if listener := files.reading.get("warn"):
            listener(doubt)
        else:
            warn(doubt, ReadingWarning, stacklevel=5)
    return late


def _people(earlier: EarlierRounds, drop: list[str], files: _Files) -> _People:
    key = files.key
    if isinstance(files.late, Latecomers) and files.late.key is not None:
        key = files.late.key
    codes = codes_for(earlier, key)
    was_placing = earlier.history.placing is not None or places_most(earlier.history.instance)
    people = _People(rounds.own_form(earlier.record), codes, was_placing, [])
    if files.update is not None:
        update = load_instance(files.update, **files.reading)
        whole, people.codes, people.warnings = updated_instance(earlier, update, codes)
        people.form = rounds.with_names(whole)
        people.places_most = places_most(whole)
    require_key(earlier, drop, codes)
    gone = rounds.agents_meant("drop", drop, people.form["preferences"], people.codes)
    people.form = rounds.without_agents(without_place_most(people.form), gone)
    if files.late is not None:
        late = _read_late(earlier, files, people, drop)
        people.form = with_latecomers(people.form, late.arrivals).form
        people.codes = late.key
        people.warnings += late.warnings
    return people


def _save_key(files: _Files, codes: Mapping[str, str] | None) -> None:
    """Add any new codes to the key's file. Without them, nobody could tell who got what."""
    path = files.key
    if path is None and isinstance(files.late, Latecomers):
        path = files.late.key_file
    if isinstance(path, str | os.PathLike) and codes is not None and codes != read_key(path):
        write_atomically(path, key_bytes(os.fspath(path), codes, path), private=True)


@takes_tables
def plan_redraw(
    previous: Previous,
    *,
    drop: Names = (),
    late: Latecomers | Source | None = None,
    first: First = None,
    seats: Seats = None,
    lift: Names = (),
    release: Names = (),
    update: Source | None = None,
    move_up: bool = False,
    by_lot: bool = False,
    from_waiting_lists: bool = False,
    key: Key = None,
    ex_post: bool = False,
    place_most: bool = False,
    seed_from: str | Sequence[str] | None = None,
    exact: bool = False,
    within: Within = None,
    progress: Progress | None = None,
    budget: Budget = None,
    **reading: Any,
) -> RoundPlan:
    """Plan a later round, in which those who stay keep their seats and the quotas hold for all.

    Args:
        previous: The round before: a `Draw`, its certificate or that one's path, or the result of
            `open_rounds`.
        drop: Agents who have left.
        late: Those who came late, from `read_latecomers`; or a source for that function.
        first: The first round's recipe or table, by which `late` is read.
        seats: New supplies, by object, or as texts such as "Chess=9". The holders of an object that
            falls to 0 lose that seat.
        lift: Names of constraints that no longer apply.
        release: Agents who give up their seats, but stay in the draw.
        update: A whole new instance, to which any of the changes above are then made.
        move_up: Let a seat be exchanged for a better one. Nobody gets anything worse.
        by_lot: Where an object has fewer seats than holders, draw lots for who must leave it.
        from_waiting_lists: Offer the free seats down the waiting lists. The plan needs no seed.
        key: If names are hidden, their key: a path, or each name's code. Names may then be used.
            Latecomers' codes are added to its file, and are in the plan's `key`.
        ex_post: Change the chances as far as it takes for every outcome to keep every quota.
        place_most: Place as many as possible. A round does so anyway if the one before did.
        seed_from: Where the seed will come from, as in `plan_draw`. It must not be known yet.
        exact: Insist that every outcome meets every constraint.
        within: Accept a lottery whose shares fall short of the ideal by this much, as in `solve`.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.

    Returns:
        A `RoundPlan`, with a `digest` of its own. Its certificate holds the earlier rounds too.

    Raises:
        InfeasibleError: If the seats that are kept conflict with the supplies or quotas. Its
            `choices` say what can be done.

    >>> import csr_exact
    >>> form = {"objects": {"a": 1}, "outside": "none", "preferences": {"x": ["a"], "y": ["a"]}}
    >>> first = csr_exact.draw(form, seed="spring", waiting_lists=True)
    >>> [winner] = [name for name, item in first.assignment.items() if item == "a"]
    >>> list(plan_redraw(first, drop=winner).draw("summer").assignment.values())
    ['a']
    >>> list(plan_redraw(first, drop=winner, from_waiting_lists=True).draw().assignment.values())
    ['a']
    """
    given = [name for name, value in (*reading.items(), ("first", first)) if value is not None]
    if given and update is None and (late is None or isinstance(late, Latecomers)):
        raise InputError(texts.READING_WITHOUT_TABLE(given=Setting(given[0])))
    files = _Files(late, update, first, key, reading)
    limit = command_budget(budget, within, progress)
    with RareCollections():
        earlier = open_rounds(previous)
        if from_waiting_lists:
            _check_following_lists(earlier, seed_from=seed_from, by_lot=by_lot)
        source = _seed_source(earlier, seed_from)
        people = _people(earlier, _listed(drop), files)
        lifted = rounds.constraints_meant(_listed(lift), people.form, people.codes)
        form = rounds.without_constraints(people.form, [n for n in lifted if n != PLACE_MOST])
        form = rounds.with_seats(form, _supplies(seats))
        if ex_post:
            form["ex_post"] = True
        released = rounds.agents_meant(
            "release", _listed(release), form["preferences"], people.codes
        )
        if form["preferences"].keys().isdisjoint(earlier.history.instance.agents):
            raise InputError(texts.NOBODY_STAYS())

        free = read_instance(form)
        link = RoundLink(released=tuple(sorted(released)), move_up=move_up)
        if from_waiting_lists:
            link = link._replace(move_up=True, from_waiting_lists=True)
            plan = _offers(earlier, free, link, limit)
        else:
            placing = (place_most or people.places_most) and PLACE_MOST not in lifted
            plan, link = _Lottery(earlier, free, limit, placing, exact, within).best(
                link, by_lot=by_lot
            )
        body = {
            **plan.subject.body,
            "round": rounds.round_json(earlier, plan.instance, link),
            **source,
        }
    _save_key(files, people.codes)
    # A warning that a table has other seats is answered once those seats are given.
    given_seats = _supplies(seats)
    people.warnings = [
        warning
        for warning in people.warnings
        if warning.code != texts.OTHER_SUPPLY.code or warning.parameters["item"] not in given_seats
    ]
    warnings = (*people.warnings, *_warnings(earlier, link))
    subject = Subject(body, (*plan.subject.notes, *people.unseen))
    return RoundPlan(plan.instance, subject, earlier.history, warnings, people.codes)
