"""Find a person by a name or a code, as somebody else would type it."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {
        "\u0142": "l",
        "\u00f8": "o",
        "\u0111": "d",
        "\u00f0": "d",
        "\u00fe": "th",
        "\u00e6": "ae",
        "\u0153": "oe",
        "\u0131": "i",
        "\u0127": "h",
    }
)
_APOSTROPHES = re.compile("['`\u00b4\u02bb\u02bc\u2018\u2019]")
MOST_TO_COMPARE = 20_000  # names, beyond which no misspelling is looked for


class NamesFound(NamedTuple):
    """`sure` is the one agent whose whole name or code was typed, if there is just one."""

    agents: list[str]
    sure: str | None


def _words(text: str) -> list[str]:
    """The words of a name, without case, accents or punctuation."""
    text = _APOSTROPHES.sub("", text).casefold()
    letters = []
    for letter in unicodedata.normalize("NFKD", text).translate(_PLAIN_LETTERS):
        category = unicodedata.category(letter)
        if category[0] in "PZ" or letter.isspace():
            letters.append(" ")
        elif category != "Cf" and not "\u0300" <= letter <= "\u036f":
            letters.append(letter)
    return "".join(letters).split()


def _is_whole(wanted: list[str], own: list[str]) -> bool:
    """Whether these are the same words, in any order or with any spacing."""
    return sorted(wanted) == sorted(own) or "".join(wanted) == "".join(own)


def find_names(text: str, names: Mapping[str, str]) -> NamesFound:
    """The agents whom the text may mean, the likeliest first.

    A part of a name is never `sure`: "Ann Lee" must not show the result of Joann Leeds.

    Args:
        text: What was typed.
        names: Each agent's name. An agent may be a code, which is searched too.

    >>> find_names("lee, ann", {"a": "Joann Leeds", "b": "Ann Lee"})
    NamesFound(agents=['b', 'a'], sure='b')
    """
    wanted = _words(text)
    spellings = {agent: _words(name) for agent, name in names.items()}
    exact = [agent for agent, name in names.items() if text.strip() == name]
    if not wanted:
        return NamesFound(exact, exact[0] if len(exact) == 1 else None)
    whole = []
    by_words = []
    by_parts = []
    for agent, own in spellings.items():
        letters = "".join(own)
        if _is_whole(wanted, own) or "".join(wanted) == agent:
            whole.append(agent)
        elif set(wanted) <= set(own):
            by_words.append(agent)
        elif all(word in letters for word in wanted) or agent.startswith("".join(wanted)):
            by_parts.append(agent)
    certain = exact or whole
    found = list(dict.fromkeys([*exact, *whole, *by_words, *by_parts]))
    if not found and len(names) <= MOST_TO_COMPARE:
        by_spelling = {" ".join(sorted(own)): agent for agent, own in spellings.items()}
        near = get_close_matches(" ".join(sorted(wanted))[:80], by_spelling, cutoff=0.8)
        found = [by_spelling[spelling] for spelling in near]
    return NamesFound(found, certain[0] if len(certain) == 1 else None)
