"""The questions that stop a table from being read, as its recipe cannot be completed."""

from csr_exact.messages.message import Text

# Finding the table

ONE_COLUMN = Text("one-column-table", "Expected a table with at least two columns.")
IF_SPACED = Text("if-spaced", "If each line is a name and its choices, with spaces between them")
LONG_ROW = Text(
    "long-row",
    "It has {width} cells, but the header on {header} has {titles}. Look for a missing title, or "
    "a separator inside a name.",
)
LONG_ROW_IN_SHEET = Text(
    "long-row-in-sheet",
    "It has {width} cells, but the header on {header} has {titles}. Give the column a title, or "
    "empty it.",
)
IF_NO_HEADER = Text("if-no-header", "If the table has no header row")
IF_HEADER = Text("if-header", "If it is a header")
ONLY_TRIALS = Text("only-trials", "Under this header are only trials and empty rows.")
ROW_OF_DATA = Text("row-of-data", "This looks like a row of data, and not like a header.")
UNLIKE_THE_OTHERS = Text(
    "unlike-the-others",
    "This line is unlike the others. If it is a header, leave out {option.no_header}.",
)
FOOTER = Text("footer", "{name:quoted} looks like a footer, and not like {term.an_agent}.")
PART_OF_HEADER = Text("part-of-header", "{name:quoted} looks like a part of the header.")
OTHER_FOOTER = Text("other-footer", "{name:quoted} looks like a footer. Remove or rename it.")
TO_LEAVE_OUT = Text("to-leave-out", "To leave it out")
IF_AGENT = Text("if-agent", "If it is {term.an_agent}")
WHICH_COLUMN = Text("which-column", "Which of {columns} is the {role}?")

# Who the agents are

NAMES_THE_AGENTS = Text("names-the-agents", "Does {column} name the {term.agents}?")
IF_SO = Text("if-so", "If so")
IF_NOT = Text("if-not", "If not")
IF_IT_NAMES = Text("if-it-names", "If {column} names them")
IF_OTHER_NAMES = Text("if-other-names", "If another column names the {term.agents}")
IF_NONE_NAMES = Text("if-none-names", "If no column names them")
NO_AGENT_COLUMN = Text("no-agent-column", "No column names the {term.agents}.")
FIRST_IS_DATA = Text(
    "first-is-data",
    "Does column 1 name the {term.agents}? Its values are in the other columns too.",
)
FIRST_IS_DATES = Text(
    "first-is-dates", "Column 1 holds dates. Which column names the {term.agents}?"
)
NAMES_RECUR = Text("names-recur", "Most names in {columns} recur.")
IF_PART = Text("if-part-of-name", "If {column} is a part of the name")
IF_LONG = Text("if-long", "If there is a row for each {term.agent} and {term.object}")
IF_DAILY = Text("if-daily", "If there is a ranking for each day")
IF_NEW_ANSWERS = Text("if-new-answers", "If later rows are new answers")
WHO_RANKS_WHOM = Text(
    "who-ranks-whom", "Who ranks whom? The ranks count 1, 2, ... for each {column}."
)
NO_NAMES_SHARED = Text("no-names-shared", "No column has the names of the preferences.")
NO_SEATS_COLUMN = Text("no-seats-column", "No column names the seats that are given already.")

# The shape of the preferences

NO_SHAPE = Text("no-shape", "Cannot find preferences in this table.")
FIRST_LINE_IS_DATA = Text(
    "first-line-is-data",
    "Cannot find preferences in this table. Its first line looks like data.",
)
NO_COLUMN_FITS = Text("no-column-fits", "No column fits {shape}. Name the columns.")
IF_CHOICES = Text("if-choices", "If {columns} {columns:holds/hold} choices, best first")
IF_CHOICES_AND_VETOES = Text(
    "if-choices-and-vetoes",
    "If {columns} hold choices, best first, and {vetoes} what must not be given",
)
IF_OBJECTS = Text("if-objects", "If {columns} {columns:is an/are} {columns:object/objects}")
IF_TICKED = Text("if-ticked", "If {columns} are {term.objects}, and a tick means acceptable")
IF_RATED = Text("if-rated", "If {columns} are {term.objects}, which the words in them rank")
FOR_CHOICES = Text("for-choices", "For columns of choices")
FOR_GRID = Text("for-grid", "For a column for each {term.object}")
IF_POOL = Text("if-pool", "If it is a pool for a panel")
ROWS_ARE_OBJECTS = Text(
    "rows-are-objects", "Are the rows {term.objects}, and the columns {term.agents}?"
)
COLUMNS_ARE_AGENTS = Text("columns-are-agents", "No column repeats a value, but every row does.")
IF_EACH_COLUMN = Text("if-each-column", "If each column is {term.an_agent}")
IF_EACH_ROW = Text("if-each-row", "If each row is")
TURNED_NUMBERS = Text(
    "turned-numbers",
    'Do these numbers rank the rows? If they are choices, put a column "1st", "2nd", ... in front.',
)
NAMES_ON_TOP = Text(
    "names-on-top",
    "A table with a column for each {term.agent} needs their names on top. Its first column must "
    'name the {term.objects}, or say "1st", "2nd", ...',
)
ONE_WORD_ONLY = Text(
    "one-word-only", "Every cell says {word:quoted}, so it looks like a tick, and not like a name."
)
IF_TICK = Text("if-tick", "If each column is {term.an_object}, and this word accepts it")
CHOICES_OR_RANKS = Text(
    "choices-or-ranks", "These numbers could be choices of numbered {term.objects}, or their ranks."
)
IF_NUMBERED_CHOICES = Text("if-numbered-choices", "If they are choices")
IF_RANKS = Text("if-ranks", "If they are ranks")
IF_SCORES = Text("if-scores", "If they are scores")
CHOICES_OR_GRID = Text("choices-or-grid", "Both words and numbers here could be the preferences.")
PAIRED_RANKS = Text("paired-ranks", "Do {ranks} rank the {term.objects} in {columns}?")
IF_NUMBERS_ARE_OBJECTS = Text("if-numbers-are-objects", "If the numbers are the {term.objects}")
STRAY_CHOICE = Text("stray-choice", "It seems to hold choices, but which?")
IF_LAST_CHOICE = Text("if-last-choice", "If it is the last choice")
IF_FORBIDDEN = Text("if-forbidden", "If these must not be given")
IF_PLACED = Text("if-placed", "If these seats are given already")
IF_OTHER_PERIOD = Text("if-other-period", "If it is for another period")
CHOICES_MISNUMBERED = Text(
    "choices-misnumbered", "The choice columns are numbered {numbers}, not 1, 2, 3, ..."
)
IF_NONE_MISSING = Text("if-none-missing", "If none is missing")
IF_SERIES = Text("if-series", "If the ranking is the series that starts with {column}")
IF_PERIODS = Text("if-series-are-periods", "If each series is for a period of its own")
LOOK_LIKE_RATINGS = Text("look-like-ratings", "{columns} look like ratings of {term.objects}.")
NO_SHARED_VALUE = Text("no-shared-value", "None of its values is in another choice column.")
IF_CHOICE_TOO = Text("if-choice-too", "If it is a choice too")
CHOICES_REPEAT = Text("choices-repeat", "In this table, most choices repeat earlier ones.")
IS_IT_AN_OBJECT = Text(
    "is-it-an-object",
    "Is {column} {term.an_object}? It looks like a fact about the {term.agent}. A table of seats "
    "would settle this too.",
)
IF_ONLY_OBJECTS = Text("if-only-objects", "If the {term.objects} are {columns}")
IF_OBJECT_TOO = Text("if-object-too", "If it is one too")
SEVERAL_QUESTIONS = Text(
    "several-questions", "It has the questions {questions:quoted}. Which ranks the {term.objects}?"
)
IF_QUESTION = Text("if-question", "If it is {question:quoted}")
IF_ALL_OBJECTS = Text("if-all-objects", "If each column is {term.an_object} of its own")
TWO_SCALES = Text("two-scales", "{coded} hold numbers, but {worded} hold words.")
LONG_NEEDS_COLUMNS = Text(
    "long-needs-columns", 'A long table needs the columns "agent", "object" and "rank". Name them.'
)
COUNTED_ROWS = Text("counted-rows", "Each {term.agent} has several rows, and {column} counts them.")
IF_IT_RANKS = Text("if-it-ranks", "If it ranks {column}")

# Lists in one cell

NAME_ENDS = Text("name-ends", 'Where does each name end? Put ";" between the {term.objects}.')
ONE_OR_TWO = Text("one-or-two", "Is {name:quoted} one {term.object} or two?")
TO_DECLARE = Text("to-declare", "To declare the {term.objects}")
LIST_OR_TICKS = Text("list-or-ticks", "Is each list in order, best first? Tick boxes look alike.")
IF_EQUALLY_GOOD = Text("if-equally-good", "If all that is listed is equally good")
SEVERAL_LISTS = Text("several-lists", "The columns {columns} all hold lists. Which is the ranking?")
OBJECT_OR_BLANK = Text("object-or-blank", "Is {name:quoted} {term.an_object} or a blank?")
IF_BLANK = Text("if-blank", "If it is a blank")
IF_OUTSIDE = Text("if-outside", "If it stands for going without")
IF_ONE_OBJECT = Text("if-one-object", "If it is one {term.object}")
NAME_WITH_NUMBER = Text("name-with-number", "{name:quoted} is no whole name.")
IF_NUMBER_RANKS = Text("if-number-ranks", "If its number ranks it")
BROKEN_NAME = Text("broken-name", '{name:quoted} is no whole name. Write a ranking as "a > b = c".')
OBJECT_OR_TIE = Text(
    "object-or-tie",
    'Is {name:quoted} one {term.object} or a tie? Write a tie as "a | b", or give each choice a '
    "column of its own.",
)
IF_RANKING = Text("if-ranking", "If each cell is a ranking")
FILLER = Text("filler", "{name:quoted} only ever fills the ends of lists.")

# Ranks and scores

MAYBE_SCORES = Text("maybe-scores", "These may be scores.")
UNLIKELY_RANK = Text("unlikely-rank", "{rank} is an unlikely rank, so these may be scores.")
NOTHING_FIRST = Text("nothing-first", "Here nothing is ranked 1, so these may be scores.")
IF_ONLY_CHOICE = Text(
    "if-only-choice", "If the numbers are no preferences, and {column} holds the choice"
)
IF_NOT_RANKED = Text("if-not-ranked", "If {rank} means not ranked, and 1 is best")
SEEMS_UNRANKED = Text(
    "seems-unranked",
    "{rank} seems to mean not ranked. If it is the best rank, number the ranks from 1.",
)
NUMBER_OR_PAIR = Text(
    "number-or-pair",
    "Is {cell:quoted} one number or two? Give each cell one rank or score, and write a decimal "
    "with a point.",
)
ONLY_WORDS = Text("only-words", "The cells hold no numbers, but {words:verbatim}.")
IF_THIS_ORDER = Text("if-this-order", "If this is their order, best first")
NEGATIVE_AND_BLANK = Text("negative-and-blank", "Some scores are negative, and some are not given.")
IF_BLANK_BEATS = Text("if-blank-beats", "If a blank beats a negative score")

# Other columns about the agents

SERVED_FIRST = Text("question-served-first", "Does it say who is served first?")
IF_HIGHEST_FIRST = Text("if-highest-first", "If the highest goes first")
IF_LOWEST_FIRST = Text("if-lowest-first", "If the lowest goes first")
TO_GIVE_ORDER = Text("to-give-order", "To give the order of its words")
TO_AUDIT = Text("to-audit", "To audit a list that was made by it")
NAMES_FORBIDDEN = Text("names-forbidden", "Does it name forbidden {term.objects}?")
WHICH_PRIORITY = Text("which-priority", "Which priority in {columns} goes first?")

# Seats, quotas and priorities

TITLE_OR_OBJECT = Text(
    "title-or-object",
    'Is {column} a title, or {term.an_object} that nobody lists? Put a line "object" first, in its '
    "place or above it.",
)
IF_TITLE = Text("if-title", "If it is a title")
IF_UNLISTED_OBJECT = Text("if-unlisted-object", "If it is {term.an_object}")
NO_OBJECT_COLUMN = Text(
    "no-object-column",
    "Here no column holds the {term.objects} of the preferences. Several can be joined.",
)
NO_SUPPLY_TITLE = Text("no-supply-title", "No title says which column is the {term.supply}.")
IF_SEATS = Text("if-seats", "If {column} gives the seats")
IF_NO_SEATS = Text("if-no-seats", "If none does")
IS_IT_A_BOUND = Text("is-it-a-bound", "Is this a bound? If so, state it in a table of quotas.")
IF_GROUP_SEATS = Text("if-group-seats", "If it gives the seats of one group")
TO_IGNORE = Text("to-ignore", "To ignore it")
FITS_SEVERAL = Text(
    "fits-several",
    "It fits {columns} of {term.the_supplies} alike. Give it the title of the one meant.",
)
QUOTA_COLUMN = Text("quota-column", "{unknown} Give it a role, or ignore it.")
QUOTA_PROPORTION = Text(
    "quota-proportion", "{unknown} A bound is a number of {term.agents}, not a proportion."
)
IF_MAXIMUM = Text("if-maximum", "If it is the maximum")
IF_MINIMUM = Text("if-minimum", "If it is the minimum")
NO_BOUNDS = Text("no-bounds", 'A table of quotas needs a column "min" or "max".')
NAME_OR_SUBJECT = Text(
    "name-or-subject",
    'Is the quota on the {kind} {name:quoted}? Then title the column "{kind}". If that is only its '
    'label, title it "label".',
)
NO_SUPERVISED = Text(
    "no-supervised",
    'Nothing says which {term.objects} each supervisor has. Add a column "objects" here, or a '
    'column "supervisor" to the supplies.',
)
PRIORITIES_IN = Text("priorities-in", "Are the priorities in {columns}?")
IF_ROWS_IN_ORDER = Text("if-rows-in-order", "If the rows are in order")
NO_OBJECT_NAMES = Text("no-object-names", "Here no column has the names of the {term.objects}.")
IF_IT_HAS = Text("if-it-has", "If {column} has them")
IF_ONE_ORDER = Text("if-one-order", "If one order holds at all of them")
NO_ORDER = Text(
    "no-order",
    "Cannot find whom each {term.object} serves first. Give the roles object, agent and "
    "priority, or object and ranking.",
)
