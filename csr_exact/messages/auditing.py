"""What an audit says: its errors, its findings, its advice and its verdict."""

from csr_exact.messages.message import Text

# Requests that cannot be audited

NOT_OF_AN_ALLOCATION = Text(
    "property-of-a-mechanism",
    "{name} is a property of a mechanism, not of one allocation. Test it with claim or fuzz.",
)
UNKNOWN_PROPERTY = Text("unknown-property", "{option.require}: {fault} Known: {known:all}.")
BAD_TOLERANCE = Text(
    "tolerance-out-of-range", "{option.tolerance} must be at least 0, and less than 1."
)
NEEDS_LOTTERY = Text(
    "needs-a-lottery", "{name} needs a lottery of weighted assignments, but this is one table."
)
NO_TOLERANCE_FOR_LISTS = Text(
    "list-with-tolerance", "{name} is about the list as it stands. Leave out {option.tolerance}."
)
NOT_CHANCES = Text(
    "percentages-without-sign",
    "The numbers of each {term.agent} add up to about 100, so they cannot be chances. If they are "
    'percentages, write them as in "50%".',
)
SHORT_ROWS = Text(
    "rows-fall-short",
    "There are too few seats for everyone, and the chances of {count:agent} leave something over. "
    "But nobody may go without a place.",
)
INSTANCE_SECOND = Text("instance-as-result", "This is an instance, which goes first.")
BAD_LOTTERY = Text("lottery-not-valid", "The lottery cannot be used: {reason:verbatim}.")

NEEDS_SCORES = Text("needs-scores", "{name} needs the scores. Give them with {option.scores}.")
IDLE_SCORES = Text("scores-unused", "{option.scores} is only for {name}, which is not required.")
MAXIMIN_OF_LIST = Text(
    "maximin-of-one-list",
    "maximin is about chances, and this is one final list. Audit the chances, or the numbered "
    "list of outcomes, that it was drawn from.",
)
MAXIMIN_DEMAND = Text(
    "maximin-demand", "maximin is defined only where each gets one {term.object}."
)
SCORE_ROW = Text(
    "score-layout",
    "Expected a matrix of scores with a title for each column, or rows of {term.an_agent}, "
    "{term.an_object} and a score.",
)
SCORES_EITHER_WAY = Text(
    "scores-either-way",
    'The first column could hold {term.agents} or {term.objects}. Give it the title "agent" or '
    '"object".',
)
SCORE_TWICE = Text("score-twice", "There is a second score for {agent:quoted} and {object:quoted}.")
DRAWN_AND_SEATED = Text(
    "drawn-needs-seated", "To check a draw, give both {option.drawn} and {option.seated}."
)
NOT_NUMBERED = Text(
    "list-not-numbered", "{option.drawn} needs a numbered list of outcomes, which this is not."
)
NUMBERS_WITH_GAPS = Text(
    "numbers-with-gaps",
    "The outcomes have no weights, so each number is taken to be as likely. But the numbers do not "
    "run from {first} to {last} without a gap. Number them so, or add a column of weights.",
)
NUMBER_NOT_LISTED = Text(
    "number-not-listed", "{option.drawn}: {number:quoted} is not a number from {first} to {last}."
)
SEATED_NOT_A_LIST = Text("seated-not-a-list", "{option.seated} must be one final list.")
BAD_COUNT = Text("bad-count", "{option.numbers} must be a whole number from 1 to {most}.")

# The status of a property

HOLDS = Text("holds", "holds")
HOLDS_WITHIN = Text("holds-within", "holds within {tolerance}")
FAILS = Text("fails", "FAILS")
DOES_NOT_HOLD = Text("does-not-hold", "does not hold")
ROUNDED = Text("fails-by-rounding", "not as rounded")
UNDECIDED = Text("undecided", "undecided")
NOT_JUDGED = Text("not-judged", "not judged")

# What it means that a property holds

MEETS_OWN = Text("meets-own-axiom", "it meets {conditions:verbatim}")
ON_WHOLE = Text("on-whole-assignments", "{meaning}, on whole assignments")
WEIGHTED = Text("beyond-weights", "{meaning} beyond what their {weights:all} allow")
RELATIVE = Text("relative-to-types", "{meaning}, relative to {count:type}")
ALONE = Text(
    "alone-in-a-type",
    "{count:agent} {count:has/have} no other of the same type, and {count:was/were} compared with "
    "nobody",
)

# Why a property fails

CONCERNS = Text("concerns", "This concerns {count:agent} of {total}.")
CONCERNS_AT_LEAST = Text("concerns-at-least", "This concerns at least {count:agent} of {total}.")
AND_MORE = Text("and-more", "... and {count} more")
FIRST_CHOICE = Text("share-of-first-choice", "the first choice ({objects:quoted})")
TOP_CHOICES = Text("share-of-top-choices", "the top {count} choices ({objects:quoted})")
AMOUNT = Text("amount-of", "{amount} of {object:quoted}")
IMPROVEMENT = Text("improvement", "this feasible change hurts no one:")
GAINS = Text(
    "trade-with-gain",
    "{term.agent} {agent:quoted} gives up {gives} for {gets}: the share of {top} rises from "
    "{before} to {after}",
)
TRADES = Text(
    "trade-without-loss",
    "{term.agent} {agent:quoted} gives up {gives} for {gets}, which is as good",
)
ENVIES = Text(
    "envies",
    "{term.agent} {agent:quoted} envies {term.agent} {other:quoted}, who has {amount} more of "
    "{top}",
)
ENVIES_UNDULY = Text("envies-unduly", "{envy} than their {weights:all} allow")
ENVIES_SURELY = Text(
    "envies-within-tolerance", "{envy}; at least {least} more anywhere within the tolerance"
)
OTHER_TYPES = Text("of-other-types", "they are of different types, told apart by {by:verbatim}")
ONE_OF = Text("one-envy-of", "in every allocation within the tolerance, one of these is so:")
ENVIES_ON = Text(
    "envies-on", "{term.agent} {agent:quoted} envies {term.agent} {other:quoted} on {top}"
)
NOT_THE_RULE = Text(
    "differs-from-rule",
    "{term.agent} {agent:quoted} has {share} of {top}, where the rule gives {due}",
)
BELOW_EQUAL = Text(
    "below-equal-division",
    "{term.agent} {agent:quoted} has {share} of {top}, where equal division gives {due}",
)
OFF_BY = Text("off-by", "{line} (off by {amount})")
WASTED = Text(
    "wasted",
    "{term.agent} {agent:quoted} has some of {has:quoted}, but prefers {prefers:quoted}, and could "
    "have more of it",
)
NOT_UNANIMOUS = Text(
    "first-choices-missed",
    "all can have their first choices at once, but {term.agent} {agent:quoted} does not get one",
)
NO_PERMITTED_LOTTERY = Text(
    "no-permitted-lottery", "no lottery over the permitted assignments gives these chances"
)
SEE_RULE = Text("see-serial-rule", "see serial-rule")
INFEASIBLE = Text("not-feasible", "the allocation is not feasible")

# Other solvers' promises

OPTIMAL_STATUS = Text("optimal", "optimal")
SUM_OF_RANKS = Text("sum-of-ranks", "the sum of the ranks")
TOTAL_SCORE = Text("total-score", "the total score")
LOWEST_CHANCE = Text("lowest-chance", "the lowest chance of a place")
LOWEST_FIRST_CHANCE = Text("lowest-first-chance", "the lowest chance of a first choice")
OPTIMAL = Text("is-optimal", "{measure} is {value}")
NOT_SETTLED = Text(
    "optimum-not-settled",
    "{measure} is {value}; no better allocation was found, and no proof that there is none",
)
GAP_AT_MOST = Text("gap-at-most", "it is proved to be within {gap} of the best")
GAP_TO_BEST = Text("gap-to-best", "{measure} is {value}, and the best is {better}: a gap of {gap}")
GAP_TO_BETTER = Text(
    "gap-to-better", "{measure} is {value}, and {better} is possible: a gap of at least {gap}"
)
MOVES = Text("moves-in-better", "{agent:quoted} could have {new:quoted} in place of {old:quoted}")
BELOW_OPTIMUM = Text("below-optimum", "below that: {names:quoted}")
NEVER_PLACED = Text(
    "never-placed",
    "this leaves out {count:agent} to whom no feasible allocation gives any such chance",
)
SEATED_OTHERS = Text(
    "seated-others", "outcome {number} of the list and the seated result differ for {names:quoted}"
)
NUMBERED_EXACTLY = Text(
    "numbered-exactly",
    "The list has {count:outcome}, numbered 0 to {last}. It gives exactly the same chances.",
)
NUMBERED = Text(
    "numbered",
    "The list has {count:outcome}, numbered 0 to {last}. This rounding moves no chance by more "
    "than {change}.",
)
NUMBERED_LOWEST = Text(
    "numbered-lowest", "{note} The lowest chance of a place goes from {before} to {after}."
)
NUMBERED_LOST = Text(
    "numbered-lost",
    "{note} {names:quoted} {names:loses/lose} all chance of a place. A longer list avoids that.",
)

# Queues

TIER = Text("standing-tier", "tier {place}")
PRIORITY = Text("standing-priority", "priority {place}")
LOTTERY_PLACE = Text("standing-lottery", "{place} in the order of the lottery")
NO_PRIORITY = Text("standing-no-priority", "no priority")
NO_NUMBER = Text("standing-no-number", "no lottery number")
PASSED_OVER = Text(
    "passed-over",
    "{agent:quoted} ({own}) was passed over at {object:quoted} for {rival:quoted} ({theirs})",
)
SEAT_EMPTY = Text(
    "seat-left-empty",
    "{agent:quoted} would rather have {object:quoted}, where there is room",
)
ALL_PASSED_OVER = Text(
    "all-passed-over", "passed over, from the front of the queue: {names:quoted}"
)
JUMPERS = Text(
    "queue-jumpers",
    "{count:agent} {count:has/have} a seat ahead of someone who stood before them: {names:quoted}",
)
SEAT_NOT_DUE = Text("seat-not-due", "{agent:quoted} has {has:quoted}, which it does not give")
SEAT_DUE = Text(
    "seat-due", "it gives {agent:quoted} {object:quoted}, where the list has {has:quoted}"
)
SEAT_WENT_TO = Text("seat-went-to", "{line}; the list gives {object:quoted} to {rival:quoted}")
ROOM_UNUSED = Text("room-unused", "there was room, and it was not used.")
CAP_IS_ZERO = Text("cap-is-zero", "{cap:verbatim} is 0.")
FULL = Text(
    "full-at-cut-off",
    "full under {cap:verbatim} ({seats:seat}). The last one admitted had {cut_off}. With {own}, "
    "{agent:quoted} stood {place}.",
)
BEFORE_CUT_OFF = Text("before-cut-off", "BEFORE the cut-off, and was passed over")
BEHIND_CUT_OFF = Text("behind-cut-off", "behind the cut-off")
AT_CUT_OFF = Text("at-cut-off", "level with the cut-off, and nothing on record breaks the tie")
GOT = Text("queue-got", "{agent:quoted} got {objects:quoted}.")
NOTHING_HIGHER = Text("nothing-higher", "No higher choice was open to {agent:quoted}.")
ADMITTED = Text(
    "admitted", "{object:quoted}: {agent:quoted} had {own}. The last one admitted had {cut_off}."
)
WHOLE_LIST = Text("of-the-whole-list", "Of the whole list, this is verified: {verdicts:verbatim}.")

# Why a property has no verdict

ONLY_SHOWN = Text("only-shown", "only this is shown: {what:verbatim}")
RULE_WITHOUT_PRIORITIES = Text("rule-has-no-priorities", "the rule has no priorities")
RULE_AND_ONE_LIST = Text("rule-and-one-list", "one drawn list cannot be compared with chances")
ONLY_UNCONSTRAINED = Text("only-unconstrained", "it is defined for unconstrained instances only")
ONLY_FEASIBLE = Text("only-feasible", "it is defined for feasible allocations only")
TYPES_UNKNOWN = Text("types-unknown", "the permitted list is too long to tell who is of one type")
CLOSE_CALL = Text("close-call", "neither verdict was proved at this tolerance; try another")
PAST_WORK = Text("past-limit-of-work", "the search for it is past the limit of work")
PAST_WORK_FOR_TYPES = Text(
    "types-past-limit-of-work",
    "a search ran past its limit of work; if that was for constraints that can never bind, "
    "{option.literal_types} takes them as they stand",
)
OUT_OF_TIME = Text(
    "audit-out-of-time", "neither verdict was proved; {option.budget} gives the search more time"
)

# Types

TYPE = Text("type", "type {number}: {members:verbatim}")
OTHER_TYPE = Text(
    "other-type", "type {number}: {members:verbatim}; told from type 1 by {by:verbatim}"
)
MORE_TYPES = Text("more-types", "... and {count} more {count:type/types}")
SET_ASIDE = Text(
    "rows-set-aside",
    "set aside, as they can never bind: {rows:verbatim} ({option.literal_types} keeps them)",
)
TOLD_APART = Text("told-apart", "{term.Agents} {names:quoted} are told apart by {by:verbatim}.")
OF_ONE_TYPE = Text("of-one-type", "{term.Agents} {names:quoted} are of one type.")

# Notes

DOUBLES = Text("doubles", "The numbers look like doubles, so the tolerance is 1e-9.")
TO_BE_EXACT = Text("to-be-exact", "To read them exactly")
WEIGHTS_SCALED = Text(
    "weights-scaled", "The weights look like doubles, and were divided by their sum."
)
UNLISTED = Text(
    "unlisted-are-unplaced",
    "{count:agent} {count:is/are} not listed, and {count:is/are} taken to have {outside:quoted}.",
)
REST = Text(
    "rest-is-unplaced",
    "For {count:agent}, what the numbers leave over is taken to be {outside:quoted}.",
)
ONE_LIST = Text(
    "average-not-judged",
    "One list cannot show whether a bound on average is kept, so {names:quoted} {names:was/were} "
    "not judged. A change counts as an improvement only if it uses no more of such a bound.",
)
INSTANCE_AT_FAULT = Text(
    "instance-infeasible", "The instance itself is at fault: {reason:verbatim}."
)
ROUNDING = Text(
    "rounding",
    "Numbers with {places} decimal places were read exactly. These miss only by that rounding: "
    "{names:all}.",
)
SOLVER_NOISE = Text(
    "solver-noise", "These miss only by what a solver in floating point may be off: {names:all}."
)
TO_ALLOW_ROUNDING = Text("to-allow-rounding", "To allow for it")
FINAL_LIST = Text(
    "final-list",
    "This is one final assignment, not a table of chances. Whenever two {term.agents} want the "
    "same last seat, one envies the other. So a list is seldom envy-free, even after a fair "
    "lottery. To judge fairness, audit the "
    "chances that it was drawn from, or verify the draw's certificate. To see whether somebody "
    "jumped the queue, give the priorities or lottery numbers, and require stable.",
)
FAIRNESS_NOT_REQUIRED = Text("fairness-not-required", "the chances were not required to be fair")
NUMBERS_ROUND = Text(
    "numbers-round",
    "A list of {count:outcome} rounds every chance to a multiple of {step}. That alone can leave "
    "envy, or a gap, of one such step or a few.",
)
TO_ALLOW_STEPS = Text("to-allow-steps", "To allow for two steps in each chance")
COUNTED_LAST = Text(
    "ranks-counted-last",
    "having no listed choice counts as the rank after the longest list, and no more {term.agents} "
    "may be left without one",
)
RULE_ALLOWS_ENVY = Text(
    "rule-allows-envy",
    "Where one {term.agent} gets several {term.objects}, the rule itself can leave envy. These "
    "are the rule's chances, so this envy shows no tampering.",
)
PRIORITY_LIST = Text(
    "priority-list",
    "A list that is made by priorities is seldom envy-free, and need not be efficient.",
)
TO_JUDGE_LIST = Text("to-judge-list", "To judge the list itself")
PRIORITIES_UNCHECKED = Text("priorities-unchecked", "The priorities were not checked.")
TO_SEE_WHY = Text("to-see-why", "To see why not")
NEARBY = Text(
    "nearby-allocation",
    "The certificate holds an exact allocation within {tolerance} of the submitted one; the "
    "largest gap in any cell is {gap}.",
)
NO_VIPR = Text("no-vipr", "No VIPR file was written, as there is no proof of efficiency.")

# Reservations: what a pass does not show. Each has a short form for the verdict's line.

NOBODY_COMPARED = Text(
    "nobody-compared",
    "No two {term.agents} are of one type, so nobody was compared with anybody, and it says "
    "nothing that there is no envy within a type.",
)
NOBODY_COMPARED_SHORT = Text(
    "nobody-compared-short", "each type has one {term.agent}, so nobody was compared"
)
FAVOUR = Text(
    "favour",
    "{other:quoted} has {amount} more of {objects:quoted} than {agent:quoted}, who would rather "
    "have those chances. Only their own lists of acceptable {term.objects} tell the two apart. "
    "{concerns}",
)
FAVOUR_MAY_BE_DUE = Text(
    "favour-may-be-due",
    "{favour} A shorter list can earn this where places must be filled or people must be placed.",
)
FAVOUR_SHORT = Text("favour-short", "{other:quoted} is favoured over {agent:quoted}")
ENVY_SHORT = Text("envy-short", "{agent:quoted} would rather have the chances of {other:quoted}")
HIDES = Text(
    "tolerance-hides",
    "A tolerance of {tolerance} can hide the whole chance of {count:agent}: {names:quoted}.",
)
HIDES_SHORT = Text(
    "tolerance-hides-short", "the tolerance can hide the whole chance of {count:agent}"
)
TO_NARROW = Text("to-narrow", "To allow only for the rounding")
AVERAGE_SHORT = Text("average-not-judged-short", "bounds on average were not judged")

# The verdict's line

PASSED = Text("audit-passed", "PASSED: {names:all}")
PASSED_WITHIN = Text("audit-passed-within", "PASSED within {tolerance}: {names:all}")
BUT = Text("audit-reserved", "{verdict}; but {reservations:all}")
FAILED = Text("audit-failed", "FAILED on {names:all}")
FAILED_AND_OPEN = Text("audit-failed-and-open", "{verdict}; not established: {names:all}")
NOT_ESTABLISHED = Text("not-established", "{name} (not established)")
FAILED_BY_ROUNDING = Text(
    "audit-failed-by-rounding", "FAILED on {names:all}, but only because the numbers are rounded"
)
TOO_WIDE = Text(
    "audit-tolerance-too-wide",
    "FAILED: it would pass only within {tolerance}, a tolerance that can hide the whole chance of "
    "{count:agent}",
)
