"""What a code that stands for a name looks like."""

import re

CODE_LETTERS = "bcdfghjkmnpqrstvwxz"  # no vowels or digits: no code is a word, date or number
CODE_LENGTH = 16  # 68 bits
_CODE = re.compile(f"[{CODE_LETTERS}]{{{CODE_LENGTH}}}")


def is_code(name: str) -> bool:
    return _CODE.fullmatch(name) is not None
