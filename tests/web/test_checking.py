"""Checking a result and auditing a list, through the page's interface."""

import json
import re
import subprocess
import sys

import pytest

import csr_exact
from tests.support import EXAMPLES, ROOT
from tests.web.client import CHECKING, PUBLISHED, press

CERTIFICATES = sorted((ROOT / "certificates" / "examples").glob("*.json"))
PARENT = """
import sys
from tests.web.client import CHECKING, Client
page = Client()
for name in ("draw.json", "draw2.json"):
    file = page.file(CHECKING / name)
    page.check(file)
    agent = page.ask("find", certificate=file, keys=[], text="o")["matches"][0]["agent"]
    page.ask("person", certificate=file, agent=agent, name=agent)
print(*sys.modules)
"""


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.name)
def test_every_kind_of_certificate_is_described(page, path):
    file = page.file(path)
    reply = page.check(file)
    assert reply["outcome"] == "proves-less"
    assert reply["proof"]["statement"] == csr_exact.verify(path).lines()
    if reply["proof"]["is_searchable"]:
        agent = next(iter(json.loads(path.read_bytes())["instance"]["preferences"]))
        assert page.ask("person", certificate=file, agent=agent, name=agent)["choices"]


def test_a_parents_check_needs_no_library_that_a_browser_would_have_to_fetch():
    done = subprocess.run([sys.executable, "-c", PARENT], cwd=ROOT, capture_output=True, check=True)
    loaded = set(done.stdout.decode().split())
    assert "checkers" in loaded and loaded.isdisjoint({"flint", "numpy", "networkx", "chardet"})


@pytest.mark.parametrize("typed", ["O\u2019Brien", "Lee, Ann", "Lukasz"])
def test_a_name_is_found_as_a_parent_types_it(page, typed):
    file = page.file(CHECKING / "draw.json")
    [match, *_] = page.ask("find", certificate=file, keys=[], text=typed)["matches"]
    person = page.ask("person", certificate=file, agent=match["agent"], name=match["name"])
    assert not re.search(r"\b(she|her|he|his)\b", json.dumps(person), re.IGNORECASE)


def test_someone_who_left_is_not_given_another_childs_result(page):
    found = page.ask(
        "find", certificate=page.file(CHECKING / "draw2.json"), keys=[], text="Ann Lee"
    )
    assert found["sure"]["left"] == "Ann Lee left before round 2."


def test_what_is_no_result_is_neither_green_nor_red(page):
    job = page.file(CHECKING.with_name("term.csrjob"))
    assert "private job" in page.check(job)["reasons"][0]
    cut = page.file("draw.json", (CHECKING / "draw.json").read_bytes()[:500])
    for file in (job, cut, page.file(EXAMPLES / "form.csv")):
        assert (page.check(file)["outcome"], page.check(file)["proof"]) == ("unreadable", None)


def audited(page, tables, tolerance=""):
    required = page.read(tables, "audit")["audit"]["required"]
    return page.ask("audit", tables=tables, required=required, tolerance=tolerance)


def published(page, names, **rules):
    paths = [PUBLISHED / f"{name}.csv" for name in names.split()]
    return page.tables(paths, "audit", outside="no place", **rules)


@pytest.mark.parametrize(
    ("names", "tolerance", "outcome"),
    [
        ("choices schools lottery-numbers final-placedonly", "", "passes"),
        ("choices schools lottery-numbers final-list-jump3", "", "fails"),
        ("choices schools chances-noout", "0,005", "passes"),
        ("choices schools chances-rigged", "0.5", "undecided"),
    ],
)
def test_a_published_result_gets_its_verdict(page, names, tolerance, outcome):
    assert audited(page, published(page, names), tolerance)["outcome"] == outcome


def test_one_button_allows_for_rounding(page):
    tables = published(page, "choices schools chances-2dp")
    first = audited(page, tables)
    assert first["outcome"] == "undecided"
    assert all(finding["holds"] is not False for finding in first["required"])
    assert audited(page, tables, **press(first, "rounding")["settings"])["outcome"] == "passes"


@pytest.mark.thorough
def test_plain_favour_is_shown_first(page):
    tables = published(page, "choices61 schools chances-fav", unranked="forbidden")
    reply = audited(page, tables, "0.005")
    assert reply["outcome"] == "undecided" and reply["reasons"]


def test_unused_priorities_keep_a_list_from_passing_and_then_name_the_jumper(page):
    paths = [CHECKING / "applications.csv", PUBLISHED / "schools.csv"]
    tables = page.tables([*paths, PUBLISHED / "final-list-jump.csv"], "audit", outside="no place")
    assert audited(page, tables)["outcome"] == "undecided"
    for words in ("as: Priority", "as: Lottery number"):
        tables = press(page.read(tables, "audit"), words)["tables"]
    reply = audited(page, tables)
    assert reply["outcome"] == "fails" and "passed over" in reply["required"][1]["lines"][0]


def own_list(page, rows):
    """Three pupils with top-one lists, and a list of who got what."""
    files = {
        "choices.csv": "Pupil,First choice\nAnn,Chess\nBen,Chess\nCy,Drama",
        "clubs.csv": "Club,Seats\nChess,1\nDrama,2\nClay,1",
        "lottery.csv": "Pupil,Lottery number\nAnn,1\nBen,2\nCy,3",
        "final.csv": "Pupil,Club\n" + rows,
    }
    return page.tables(files, "audit")


def test_an_honest_list_passes_though_someone_missed_every_choice(page):
    assert audited(page, own_list(page, "Ann,Chess\nBen,Clay\nCy,Drama"))["outcome"] == "passes"


def test_a_list_that_leaves_someone_out_is_put_as_a_question(page):
    reply = audited(page, own_list(page, "Ann,Chess\nCy,Drama"))
    assert reply["outcome"] == "undecided" and '"Ben"' in reply["reasons"][0]["text"]
    assert audited(page, press(reply, "Let some go without")["tables"])["certificate"]


def test_what_a_list_breaks_is_counted_in_people(page):
    reply = audited(page, own_list(page, "Ann,Chess\nBen,Chess\nBen,Clay\nCy,Drama"))
    broken = reply["required"][0]
    assert broken["lines"][:2] == [
        '"Ben" has 2 places on the list, but should have 1.',
        '"Chess" has 2 pupils for 1 seat.',
    ]
