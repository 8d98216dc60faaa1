"""The texts of the HTML report."""

from csr_exact.messages.message import Text

WARNING = Text("report-warning", "Warning: {warning}")
AND_MORE = Text("report-more", "... and {count} more.")
TECHNICAL = Text("report-technical", "The technical part: the proof, and how to check it")

# Titles of columns that several tables have

AGENTS = Text("report-agents", "{term.Agents}")
OBJECT = Text("report-object", "{term.Object}")
OBJECTS = Text("report-objects", "{term.Objects}")

# Who gets which choice

AGENTS_ON_AVERAGE = Text("report-agents-on-average", "{term.Agents}, on average")
SOUGHT_NOTE = Text(
    "report-sought", "By first choices for each seat. A tie counts for each {term.object} in it."
)
NOBODY_GETS = Text("report-nobody-gets", "Nobody gets {count} of the {term.objects}.")
BINDING_NOTE = Text(
    "report-binding", "Of {total:quota}, {count} {count:is/are} reached exactly, and so may matter."
)

# Everyone's chances

EACH_AGENT = Text("report-each", "Each {term.agent}'s chances")
EACH_AGENT_BEFORE = Text("report-each-before", "Each {term.agent}'s chances before the draw")
ROUNDED = Text("report-rounded", "Percentages are rounded here. The proof has them exactly.")
FIRST_AGENTS = Text("report-first", "This page holds only the first {count:agent}.")
SHOWN_AGENTS = Text("report-shown", "{term.Agents} 1 to {count} of {total}")

# Draws

MISSES_AT_MOST = Text(
    "report-misses",
    "In any draw, at most {count:constraint} can be missed, and none by more than {worst}.",
)
MISSES_ARE_BOUNDS = Text(
    "report-miss-bounds", "Each worst miss below is a proved bound. The true worst may be smaller."
)
MISS_CHANCE = Text("report-miss-chance", "The chance that a draw breaks at least one is {chance}.")
AFTER_DRAW = Text(
    "report-after-draw",
    "The draw is fair only if this fingerprint was published before the numbers could be known. "
    "Compare both with the public record.",
)
BEFORE_DRAW = Text(
    "report-before-draw",
    "Publish this fingerprint before the numbers are known. It fixes everything but them.",
)
NO_SOURCE = Text("report-no-source", "The plan names none, so they could have been chosen.")
WITHOUT_PLACE = Text("report-without-place", "{count:agent} {count:gets/get} no place.")
FIRST_PLACED = Text("report-first-placed", "Only the first {count} who are placed are named here.")
WAITING_NOTE = Text(
    "report-waiting",
    "Those who would rather have each {term.object}, in the order in which they wait. The lists "
    "take no account of quotas.",
)
NO_LOTTERY = Text(
    "report-no-lottery",
    "These chances meet every {term.constraint} on average. But no lottery gives them and meets "
    "every {term.constraint} in every draw. With {option.ex_post:on}, the rule chooses among the "
    "chances that such a lottery can give.",
)

# The technical part

CLOSINGS_NOTE = Text(
    "report-closings",
    "From time 0 to {end}, {term.agents} collect chances of their best open {term.objects}. "
    "{term.An_object} closes to someone when more of it could not be honoured.",
)
TYPES_NOTE = Text(
    "report-types", "{term.Agents} are of one type if every {term.constraint} treats them alike."
)
SAVED_PROOF = Text(
    "report-saved-proof",
    "This page is a summary. The proof is the certificate that these commands check. The second "
    "command needs only Python and the checkers folder.",
)
