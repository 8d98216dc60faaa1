"""What the fuzzer says: its errors, why a target is wrong, its hints and its doubts."""

from csr_exact.messages.message import Text

# Options

UNKNOWN_AMONG = Text("fuzz-unknown-name", "{setting}: {fault} Known: {known:all}.")
UNKNOWN_FOR_ROLE = Text(
    "fuzz-unknown-property", "{option.require}: {fault} Known for a {role}: {known:all}."
)
AT_MOST_ONE = Text("fuzz-at-most-one", "Choose at most one of {settings:all}.")
BAD_LIMITS = Text(
    "fuzz-bad-limits",
    "{option.examples} and {option.seconds} must be positive, and {option.keep_going} at least 0.",
)
BAD_RATE = Text("fuzz-bad-rate", "{option.false_alarm} must be a number between 0 and 1.")
ONE_TARGET = Text("fuzz-one-target", "Give either a function or a command to test.")
LINES_NEED_COMMAND = Text("fuzz-lines-need-command", "{option.json_lines} needs a command.")
BAD_JOBS = Text(
    "fuzz-bad-jobs", "{option.timeout} must be positive, and {option.jobs} from 1 to 256."
)
FORCE_WITH_DOMAIN = Text("fuzz-force-with-domain", "With a Domain, give `force` to Domain.of.")
NO_FORK = Text("fuzz-no-fork", "Fuzzing needs Linux, macOS or WSL.")
CANNOT_RUN = Text("fuzz-cannot-run", "{option.command}: cannot run it: {cause:quoted}")
UNUSABLE = Text("fuzz-unusable-function", "{option.function}: {cause:verbatim}")
NEEDS_ARGUMENT = Text("fuzz-needs-argument", "{option.arguments}: one of them must be {name}.")
BAD_CONTAINER = Text("fuzz-bad-container", "{option.container} must be {known:either}.")
IDLE_CONTAINER = Text(
    "fuzz-idle-container",
    "{option.container} needs {option.lists}, {option.matrix}, {option.utilities} or "
    "{option.decomposer}.",
)
BAD_FIRST = Text("fuzz-bad-first", "{option.first_rank} and {option.first_index} must be 0 or 1.")
BAD_EAT = Text("fuzz-bad-eat", '{option.eat} must be a whole number from 1 to 100, or "all".')
IDLE_FOR_ROLE = Text("fuzz-idle-for-role", "{setting} does not apply to a {role}.")
DECOMPOSER_FORM = Text(
    "fuzz-decomposer-form", "A decomposer takes a matrix of chances, and assigns every agent."
)
NOT_SAVED = Text("fuzz-not-saved", "the failure was not saved: {cause}")
WROTE_SUITE = Text("suite-written", "Wrote {count:instance} with verified shares to {file}")
BAD_EXAMPLES = Text("suite-bad-examples", "{option.examples} must be a positive number.")

# The domain

BAD_SIZES = Text(
    "domain-bad-sizes", "{option.agents} and {option.objects} must each be from 1 to {most}."
)
FORCED_AND_LEFT_OUT = Text("domain-contradicts", "The feature {name} is both forced and left out.")
NONE_FOUND = Text("domain-none-found", "No instance was found with {features}.")
NONE_POSSIBLE = Text(
    "domain-none-possible",
    "No instance with {features} can be made. Allow more features or larger sizes.",
)
CANNOT_TRY = Text("domain-cannot-try", "{option.domain}: {features} cannot be tried: {reason}.")
CANNOT_REPLAY = Text(
    "replay-not-expressible", "{option.replay}: an instance has {features}, but {reason}."
)
REPLAY_NEEDS_CONSTRAINTS = Text(
    "replay-needs-constraints", "{option.replay}: this instance has constraints to pass."
)
SURE_LOTTERY = Text(
    "only-sure-lotteries", "a decomposer gets only matrices for which a lottery is sure to exist"
)
NOT_PASSED = Text("constraints-not-passed", "{option.arguments} does not pass the constraints")
NO_PLACE = Text(
    "input-has-no-place",
    "the target's input has no place for that ({option.arguments} can add supplies, demands, "
    "speeds, tiers, priorities and endowments)",
)
NO_ARRAY = Text("ragged-lists", "lists of different shapes make no array")
SAMPLER_SCOPE = Text(
    "sampler-scope", "a sampler is tested at demand 1, and with no constraints but a bihierarchy"
)
ONE_COPY = Text("eating-one-copy", "with {option.eat}, each object has one copy")
NOT_DEFINED_FOR = Text("not-defined-for", "{name} is not tested on such instances")
PLAIN_HOUSING = Text(
    "plain-housing", "in a housing market each agent owns one house, and ranks all of them"
)

# A user's function or axiom

NOT_MODULE_NAME = Text("not-module-name", "{name:quoted}: expected MODULE:NAME")
CANNOT_LOAD = Text("cannot-load", "cannot load {name:quoted}: {cause:quoted}")
NOT_A_FUNCTION = Text("not-a-function", "cannot load {name:quoted}: it is not a function")
NO_AXIOM = Text(
    "not-an-axiom",
    "{label}: an axiom is a function of one argument, the unknown allocation x, that yields "
    "conditions such as x[i, a] <= x[j, a]",
)
NO_CONDITIONS = Text(
    "axiom-gives-no-conditions", "it must yield conditions, but returned {answer:quoted}"
)
AXIOM_FAULT = Text("axiom-fault", "{place}: {fault}")
AXIOM_RAISED = Text("axiom-raised", "{place}: it raised {cause:quoted}")
AXIOM_TWICE = Text("axiom-name-twice", "two different axioms have the name {label:quoted}")
AXIOM_TOO_WIDE = Text("axiom-too-many-profiles", "{label} cannot be stated at over {most} profiles")
DERIVE_TWICE = Text(
    "derive-name-twice", "{option.derive}: two of the functions have the same name."
)
NOT_LINEAR = Text("not-linear", "a product or quotient of two probabilities is not linear")
NOT_EXACT_NUMBER = Text(
    "no-exact-number", "{value:quoted} is no exact number; write a whole number or Fraction(1, 3)"
)
NO_COMPARISON = Text(
    "no-comparison",
    "expected a comparison such as x[i, a] <= x[j, a], not {kind:verbatim}; put brackets around "
    "each comparison beside | or &",
)
NO_TRUTH_VALUE = Text(
    "comparison-has-no-truth",
    "a comparison of unknown probabilities is neither true nor false; yield it, and write |, & and "
    "~ in place of or, and, not, if, min, max and a <= b <= c",
)
COMPARES_PROFILES = Text(
    "axiom-compares-profiles",
    "it compares profiles, so it is a property of a mechanism, not of one allocation; claim, fuzz, "
    "and exists on a domain can test it",
)
BAD_CELL = Text("bad-cell", "write x[agent, object] or x[agent, objects]")

# The reference

REFERENCE_FAILS = Text(
    "reference-fails",
    "{option.equals}: the reference failed on {instance}: {cause}. If it is not meant for such "
    "instances, or needs priorities, say so with {option.domain}.",
)
REFERENCE_IS_RANDOM = Text(
    "reference-is-random",
    "{option.equals}: the reference gave different answers for one instance. It must give the "
    "chances, and not a draw.",
)
DIFFERS = Text(
    "differs-from-reference",
    "agent {agent:quoted} has {share} of {objects:quoted}, where {reference} gives {due}",
)
PLACES_FEWER = Text(
    "places-fewer", "it leaves {unplaced} unplaced, where {reference} leaves only {due}"
)

# Answers that cannot be read

NO_ALLOCATION = Text("answer-no-allocation", "expected an allocation, a matrix or null")
WRONG_SHAPE = Text("answer-wrong-shape", "expected a matrix with {rows} rows and {columns} columns")
NO_SUCH_NUMBER = Text(
    "answer-no-such-object", "there is no object {value}, if they are numbered from {first}"
)
WRONG_LENGTH = Text("answer-wrong-length", "expected an object for each of {count} agents")
NOT_WHOLE = Text("answer-not-whole", "an assignment has whole numbers only")
NO_PAIR = Text("answer-no-pair", "expected each outcome to be a weight and an assignment")
NO_LOTTERY = Text("answer-no-lottery", "expected a list of weighted assignments")
GARBAGE = Text("answer-garbage", "it gave no {wanted}: {fault}")
BEGAN = Text("answer-began", "it began {start}")

# Why a target is wrong

SAID_INFEASIBLE = Text("said-infeasible", "it answered that no allocation is feasible")
SAID_NO_LOTTERY = Text("said-no-lottery", "it answered that there is no lottery")
MISSED_INFEASIBLE = Text("missed-infeasible", "it gave an answer, although none is feasible")
USED_UP = Text("used-up", "its answer is right, but a caller could not use the arguments again")
ARGUMENTS_AFTER = Text("arguments-after", "after the call they were {after}")
WORK_ON_COPY = Text(
    "work-on-a-copy", "work on a copy or, if this is meant, use {option.may_change_input:on}"
)
FLOATING = Text(
    "floating-point", "Its numbers are floating-point, so each was allowed to be {tolerance} off."
)
NEVER_GIVEN = Text(
    "never-given", "agent {agent:quoted} got {object:quoted}, which {reference} never gives"
)
BOUND_NOT_REACHED = Text(
    "bound-not-reached", "the rule always reaches {row:verbatim}; this did not"
)
THE_RULE = Text("the-rule", "the rule")
ONE_OF = Text("one-of-objects", "one of {objects:quoted}")
MISFIT = Text(
    "frequency-misfit",
    "agent {agent:quoted} got {what:verbatim} in {hits} of {draws} draws ({frequency}), where "
    "{reference} gives a chance of {chance} ({decimal})",
)
BAD_OUTCOME = Text("bad-outcome", "outcome {number} has weight {weight}, but {cause:verbatim}")
NEGATIVE_WEIGHT = Text("negative-weight", "a weight cannot be negative")
BAD_MARGINAL = Text(
    "bad-marginal",
    "the lottery gives agent {agent:quoted} {given} of {object:quoted}, where the matrix has "
    "{due} (off by {error})",
)
ON_SECOND = Text("on-second-instance", "This happened on the second instance.")
NONE_AGAIN = Text("none-again", "asked again, it gave no allocation")
OTHER_AGAIN = Text(
    "other-again", "agent {agent:quoted} had {old} of {object:quoted}, and {new} when asked again"
)
HAS_SHARES = Text("has-shares", "agent {agent:quoted} has the shares {shares}")
RENAMES = Text("renames", "the second instance renames the {side} {changes:verbatim}")
THERE_HAS = Text("there-has", "there agent {agent:quoted} has {shares}")
REPORTS_IN = Text(
    "reports-in", "in instance {number}, agent {agent:quoted} reports {ranking:verbatim}"
)
MISREPORTS = Text("second-report", "in the second instance the report is {ranking:verbatim}")
TRUE_SHARES = Text("true-shares", "the true shares are then {shares}")
THE_AXIOM = Text("the-axiom", "the axiom is that {meaning}")

# Hints

NAMES_MATTER = Text(
    "hint-names-matter",
    "The names matter, or their order in a tie: it is right with agents 1, 2, ... and objects a, "
    "b, ... in order. {option.plain_names:on} uses no others.",
)
UNASKED = Text(
    "hint-unasked-features",
    "The instance has the {features:feature/features} {features}. {option.without} leaves out what "
    "the target is not meant for.",
)
NO_SETTING = Text("hint-no-setting", "no option for its form")
SEEMS = Text(
    "hint-other-form",
    "It seems that the target {words}. Read so, it is right on all {count:instance} that were "
    "tried. For that, use: {settings:spaced}",
)
NOTHING_FAILS = Text("note-nothing-fails", "With {settings:spaced} nothing fails, but {doubt}.")
GETS_FURTHER = Text(
    "note-gets-further",
    "With {settings:spaced} the target gets this instance right, but fails on one with "
    "{agents:agent} and {objects:object} ({kind}).",
)

# Why a run is inconclusive, and other notes

NONE_DECIDED = Text("none-decided", "no instance was decided")
MANY_UNDECIDED = Text("many-undecided", "{undecided} of {count:instance} stayed undecided")
TRY_TOLERANCE = Text("try-another-tolerance", "{doubt}; try another {option.tolerance}")
UNTESTED = Text("property-untested", "no instance put {name} to the test")
TOO_FEW = Text("too-few-decided", "only {count:instance} got a verdict, of {needed} needed")
NONE_HAD = Text("feature-untried", "no decided instance had {features:all}")
NONE_OF_SIZE = Text("size-untried", "no decided instance had {size} {side}")
NO_ROOM = Text(
    "no-room-for-size", "{stated} {side} were allowed, but the domain has room for only {size}."
)
MORE_SECONDS = Text("give-more-seconds", "To cover more, give more {option.seconds}.")
MORE_SECONDS_OR_LINES = Text(
    "give-more-seconds-or-lines",
    "To cover more, give more {option.seconds}, or use {option.json_lines:on}.",
)
MORE_DRAWS = Text("made-more-draws", "No new instance could be found, so the run made more draws.")
ENDED_EARLY = Text("ended-early", "The run ended early, since no new instance could be found.")
SLOW = Text(
    "target-is-slow",
    "The target is slow on larger sizes, so the run left out {count} large "
    "{count:instance/instances}.",
)
