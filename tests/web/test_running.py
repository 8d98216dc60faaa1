"""The chances, the plan, the draw and what is handed out, through the page's interface."""

import io
import json
import re

import openpyxl
import pytest

import csr_exact
from csr_exact.api import unattended
from csr_exact.web.assets import PAGE
from tests.support import EXAMPLES
from tests.web.client import DICE, NO_TABLES, RUNNING, answers_in, press, set_role

OCCASION = {"title": "Oak School", "date": "2027-03-06", "address": "school.example/draws"}


def going_without(page, *names):
    tables = page.tables([RUNNING / name for name in names], outside="no place")
    page.read(tables)
    return tables


def notes_of(reply):
    return " ".join(note["text"] for note in reply["notes"])


def test_a_conflict_has_buttons_that_end_it(page):
    tables = page.tables([RUNNING / "pupils-fam.csv", RUNNING / "clubs3-min.csv"])
    set_role(tables, "Family", "together")
    set_role(tables, "Already in", "fixed")
    page.read(tables)
    conflict = page.solve(tables)["conflict"]
    assert re.search(r"from \d+ to \d+", conflict["lines"][-1]["details"][0]["text"])
    mended = press(conflict, "Make these changes")["tables"]
    assert page.read(mended)["totals"]["basis"] != page.read(tables)["totals"]["basis"]
    assert page.solve(mended)["certificate"]
    assert press(conflict, "Let clubs stay empty")["tables"]["rules"] == {"or_zero": True}


def test_every_answer_to_a_shortage_ends_it(page):
    conflict = page.solve(page.tables([RUNNING / "form60.csv", RUNNING / "clubs-50.csv"]))[
        "conflict"
    ]
    assert len(answers_in(conflict)) == 2
    assert all(page.solve(answer["tables"])["certificate"] for answer in answers_in(conflict))


def test_the_chances_say_who_gets_nothing_or_something_unlisted(page):
    short = page.solve(going_without(page, "form60.csv", "clubs-50.csv"))
    assert "10 of 60 people get no place" in notes_of(short)
    filled = page.solve(going_without(page, "form60.csv", "clubs-min2.csv"))
    assert "6.1 get a club that they did not list" in notes_of(filled)
    assert press(filled, "Never give")["tables"]["rules"]["unranked"] == "forbidden"


def test_placing_the_most_is_shown_before_and_after(page):
    plain = page.solve(going_without(page, "cost.csv", "cost-clubs.csv"))
    placing = press(plain, "Place as many as possible")["tables"]
    most = page.solve(placing)["certificate"]
    comparison = page.ask("compare", before=plain["certificate"], after=most)
    assert comparison["note"] == "On average: 7.5 more placed and 7.5 fewer first choices."
    assert comparison["rows"][-1] == ["No place", "7.5", "0", "-7.5"]
    assert b"place_most = true" in page.content(page.read(placing)["recipe"])


def test_the_rule_is_compared_with_other_ways_in_the_readers_words(page):
    tables = going_without(page, "cost.csv", "cost-clubs.csv")
    assert b"A random order" in page.content(page.ask("other_ways", tables=tables, more_seats=""))
    assert b"Football" in page.content(page.ask("other_ways", tables=tables, more_seats=" 2"))
    assert "whole number" in page.reply("other_ways", tables=tables, more_seats="few")["error"]


@pytest.mark.parametrize("hide", [False, True])
def test_a_search_that_runs_out_gives_a_near_answer_by_itself(page, monkeypatch, hide):
    monkeypatch.setattr(unattended, "EXACT_SECONDS", 0)
    tables = page.tables([EXAMPLES / "duet.json"])
    drawn = page.draw(page.plan(tables, hide)["plan"])
    assert csr_exact.verify(json.loads(page.content(drawn)), require="outcomes-feasible,near-rule")


def test_numbers_are_read_back_and_counted(page):
    tables = page.tables([EXAMPLES / "form.csv"], supply=2)
    source = DICE | {"description": "the six main numbers of 6 March"}
    chances = page.solve(tables)["certificate"]
    plan = page.ask("commit", chances=chances, tables=tables, source=source, hide=False)["plan"]
    few = page.ask("read_seed", plan=plan, seed="7, 12 and 19.")
    assert few["reading"] == "3 numbers: 7, 12 and 19" and "6 numbers" in few["doubt"]
    assert page.ask("read_seed", plan=plan, seed="1 2 3 4 5 6")["doubt"] == ""
    assert page.ask("read_seed", plan=plan, seed="soon")["error"]


def test_the_notice_has_the_digest_its_source_and_how_to_check_but_no_name(page):
    tables = going_without(page, "form60.csv", "clubs.csv", "placed.csv")
    plan = page.plan(tables)["plan"]
    text = page.ask("notice", certificate=plan, keys=[], **OCCASION)["text"]
    digest = json.loads(page.content(plan))["published"]
    for part in ("Oak School", "6 March 2027", "dice on Monday", digest, "school.example/draws"):
        assert part in text
    assert "3 pupils have been promised a place" in text and "Kowalski" not in text


def test_each_slip_has_its_own_code_and_a_placed_pupil_has_made_no_choice(page):
    tables = going_without(page, "form60.csv", "clubs.csv", "placed.csv")
    planned = page.plan(tables, hide=True)
    drawn, keys = page.draw(planned["plan"]), [planned["key"]]
    assignment = json.loads(page.content(drawn))["assignment"]
    slips = page.ask("slips", certificate=drawn, keys=keys, **OCCASION)["slips"]
    assert sorted(slip["code"] for slip in slips) == sorted(assignment)
    for slip in slips:
        got = assignment[slip["code"]]
        assert ("did not get a place" if got == "no place" else got) in slip["lines"][0]
    [nora] = [slip for slip in slips if slip["name"] == "Nora Silent"]
    assert nora["lines"] == ["Your place: Drama"]
    assert ["Nora Silent", "Drama", ""] in page.results(drawn, keys)["everyone"]["rows"]
    person = page.ask("person", certificate=drawn, agent=nora["code"], name="Nora Silent")
    assert person["choices"][0]["place"] == "Already placed"


def test_wall_lists_have_a_title_on_every_sheet_and_nothing_private(page):
    form = "Pupil,Class,1st choice\n" + "".join(f"Pupil {n},4B,Choir\n" for n in range(40))
    tables = page.tables({"form.csv": form}, supply=30, outside="no place")
    drawn = page.draw(page.plan(tables)["plan"])
    asked = {"certificate": drawn, "keys": [], "tables": tables, "title": "Oak", "date": ""}
    wall = page.ask("wall", **asked, columns=[], show_choice=False, show_unplaced=False)
    assert [(sheet["title"], sheet["note"][-13:]) for sheet in wall["objects"]] == [
        ("Choir", "Sheet 1 of 2."),
        ("Choir", "Sheet 2 of 2."),
    ]
    assert wall["objects"][1]["rows"][-1][0] == "30" and len(wall["objects"][0]["head"]) == 2
    assert sum(len(sheet["rows"]) for sheet in wall["everyone"]) == 30
    wall = page.ask("wall", **asked, columns=["Class"], show_choice=True, show_unplaced=True)
    assert wall["objects"][0]["rows"][0][2:] == ["1", "4B"]
    assert wall["objects"][-1]["title"] == "Without a place"


def test_the_chances_are_a_spreadsheet_of_numbers_and_of_exact_fractions(page):
    tables = page.tables({"f.csv": "Name,1st choice\n=1+1,a\nBen,a\nCy,a"}, outside="no place")
    asked = {"certificate": page.solve(tables)["certificate"], "keys": [], "columns": []}
    file = page.ask("chances_table", **asked, tables=NO_TABLES)
    rounded, exact = openpyxl.load_workbook(io.BytesIO(page.content(file))).worksheets
    assert list(rounded.values)[1] == ("=1+1", pytest.approx(1 / 3), pytest.approx(2 / 3))
    assert rounded["A2"].data_type == "s" and list(exact.values)[2] == ("Ben", "1/3", "2/3")


def test_the_report_is_in_the_readers_words_with_its_technical_part_folded(page):
    tables = going_without(page, "cost.csv", "cost-clubs.csv")
    asked = {"certificate": page.solve(tables)["certificate"], "receipt": [], "warnings": []}
    report = page.content(page.ask("report", **asked, title="<Oak>")).decode()
    plain, _, technical = report.partition("</style>")[2].partition("<details>")
    words = re.sub("<[^>]*>", " ", plain)
    assert "&lt;Oak&gt;" in words and "30 pupils, and 3 clubs" in words
    assert not re.search(r"(?i)\b(agent|object|instance|suppl|digest|tier)|\\n", words)
    assert "What is proved" in technical


def test_the_example_draw_is_of_the_example_tables():
    folder = PAGE / "examples"
    tables = {"supplies": folder / "clubs.csv", "quotas": folder / "quotas.csv"}
    given = json.loads((folder / "published.json").read_text())
    instance = csr_exact.load_instance(folder / "form.csv", **tables)
    assert csr_exact.verify(
        folder / "draw.json", instance, published=given["digest"], seed=given["seed"]
    )
