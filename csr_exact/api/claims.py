"""`claim`, and the options that say which instances it and `exists` range over."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from checkers import InputError, read_instance
from checkers.core import shapes
from checkers.core.rationals import number_json, read_number
from csr_exact.api.rankings import Profiles, Rankings, read_profiles, read_rankings
from csr_exact.certificates import Json
from csr_exact.claims.catalogue import CLAIMS
from csr_exact.claims.outcomes import MECHANISMS, Function
from csr_exact.claims.prover import ClaimResult, decide
from csr_exact.claims.query import ClaimQuery
from csr_exact.claims.space import Space
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import load_setting
from csr_exact.generators.protocol import module_files
from csr_exact.messages import theory as texts
from csr_exact.messages.message import about_option, in_file
from csr_exact.rule.eating import Progress

OUTSIDE = "none"  # the outside option's name, if unacceptable objects call for one
Numbers = int | str | Sequence[int | str]  # one number, a list, or text with commas
ByAgent = Numbers | Mapping[str, int | str]


def claim_statements() -> dict[str, str]:
    """What each built-in claim says."""
    return {name: built_in.statement for name, built_in in CLAIMS.items()}


def mechanism_names() -> list[str]:
    return list(MECHANISMS)


def function_files(names: Iterable[str | None]) -> list[str]:
    """The source files of those functions that are named as MODULE:NAME."""
    return list(module_files(names))


def _numbers(given: Numbers, option: str) -> tuple[int | str, ...]:
    amounts = str(given).split(",") if isinstance(given, int | str) else given
    with about_option(option):
        return tuple(
            number_json(read_number(amount, f"entry {count}"))
            for count, amount in enumerate(amounts, 1)
        )


def _by_agent(given: ByAgent, key: str, agents: Sequence[str]) -> object:
    if isinstance(given, Mapping):
        return dict(given)
    amounts = _numbers(given, key)
    one_serves_all = key == "demand"
    if len(amounts) == 1 and one_serves_all:
        return amounts[0]
    if len(amounts) != len(agents):
        text = texts.ONE_OR_ONE_EACH if one_serves_all else texts.ONE_EACH
        raise InputError(text().about_option(key))
    return dict(zip(agents, amounts, strict=True))


def space_of(
    *,
    agents: int | None = None,
    objects: int | None = None,
    strict: bool = False,
    domain: str | None = None,
    supplies: Numbers = 1,
    demand: ByAgent | None = None,
    tiers: ByAgent | None = None,
    speeds: ByAgent | None = None,
    outside: str | None = None,
    constraints: Path | Mapping[str, Any] | None = None,
    family: str | None = None,
    unacceptable: bool = False,
    rankings: Rankings | None = None,
    only_profiles: Profiles | None = None,
) -> Space:
    fixed: Json = load_setting(constraints) if constraints is not None else {}
    if agents is None:
        agents = len(fixed.get("preferences", ()))
    if objects is None:
        objects = len(shapes.mapping(fixed.get("objects", {}), "objects"))
    names = list(fixed.get("preferences", map(str, range(1, min(agents, 1000) + 1))))
    for key, given in {"demand": demand, "tiers": tiers, "speeds": speeds}.items():
        fixed |= {} if given is None else {key: _by_agent(given, key, names)}
    fixed |= {} if outside is None else {"outside": outside}
    fixed = {"outside": OUTSIDE, **fixed} if unacceptable else fixed
    copies = _numbers(supplies, "supplies")
    if "objects" in fixed and copies != (1,):
        raise InputError(texts.SUPPLIES_IN_FILE())
    with in_file(constraints) if isinstance(constraints, str | os.PathLike) else nullcontext():
        options = {"unacceptable": True} if unacceptable else {}
        space = Space(agents, objects, strict, copies, family, fixed, domain, options)
    return _narrowed(space, rankings, only_profiles)


def _narrowed(space: Space, rankings: Rankings | None, profiles: Profiles | None) -> Space:
    if rankings is None and profiles is None:
        return space
    whole = space.domain_of(read_instance(space.base()))
    options = dict(space.options)
    if rankings is not None:
        options["rankings"] = read_rankings(rankings, whole)
    if profiles is not None:
        options["only_profiles"] = read_profiles(profiles, whole, "only_profiles")
    return replace(space, options=options)


def claim(
    claims: str | Function | Iterable[str | Function],
    *,
    agents: int | None = None,
    objects: int | None = None,
    strict: bool = False,
    domain: str | None = None,
    supplies: Numbers = 1,
    demand: ByAgent | None = None,
    tiers: ByAgent | None = None,
    speeds: ByAgent | None = None,
    outside: str | None = None,
    constraints: Path | Mapping[str, Any] | None = None,
    family: str | None = None,
    unacceptable: bool = False,
    rankings: Rankings | None = None,
    only_profiles: Profiles | None = None,
    mechanism: str | Function = "serial-rule",
    count: bool = False,
    against: str | Function | None = None,
    random: int | None = None,
    seed: int | str = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
    checkpoint_folder: Path | None = None,
    progress: Progress | None = None,
) -> ClaimResult:
    """Test claims about a mechanism on every profile of a size.

    Args:
        claims: one or several. Each is a built-in name (see `csr-exact claim --help`), or a
            function of `(instance, allocation)` that returns True, False or a reason, or an axiom
            of your own: a function of one `Unknown` allocation that yields conditions.
        agents: the number of agents, who are named 1, 2, ...
        objects: the number of objects, which are named a, b, ...
        strict: use only rankings without ties.
        domain: use only "dichotomous" or "single-peaked" rankings.
        supplies: one supply for all objects, or one for each.
        demand: one demand for all agents, or one for each.
        tiers: each agent's tier. Lower tiers are served first.
        speeds: each agent's speed.
        outside: the name of an outside option, which everyone ranks last.
        constraints: a file or a mapping with constraints to hold fixed. If it is a whole instance,
            its rankings are ignored, and `agents` and `objects` may be left out.
        family: also range over every "ceiling", "floor", "quota" or "cell-cap".
        unacceptable: let each agent rank the outside option above any objects.
        rankings: allow only these: a list, a JSON file, or text such as "abc a(bc) cba".
        only_profiles: allow only these: a list of `{agent: ranking}`, a JSON file, or text such as
            "abc abc acb; abc (ab)c acb".
        mechanism: a built-in name, or a function from an instance to an allocation.
        count: go on past a counterexample, and count the profiles at which a claim fails.
        against: another mechanism, with whose outcomes to compare this one's.
        random: try only so many random profiles. This can refute a claim, but not prove it.
        seed: for `random`.
        jobs: how many processes to use. The default is one for each core.
        scheduler: the address of a Dask cluster to run on.
        checkpoint: a file in which finished work is kept, so that the run can be resumed.
        checkpoint_folder: a folder for such a file, which is removed at the end.
        progress: a function that is called with the part of the work that is done.

    Returns:
        A `ClaimResult`, which is true only if the claims hold on every profile.

    Raises:
        InputError: if an option is wrong, the domain is too large, or your function fails.

    >>> result = claim("envy-free", agents=3, objects=3, strict=True)
    >>> result.holds, result.profiles, result.classes
    (True, 216, 10)
    """
    if isinstance(claims, str):
        claims = claims.split(",")
    space = space_of(
        agents=agents,
        objects=objects,
        strict=strict,
        domain=domain,
        supplies=supplies,
        demand=demand,
        tiers=tiers,
        speeds=speeds,
        outside=outside,
        constraints=constraints,
        family=family,
        unacceptable=unacceptable,
        rankings=rankings,
        only_profiles=only_profiles,
    )
    names = (claims,) if callable(claims) else tuple(claims)
    return decide(
        ClaimQuery(names, mechanism, space, count or against is not None, against),
        random=random,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=checkpoint,
        checkpoint_folder=checkpoint_folder,
        progress=progress,
    )
