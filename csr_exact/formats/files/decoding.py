"""Bytes to text, and which encodings are likely for bytes that are not Unicode."""

import codecs
import json
import re
from contextlib import suppress

from checkers import InputError
from csr_exact.formats.files.cells import line_place
from csr_exact.messages import reading_files as texts
from csr_exact.options.changes import use

# What spreadsheets save as plain CSV around the world.
_CODE_PAGES = (
    *(f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950, 850)),
    *("gb18030", "euc-jp", "mac-roman"),
)
# Windows' own code pages extend these, and its spreadsheets use the extensions.
_ALIASES = {
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "euc_jis_2004": "euc_jp",
    "big5": "cp950",
    "big5hkscs": "cp950",
}
# One or two accented names are too little for a detector. They pass as Western if each accent is
# where a Western language puts it; Polish "Kamiński", which would come out as "Kamiñski", fails.
_WESTERN = re.compile(
    r"""
      ç[ãõ] | [äöü]ß | éé | ää
    | [áéíóúäöüåâîôûçëßà] | (?<=[aeou])ï | (?<=[^aeiou\W])è(?![aeiou]) | (?<=[iu])è(?=[^aeiou\W])
    | ê(?=[mnlpstv]) | ñ(?=[aeiouáéíóú]) | ã(?=[oes]|\b) | õ(?=e) | [ìòù]\b
    | (?<![aeiou])[øæ](?![aeiou]) | œ(?=u)
    | (?<=\b[odl])\u2019 | \u2019(?=(s|t|m|d|ll|re|ve)?(?![a-z]))
    | (?<![a-z])[\u2018\u201c«¿¡€£§\u2022]
    | [\u201d»\u2026°®](?![a-z]) | (?<![a-z])[\u2013\u2014] | (?<=[0-9])[ºª] | \xa0
    """,
    re.VERBOSE,
)
# Inside a word, these letters are the same in the Western, Central and Turkish code pages.
_SHARED = re.compile("(?<=[A-Za-z])[áâäçéëíîóôöúü]{1,3}")
_FOREIGN = re.compile(r"[a-z][À-Þ]|(?!ç[ãõ]|[äöü]ß|éé|ää|Ç[ÃÕ])[À-ÿ]{2}")


def is_unicode(content: bytes) -> bool:
    try:
        content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return json.detect_encoding(content) != "utf-8"
    return True


def _is_common_chinese(sample: bytes, encoding: str) -> bool:
    """Whether the bytes read as several names in the encoding's most used Chinese characters.

    A few names are too little for a detector to tell Taiwan's code page from the mainland's.
    """
    try:
        letters = [letter for letter in sample.decode(encoding) if not letter.isascii()]
    except UnicodeDecodeError:
        return False
    pairs = [letter.encode(encoding) for letter in letters]
    if encoding == "cp950":
        common = [pair for pair in pairs if 0xA1 <= pair[0] <= 0xC6]
        # Other Asian code pages have few such low second bytes, and European ones little else.
        low = sum(pair[1] < 0x7F for pair in common)
        is_mixed = 0.15 * len(common) <= low <= 0.7 * len(common)
        return len(pairs) >= 8 and is_mixed and len(common) >= 0.85 * len(pairs)
    common = [pair for pair in pairs if pair[0] <= 0xD7 and min(pair) >= 0xA1]
    return len(common) >= 0.85 * len(pairs)


def _readings(content: bytes) -> list[tuple[str, float]]:
    """The code pages that give different texts, likeliest first, each with its likelihood."""
    import chardet

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])
    scores = {codecs.lookup(name).name: 0.0 for name in _CODE_PAGES}
    for found in chardet.detect_all(sample, ignore_threshold=True):
        with suppress(LookupError):
            name = codecs.lookup(found["encoding"] or "").name
            if (name := _ALIASES.get(name, name)) in scores:
                scores[name] = max(scores[name], found["confidence"])
    if _is_common_chinese(sample, "cp950") and not _is_common_chinese(sample, "gb18030"):
        scores["cp950"] = 2 * max(scores.values()) + 1
    readings: dict[str, str] = {}
    for name in sorted(scores, key=lambda name: -scores[name]):
        with suppress(UnicodeDecodeError):
            readings.setdefault(sample.decode(name), name)
    return [(name, scores[name]) for name in readings.values()]


def accented_words(text: str) -> list[str]:
    return list(dict.fromkeys(w for w in re.findall(r"[^\s,;|\"]+", text) if not w.isascii()))


def clear_encoding(content: bytes) -> str | None:
    """The code page of text that is not Unicode, if there is little doubt of it."""
    as_unicode = content.decode("utf-8", "replace")
    if sum(not letter.isascii() for letter in as_unicode) >= 2 * as_unicode.count("\ufffd"):
        return None  # it is UTF-8 with some damage, or pasted together from two encodings
    western = content.decode("cp1252", "replace")
    unshared = _SHARED.sub("e", western)
    if any(
        not _FOREIGN.search(t) and _WESTERN.sub("", t.lower()).isascii()
        for t in (western, unshared)
    ):
        return "cp1252"
    (best, score), (_, rival) = [*_readings(content), ("", 0.0)][:2]
    if len(accented_words(content.decode(best, "replace"))) < 3 or not score:
        return None
    # Neighbouring code pages score alike on Western text, and then Western is far more common.
    return best if best == "cp1252" or score >= 1.5 * rival else None


def line_in_each_encoding(content: bytes, number: int | None = None) -> dict[str, str]:
    """How a line reads in each likely code page; by default, the first line that is not ASCII."""
    lines = content.split(b"\n")
    line = lines[number - 1] if number else next((x for x in lines if not x.isascii()), b"")
    likely = [name for name, _ in _readings(content)]
    shown = [*likely[:4], *({"cp1252"} & set(likely))]
    return {name: line.strip().decode(name, "replace") for name in shown}


def _not_decoded(content: bytes, error: UnicodeDecodeError, encoding: str) -> InputError:
    number = content.count(b"\n", 0, error.start) + 1
    shown = line_in_each_encoding(content, number)
    remedies = [use("encoding", name, texts.IF_IT_READS(line=line)) for name, line in shown.items()]
    fault = texts.NOT_DECODED(encoding=encoding.upper()).at(line_place(number))
    return InputError(fault.with_remedies(*remedies))


def decode_text(content: bytes, encoding: str | None) -> str:
    """Text with plain line endings. `encoding` counts only if the content is not Unicode."""
    try:
        named = codecs.lookup(encoding or "utf-8").name
        # One flag serves all of a command's files, and some of those may be UTF-8 after all.
        named = json.detect_encoding(content) if is_unicode(content) else named
        text = content.decode(named)
    except UnicodeDecodeError as error:
        raise _not_decoded(content, error, named) from None
    except (LookupError, ValueError):
        raise InputError(texts.UNKNOWN_ENCODING(name=encoding or "")) from None
    if "\0" in text:
        number = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(texts.NOT_TEXT().at(line_place(number)))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
