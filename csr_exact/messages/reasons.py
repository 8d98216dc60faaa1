"""What one person is told about her chances. None of it assumes who she is."""

from csr_exact.messages.message import Text

NO_OUTCOME = Text(
    "no-rule-outcome", "This certificate does not hold the rule's outcome. Use one from solve."
)
GOT = Text("got", "In this draw, {name:quoted} got {objects:all}.")
WAITS = Text(
    "waits", "{name:quoted} is number {position} of {length} on the waiting list of {item:quoted}."
)
HEADING = Text("reasons-heading", "The chances of {name:quoted} under the Constrained Serial Rule")
HOW_IT_RUNS = Text(
    "how-it-runs",
    "A clock runs from time 0 to {end}. All the while, everyone collects a chance of their best "
    "open {term.objects}, at the same speed. {term.An_object} closes when more of it could not be "
    "honoured.",
)
HOW_IT_RUNS_IN_TIERS = Text(
    "how-it-runs-in-tiers",
    "One {term.tier} after another, everyone collects a chance of their best open {term.objects}, "
    "each at their own speed. {term.An_object} closes when more of it could not be honoured. "
    "This {term.agent} collects from time {start} to {finish}, at speed {speed}.",
)
NOT_THE_RULE = Text("not-the-rule", "The audited allocation is NOT the rule's outcome.")
NEAR_THE_RULE = Text(
    "only-near-the-rule", "The audited allocation is only within {tolerance} of the rule's outcome."
)
AS_SUBMITTED = Text("as-submitted", "It gives {name:quoted} {chances:verbatim}. The rule gives:")
CHOICE_GIVES = Text("choice-gives", "Choice {number}, {objects:verbatim}: gets {chances:verbatim}.")
CLOSED = Text("closed", "  {objects:verbatim} closed at {time}, because of {causes}.")
CLOSED_BEFORE = Text(
    "closed-before",
    "  {objects:verbatim} closed at {time}, before this {term.agent} came to it, because of "
    "{causes}.",
)
SHARE_SO_FAR = Text("share-so-far", "  The share so far is {share}.")
NOT_LISTED = Text(
    "did-not-list", "{name:quoted} did not list {objects:verbatim}, and so cannot get them."
)
WHY_NO_MORE = Text(
    "why-no-more",
    "Why no more: the certificate proves that any feasible allocation that raises one of these "
    "shares lowers somebody's share that is already no larger.",
)
WHY_NO_MORE_IN_TIERS = Text(
    "why-no-more-in-tiers",
    "Why no more: the certificate proves that any feasible allocation that raises one of these "
    "shares lowers another. That one is in an earlier {term.tier}, or is in the same one and no "
    "larger once divided by speed.",
)
ABOUT_CAUSES = Text(
    "about-causes",
    "Each cause that is named is at its bound, and stands in the way of that chance. Others may "
    "do so too, and it is not checked that lifting one would help.",
)
NO_HIGHER = Text("no-higher", "No higher because of {causes}")
