"""What is said about later rounds, latecomers, seeds and hidden names."""

from csr_exact.messages.message import Text

# What a round starts from

NEEDS_A_DRAW = Text(
    "round-needs-a-draw", "A later round starts from the certificate of a draw, and this is none."
)
NOBODY_STAYS = Text(
    "nobody-stays",
    "Nobody from the round before keeps a place in this one, so it is a new draw and no later "
    "round.",
)
NEEDS_THE_KEY = Text(
    "round-needs-the-key",
    "The names in this draw are hidden. Its private key is needed to find the people whom you "
    "name, and to keep new names from being published.",
)
DROP_FROM_PERMITTED = Text(
    "drop-from-permitted", "Nobody can be dropped from a list of permitted assignments."
)
SEATS_AS_TABLE = Text("seats-as-table", "Give the new seats by {term.object}, and not as a table.")
READING_WITHOUT_TABLE = Text(
    "reading-without-table",
    "{given} says how to read a table, so it goes with a table as {option.late} or "
    "{option.update}.",
)
SEATS_FORM = Text(
    "seats-form", "Expected OBJECT=N, once for each {term.object}, but found {text:quoted}."
)
LEFT_AND_RETURNS = Text(
    "left-and-returns",
    "{names:quoted} left in an earlier round, and {names:takes/take} part again from now on.",
)

# Seeds

NOT_A_DRAND_ROUND = Text(
    "not-a-drand-round",
    "Expected drand:ROUND, or a time such as drand:2027-03-01T12:00Z, but found {text:quoted}.",
)
TIME_WITHOUT_ZONE = Text(
    "time-without-zone",
    "{text:quoted} needs a time and its zone, as in 2027-03-01T12:00+01:00 or, for UTC, "
    "2027-03-01T12:00Z.",
)
DRAND_AMONG_OTHERS = Text("drand-among-others", "A drand round must be the seed's only source.")
DRAND_HAS_PASSED = Text(
    "drand-has-passed",
    "drand round {number} has passed: it was signed at {time} UTC. Anyone may know this seed, so "
    "a digest that is published now proves nothing. Choose a later round.",
)
SEED_IS_KNOWN = Text(
    "seed-is-known",
    "{term.This_seed} has been public since round {number}: it is {source:verbatim}. Name a source "
    "whose numbers are not yet known.",
)

# Waiting lists

NO_WAITING_LISTS = Text(
    "no-waiting-lists",
    "The round before has no waiting lists. Draw its plan again from the same seed, with "
    "{option.waiting_lists}; the seats will be the same. Publish the lists before you follow them.",
)
NOT_WITH_WAITING_LISTS = Text(
    "not-with-waiting-lists",
    "A round from the waiting lists draws nothing, so {given} does not go with it.",
)
LISTS_NOT_FOLLOWED = Text(
    "lists-not-followed",
    "The round before has waiting lists, and this round does not follow them. Its free seats are "
    "drawn by lot, so they may go to someone behind others on a list, or to a latecomer.",
)
TO_FOLLOW_LISTS = Text("to-follow-lists", "To offer them down the lists")
NO_FREE_SEAT = Text("no-free-seat", "The waiting lists leave no seat that {names:quoted} can take.")
LISTS_LEAVE_BROKEN = Text(
    "lists-leave-broken", "The waiting lists cannot meet every {term.supply} and {term.constraint}."
)
OR_DRAW = Text(
    "or-draw",
    "A round that is {term.drawn_from_a_seed} may also find a way, as it can move more people, and "
    "can draw lots with {option.by_lot}.",
)

# Conflicts with the seats that are kept

SEATS_ARE_KEPT = Text(
    "seats-are-kept",
    "Those who stay keep their seats, and the quotas count everybody. {option.lift} ends a "
    "constraint, {option.release} frees a seat, and {option.seats} adds some.",
)
SEATS_CONFLICT = Text(
    "seats-conflict",
    "Those who stay cannot all keep their seats under these conditions: {reason:verbatim}.",
)
TOO_FEW_SEATS = Text(
    "too-few-seats-for-holders", "{item:quoted} has {holders:agent} and only {seats:seat}."
)
TO_DRAW_LOTS = Text("to-draw-lots", "To draw lots for who must leave it")
TO_CHOOSE_LEAVERS = Text("to-choose-leavers", "To say who gives up a seat")
TO_KEEP_ALL = Text("to-keep-all", "To keep them all")
BELOW_MINIMUM = Text(
    "below-minimum",
    "{name:quoted} asks for at least {least}, and those who keep their seats make only {count}.",
)
TO_RUN_WITH_FEWER = Text("to-run-with-fewer", "To go on with fewer")
TO_CLOSE = Text("to-close", "To close it, and place its {term.agents} anew")
TO_LET_MOVE = Text("to-let-move", "To let those who prefer it move there")
TO_PLACE_ANEW = Text("to-place-anew", "To place somebody anew")
IN_THE_WAY = Text("constraint-in-the-way", "{name:quoted} cannot be met.")
TO_END_IT = Text("to-end-it", "To end this condition")
TOO_FEW_FOR_ALL = Text(
    "too-few-for-all",
    "The supplies do not cover both the seats that are kept and those that are needed.",
)
TO_ADD_SEATS = Text("to-add-seats", "To add seats")
UNEQUAL_LOT = Text(
    "unequal-lot",
    "The {term.constraints} allow no equal lot among the holders of {items:quoted}. Each has the "
    "chance of staying that the rule gives.",
)

# Hidden names

KEEP_KEY_PRIVATE = Text("keep-key-private", "Keep {file} private. It alone links codes to names.")
PUBLIC_LABELS = Text(
    "public-labels",
    "These labels stay public, with the names of the {term.objects}: {labels:all}. Read them "
    "before you publish.",
)
NO_PUBLIC_LABELS = Text(
    "no-public-labels", "No label stays public, apart from the names of the {term.objects}."
)
HIDDEN_LABELS = Text(
    "hidden-labels",
    "The labels of the groups {groups:quoted} are hidden, as they could single somebody out.",
)
KEY_HAS_GROWN = Text("key-has-grown", "The latecomers' codes are added to {file}. Keep it private.")
KEY_EXISTS = Text(
    "key-exists", "This file exists, and may be the only key to earlier codes. Choose another name."
)
HIDES_AN_INSTANCE = Text("hides-an-instance", "{option.anonymise} takes an instance alone.")
RESTORES_A_RESULT = Text(
    "restores-a-result",
    "{option.restore} needs the coded instance, and then the result to restore.",
)
TABLE_OF_RESTORED = Text(
    "table-of-restored",
    "{option.table} goes with {option.restore}. solve and draw write tables of their own.",
)
NOT_A_KEY = Text("not-a-key", "Give the path of the key, or a mapping from each name to its code.")
REPEATED_CODE = Text("repeated-code", "The code {code:quoted} is in the key twice.")
BLANK_IN_KEY = Text("blank-in-key", "A name or its code is blank.")
REPEATED_NAME = Text("repeated-name", "{name:quoted} has two codes.")
KEY_OF_ANOTHER = Text(
    "key-of-another", "This key has none of the codes, so it is that of another instance."
)
CODE_NOT_IN_KEY = Text(
    "code-not-in-key",
    "There is no row for the code {code:quoted}. If people came late, use the key that was saved "
    "with the latest round.",
)

# Latecomers

ONLY_ADDS_PEOPLE = Text(
    "late-only-adds-people",
    "A list of latecomers may only add people, and no constraints, endowments or permitted "
    "assignments.",
)
TO_CHANGE_ANYTHING = Text("to-change-anything", "To give the whole instance as it now stands")
TOOK_PART_ALREADY = Text(
    "took-part-already",
    "{names:all} took part already. Take out any row that was typed in again. If it is somebody "
    "else of the same name, add something to the name.",
)
SPELT_AS = Text("spelt-as", "{name:quoted} (as {earlier:quoted})")
NAMED = Text("named", "{name:quoted}")
TO_CHANGE_ENTRY = Text("to-change-entry", "To change what somebody asked for")
KNOWN_ALREADY = Text(
    "known-already",
    "{names:quoted} took part already, with the same choices, and {names:is/are} not added again.",
)
NOBODY_IS_NEW = Text("nobody-is-new", "There is nobody here who has not taken part already.")
ALIKE_NAME = Text(
    "alike-name",
    "The latecomer {name:quoted} may be {earlier:quoted}, who took part already. If so, take "
    "that row out, or one person may get two seats.",
)
LEFT_EARLIER = Text(
    "left-earlier",
    "{names:quoted} left in an earlier round, and {names:is/are} not added again. To bring "
    "somebody back, give a file with that row alone.",
)
ENTRIES_DIFFER = Text(
    "entries-differ",
    "The choices of {names:quoted} are not those of the round before. The earlier ones still "
    "count.",
)
NOT_ON_OFFER = Text("late-not-on-offer", "{name:quoted} asks for {item:quoted}: {reason}")
CONDITIONS_NOT_APPLIED = Text(
    "conditions-not-applied",
    "The earlier rounds have conditions on particular people, such as {names:quoted}. It cannot "
    "be told whether these apply to the latecomers, so they were not applied.",
)
CONDITIONS_NOT_IN_TABLES = Text(
    "conditions-not-in-tables",
    "As they were read now, the tables do not give {names:quoted}, which the earlier rounds have. "
    "So the latecomers may escape a condition. Read them just as the first round was read.",
)
NO_GROUP = Text(
    "late-no-group", "No group was given for {names:quoted}, so no group's quota counts them."
)
FEWER_GROUPS = Text(
    "late-fewer-groups",
    "Everyone else is in at least {count:group}, and {names:quoted} in fewer, so a quota may miss "
    "them.",
)
NEW_GROUPS = Text(
    "late-new-groups",
    "Nobody in the earlier rounds is known to be in {groups:quoted}. If that is another spelling, "
    "or a group whose label was hidden, its quotas miss the latecomers.",
)
NO_VALUE = Text(
    "late-no-value", "The earlier rounds have {what}, and none can be told for the latecomers."
)
TIERS = Text("tiers", "tiers")
SERVED_LAST = Text("late-served-last", "{reason} They are served last.")
SPEEDS = Text("speeds", "weights in the lottery")
DEMANDS = Text("demands", "a demand for each {term.agent}")
FORBIDDEN = Text("forbidden-objects", "forbidden {term.objects}")
PARTNERS_UNKNOWN = Text(
    "late-partners-unknown",
    "{names:quoted} came late before, and {names:is/are} not in these tables. So it cannot be told "
    "whether a latecomer goes with them, or apart from them. Add their rows to the latecomers'.",
)
TO_READ_AS_FIRST = Text("to-read-as-first", "To read them as the first round was read")
OTHER_SUPPLY = Text(
    "late-other-supply",
    "The table gives {item:quoted} {seats} seats, but the round before has {earlier}. That number "
    "still counts.",
)
TO_CHANGE_SEATS = Text("to-change-seats", "To change it")
COLUMNS_MISSING = Text(
    "late-columns-missing",
    "The first round's table has the {titles:column/columns} {titles:quoted}, and this one does "
    "not. Give the latecomers' table the same titles.",
)
COLUMNS_UNUSED = Text(
    "late-columns-unused",
    "The first round's table has no {titles:column/columns} {titles:quoted}, so "
    "{titles:it is/they are} not used.",
)
FIRST_IS_NO_TABLE = Text(
    "first-is-no-table",
    "{option.first} must be the first round's table of preferences, or a recipe that reads one.",
)

# One person's reasons

CAME_LATE = Text("joined-in-round", "{name:quoted} came late, and joined in round {number}.")
GAVE_UP = Text("gave-up-seat", "{name:quoted} gave up the seat of round {number}, and stayed in.")
KEEPS = Text(
    "keeps-seat",
    "{name:quoted} keeps {items:quoted} from round {number}. Seats were not exchanged in this "
    "round.",
)
MAY_MOVE_UP = Text(
    "may-move-up",
    "{name:quoted} held {items:quoted} in round {number}, and could only stay or move up.",
)
SEAT_CLOSED = Text(
    "seat-closed",
    "{name:quoted} held {items:quoted} in round {number}, which {items:has/have} no seats now.",
)
IN_THE_LOT = Text(
    "in-the-lot", "The {holders} holders of {item:quoted} drew lots for {seats:seat}."
)
HAD_NO_SEAT = Text("had-no-seat", "{name:quoted} had no seat in round {number}.")
LEFT_BEFORE = Text("left-before-round", "{name:quoted} left before round {number}.")
ALL_SEATS_KEPT = Text(
    "all-seats-kept",
    "At {item:quoted}, all {count:seat} {count:was/were} kept from round {number}.",
)
HAS_NO_SEATS = Text("has-no-seats", "{item:quoted} has no seats in this round.")
OWN_SEAT_IS_KEPT = Text("own-seat-is-kept", "what this {term.agent} keeps from round {number}")
OTHERS_KEEP_SEATS = Text("others-keep-seats", "the seats that others keep from round {number}")
WENT_DOWN_THE_LIST = Text(
    "went-down-the-list",
    "At {item:quoted}, {count:free seat} went to the first on the waiting list who could take "
    "{count:it/them}.",
)
FREE_BUT_BARRED = Text(
    "free-but-barred", "{item:quoted} has room, but the move would have broken {term.a_constraint}."
)
PASSED_OVER = Text(
    "passed-over-on-list",
    "A seat of {item:quoted} went to somebody further down the list, as this {term.agent}'s move "
    "would have broken a constraint.",
)
STANDS_IN_THE_WAY = Text("stands-in-the-way", "  What stands in the way: {causes}.")
INDENTED = Text("indented-reason", "  {reason}")
