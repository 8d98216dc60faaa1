"""What is said about instances and allocations that are built in Python."""

from csr_exact.messages.message import Text

TWO_OR_MORE = Text("two-or-more", "expected a list of two or more agents.")
RANKING_IS_NO_LIST = Text("ranking-is-no-list", "each agent needs a list, best first.")
PREFERENCES_ARE_NO_MAPPING = Text(
    "preferences-are-no-mapping", "expected a mapping from each agent to a list."
)
SAME_NAME = Text("same-name", "Two objects, or two agents, have the same name.")
NO_NUMBERS_BY_AGENT = Text("no-numbers-by-agent", "expected a mapping from agents to numbers.")
ROWS_DO_NOT_MATCH = Text(
    "rows-do-not-match", "A has {count} rows, so b and names need as many entries."
)
BAD_RELATION = Text(
    "bad-relation", "A relation must use <=, >= or sympy.Eq, and involve some x[i, o]."
)
ROW_HAS_OTHER_LENGTH = Text(
    "row-has-other-length", "row {number} of A has {count} entries, not agents x objects = {cells}."
)
FOREIGN_TERM = Text(
    "foreign-term", "{symbol} is not one of this builder's x[i, o]. Relations are linear."
)
ABSENT_HAS_PREFERENCES = Text("absent-has-preferences", "agent {name:quoted} has preferences.")
LABEL_TWICE = Text("label-twice", "the {what} {name:quoted} appears twice.")
OTHER_SHAPE = Text(
    "other-shape",
    "expected a row for each agent and a column for each object, any outside option last. "
    "That is the shape {expected}, not {given}.",
)
