"""Tables of kinds that were once misread, or refused with poor advice."""

import csv
import re
import shlex
import shutil

import openpyxl
import pytest

from csr_exact.formats.files.store import Files
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "tables"
KITES = {"Runa": ["Kites", "Felt"], "Sven": ["Felt", "Kites"]}
JOINED = "p.csv --object-column school --object-column course --supplies s.csv"
SLOTS = "p.csv --supplies s.csv --slots Early,Late"


@pytest.fixture
def case(cli, tmp_path):
    def run(folder, command):
        shutil.copytree(CASES / folder, tmp_path, dirs_exist_ok=True)
        return cli(*shlex.split(command))

    return run


@pytest.mark.parametrize(
    ("folder", "words", "key", "expected"),
    [
        ("advice-wrong-name-column", "p.csv", "preferences", {"Sven": ["Felt", "Kites", "Maps"]}),
        ("decimal-names", "rooms.xlsx", "preferences", {"Ann": ["1.1", "2.3"]}),
        ("east-asian-encoding", "p.csv", "preferences", {"1": ["天文", "陶芸"]}),
        ("hotcrp-conflicts", "allprefs.csv", "forbidden", {"ann@example.org": ["1"]}),
        (
            "hotcrp-conflicts",
            "revprefs.csv --values scores",
            "forbidden",
            {"ann@example.org": ["1"]},
        ),
        ("moodle-unrated", "points.csv", "forbidden", {"ann": ["Lake"]}),
        ("moodle-unrated", "points-other-language.csv", "forbidden", {"ann": ["Lake"]}),
        ("not-offered-that-period", SLOTS, "preferences", {"Runa (Late)": ["Maps (Late)"]}),
        ("object-in-two-columns", JOINED, "objects", {"North A": 1, "North B": 1, "South A": 1}),
        (
            "object-in-two-columns",
            f"{JOINED} --supplies-column object=school --supplies-column object=course",
            "preferences",
            {"Runa": ["North A", "South A"]},
        ),
        ("pairs-in-one-cell", "p.csv", "preferences", {"Runa Holt": ["Felt", "Kites", "Maps"]}),
        ("pairs-in-one-cell", "p.csv --shape list", "objects", {"Felt": 1, "Kites": 1, "Maps": 1}),
        ("question-with-brackets", "p.csv --supplies s.csv", "preferences", {"sd": KITES["Sven"]}),
        ("question-with-brackets", "p.csv", "objects", {"Kites": 1, "Felt": 1}),
        ("result-list-unusable", "p.csv", "preferences", {"Runa Holt": KITES["Runa"]}),
        ("second-table-on-sheet", "b.xlsx --sheet Wahl --supplies b.xlsx", "objects", {"Filz": 2}),
        ("stray-note-in-workbook", "p.csv --supplies s.xlsx", "preferences", KITES),
        ("western-text", "p.csv", "preferences", {"André": ["Théâtre", "Escrime"]}),
    ],
)
def test_what_is_read(folder, words, key, expected, case):
    assert case(folder, f"convert {words}").json[key].items() >= expected.items()


@pytest.mark.parametrize(
    ("folder", "words", "key", "expected"),
    [
        ("advice-ranks-vetoes", "p.csv", "forbidden", {"Runa": ["Karten"]}),
        (
            "long-table-taken-for-grid",
            "p.csv --agent-column 1",
            "preferences",
            {"52": ["8402", "8401"]},
        ),
        ("merit-order", "p.csv --tier-column GPA", "tiers", {"Runa": 1, "Sven": 2}),
        ("newest-first-keep-row", "p.csv", "preferences", {"Runa Holt": ["Felt", "Kites"]}),
    ],
)
def test_the_first_advice_gives_the_right_reading(folder, words, key, expected, case):
    advice = re.search(r"[Uu]se (--.*?) \((?:reads|leaves)", case(folder, f"convert {words}").err)[
        1
    ]
    assert case(folder, f"convert {words} {advice}").json[key].items() >= expected.items()


@pytest.mark.parametrize(
    ("folder", "words", "said"),
    [
        (
            "deleted-objects-allocated",
            "bidding.csv --supplies submission.csv --supply 1",
            "deleted?",
        ),
        ("newest-first-keep-row", "p.csv --keep-row last --supply 2", "--keep-row latest"),
        ("preplaced-column-dropped", "p.csv --supplies s.csv", "its values are objects"),
        ("same-activity-twice", "p.csv --supply 1 --slots Early,Late", "same object twice"),
        ("seats-in-titles", "p.csv --blank 0 --values ranks --outside none", "No supply is given"),
        ("seats-in-titles", "p.csv --blank 0 --values ranks --outside none", "--seats-in-titles"),
        ("second-table-on-sheet", "b.xlsx --sheet Wahl --supplies b.xlsx", "row 6: A second table"),
    ],
)
def test_a_warning_comes_last_and_in_json_and_on_the_page(folder, words, said, case, tmp_path):
    result = case(folder, f"solve {words} --json --html page.html")
    assert result.status == 0 and said in " ".join(result.json["warnings"])
    assert result.err.splitlines()[-1] == f"warning: {result.json['warnings'][-1]}"
    assert said in (tmp_path / "page.html").read_text("utf-8")


def test_a_deleted_paper_goes_to_nobody(case):
    command = "convert bidding.csv --supplies submission.csv --supply 1"
    assert list(case("deleted-objects-allocated", command).json["objects"]) == ["1", "3"]


def test_previews_and_spam_are_no_agents_and_raise_no_doubt(case):
    found = case("qualtrics-status", "solve export.csv --supply 3 --json").json
    assert list(found["allocation"]) == ["Ada", "Bo"] and found["warnings"] == []


def test_a_short_period_is_named(case):
    result = case("short-period-message", f"solve {SLOTS}")
    assert result.status == 1 and "forbidden" not in result.out
    assert "Early has 2 seats for a demand of 3. Add seats. To let some go without" in result.out


def test_a_wrong_encoding_shows_the_line_in_likely_ones(case):
    message = case("east-asian-encoding", "convert p.csv --encoding cp1252").err
    assert "not valid CP1252" in message and 'should read "番号' in message


def test_cells_are_the_text_that_is_shown():
    files = Files(CASES / "number-formats")
    xlsx, ods = (
        {c for _, row in files.lines({"file": f}) for c in row} for f in ("b.xlsx", "a.ods")
    )
    assert {"P-012", "1.10", "007", "00000-1234"} <= xlsx and {"P-012", "山田"} <= ods
    assert not any("ヤマダ" in cell or "NOTE" in cell for cell in ods)


def test_a_list_for_the_wall(cli, save):
    people = save("p.csv", "ID,Class,Phone,1st,2nd\n41,7a,555,1,2\n42,7b,556,1,2\n")
    words = [people, "--supplies", save("s.csv", "No,Title,Seats\n1,Kites,1\n2,Felt,1\n")]
    chosen = ["--table-column", "Class", "--table-column", "Title"]
    assert (
        cli("draw", *words, "--seed", "a", "--table", "t.csv", *chosen, "-o", "d.json").status == 0
    )
    with open("t.csv", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header == ["agent", "object", "which choice", "Class", "Title"]
    assert {(row[1], row[2], row[4]) for row in rows} == {("1", "1", "Kites"), ("2", "2", "Felt")}
    cli("draw", *words, "--seed", "a", "--table", "t.xlsx", "--details")
    book = openpyxl.load_workbook("t.xlsx")
    assert book.sheetnames == ["allocation", "1", "2"] and book["2"].max_row == 2
    assert "Phone" in [cell.value for cell in book["2"][1]]
    for table in ("t.csv", "t.xlsx"):
        assert cli("audit", words[0], table, *words[1:], "--require", "feasible").status == 0
    first = cli("explain", "d.json", "--agent", "41").out.splitlines()[0]
    assert first.startswith("In this draw") and first.endswith(f"got {rows[0][1]}.")
    assert (
        "Class"
        in cli("draw", *words, "--seed", "a", "--table", "t.csv", "--table-column", "Clas").err
    )
