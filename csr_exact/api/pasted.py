"""Digests and seeds as people paste them from a letter, or type them from paper.

Only what cannot be meant otherwise is accepted. Anything else raises `InputError`, so that text
which could not be read is never taken for a mismatch.
"""

import re
import unicodedata

from checkers import InputError
from checkers.lotteries.seeds import SeedSource
from csr_exact.messages import pasted as texts
from csr_exact.messages.message import Message

DIGEST_LETTERS = 64
SIGNATURE_LETTERS = 96
MOST_SLIPS = 3  # nobody can make two plans whose digests differ in so few places
_QUOTES = "\"'`\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb\u2039\u203a"
_AROUND = _QUOTES + "()[]{}<>.,;:!* \n"
_LOOKALIKES = str.maketrans("oil", "011")
_JOINING_WORDS = {"and", "plus", "then", "und", "et", "y", "e", "en", "och", "og", "i", "a", "ja"}
_COUNT_WORDS = "one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: count for count, word in enumerate(_COUNT_WORDS.split(), 1)}
_COUNT_OF_NUMBERS = re.compile(
    rf"\b({'|'.join(_COUNTS)}|[0-9]{{1,2}}) (?:(?:main|winning|drawn|lotto|lottery) )*"
    r"(?:numbers|balls|dice)\b"
)
_FURTHER_NUMBERS = re.compile(r"\b(?:bonus|plus|stars?|extra|powerball|times|twice|each)\b")


def _visible(text: str) -> str:
    """The text with plain digits, spaces and hyphens, and with nothing that cannot be seen."""
    letters = []
    for letter in unicodedata.normalize("NFKC", text):
        category = unicodedata.category(letter)
        if category == "Nd":
            letters.append(str(unicodedata.digit(letter)))
        elif category == "Pd" or letter == "\u2212":
            letters.append("-")
        elif letter.isspace() and letter != "\n":
            letters.append(" ")
        elif category != "Cf":
            letters.append(letter)
    return "".join(letters)


def _hexadecimal(text: str, length: int) -> str:
    """The letters of a digest or a signature, without any label, spacing or punctuation."""
    text = _visible(text).lower()
    whole = re.findall(rf"(?<![0-9a-f])[0-9a-f]{{{length}}}(?![0-9a-f])", text)
    if len(whole) == 1:
        return str(whole[0])
    label, _, rest = text.partition(":")
    if rest and re.search("[g-z]", label):
        text = rest
    text = re.sub(r"[\s:.,-]", "", text.strip(_AROUND)).removeprefix("0x")
    return text.translate(_LOOKALIKES)


def read_digest(text: str) -> str | None:
    """The digest in this text, or None if the text is blank.

    >>> read_digest("Digest: " + "AB12 " * 16 + ".") == "ab12" * 16
    True
    """
    if not _visible(text).strip():
        return None
    digest = _hexadecimal(text, DIGEST_LETTERS)
    if stray := re.search("[^0-9a-f]", digest):
        raise InputError(texts.DIGEST_LETTERS(letter=stray[0]))
    if len(digest) != DIGEST_LETTERS:
        raise InputError(texts.DIGEST_LENGTH(count=len(digest)))
    return digest


def slips_in(typed: str, digest: str) -> list[int]:
    """The positions, from 1, at which a digest was mistyped; none if it is another one."""
    pairs = enumerate(zip(typed, digest, strict=True), 1)
    positions = [position for position, (ours, theirs) in pairs if ours != theirs]
    return positions if len(positions) <= MOST_SLIPS else []


def _numbers_in(text: str) -> list[str]:
    """The numbers of one source."""
    numbers = []
    for word in re.split(r"[\s&+|\u00b7\u2022\u3001]+", text):
        word = word.strip(_AROUND + "-")
        # In 1,234 or 7.5 the mark may be part of one number. In 7,12,19 or 7.12.19 it cannot.
        if re.fullmatch(r"[0-9]{1,3}([.,][0-9]{3})+|[0-9]+\.[0-9]+", word):
            raise InputError(texts.COMMA_IN_NUMBER(word=word))
        for part in re.split(r"[,.;/-]", word):
            part = part.strip(_AROUND)
            if part.isascii() and part.isdigit():
                numbers.append(part.lstrip("0") or "0")
            elif part and part.lower() not in _JOINING_WORDS:
                raise InputError(texts.NOT_A_NUMBER(word=part))
    return numbers


def _without_label(text: str) -> str:
    """The text without such a start as "The numbers were:". A label has no digits in it."""
    return re.sub(r"^[^0-9]+(?=[0-9])", "", text)


def read_numbers(text: str, sources: int) -> list[list[str]]:
    """The numbers of each source, in the order in which they were typed.

    >>> read_numbers("Seed: 7, 12, 19, 33 and 41.", 1)
    [['7', '12', '19', '33', '41']]
    """
    visible = _visible(text)
    if not re.search("[0-9]", visible):
        raise InputError(texts.NO_NUMBERS(text=text.strip()))
    # The form in which a certificate holds the seed has a full stop after every number.
    if re.fullmatch(r"(?:(?:[0-9]+\.)+/)+", visible.strip(_QUOTES + " \n")):
        visible = visible.replace(".", " ")
    parts = [visible] if sources == 1 else re.split(r"[;/\n]", visible)
    found = [_numbers_in(_without_label(part)) for part in parts]
    found = [numbers for numbers in found if numbers]
    if len(found) != sources:
        raise InputError(texts.SOURCES_OF_NUMBERS(expected=sources, given=len(found)))
    return found


def read_seed(text: str, source: SeedSource | None, own: object = None) -> str | None:
    """The seed in this text, in a form that a draw takes; or None if the text is blank.

    Args:
        text: What was pasted.
        source: The plan's source of the seed, if it names one.
        own: The seed of the draw that is being checked. A seed of free text may really have
            quotes or spaces around it, so those are dropped only if the draw's has none.
    """
    if not _visible(text).strip():
        return None
    if source is None:
        bare = _visible(text).strip()
        readings = (text, text.strip(), bare, bare.strip(_QUOTES), bare.strip(_AROUND))
        return own if isinstance(own, str) and own in readings else text.strip()
    if "drand" in source:
        signature = _hexadecimal(text, SIGNATURE_LETTERS)
        if not re.fullmatch(f"[0-9a-f]{{{SIGNATURE_LETTERS}}}", signature):
            raise InputError(texts.NOT_A_SIGNATURE(count=len(signature)))
        return signature
    return "; ".join(" ".join(part) for part in read_numbers(text, len(source["numbers"])))


def _stated_count(description: str) -> int | None:
    """How many numbers a source gives, if its description says so plainly."""
    description = description.lower()
    counts = _COUNT_OF_NUMBERS.findall(description)
    if len(counts) != 1 or _FURTHER_NUMBERS.search(description):
        return None
    return _COUNTS.get(counts[0]) or int(counts[0])


def read_back(text: str, source: SeedSource | None) -> tuple[list[Message], list[Message]]:
    """How typed numbers were read, and any reasons to think that they were mistyped."""
    if source is None or "numbers" not in source:
        return [], []
    descriptions = source["numbers"]
    readings = []
    doubts = []
    found = read_numbers(text, len(descriptions))
    for description, numbers in zip(descriptions, found, strict=True):
        readings.append(texts.NUMBERS_READ(count=len(numbers), numbers=numbers))
        expected = _stated_count(description)
        if expected is not None and expected != len(numbers):
            doubt = texts.OTHER_COUNT(source=description, expected=expected, given=len(numbers))
            doubts.append(doubt)
    return readings, doubts
