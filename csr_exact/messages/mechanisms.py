"""Messages about the catalogue of mechanisms."""

from csr_exact.messages.message import Text

UNKNOWN = Text("unknown-mechanism", "{fault} Known: {known:all}.")
REFUSED = Text("mechanism-refuses", "{name} cannot be run here: {reason}.")
BAD_SAMPLES = Text("bad-samples", "{option.samples} must be a whole number from 2 to {most}.")
NOT_EXACT = Text(
    "mechanism-not-exact",
    "The exact chances of {name} are too costly here. csr_exact.mechanisms.run estimates them.",
)

# Why a mechanism refuses an instance
ON_AVERAGE = Text(
    "refuses-average",
    "it makes one assignment, and so cannot keep {names:quoted} on average",
)
HAS_KEY = Text("refuses-key", "it takes no account of {key:quoted}")
SEVERAL_EACH = Text("refuses-demand", "it gives each {term.agent} one {term.object} only")
NO_COUNT = Text(
    "refuses-weights", "it can keep only plain limits on seats, and {row:verbatim} is not one"
)
CROSSING = Text("refuses-crossing", "{first:verbatim} and {second:verbatim} do not nest")
NEEDS_LOOKAHEAD = Text(
    "refuses-lookahead",
    "with ties, floors or no outside option, each choice must leave room for the rest; it can see "
    "to that only at a demand of 1",
)
ONLY_SUPPLIES = Text("refuses-quota", "it honours the supplies alone, and not {row:verbatim}")
SHARED_ENDOWMENT = Text(
    "refuses-shared-endowment", "{agent:quoted} owns parts of {term.objects}, and not a whole one"
)
BREAKS = Text("mechanism-breaks", "its outcome is not feasible here, as {fault:verbatim}")
NO_ASSIGNMENT = Text(
    "mechanism-finds-no-assignment", "no whole assignment was found to meet the constraints"
)

# What is said of an outcome
EXACT = Text("mechanism-exact", "This is {name}, computed exactly. No certificate proves it.")
SUGGESTED = Text(
    "mechanism-suggested",
    "This is one assignment of {name}. Its feasibility was checked exactly. To prove that it is "
    "optimal, audit it for {name}.",
)
ESTIMATED = Text(
    "mechanism-estimated",
    "These chances are ESTIMATES for {name}, from {samples:draw} with the seed {seed:quoted}. Each "
    "is within {error} of the true one, 19 times in 20. Nothing here is verified.",
)
RULE_ONLY = Text(
    "option-for-the-rule",
    "{flag} is for the rule alone. To certify what properties {name} has here, write its "
    "allocation with {option.table}, and audit that.",
)
