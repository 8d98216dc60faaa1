"""The lines of the receipt, which says how the tables were read."""

from csr_exact.messages.message import Text

DETAIL = Text("detail", "  {line}")
TWO_PARTS = Text("two-parts", "{first}; {second}")
THEN = Text("then", "{first}, then {second}")
AND_MORE = Text("receipt-and-more", "{text}, ...")

# What each table is read as

READ_AS = Text("read-as", "read as {shape}")
READ_AS_EXPORT = Text("read-as-export", "read as {shape} ({program})")
CHOICE_COLUMNS = Text("shape-choices", "choice columns")
CHOICES_AND_GRID = Text("shape-choices-and-grid", "choice columns, and then a grid")
GRID = Text("shape-grid", "a grid")
LONG = Text("shape-long", "one row per {term.agent} and {term.object}")
LIST = Text("shape-list", "a ranking in one cell")
TICKS = Text("shape-ticks", "a list of equally good {term.objects} in one cell")
PAIRS = Text("shape-pairs", "{term.objects} with their numbers in one cell")
POOL = Text("shape-pool", "a pool in which everyone wants a seat")
FACTS = Text("shape-roster", "facts about the {term.agents}")
PLACED = Text("shape-placed", "a list of those who are already placed")
QUOTAS = Text("shape-quotas", "quotas")
ORDERS = Text("shape-priorities", "each {term.object}'s order of applicants")
NUMBERED_BY_ROW = Text("numbered-by-row", "{term.agents} numbered by row")
COLUMNS = Text("columns-of-role", "{role} {columns}")
IGNORED = Text("columns-ignored", "ignored {columns:verbatim}")

# Which part of a file is read

SHEET = Text("read-sheet", "read sheet {sheet:quoted}, and not {others:quoted}")
ENCODING = Text(
    "read-encoding",
    "read as {encoding}, which gives {words:quoted}; if misspelt, name the {option.encoding}",
)
LINES_SKIPPED = Text("lines-skipped", "left out {rows:all}")
ROW_OF = Text("row-of", "{name:quoted} ({place})")
ONLY_RANGE = Text("only-range", "read only {what}s {span}")
ABOVE_HEADER = Text("above-header", "skipped above the header: {lines:quoted}")
LEFT_OUT_BY = Text("left-out-by", "left out by {column}: {rows}")
LEFT_OUT_EMPTY = Text("left-out-empty", "left out as empty responses: {rows}")
RESPELT = Text("respelt", "read {wrong:quoted} as {right:quoted}")

# People

KEPT_ROW = Text("kept-row", "kept each {term.agent}'s {which} row, and not {rows:all}")
NAMESAKES = Text("namesakes", "told apart as different people: {names:quoted}")
NO_PREFERENCES = Text("left-out-absent", "left out, as they have no preferences: {names:quoted}")
PLACED_WITHOUT_ANSWER = Text(
    "placed-without-answer", "added with their seats, though they did not answer: {names:quoted}"
)
ABSENT_LAST = Text(
    "absent-last", "placed last, at any {term.object}, as they did not answer: {names:quoted}"
)
FIRST_TIER = Text("first-tier", "the {term.tier} {tier:quoted} is served first")
NOTHING_LISTED = Text("nothing-listed", "nothing is listed by {names:quoted}")

# Rankings

NUMBER_FOR_NAME = Text(
    "number-for-name", "a number stands for the {term.object} whose name ends in it"
)
OUTSIDE = Text("outside-listed", "{item:quoted} is the outside option, and unlimited")
LOWER_BETTER = Text("lower-better", "lower numbers are better")
HIGHER_BETTER = Text("higher-better", "higher numbers are better")
LABELS = Text("labels-order", "best first, the labels are {labels:verbatim}")
BLANK_COUNTS = Text("blank-counts", "a blank counts as {value}")
EARLIER_BETTER = Text("earlier-better", "earlier choices are better")
LATER_BETTER = Text("later-better", "later choices are better")
CHOICES_FIRST = Text("choices-first", "the choices come first, and the grid orders the rest")
REPEATED_CHOICES = Text("repeated-choices", "a repeated choice keeps its first mention: {choices}")
CHOICE_ON = Text("choice-on", "{item:quoted} on {place}")
NOT_OFFERED = Text("not-offered", "not on offer, and so left out of the rankings: {items:quoted}")
FORBIDDEN = Text("pairs-forbidden", "{count:pair} forbidden: {pairs:verbatim}")
NOBODY_RANKS = Text("nobody-ranks", "nobody ranks {items:quoted}")

# Seats, quotas and special cases

SAME_SUPPLY = Text("same-supply", "a {term.supply} of {supply} each")
SUMMED_SUPPLY = Text("summed-supply", "each {term.supply} is the sum of the groups' seats")
DEFAULT_SUPPLY = Text("default-supply", "{option.supply} is used for {items:quoted}")
QUOTAS_AT = Text("quotas-at", "all of these quotas are for {item:quoted}")
QUOTAS_SKIPPED = Text("quotas-skipped", "skipped as quotas over nothing: {rows}")
NO_QUOTA = Text("no-quota", "no quota for {names:quoted}")
PARTNER_ABSENT = Text("partner-absent", "{name:quoted} names {other:quoted}, who takes no part")
PARTNER_FOUND = Text("partner-found", "found by a first name or a number: {names}")
TAKEN_FOR = Text("taken-for", "{cell:quoted} is {name:quoted}")
SETS = Text("sets", "{role}: {sets:verbatim}")
HOUSEHOLDS = Text("households", "one seat for each of {count:shared household}")
TOGETHER_UNLISTED = Text(
    "together-unlisted",
    "those who go together may get {term.an_object} that only some of them list",
)
NO_REPEATS = Text("no-repeats", "nobody gets the same activity twice")
REPEATS = Text("repeats", "each slot is allocated on its own, so repeats can occur")
EX_POST = Text(
    "ex-post-implied", "every outcome must honour the special cases, and so every quota too"
)
PLACE_MOST = Text("place-most", "only allocations that place as many as possible are allowed")
EVEN = Text("even", "where ties leave a choice, the sizes are made even")
SIZES = Text(
    "receipt-sizes",
    "seats, and limits on everyone at {term.an_object}, count sizes; a quota on a group counts "
    "each {term.agent} once",
)
ACCEPTED = Text("accepted", "warnings that were looked into: {names:quoted}")

# The instance

TOTALS = Text(
    "totals",
    "in all: {agents:agent}; {objects:object} ({names:quoted}); {seats:seat} "
    "{term.for_a_demand_of} {demand}",
)
RANKS = Text("sample-ranking", "{name:quoted} ranks {order}")
NOTHING = Text("nothing", "nothing")
TIE = Text("tie", "{names:verbatim} equally")
THE_REST = Text("the-rest", "the rest are {unranked}")
GROUPS = Text("receipt-groups", "groups: {sizes:verbatim}")
QUOTA = Text("quota", "quota {name:verbatim}: {bounds} for {reach}")
AT_MOST = Text("at-most", "at most {high}")
AT_LEAST = Text("at-least", "at least {low}")
BETWEEN = Text("between", "{low} to {high}")
EXACTLY = Text("exactly", "exactly {low}")
OR_NONE = Text("or-none", "{bounds} (or none)")
ON_AVERAGE = Text("receipt-on-average", "{bounds} on average")
TERMS = Text("weighted-terms", "{count:weighted term}")
REACH = Text("reach", "{whom} at {where}")
ALL_AGENTS = Text("all-agents", "all {term.agents}")
MEMBERS = Text("members", "the {count:agent} in {groups:verbatim}")
EACH_OF = Text("each-of", "each of {items}")
EACH_OBJECT = Text("each-object", "each {term.object}")
ALL_OBJECTS = Text("all-objects", "all {term.objects}")
TOGETHER = Text("summed", "{items} together")
CONSTANT = Text(
    "constant-sum", "{where}, which no allocation can change, as there is no {option.outside}"
)
MORE_QUOTAS = Text("more-quotas", "and {count} more quotas, which the converted instance shows")
SPECIAL_CASES = Text("special-cases", "special cases, as {count:constraint}: {names:verbatim}")
SERVES = Text("serves", "{item:quoted} serves {order}")
LOTTERY = Text("lottery-begins", "the lottery begins with {names:quoted}")
LOTTERY_AT = Text("lottery-at", "the lottery at {item:quoted} begins with {names:quoted}")
