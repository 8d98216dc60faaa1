"""Digests, numbers and names as people paste and type them."""

import pytest

from checkers import InputError
from checkers.lotteries.seeds import canonical_seed
from csr_exact.api.pasted import read_back, read_digest, read_seed, slips_in
from csr_exact.views.search import find_names

DIGEST = "42f8cf77dcb92f88f1173f0ac355b54abd049a1caa1de7d72adb9ee3560214fb"
ONE, TWO = {"numbers": ["the six main numbers of 6 March"]}, {"numbers": ["lotto", "two dice"]}


@pytest.mark.parametrize(
    "text",
    [
        "7, 12, 19, 33 and 41",
        "7 12 19 33 41.",
        "\u201c7, 12, 19, 33, and 41\u201d.",
        "7\u201312\u201319 \u2014 33 - 41",
        "\u200b7\u00a012 19\u200b 33 41\ufeff",
        "The numbers were: 41; 33; 19; 12 & 07",
        "7.12.19.33.41./",
        "7,12,19,33,41",
        "(7/12/19/33/41)",
        "7\n12\n19\t33 und 41\r\n",
        "\uff17\u3001\uff11\uff12\u3001\u0661\u0669 33 41",
    ],
)
def test_numbers_are_read_however_they_were_pasted(text):
    assert canonical_seed(ONE, read_seed(text, ONE)) == "7.12.19.33.41./"


@pytest.mark.parametrize(
    "text", ["1,234 5", "7.5 12", "seven", "7 12 or 19", "On 6 March: 7 12 19", "7 1x2", "7 to 12"]
)
def test_numbers_that_could_mean_something_else_are_not_read(text):
    with pytest.raises(InputError):
        read_seed(text, ONE)


def test_each_source_has_its_own_numbers():
    for text in ("Lotto: 12 and 7\nDice: 4, 4", "7.12./4.4./", "7 12; 4 4."):
        assert canonical_seed(TWO, read_seed(text, TWO)) == "7.12./4.4./"
    with pytest.raises(InputError, match="semicolon"):
        read_seed("7 12 4 4", TWO)


def test_free_text_loses_only_what_the_draws_own_seed_lacks():
    assert read_seed(' "spring". ', None, "spring") == "spring"
    assert read_seed(" spring", None, " spring") == " spring"
    assert read_seed("spring", None, "spring.") == "spring"
    assert read_seed(" \u200b", None) is None


def test_numbers_are_read_back_and_counted():
    [reading], [doubt] = read_back("7 12 and 19", ONE)
    assert reading == "3 numbers: 7, 12 and 19" and doubt.parameters["expected"] == 6
    assert read_back("1 2 3 4 5 6", ONE)[1] == []
    assert read_back("1 2 3 4 5 6 7", {"numbers": ["six numbers and the bonus ball"]})[1] == []


@pytest.mark.parametrize(
    "text",
    [
        f"\u201c{DIGEST.upper()}\u201d.",
        f"The digest is {DIGEST}, as announced on 6 March",
        "SHA-256: " + " ".join(DIGEST[n : n + 8] for n in range(0, 64, 8)),
        DIGEST[:30] + "\u00ad-\n" + DIGEST[30:] + "\u200b",
        DIGEST.replace("0", "O").replace("1", "l"),
    ],
)
def test_a_digest_is_read_however_it_was_pasted(text):
    assert read_digest(text) == DIGEST


@pytest.mark.parametrize(
    "text", [DIGEST[:-1], DIGEST + "0", DIGEST[:-1] + "z", f"{DIGEST} {DIGEST}"]
)
def test_what_is_no_digest_is_not_read(text):
    with pytest.raises(InputError):
        read_digest(text)


def test_a_slip_is_told_from_another_digest():
    assert slips_in("5" + DIGEST[1:], DIGEST) == [1]
    assert slips_in(DIGEST[::-1], DIGEST) == slips_in(DIGEST, DIGEST) == []


NAMES = [
    "Sean O'Brien",
    "Ann Lee",
    "Joann Leeds",
    "\u0141ukasz Nowak",
    "Mary-Jo Wei\u00df",
    "1",
    "12",
]


@pytest.mark.parametrize(
    ("text", "first", "is_sure"),
    [
        ("Sean O\u2019Brien", 0, True),
        ("obrien", 0, False),
        ("Lee, Ann", 1, True),
        ("lukasz nowak", 3, True),
        ("Lukas Novak", 3, False),
        ("maryjo weiss", 4, True),
        ("1", 5, True),
    ],
)
def test_a_name_is_found_as_it_is_typed(text, first, is_sure):
    found = find_names(text, {name: name for name in NAMES})
    assert found.agents[0] == NAMES[first] and found.sure == (NAMES[first] if is_sure else None)


def test_a_part_of_another_name_is_only_offered():
    assert find_names("Ann Lee", {"Joann Leeds": "Joann Leeds"}) == (["Joann Leeds"], None)
    assert find_names("BCDF GHJK", {"bcdfghjk": "Ann"}).sure == "bcdfghjk"
