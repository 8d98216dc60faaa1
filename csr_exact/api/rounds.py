"""`plan_redraw`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from checkers import InputError
from checkers.certificate import open_envelope
from checkers.core import shapes
from csr_exact.api.lotteries import bound_to_source, subject_of
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json, record_of, require_valid
from csr_exact.formats.keywords import for_caller, naming_keywords
from csr_exact.formats.loading import Source, json_form, load_certificate, load_instance
from csr_exact.lotteries import rounds
from csr_exact.lotteries.draw import Plan, make_plan
from csr_exact.lotteries.lottery import Subject
from csr_exact.placing import PLACE_MOST, places_most, placing_most, without_place_most
from csr_exact.rule.eating import Progress
from csr_exact.views.naming import subject


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(name) for name in given]


def _latecomers(late: Source, form: Json) -> Mapping[str, Any]:
    """Their JSON form, which may leave the objects unsaid."""
    if (data := json_form(late)) and not {"objects", "bundles"} & data.keys():
        late = {
            **{key: form[key] for key in ("objects", "bundles", "outside") if key in form},
            **data,
        }
    return load_instance(late).source


@naming_keywords
def plan_redraw(
    previous: str | os.PathLike[str] | Mapping[str, Any],
    *,
    drop: str | Iterable[str] = (),
    late: Source | None = None,
    seats: Mapping[str, int | str] | None = None,
    lift: str | Iterable[str] = (),
    release: str | Iterable[str] = (),
    update: Source | None = None,
    move_up: bool = False,
    ex_post: bool = False,
    place_most: bool = False,
    seed_from: str | Sequence[str] | None = None,
    exact: bool = False,
    progress: Progress | None = None,
    budget: Budget = None,
) -> Plan:
    """Plan a later round, in which those who stay keep their seats and the quotas hold for all.

    Args:
        previous: The certificate of the round before, as a path or as JSON data.
        drop: Agents who have left.
        late: An instance with the agents who came late. In JSON, it needs only "preferences".
        seats: New supplies, by object. Whoever holds an object that falls to 0 is placed anew.
        lift: Names of constraints that no longer apply.
        release: Agents who give up their seats, but stay in the draw.
        update: A whole new instance, to which any of the changes above are then made.
        move_up: Let a seat be exchanged for a better one, but never for a worse one.
        ex_post: Change the chances as far as it takes for every outcome to keep every quota.
        place_most: Place as many as possible. A round does so anyway if the one before did.
        seed_from: Where the seed will come from, as in `plan_draw`.
        exact: Insist that every outcome meets every constraint.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.

    Returns:
        A `Plan`, with a `digest` of its own. Its certificate holds the earlier rounds too.

    Raises:
        InfeasibleError: If the seats that are kept conflict with the supplies or quotas.

    >>> import csr_exact
    >>> form = {"objects": {"a": 1}, "outside": "none", "preferences": {"x": ["a"], "y": ["a"]}}
    >>> first = csr_exact.draw(form, seed="spring")
    >>> [winner] = [name for name, item in first.assignment.items() if item == "a"]
    >>> list(plan_redraw(first.certificate, drop=winner).draw("summer").assignment.values())
    ['a']
    """
    certificate = load_certificate(previous)
    if certificate is None or certificate.get("kind") != "draw":
        raise InputError("a later round needs the certificate of a draw, which draw -o saves")
    record = record_of(require_valid(certificate))
    basis = subject(record) if update is None else load_instance(update)
    form = rounds.own_form(record) if update is None else basis.source
    form = rounds.without_constraints(
        rounds.without_agents(without_place_most(form), _names(drop)),
        [name for name in _names(lift) if name != PLACE_MOST],
    )
    form = rounds.with_seats(form, shapes.mapping(seats or {}, "--seats"))
    cautions = []
    if late is not None:
        latecomers = _latecomers(late, form)
        cautions = rounds.latecomer_notes(form, latecomers)
        form = rounds.with_latecomers(form, latecomers)
    if ex_post:
        form["ex_post"] = True
    instance, released, kept = rounds.keeping_seats(record, form, _names(release), move_up=move_up)
    limit = TimeBudget.of(budget, progress)
    if (place_most or places_most(basis)) and PLACE_MOST not in _names(lift):
        instance = placing_most(instance, limit, before=kept)
    earlier = open_envelope(certificate)[1]
    earlier.pop("most_placed", None)
    link = {"previous": earlier, "released": released, "move_up": move_up}
    outcome = subject_of(instance, None, None, limit)
    body, notes = make_plan(instance, outcome, limit, exact=exact).subject
    notes += tuple(map(for_caller, cautions))
    return bound_to_source(Plan(instance, Subject({**body, "round": link}, notes)), seed_from)
