"""What is said of a recipe itself, and of options that do not fit."""

from csr_exact.messages.message import Text

# The text of a recipe

OPENING = Text(
    "recipe-opening",
    "A recipe for csr-exact: give this file wherever a command takes an instance. Every column "
    'needs a role. Replace each "?". A role that ends in "?" is read, with a warning. A last line '
    '"*" = "rating" gives a role to all other columns. The help of `csr-exact init` lists all keys '
    "and roles. Where a doubt names a flag, you may instead run init again with it.",
)
COLUMNS_DEPEND = Text("columns-depend", "The columns below change with {key}, so run init again.")
NOT_TOML = Text("not-toml", 'This is not valid TOML: {cause}. Words go in quotes, as in "ignore".')
CURLY_QUOTES = Text(
    "curly-quotes",
    'This is not valid TOML: {cause}. Words go in straight, not curly, quotes, as in "ignore".',
)
BACKSLASH = Text(
    "backslash-in-path",
    "In double quotes, a backslash has a special meaning. Write the path with / in place of "
    "each \\, or put it in single quotes.",
)
VERSION = Text(
    "recipe-version", "A recipe begins with recipe = {version}, and no other version is known."
)
NO_PREFERENCES = Text("no-preferences", "Say which table holds everyone's choices: [preferences].")
NOT_A_TABLE = Text("recipe-table-form", "Expected a table of keys, and then one of columns.")
NO_FILE = Text("recipe-no-file", "Say which file it is.")
STILL_OPEN = Text("recipe-key-open", '{key} is still "?". Write {wanted}.')
WRONG_TYPE = Text("recipe-wrong-type", "{key} must be {wanted}.")
ONE_OF = Text("one-of", "{values:either}")
ROLES_OPEN = Text("recipe-roles-open", 'Give a role in place of "?" to {columns:quoted}.')
NO_ROLE = Text("recipe-no-role", 'Write a role, as in "ignore" or {{role = "ignore"}}.')
ROLE_TAKEN = Text("recipe-role-taken", "{other:quoted} has the role {role} already.")
BAD_SPELLING = Text(
    "bad-spelling", '{entry:quoted} should give a wrong and a right spelling: "Chior=Choir".'
)
BAD_RANGE = Text("bad-range", '{key}: write the first and the last, as in "3-40" or "3-".')
ALREADY_A_RECIPE = Text("already-a-recipe", "This is a recipe already.")
RECIPE_EXISTS = Text("recipe-exists", "This file exists, and may hold your edits.")
TO_REPLACE = Text("to-replace", "To replace it")
RECIPE_WRITTEN = Text("recipe-written", "Wrote {file}, with {count:doubt}")
RECIPE_WRITTEN_OPEN = Text(
    "recipe-written-open", 'Wrote {file}, with {count:doubt}; replace each "?" before you use it'
)
NOT_YET_READABLE = Text("recipe-not-yet-readable", "The recipe cannot be followed yet: {fault}")

# A recipe and its files

NO_HEADER_THERE = Text(
    "no-header-there",
    "There is nothing where the header should be. Check `header` and `row_range`.",
)
HEADER_MOVED = Text(
    "header-moved",
    "The recipe's titles are on {place}, and not where it expects them. Title rows above them "
    "may have been added or removed.",
)
SEPARATOR_LINE = Text(
    "separator-line",
    'The file starts with a line "sep=", which a spreadsheet hides. So the titles are on {place}, '
    "and not where the recipe expects them.",
)
COLUMN_GONE = Text("column-gone", "The recipe's column {column:quoted} is not in the file.")
NEW_COLUMN = Text("new-column", "{unknown} Give it a role in the recipe.")
IF_NO_MATTER = Text("if-no-matter", "If it does not matter")
NO_ROWS = Text("no-rows", "There are no rows under this header.")
ROLE_NEEDED = Text("role-needed", "No column has the role {role}.")
YES_OR_NO = Text("yes-or-no", "Here, write yes or no, and not {cell:quoted}.")

# Options

TAKES_TEXT = Text("option-takes-text", "{option} takes a name or other text, and is no switch.")
SUPPLY_IS_A_NUMBER = Text(
    "supply-is-one-number",
    "{option} is one number for all {term.objects}. Seats for each of them go to {table}.",
)
SUPPLIES_IS_A_TABLE = Text(
    "supplies-are-a-table", "{option} takes a path, a DataFrame or a dict of seats."
)
NOT_ONE_OF = Text("not-one-of", "{option}: expected {values:either}.")
OPTION_NOT_A_NUMBER = Text("option-not-a-number", "{option}: {value:quoted} is not a number.")
OPTION_NOT_A_COUNT = Text(
    "option-not-a-count", "{option}: expected a whole number from 1 to {most}."
)
NOT_WITH_RECIPE = Text(
    "not-with-recipe",
    "{option} does not apply: a recipe says how to read its files. Write it there.",
)
NOT_WITH_JSON = Text(
    "not-with-json",
    "{option} does not apply: an instance in JSON states its objects and preferences.",
)
NOT_WITH_PREFLIB = Text(
    "not-with-preflib", "{option} does not apply: this is a PrefLib file, not a table."
)
NOT_WITH_PANEL = Text(
    "not-with-panel",
    "{option} does not apply: with {option.panel}, everyone wants one of its seats.",
)
NOT_WITHOUT = Text("not-without", "{option} does not apply: there is no {needed}.")
NEEDS = Text("option-needs", "{option} needs a {needed}.")
CONTRADICTS = Text("options-contradict", "{option} contradicts {other}.")
CONTRADICTS_RECIPE = Text("contradicts-recipe", "{option} contradicts the recipe's own {key}.")
CONTRADICTS_INSTANCE = Text(
    "contradicts-instance", "{option} contradicts the instance's own {key:quoted}."
)
NEEDS_TABLE = Text(
    "needs-table-of-choices", "{option} does not apply: the preferences are not a table."
)
NO_SUCH_LINE = Text("no-such-line", "{option}: nothing starts on line {line}.")
AMBIGUOUS_TITLE = Text(
    "ambiguous-title", "{option}: the columns {columns} mean the same. Give a number."
)
UNKNOWN_COLUMN = Text("unknown-column", "{option}: {unknown}")
NO_SUCH_NUMBER = Text("no-such-column", "{option}: there is no such column, or it is empty.")
ROLE_AND_TITLE = Text("role-and-title", "{option}: write ROLE=TITLE, with the role {roles:either}.")
ROLE_TWICE = Text("role-twice", "{option}: {role} is given twice.")
ONE_COLUMN = Text("one-column", "{option} takes one column.")
TWO_ROLES = Text("two-roles", "{column}: {first} and {second} both name it.")
NOT_IN_SUPPLIES = Text(
    "not-in-supplies", "{option}: no table of {option.supplies} has a column {title:quoted}."
)
SETS_OF_OBJECTS = Text(
    "sets-of-objects",
    "{option} is about {term.agents}, but {title:quoted} is a column of the {term.objects}. "
    "No role links {term.objects}. List those that go to one person as one {term.object}.",
)
NO_SUCH_QUESTION = Text(
    "no-such-question", "{option.question}: no title has the words {words:quoted}."
)
SLOT_WITHOUT_COLUMNS = Text(
    "slot-without-columns", "{option.slots}: {slot:quoted} has no choice columns of its own."
)
NO_SEATS_IN_TITLES = Text(
    "no-seats-in-titles", '{option.seats_in_titles} does not apply: no title is like "Felt (12)".'
)
LABELS_ONCE = Text(
    "labels-once", '{option}: give each label once, best first, as in "keen > willing".'
)
WORDS_SAY_ORDER = Text(
    "words-say-order", "{option} does not apply: the cells say in words which is best."
)
PROGRAM_SAYS_ORDER = Text(
    "program-says-order", "{option} does not apply: in {program}, higher is better."
)
TWO_OF_A_KIND = Text(
    "two-of-a-kind", "{first:quoted} and {second:quoted} cannot both be the {kind}."
)
TABLE_MISSING = Text(
    "table-missing", "The recipe also needs a {kind}, {file:quoted}. Add that file."
)
REMEDY_HAS_BLANK = Text("remedy-has-blank", "This remedy leaves a value or a column to choose.")
NO_RESULT_TABLE = Text("no-result-table", "Say which table holds the list to audit.")
IS_CERTIFICATE = Text(
    "is-certificate", "This is a certificate, not an instance. It can be verified."
)
IS_LOTTERY = Text(
    "is-lottery", "This is a lottery, where an allocation is expected. An audit reads it."
)
