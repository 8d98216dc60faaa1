"""The warnings of a review of the recipe, and what each remedy was seen to do."""

from csr_exact.messages.message import Text

# Unused columns

UNUSED = Text("unused-columns", "{columns:all} {columns:is/are} not used, but could matter.")
MORE = Text("more-columns", "{count} more")
MARKED_BY_HAND = Text("marked-by-hand", 'the recipe marks it with a "?"')
DESCRIBED = Text("column-holds", "{column} ({holds})")
NUMBERS = Text("holds-numbers", "numbers")
YES_OR_NO = Text("holds-yes-or-no", "yes or no")
OBJECTS = Text("holds-objects", "its values are {term.objects}")
WORDS_OF_OBJECTS = Text("holds-words-of-objects", "it shares words with the {term.objects}")
AGENTS = Text("holds-agents", "its values are {term.agents}")
OTHER_AGENTS = Text("holds-other-agents", "its values are other {term.agents}")
CATEGORIES = Text("holds-categories", "such as {value:quoted}")
TIMES = Text("holds-times", "times, which may clash")
REQUEST = Text("holds-a-request", "it says {value:quoted}")
TITLED_BY_OBJECT = Text("titled-by-object", "its title is {term.an_object}")
FITS_THE_GRID = Text("fits-the-grid", "its cells would fit {term.an_object}")
IF_ONE_MORE_OBJECT = Text("if-one-more-object", "If {columns} {columns:is/are} ranked too")
IF_ONE_MORE_CHOICE = Text("if-one-more-choice", "If {column} is a choice too")
IF_HIGHEST_SERVED = Text("if-highest-served", "If the highest {column} is served first")
IF_LOADS = Text("if-loads", "If each gets between {least} and {most}")
IF_LIMITS = Text("if-limits", "If {column} says who may come")
IF_UNIMPORTANT = Text("if-unimportant", "If {columns:it does not matter/none of them matters}")

# Roles that are only a guess

MARKED = Text("role-in-doubt", 'The role {role} of {column} is marked with a "?", as a guess.')
TO_CONFIRM = Text("to-confirm", "To confirm it")
LOST_OBJECT = Text(
    "lost-object",
    "{column} is read as {role}, and not as {term.an_object}, though its cells would fit one.",
)
READ_AS_NAMES = Text(
    "read-as-names",
    "The values of {column} could be labels of sets or names, and are read as other "
    "{term.agents}' names.",
)
READ_AS_LABELS = Text(
    "read-as-labels",
    "The values of {column} could be labels of sets or names, and are read as labels of sets.",
)
IF_NAMES = Text("if-names", "If they name other {term.agents}")
IF_LABELS = Text("if-labels", "If they are labels")
ODD_SET = Text("odd-set", "All who have {cell:quoted} under {column} are kept {role}, as one set.")
ODD_HOUSEHOLD = Text(
    "odd-household", "All who have {cell:quoted} under {column} are one household."
)
IF_NO_SET = Text("if-no-set", "If {cell:quoted} means the same as an empty cell")
WITHDRAWN = Text("withdrawn", "The {term.objects} with a yes under {column} are left out.")
IF_ON_OFFER = Text("if-on-offer", "If they are on offer all the same")
LEVELS = Text(
    "priority-levels",
    "{columns} are read as priorities, of which each breaks the ties of the last.",
)

# Whether the result is believable

MARKER = Text(
    "marker-as-object", "{name:quoted} is read as {term.an_object}, but it looks like a blank."
)
STRAY = Text(
    "stray-answer",
    "{name:quoted} is read as {term.an_object}, but hardly anyone names it, and many name the "
    "others.",
)
IF_IT_MEANS = Text("if-it-means", "If it means {name:quoted}")
ALIKE_NAMES = Text("alike-names", "{name:quoted} and {other:quoted} are read as two {term.agents}.")
TO_DROP = Text("to-drop-agent", "To leave out {name:quoted}")
TRIAL_ANSWER = Text(
    "trial-answer", "{name:quoted} is read as {term.an_agent}, but it looks like a test."
)
NEAR_DUPLICATE = Text(
    "near-duplicate",
    "{name:quoted} is read as {term.an_object} of its own, but it is very like {other:quoted}.",
)
UNLIKELY_GRID = Text(
    "unlikely-grid",
    "{columns} are read as {term.objects}, but their numbers do not look like ranks.",
)
TITLES_REPEAT = Text(
    "titles-repeat",
    "The titles of the choices start again in column {position}, but all are read as one ranking.",
)
SEATS_IN_TITLES = Text("seats-in-titles", "Titles such as {column} may hold the {term.supplies}.")
UNLIKELY_SEATS = Text(
    "unlikely-seats",
    "{column} is read as the seats, which makes {seats:seat} for {agents:agent}. Its title "
    "does not mean seats.",
)
IF_NOT_SEATS = Text("if-not-seats", "If these are no seats, and each has 1")
SAME_NAME = Text(
    "review-same-name",
    "{name:quoted} is on {rows}. These count as different {term.agents}, since {column} "
    "names them.",
)
IF_NAME_COUNTS = Text("if-name-counts", "If the name tells who is who")
SECOND_TABLE = Text("second-table", "A second table seems to start here, and is left out.")
IF_SAME_TABLE = Text("if-same-table", "If these rows belong to the first")
OVERLAP = Text(
    "slots-overlap",
    "The times {first:quoted} and {second:quoted} overlap, but only equal slots clash. Give both "
    "{term.objects} a slot in common.",
)

# The effect of a remedy

COUNT_CHANGES = Text("effect-count", "{now} in place of {before}")
AGENT_COUNT = Text("effect-agents", "{count:agent}")
OBJECT_COUNT = Text("effect-objects", "{count:object}")
SEAT_COUNT = Text("effect-seats", "{count:seat}")
DEMAND_COUNT = Text("effect-demand", "a demand of {count}")
RANKINGS_CHANGE = Text("effect-rankings", "changes {count:ranking}")
MORE_CONDITIONS = Text("effect-more-conditions", "adds {count:condition}")
FEWER_CONDITIONS = Text("effect-fewer-conditions", "removes {count:condition}")
MORE_FORBIDDEN = Text("effect-forbidden", "forbids {count:pair}")
GROUPS = Text("effect-groups", "makes {count:group}")
TIERS = Text("effect-tiers", "makes {count:tier}")
RENAMES = Text("effect-renames", "gives other names to the {term.agents}")
CHANGED_CONDITIONS = Text("effect-changed-conditions", "changes {count:condition}")
OTHER_CHANGE = Text("effect-other", "changes the {term.instance}")
NO_CHANGE = Text("effect-none", "changes nothing else")
READS = Text("effect-reads", "reads {agents:agent} and {objects:object}")
READS_AND = Text("effect-reads-and", "{size}, and {effect}")
QUEUES = Text("effect-queues", "puts the {term.agents} in order")
SPEEDS = Text("effect-speeds", "gives each a weight")
ASKS_MORE = Text("effect-asks", "leaves {count:question}")
FAULTS_LEFT = Text("effect-faults", "leaves {count:other fault}")
BOTH_LEFT = Text("effect-both-left", "leaves {asks:question} and {faults:other fault}")
EFFECTS = Text("effects", "{effects}")
