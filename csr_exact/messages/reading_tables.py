"""Faults and warnings that following a recipe finds in the tables."""

from csr_exact.messages.message import Text

IF_RIGHT = Text("if-right", "If that is right")

# Rows and people

SLOT_FOR_ALL = Text("slot-for-all", "Give a slot to every column of preferences, or else to none.")
SECOND_ROW = Text("second-row", "This is a second row for {name:quoted}, after {first}.")
SECOND_ROW_DIFFERS = Text(
    "second-row-differs",
    "This is a second row for {name:quoted}, after {first}. The rows differ in {column}: "
    "{values:quoted}.",
)
IF_TWO_PEOPLE = Text("if-two-people", "If these are different people")
TO_DROP_ONE = Text("to-drop-one", "To leave out only the answer on {place}")
TO_KEEP_NEWEST = Text("to-keep-newest", "To keep everyone's newest answer, by {column}")
TO_KEEP_LAST = Text("to-keep-last", "To keep everyone's last row")
WHICH_IS_NEWER = Text(
    "which-is-newer", "No column shows for sure which row of {name:quoted} is the newer."
)
IF_DAY_FIRST = Text("if-day-first", "If the dates have the day first")
IF_MONTH_FIRST = Text("if-month-first", "If they have the month first")
NEWER_LEFT_OUT = Text(
    "newer-left-out",
    "This answer of {name:quoted} is left out, though it is newer than that on {kept}.",
)
MERGED_ROWS_DIFFER = Text(
    "merged-rows-differ",
    "The rows of {name:quoted} are taken for one person's, and only {kept} counts. But they "
    "differ in {column}: {values:quoted}.",
)
NAME_BLANK_OR_REPEATED = Text("name-blank-or-repeated", "A name in {column} is blank or repeated.")
NOT_IN_ROSTER = Text("not-in-roster", "{unknown} The roster must list everyone who answered.")
SHORT_ROSTER = Text(
    "short-roster",
    "The roster must list everyone who answered, but it lacks {count:agent}: {names:quoted}.",
)
IF_PLACED_LIST = Text("if-placed-list", "If it only lists those who are already placed")
VALUES_DIFFER = Text(
    "values-differ",
    "The {term.agent} {name:quoted} was in another group, or had another value, further up.",
)
ROLE_IN_BOTH = Text("role-in-both", "The preferences have a column with the role {role} already.")
SPEED_NOT_POSITIVE = Text("speed-not-positive", "A speed must be above 0.")
NOT_IN_ORDER = Text("not-in-order", "{cell:quoted} is not in the order of {what}.")

# Rankings

NOT_A_LABEL = Text("not-a-label", "{cell:quoted} is not among the labels.")
WORD_FOR_RANK = Text("word-for-rank", "{cell:quoted} is not a number.")
TO_ORDER_WORDS = Text("to-order-words", "To order such words")
IF_NOTHING_CHOSEN = Text("if-nothing-chosen", "If it means that nothing is chosen")
IF_NEVER = Text("if-never", "If it means never")
IF_MUST_GET = Text("if-must-get", "If it means that the {term.object} must be given")
RANKED_TWICE = Text(
    "ranked-twice", "{name:quoted} lists {item:quoted} twice, with different numbers."
)
SECOND_COLUMN = Text(
    "second-column", "This is a second column for the {term.object} {item:quoted}."
)
ONE_KIND_OF_WISH = Text(
    "one-kind-of-wish",
    "Give the preferences one of the roles {roles:either}. Only choices may go with another kind.",
)
RANK_WITHOUT_OBJECT = Text(
    "rank-without-object", "A rank goes with the role object, or with each choice by its order."
)
WHICH_DIRECTION = Text("which-direction", "Say which numbers are better.")
IF_LOWER_BETTER = Text("if-lower-better", "If lower is better")
IF_HIGHER_BETTER = Text("if-higher-better", "If higher is better")
WHICH_CHOICE = Text(
    "which-choice",
    'Which choice is {column}? Give each an order of its own: {{ role = "choice", order = 4 }}.',
)

# Seats

NEGATIVE_SUPPLY = Text("negative-supply", "{term.A_supply} cannot be negative.")
NEGATIVE_DEFAULT = Text("negative-default", "{option.supply}: a supply cannot be negative.")
OBJECT_TWICE = Text("object-twice", "{item:quoted} has a second row.")
BLANK_SUPPLY = Text("blank-supply", "A blank is not a number. Fill it in.")
TO_FILL_BLANKS = Text("to-fill-blanks", "To say what a blank stands for")
MIN_ABOVE_SUPPLY = Text("min-above-supply", "Min {low} is above the {term.supply} {supply}.")
SEVERAL_SUPPLIES = Text(
    "several-supplies", "Several columns have the role supply. Each needs its own slot."
)
NO_SUPPLY_IN_SLOT = Text("no-supply-in-slot", "No column gives the {term.supply} in {slot:quoted}.")
NO_ROW_IN_SLOT = Text(
    "no-row-in-slot",
    "There is no row for {item:quoted} on {slot:quoted}, though someone lists it then.",
)
NO_ROW_FOR = Text("no-row-for", "There is no row for {items:quoted}. Add one.")
FOR_ALL_OTHERS = Text("for-all-others", "To give all others the same number of seats")
OWNER_BOUNDS_DIFFER = Text("owner-bounds-differ", "{name:quoted} has both {bounds}.")
OUTSIDE_IS_UNLIMITED = Text(
    "outside-is-unlimited", "{item:quoted} is the outside option, and is unlimited."
)
NO_MINIMUM = Text("no-minimum", "{option.or_zero} does not apply: no table states a minimum.")
NO_SUPPLY = Text("no-supply", "No {term.supply} is given for {items:quoted}, so each has 1 seat.")
NO_SUPPLY_BESIDE_QUOTAS = Text(
    "no-supply-beside-quotas",
    "No {term.supply} is given for {items:quoted}, so each has 1 seat, whatever the quotas allow.",
)
TO_GIVE_SEATS = Text("to-give-seats", "To give each its own number of seats")
TO_GIVE_SAME_SEATS = Text("to-give-same-seats", "To give all the same number")
SLOT_SHORT = Text("slot-short", "{slot} has {seats:seat} for a demand of {demand}. Add seats.")
TO_GO_WITHOUT = Text("to-go-without", "To let some go without")
PERIODS_AND_SLOTS = Text(
    "periods-and-slots",
    "The role periods needs a table with one ranking for all periods. With a ranking for each, "
    "give {column} the role day.",
)
GROUP_SEATS_UNSAID = Text(
    "group-seats-unsaid",
    "{column}: say whose seats these are, by a column of groups as `feature` and its `value`.",
)
GROUP_WITHOUT_SEATS = Text(
    "group-without-seats",
    "No column gives seats to those whose {feature:quoted} is {values:quoted}, so only the total "
    "limits them.",
)

# Special cases

WHICH_SLOT_FIXED = Text(
    "which-slot-fixed",
    "In which slot is this seat? Give each slot a column of its own, with the slot in its title, "
    "or in the recipe's `slot`.",
)
FIXED_NOT_OFFERED = Text(
    "fixed-not-offered", "{name:quoted} is already placed at {item:quoted}, which is not on offer."
)
WHICH_PERIOD_FIXED = Text(
    "which-period-fixed", "{name:quoted} is already placed, but at which of {items:quoted}?"
)
FIXED_IS_NEW = Text(
    "fixed-is-new", "Nobody lists {item:quoted}, so it is taken for a new {term.object}."
)
PLACED_IS_NEW = Text(
    "placed-is-new",
    "{name:quoted} did not answer, and is added as one more {term.agent}. "
    "But {nearest:quoted} did.",
)
AMBIGUOUS_PARTNER = Text(
    "ambiguous-partner", "{cell:quoted} could be {names:quoted}. Write the whole name."
)
IF_MEANT = Text("if-meant", "If {name:quoted} is meant")
NO_SETS = Text("no-sets", "No two {term.agents} have the same {column}, so it keeps nobody {role}.")
TOGETHER_NO_ROOM = Text(
    "together-no-room",
    "{names:quoted} go together, but no {term.object} with room for them is open to all of them. "
    "So none can be placed.",
)
TOGETHER_AND_APART = Text(
    "together-and-apart",
    "{names:quoted} go together, but some of them must also be apart. So none can be placed.",
)
TOGETHER_NOTHING_SHARED = Text(
    "together-nothing-shared",
    "{names:quoted} go together, but they list no {term.object} in common. So some may get one "
    "that they did not list.",
)
HOUSEHOLD_NEEDS_OUTSIDE = Text(
    "household-needs-outside", "With one seat for each household, some go without."
)
HOUSEHOLD_DEMAND = Text(
    "household-demand",
    "One seat for each household needs a demand of 1. For one of a household at each "
    "{term.object}, keep its members apart.",
)
MIN_DEMAND_TOO_HIGH = Text(
    "min-demand-too-high", "{name:quoted} must get at least {least}, but the demand is {demand}."
)
MIN_DEMAND_NEEDS_OUTSIDE = Text(
    "min-demand-needs-outside",
    "Everyone gets their whole demand, so the minimum in {column} changes nothing.",
)
BLANK_COST = Text("blank-cost", "A blank is not a cost. Write 0 if it is free.")
NEGATIVE_COST = Text("negative-cost", "A cost cannot be negative.")
NEGATIVE_BUDGET = Text("negative-budget", "{name}: neither it nor a cost can be negative.")
NO_SIZE = Text("size-not-positive", "A size must be a number above 0. Write 1 for one seat.")
SIZES_MISSING = Text(
    "sizes-missing", "There is no row for {names:quoted} here. Give the sizes in the roster."
)
COSTS_MISSING = Text(
    "costs-missing", "There is no row for {names:quoted} here. Give the costs in the roster."
)
BUDGET_NEEDS_COSTS = Text(
    "budget-needs-costs", "A budget needs costs, of the {term.agents} or in {term.the_supplies}."
)
COSTS_NEED_BUDGET = Text("costs-need-budget", "A column gives costs. Say what they may add up to.")
BAD_CHANCE = Text(
    "bad-chance", "{option.max_chance}: a chance is above 0 and at most 1, such as 0.5."
)
WHAT_IS_A_REPEAT = Text("what-is-a-repeat", "{option.no_repeats} needs to know what a repeat is.")
IF_PERIODS = Text("if-periods", "If each period has its own choice columns")
IF_ACTIVITY = Text("if-activity", "If a column of {term.the_supplies} names the activities")
REPEATS_POSSIBLE = Text(
    "repeats-possible",
    "One person may get the same {term.object} twice, as {items:quoted} can be had in several "
    "slots.",
)
IF_MUST_NOT_BE = Text("if-must-not-be", "If that must not be")
PART_OF_A_PERSON = Text(
    "part-of-a-person",
    "{quotas} is no whole number, and must now hold in every outcome. For a quota on chances "
    'alone, write yes in a column "on average".',
)
PLACE_MOST_IDLE = Text(
    "place-most-idle",
    "{option.place_most} changes nothing, as everyone is placed already. With {option.outside}, "
    "{term.an_object} that was not listed would not count as a place.",
)
PLACE_MOST_AND_ABSENT = Text(
    "place-most-and-absent",
    "{option.place_most} counts those who did not answer as placed too, so it may place fewer of "
    "the others. To avoid that, let them come late, in a later round.",
)

# Eligibility

ELIGIBLE_NEEDS_LIMITS = Text(
    "eligible-needs-limits",
    "Eligibility needs a column of {term.the_supplies} that says who may come.",
)
FOR_ONE_END = Text("for-one-end", "For one end of a range")
WHICH_ELIGIBLE = Text(
    "which-eligible", "{column}: say which column of the {term.agents} it is about."
)
ONE_NUMBER = Text("one-number", "{cell:quoted} must hold one number, to be set against a range.")
TRAIT_BLANK = Text(
    "trait-blank",
    "{column:quoted} is blank for {names:quoted}, who so cannot get {term.an_object} that it "
    "limits.",
)
RANGE_NOT_UNDERSTOOD = Text(
    "range-not-understood",
    '{cell:quoted} is not understood. Write a number, or a range such as "7 to 9", "9+" or '
    '"up to 8".',
)
RANGE_BACKWARDS = Text("range-backwards", "The range {cell:quoted} runs backwards.")
NOBODY_FITS = Text(
    "nobody-fits", "Nobody's {column:quoted} is {wanted:quoted}, only {values:quoted}."
)
TRAIT_STRADDLES = Text(
    "trait-straddles",
    "{cell:quoted} may lie on either side of the limit {limit}. It is read as {number}.",
)

# Quotas and priorities

NEEDS_SUPPLIES = Text("owner-needs-supplies", "An owner needs a table of supplies.")
AGENTS_OR_GROUP = Text("agents-or-group", "Give {term.agents} or a group, not both.")
AGENT_AND_GROUP = Text("agent-and-group", "{cell:quoted} is both {term.an_agent} and a group.")
NO_GROUPS = Text("no-groups", "There are no groups.")
NO_SUCH_OWNER = Text("no-such-owner", "{unknown} No {term.object} in {term.the_supplies} has it.")
NO_OBJECTS_IN_ROW = Text("no-objects-in-row", "This row has no {term.objects}.")
OVER_NOTHING = Text("quota-over-nothing", "{cause} So this quota is over nothing.")
TO_SKIP_EMPTY = Text("to-skip-empty", "If such rows are meant")
COVERS_EVERYTHING = Text(
    "covers-everything",
    "This quota names no {term.agents} and no {term.objects}, so it would cover everything. If "
    'that is meant, write "all" under "objects". If it is a supervisor\'s, give the supplies a '
    "column of supervisors.",
)
BAD_EACH = Text("bad-each", 'Expected "object", "agent" or "cell".')
NO_BOUND = Text("no-bound", "The quota has neither a min nor a max.")
MIN_ABOVE_MAX = Text("min-above-max", "Min {low} is above max {high}.")
OR_ZERO_ON_AVERAGE = Text(
    "or-zero-on-average", '"Or zero" is about each outcome, not about the average.'
)
FLEX_TOO_TIGHT = Text(
    "flex-too-tight",
    "{flex} is tighter than the {side} itself, {bound}. Write the furthest that the {side} may go.",
)
NOT_A_CODE = Text("not-a-code", "{cell:quoted} is not a code of digits and letters.")
MARKED_TWICE = Text("marked-twice", "{name:quoted} has another {role} already.")
MARKED_TWICE_AT = Text(
    "marked-twice-at", "{name:quoted} has another {role} at {item:quoted} already."
)
NO_SUCH_CHOICE = Text("no-such-choice", "{column}: no one choice is {order}.")
NO_MARKS = Text("no-marks", "No column has the role priority, lottery or ranking.")
SAME_LOTTERY_NUMBER = Text(
    "same-lottery-number",
    "{column}: {names:quoted} have the same lottery number, which cannot break their tie.",
)
NO_LOTTERY_NUMBER = Text("no-lottery-number", "With no lottery number, {names:quoted} come last.")
