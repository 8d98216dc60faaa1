"""The guesser's one table of words. Titles are matched as `cells.words` writes them."""

import re
from functools import lru_cache

from csr_exact.formats.files.cells import words

PEOPLE = "agent|student|pupil|applicant|participant|candidate|voter|person|reviewer|respondent|user"
# Best first: a form's own "ID" only numbers its responses.
AGENT = [
    re.compile(pattern)
    for pattern in (
        "agent",
        f"({PEOPLE}|matriculation) (id|number|no)",
        f"({PEOPLE})s?( name)?",
        "(your |full )?name|who",
        "e ?mail( address)?|username",
        "id",
    )
]
FIRST_NAME = re.compile(
    rf"(({PEOPLE}|your|recipient)( s)? )?((first|given) ?names?|forename|first|vorname|prenom)"
)
LAST_NAME = re.compile(
    rf"(({PEOPLE}|your|recipient)( s)? )?((last|family) ?name|surname|last|nachname|nom)"
)
ASKS_NAME = re.compile(rf".*\b(your|{PEOPLE})( s)? (full |first and last )?(name|e ?mail|id)\b.*")
# A person's own name, and not that of a parent, a friend or a school.
OWN_NAME = re.compile(
    rf"((.* )?(your|{PEOPLE}|child|kid|camper|player|member|attendee|volunteer)( s)? )?"
    rf"(full |first and last )?name( of (the |your )?({PEOPLE}|child))?"
)
E_MAIL = re.compile(r"\be ?mail\b")
PARTNER = re.compile(r"\b(friends?|partners?|buddy|buddies|with|roommates?|peers?|avoid)\b")
_THINGS: tuple[str, ...] = (
    "object",
    "item",
    "project",
    "school",
    "course",
    "alternative",
    "option",
)
_THINGS += ("house", "room")
OBJECT: tuple[str, ...] = (*_THINGS, "paper", "topic", "good")
OBJECT += tuple(f"{thing} {suffix}" for thing in _THINGS for suffix in ("name", "id"))
THING = re.compile(
    rf"\b({'|'.join(_THINGS)}|paper|topic|good|club|activity|activitie|workshop|seminar|module|"
    r"elective|lab|hospital|program|programme|placement|submission|subject|session|shift|team)s?\b"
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
MINIMUM = re.compile(r"\b(min|minimum|minim(al|o)|lower|at least|mindest\w*)\b")
MAXIMUM = re.compile(
    rf"\b({'|'.join(SUPPLY)}|maximum|cap|capacities|limit|quota|upper|at most|(?<!time )slots|"
    r"how many|spots|spaces|vacancies|openings|positions|maxsize|kapazitat|platze|capacite|"
    r"hochst\w*|capacidad|cupos?|plazas|maximo|"
    rf"(no|number|num) of ({PEOPLE}|item|member|people|kid|child|children)s?)\b"
)
BOUND = re.compile(r"\b(min|minimum|max|maximum|cap|capacity|limit|quota|reserved?)\b")
# Words that make a "min" or a "max" something other than a number of seats.
CONDITION = re.compile(
    r"\b(grade|gpa|cgpa|age|year|score|marks?|level|credits?|price|cost|fee|duration|length|time|"
    r"distance|taken|enrolled|filled|used)\b"
)
MONEY = re.compile(r"\b(rent|price|cost|fees?|budget|salary|wage|preis|miete|prix|precio)\b")
OR_ZERO = re.compile(
    r"\b(or (zero|0|closed|none|cancell?(ed)?)|(may|can) (close|be cancell?ed)|"
    r"if (it )?(runs?|open)|to run)\b"
)
SERIAL = re.compile("|id|no|nr|number|index|code|unnamed [0-9]+|.* (id|no|nr|number|code)")
MAYBE_OBJECT = ("time", "date", "age", "note", "notes", "comment", "description", "phone")
TOTAL = ("total", "totals", "sum", "grand total")
EXTRA = re.compile(
    "time ?stamp|(start|completion|submission|last modified) (time|date)|date|time|"
    "submitted( at| on)?|comments?|notes?|remarks?|description|phone( number)?|age|"
    "(first|last|given|family) name|surname|unnamed [0-9]+|index|row|response id"
)

# Facts about a respondent or a response. In a grid, they would pass for objects.
METADATA = re.compile(
    "((school|study|academic|birth|graduation|current|entry|student|total|your|home) )?"
    "(year( group| of .*| level)?|yr|grade( level)?|gpa|cgpa|marks?|score|points|total|sum|average|"
    "rank|merit|class|form|homeroom|section|semester|term|level|gender|sex|region|seniority|credits|"
    "assigned|allocated|result|friend|partner|roommate|"
    "weight|tickets|siblings?|distance|income|progress|finished|status|response type|duration.*|"
    "(zip|post|postal) ?code|zip|mobile|tel|telephone|address( line)?( [0-9])?|no|nr|number)|"
    ".* (id|number|no|nr)|(how many|number of|what year|what grade|which year|which grade) .*|"
    "(max|min|maximum|minimum|total|average|avg|num|no of) .+|(.* )?(hours|load|workload|km)|"
    "capacity|quota|(phone|parent|guardian|contact|e ?mail) [0-9]"
)
REMARK = re.compile(r"\b(comments?|feedback|remarks?|anything else|why|reasons?|motivation)\b")
DEMAND = re.compile(
    r"demand|(\w+ )?(seats|places|courses|classes|papers|reviews|units|shifts) "
    r"(wanted|needed|requested|required)|(course|review|reviewing) load|"
    r"(how many|number of) \w+ (wanted|needed|(do|would) you (want|need|like)( to take)?)"
)
TIER = re.compile("(priority )?tier|priority( level| class| group)?")
SPEED = re.compile("(eating )?speed|lottery weight")
SLOT = re.compile("(time ?)?slots?|period|block|session")
DAY = re.compile("(week)?day|days")
WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b")
CONFLICT = re.compile("conflicts?( of interest)?|conflicted|coi|forbidden|veto(es)?")
AVOID = re.compile(
    r"\b(avoid|not|never|cannot|exclude|excluded|conflicts?|veto|forbidden|kein\w*|nicht|jamais)\b"
)
DISLIKED = re.compile(r"\b(least|worst|avoid|veto|dislikes?|exclude)\b")
ORDERED = re.compile(r"\b(rank|ranks|ranked|ranking|order|ordered|reihenfolge|classement)\b")
RATED = re.compile(
    r"\b(rate|ratings?|scores?|stars|points|how (much|interested|keen)|"
    r"([2-9]|10) (is |being )?(the |your )?(best|most|highest|top|favou?rite)|"
    r"1 (is |being )?(the |your )?(worst|least|lowest)|higher (numbers? )?(is|are) better)\b"
)
WORST_FIRST = re.compile(
    r"\b(worst|least( (preferred|favou?rite|wanted))?) (to (the |your )?(best|most)|first)\b"
)
ONE_IS_BEST = re.compile(r"\b1 (is |being )?(the |your )?(best|most|highest|top|first|favou?rite)")
RANKING = re.compile(r"\b(rank\w*|order|position|pref\w*|prio\w*|choice)\b")
LISTED = re.compile(r"\b(prefs?|preferences?|preferred|choices|priorities|wishes|list|wunsche)\b")
IDENTIFIER = re.compile(r"\b(id|number|no|nr)$")
NAMING = re.compile(r"\b(name|id|number|e ?mail|code|nom)\b")
SUBMITTED = re.compile(r"submi|complet|\bend\b|recorded|modified|time ?stamp")
WITHDRAWN = re.compile(r"(is )?(deleted|withdrawn|cancell?ed|removed)")
PROSE = re.compile(r"read ?me( .*)?|instructions?|notes?|about|help|info(rmation)?|cover|legend")
OPEN_TO = re.compile(r"\b(eligib\w+|open (to|for)|only for|restricted|allowed)\b|^for$")
LOTTERY = re.compile(r"\b(lottery(?! weight)|tie ?break\w*|random|loting\w*|losnummer|sorteo)\b")
MERIT = re.compile(r"\b(scores?|points|marks?|gpa|grade|rating|merit|weight)\b")
PRIORITY = re.compile(r"\bpriorit(y|e|at|eit|ad)\b|\b(supervisor|school)( s)? (rank\w*|score)\b")
CAPTION = re.compile("names?|titles?|id|code")
LOCATION = re.compile("(room|floor|building|code|id|phone|day|time)( number| no)?|.* (id|code)")
QUOTA = {
    "name": ("name", "quota", "constraint", "label", "supervisor"),
    "agents": ("agents", "agent", "students", "student"),
    "group": ("group", "groups"),
    "who": ("agents or group", "agents group", "who"),
    "objects": ("objects", "projects", "schools", "courses", "items", *OBJECT),
    "min": ("min", "minimum", "floor", "at least", "lower", "lower bound"),
    "max": ("max", "maximum", "ceiling", "capacity", "at most", "upper", "upper bound"),
    "each": ("each", "per"),
    "or-zero": ("or zero", "or closed", "may close"),
    "on-average": ("on average", "in expectation"),
    "min-flex": ("min flex",),
    "max-flex": ("max flex",),
}
RESULT = re.compile(r"\b(assign|allocat|allot|match|place|result|final|got|given|receiv|award)")
OTHER_RESULT = re.compile(r"\b(previous|prior|former|old|last|current|wait|backup|reserve)")
NO_CHANCE = re.compile(r"\b(choice|pick|pref\w*|rank\w*|score|position|priority|cost|round|year)\b")
OUTCOME = re.compile("(outcome|assignment|matching|scenario)( id| no| number)?")

_ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"),
    *("tenth", "eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth"),
)
_CHOICE = re.compile(
    r"\b(choices?|pref|preferences?|rank|ranked|pick|wish|priority|choix|v(oe|œ)u|keuze|scelta)\b|"
    r"(wahl|wunsch)\b|希望|志愿|志願"
)
# German, French, Spanish, Italian and Dutch. These count only in front of a word for "choice".
_FOREIGN_ORDINALS = [
    re.compile(f"({stems})[a-z]{{0,2}} ?(wahl|wunsch|choix|v(oe|œ)u|opcion|scelta|keuze)")
    for stems in (
        "e?erst|premier|prim(er)?",
        "zweit|deuxieme|se[cg][ou]nd|tweed",
        "dritt|troisieme|ter(cer|z)|derd",
        "vier[td]|quatrieme|[cq]uart",
        "funft|cinquieme|quint|vijfd",
        "sechst|sixieme|se[sx]t|zesd",
    )
]
# 2nd, 2e, 2ème, 2ª, 2te; or a number inside a word of a script that has no spaces.
_NUMBERED = re.compile("([0-9]{1,6})(st|nd|rd|th|e|er|ere|eme|de|ste|te|ter|[aoªº]|[^ -\u2e7f]+)?")
BACKUP = re.compile(r"\b(back ?up|alternate|alternative|reserve|fallback|ersatz\w*)s?\b")
_CARDINALS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_SPELT_OUT = re.compile(
    rf"^({'|'.join(_CARDINALS)}) choice$|\b(?:choice|preference) ({'|'.join(_CARDINALS)})$"
)
_LAST_NUMBER = re.compile("_([0-9]{1,3})$")
_BESIDE_CHOICE = re.compile(
    rf"\b({'|'.join(_ORDINALS)}|[0-9]+(?:st|nd|rd|th)) (?:choice|preference)\b|"
    r"\b(?:choice|preference) ([0-9]{1,2})\b"
)
_REASON = re.compile(r"\b(why|reasons?|comments?|motivation)\b")


def _opens(word: str, title: str) -> bool:
    """Whether the word opens a choice's title, as in "2e keuze" and not in "Room 2e"."""
    said = words(bracketed(title))
    return not word.isascii() or (said.startswith(f"{word} ") and speaks_of_choice(said))


def speaks_of_choice(title: str) -> bool:
    return bool(re.search(rf"{_CHOICE.pattern}|\b(opcion|preferred)\b", words(title)))


@lru_cache(maxsize=50_000)
def ordinal(title: str) -> int | None:
    """The one number in the text: 2 for "2nd", "Second choice" or "pref_2"."""
    found = []
    if spelt := _SPELT_OUT.search(words(title)):
        return _CARDINALS.index(spelt[1] or spelt[2]) + 1
    for count, pattern in enumerate(_FOREIGN_ORDINALS, 1):
        if pattern.fullmatch(words(bracketed(title))):
            return count
    for word in re.sub(r"\btop\b", "first", words(bracketed(title))).split():
        if word in _ORDINALS:
            found.append(_ORDINALS.index(word) + 1)
        elif match := re.fullmatch("([0-9]{1,6})(st|nd|rd|th)?", word) or (
            _opens(word, title) and _NUMBERED.fullmatch(word)
        ):
            found.append(int(match[1]))
    if (
        len(set(found)) > 1
        and (last := _LAST_NUMBER.search(title))
        and not _CHOICE.search(words(title))
    ):
        return int(last[1])
    if len(set(found)) > 1 and (beside := _BESIDE_CHOICE.findall(words(bracketed(title)))):
        # "Q7. First choice, 2027": only a number that is next to the word counts.
        numbers = [before for before, _ in beside if before] or [after for _, after in beside]
        return ordinal(" ".join(numbers))
    return found[0] if len(set(found)) == 1 else None


def stem(title: str) -> str:
    """The title without its number, which the columns of one series share."""
    if _LAST_NUMBER.search(title):
        return words(_LAST_NUMBER.sub("", title))
    return " ".join(word for word in words(title).split() if ordinal(word) is None)


def is_bare_choice(text: str) -> bool:
    return bool(_CHOICE.fullmatch(text))


def is_unnumbered_choice(title: str) -> bool:
    return bool(re.fullmatch("((last|final|other|backup|next) )?(choice|preference)", words(title)))


def is_choice(title: str) -> bool:
    """True of "Choice 2" and a bare "2nd"; not of "Project 2", which may be an object."""
    text = words(title)
    if bracketed(title) != title:
        return is_choice(bracketed(title))
    bare = text in _ORDINALS or bool(re.fullmatch("[0-9]+(st|nd|rd|th)", text))
    bare = bare or any(pattern.fullmatch(text) for pattern in _FOREIGN_ORDINALS)
    return ordinal(title) is not None and bool(
        bare or (_CHOICE.search(text) and not _REASON.search(text))
    )


def names_agents(title: str) -> bool:
    text = words(title)
    whole = any(pattern.fullmatch(text) for pattern in AGENT)
    return whole or text in ("first name", "last name", "surname")


def is_extra(title: str) -> bool:
    return bool(EXTRA.fullmatch(words(title))) or names_agents(title)


def suggests_metadata(title: str) -> bool:
    return any(pattern.fullmatch(words(title)) for pattern in (METADATA, DEMAND, TIER, SPEED))


def is_known(title: str) -> bool:
    return is_extra(title) or is_choice(title) or words(title) in GROUP


def halves(title: str) -> list[tuple[str, str]]:
    """Each way to cut the title between two words, with either part first."""
    gaps = list(re.finditer(r"[ _:.(\-]+", title))[:30]
    title = title.removesuffix(")")
    parts = [(title[: gap.start()], title[gap.end() :]) for gap in gaps]
    return [(a, b) for pair in parts for a, b in (pair, pair[::-1]) if a and b]


def shared_wording(header: list[str]) -> str:
    """The questions of a grid's columns, or else the words that all their titles have."""
    if any(questions := dict.fromkeys(map(question, header))):
        return " ".join(questions)
    shared = set.intersection(*(set(title.replace("_", " ").split()) for title in header))
    return " ".join(w for w in header[0].replace("_", " ").split() if w in shared and header[1:])


def question(title: str) -> str:
    """What comes before the brackets, if there are any."""
    return title[: title.rindex("[")].strip() if bracketed(title) != title else ""


def bracketed(title: str) -> str:
    """A form's grid question puts the object in brackets: "Rank these [Maths]"."""
    match = re.fullmatch(r".*\[([^\[\]]+)\]", title)
    return match[1].strip() if match else title
