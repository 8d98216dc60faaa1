"""What is said about a file as such: its bytes, its cells, and writing it."""

from csr_exact.messages.message import Text

SEVERAL_FAULTS = Text("several-faults", "{count:fault}")
MORE_FAULTS = Text("more-faults", "There may be more faults. Reading stopped here.")
OUT_OF_MEMORY = Text("out-of-memory", "There is not enough memory for this.")

# Names

UNKNOWN_NAME = Text("unknown-name", "unknown {what} {name:quoted}.")
UNKNOWN_NAME_NEAR = Text(
    "unknown-name-near", "unknown {what} {name:quoted}; did you mean {nearest:quoted}?"
)
UNKNOWN_NAME_TWIN = Text(
    "unknown-name-twin",
    "unknown {what} {name:quoted}; did you mean {nearest:quoted}? "
    "They differ only in spaces, letter case or accents.",
)

# Writing

OUTPUT_IS_INPUT = Text("output-is-input", "This file is an input. Choose another name to write to.")
OUTPUT_TWICE = Text(
    "output-twice", "This file is already an output. Choose another name to write to."
)
OUTPUT_IS_FOLDER = Text("output-is-folder", "cannot write the file: this is a folder.")
NO_FOLDER = Text("no-folder", "cannot write the file: its folder does not exist.")
CANNOT_MAKE_FOLDER = Text("cannot-make-folder", "cannot make the folder: {cause}.")
CANNOT_WRITE = Text("cannot-write", "cannot write the file: {cause}.")
CANNOT_WRITE_ANY = Text(
    "cannot-write-any", "cannot write the file: {cause}. None of the files was changed."
)
CANNOT_PRINT = Text(
    "cannot-print", "cannot write the output: {cause}. Any files that you named were written."
)
TABLE_ENDING = Text(
    "table-ending", "{name:quoted}: a table's name must end in .csv, .tsv or .xlsx."
)
NOT_FOR_XLSX = Text("not-for-xlsx", "An xlsx cell cannot hold {text:quoted}. Write CSV instead.")
