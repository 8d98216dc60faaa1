"""Files, menus and questions, through the page's interface."""

import json

import pytest

import csr_exact
from csr_exact.options.reading import KEYS
from csr_exact.options.roles import ROLES
from tests.support import EXAMPLES
from tests.web.client import CASES, RUNNING, SCHOOL, press, set_role

TWO = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}


def running(*names):
    return [RUNNING / name for name in names]


def kinds_of(tables):
    return [source["kind"] for source in tables["sources"]]


@pytest.mark.parametrize(
    "kinds",
    [
        {"form.csv": "preferences", "clubs.csv": "supplies", "tutors.csv": "quotas"},
        {"supplies.csv": "supplies", "choices.csv": "preferences"},
        {"final-list.csv": "result", "clubs.csv": "supplies", "form.csv": "preferences"},
        {"random-priority.csv": "result", "four-agents.json": "preferences"},
        {"admitted.csv": "result", "admissions.json": "preferences"},
    ],
)
def test_dropped_files_are_sorted_by_what_they_hold(page, kinds):
    files = {
        f"{n}{name[name.index('.') :]}": (EXAMPLES / name).read_bytes()
        for n, name in enumerate(kinds)
    }
    tables = page.tables(files, "audit" if "result" in kinds.values() else "run")
    assert kinds_of(tables) == list(kinds.values())


@pytest.mark.thorough
@pytest.mark.parametrize("path", sorted(CASES.glob("tables/*/*.*")), ids=lambda p: str(p)[-40:])
def test_a_table_is_read_as_the_library_reads_it_or_not_at_all(page, path):
    tables = page.tables([path])
    reading = page.read(tables)
    try:
        expected = csr_exact.load_instance(path).sha256
    except csr_exact.InputError:
        expected = None
    assert (reading["totals"] or {}).get("sha256") == expected or len(tables["sources"]) > 1
    assert reading["totals"] or reading["error"] or reading["questions"]


def test_the_menus_have_every_role_and_rule_in_groups_and_the_likely_ones_apart(page):
    reading = page.read(page.tables(running("form60.csv", "clubs.csv")))
    for kind in ("preferences", "supplies"):
        roles = reading["menus"]["roles"][kind]
        assert {role["name"] for role in roles} == set(ROLES[kind])
        assert 3 < len({role["group"] for role in roles}) < len(roles) / 2
    assert [rule["name"] for rule in reading["menus"]["rules"]] == list(KEYS)
    likely = {column["key"]: column["likely"] for column in reading["tables"][0]["columns"]}
    assert likely["Class"] == ["group", "ignore"]


@pytest.mark.parametrize(
    ("name", "title"),
    [("pupils.csv", "Sibling"), ("pupils-three.csv", "Sibling"), ("p-none.csv", "Family")],
)
def test_a_role_from_a_menu_is_completed_as_its_flag_is(page, name, title):
    tables = page.tables(running(name, "clubs3.csv"))
    set_role(tables, title, "together")
    set_role(tables, "Already in", "fixed")
    flags = {"together_column": title, "fixed_column": "Already in"}
    expected = csr_exact.load_instance(RUNNING / name, supplies=RUNNING / "clubs3.csv", **flags)
    assert page.read(tables)["totals"]["sha256"] == expected.sha256


def test_a_choice_that_is_turned_off_and_on_keeps_its_place(page):
    tables = page.tables(running("form60.csv", "clubs.csv"))
    before = page.read(tables)["totals"]["sha256"]
    set_role(tables, "First choice", "choice")
    assert page.read(tables)["totals"]["sha256"] == before


def test_a_corrected_file_of_seats_is_asked_about(page):
    tables = page.tables(running("form60.csv", "clubs.csv"))
    added = page.add(running("clubs-corrected.csv"), tables)["tables"]["sources"][-1]
    assert (added["kind"], added["may_replace"]) == ("?", "supplies")


def test_a_file_of_the_same_name_takes_over_what_was_said_but_not_about_rows(page):
    tables = page.tables(running("form60.csv", "clubs.csv"))
    tables["sources"][0]["edits"] = {"skip_line": [2], "columns": {"Class": "group"}}
    reply = page.add(running("form60.csv"), tables)
    assert reply["replaced"] == ["form60.csv"]
    assert reply["tables"]["sources"][0]["edits"] == {"columns": {"Class": "group"}}


@pytest.mark.parametrize(
    ("name", "buttons", "count"),
    [
        ("f-email.csv", ["Count the latest"], 60),
        ("f-namesake.csv", ["Leave out line 6", "They are different people"], 61),
        ("f-dmy.csv", ["Count the"], 60),
        ("f-typo.csv", ['Read "Chior" as "Choir"', "for no choice"], 60),
    ],
)
def test_a_question_is_settled_by_its_buttons(page, name, buttons, count):
    tables = page.tables(running(name, "clubs.csv"))
    for words in buttons:
        reading = page.read(tables)
        assert reading["totals"] is None
        assert "error" in page.reply("solve", tables=tables, patient=False)
        answer = press(reading, words)
        assert answer["effect"]
        tables = answer["tables"]
    assert page.read(tables)["totals"]["agents"] == count


def test_a_button_that_changes_only_a_setting_says_so(page):
    rows = "Name,1st choice,2nd choice,Apart\n" + "".join(f"{name},a,b,x\n" for name in "ABC")
    tables = page.tables({"form.csv": rows + "D,b,a,\n"}, supply=4)
    set_role(tables, "Apart", "apart")
    assert press(page.read(tables), 'Take "x" in "Apart" for none')["effect"]


def test_a_name_in_two_columns_settles_its_question(page):
    tables = page.tables(running("g4.xlsx"))
    set_role(tables, "Vorname", "agent")
    set_role(tables, "Name", "agent")
    for words in ("A choice", "Leave out line"):
        tables = press(page.read(tables), words)["tables"]
    assert page.read(tables)["totals"]["agents"] == 60


def test_a_warning_can_be_answered_with_no_change(page):
    tables = page.tables(running("form60.csv", "clubs.csv", "placed.csv"))
    reading = page.read(tables)
    assert kinds_of(tables)[-1] == "placed" and reading["questions"]
    after = page.read(press(reading, 'Leave out "Class"')["tables"])
    assert after["questions"] == [] and after["totals"] == reading["totals"]


@pytest.mark.parametrize("edit", [{"header": "x"}, {"row_range": "a lot"}, {"header": [99]}])
def test_a_bad_edit_gets_a_message(page, edit):
    tables = page.tables([EXAMPLES / "form.csv"])
    tables["sources"][0]["edits"] = edit
    reading = page.read(tables)
    assert reading["totals"] is None and reading["error"]["text"]


def test_a_files_name_is_never_reworded(page):
    reading = page.read(page.tables({"my agent --final.csv": "Name,1st choice\nAnn,a\n,b"}))
    texts = [reading["error"]["text"] if reading["error"] else "", *reading["receipt"]]
    assert any(text.startswith("my agent --final.csv") for text in texts)


def test_an_option_has_the_roles_guessed_again(page):
    path = CASES / "tables" / "same-activity-twice" / "p.csv"
    tables = page.tables([path], supply=1)
    assert page.read(tables)["totals"] is None
    tables["options"] = {"slots": "Early,Late"}
    expected = csr_exact.load_instance(path, supply=1, slots="Early,Late")
    assert page.read(tables)["totals"]["sha256"] == expected.sha256


def test_a_recipe_reads_next_years_export_under_another_name(page):
    old = page.tables({"a.csv": "Kind,Wunsch,Nie\nAnn,Chess,Clay\nBen,Clay,Chess"}, supply=2)
    for column, role in {"Kind": "agent", "Wunsch": "choice", "Nie": "forbidden"}.items():
        set_role(old, column, role)
    recipe = page.content(page.read(old)["recipe"])
    new = {"r.toml": recipe, "b.csv": "Kind,Wunsch,Nie\nCy,Clay,Chess\nDi,Chess,"}
    assert page.read(page.tables(new))["totals"]["seats"] == "4"
    lacking = page.read(page.tables(new | {"b.csv": "Kind,Wunsch\nCy,Clay"}))
    assert lacking["totals"] is None and '"Nie"' in json.dumps(lacking["error"]).replace("\\", "")


def test_a_key_with_a_further_column_is_still_a_key(page):
    key = "agent,code,class\nAnn,bcdfghjkmnpqrstv,4B\nBen,cdfghjkmnpqrstvw,4C\n"
    reply = page.add({"mine.csv": key, "form.csv": (SCHOOL / "form.csv").read_bytes()})
    assert [file["name"] for file in reply["keys"]] == ["mine.csv"]
    assert kinds_of(reply["tables"]) == ["preferences"]


def test_no_name_in_a_request_is_read_from_the_disk(page, save, tmp_path, monkeypatch):
    """Each file exists, and would be read without a fault if its name were taken for a path."""
    seats = save("seats.csv", "Club,Seats\nChess,77")
    drawn = save("draw.json", csr_exact.draw(TWO, seed="a").certificate)
    result = save("result.json", {"x": {"a": 1}, "y": {"b": 1}})
    (tmp_path / "below").mkdir()
    monkeypatch.chdir(tmp_path / "below")
    form = {"p.csv": "Name,1st\nAnn,Chess"}
    for path in (str(seats), "../seats.csv"):
        recipe = csr_exact.guess_recipe("p.csv", {}, {"p.csv": form["p.csv"].encode()}).recipe
        recipe["supplies"] = {"file": path, "columns": {"Club": "object", "Seats": "supply"}}
        files = form | {"r.toml": csr_exact.recipe_text(recipe)}
        assert "Add that file" in page.read(page.tables(files))["error"]["text"]
        assert page.read(page.tables(form) | {"options": {"supplies": path}})["totals"] is None
        uploaded = page.tables(files | {"seats.csv": "Club,Seats\nChess,3"})
        uploaded["sources"][-1]["edits"] = {"file": path}
        assert page.read(uploaded)["totals"]["seats"] == "3"
    pointer = page.file(str(drawn), json.dumps(str(drawn)))
    assert page.check(pointer)["outcome"] == "unreadable"
    assert "error" in page.reply("draw", plan=pointer, seed="a", waiting_lists=False)
    unsent = {"file_id": str(drawn), "name": str(drawn)}
    assert page.reply("describe", certificate=unsent)["missing"]
    tables = page.tables({"i.json": TWO, "r.json": json.dumps(str(result))}, "audit")
    assert "error" in page.reply("audit", tables=tables, required=["feasible"], tolerance="")
