"""What `compare` says."""

from csr_exact.messages.message import Text

BAD_MORE_SEATS = Text("bad-more-seats", "{option.more_seats} must be a whole number, 1 or more.")

# The rows
THE_RULE = Text("row-rule", "The Constrained Serial Rule")
PLACING_MOST = Text("row-place-most", "The rule (placing the most)")
OWN_LIST = Text("row-own-list", "Your own list")

# The titles
MECHANISMS = Text("title-mechanisms", "Who gets which choice, on average")
BY_GROUP = Text("title-by-group", "By group: a first choice, and any listed choice")
WORST_OFF = Text("title-worst-off", "Who fares worst")
TITLE_FIRST = Text("title-first", "first choice")
TITLE_FIRST_TWO = Text("title-first-two", "first two")
TITLE_FIRST_THREE = Text("title-first-three", "first three")
TITLE_UNLISTED = Text("title-unlisted", "not listed")
TITLE_UNPLACED = Text("title-unplaced", "unplaced")
TITLE_ENVY = Text("title-envy", "cause for envy")
TITLE_BASIS = Text("title-basis", "figures")
TITLE_WHO = Text("title-who", "who")
TITLE_LISTED_CHANCE = Text("title-listed-chance", "chance of a listed choice")
TITLE_AVERAGE_CHOICE = Text("title-average-choice", "its place on their list, on average")

# Where figures come from
VERIFIED = Text("basis-verified", "verified")
EXACT = Text("basis-exact", "exact, not verified")
ONE_LIST = Text("basis-one-list", "one list, not verified")
ESTIMATED = Text("basis-estimated", "estimated, {count:draw}")
GIVEN = Text("basis-given", "as given")
ONE_DRAW = Text("basis-one-draw", "after your lottery, not verified")
NOT_FEASIBLE = Text("basis-infeasible", "as given; NOT SHOWN TO BE FEASIBLE")
NONE_SEEN = Text("no-envy-seen", "none seen")
AT_LEAST = Text("envy-at-least", "{count} or more")

# What the figures show
BEHIND_IN_PLACING = Text(
    "behind-in-placing", "{label:quoted} leaves fewer unplaced than the rule: {theirs}, not {ours}."
)
BEHIND_IN_FIRST = Text(
    "behind-in-first",
    "{label:quoted} gives more first choices than the rule: {theirs}, not {ours}.",
)
BEHIND_IN_FIRST_TWO = Text(
    "behind-in-first-two",
    "{label:quoted} gives more of the first two choices than the rule: {theirs}, not {ours}.",
)
BEHIND_IN_LISTED = Text(
    "behind-in-listed",
    "{label:quoted} gives out fewer seats that were not asked for than the rule: {theirs}, not "
    "{ours}.",
)
ENVY_UNDER_THE_RULE = Text(
    "envy-under-the-rule", "Under the rule itself, {count:agent} {count:has/have} cause for envy."
)
AFTER_A_DRAW = Text(
    "after-a-draw",
    "A list that was drawn already has its losers. So its envy, and who fares worst in it, cannot "
    "be set against chances before a draw.",
)
SEATS_ARE_COUNTED = Text(
    "seats-are-counted",
    "Some {term.agents} are due several seats. So the choices and the unplaced are counted in "
    "seats, and a group's figures are parts of all the seats that it is due.",
)
ONLY_NEAR = Text(
    "compared-near-the-rule",
    "Some figures for the rule are those of a lottery near it, in which no share is more than "
    "{shortfall} below a proved ideal. A small gain from a seat or a misreport may be due to that.",
)
CHANGES_PLACE_MOST = Text(
    "changes-place-most", "More seats and misreports are tried with the rule placing the most."
)
ABOUT_WORST_OFF = Text(
    "about-worst-off",
    "For an estimate, half of the draws chose the person, and the other half measured the chance. "
    "Somebody else may fare a little worse.",
)
COMPARED_ON = Text("compared-on", "The same {count:agent} and the same limits, in each row.")
ITS_COST = Text(
    "its-cost", "{advantage} But under it {count:agent} {count:has/have} cause for envy."
)
NOT_BEHIND = Text(
    "not-behind",
    "None of the others is clearly ahead of the rule in the unplaced, the first choices or the "
    "first two.",
)
ABOUT_ENVY = Text(
    "about-envy",
    "Someone has cause for envy if a person whom the quotas treat alike has a better chance of "
    "their top choices. Chances are compared before any draw. After a draw by any of these, those "
    "who lost will envy those who won.",
)
ABOUT_ESTIMATES = Text(
    "about-estimates",
    "An estimate is within the error after it, 19 times in 20. The same seed gives the same "
    "estimates, and more samples give better ones. Envy that is smaller than the error cannot be "
    "seen.",
)
PRIORITIES_IGNORED = Text(
    "priorities-ignored",
    "Only deferred acceptance, Boston and top trading cycles take account of the priorities.",
)
LIST_IS_INFEASIBLE = Text(
    "list-is-infeasible",
    "Your own list is not shown to keep the seats and quotas, which all the others keep. An audit "
    "says where.",
)
LEFT_OUT = Text("left-out", "{label:quoted} is left out, because {reason}.")
NOT_FINISHED = Text("not-finished", "{name} was not finished. {reason:sentence}")

# Further seats
MORE_SEATS = Text("title-more-seats", "Where {count:more seat} would help most, one after another")
SINGLE_SEATS = Text("title-single-seats", "What one seat alone would buy")
AS_IT_STANDS = Text("as-it-stands", "as it stands")
LOOSEN = Text("loosen", "{row}, from {old} to {new}")
NO_SEAT_HELPS = Text("no-seat-helps", "No single seat, and no quota loosened by one, would help.")
NO_FURTHER_SEAT_HELPS = Text(
    "no-further-seat-helps",
    "After these, no single seat, and no quota loosened by one, would help.",
)
SEATS_OUT_OF_TIME = Text(
    "seats-out-of-time",
    "The time ran out after {count:seat}, and not every place was tried for the last of them. "
    "{option.budget} gives more.",
)
ABOUT_MORE_SEATS = Text(
    "about-more-seats",
    "Each line comes from solving again; {count:instance} {count:was/were} solved. Each seat went "
    "where it did most, first for the number who get a listed choice, and then for earlier "
    "choices. Other sets of seats were not tried, and one of them may do better.",
)

# Misreports
MISREPORTS = Text("title-misreports", "Who could gain by a simple misreport")
TITLE_REPORT = Text("title-report", "by reporting")
TITLE_GAIN = Text("title-gain", "gains")
TITLE_RISK = Text("title-risk", "risks")
SHORTER = Text("misreport-shorter", "a shorter list: {ranking}")
SWAP = Text("misreport-swap", "a swap: {ranking}")
LATER_FIRST = Text("misreport-first", "a later choice first: {ranking}")
FIRST_MOVES = Text("first-share-moves", "first choice: {old} to {new}")
TOP_MOVES = Text("top-share-moves", "top {count}: {old} to {new}")
NO_RISK = Text("no-risk", "nothing")
CAN_GAIN = Text(
    "can-gain",
    "Of {examined:agent}, {gaining} can raise the chance of some of their top choices, and {safe} "
    "of those at no risk.",
)
NOT_ALL_EXAMINED = Text(
    "not-all-examined",
    "The time ran out, so those are a random sample of all {count}. {option.budget} gives more.",
)
ABOUT_MISREPORTS = Text(
    "about-misreports",
    "Each figure comes from solving again; {count:instance} {count:was/were} solved. One person "
    "at a time tried a shorter list, a swap of neighbours, and a later choice first, among the "
    "first {positions} choices. Other misreports were not tried, and may gain more. To choose "
    "one, a person would have to know what all the others report.",
)
MORE_ROWS = Text("more-compared-rows", "... and {count} more")
