"""What is said about an allocation: its rows, its ranks, its conflicts and its missed quotas."""

from csr_exact.messages.message import Text

NO_INSTANCE = Text("no-instance", "This certificate is not about an instance.")

# Rows, and sets of agents

SUPPLY = Text("supply", "the {term.supply} of {name:quoted}")
COPIES = Text("copies", "the copies of bundle {name:quoted}")
CEILING = Text("ceiling", "the {term.ceiling} of {name:quoted}")
FLOOR = Text("floor", "the {term.floor} of {name:quoted}")
CAP = Text("cap", "the limit of one unit for {name:quoted}")
PERMITTED = Text("permitted", "the permitted assignments for {name:quoted}")
CUT = Text("cut", "what whole assignments allow")
TOGETHER = Text("together", "the rule that {first:quoted} goes with {second:quoted}")
TOGETHER_WITH = Text("together-with", "the rule of going together with another {term.agent}")
OWN_CONDITION = Text("own-condition", "a condition on {count:other agent}")
SHARED_CONDITION = Text("shared-condition", "a condition shared with {count:other agent}")
WITH_BOUND = Text("with-bound", "{row} ({bound})")
SEVERAL_BOUNDS = Text("several-bounds", "several bounds together")
SOME_ROWS = Text("some-rows", "{rows:all}")
MORE_ROWS = Text("more-rows", "{count} more")
EVERYONE = Text("everyone", "everyone")
GROUPS = Text("groups", "{names:group/groups} {names:quoted}")
ONE_AGENT = Text("one-agent", "{term.agent} {name:quoted}")
SOME_AGENTS = Text("some-agents", "{term.agents} {names:verbatim}")
SIZES = Text("sizes", "{agents:agent}, {objects:object}, {constraints:constraint}")

# Ranks

CHOICE = Text("choice", "choice {number}")
LATER_CHOICE = Text("later-choice", "a later choice")
GIVEN_ALREADY = Text("given-already", "a seat that was given already")
UNLISTED = Text("unlisted", "an unlisted {term.object}")
OUTSIDE = Text("outside", "{term.the_outside_option}")

# Conflicts

NOTHING_ACCEPTABLE = Text("nothing-acceptable", "No {term.object} is acceptable to {names:quoted}.")
TOO_FEW_SEATS = Text("too-few-seats", "There {agents:is/are} {agents:agent} and only {seats:seat}.")
TOO_FEW_SEATS_WANTED = Text(
    "too-few-seats-wanted", "The {term.agents} need {wanted:seat} in all, and there are {seats}."
)
TOO_LITTLE = Text("too-little", "There is too little to go round, given {rows}.")
TO_GO_WITHOUT = Text("to-go-without", "To let some go without")
MINIMAL_CONFLICT = Text(
    "minimal-conflict",
    "These {term.constraints} cannot all be met, although any fewer of them can:",
)
ROW_IN_CONFLICT = Text("row-in-conflict", "  {row}, {bound}")
NAME_IN_CONFLICT = Text("name-in-conflict", "  {name:quoted}")
PROOF_ALSO_USES = Text("proof-also-uses", "The proof also uses {rows}.")
INFEASIBLE = Text("infeasible", "no allocation is feasible")
NO_WHOLE_ASSIGNMENT_FITS = Text(
    "no-whole-assignment",
    "No whole assignment keeps every {term.constraint}. It is not shown which are to blame.",
)
NO_BLAME = Text(
    "no-blame", "No allocation is feasible. It is not shown which {term.constraints} are to blame."
)
PROOF_USES = Text("proof-uses", "The proof uses {rows}, and perhaps needs fewer.")
SMALLEST_CHANGE = Text("smallest-change", "A smallest change that mends it:")
SMALLEST_FLEXIBLE_CHANGE = Text(
    "smallest-flexible-change", "A smallest change within min_flex and max_flex that mends it:"
)
NO_FLEXIBLE_CHANGE = Text("no-flexible-change", "No change within min_flex and max_flex mends it.")
MOVE_BOUND = Text("move-bound", "  move {row} from {old} to {new}")
MORE_MOVES = Text("more-moves", "  ... and {count} more, listed in the certificate")

# Quotas that an outcome can miss

DRAW_BREAKS = Text("draw-breaks", "This draw breaks {count:constraint}")
DRAW_BREAKS_NOTHING = Text(
    "draw-breaks-nothing", "This draw breaks nothing, but {term.another_seed} could have"
)
OUTCOME_BREAKS = Text("outcome-breaks", "{term.Constraints} that an outcome breaks")
OUTCOME_MAY_BREAK = Text("outcome-may-break", "{term.Constraints} that an outcome may break")
TITLE_CONSTRAINT = Text("title-constraint", "{term.Constraint}")
TITLE_BOUND = Text("title-bound", "Bound")
TITLE_DRAWN_MISS = Text("title-drawn-miss", "This draw misses by")
TITLE_WORST_OF_ANY = Text("title-worst-of-any", "Worst for {term.any_seed}")
TITLE_WORST = Text("title-worst", "Worst miss")
TITLE_MISS_CHANCE = Text("title-miss-chance", "Chance of a miss")
EXACT_LOOKS_FURTHER = Text(
    "exact-looks-further",
    "{option.exact:on} looks further for a lottery that breaks nothing, or proves that there is "
    "none.",
)
EX_POST_BREAKS_NOTHING = Text(
    "ex-post-breaks-nothing",
    "{option.ex_post:on} never breaks anything: the rule then changes the chances as far as it "
    "must.",
)

# What another option would change

MORE_AGENTS_COULD_BE_PLACED = Text(
    "more-could-be-placed",
    "On average {placed} of {total:agent} are {term.placed_above_the_outside_option}, but {most} "
    "could be, which is {more} more. {option.place_most:on} does that, at the cost of some higher "
    "choices.",
)
MORE_SEATS_COULD_BE_FILLED = Text(
    "more-could-be-filled",
    "On average {placed} of {total:seat} are {term.filled_above_the_outside_option}, but {most} "
    "could be, which is {more} more. {option.place_most:on} does that, at the cost of some higher "
    "choices.",
)
MOST_ARE_PLACED = Text(
    "most-are-placed",
    "As many as possible are placed. The chances are still efficient, but people are treated alike "
    "only if they also accept the same {term.objects}. Someone with a long list may be moved down "
    "it to make room, so a short list may now pay.",
)
PLACING_BEFORE_TIERS = Text("placing-before-tiers", "Placing people comes before the {term.tiers}.")
DRAW_PLACES = Text("draw-places", "This draw places {count}.")
PLACING_UNDECIDED = Text(
    "placing-undecided",
    "Whether more could be placed is undecided. {option.place_most:on} would find out.",
)
EX_POST_UNDECIDED = Text(
    "ex-post-undecided",
    "What {option.ex_post:on} would change here was not found by a short search.",
)
NO_WHOLE_ASSIGNMENT = Text(
    "ex-post-no-help",
    "{option.ex_post:on} would not help here: no whole assignment keeps every quota.",
)
EX_POST_CHANGES_NOTHING = Text(
    "ex-post-changes-nothing",
    "With {option.ex_post:on}, every outcome would keep every quota, and everyone would keep the "
    "same chance of each choice.",
)
EX_POST_CHANGES = Text(
    "ex-post-changes",
    "With {option.ex_post:on}, every outcome would keep every quota, and the chances of "
    "{count:agent} would change. The largest change is for {name:quoted}, whose chance of "
    "{choices} would go from {old} to {new}.",
)
FIRST_CHOICE = Text("first-choice", "a first choice")
TOP_CHOICES = Text("top-choices", "one of the top {count} choices")

# The table of results

TITLE_AGENT = Text("title-agent", "{term.agent}")
TITLE_OBJECT = Text("title-object", "{term.object}")
TITLE_CHOICE = Text("title-choice", "which choice")
TITLE_POSITION = Text("title-position", "position")
