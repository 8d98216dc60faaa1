"""What a school hands out: the notice before a draw, the slips, and the lists for the wall."""

from csr_exact.messages.message import Text

UNTITLED = Text("untitled", "The draw for {term.objects}")
TITLE_OF_ROUND = Text("title-of-round", "{title}, round {number}")
TITLE_WITH_DATE = Text("title-with-date", "{title}, {date}")

# The notice

WHAT_HAPPENS = Text(
    "notice-what",
    "Places in {objects:object} will be shared out among {agents:agent} by a lottery, which goes "
    "by everyone's own choices.",
)
WHAT_HAPPENS_LATER = Text(
    "notice-what-later",
    "The seats that are free will be shared out by a further lottery. Those who stay keep their "
    "seats.",
)
WHEN = Text("notice-when", "The draw will be on {date}.")
DECIDED_BY = Text(
    "notice-source",
    "It will be decided by {source}. Nobody can know or steer that in advance.",
)
NO_SOURCE = Text(
    "notice-no-source",
    "This is a trial. No public numbers have been named to decide it, so it cannot show that the "
    "result was left to chance.",
)
# By the code of the reservation that a reader will get. A notice names nobody.
ANNOUNCED = {
    "served-first": Text("notice-first", "{count:agent} will be served before the rest."),
    "weighted": Text("notice-weighted", "{count:agent} will have more weight in the lottery."),
    "promised": Text("notice-promised", "{count:agent} {count:has/have} been promised a place."),
    "near-the-ideal": Text(
        "notice-near",
        "Because of the conditions that must be met, a chance may be up to {points} percentage "
        "points below the ideal.",
    ),
    "lists-not-followed": Text("notice-lists", "The earlier waiting lists will not be followed."),
}
CODES = Text(
    "notice-codes", "The result will have codes in place of names. You get your code on a slip."
)
FIXED_NOW = Text(
    "notice-fixed",
    "Everything else is fixed now. This is the plan's fingerprint, also called its digest. Any "
    "change to the plan would give another one. Please keep this notice.",
)
HOW_TO_CHECK = Text("notice-how", "How to check the draw afterwards")
STEP_FILE = Text("notice-file", "Get the result file from us. Its name ends in {name}.")
STEP_OPEN = Text("notice-open", 'Open {address} and choose "Check a result".')
STEP_ASK = Text(
    "notice-ask",
    'Open any copy of the csr-exact web page, and choose "Check a result". Ask us for an address.',
)
STEP_ENTER = Text(
    "notice-enter",
    "Choose the file, and enter the fingerprint from this notice and the public numbers.",
)
STEP_EARLIER = Text(
    "notice-earlier", "Also enter the fingerprint and the numbers of round {number}."
)
STEP_READ = Text(
    "notice-read",
    "The page repeats the draw on your own device, and says whether it is genuine. You can look "
    "up your own result there, with the reasons for it.",
)

# Slips

YOUR_CHOICES = Text("slip-choices", "Your choices: {choices:verbatim}")
NO_CHOICES = Text("slip-no-choices", "We have no choices from you.")
ALREADY_PLACED = Text("slip-already-placed", "You have a place already.")
YOUR_PLACE = Text("slip-place", "Your {count:place/places}: {objects:all}")
NO_PLACE = Text("slip-no-place", "You did not get a place in this draw.")
YOU_WAIT = Text("slip-waiting", "Waiting list for {item}: number {position} of {length}")
FINGERPRINT = Text("slip-fingerprint", "Fingerprint: {digest}")
ORIGIN = Text("sheet-origin", "Decided by: {seed}. Fingerprint: {digest}")

# Lists

NUMBER = Text("title-number", "No.")
EVERYONE = Text("sheet-everyone", "From A to Z")
WAITING_FOR = Text("sheet-waiting", "Waiting list for {item}")
WITHOUT_PLACE = Text("sheet-unplaced", "Without a place")
SEATS_TAKEN = Text("sheet-seats", "{count} of {seats:seat} taken.")
HOW_MANY = Text("sheet-count", "{count:agent}.")
SHEET_OF = Text("sheet-of", "{note} Sheet {number} of {count}.")
MOVES = Text("moves", "Whom to tell")
MOVES_NOTE = Text(
    "moves-note", "The result is new for {count:agent}. All others stay as they were."
)
BEFORE = Text("title-before", "Before")
NOW = Text("title-now", "Now")
CAME_LATE = Text("came-late", "(came late)")
WAITING_SHEET = Text("waiting-sheet", "waiting lists")
EXACT_SHEET = Text("exact-sheet", "exact fractions")

# Comparing two sets of chances

COMPARISON = Text("comparison", "Before and after your last change")
GETS = Text("title-gets", "Gets")
CHANGE = Text("title-change", "Change")
MORE_PLACED = Text("more-placed", "{count} more placed")
FEWER_PLACED = Text("fewer-placed", "{count} fewer placed")
MORE_FIRSTS = Text("more-firsts", "{count} more first choices")
FEWER_FIRSTS = Text("fewer-firsts", "{count} fewer first choices")
ON_AVERAGE = Text("changes-on-average", "On average: {changes:all}.")
SAME_TOTALS = Text("same-totals", "As many are placed as before, and as many get a first choice.")
