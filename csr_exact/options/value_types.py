"""The types that an option, a key of a recipe or a setting of a role may have.

Each is named by the words that a message uses for it.
"""

TEXT = "text"
SWITCH = "true or false"
WHOLE = "a whole number"
NUMBER = "a number"
TEXTS = "a list of texts"
WHOLES = "a list of numbers"
LABELS = "words with numbers"
FILE = "a file"

ValueType = str | tuple[str, ...]  # one of the names above, or the possible values


def has_type(value: object, kind: ValueType) -> bool:
    """Whether a value from a recipe has this type. A decimal stays text, to be read exactly."""
    if isinstance(kind, tuple):
        return value in kind
    if kind == SWITCH:
        return isinstance(value, bool)
    if kind == WHOLE:
        return type(value) is int
    if kind == NUMBER:
        return type(value) is int or isinstance(value, str)
    if kind == TEXTS:
        return isinstance(value, list) and all(isinstance(item, str) for item in value)
    if kind == WHOLES:
        return isinstance(value, list) and all(type(item) is int for item in value)
    if kind == LABELS and isinstance(value, dict):
        return all(type(number) is int for number in value.values())
    return isinstance(value, str)
