"""A verdict for somebody who has never heard of a certificate."""

from csr_exact.messages.message import Text

# The four outcomes

GENUINE = Text("genuine", "This draw is genuine")
NOT_GENUINE = Text("not-genuine", "This is not genuine")
PROVES_LESS = Text("proves-less", "This proves less than you may think")
UNREADABLE = Text("unreadable", "I could not read what you gave me")

REPEATED = Text(
    "draw-repeated",
    "The draw was repeated here, and gave exactly this result. The {term.digest} and the numbers "
    "are the ones that you gave, and the chances were worked out by the rule.",
)
BY_THE_LISTS = Text(
    "by-the-lists",
    "This is round {number}. Its free seats went down the waiting lists of the earlier draw.",
)
UNDER_CONDITIONS = Text(
    "under-conditions",
    "Beside the numbers of seats, the organiser set conditions: {names}. The full report has more.",
)
STILL_LOOK = Text(
    "still-look",
    "Make sure that you had the {term.digest} before those numbers were known. Then look up your "
    "own entry below, and see that its choices are the ones that you gave.",
)
ASK_ORGANISER = Text("ask-organiser", "If you were not told of this, ask the organiser about it.")
FILL_IN = Text("fill-in", "Fill in what is missing above, and check again.")
FILL_IN_AND_ASK = Text(
    "fill-in-and-ask",
    "Fill in what is missing above, and check again. If you were not told of the rest, ask the "
    "organiser about it.",
)
PAIRS_TOGETHER = Text("pairs-together", "that {count:pair} {count:goes/go} together")
NOT_JSON = Text(
    "no-json-file",
    "It is another kind of file, such as a spreadsheet, or its download was cut short.",
)
ASK_FOR_DRAW = Text(
    "ask-for-draw", "To check a draw, ask the organiser for its file. Its name ends in draw.json."
)
DO_NOT_RELY = Text("do-not-rely", "Do not rely on this result. Ask the organiser to explain.")
LOOK_FOR_SLIP = Text(
    "look-for-slip",
    "See that you have the right file, and that you copied rightly. If so, do not rely on this "
    "result, and ask the organiser to explain.",
)
TRY_AGAIN = Text("try-again", "Correct it, and check again. Nothing has been decided either way.")
OTHER_FILE = Text(
    "other-file",
    "Download the result again, or ask the organiser for it. Its name often ends in draw.json. "
    "Nothing has been decided either way.",
)

# Not genuine, or not read

FALSE_PROOF = Text(
    "false-proof", "The file does not prove what it says. It was changed, or was made wrongly."
)
TECHNICALLY = Text("technically", "In technical words: {reason:verbatim}.")
NO_RESULT_FILE = Text("no-result-file", "This file is not a result that can be checked.")
IS_A_JOB = Text(
    "is-a-job", "This is the organiser's private job, and not the result that is published."
)
OTHER_DIGEST = Text(
    "digest-of-another",
    "The file is not the plan that was announced. Its {term.digest} is {own}, and you gave "
    "{given}.",
)
OTHER_SEED = Text(
    "other-seed", "The draw was made with {own:quoted}, and not with what you gave, {given:quoted}."
)
OF_ROUND_BEFORE = Text("of-round-before", "About the round before: {message}")
NO_ROUND_BEFORE = Text(
    "no-round-before", "You gave a round before, but this file follows no earlier draw."
)
DIGEST_SLIP = Text(
    "digest-slip",
    "The {term.digest} that you gave differs from the file's in only {count:place}: at letter "
    "{positions:all} of 64. That looks like a slip in typing.",
)

# Proves less

ONLY_A_PLAN = Text(
    "only-a-plan", "This is the plan of a draw, and not its result. It shows nobody's place."
)
ONLY_CHANCES = Text(
    "only-chances", "This file holds chances, and no draw. It does not show who got what."
)
ONLY_A_CONFLICT = Text(
    "only-a-conflict",
    "This file is no draw. It proves that some seats and conditions cannot all be met at once.",
)
ONLY_AN_AUDIT = Text(
    "only-an-audit",
    "This file is an audit of somebody's list or chances, and no draw. It does not show that "
    "anything was drawn fairly.",
)
ONLY_OTHER = Text(
    "only-other", "This file is no draw. It is a proof of another kind, and shows nobody's place."
)
AUDIT_MET = Text("audit-met", "What the audit required holds. {labels:spaced}")
AUDIT_MET_WITHIN = Text(
    "audit-met-within", "What the audit required holds only with that allowance. {labels:spaced}"
)
AUDIT_UNMET = Text("audit-unmet", "Not all that the audit required holds. {labels:spaced}")
AUDIT_ALLOWANCE = Text(
    "audit-allowance", "Its author allowed each chance to be off by {points} percentage points."
)
CHANCES_CHOSEN = Text(
    "chances-chosen",
    "The chances could have been chosen. Nothing shows that they come from the rule, so the "
    "organiser may have favoured anyone.",
)
SEED_CHOSEN = Text(
    "seed-chosen",
    "The numbers could have been chosen. The plan names no public source for them, so the "
    "organiser could have tried many, and kept the result that suited.",
)
SEED_UNCHECKED = Text(
    "seed-unchecked",
    "The random value could have been chosen. Its signature could not be checked here.",
)
IN_EARLIER_ROUND = Text("in-earlier-round", "This is about an earlier round. {message}")
NEAR = Text(
    "near-the-ideal",
    "The chances are near the rule's ideal, and are not shown to be exactly the rule's. Nobody's "
    "chance of their best choices is more than {points} percentage points below that ideal.",
)
NO_CHANCE = Text("no-chance-left", "For {count:agent}, a chance that the ideal gives is zero here.")
SERVED_FIRST = Text(
    "served-first",
    "Not everyone had the same standing. {count:agent} of {total} {count:was/were} served before "
    "the rest: {who}.",
)
WEIGHTED = Text(
    "weighted",
    "Not everyone had the same standing. {count:agent} of {total} had more weight in the lottery "
    "than others: {who}.",
)
PROMISED = Text(
    "promised",
    "Not everyone had the same standing. {count:agent} {count:was/were} promised a seat or a "
    "chance before the draw: {who}.",
)
QUOTAS_BROKEN = Text("quotas-broken", "This draw breaks {count:quota}. They are listed below.")
NOT_SHOWN = Text("not-shown", "Something is left open. In technical words: {statement:verbatim}.")
OTHERWISE_RIGHT = Text(
    "otherwise-right",
    "Apart from that, the draw agrees with what you gave, and repeating it gives this result.",
)
NO_DIGEST = Text(
    "no-digest",
    "You gave no {term.digest}, so nothing shows that this is the plan that was announced.",
)
NO_SEED = Text(
    "no-seed", "You gave no numbers, so nothing shows that the draw used the public ones."
)
NO_EARLIER = Text(
    "no-earlier",
    "This round rests on an earlier draw, in which most seats may have been given out. You did "
    "not give both the {term.digest} and the numbers of that draw.",
)
GAVE_EARLIER = Text(
    "gave-earlier",
    "This file is round {number}, but what you gave is for round {given}. It agrees with that "
    "round. Round {drawn} was a new draw, with {term.a_digest} and numbers of its own.",
)
SEED_SPELT = Text("seed-spelt", "The draw was made with {own:quoted}, which you spelt otherwise.")
ROUND_RESERVATIONS = {
    "nobody-stays": Text("nobody-stays", "Nobody from the round before is left in this round."),
    "rules-changed": Text(
        "rules-changed", "The rules changed after the round before. The changes are listed below."
    ),
    "rules-changed-earlier": Text(
        "rules-changed-earlier", "The rules changed in an earlier round."
    ),
    "seats-released": Text("seats-released", "Some who stay are said to have given up a seat."),
    "seats-lost": Text("seats-lost", "Some seats were taken away from those who held them."),
    "unequal-lot": Text("lot-was-unequal", "Their holders' chances to stay may have been unequal."),
    "unplaced-move-down": Text(
        "unplaced-move-down", "Some who had no seat could get one that they did not want."
    ),
    "latecomers-ahead": Text(
        "latecomers-ahead", "Somebody who came late has an advantage over some who were there."
    ),
    "lists-not-followed": Text(
        "lists-not-followed", "The waiting lists of the round before were not followed."
    ),
}

# What a certificate is about

ABOUT = Text("about", "{agents:agent}, and {objects:object} ({names}).")
ABOUT_ROUND = Text("about-round", "Round {number}. {about}")
DECIDED_BY = Text("decided-by", "{about} Decided by {source}.")
NUMBERS_OF = Text("numbers-of", "{sources:all}")
DRAND_ROUND = Text("drand-round", "round {number:verbatim} of the drand service, at {time} UTC")
EXACT_CHANCES = Text("exact-chances", "Worked out exactly, and checked")
NEAR_CHANCES = Text("near-chances", "Worked out as nearly as time allowed, and checked")
DRAWN = Text("drawn", "Drawn, and checked")
OFFERED = Text("offered", "The free seats went down the waiting lists")
CHECKED = Text("checked", "Checked")
NO_CHANCE_AT_ALL = Text("no-chance-at-all", "none")
CERTAIN = Text("certain", "certain")
UNPLACED = Text("unplaced", "{count} of {total:agent} {one:gets/get} no place.")
UNFILLED = Text("unfilled", "{count} of the {total} seats that are wanted cannot be given.")
UNLISTED = Text("get-unlisted", "{count} {one:gets/get} {term.an_object} that they did not list.")
ON_AVERAGE = Text("on-average", "On average, {message}")
TO_FORBID = Text("to-forbid", "To give nobody {term.an_object} that they did not list")

# What was checked, by the name of the fact

FACTS_THAT_HOLD = {
    "drawn": Text("fact-drawn", "Repeating the draw gives exactly this result."),
    "committed": Text(
        "fact-committed", "The {term.digest} fixes the choices, seats, quotas and chances."
    ),
    "serial-rule": Text(
        "fact-rule",
        "The chances are those of the Constrained Serial Rule, for the choices, seats and quotas "
        "in the file.",
    ),
    "outcomes-feasible": Text(
        "fact-outcomes", "Whatever the numbers, no limit on seats and no quota is broken."
    ),
    "efficient": Text(
        "fact-efficient", "Nobody's chances could be improved without harming someone else's."
    ),
    "same-type-envy-free": Text(
        "fact-envy", "Nobody would swap chances with someone whom the rules treat alike."
    ),
    "seed-bound": Text("fact-seed", "The plan names the source of the numbers in advance."),
    "waiting-lists": Text("fact-lists", "The waiting lists are in the order that was drawn."),
    "seats-kept": Text(
        "fact-seats-kept",
        "Those who stay keep their seats or move up, but for any change that is listed.",
    ),
    "most-placed": Text("fact-most", "As many are placed as can be."),
    "near-rule": Text("fact-near", "The chances are within a proved distance of the rule's ideal."),
}
NOT_BOUND = Text(
    "fact-no-source", "Where the numbers came from. The plan names no source for them."
)
SIGNATURE_CHECKED = Text("signature-checked", "The random value has drand's own signature.")
STATEMENT = Text("statement", "{statement:verbatim}.")
NOT_AVERAGES = Text(
    "not-averages", "That a draw meets the conditions which hold only on average. It need not."
)
NOT_TIMING = Text(
    "not-timing", "That the {term.digest} was announced before anyone could know the numbers."
)
NOT_NUMBERS = Text("not-numbers", "That these are the numbers which their source really gave.")
NOT_INPUT = Text(
    "not-input", "That the choices, seats and quotas in the file are the ones that were given."
)

# What changed since the round before

LEFT = Text("change-left", "Left: {names}.")
CAME_LATE = Text("change-late", "Came late: {names}.")
GAVE_UP = Text("change-released", "Gave up a seat: {names}.")
LOST_SEAT = Text("change-closed", "Lost a seat in {term.an_object} that closed: {names}.")
BY_LOT = Text("change-by-lot", "Lots are drawn for who must leave {names}.")
MOVED_BOUND = Text("change-bound", "{what} went from {old} to {new}.")
SEATS_IN = Text("seats-in", "The number of seats in {name:quoted}")
MOST_IN = Text("most-in", "The upper limit {name:quoted}")
FEWEST_IN = Text("fewest-in", "The lower limit {name:quoted}")
ADVANTAGE = Text("change-advantage", "The latecomer {name:quoted} has {what:verbatim}.")
NEW_ENTRIES = Text("change-entries", "Have other choices or another standing than before: {names}.")
REWRITTEN = Text("change-rewritten", "Conditions that were rewritten: {names}.")
ADDED = Text("change-added", "New conditions: {names}.")
LIFTED = Text("change-lifted", "Conditions that no longer apply: {names}.")
LAPSED = Text("change-lapsed", "Conditions that held for one round only: {names}.")
SETTINGS = Text("change-settings", "Other rules that changed: {names}.")

# What one final list gets wrong

OTHER_COUNT_OF_PLACES = Text(
    "list-places", "{name:quoted} has {given:place} on the list, but should have {due}."
)
OVERFULL = Text("list-overfull", "{name:quoted} has {given:agent} for {seats:seat}.")
OVER_LIMIT = Text(
    "list-over-limit", "{name:quoted} allows at most {limit}, and the list has {given}."
)
UNDER_LIMIT = Text(
    "list-under-limit", "{name:quoted} needs at least {limit}, and the list has {given}."
)
