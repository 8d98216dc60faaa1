"""One job gives one instance, digest, set of doubts and result table, whichever way it comes in."""

import csv
import json
import random
import warnings

import pytest

import csr_exact
from csr_exact.messages.message import message_of
from csr_exact.options.roles import column_option
from tests.web.client import DICE, set_role

CLUBS = ["Chess", "Choir", "Art & Craft", "Caf\u00e9", "Secret agent"]
FIRST_NAMES = ["Ann", "Bj\u00f6rn", "Cy", "Di", "Eve", "Finn", "Gus", "Hal", "Ida", "Jo"]
SEED = "7 12 19"


def further_columns(rng, names, clubs):
    """By title: the role that the column may be given, and its cells."""
    nobody = [""] * (len(names) - 2)
    return {
        "Friend": ("together", [names[1], names[0], *nobody]),
        "Family": ("together", ["Quill", "Quill", *nobody]),
        "Not with": ("apart", [*nobody, names[-1], ""]),
        "Year": ("group", [rng.choice("78") for _ in names]),
        "Priority": ("tier", ["1", "2", *(rng.choice("12") for _ in nobody)]),
        "Tickets": ("speed", [rng.choice("123") for _ in names]),
        "Reserved seat": ("fixed", [*nobody, "", clubs[0]]),
    }


def random_job(rng):
    """The files' contents, the roles that the user picks, and the rules."""
    names = [f"{name} Lee" for name in rng.sample(FIRST_NAMES, rng.randint(5, 8))]
    clubs = rng.sample(CLUBS, rng.randint(3, 4))
    further = dict(rng.sample(sorted(further_columns(rng, names, clubs).items()), 3))
    rows = [["Pupil", "1st choice", "2nd choice", *further]]
    for row, name in enumerate(names):
        rows.append([name, *rng.sample(clubs, 2), *(cells[row] for _, cells in further.values())])
    seats = [["Club", "Seats"], *([club, str(rng.randint(2, 4))] for club in clubs)]
    separator = rng.choice(",;")
    files = {
        name: "".join(separator.join(row) + "\n" for row in table)
        for name, table in {"form --final.csv": rows, "clubs.csv": seats}.items()
    }
    roles = {role: title for title, (role, _) in further.items() if rng.random() < 0.7}
    # Left alone, these two would stop the reading with a question.
    roles |= {role: title for title, (role, _) in further.items() if role in ("fixed", "tier")}
    rules = {"outside": "no place"}
    if rng.random() < 0.4:
        rules["place_most"] = True
    if rng.random() < 0.3 and "fixed" not in roles:
        rules["unranked"] = "forbidden"
    return files, roles, rules


def by_python(paths, keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan = csr_exact.plan_draw(
            paths[0], supplies=paths[1], seed_from="dice on Monday", **keywords
        )
    doubts = [message_of(warning.message).code for warning in caught]
    rows = [row.cells() for row in csr_exact.result_table(plan.draw(SEED)).rows]
    return plan.instance.sha256, plan.digest, doubts, sorted(rows)


def by_command_line(cli, paths, keywords, tmp_path):
    flags = ["--supplies", paths[1], "--seed-from", "dice on Monday", "--seed", SEED, "--json"]
    for name, value in keywords.items():
        flags.append("--" + name.replace("_", "-"))
        if value is not True:
            flags.append(value)
    table, drawn = tmp_path / "table.csv", tmp_path / "draw.json"
    reply = cli("draw", paths[0], *flags, "--table", table, "--details", "-o", drawn).json
    verdict = csr_exact.verify(drawn)
    doubts = [warning["code"] for warning in reply["warning_details"]]
    rows = [row[:3] for row in csv.reader(table.read_text("utf-8-sig").splitlines()[1:])]
    return verdict.sha256, reply["published"], doubts, sorted(rows)


def by_the_page(page, files, roles, rules):
    tables = page.tables(files, **rules)
    for role, title in roles.items():
        set_role(tables, title, role)
    doubts = [question["said"]["code"] for question in page.read(tables)["questions"]]
    chances = page.solve(tables)["certificate"]
    plan = page.ask("commit", chances=chances, tables=tables, source=DICE, hide=False)["plan"]
    drawn = page.draw(plan, "19, 12 and 7.", waiting_lists=False)
    certificate = json.loads(page.content(drawn))
    rows = page.results(drawn)["everyone"]["rows"]
    return csr_exact.verify(certificate).sha256, certificate["published"], doubts, sorted(rows)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(6, 60))]
)
def test_the_three_ways_in_agree(seed, page, cli, save, tmp_path):
    files, roles, rules = random_job(random.Random(seed))
    paths = [save(name, content) for name, content in files.items()]
    keywords = {column_option(role): title for role, title in roles.items()} | rules
    expected = by_python(paths, keywords)
    assert by_command_line(cli, paths, keywords, tmp_path) == expected
    assert by_the_page(page, files, roles, rules) == expected
