"""What the web page says, and what is said about serving or exporting it."""

from csr_exact.messages.message import Text

# Serving and exporting

PORT_IN_USE = Text(
    "port-in-use",
    "Port {port:verbatim} is already in use by another program. Choose another with {option.port}.",
)
PORT_UNUSABLE = Text("port-unusable", "Cannot listen on port {port:verbatim}: {cause}.")
NO_NPM = Text("no-npm", "The site's libraries are fetched with npm, which is not installed.")
DOWNLOAD_FAILED = Text(
    "download-failed", "{tool} could not fetch the site's libraries. It said: {said}"
)
WRONG_HASH = Text("wrong-hash", "{package} does not have the SHA-256 that is pinned for it.")
NOT_A_FOLDER = Text("not-a-folder", "This is a file, not a folder. Choose another name.")
NO_PARENT_FOLDER = Text("no-parent-folder", "The folder that should hold it does not exist.")
FOLDER_IN_USE = Text(
    "folder-in-use", "This folder holds {name:quoted}, which no export wrote. Choose a new folder."
)
SITE_NOT_WRITTEN = Text("site-not-written", "Cannot write the site: {cause}.")

# Requests and saved jobs

WRONG_TYPE = Text("wrong-type", "{place} has a value of the wrong kind.")
UNKNOWN_FIELD = Text("unknown-field", "{place} has the unknown field {name:quoted}.")
MISSING_FIELD = Text("missing-field", "{place} lacks the field {name:quoted}.")
NOT_JSON = Text("request-not-json", "The request is not JSON.")
NOT_BASE64 = Text("not-base64", "A file was not sent in base64.")
UNKNOWN_ACTION = Text("unknown-action", "There is no action {name:quoted}.")
BAD_NOUN = Text("bad-noun", "A noun is a word or two, in letters only.")
NOT_VALID = Text(
    "not-valid", "{name} does not pass the check. In technical words: {reason:sentence}"
)
JOB_DAMAGED = Text(
    "job-damaged",
    "This saved job is damaged, or was cut short. Try another copy of it. If you have the public "
    "result, you can also carry on from that.",
)
JOB_TOO_NEW = Text(
    "job-too-new", "This job was saved by a newer version of csr-exact. Open it in that version."
)
KEYS_DISAGREE = Text(
    "keys-disagree",
    "{name:quoted} has another code here than in the other key, so they belong to different "
    "plans. Remove one of them under Files.",
)

# The page's words

PLAIN_NOUNS = {"agent": "person", "agents": "people", "object": "option", "objects": "options"}
EVERYDAY_TERMS = {
    "ceiling": "upper limit",
    "floor": "lower limit",
    "supply": "number of seats",
    "supplies": "seats",
    "the_supplies": "the table of seats",
    "this_seed": "this source",
    "another_seed": "other numbers",
    "any_seed": "any draw",
    "drawn_from_a_seed": "drawn by lot",
    "demands": "numbers of places wanted",
    "for_a_demand_of": "for a need of",
    "instance": "rules",
    "minima": "minimums",
    "speeds": "weights",
    "constraint": "condition",
    "constraints": "conditions",
    "digest": "fingerprint",
    "seed": "numbers",
    "tier": "priority level",
    "tiers": "priority levels",
    "the_outside_option": "no place",
    "placed_above_the_outside_option": "placed",
    "filled_above_the_outside_option": "filled",
}
# The controls that stand for options of the commands, where a flag's label would not do.
CONTROLS = {
    "by_lot": "Draw lots for who must leave",
    "from_waiting_lists": "Go down the waiting lists",
    "lift": "End the condition",
    "move_up": "Let those who stay move up",
    "patient": "Search for longer",
    "release": "Who has left?",
    "seats": "New numbers of seats",
    "seed": "The numbers",
    "seed_from": "Which numbers will decide the draw?",
    "tolerance": "Allowance for rounding",
}
# Where an option's help speaks of a recipe's notation.
PLAIN_HELP = {
    "header": "their numbers; leave it empty if the table has no titles",
    "labels": "the rank or score of each word",
    "skip_line": "their numbers, as in 2, 41",
    "transposed": "for a table that has a column for each {term.agent}",
    "accept": 'the questions that you have answered with "It is right as it stands"',
    "outside": "what the lists call going without",
    "owner": "for priorities: the column of the seats that says who runs each {term.object}",
    "ex_post": "the chances change as far as it takes for no draw to break a quota",
}
# What a button says, where the label of the option's control would be obscure.
BUTTONS = {
    "accept": "It is right as it stands",
    "blank": "Take {value:quoted} for no choice",
    "keep_row": "Count {value}",
    "lift": "End {value:quoted}",
    "namesakes": "They are different people",
    "or_zero": "Let {term.objects} stay empty",
    "outside": "Let some go without",
    "skip_line": "Leave out line {value}",
    "tolerance": "Allow for rounding of {value}",
}
NEVER_UNLISTED = Text("button-never-unlisted", "Never give unlisted {term.objects}")
ALLOW_UNLISTED = Text("button-allow-unlisted", "Allow unlisted {term.objects} as a last resort")
READ_AS = Text("button-spelling", "Read {wrong:quoted} as {right:quoted}")
SET_SEATS = Text("button-seats", "Give {item:quoted} {count:verbatim} seats")
TURNED_OFF = Text("turned-off", "{label:verbatim}: no")
ROLE_OF_A_COLUMN = Text(
    "role-of-a-column", "\u201c{role:verbatim}\u201d in the menu beside a column"
)
ROLE_OF_COLUMNS = Text("role-of-columns", "\u201c{role:verbatim}\u201d for {columns:quoted}")
BUTTON_ROLE = Text("button-role", "Use {columns:quoted} as: {role:verbatim}")
BUTTON_NONE = Text("button-none", "Take {cells:quoted} in {columns:quoted} for none")
BUTTON_IGNORE = Text("button-ignore", "Leave out {columns:quoted}")
IT_IS_RIGHT = Text("it-is-right", "It is right as it stands")

# Reading

TWO_OF_A_KIND = Text(
    "two-of-a-kind", "{first:quoted} and {second:quoted} cannot both be the {kind}."
)
QUESTION_OPEN = Text("question-open", "A question about the tables is still open. See Columns.")

# Running

WHY_NEAR = Text(
    "why-near",
    "With this many conditions, the exact chances were not found in time. These keep every "
    "condition in every draw, and come as near as could be proved.",
)
MAY_PLACE_MORE = Text(
    "may-place-more", "More could perhaps be placed, at the cost of some higher choices."
)
TO_SEARCH_LONGER = Text("to-search-longer", "It may take ten minutes, and may find nothing better")
MAKE_CHANGES = Text("make-changes", "Make {count:this change/these changes}")
FILES_STAY = Text("files-stay", "Your files stay as they are, and you can take this back.")
NEW_BOUND = Text("new-bound", "{what} goes from {old} to {new}.")
BOUND_IS_GONE = Text(
    "bound-is-gone",
    "A number was changed here for {name:quoted}, which your files no longer have. Under Columns, "
    "go back to the numbers in the files.",
)
TO_LET_STAY_EMPTY = Text(
    "to-let-stay-empty", "{term.An_object} that misses its minimum then does not run"
)
TO_LET_GO_WITHOUT = Text("to-let-go-without", "Not everyone then has to get a place")
TO_FILL_UP = Text(
    "to-fill-up", "A minimum can then be met with {term.agents} who did not ask for it"
)
SEATS_AS_A_NUMBER = Text("seats-as-a-number", "Give the further seats as a whole number.")
NAME_THE_NUMBERS = Text("name-the-numbers", "Say which public numbers will decide the draw.")
ADD_TO_ROSTER = Text(
    "add-to-roster",
    "Add a row for each latecomer to {roster}, and choose that file again under Files. The "
    "earlier rounds stay as they are.",
)
DRAW_INSTEAD = Text("draw-instead", "Draw lots instead")
DRAWING_NEEDS = Text(
    "drawing-needs",
    "It also decides who must leave, where there are too few seats. It needs new public numbers.",
)
NOTHING_CHANGED = Text(
    "nothing-changed",
    "Nothing has changed since the last round. Say who has left, who came late, or which seats "
    "are new.",
)

# One person

HAS_LEFT = Text("has-left", "{name} left before round {number}.")
NAMES_ARE_HIDDEN = Text(
    "names-are-hidden", "Names are hidden in this file. Enter the code that is on your slip."
)
GOT = Text("person-got", "{name} got {objects:all}")
GOT_NOTHING = Text("person-got-nothing", "{name} did not get a place")
HAS_CODE = Text("has-code", "Code: {code}")
COUNTED_IN = Text("counted-in", "Counted in: {groups:all}")
CHANCES_WERE = Text("chances-were", "These were the chances. The draw then decided among them.")
ROWS_LEFT_OUT = Text("rows-left-out", "{count} later choices had no chance, and are not shown.")
CHOICE_NUMBER = Text("choice-number", "Choice {number}")
GIVEN_BEFORE = Text("given-before", "Already placed")
OTHERWISE = Text("otherwise", "Otherwise")
NOT_LISTED = Text("not-listed", "Not listed")
CHANCE_OF = Text("chance-of", "Chance: {chance}")
ON_WAITING_LIST = Text("on-waiting-list", "On the waiting list: number {position} of {length}")

# Auditing

AUDIT_HEADLINES = {
    "passed": Text("audit-passes", "It passes the audit"),
    "reserved": Text("audit-reserved", "It passes, but that proves less than you may think"),
    "rounded": Text("audit-rounded", "The numbers seem to have been rounded"),
    "undecided": Text("audit-undecided", "The audit could not decide"),
    "failed": Text("audit-fails", "It fails the audit"),
}
PASSES_WITH_QUESTIONS = Text(
    "audit-questions", "It passes as the tables were read, but questions about them are open"
)
ONLY_ROUNDING = Text(
    "audit-only-rounding",
    "Taken exactly, the numbers do not quite add up. Rounding alone can explain that, so it is "
    "no failure yet.",
)
LEAVES_OUT = Text("audit-leaves-out", "It leaves someone without a place")
IF_ALL_PLACED = Text(
    "audit-if-all-placed",
    "If everyone was to get a place, that is a fault, and the audit need go no further.",
)
NOT_DECIDED = Text("audit-not-decided", "Not decided: {label}")
REQUIRE_SOMETHING = Text("require-something", "Tick at least one thing that must hold.")
NOT_DRAWN_SO = Text("not-drawn-so", "Whether a draw was really made with these chances.")
NOT_FAIR_PRIORITIES = Text(
    "not-fair-priorities", "Whether the priorities and lottery numbers were given out fairly."
)
NOT_THE_QUEUE = Text(
    "not-the-queue",
    "Whether anyone jumped the queue, or the list was drawn fairly. That needs the priorities or "
    "lottery numbers, or else the chances behind the list.",
)
NOT_THE_FILES = Text("not-the-files", "That these files hold the real choices, seats and quotas.")
