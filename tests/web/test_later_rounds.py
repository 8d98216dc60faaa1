"""Later rounds, through the page's interface."""

import json
import re

import pytest

import csr_exact
from tests.web.client import DICE, NO_CHANGES, NO_TABLES, SCHOOL, press, set_role


class Term:
    """A first round that has been drawn, and the rounds after it."""

    def __init__(self, page, *names, hide=False, roles=()):
        self.page = page
        self.tables = page.tables([SCHOOL / name for name in names], outside="no place")
        for role in roles:
            set_role(self.tables, *role)
        page.read(self.tables)
        planned = page.plan(self.tables, hide)
        self.keys = [planned["key"]] if hide else []
        self.draw = page.draw(planned["plan"])

    @property
    def places(self):
        rows = self.page.results(self.draw, self.keys)["everyone"]["rows"]
        return {name: club for name, club, _ in rows}

    def leaver(self, name):
        found = self.page.ask("find", certificate=self.draw, keys=self.keys, text=name)["sure"]
        return {"agent": found["agent"], "name": name, "stays": False}

    def latecomers(self, name):
        asked = {"previous": self.draw, "keys": self.keys, "tables": self.tables}
        return self.page.ask("latecomers", **asked, late=self.page.file(SCHOOL / name))

    def next_round(self, **changes):
        reply = self.page.redraw(self.draw, self.tables, self.keys, **changes)
        if not reply["conflict"]:
            self.draw = reply["draw"] or self.page.draw(reply["plan"], "4 5")
            self.keys = [reply["key"]] if reply["key"] else self.keys
        return reply


def test_a_latecomer_under_hidden_names_keeps_the_quota_and_gets_a_code(page):
    term = Term(page, "form-g.csv", "clubs.csv", "quotas.csv", hide=True)
    rows = (SCHOOL / "form-g.csv").read_text("utf-8").splitlines()
    red = [
        n
        for n, club in term.places.items()
        if club == "Robotics" and any(n in r and "Red" in r for r in rows)
    ]
    [late] = term.latecomers("late-b.csv")["names"]
    term.next_round(leavers=[term.leaver(red[0])], late=page.file(SCHOOL / "late-b.csv"))
    public = page.content(term.draw).decode()
    assert late in " ".join(page.ask("describe", certificate=term.draw, keys=term.keys)["changes"])
    assert "slip" in page.ask("find", certificate=term.draw, keys=[], text=late)["hint"]
    assert term.places[late] != "Robotics" and late not in public and "Green" not in public


@pytest.mark.parametrize("has_tables", [True, False])
def test_a_latecomer_gets_only_what_is_open_to_him(page, has_tables):
    term = Term(page, "form.csv", "clubs-only.csv", roles=[("Year", "eligible")])
    if not has_tables:
        term.tables = NO_TABLES
    [late] = term.latecomers("late.csv")["names"]
    term.next_round(late=page.file(SCHOOL / "late.csv"), seats=[["Robotics", "60"]])
    assert term.places[late] != "Robotics"  # his first choice, which is only for Year 8


def test_a_latecomers_spelling_is_checked_and_those_who_hold_seats_get_no_second(page):
    term = Term(page, "form.csv", "clubs.csv", "quotas.csv")
    basis = page.read(term.tables)["totals"]["basis"]
    term.tables = press(term.latecomers("late-odd.csv"), 'Read "green" as "Green"')["tables"]
    assert '"zoe chen"' in term.latecomers("late-odd.csv")["error"]["text"]
    assert page.read(term.tables)["totals"]["basis"] == basis


def test_a_latecomer_whom_the_roster_lacks_is_added_to_it(page):
    files = {"form.csv": "Name,1st choice\nAnn,a\nBen,a", "roster.csv": "Name,Year\nAnn,7\nBen,8"}
    tables = page.tables(files, supply=3)
    drawn, late = page.draw(page.plan(tables)["plan"]), page.file("l.csv", "Name,1st choice\nCy,a")
    found = page.ask("latecomers", previous=drawn, keys=[], tables=tables, late=late)
    assert found["needs_tables"] and "to roster.csv" in found["error"]["details"][-1]["text"]
    tables = page.add({"roster.csv": files["roster.csv"] + "\nCy,7"}, tables)["tables"]
    assert page.redraw(drawn, tables, late=late, by_waiting_lists=True)["draw"]


def test_a_freed_seat_goes_to_the_first_on_its_list_and_leavers_stay_out(page):
    term = Term(page, "form.csv", "clubs.csv")
    club, waiting = next(iter(json.loads(page.content(term.draw))["waiting"].items()))
    gone = next(name for name, own in term.places.items() if own == club)
    term.next_round(leavers=[term.leaver(gone)], by_waiting_lists=True)
    first = next(name for name in waiting if name != gone)
    assert term.places[first] == club
    assert [first, club] in [row[::2] for row in page.results(term.draw)["moves"]["rows"]]
    assert term.latecomers("form-newer.csv")["left"] == [gone]
    found = page.ask("find", certificate=term.draw, keys=[], text=gone)
    assert found["sure"]["left"] == f"{gone} left before round 2."


def test_one_seat_fewer_is_put_plainly_and_lots_are_drawn(page):
    term = Term(page, "form.csv", "clubs.csv")
    held = list(term.places.values()).count("Robotics")
    changes = {"seats": [["Robotics", str(held - 1)]]}
    by_lists = term.next_round(**changes, by_waiting_lists=True)["conflict"]
    assert press(by_lists, "Draw lots instead")["settings"]["by_lot"]
    conflict = term.next_round(**changes)["conflict"]
    assert re.search(f"{held} pupils.*{held - 1} seats", conflict["lines"][0]["text"])
    term.next_round(**changes, **press(conflict, "Draw lots")["settings"])
    assert list(term.places.values()).count("Robotics") == held - 1
    assert csr_exact.verify(json.loads(page.content(term.draw)), require="seats-kept")


@pytest.mark.parametrize(
    ("changes", "said"),
    [({}, "Nothing has changed"), ({"seats": [["Robotics", "20"]], "source": DICE}, "round 1")],
)
def test_a_round_with_no_change_or_a_used_source_is_refused(page, changes, said):
    term = Term(page, "form.csv", "clubs.csv")
    asked = {"previous": term.draw, "keys": [], "tables": term.tables}
    assert said in page.reply("redraw", **asked, changes=NO_CHANGES | changes)["error"]


def test_two_keys_of_one_term_are_read_together_and_a_strangers_is_refused(page):
    term = Term(page, "form.csv", "clubs.csv", hide=True)
    [first] = term.keys
    term.next_round(late=page.file(SCHOOL / "late.csv"), by_waiting_lists=True)
    named = term.places
    term.keys = [first | {"name": "old.csv"}, *term.keys]
    assert term.places == named
    stranger = Term(page, "form.csv", "clubs.csv", hide=True).keys
    asked = {"certificate": term.draw, "tables": NO_TABLES, "columns": []}
    assert "error" in page.reply("results", **asked, keys=stranger)
