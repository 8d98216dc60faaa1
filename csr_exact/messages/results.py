"""Messages about reading somebody else's result: a list, a table of chances or a lottery."""

from csr_exact.messages.message import Text
from csr_exact.messages.remedies import Blank, setting_remedy

NOT_LISTED = Text(
    "result-leaves-out",
    "The table gives nothing to {names:quoted}, but nobody may go without a place.",
)
_IF_UNPLACED = Text("if-unplaced", "If some may go without")
ALLOW_UNPLACED = setting_remedy("outside", Blank("NAME"), _IF_UNPLACED())
OUTCOME_LACKS = Text("outcome-leaves-out", "This outcome has no row or column for {name:quoted}.")
OUTCOME_TWICE = Text("outcome-number-twice", "The number {number:quoted} is used twice.")
WHO_IS_SELECTED = Text(
    "selection-unclear",
    "The table lists {listed:agent} for {seats:seat}, and no column is titled as the result. "
    "Give only those who were selected, or say which column holds yes and no, or the chances.",
)
SEVERAL_MARKS = Text(
    "selection-in-several-columns", "The result could be in {columns:quoted}. Say which it is."
)
SECOND_PAIR = Text("result-pair-twice", "This is a second row for {name:quoted} and {item:quoted}.")
SECOND_ROW = Text("result-row-twice", "This is a second row for {name:quoted}, after {first}.")
SECOND_COLUMN = Text("result-column-twice", "This is a second column for {name:quoted}.")
NO_OBJECT = Text("result-no-object", "No {term.object} is given.")
ONE_CHANCE = Text("result-one-chance", "Here one chance is given for several {term.objects}.")
SEVERAL_WEIGHTS = Text("result-several-weights", "Here one outcome has several weights.")
WHICH_AGENTS = Text("result-which-agents", "Which of {columns} names the {term.agents}?")
WHICH_RESULT = Text("result-which-column", "Which of {columns} is the result?")
LIKE_A_WISH = Text(
    "result-like-a-wish", "{column} looks like a wish, and no other column names {term.objects}."
)
IF_RESULT = Text("if-result", "If it is the result")
AGENTS_OR_OBJECTS = Text(
    "result-rows-unclear",
    'The rows could be {term.agents} or {term.objects}. Write "agent" or "object" in the top left '
    "cell.",
)
CHANCES_IN = Text("result-chances-in", "Are the chances in {columns}?")
NO_OBJECTS = Text("result-no-objects", "No column holds the {term.objects}, or is titled by one.")
MATRIX_OF_AGENTS = Text("shape-matrix", "a matrix with a row for each {term.agent}")
MATRIX_OF_OBJECTS = Text("matrix-of-objects", "a matrix with a row for each {term.object}")
FINAL_LIST = Text("shape-final-list", "a final list")
LONG_TABLE = Text("shape-chances", "a long table")
LOTTERY = Text("shape-lottery", "a lottery over {count:outcome}")
