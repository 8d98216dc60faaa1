"""What is said of a file's bytes, lines, sheets and cells."""

from csr_exact.messages.message import Text

NOT_GIVEN = Text("file-not-given", "This file was not given.")
BAD_PATH = Text("bad-path", "A file's name cannot hold a null character.")
EMPTY_FILE = Text("empty-file", "The file is empty.")
NOT_A_TABLE = Text(
    "frame-is-no-table", "Expected a row for each {term.agent} and a column for each {term.object}."
)
NOT_A_SOURCE = Text("wrong-kind-of-table", "{option} takes a path or a DataFrame, and not {kind}.")

# Text

NOT_DECODED = Text(
    "not-decoded",
    "The text is not valid {encoding}. Save it as UTF-8, or name the encoding in which this line "
    "looks right.",
)
IF_IT_READS = Text("if-it-reads", "If it should read {line:quoted}")
UNKNOWN_ENCODING = Text("unknown-encoding", "{option.encoding}: unknown encoding {name:quoted}.")
NOT_TEXT = Text("not-text", "This is not text.")
CELL_TOO_LONG = Text("cell-too-long", "A cell is too long.")
UNPAIRED_QUOTES = Text("unpaired-quotes", "Quotes do not pair up ({cause}).")

# Workbooks

UNREADABLE_WORKBOOK = Text(
    "unreadable-workbook",
    "This is not a readable {kind} workbook ({cause}). It may be damaged, or have a password. "
    "Save it again as xlsx or CSV.",
)
EMPTY_WORKBOOK = Text("empty-workbook", "The workbook is empty.")
EMPTY_SHEET = Text("empty-sheet", "The sheet {sheet:quoted} is empty.")
WHICH_SHEET = Text("which-sheet", "It has the sheets {sheets:quoted}. Choose one.")
NO_WORKBOOK = Text("no-workbook", "{option.sheet} does not apply: no file here is a workbook.")
NO_FITTING_SHEET = Text("no-fitting-sheet", "No sheet holds the {table}.")
CELL_ERROR = Text("cell-error", "It holds a spreadsheet's error, {cell:quoted}. Mend the cell.")
UNCALCULATED = Text(
    "uncalculated-formula",
    "Its formula has no saved value. Open the workbook in a spreadsheet, and save it again.",
)

# Cells

DATE_FOR_TEXT = Text(
    "date-for-text", "The spreadsheet made a date of this ({cell}). Format it as text."
)
PERCENT_OF_WHAT = Text(
    "percent-of-what", "{cell:quoted} is a percentage, but of what? Write the number."
)
THOUSANDS_OR_DECIMAL = Text(
    "thousands-or-decimal",
    "{cell:quoted} could be {whole} or a decimal. Write {whole} or {whole}/1000.",
)
NOT_A_NUMBER = Text("file-not-a-number", "{cell:quoted} is not a number.")
NOT_A_COUNT = Text("not-a-count", "Expected a whole number from 1 to {most}.")
NAME_TWICE = Text("name-twice", "{cell:quoted} should name each {what} once.")
BLANK_NAME = Text("blank-name", "The {what}'s name is blank.")
CONTROL_CHARACTER = Text("control-character", "{cell:quoted} holds a control character.")
TWO_SPELLINGS = Text(
    "two-spellings",
    "The {what} {cell:quoted} differs from {first:quoted} ({first_place}) only in letter case, "
    "spaces, accents or a point. Spell them alike, or tell them apart.",
)
IF_SAME = Text("if-same", "If they are the same")
IF_TYPO = Text("if-typo", "If it is a typo")

# PrefLib

PREFLIB_EXPECTED = Text("preflib-expected", "Expected {what}, but found {found:quoted}.")
PREFLIB_DECLARED_TWICE = Text("preflib-declared-twice", "Alternative {index} is declared twice.")
PREFLIB_NAME_TAKEN = Text(
    "preflib-name-taken", "Alternative {index} needs a name of its own, not {name:quoted}."
)
PREFLIB_KEY_TWICE = Text("preflib-key-twice", "{key} is given twice.")
PREFLIB_DATA_TYPE = Text("preflib-data-type", "Data type {kind:quoted} is not {kinds:either}.")
PREFLIB_LACKS_KEY = Text("preflib-lacks-key", 'The header lacks its "# {key}:" line.')
PREFLIB_COUNT_OF_NAMES = Text(
    "preflib-count-of-names", "The header counts {declared} alternatives, but names {named}."
)
PREFLIB_ENDS_EARLY = Text("preflib-ends-early", "The file ends before its {size} alternatives do.")
PREFLIB_NO_TOTALS = Text(
    "preflib-no-totals", 'Expected "voters, sum of counts, orders" after {size} names.'
)
PREFLIB_NESTED_BRACE = Text(
    "preflib-nested-brace", 'A "{{" is not closed before the next one opens.'
)
PREFLIB_STRAY_BRACE = Text("preflib-stray-brace", 'A "}}" closes nothing.')
PREFLIB_OPEN_BRACE = Text("preflib-open-brace", 'A "{{" is never closed.')
PREFLIB_CATEGORIES = Text(
    "preflib-categories", "There are {found} categories, but the header says {declared}."
)
PREFLIB_REPEATED = Text("preflib-repeated", "Alternative {index} is repeated.")
PREFLIB_UNDECLARED = Text(
    "preflib-undeclared", "Alternative {index} is not declared in the header."
)
PREFLIB_TIE = Text("preflib-tie", "This has a tie, which data type {kind} does not allow.")
PREFLIB_INCOMPLETE = Text(
    "preflib-incomplete", "Alternative {index} is missing, though {kind} orders are complete."
)
PREFLIB_COUNT_OF_VOTERS = Text(
    "preflib-count-of-voters",
    "The header counts {declared} voters, but the orders add up to {total}.",
)
