"""What a column of a table may be. Recipes, flags, menus and advice all come from this list.

To add a role, declare it here, and act on it in `formats/read/`. With a `flag`, it also needs a
keyword of `load_instance`. Meanings, labels and purposes are templates for `Voice.fill`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from csr_exact.options.value_types import LABELS, NUMBER, SWITCH, TEXT, TEXTS, WHOLE

TABLE_KINDS = {
    "preferences": "table of choices",
    "roster": "list of {term.agents}",
    "placed": "list of those who are already placed",
    "supplies": "table of seats",
    "quotas": "table of quotas",
    "priorities": "table of priorities",
    "result": "list to audit",
}
# The tables that make an instance, in the order in which a recipe lists them.
TABLES = tuple(kind for kind in TABLE_KINDS if kind != "result")

# The headings of a menu of roles.
NAMES = "Names"
CHOICES = "Choices"
SEATS = "Seats"
LIMITS = "Limits"
FACTS = "Facts about each {term.agent}"
SPECIAL_CASES = "Special cases"
PRIORITIES = "Priorities, for an audit"
RESULT = "Result"
OTHER = "Other"
MENU_GROUPS = (NAMES, CHOICES, SEATS, LIMITS, RESULT, FACTS, SPECIAL_CASES, PRIORITIES, OTHER)


class Holds(Enum):
    """What the cells of a column look like."""

    NUMBERS = "numbers"
    YES_OR_NO = "yes or no"
    OBJECTS = "objects"
    AGENTS = "agents"
    CATEGORIES = "categories"


class Advice(NamedTuple):
    """When a role is suggested for a column that has none.

    Attributes:
        purpose: The start of the sentence that suggests it, with a field for the `column`.
        usual_for: It is suggested for such cells under any title.
        possible_for: It is suggested for such cells under a title that has a `hint`.
        hint: A regular expression for words of the title, in lower case and without accents.
    """

    purpose: str
    usual_for: tuple[Holds, ...] = ()
    possible_for: tuple[Holds, ...] = ()
    hint: str = ""


@dataclass(frozen=True)
class Role:
    """One thing that a column may be.

    Attributes:
        meaning: What the column then holds, for the reference.
        label: Its entry in a menu.
        group: The heading of that entry.
        receipt: How the receipt introduces such columns, if it names them.
        settings: The further keys that the role takes, with their types.
        several: More than one column of a table may have it.
        flag: The help of its own flag, if it has one: the role "tier" has `tier_column`.
        advice: When to suggest it.
    """

    meaning: str
    label: str
    group: str
    receipt: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    several: bool = False
    flag: str = ""
    advice: Advice | None = None


# The label of each setting of a role.
ROLE_SETTINGS = {
    "agent": "{term.Agent}",
    "choice": "For which choice",
    "codes": "The numbers may hold letters",
    "column": "About the column",
    "day_first": "The day comes before the month",
    "feature": "Kind of group",
    "highest_first": "Highest first",
    "labels": "Order of the words",
    "letters": "Each letter is a period",
    "level": "Level",
    "link": "Between name and number",
    "name": "Name",
    "names": "The cells name other {term.agents}",
    "none": "Cells that mean nothing",
    "number_first": "The number comes first",
    "object": "{term.Object}",
    "only_for": "Only for these groups",
    "or_zero": "Or nobody at all",
    "order": "Order",
    "owner": "Column of those who run them",
    "percent": "In percent",
    "prefix": "Before each name",
    "seats": "Seats",
    "separator": "Separator",
    "slot": "Day or period",
    "suffix": "After each name or number",
    "value": "Group",
    "when": "When the cell is",
    "worst_first": "Worst first",
}

_WHEN = {"when": TEXTS}
_ORDER = {"order": WHOLE}
_SLOT = {"slot": TEXT}
_NONE = {"none": TEXTS}
_COLUMN = {"column": TEXT}
_LIST = {"separator": TEXT, **_SLOT}
_MARKS = {"highest_first": SWITCH, "labels": LABELS}

_ANY_TABLE = {
    "ignore": Role(
        "nothing that matters",
        "Not used",
        OTHER,
        several=True,
        flag="a column that does not matter",
    ),
    "leave-out": Role(
        "leave out the rows that say yes, or one of `when`",
        "Leave out these rows",
        OTHER,
        settings=_WHEN,
        several=True,
        flag="leave out the rows that say yes here",
        advice=Advice(
            "To leave out the rows with a yes under {column}",
            usual_for=(Holds.YES_OR_NO,),
            hint="deleted|withdr\\w+|cancel\\w+|ineligible|inactive|absent|closed|left",
        ),
    ),
    "keep-only": Role(
        "keep only the rows that say yes, or one of `when`",
        "Keep only these rows",
        OTHER,
        settings=_WHEN,
        several=True,
        flag="keep only the rows that say yes here",
        advice=Advice(
            "To keep only the rows with a yes under {column}",
            usual_for=(Holds.YES_OR_NO,),
            hint="eligible|active|open|available|confirmed|paid|attend\\w*|runs?",
        ),
    ),
}
_QUEUES = {
    "priority": Role(
        "a priority, ordered as a tier is. It holds at the row's {term.object}, the `object`, or "
        "the `choice` of that number, or else everywhere. A higher `level` breaks ties",
        "Priority",
        PRIORITIES,
        "priorities from",
        {"object": TEXT, "choice": WHOLE, "level": WHOLE, **_MARKS},
        several=True,
        flag="an agent's priority; a further one breaks its ties",
        advice=Advice(
            "To audit a list that was made by the priorities in {column}",
            possible_for=(Holds.NUMBERS, Holds.YES_OR_NO, Holds.CATEGORIES),
            hint="priorit\\w+|priorid\\w+|(supervisor|school)( s)? (rank\\w*|score)",
        ),
    ),
    "lottery": Role(
        "a lottery number, lowest first, which holds where a priority would. With `codes` it may "
        "have letters",
        "Lottery number",
        PRIORITIES,
        "lottery numbers from",
        {"object": TEXT, "choice": WHOLE, "codes": SWITCH, "highest_first": SWITCH},
        several=True,
        flag="an agent's lottery number, or one for each object",
        advice=Advice(
            "To audit a list that was made by the lottery numbers in {column}",
            possible_for=(Holds.NUMBERS, Holds.CATEGORIES),
            hint="lottery(?! weight)|tie ?break\\w*|random|loting\\w*|losnummer|sorteo",
        ),
    ),
}
_AGENT = Role(
    "names the {term.agent}; several columns are joined",
    "{term.Agent}'s name",
    NAMES,
    "{term.agents} from",
    _ORDER,
    several=True,
    flag="names the agents; several are joined",
)
_FIXED = Role(
    "a seat that is given already, in one `slot` if stated; `none` lists words for no seat",
    "Already placed",
    SPECIAL_CASES,
    "seats already given from",
    _WHEN | _NONE | _SLOT,
    several=True,
    flag="the seat that an agent has already",
    advice=Advice(
        "If the seats in {column} are given already",
        usual_for=(Holds.OBJECTS,),
        hint="already|placed|assigned|allocated|fixed|reserved",
    ),
)
_ABOUT_AGENTS = {
    "agent": _AGENT,
    "demand": Role(
        "how many {term.objects} the {term.agent} gets",
        "How many {term.objects} to get",
        FACTS,
        "{term.demands} from",
        flag="how many objects each agent gets",
        advice=Advice(
            "If {column} says how many {term.objects} each gets",
            usual_for=(Holds.NUMBERS,),
            hint="max|maximum|load|workload|how many|number of|wanted|needed|quota|capacity",
        ),
    ),
    "min-demand": Role(
        "the fewest {term.objects} that the {term.agent} must get, if some may go without",
        "Fewest {term.objects} to get",
        FACTS,
        "least demands from",
        flag="the fewest objects that each agent must get",
        advice=Advice(
            "If {column} gives the fewest {term.objects} that each must get",
            possible_for=(Holds.NUMBERS,),
            hint="min|minimum|at least",
        ),
    ),
    "tier": Role(
        "who is served first: lower numbers, unless `highest_first`; or words, by `labels`",
        "Served first",
        FACTS,
        "{term.tiers} from",
        _MARKS,
        flag="who is served first: lower numbers, unless you give another order",
        advice=Advice(
            "If {column} says who is served first",
            usual_for=(Holds.NUMBERS, Holds.YES_OR_NO),
            possible_for=(Holds.CATEGORIES,),
            hint="priorit\\w+|priorid\\w+|seniority|merit|gpa|points|score|rank|tier",
        ),
    ),
    "speed": Role(
        "the {term.agent}'s weight in the lottery",
        "Weight in the lottery",
        FACTS,
        "{term.speeds} from",
        flag="each agent's weight in the lottery",
        advice=Advice(
            "If {column} gives each one's weight in the lottery",
            possible_for=(Holds.NUMBERS,),
            hint="weight|tickets|entries",
        ),
    ),
    "group": Role(
        "the {term.agent}'s groups; quotas know the column as the feature `name`",
        "Group",
        FACTS,
        "groups from",
        {"name": TEXT, "separator": TEXT, **_ORDER},
        several=True,
        flag="gives their groups",
        advice=Advice(
            "If quotas or reports should go by {column}",
            usual_for=(Holds.CATEGORIES,),
            possible_for=(Holds.NUMBERS,),
            hint="year|grade|class|form|gender|sex|house|region",
        ),
    ),
    "forbidden": Role(
        "{term.objects} that must not be given; beside one of them, yes or one of `when`",
        "Must not get",
        SPECIAL_CASES,
        "forbidden pairs from",
        _WHEN,
        several=True,
        flag="objects that the agent must not get",
        advice=Advice(
            "If what {column} names must not be given",
            usual_for=(Holds.OBJECTS,),
            hint="avoid|not|never|cannot|exclud\\w+|conflicts?|veto|unavailable|busy",
        ),
    ),
    "fixed": _FIXED,
    "together": Role(
        "those with one value get the same {term.object}; with `names`, the cells name partners",
        "Go together",
        SPECIAL_CASES,
        "who goes together from",
        {"names": SWITCH, **_NONE},
        several=True,
        flag="those with equal values, or those named, get the same object",
        advice=Advice(
            "If {column} says who must go together",
            usual_for=(Holds.AGENTS,),
            possible_for=(Holds.CATEGORIES, Holds.NUMBERS),
            hint="together|friends?|partners?|siblings?|twins?|family|buddy|with",
        ),
    ),
    "apart": Role(
        "those with one value get different {term.objects}; with `names`, the cells name those "
        "to avoid",
        "Keep apart",
        SPECIAL_CASES,
        "who goes apart from",
        {"names": SWITCH, **_NONE},
        several=True,
        flag="those with equal values, or those named, get different objects",
        advice=Advice(
            "If {column} says who must be kept apart",
            usual_for=(Holds.AGENTS,),
            possible_for=(Holds.CATEGORIES, Holds.NUMBERS),
            hint="apart|separate\\w*|not with|avoid",
        ),
    ),
    "household": Role(
        "a part of the address; a household gets one seat",
        "Address of the household",
        SPECIAL_CASES,
        "households from",
        _NONE,
        several=True,
        flag="a part of the address; a household gets one seat",
        advice=Advice(
            "If those with the same {column} get one seat between them",
            possible_for=(Holds.CATEGORIES, Holds.NUMBERS),
            hint="household|address",
        ),
    ),
    "size": Role(
        "how many seats of one {term.object} the {term.agent} takes: a party, or credits or hours",
        "Seats taken (size of a party)",
        SPECIAL_CASES,
        "sizes from",
        flag="how many seats of one object each agent takes, as a party does",
        advice=Advice(
            "If {column} says how many seats of one {term.object} each takes",
            possible_for=(Holds.NUMBERS,),
            hint="size|party|people|persons|guests|members|beds|credits|hours|ects",
        ),
    ),
    "eligible": Role(
        "a year, an age or the like, by which the supplies limit who may come",
        "Year or age, for eligibility",
        SPECIAL_CASES,
        "eligibility from",
        several=True,
        flag="such as Year, if the supplies say which years may come",
        advice=Advice(
            "If {column} decides who may come",
            possible_for=(Holds.NUMBERS, Holds.CATEGORIES),
            hint="years?|age|grade|level|gender|sex",
        ),
    ),
    "cost": Role(
        "what a seat for this {term.agent} costs, under max_cost",
        "Cost",
        SPECIAL_CASES,
        "costs from",
        flag="what a seat costs: a column of the agents or of the supplies",
    ),
    **_QUEUES,
}
_PREFERENCES = {
    "choice": Role(
        "{term.an_object} that is wanted; `order` 1 is best",
        "A choice",
        CHOICES,
        settings=_ORDER | _SLOT,
        several=True,
        flag="a choice, best first; or a whole ranking",
    ),
    "rating": Role(
        "a rank or score for the `object` of this column, which may have `seats`, and be "
        "`only_for` some groups. Any choices come before all ratings",
        "Rank of one {term.object}",
        CHOICES,
        settings={"object": TEXT, "seats": NUMBER, "only_for": TEXTS, **_SLOT},
        several=True,
    ),
    "object": Role(
        "the {term.object} that this row is about; several are joined",
        "{term.Object}'s name",
        CHOICES,
        settings=_ORDER,
        several=True,
        flag="an object of a grid; or a long table's objects",
    ),
    "rank": Role(
        "the rank or score of the row's {term.object}, or of the choice of the same `order`; a "
        "`suffix` is dropped",
        "Rank or score",
        CHOICES,
        settings={"suffix": TEXTS, **_ORDER},
        several=True,
        flag="a long table's ranks or scores",
    ),
    "list": Role(
        "a whole ranking, best first",
        "A whole ranking",
        CHOICES,
        settings={"worst_first": SWITCH, **_LIST},
        several=True,
    ),
    "ticks": Role(
        "a list of {term.objects} that are equally good",
        "Ticks, all equally good",
        CHOICES,
        settings=_LIST,
        several=True,
    ),
    "pairs": Role(
        'a list of {term.objects} with ranks or scores, as in "Clay=2", where `link` is "="',
        "{term.Objects} with ranks",
        CHOICES,
        settings={"link": TEXT, "number_first": SWITCH, **_LIST},
        several=True,
    ),
    **_ABOUT_AGENTS,
    "slot": Role(
        "the day or period that this row's ranking is for",
        "Day or period",
        CHOICES,
        "a ranking for each",
        flag="the day or slot that the row's ranking is for",
    ),
    "time": Role(
        "when the answer was given, for keep_row",
        "Time of the answer",
        OTHER,
        settings={"day_first": SWITCH},
    ),
    "metadata": Role(
        "no answer: a row with nothing else is left out", "Added by the form", OTHER, several=True
    ),
    **_ANY_TABLE,
}
_SUPPLIES = {
    "object": Role(
        "names the {term.object}; several are joined",
        "{term.Object}'s name",
        NAMES,
        "{term.objects} from",
        _ORDER,
        several=True,
    ),
    "supply": Role(
        "its seats, in any one `slot` if given. In a timetable, the `prefix` or `suffix` of each "
        "column completes the row's name",
        "Seats",
        SEATS,
        "{term.supplies} from",
        {"prefix": TEXT, "suffix": TEXT, **_SLOT},
        several=True,
    ),
    "seats-for": Role(
        "its seats for those who have this `value` in their column `feature`",
        "Seats for one group",
        SEATS,
        "seats for groups from",
        {"feature": TEXT, "value": TEXT},
        several=True,
    ),
    "min": Role(
        "the fewest {term.agents} that it must get",
        "Minimum",
        SEATS,
        "{term.minima} from",
        {"or_zero": SWITCH},
        advice=Advice(
            "If {column} gives the fewest that each must get", usual_for=(Holds.NUMBERS,)
        ),
    ),
    "or-zero": Role(
        "yes if it may get nobody instead of its minimum",
        "May stay empty",
        SEATS,
        '"or zero" from',
        advice=Advice(
            "If a yes under {column} lets it stay empty",
            usual_for=(Holds.YES_OR_NO,),
            hint="optional",
        ),
    ),
    "offered": Role(
        "yes if it is on offer, in one `slot` if given",
        "On offer",
        SEATS,
        "offers from",
        _SLOT,
        several=True,
    ),
    "day": Role(
        "the days or periods of the rankings that this row is for",
        "Days on offer",
        SEATS,
        "days from",
    ),
    "slot": Role(
        "its time: nobody gets two {term.objects} of one",
        "Day or period",
        SEATS,
        "time slots from",
        _ORDER,
        several=True,
        advice=Advice(
            "If nobody may get two {term.objects} with the same {column}",
            usual_for=(Holds.CATEGORIES,),
            possible_for=(Holds.NUMBERS,),
            hint="time|slots?|period|block|session|day|when|start",
        ),
    ),
    "periods": Role(
        "the periods in each of which it runs, with its seats each time. Everyone gets one "
        '{term.object} in a period, and none twice. With `letters`, "AB" is A and B',
        "Periods in which it runs",
        SEATS,
        "periods from",
        {"letters": SWITCH},
        advice=Advice(
            "If {column} lists the periods in which each runs",
            possible_for=(Holds.CATEGORIES, Holds.NUMBERS),
            hint="sessions|periods|blocks|days",
        ),
    ),
    "owner": Role(
        "who runs it, for quotas that cap each owner", "Who runs it", LIMITS, several=True
    ),
    "owner-min": Role(
        "a floor over all {term.objects} of the `owner`",
        "Minimum for who runs it",
        LIMITS,
        settings={"owner": TEXT},
        several=True,
    ),
    "owner-max": Role(
        "a cap over all {term.objects} of the `owner`",
        "Maximum for who runs it",
        LIMITS,
        settings={"owner": TEXT},
        several=True,
    ),
    "only-for": Role(
        'who may come, by the eligible `column` of the {term.agents}: "7 to 9", "9+" or '
        '"girls | staff"',
        "Only for",
        SPECIAL_CASES,
        "eligibility from",
        _COLUMN,
        several=True,
    ),
    "only-from": Role(
        "the lowest value of that `column` that may come",
        "Lowest year or age",
        SPECIAL_CASES,
        "from",
        _COLUMN,
        several=True,
    ),
    "only-to": Role(
        "the highest value of that `column` that may come",
        "Highest year or age",
        SPECIAL_CASES,
        "up to",
        _COLUMN,
        several=True,
    ),
    "fixed": Role(
        "the {term.agents} who are placed there already",
        "Already placed",
        SPECIAL_CASES,
        "holders from",
        _NONE,
        several=True,
        advice=Advice("If those in {column} are placed there already", usual_for=(Holds.AGENTS,)),
    ),
    "forbidden": Role(
        "the {term.agents} whom it refuses",
        "Refuses",
        SPECIAL_CASES,
        "refusals from",
        _NONE,
        several=True,
        advice=Advice(
            "If those in {column} must not get it",
            usual_for=(Holds.AGENTS,),
            hint="refus\\w+|reject\\w*|not|never|exclud\\w+|conflicts?|veto|bann\\w+|authors?",
        ),
    ),
    "cost": Role(
        "what each of its seats costs, under max_cost", "Cost", SPECIAL_CASES, "costs from"
    ),
    "activity": Role(
        "what it is a session of: nobody gets two of one",
        "Activity",
        SPECIAL_CASES,
        "activities from",
        advice=Advice(
            "If nobody may get two sessions of one {column}",
            possible_for=(Holds.CATEGORIES,),
            hint="activity|subject|course",
        ),
    ),
    **_ANY_TABLE,
}
_QUOTAS = {
    "name": Role("a label for reports", "Label", NAMES),
    "agents": Role("the {term.agents} that the quota counts", "{term.Agents} counted", NAMES),
    "group": Role("the groups that it counts, or each", "Group", NAMES),
    "who": Role("{term.agents} or groups", "{term.Agents} or groups", NAMES),
    "feature": Role("the name of a column of groups", "Kind of group", NAMES),
    "value": Role(
        "a group of that `feature`, or each",
        "Group of that kind",
        NAMES,
        settings={"feature": TEXT},
    ),
    "objects": Role(
        "where it counts them; with `prefix`, a list of numbers",
        "{term.Objects} counted",
        NAMES,
        settings={"prefix": TEXT},
    ),
    "owner": Role(
        "a value in the supplies' column `owner`", "Who runs it", NAMES, settings={"owner": TEXT}
    ),
    "min": Role("the fewest", "Minimum", LIMITS, settings={"or_zero": SWITCH}),
    "max": Role("the most", "Maximum", LIMITS),
    "max-at": Role(
        "the most at the `object` of this column",
        "Maximum at one {term.object}",
        LIMITS,
        "maxima at",
        {"object": TEXT},
        several=True,
    ),
    "each": Role("object, agent or cell: the quota holds for each of them", "For each", LIMITS),
    "or-zero": Role("yes if none at all meets the minimum too", "May stay empty", LIMITS),
    "on-average": Role(
        "yes if it bounds the chances alone, and not each outcome", "Holds on average", LIMITS
    ),
    "min-flex": Role(
        "how low the min may go, in advice on quotas that conflict",
        "Lowest acceptable minimum",
        LIMITS,
    ),
    "max-flex": Role(
        "how high the max may go, in that advice", "Highest acceptable maximum", LIMITS
    ),
    **_ANY_TABLE,
}
_PRIORITIES = {
    "object": Role(
        "the {term.object}, or the owner, whose order this is",
        "{term.Object}'s name",
        NAMES,
        "{term.objects} from",
        _ORDER,
        several=True,
    ),
    "agent": _AGENT,
    "ranking": Role(
        "one {term.agent} or a list, first served first; later rows and columns follow",
        "Order of {term.agents}",
        PRIORITIES,
        "rankings from",
        {"separator": TEXT, **_ORDER},
        several=True,
    ),
    **_QUEUES,
    **_ANY_TABLE,
}
_RESULT = {
    "agent": Role(
        "names the {term.agent}, or lists several",
        "{term.Agent}'s name",
        NAMES,
        "{term.agents} from",
        _ORDER,
        several=True,
    ),
    "object": Role(
        "what the row's {term.agent} gets, or what `agent` gets; the parts of one name are joined",
        "{term.Object}'s name",
        RESULT,
        "{term.objects} from",
        {"agent": TEXT, **_ORDER},
        several=True,
    ),
    "probability": Role(
        "the chance of getting it", "Chance", RESULT, "chances from", {"percent": SWITCH}
    ),
    "chance": Role(
        "a column of a matrix",
        "Chance of one {term.object}",
        RESULT,
        settings={"agent": TEXT, "object": TEXT},
        several=True,
    ),
    "members": Role(
        "those who get the `object`",
        "Those who get one {term.object}",
        RESULT,
        settings={"object": TEXT},
        several=True,
    ),
    "outcome": Role("names one outcome of a lottery", "Outcome", RESULT),
    "weight": Role("the outcome's chance", "Weight of the outcome", RESULT, "weights from"),
    **_ANY_TABLE,
}
ROLES: dict[str, dict[str, Role]] = {
    "preferences": _PREFERENCES,
    "roster": _ABOUT_AGENTS | _ANY_TABLE,
    "placed": {"agent": _AGENT, "fixed": _FIXED, **_ANY_TABLE},
    "supplies": _SUPPLIES,
    "quotas": _QUOTAS,
    "priorities": _PRIORITIES,
    "result": _RESULT,
}
# The roles whose cells or titles name the objects that are wanted.
WISHES = ("choice", "rating", "object", "list", "ticks", "pairs")
# The roles that say something of an agent beside the ranking, in the preferences or a roster.
FACT_ROLES = tuple(role for role in ROLES["roster"] if role != "agent")


def column_option(role: str) -> str:
    """The keyword that gives a column of the preferences or the roster this role."""
    return role.replace("-", "_") + "_column"
