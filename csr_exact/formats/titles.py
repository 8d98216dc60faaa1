"""What the titles of columns mean. All are matched as `cells.words` writes them."""

import re

from csr_exact.formats.cells import words

_PEOPLE = (
    "agent|student|pupil|applicant|participant|candidate|voter|person|reviewer|respondent|user"
)
# Best first: a form's own "ID" only numbers its responses.
AGENT = [
    re.compile(pattern)
    for pattern in (
        "agent",
        f"({_PEOPLE}|matriculation) (id|number|no)",
        f"({_PEOPLE})s?( name)?",
        "(your |full )?name|who",
        "e ?mail( address)?|username",
        "id",
    )
]
_THINGS = (
    "object",
    "item",
    "project",
    "school",
    "course",
    "alternative",
    "option",
    "house",
    "room",
)
OBJECT = (
    *_THINGS,
    "paper",
    "topic",
    "good",
    *(f"{t} {s}" for t in _THINGS for s in ("name", "id")),
)
GROUP = ("group", "groups", "type", "category", "cohort")
RANK = ("rank", "ranking", "position", "order", "choice number", "choice rank", "preference rank")
SCORE = ("score", "rating", "points", "utility", "stars")
RANK_OR_SCORE = ("preference", "priority", "value", "weight", "bid", "choice")
PROBABILITY = (
    *("probability", "prob", "p", "x", "share", "chance", "value", "amount", "weight", "fraction"),
    *("percent", "percentage", "allocation"),
)
SUPPLY = ("supply", "capacity", "seats", "places", "copies", "quantity", "count", "size", "max")
MAYBE_OBJECT = ("time", "date", "age", "note", "notes", "comment", "description", "phone")
TOTAL = ("total", "totals", "sum", "grand total")
EXTRA = re.compile(
    "time ?stamp|(start|completion|submission|last modified) (time|date)|date|time|"
    "submitted( at| on)?|comments?|notes?|remarks?|description|phone( number)?|age|"
    "(first|last|given|family) name|surname|unnamed [0-9]+|index|row|response id"
)

_ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"),
    *("tenth", "eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth"),
)
_CHOICE = re.compile(
    r"\b(choices?|pref|preferences?|rank|ranked|pick|wish|priority|wahl|wunsch|choix)\b"
)
_REASON = re.compile(r"\b(why|reasons?|comments?|motivation)\b")


def ordinal(title: str) -> int | None:
    """The one number in the text: 2 for "2nd", "Second choice" or "pref_2"."""
    found = []
    for word in words(bracketed(title)).split():
        if word in _ORDINALS or word == "top":
            found.append(_ORDINALS.index(word) + 1 if word != "top" else 1)
        elif match := re.fullmatch("([0-9]{1,6})(st|nd|rd|th)?", word):
            found.append(int(match[1]))
    return found[0] if len(set(found)) == 1 else None


def is_unnumbered_choice(title: str) -> bool:
    return bool(re.fullmatch("((last|final|other|backup|next) )?(choice|preference)", words(title)))


def is_choice(title: str) -> bool:
    """True of "Choice 2" and a bare "2nd"; not of "Project 2", which may be an object."""
    text = words(title)
    if bracketed(title) != title:
        return is_choice(bracketed(title))
    bare = text in _ORDINALS or re.fullmatch("[0-9]+(st|nd|rd|th)", text)
    return ordinal(title) is not None and bool(
        bare or (_CHOICE.search(text) and not _REASON.search(text))
    )


def is_extra(title: str) -> bool:
    text = words(title)
    return bool(EXTRA.fullmatch(text)) or any(pattern.fullmatch(text) for pattern in AGENT)


def bracketed(title: str) -> str:
    """A form's grid question puts the object in brackets: "Rank these [Maths]"."""
    match = re.fullmatch(r".*\[([^\[\]]+)\]", title)
    return match[1].strip() if match else title
