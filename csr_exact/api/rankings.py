"""Read the rankings and profiles that a user lists, as data, in a JSON file, or as typed text.

In text, each object is one character, a tie is in brackets, spaces separate rankings, and
semicolons separate profiles: "abc abc acb; abc (ab)c acb". Where objects may be unacceptable, a
ranking lists the acceptable ones, and "-" lists none.
"""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from checkers import InputError
from checkers.core import limits, shapes
from checkers.core.jsonfile import read_json
from checkers.theorems.domains import PreferenceDomain
from csr_exact.certificates import Json
from csr_exact.formats.files.faults import Path
from csr_exact.generators.own_axioms import completed
from csr_exact.messages import theory as texts
from csr_exact.messages.message import about_option, in_file

Profiles = Path | Sequence[Mapping[str, Any]]
Rankings = Path | Sequence[Any]
_WELL_FORMED = r"(?:[^()]|\([^()]+\))+"


def _typed(word: str) -> list[list[str]]:
    return [list(tie.strip("()")) for tie in re.findall(r"\([^()]+\)|.", word.strip("-"))]


def _from_file(given: object, key: str) -> object:
    """The list in a file, which may be under this key. Anything else is returned as it is."""
    if not (isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.exists(given))):
        return given
    with in_file(given):
        data = read_json(given, limits.INSTANCE_BYTES)
        return shapes.sequence(data.get(key) if isinstance(data, dict) else data, key)


def _typed_profiles(text: str, domain: PreferenceDomain) -> list[Json]:
    profiles = []
    for count, words in enumerate(filter(None, map(str.split, text.split(";"))), 1):
        if len(words) != domain.agents or not all(re.fullmatch(_WELL_FORMED, w) for w in words):
            raise InputError(texts.BAD_TYPED_PROFILE(text=text, number=count, count=domain.agents))
        profiles.append(dict(zip(domain.setting.agents, map(_typed, words), strict=True)))
    return profiles


def _profiles(listed: object, domain: PreferenceDomain) -> list[Json]:
    if isinstance(listed, str):
        listed = _typed_profiles(listed, domain)
    if isinstance(listed, Mapping):
        listed = [listed]
    entries = shapes.sequence(listed, "profiles")
    if not entries:
        raise InputError(texts.NO_PROFILES())
    profiles = []
    for count, entry in enumerate(entries, 1):
        place = f"profile {count}"
        rankings = shapes.mapping(entry, place)
        full = {agent: completed(domain, ranking, place) for agent, ranking in rankings.items()}
        profiles.append(domain.profile_json(domain.read_profile(full, place)))
    return profiles


def read_profiles(given: object, domain: PreferenceDomain, option: str) -> list[Json]:
    """The profiles of an option, as a certificate writes them. All must be in the domain."""
    listed = _from_file(given, "profiles")
    with about_option(option):
        return _profiles(listed, domain)


def _ranking(entry: object, domain: PreferenceDomain, place: str) -> Any:
    if isinstance(entry, str):
        if "." in entry or not re.fullmatch(_WELL_FORMED, entry):
            raise InputError(texts.BAD_TYPED_RANKING(text=entry).at(place))
        entry = _typed(entry)
    return domain.ranking_json(domain.read_ranking(completed(domain, entry, place), place))


def read_rankings(given: object, domain: PreferenceDomain) -> list[Any]:
    listed = _from_file(given, "rankings")
    if isinstance(listed, str):
        listed = listed.replace(",", " ").split()
    with about_option("rankings"):
        entries = enumerate(shapes.sequence(listed, "rankings"), 1)
        return [_ranking(entry, domain, f"ranking {count}") for count, entry in entries]
