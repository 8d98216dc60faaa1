"""Messages of the searches over whole assignments, and of draws."""

from csr_exact.messages.message import Text

BAD_BUDGET = Text("bad-budget", "{option.budget} must be a number of seconds, 0 or more.")
BAD_WITHIN = Text("bad-within", "{option.within} must be a number from 0 to 1, such as 0.01.")
WITHIN_WITH_CHANCES = Text(
    "within-with-chances",
    "{option.within} finds chances of its own, so it cannot be used with chances that you give.",
)
BAD_SIZE = Text("bad-agent-size", "The size of {name:quoted} must be a number above 0.")
SIZES_NEED_OBJECTS = Text(
    "sizes-need-objects", "Sizes cannot be used with bundles, or with a list of assignments."
)

# Why a search ended with no answer.
OUT_OF_TIME = Text("out-of-time", "The budget of {seconds} s ran out.")
OUT_OF_WORK = Text("out-of-work", "The search gave up.")
TOO_CLOSE_TO_TELL = Text(
    "too-close-to-tell",
    "A case is too close for floating point to decide, and too large to solve exactly.",
)
PROOF_TOO_LONG = Text("proof-too-long", "The proof would need more than {count:case}.")
TOO_LARGE_TO_REFUTE = Text(
    "too-large-to-refute",
    "No lottery was found. With {count:count} to choose, there are too many to prove that there "
    "is none.",
)
TOO_LARGE_TO_LIST = Text(
    "too-large-to-list", "With {count:count} to choose, there are too many to list a lottery."
)
TOO_LARGE_TO_COUNT = Text(
    "too-large-to-count",
    "There are too many {term.agents} for a short search over whole assignments.",
)
SEARCH_STUCK = Text("search-stuck", "The search for whole assignments got stuck.")
AVERAGES_NOT_KEPT = Text(
    "averages-not-kept", "No lottery was found that keeps the bounds on average."
)
AVERAGE_NOT_KEPT = Text(
    "average-not-kept", "No lottery was found that also keeps {bound:verbatim} on average."
)
NO_ASSIGNMENT_FOUND = Text(
    "no-assignment-found",
    "Not one feasible assignment was found by then, so the conditions may be impossible. If so, "
    "more seats or {option.outside} may help.",
)
FOR_MORE_TIME = Text("for-more-time", "To search for longer")
FOR_A_NEAR_ANSWER = Text(
    "for-a-near-answer",
    "For a lottery that keeps every constraint, with chances that are proved to be near the ideal",
)

HIGHS_MISSING = Text(
    "highs-missing",
    "This needs the HiGHS solver (the packages highspy and numpy), which is not available here: "
    "{reason}.",
)
HIGHS_REFUSED = Text("highs-refused", "HiGHS returned an error from {method}.")
HIGHS_FAILED = Text(
    "highs-failed", "HiGHS did not solve a linear program. Its status was {status}."
)

SOME_CHANGE = Text("some-change", "This change mends it, though a smaller one may do:")

# Notes on a lottery.
NOT_REPEATABLE = Text(
    "not-repeatable",
    "The time budget ran out, so another run may find another lottery, with another digest. "
    "Save the certificate, and draw from that.",
)
NOT_EVEN = Text(
    "not-even",
    "The sizes may not be as even as they could be. The search for that ran out of time, or a "
    "bound on average stood in its way. Nobody's share is affected.",
)
NOT_NEAR_ENOUGH = Text(
    "not-near-enough",
    "The search did not come within {within} of the ideal. This is the best lottery that it found. "
    "Every outcome still keeps every constraint.",
)
DRAWN_BY_WALK = Text(
    "drawn-by-walk", "No list of outcomes was found. {reason} So the draw is by a random walk."
)
DRAWN_BY_PARTS = Text(
    "drawn-by-parts", "No list of outcomes was found. {reason} So the draw is by rounding parts."
)

# For one person, in a lottery near the rule.
NEAR_REASONS = Text(
    "near-reasons",
    "These chances are near the rule. They come from a lottery in which every outcome keeps every "
    "constraint. The ideal is what the rule would give if chances could be split more freely.",
)
SHARE_AND_IDEAL = Text(
    "share-and-ideal", "The chance of {items:quoted} or better is {share}. The ideal is {ideal}."
)

BLANK_SEED = Text("blank-seed", "The seed is blank.")
WRONG_SEED = Text("wrong-seed", "The seed is not {source:verbatim}.")
