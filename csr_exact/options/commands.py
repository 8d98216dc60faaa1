"""Each option of the commands that allocate and check. Flags, labels and help come from here.

The options for reading tables are in `reading.py`, and those of the theory commands in `theory.py`.
The verifier's own are in `checkers/__main__.py`, since it must run without this package.
"""

from collections.abc import Callable
from dataclasses import dataclass

DEFAULT_SECONDS = 120  # the time budget of one command


@dataclass(frozen=True)
class CommandOption:
    """One option of a command.

    Attributes:
        name: Its keyword. With hyphens, it is its flag.
        help: What it does.
        metavar: What help writes for its value. A switch has none.
        label: What the page calls its control, if it has one.
        parse: What turns the flag's text into its value.
        repeated: Its flag may be given several times.
        choices: Its possible values, if they are few.
        default: Its value when it is not given.
        is_keyword: The command's Python function takes it too. An output file is no keyword.
    """

    name: str
    help: str
    metavar: str = ""
    label: str = ""
    parse: Callable[[str], object] = str
    repeated: bool = False
    choices: tuple[str, ...] = ()
    default: object = None
    is_keyword: bool = True

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def is_switch(self) -> bool:
        return not self.metavar and not self.choices


def flag_only(name: str, text: str, metavar: str = "", *, repeated: bool = False) -> CommandOption:
    """An option that says what to print or write, which Python gets from the result instead."""
    return CommandOption(name, text, metavar, repeated=repeated, is_keyword=False)


BUDGET = CommandOption(
    "budget",
    f"the time that all searches over whole assignments may take (default: {DEFAULT_SECONDS})",
    "SECONDS",
    "Time limit",
    float,
)
TOLERANCE = CommandOption(
    "tolerance",
    "how far each probability may be off (default: 1e-9 for doubles, otherwise 0)",
    "EPS",
    "Allow for rounding",
)
EXACT = CommandOption(
    "exact", "let no outcome break any constraint", label="Break no quota in any draw"
)
WITHIN = CommandOption(
    "within",
    "settle for a lottery that keeps every constraint, with no share more than this below a "
    "proved ideal",
    "EPS",
    "Allow chances near the rule",
)
SEED = CommandOption("seed", "the published seed", "TEXT", "Seed")
SEED_FROM = CommandOption(
    "seed_from",
    "fix the seed's source in the digest: drand:ROUND, drand:TIME, or public numbers described "
    "in words",
    "SOURCE",
    "Source of the seed",
    repeated=True,
)
PUBLISHED = CommandOption("published", "refuse unless the digest is this", "DIGEST", "Digest")
WAITING_LISTS = CommandOption(
    "waiting_lists", "also draw a waiting list for each object", label="Draw waiting lists"
)
AGENT = CommandOption("agent", "whose chances to explain", "NAME", "Name")
KEY_FOR_AGENT = CommandOption("key", "the private key, to find the code of a hidden name", "KEY")

COMMIT = flag_only("commit", "print the digest to publish before the seed is known")
HTML = flag_only("html", "write a self-contained report page", "FILE")
CHANCES_TABLE = flag_only("table", "write the allocation as CSV, TSV or xlsx", "FILE")
LONG = flag_only("long", "with --table, one row per agent and object")
TRACE = flag_only("trace", "show the rounds of the paper's Algorithms 1 and 2")
RESULT_TABLE = flag_only("table", "write the assignment as CSV, TSV or xlsx", "FILE")
WAITING_TABLE = flag_only("waiting_table", "write the waiting lists as a table", "FILE")
DETAILS = flag_only(
    "details",
    "in --table: which choice it was, the other columns of the agents and objects, and in xlsx "
    "a sheet for each object",
)
TABLE_COLUMN = flag_only(
    "table_column", "as --details, but with only this other column", "TITLE", repeated=True
)
DERIVE = CommandOption(
    "derive",
    "run these axioms of yours, and check that the stated hypotheses are what they say",
    "MODULE:NAME,...",
)
COQ = flag_only("coq", "write a file in which Coq checks the rule's outcome", "FILE.v")

# Later rounds
ROUND_CHANGES = (
    CommandOption("drop", "someone who has left", "AGENT", "Who has left", repeated=True),
    CommandOption(
        "seats",
        "a new supply; at 0, its holders lose that seat",
        "OBJECT=N",
        "Seats",
        repeated=True,
    ),
    CommandOption(
        "release",
        "someone who gives up a seat, but stays in",
        "AGENT",
        "Who gives up a seat",
        repeated=True,
    ),
    CommandOption(
        "lift", "a constraint that no longer applies", "NAME", "Conditions that end", repeated=True
    ),
)
LATE = CommandOption(
    "late", "the rows of those who came late, or a newer export of the form", "FILE", "Latecomers"
)
UPDATE = CommandOption("update", "the whole instance as it now stands", "INSTANCE")
FIRST = CommandOption(
    "first",
    "the first round's recipe or table of preferences, so that latecomers are read as it was",
    "FILE",
    "The first round's files",
)
KEY = CommandOption(
    "key", "the private key to hidden names; latecomers are added to it", "KEY", "Private key"
)
MOVE_UP = CommandOption(
    "move_up", "let those who stay move up, but never down", label="Let them move up"
)
BY_LOT = CommandOption(
    "by_lot",
    "where an object has too few seats for its holders, draw lots for who leaves it",
    label="Draw lots for who must leave",
)
FROM_WAITING_LISTS = CommandOption(
    "from_waiting_lists",
    "offer the free seats down the waiting lists, with no seed",
    label="Follow the waiting lists",
)

# Comparisons
COMPARING = (
    CommandOption(
        "mechanisms", "run only these besides the rule (default: all the usual ones)", "NAME,..."
    ),
    CommandOption(
        "more_seats",
        "find where so many further seats, or looser quotas, would help most",
        "N",
        "Further seats",
        int,
    ),
    CommandOption(
        "misreports",
        "try simple misreports, and say who could gain what, and at what risk",
        label="Try misreports",
    ),
)
SAMPLES = CommandOption("samples", "estimate chances from so many draws", "N", parse=int)
SAMPLING_SEED = CommandOption("seed", "the same seed gives the same estimate", "S", default="0")

# What `draw` and `redraw` both take, besides either COMMIT or SEED.
DRAWING = (SEED_FROM, WAITING_LISTS, WAITING_TABLE, RESULT_TABLE, DETAILS, TABLE_COLUMN)

# By command, in the order of its help.
COMMAND_OPTIONS = {
    "solve": (HTML, CHANCES_TABLE, LONG, WITHIN, BUDGET, TRACE),
    "lottery": (HTML, TOLERANCE, EXACT, WITHIN, BUDGET),
    "draw": (*DRAWING, HTML, PUBLISHED, TOLERANCE, EXACT, WITHIN, BUDGET),
    "redraw": (MOVE_UP, BY_LOT, *DRAWING, HTML, EXACT, WITHIN, BUDGET),
    "compare": (HTML, *COMPARING, SAMPLES, SAMPLING_SEED, WITHIN, BUDGET),
    "verify": (DERIVE, HTML, COQ),
}
_OTHERS = (SEED, AGENT, LATE, FIRST, KEY, FROM_WAITING_LISTS)
OPTION_LABELS = {
    option.name: option.label
    for options in (*COMMAND_OPTIONS.values(), ROUND_CHANGES, _OTHERS)
    for option in options
    if option.label
}
