"""What is said about running a job: its options, its plan and its draw."""

from csr_exact.messages.message import Text

USAGE = Text("usage", "{reason}")
ONLY_WITH = Text("only-with", "{given} goes with {needed:either}.")
NOT_TOGETHER = Text("not-together", "{given:all} do not go together.")
NOT_WITH_COMMIT = Text(
    "not-with-commit", "{option.commit} draws nothing. {given} goes with {option.seed}."
)
NOT_FOR_CERTIFICATE = Text(
    "not-for-certificate", "A certificate is complete, so {given:all} {given:does/do} not apply."
)
NO_SUCH_KEYWORD = Text("no-such-keyword", "{function}() takes no keyword {name:quoted}.")
NO_SUCH_KEYWORD_NEAR = Text(
    "no-such-keyword-near", "{function}() takes no keyword {name:quoted}. Did you mean {nearest}?"
)
COLUMNS_NEED_READING = Text(
    "columns-need-reading",
    "The other columns come from your tables. Give those as the second argument, as read_recipe() "
    "returns them.",
)
EXPLAINED = Text("explained", "{claim:sentence} {lines:spaced}")
NO_CERTIFICATE = Text("no-certificate", "This result has no certificate.")
NO_ALLOCATION = Text("no-allocation", "This certificate holds no allocation.")
NO_DRAW = Text("no-draw", "A table of results needs a draw. This certificate is of kind {kind}.")

# Lotteries and draws

FEASIBILITY_UNKNOWN = Text(
    "feasibility-unknown",
    "It is not known whether the allocation is a lottery over feasible whole assignments.",
)
GIVEN_NOT_FEASIBLE = Text("given-not-feasible", "the allocation is not feasible: {reasons:spaced}")
WRONG_KIND_FOR_DRAW = Text(
    "wrong-kind-for-draw",
    "A draw needs a certificate from solve or lottery. This one is of kind {kind}.",
)
LOTTERY_BREAKS = Text(
    "lottery-breaks",
    "This certificate's lottery breaks a {term.constraint}, which {option.exact} does not allow.",
)
HAS_ALLOCATION = Text("has-allocation", "A certificate already holds its allocation.")
SOURCE_IS_FIXED = Text(
    "source-is-fixed",
    "This plan's {term.digest} is fixed already, with another source of the {term.seed}. "
    "Leave out {option.seed_from}.",
)
OTHER_DIGEST = Text(
    "other-digest",
    "The {term.digest} is {own}, but {option.published} says {given:verbatim}. Draw from the "
    "plan's saved certificate, or from the same files and options.",
)
DRAW_NEEDS_NO_LIST = Text(
    "draw-needs-no-list", "{reason:sentence} `draw` needs no list, and works at any size."
)
ONLY_COUNTS = Text("only-counts", 'Only the "counts" are given. {reason:sentence}')
KEEP_THE_PLAN = Text(
    "keep-the-plan",
    "This digest rests on a search, which may end otherwise on another machine. Save the plan with "
    "-o FILE, and draw from that file.",
)
SEED_IS_UNBOUND = Text(
    "seed-is-unbound", "the digest does not bind the seed's source; {option.seed_from} would."
)
SEED_MUST_BE = Text("seed-must-be", "The seed must be {source:verbatim}.")
PUBLISH_DIGEST = Text("publish-digest", "Publish this digest before the seed is known: {digest}")

# Coq

NO_PROOF_FOR_COQ = Text(
    "no-proof-for-coq",
    "{option.coq} needs a proof that the allocation is exactly the rule's outcome, and this "
    "certificate has none. Use one from solve.",
)
BAD_COQ_NAME = Text(
    "bad-coq-name",
    "coqc cannot compile a file called {name:quoted}. Use letters, digits and _, start with a "
    "letter, and end in .v",
)
