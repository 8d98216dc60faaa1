"""One service reads for all front ends: a role from a menu is its flag, and remedies are data."""

import inspect
import json
import os
import subprocess
import sys
from dataclasses import replace

import pandas
import pytest

import csr_exact
from checkers import InputError
from csr_exact.api.reading import (
    accept_doubt,
    apply_remedy,
    read_result_table,
    read_tables,
    sort_files,
    uploaded_recipe,
)
from csr_exact.messages import reading_review as texts
from csr_exact.options.reading import FLAG_OPTIONS, KEYS, TABLE_KEYS
from csr_exact.options.recipe import ColumnUse, ReadingJob, Recipe, TableRecipe
from csr_exact.options.roles import ROLE_SETTINGS, ROLES, TABLE_KINDS, column_option
from tests.support import ROOT

FORMS = ROOT / "tests" / "cases" / "misreads" / "school-forms"
FILES = {path.name: path.read_bytes() for path in sorted(FORMS.iterdir())}


def job(form, seats="clubs.csv", columns=None, **more):
    partial = {"preferences": {"file": form, "columns": columns or {}}, "supplies": {"file": seats}}
    return ReadingJob(partial=partial | more, contents=FILES)


def codes(read):
    return [doubt.text.code for doubt in read.doubts]


def by_option(message, option):
    """The first remedy that sets this option."""
    return next(r for r in message.remedies if getattr(r.changes[0], "option", "") == option)


def test_the_keywords_and_the_types_follow_the_declarations():
    keywords = set(inspect.signature(csr_exact.load_instance).parameters)
    assert keywords - {"source", "other_files", "budget", "note", "warn"} == set(FLAG_OPTIONS)
    assert set(Recipe.__annotations__) == {"recipe", *KEYS, *TABLE_KINDS}
    assert set(TableRecipe.__annotations__) == {"columns", *TABLE_KEYS}
    settings = {key for roles in ROLES.values() for role in roles.values() for key in role.settings}
    assert set(ColumnUse.__annotations__) - {"role"} == settings == set(ROLE_SETTINGS)


@pytest.mark.parametrize(
    ("form", "title", "role"),
    [
        ("pupils.csv", "Sibling", "together"),
        ("pupils-three.csv", "Sibling", "together"),
        ("p-none.csv", "Family", "together"),
        ("p-none.csv", "Family", "apart"),
        ("pupils.csv", "Year", "eligible"),
        ("pupils.csv", "Year", "tier"),
        ("pupils.csv", "Year", "group"),
    ],
)
def test_a_role_from_a_menu_is_completed_as_its_flag_is(form, title, role):
    picked = read_tables(job(form, "clubs3.csv", {title: role, "Already in": "fixed"}))
    options = {"supplies": "clubs3.csv", "fixed_column": "Already in", column_option(role): title}
    flagged = read_tables(ReadingJob(form, options, contents=FILES))
    assert picked.recipe == flagged.recipe and picked.doubts == flagged.doubts
    assert picked.instance.sha256 == flagged.instance.sha256

    # The same again, from a stored recipe in which the column was not used yet.
    stored = read_tables(job(form, "clubs3.csv", {"Already in": "fixed"})).recipe_text
    base = uploaded_recipe("r.toml", stored.encode())
    partial = {"preferences": {"columns": {title: role}}}
    later = read_tables(ReadingJob(partial=partial, base=base, contents=FILES))
    assert later.instance.sha256 == flagged.instance.sha256


def test_a_choice_that_is_put_back_has_its_old_place():
    plain = read_tables(job("form60.csv"))
    assert read_tables(job("form60.csv", columns={"First choice": "ignore"})).instance is None
    assert read_tables(job("form60.csv", columns={"First choice": "choice"})).recipe == plain.recipe


def test_a_table_with_no_telling_title_is_read_column_by_column():
    files = {"p.csv": b"q,r,s,t\nk,Ann,a,b\nk,Bo,c,a\nm,Cy,d,e"}
    columns = {"r": "agent", "t": "choice", "s": "choice"}
    partial = {"preferences": {"file": "p.csv", "columns": columns}, "supply": 1}
    read = read_tables(ReadingJob(partial=partial, contents=files))
    assert read.instance.source["preferences"]["Bo"] == ["c", "a"]
    assert [doubt.columns for doubt in read.doubts] == [("q",)]


def test_a_row_with_no_name_can_be_left_out():
    files = {"p.csv": b"Name,Choice 1\nAnn,Oak", "s.csv": b"Club,Seats\nOak,2\nElm,1\n,3"}
    read = read_tables(ReadingJob("p.csv", {"supplies": "s.csv"}, contents=files))
    [remedy] = read.error.remedies
    assert read_tables(apply_remedy(read.job, remedy)).instance.objects == ("Oak", "Elm")


@pytest.mark.parametrize("wrong", [b"Bo,Chior,boys", b"Bo,Choir,BOYS"])
def test_a_fault_in_the_preferences_is_not_blamed_on_the_quotas(wrong):
    files = {
        "p.csv": b"Name,Choice 1,Group\nAl,Chess,boys\n" + wrong,
        "s.csv": b"Club,Seats\nChess,2\nChoir,2",
        "q.csv": b"Group,Club,Max,Odd\nboys,Chess,1,3",
    }
    options = {"supplies": "s.csv", "quotas": "q.csv"}
    read = read_tables(ReadingJob("p.csv", options, contents=files))
    assert read.doubts == [] and read.error.startswith("p.csv: line 3")
    assert read.recipe["quotas"][0]["columns"]["Club"] == "objects"


def test_keywords_as_python_would_write_them(save):
    path = save("p.csv", "Name,Choice 1,Year\nAl,Chess,7\nBo,Chior,8")
    seats = {"Chess": 1, "Choir": 1}
    with pytest.warns(csr_exact.ReadingWarning) as caught:
        instance = csr_exact.load_instance(path, supplies=seats, spelling={"Chior": "Choir"})
    assert instance.source["preferences"]["Bo"] == ["Choir"]
    assert caught[0].message.code == texts.UNUSED.code and caught[0].message.remedies
    for keywords, said in [
        ({"outside": True}, "takes a name"),
        ({"supply": seats}, "go to `supplies`"),
        ({"supplies": 10}, "supply=10"),
        ({"supplies": seats | {"Choir": "many"}}, r'\("Choir"\), column'),
    ]:
        with pytest.raises(InputError, match=said):
            csr_exact.load_instance(path, **keywords)


def test_a_picked_name_replaces_a_guessed_address():
    files = {"p.csv": b"Email Address,Pupil's name,Choice 1\na@x.org,Ann,Oak\nb@x.org,Bo,Elm"}
    partial = {"preferences": {"file": "p.csv", "columns": {"Pupil's name": "agent"}}, "supply": 1}
    assert read_tables(ReadingJob(partial=partial, contents=files)).instance.agents == ("Ann", "Bo")


def test_children_are_named_by_their_names_and_not_by_a_parents_address():
    read = read_tables(job("f-email.csv"))
    [question] = [doubt for doubt in read.doubts if doubt.blocking]
    assert len(read_tables(apply_remedy(read.job, question.remedies[0])).instance.agents) == 60


def test_each_repeated_name_is_settled_by_itself():
    read = read_tables(job("f-namesake.csv", columns={"Class": "group"}))
    again, namesake = read.doubts
    assert (again.subject, namesake.subject) == ("Björn Müller", "Mia Smith")
    read = read_tables(apply_remedy(read.job, by_option(again.text, "keep_row")))
    assert codes(read) == ["merged-rows-differ"] and len(read.instance.agents) == 60
    assert read.doubts[0].remedies[0].effect.startswith("61 agents in place of 60")
    assert read_tables(accept_doubt(read.job, read.doubts[0])).doubts == []
    read = read_tables(apply_remedy(read.job, read.doubts[0].remedies[0]))
    assert read.doubts == [] and "Mia Smith (6C)" in read.instance.agents


def test_a_doubt_goes_when_its_cause_goes():
    form = {"file": "g4.xlsx", "sheet": "Tabelle1", "skip_line": [65]}
    form["columns"] = {"Vorname": "ignore", "Ersatz": "choice"}
    partial = {"preferences": form, "supply": 9}
    assert "names-recur" in codes(read_tables(ReadingJob(partial=partial, contents=FILES)))
    form["columns"]["Vorname"] = "agent"
    assert "names-recur" not in codes(read_tables(ReadingJob(partial=partial, contents=FILES)))


def test_typos_and_dates_are_mended_with_no_edit_to_the_file():
    read = read_tables(job("f-typo.csv"))
    mended = read.job
    for fault in read.error.content.details:
        mended = apply_remedy(mended, fault.remedies[0])
    recipe = read_tables(mended).recipe
    assert recipe["preferences"]["spelling"] == ["Chior=Choir"]
    preferences = csr_exact.read_recipe(recipe, FILES).instance.source["preferences"]
    assert preferences["Tomás Çelik"] == ["Drama", "Choir", "Football"]

    dated = job("f-dmy.csv")
    dated.partial["preferences"]["keep_row"] = "latest"
    mended = apply_remedy(dated, by_option(read_tables(dated).error, "date_order"))
    assert json.loads(json.dumps(mended.partial)) == mended.partial
    assert len(read_tables(mended).instance.agents) == 60


def test_a_short_list_of_those_who_are_placed():
    names = ("form60.csv", "clubs.csv", "placed.csv")
    kinds = [table.kind for table in sort_files({name: FILES[name] for name in names})]
    assert kinds == ["preferences", "supplies", "placed"]
    instance = read_tables(job("form60.csv", placed={"file": "placed.csv"})).instance
    chances = csr_exact.solve(instance).allocation
    assert (chances["José Ito"], chances["Nora Silent"]) == ({"Chess": 1}, {"Drama": 1})
    assert (
        read_tables(job("form60.csv", roster={"file": "placed.csv"})).error.code == "short-roster"
    )


def test_corrected_seats_are_not_taken_for_quotas():
    names = ("form60.csv", "clubs.csv", "clubs-corrected.csv")
    *_, corrected = sort_files({name: FILES[name] for name in names})
    assert (corrected.kind, corrected.replaces) == ("?", ("clubs.csv", None))


def test_unused_priorities_are_doubted_and_then_name_the_jumper():
    listed = {"outside": "none", "result": {"file": "final-list-jump.csv"}}
    [doubt] = read_tables(job("applications.csv", "schools.csv", **listed)).doubts
    assert doubt.columns == ("Sibling priority", "Lottery number")
    columns = {"Sibling priority": "priority", "Lottery number": "lottery"}
    read = read_tables(job("applications.csv", "schools.csv", columns, **listed))
    result = read_result_table(read.job, read.instance).require()
    assert read.doubts == []
    assert not csr_exact.audit(read.instance, result, require="stable").passed


def test_a_table_that_cannot_be_read_is_still_shown():
    read = read_tables(job("f-typo.csv"))
    assert read.instance is None and [table.rows for table in read.tables] == [60, 7]
    with pytest.raises(csr_exact.InputError, match="Chior"):
        read.require()
    assert read_tables(replace(read.job, contents={})).error.code == "file-not-given"


SEATS = {"X": 1, "Y": 2}
WISHES = pandas.DataFrame({"student": ["Ann", "Ben"], "first": ["X", "X"], "second": ["Y", "Y"]})


@pytest.mark.parametrize(
    "seats",
    [
        SEATS,
        pandas.Series(SEATS),
        pandas.DataFrame({"project": ["X", "Y"], "capacity": [1, 2]}),
        pandas.DataFrame({"capacity": SEATS}),
    ],
)
def test_seats_from_python(seats):
    assert csr_exact.load_instance(WISHES, supplies=seats).source["objects"] == SEATS


def test_every_table_can_be_a_frame():
    roster = pandas.DataFrame({"House": ["red", "blue"]}, index=["Ann", "Ben"])
    quotas = pandas.DataFrame({"group": ["red"], "objects": ["X"], "max": [0]})
    found = csr_exact.solve(WISHES, supplies=SEATS, roster=roster, quotas=quotas).allocation
    assert found == {"Ann": {"Y": 1}, "Ben": {"X": 1}}
    with pytest.raises(csr_exact.InputError, match="takes a path or a DataFrame"):
        csr_exact.load_instance(WISHES, roster=5)


@pytest.mark.parametrize(
    ("above", "code"), [("sep=;\n", "separator-line"), ("Club choices\n\n", "header-moved")]
)
def test_lines_above_a_recipes_header_are_named_as_the_cause(above, code):
    columns = {"Name": "agent", "1st": "choice"}
    base = {"recipe": 1, "supply": 1, "preferences": {"file": "p.csv", "columns": columns}}
    read = read_tables(ReadingJob(base=base, contents={"p.csv": f"{above}Name;1st\nx;a".encode()}))
    assert read.error.code == code
    assert read_tables(apply_remedy(read.job, read.error.remedies[0])).instance.agents == ("x",)


def test_init_prints_utf8_whatever_the_consoles_code_page(save, tmp_path):
    command = [sys.executable, "-m", "csr_exact", "init", save("p.csv", "Imię,1st\nŁucja,a\n")]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, capture_output=True, check=True, env=environment, cwd=tmp_path)
    recipe = csr_exact.parse_recipe(done.stdout.decode())
    assert csr_exact.read_recipe(recipe, folder=tmp_path).instance.agents == ("Łucja",)


def test_init_with_a_table_on_another_drive(cli, save, monkeypatch):
    def across_drives(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    path = save("p.csv", "Name,1st\nx,a\n")
    monkeypatch.setattr(os.path, "relpath", across_drives)
    assert cli("init", path, "-o", "r.toml").status == 0
    monkeypatch.undo()
    assert csr_exact.load_instance(path.with_name("r.toml")).agents == ("x",)
