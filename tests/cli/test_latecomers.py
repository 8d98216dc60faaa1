"""Latecomers are read as the first round was: the same conditions, checks and codes."""

import json
import shutil
from pathlib import Path

import pytest

import csr_exact
from csr_exact.api.hidden_names import read_key
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "rounds"
QUOTAS = ("--supplies", "clubs.csv", "--quotas", "quotas.csv")
YEARS = ("--supplies", "clubs-only.csv", "--eligible-column", "Year")
HEADER = "Pupil,Year,House,First choice,Second choice,Third choice\n"


@pytest.fixture
def case(cli, tmp_path):
    return lambda name: shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)


def first_draw(cli, *words):
    done = cli("draw", *words, "--seed", "a", "-o", "first.json", "--json")
    assert done.status == 0, done.err
    return done.json["assignment"]


def redraw(cli, *words, previous="first.json"):
    return cli("redraw", previous, *words, "--seed", "b", "--json")


def holders(assignment, item):
    return [name for name, own in assignment.items() if own == item]


def test_the_first_rounds_seats_are_known(cli, case):
    case("late-false-warning")
    first_draw(cli, "choices.csv", "--supply", "5")
    done = redraw(cli, "--late", "late.csv").json
    assert done["warnings"] == [] and len(holders(done["assignment"], "Chess")) == 4


@pytest.mark.parametrize(
    "flags", [(), ("--no-repeats",), ("--no-repeats", "--supply", "2", "--first", "choices.csv")]
)
def test_no_repeats_covers_latecomers(cli, case, flags):
    case("latecomer-repeats")
    slots = ("--slots", "Morning,Noon")
    first_draw(cli, "choices.csv", "--supply", "2", *slots, "--no-repeats")
    done = redraw(cli, "--late", "late.csv", *slots, *flags, "-o", "second.json").json
    got = {done["assignment"][f"Cal ({slot})"].split()[0] for slot in ("Morning", "Noon")}
    assert got == {"Chess", "Clay"} and done["warnings"] == []
    assert "RULES CHANGED" not in cli("verify", "second.json").out
    third = redraw(cli, "--drop", "Cal", previous="second.json").json["assignment"]
    assert not any("Cal" in name for name in third)


@pytest.mark.parametrize("flags", [(), YEARS, (*YEARS, "--first", "form.csv")])
def test_a_latecomer_gets_only_a_club_that_is_open_to_his_year(cli, case, flags):
    case("school")
    gone = holders(first_draw(cli, "form.csv", *YEARS), "Robotics")[0]
    done = redraw(cli, "--drop", gone, "--late", "late.csv", *flags).json
    assert done["assignment"]["Tom Green"] != "Robotics"
    assert flags == YEARS or done["warnings"] == []


def test_a_condition_that_cannot_be_applied_is_a_warning_with_advice_that_works(cli, case):
    case("anonymise-later-round")
    Path("late.csv").write_text("Name,First,Second,Twins\nEli,Hill,Lake,u\nFay,Lake,Hill,u\n")
    flags = ("--supply", "3", "--together-column", "Twins", "--outside", "none")
    first_draw(cli, "p.csv", *flags)
    done = redraw(cli, "--late", "late.csv", "--seats", "Hill=4", "--seats", "Lake=4")
    assert any("--first FILE" in warning for warning in done.json["warnings"])
    done = redraw(cli, "--late", "late.csv", "--seats", "Hill=6", "--first", "p.csv", *flags).json
    assert done["warnings"] == [] and done["assignment"]["Eli"] == done["assignment"]["Fay"]


def test_a_hidden_groups_quota_holds_for_a_latecomer(cli, case):
    case("school")
    cli("convert", "form-g.csv", *QUOTAS, "--anonymise", "key.csv", "-o", "public.json")
    first, names = first_draw(cli, "public.json"), {c: n for n, c in read_key("key.csv").items()}
    houses = dict(line.split(",")[0:3:2] for line in Path("form-g.csv").read_text().splitlines())
    robotics = [names[code] for code in holders(first, "Robotics")]
    assert [houses[name] for name in robotics].count("Green") == 1
    gone = next(name for name in robotics if houses[name] != "Green")
    flags = ("--key", "key.csv", "--late", "late-b.csv", "--first", "form-g.csv", *QUOTAS)
    done = redraw(cli, "--drop", gone, *flags, "-o", "second.json", "--html", "second.html")
    assert done.json["assignment"][read_key("key.csv")["Tom Baker"]] != "Robotics"
    public = Path("second.json").read_text() + Path("second.html").read_text()
    assert [word for word in ("Green", "Tom ", "Baker", gone, "form-g") if word in public] == []


def test_hidden_names_last_with_one_key_that_grows(cli, case):
    case("anonymise-later-round")
    before = Path("key.csv").read_text("utf-8-sig").splitlines()
    Path("key.csv").write_text("\n".join(f"{line},note {n}" for n, line in enumerate(before)))
    for flags in (("--late", "late.csv"), ("--update", "p.csv", "--supplies", "s.csv")):
        done = redraw(cli, *flags)
        assert done.status == 2 and "--key" in done.err
    flags = ("--key", "key.csv", "--late", "late.csv", "--drop", "Cal Ito")
    assert redraw(cli, *flags, "-o", "next.json").status == 0
    key = Path("key.csv").read_bytes()
    assert len(read_key("key.csv")) == 5 and b"note 4" in key
    assert "Eli" not in Path("next.json").read_text()
    assert redraw(cli, *flags).status == 0 and Path("key.csv").read_bytes() == key
    named = cli("convert", "public.json", "next.json", "--restore", "key.csv").json["assignment"]
    assert sorted(named) == ["Ann Hale", "Ben Hale", "Dee Ford", "Eli Late"]

    flags = ("--update", "p.csv", "--supplies", "s.csv", "--together-column", "Twins")
    done = redraw(cli, *flags, "--key", "key.csv")
    assert done.json["assignment"] == json.loads(Path("first.json").read_text())["assignment"]


@pytest.mark.parametrize("first", [(), ("--first", "form.csv", *QUOTAS)])
def test_someone_who_is_typed_in_again_gets_no_second_seat(cli, case, first):
    case("school")
    first_draw(cli, "form.csv", *QUOTAS)
    assert redraw(cli, "--late", "late-odd.csv", *first).status == 2
    Path("again.csv").write_text(HEADER + "zoe  chen,Year 7,Red,Drama,Choir,Chess\n")
    done = redraw(cli, "--late", "again.csv", *first)
    assert done.status == 2 and '(as "Zoé Chen") took part already' in done.err
    Path("turned.csv").write_text(HEADER + "Chen Zoé,Year 7,Red,Drama,Choir,Chess\n")
    assert 'may be "Zoé Chen"' in redraw(cli, "--late", "turned.csv", *first).err


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (HEADER + "New Kid,Year 7,green,Drama,Choir,Chess", "of form.csv"),
        (HEADER + "New Kid,Year 7,Red,Dramma,Choir,Chess", '"Drama"'),
        ("Pupil,Year,First choice\nNew Kid,Year 7,Drama", '"House"'),
    ],
)
def test_latecomers_get_the_first_rounds_checks(cli, case, save, table, cause):
    case("school")
    first_draw(cli, "form.csv", *QUOTAS)
    save("new.csv", table)
    done = redraw(cli, "--late", "new.csv", "--first", "form.csv", *QUOTAS)
    assert done.status == 2 and cause in done.err and "new.csv" in done.err


@pytest.mark.parametrize("first", [(), QUOTAS, ("--first", "first.toml")])
def test_a_newer_export_adds_the_new_and_knows_who_left(cli, case, first):
    case("school")
    cli("init", "form.csv", *QUOTAS, "-o", "first.toml")
    before = first_draw(cli, "first.toml")
    redraw(cli, "--drop", "Noah Ito", "-o", "second.json")
    done = redraw(cli, "--late", "form-newer.csv", *first, previous="second.json")
    assert done.json["assignment"].keys() == {*before, "Tom Green", "Nina Vogel"} - {"Noah Ito"}
    assert '"Noah Ito" left in an earlier round' in done.err and "--first" not in done.err


def test_tables_as_bytes_need_no_disk(cli):
    contents = {path.name: path.read_bytes() for path in (CASES / "school").iterdir()}
    options = {"supplies": "clubs.csv", "quotas": "quotas.csv"}
    recipe = csr_exact.guess_recipe("form.csv", options, contents).recipe
    first = csr_exact.draw(csr_exact.read_recipe(recipe, contents).instance, seed="a")
    late = csr_exact.read_latecomers(
        first, "form-newer.csv", first=recipe, contents=contents, only=["Tom Green"]
    )
    assert late.names == ["Tom Green"] and len(late.known) == 60 and not late.needs_tables
    assert "Tom Green" in csr_exact.plan_redraw(first, late=late).instance.source["groups"]["Green"]


def test_a_latecomers_tier_is_that_of_the_others_with_the_same_word(cli, save):
    save("p.csv", "Name,Choice 1,Level\nAnn,a,senior\nBen,a,junior\nCal,a,junior\n")
    save("late.csv", "Name,Choice 1,Level\nDee,a,middle\nEli,a,junior\n")
    flags = ("--tier-column", "Level", "--tier-order", "senior > middle > junior")
    flags += ("--outside", "none", "--supply", "1")
    first_draw(cli, "p.csv", *flags)
    assert "served last" in redraw(cli, "--late", "late.csv", *flags).err
    redraw(cli, "--late", "late.csv", "--first", "p.csv", *flags, "-o", "second.json")
    tiers = json.loads(Path("second.json").read_text())["instance"]["tiers"]
    assert tiers["Ann"] < tiers["Dee"] < tiers["Ben"] == tiers["Eli"]


def test_python_extends_the_keys_file_and_warns_as_the_command_does(case):
    case("anonymise-later-round")
    with pytest.raises(csr_exact.InputError, match="key=FILE"):
        csr_exact.plan_redraw("first.json", drop="Cal Ito")
    changes = {"key": "key.csv", "drop": "Cal Ito"}
    with pytest.warns(csr_exact.ReadingWarning, match="first=FILE"):
        second = csr_exact.plan_redraw("first.json", late="late.csv", **changes).draw("b")
    assert read_key("key.csv")["Eli Late"] in second.assignment
    Path("late.csv").write_text("Name,First,Second,Twins\nFay,Hill,Lake,\n")
    reading = {"first": "p.csv", "supplies": "s.csv", "together_column": "Twins"}
    third = csr_exact.plan_redraw(
        second, late="late.csv", key="key.csv", drop="Eli Late", **reading
    )
    assert third.warnings == () and len(read_key("key.csv")) == 6
    with pytest.raises(csr_exact.InputError, match="cannot read the file"):
        csr_exact.plan_redraw("absent.json")


def test_the_brief_form_of_no_repeats_covers_latecomers_too(cli, case, monkeypatch):
    case("latecomer-repeats")
    slots = ("--slots", "Morning,Noon")
    with monkeypatch.context() as patch:
        patch.setattr("csr_exact.formats.read.cases.MANY_REPEATS", 1)
        first_draw(cli, "choices.csv", "--supply", "2", *slots, "--no-repeats")
    done = redraw(cli, "--late", "late.csv", *slots).json
    got = {done["assignment"][f"Cal ({slot})"].split()[0] for slot in ("Morning", "Noon")}
    assert got == {"Chess", "Clay"} and done["warnings"] == []


def test_edited_seats_in_a_latecomers_tables_are_pointed_out(cli, case):
    case("school")
    first_draw(cli, "form.csv", *QUOTAS)
    Path("clubs.csv").write_text(Path("clubs.csv").read_text().replace("Chess,8", "Chess,11"))
    flags = ("--late", "late.csv", "--first", "form.csv", *QUOTAS)
    done = redraw(cli, *flags)
    assert "--seats Chess=11" in done.err and "read only lines" not in done.err
    assert "--seats" not in redraw(cli, *flags, "--seats", "Chess=11").err


def test_a_pair_with_hidden_names_is_parted_by_their_names(cli, case):
    case("anonymise-later-round")
    redraw(cli, "--key", "key.csv", "--lift", "Ann Hale and Ben Hale together", "-o", "next.json")
    assert '"terms"' not in json.dumps(json.loads(Path("next.json").read_text())["instance"])
