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
