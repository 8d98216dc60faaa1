"""The library's messages in the page's words: the files' own nouns, and controls for flags."""

import html
import re
from collections.abc import Iterable, Mapping

from checkers import InputError, Instance
from csr_exact.formats.keywords import as_keywords
from csr_exact.messages.message import message_of
from csr_exact.messages.voices import KEYWORDS
from csr_exact.web.labels import key_label, role_label, value_label

PLAIN_NOUNS = {"agent": "person", "agents": "people", "object": "option", "objects": "options"}
_PHRASES = {
    "the supply of": "the number of seats in",
    "the ceiling of": "the upper limit of",
    "the floor of": "the lower limit of",
    "placed above the outside option": "placed",
    "a smallest relaxation": "a smallest change",
    "constraint(s)": "condition(s)",
    "constraints": "conditions",
    "constraint": "condition",
}
_QUOTED = r'"(?:\\.|[^"\\])*"'
_TERM = re.compile(
    rf"(?<![\w/.-])(?:(an )?(agents?|objects?)|{'|'.join(map(re.escape, _PHRASES))})(?![\w-]|\.\w)",
    re.IGNORECASE,
)
# A keyword as `as_keywords` writes it, with or without a value.
_KEYWORD = (
    r"(?P<verb>\b[Ss]ay )?(?:`(?P<bare>[a-z_]+)`|"
    rf"\b(?P<key>[a-z_]+)=(?P<value>{_QUOTED}|\[[^]]*\]|True|N\b|[0-9]+))"
)
_OUTSIDE_ADVICE = re.compile(r'Add an outside option: "outside".*')
_MARKUP = re.compile(r'(<(pre|script|style)>.*?</\2>|<div class="row.*?</div>|<[^>]*>)', re.DOTALL)
_NOUN = re.compile(r"[^\W\d_]+(?:[ '-][^\W\d_]+){0,3}")


def sentence(text: str) -> str:
    """With a capital in front, and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", ":", "?")) else ".")


def _control(name: str, value: str | None) -> str:
    """What to do on the page, in place of giving this keyword."""
    value = None if value in ("True", "N") else value and value.strip('"[]')
    if name.endswith("_column"):
        role = name.removesuffix("_column")
        if role in ("supplies", "quotas", "priorities", "result"):
            role, _, value = (value or "").partition("=")
        if role.isupper() or not role:
            return "the menu over the column"
        where = f' for column "{value}"' if value and not value.isupper() else ""
        if re.fullmatch("[0-9,-]+", value or ""):
            where = f" for column{'s' * (not str(value).isdigit())} {value}"
        return f"“{role_label(role)}”{where}"
    if (label := key_label(name)).islower():
        return label
    return f"“{label}: {value_label(name, value)}”" if value else f"“{label}”"


class PlainWords:
    """Call it on a message. Whatever is in quotes, or is a name that it spares, stays as it is."""

    def __init__(self) -> None:
        self.nouns, self._spared = dict(PLAIN_NOUNS), set[str]()
        self._compile()

    def _compile(self) -> None:
        spared = (rf"(?<!\w){re.escape(name)}(?!\w)" for name in self._spared)
        own = "|".join([*sorted(spared, key=len, reverse=True), _QUOTED])
        self._pattern = re.compile(rf"(?P<own>{own})|{_KEYWORD}|(?i:{_TERM.pattern})")

    def use_nouns(self, nouns: Mapping[str, object]) -> None:
        for key, noun in nouns.items():
            if key not in PLAIN_NOUNS or not isinstance(noun, str) or not _NOUN.fullmatch(noun):
                raise InputError("a noun is a word or two, in letters only")
            self.nouns[key] = noun

    def spare_names(self, names: Iterable[str]) -> None:
        if new := {name for name in names if _TERM.search(name) or "=" in name} - self._spared:
            self._spared |= new
            self._compile()

    def spare(self, instance: Instance | None) -> None:
        if instance is not None:
            labels = (each.get("name", "") for each in instance.source.get("constraints", ()))
            groups = instance.source.get("groups", ())
            self.spare_names([*instance.agents, *instance.objects, *groups, *labels])

    def _term(self, match: re.Match[str]) -> str:
        found = match[0].lower()
        if found in _PHRASES:
            plain = _PHRASES[found]
        else:
            plain = self.nouns[found.removeprefix("an ")]
            if found.startswith("an "):
                plain = f"{'an' if plain[0] in 'aeio' else 'a'} {plain}"
        return plain[0].upper() + plain[1:] if match[0][0].isupper() else plain

    def _replacement(self, match: re.Match[str]) -> str:
        if match["own"]:
            return match[0]
        if not (name := match["bare"] or match["key"]):
            return self._term(match)
        verb = {"say ": "choose ", "Say ": "Choose ", None: ""}[match["verb"]]
        label, quote, column = _control(name, match["value"]).partition('"')
        return verb + self.label(label) + quote + column

    def label(self, text: str) -> str:
        """Text of our own, in which there are no names to spare."""
        return _TERM.sub(self._term, text)

    def __call__(self, text: str) -> str:
        text = _OUTSIDE_ADVICE.sub("Add seats, or choose `outside`.", text)
        text = re.sub(r"(--[a-z-]+ [\w,-]+) (?=--)", r"\1 and ", text.replace(" ROLE=TITLE", ""))
        return self._pattern.sub(self._replacement, as_keywords(text))

    def error(self, error: Exception) -> str:
        """Several faults get a line each."""
        text = "\n  ".join(KEYWORDS.lines(message_of(error)))
        return self(re.sub(r"\bthe role ([a-z-]+)", lambda m: f"the role `{m[1]}_column`", text))

    def page(self, markup: str) -> str:
        """A report in these words. Its commands, and its rows of names, are left alone."""
        markup = markup.replace('"Find an agent"', '"Find a name"')
        parts = _MARKUP.split(markup)
        texts = (html.unescape(text) for text in parts[::3])
        # Only nouns change here: a flag in a report is for whoever runs its commands.
        said = (
            self._pattern.sub(self._noun, text) if _TERM.search(text) else text for text in texts
        )
        tags = [*parts[1::3], ""]
        return "".join(html.escape(text) + tag for text, tag in zip(said, tags, strict=True))

    def _noun(self, match: re.Match[str]) -> str:
        return match[0] if match["own"] or match["bare"] or match["key"] else self._term(match)
