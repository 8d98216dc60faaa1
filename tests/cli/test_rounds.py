"""The flags of `draw` and `redraw` for seeds, waiting lists and later rounds, and their advice."""

import json
from pathlib import Path

import pytest

from tests.support import EXAMPLES

SCHOOLS, PROJECTS = EXAMPLES / "bihierarchy.json", EXAMPLES / "projects.json"


@pytest.fixture
def first(cli):
    return cli("draw", SCHOOLS, "--seed", "s", "-o", "first.json", "--json").json


def test_every_spelling_of_the_numbers_gives_one_draw(cli):
    done = cli("draw", SCHOOLS, "--commit", "--seed-from", "dice", "-o", "plan.json")
    assert done.out.split()[-1] == json.loads(Path("plan.json").read_text())["published"]
    draws = [cli("draw", "plan.json", "--seed", s, "--json").json for s in ("7 12 19", "12  7 19")]
    assert draws[0] == draws[1] and draws[0]["seed"] == "7.12.19./"
    assert cli("draw", "plan.json", "--seed", "heads").status == 2


def test_only_a_round_that_has_passed_gets_a_warning(cli):
    past = cli("draw", SCHOOLS, "--commit", "--seed-from", "drand:123", "--json")
    assert "has passed" in past.err and "has passed" in past.json["warnings"][0]
    assert not cli("draw", SCHOOLS, "--commit", "--seed-from", "drand:2400-01-01T00:00Z").err


def test_waiting_lists_are_the_same_in_every_form(cli):
    flags = ("--waiting-table", "w.csv", "--html", "w.html", "-o", "d.json", "--json")
    waiting = cli("draw", SCHOOLS, "--seed", "s", *flags).json["waiting"]
    rows = [f'"{o}","{n}","{a}"' for o, names in waiting.items() for n, a in enumerate(names, 1)]
    assert Path("w.csv").read_text("utf-8-sig").splitlines()[1:] == rows
    assert "no account of quotas" in Path("w.html").read_text()
    said = cli("explain", "d.json", "--agent", waiting["Hill"][1]).out
    assert f'number 2 of {len(waiting["Hill"])} on the waiting list of "Hill"' in said


def test_those_who_stay_keep_their_seats(cli, first):
    flags = ("--drop", "Ann", "--drop", "Ben", "--seed", "t", "--html", "r.html", "--json")
    assert "--lift" in cli("redraw", "first.json", *flags).err
    flags += ("--lift", "keep Park open")
    second = cli("redraw", "first.json", *flags, "-o", "second.json").json["assignment"]
    assert second == {a: o for a, o in first["assignment"].items() if a not in ("Ann", "Ben")}
    assert "Left: " in Path("r.html").read_text()
    assert cli("verify", "second.json", "--previous", "first.json").status == 0
    cli("draw", SCHOOLS, "--seed", "another", "-o", "other.json")
    assert cli("verify", "second.json", "--previous", "other.json").status == 1
    assert cli("verify", "second.json", "--previous", SCHOOLS).status == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--drop", "Anne"], '"Ann"'),
        (["--seats", "Hill"], "OBJECT=N"),
        (["--seats", "Hill=many"], "Hill"),
        (["--lift", "nothing"], "--lift"),
        (["--supply", "2"], "--late or --update"),
        (["--late", "absent.csv"], "absent.csv"),
        (["-o", "first.json"], "first.json"),
    ],
)
def test_bad_changes_get_one_message(cli, first, flags, cause):
    before = Path("first.json").read_bytes()
    done = cli("redraw", "first.json", "--seed", "t", *flags)
    assert done.status == 2 and cause in done.err and len(done.err.splitlines()) == 1
    assert Path("first.json").read_bytes() == before


def test_fewer_seats_than_holders_is_a_named_conflict(cli, first):
    done = cli("redraw", "first.json", "--seats", "Hill=1", "--seed", "t")
    assert done.status == 1 and "the earlier seat of" in done.out


@pytest.mark.parametrize("command", [["solve"], ["lottery"], ["draw", "--commit"]])
def test_a_plain_run_says_how_many_more_could_be_placed(cli, command):
    done = cli(command[0], PROJECTS, *command[1:], "--html", "page.html")
    for text in (done.out, Path("page.html").read_text()):
        assert "but 3 could be, which is 0.83 more. --place-most" in text


def test_latecomers_who_escape_a_quota_are_pointed_out(cli, save, first):
    late = {"preferences": {"Gus": ["Hill"]}}
    flags = ("redraw", "first.json", "--late", "late.json", "--seed", "t")
    save("late.json", late)
    assert 'No group was given for "Gus"' in cli(*flags).err
    save("late.json", late | {"groups": {"north": ["Gus"]}})
    assert "No group" not in cli(*flags).err


def test_latecomers_in_a_table_are_placed_with_the_most(cli, save):
    cli("draw", PROJECTS, "--seed", "s", "-o", "first.json")
    save("late.csv", "Name,Choice 1,Choice 2\nDee,Robots,Maps\n")
    flags = ("--drop", "Ann", "--drop", "Ben", "--late", "late.csv", "--place-most", "--json")
    done = cli("redraw", "first.json", *flags, "--seed", "t", "-o", "second.json")
    assert "none" not in done.json["assignment"].values()
    assert cli("verify", "second.json", "--require", "most-placed").status == 0


def test_the_search_for_the_most_placed_keeps_to_the_budget(cli):
    done = cli("convert", EXAMPLES / "jury.json", "--ex-post", "--place-most")
    assert done.status == 0
    done = cli("solve", EXAMPLES / "jury.json", "--ex-post", "--place-most", "--budget", "0")
    assert done.status == 1 and "0 s ran out" in done.out and "note: only" not in done.err
