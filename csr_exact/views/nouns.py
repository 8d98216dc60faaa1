"""What the organiser's own files call the agents and the objects."""

import re
from collections.abc import Iterable

_NOUNS = {
    "agent": "student pupil child camper applicant participant candidate reviewer volunteer "
    "resident tenant employee delegate attendee trainee intern learner player",
    "object": "club project course school workshop activity class elective seminar room paper "
    "topic module session shift hospital trip thesis submission placement team",
}
_PLURALS = {"child": "children", "activity": "activities", "class": "classes", "thesis": "theses"}


def _first_noun(term: str, titles: Iterable[str]) -> dict[str, str]:
    plurals = {noun: _PLURALS.get(noun, f"{noun}s") for noun in _NOUNS[term].split()}
    forms = {form: noun for noun, plural in plurals.items() for form in (noun, plural)}
    for title in titles:
        for word in re.findall("[a-z]+", title.lower()):
            if word in forms:
                return {term: forms[word], f"{term}s": plurals[forms[word]]}
    return {}


def nouns_in(of_agents: Iterable[str], of_objects: Iterable[str]) -> dict[str, str]:
    """A voice's terms, from the first title of each kind that has a known noun.

    >>> nouns_in(["Time", "Name of child"], ["clubs.csv"])
    {'agent': 'child', 'agents': 'children', 'object': 'club', 'objects': 'clubs'}
    """
    return _first_noun("agent", of_agents) | _first_noun("object", of_objects)
