"""Small copies of files that people keep, each of a kind that was once misread or refused."""

import shlex
import shutil
from collections import Counter
from fractions import Fraction as F

import pytest

from csr_exact import load_instance, solve
from tests.support import ROOT, SHARED, needs_shared

CASES = ROOT / "tests" / "cases" / "files"
CLUBS = {"Ada": ["Chess", "Choir"], "Bo": ["Chess", "Choir"], "Cy": ["Choir", "Chess"]}
PLACED = {"Ada": {"Chess": "1"}, "Bo": {"Choir": "1"}, "Cy": {"Choir": "1"}}
LABS = {
    "objects": {"Optics": 1, "Fluids": 1},
    "preferences": {"Ada": ["Optics", "Fluids"], "Bo": ["Fluids", "Optics"]},
}


@pytest.fixture
def case(cli, tmp_path):
    def run(folder, command):
        shutil.copytree(CASES / folder, tmp_path, dirs_exist_ok=True)
        return cli(*shlex.split(command))

    return run


def minimum(item, low):
    return {"name": f"minimum of {item}", "objects": [item], "min": low}


CONVERTED = {
    "bids-negative-and-conflict": {
        "bids.csv": {"preferences": {"ada@x.example": ["2", "1"], "bo@x.example": ["1", "2"]}},
        "conflict.csv --values scores": {"forbidden": {"ada@x.example": ["1"]}},
    },
    "capacity-table-columns-dropped": {
        "prefs.csv --supplies caps.csv": {"constraints": [minimum("Choir", 2)]},
        "prefs.csv --supplies rooms.csv --supply 5": {"objects": {"Chess": 2, "Choir": 1}},
    },
    "capacity-table-titles": {
        **{f"prefs.csv --supplies {n}.csv": {"objects": {"Chess": 2, "Choir": 1}} for n in "abd"},
        "prefs.csv --supplies c.csv": {
            "objects": {"Chess": 2, "Choir": 2},
            "constraints": [minimum("Chess", 1), minimum("Choir", 1)],
        },
        "prefs.csv --supplies e.csv": {"objects": {"Chess": 1, "Choir": 1, "Clay": 1}},
    },
    "choice-number-as-probability": {"prefs.csv result.csv": {"allocation": PLACED}},
    "first-and-last-name": {
        "form.csv": {"preferences": {"Ada Quill": CLUBS["Ada"], "Bo Rask": CLUBS["Cy"]}},
        "names.csv": {"preferences": {"Ada Quill": CLUBS["Ada"], "Ada Senn": CLUBS["Cy"]}},
        "names.csv --agent-column 'Last Name' --agent-column 'First Name'": {
            "preferences": {"Quill Ada": CLUBS["Ada"], "Senn Ada": CLUBS["Cy"]}
        },
    },
    "grid-with-word-ranks": {
        "form.csv --labels 'Favourite > 2nd choice' --pinned-label 'I lead this one' "
        "--forbidden-column 'Any club to avoid?'": {
            "preferences": {"Ada": ["Clay", "Chess"], "Bo": ["Chess", "Choir"], "Cy": ["Clay"]},
            "forbidden": {"Ada": ["Choir"]},
            "constraints": [
                {"name": "Cy keeps Clay", "agents": ["Cy"], "objects": ["Clay"], "min": 1}
            ],
        }
    },
    "list-in-one-cell": {
        f"{name} {flag}": {"preferences": preferences}
        for flag in ("", "--shape choices", "--shape list")
        for name, preferences in [
            ("commas.csv", {"Ada": list("321"), "Bo": list("132"), "Cy": list("213")}),
            ("forms.csv", {"Ada": ["Clay", "Chess", "Choir"], "Bo": ["Chess", "Clay", "Choir"]}),
        ]
    },
    "moodle-ranks-reversed": {
        "before-allocation.csv": {"preferences": {"aq": ["Clay", "Chess"], "br": ["Chess", "Clay"]}}
    },
    "need-demand-per-agent": {
        "i.json": {"demand": {"Ada": 2, "Bo": 1, "Cy": 1}},
        "prefs.csv": {"objects": {"Chess": 1, "Choir": 1}, "demand": {"Ada": 2, "Bo": 1}},
    },
    "need-minimum-or-closed": {
        "prefs.csv --supply 3 --quotas q.csv --or-zero": {
            "constraints": [{"each": "object", "min": 2, "or_zero": True}]
        }
    },
    "need-priorities": {
        "prefs.csv": {"tiers": {"Ada": 1, "Bo": 2}},
        "prefs.csv --tier-order 'low > high'": {"tiers": {"Ada": 2, "Bo": 1}},
    },
    "no-header-rows": {
        f"students.{ending} --no-header": {
            "preferences": {"ada": ["t1", "t3"], "bo": ["t3", "t1", "t2"]}
        }
        for ending in ("txt", "csv")
    },
    "numbered-columns-as-choices": {
        f"yesno.csv {flag}": {"preferences": {"Ada": ["hut1"], "Bo": [["hut2", "hut3"]]}}
        for flag in ("", "--shape grid")
    },
    "preflib": {
        "spaces.soi": {"preferences": {"1": ["A B", "A  B"]}},
        "trailing.toi": {"preferences": {"1": ["a", "b"]}},
    },
    "qualtrics-three-headers": dict.fromkeys(
        ["export.csv", "one-header.csv", "one-header.csv --values ranks"], LABS
    ),
    "repeated-choice": {
        "prefs.csv": {"preferences": {"Ada": ["Chess", "Choir"], "Bo": ["Clay", "Choir"]}}
    },
    "result-table-refused": {
        "prefs.csv extra.csv": {"allocation": PLACED | {"Bo": {"Chess": "1"}}},
        "prefs.csv titled.csv": {"allocation": PLACED | {"Bo": {"Chess": "1"}}},
        "prefs.csv blank.csv --outside none": {"allocation": PLACED | {"Bo": {"none": "1"}}},
    },
    "two-attribute-columns": {
        "prefs.csv --group-column Gender --group-column Region": {
            "groups": {"F": ["Ada", "Cy"], "M": ["Bo"], "north": ["Ada", "Bo"], "south": ["Cy"]}
        },
        "prefs.csv --quotas targets.csv --outside none": {
            "constraints": [
                {"name": g, "group": g, "objects": ["Chess", "Choir"], "min": 1, "max": 2}
                for g in ("F", "north")
            ]
        },
        "prefs.csv --group-column Region --quotas each.csv": {
            "constraints": [
                {"name": g, "group": g, "each": "object", "max": 1} for g in ("north", "south")
            ]
        },
    },
}


@pytest.mark.parametrize(
    ("folder", "words"), [(folder, words) for folder in CONVERTED for words in CONVERTED[folder]]
)
def test_what_is_read(folder, words, case):
    found, expected = case(folder, f"convert {words}").json, CONVERTED[folder][words]
    assert {key: found[key] for key in expected} == expected


def test_moodle_gives_first_choices(case):
    drawn = case("moodle-ranks-reversed", "draw export.csv --seed a --json").json
    assert drawn["assignment"] == {"aq": "Clay", "br": "Chess", "cs": "Choir"}


@pytest.mark.parametrize("staff", ["staff.csv", "staff-by-name.csv"])
def test_a_supervisor_is_capped_over_her_projects(staff, case):
    command = f"solve prefs.csv --supplies projects.csv --quotas {staff} --outside none --json"
    allocation = case("supervisor-caps-vanish", command).json["allocation"]
    assert [row["none"] for row in allocation.values()] == ["1/3"] * 3
    assert case("supervisor-caps-vanish", f"solve prefs.csv --quotas {staff}").status == 2


def test_one_seat_for_each_student_and_day(case):
    allocation = case("need-slots", "solve prefs.csv --json").json["allocation"]
    monday = {"Chess (mon)": "1/2", "Choir (mon)": "1/2"}
    assert allocation == {
        "Ada (mon)": monday,
        "Ada (tue)": {"Choir (tue)": "1"},
        "Bo (mon)": monday,
        "Bo (tue)": {"Chess (tue)": "1"},
    }


def test_the_first_tier_is_served_first(case):
    assert case("need-priorities", "solve prefs.csv --json").json["allocation"]["Ada"] == {
        "Chess": "1"
    }


def test_a_final_list_can_be_judged(case):
    command = "audit prefs.csv seats.csv --supplies caps.csv --require feasible,efficient"
    assert case("audit-of-a-final-list", command).status == 0


@pytest.mark.parametrize(
    ("folder", "words", "said"),
    [
        ("numbered-columns-as-choices", "people.csv", ["Cannot find preferences"]),
        ("grid-with-word-ranks", "form.csv", ["3 faults\n", "--labels", "lead", "--forbidden-col"]),
        ("no-header-rows", "students.txt --shape choices", ["--no-header"]),
        ("no-header-rows", "students.csv --shape choices", ["--no-header"]),
        ("moodle-ranks-reversed", "export.csv --values ranks", ["higher is better"]),
    ],
)
def test_what_is_refused(folder, words, said, case):
    result = case(folder, f"convert {words}")
    assert result.status == 2
    assert [text for text in said if text not in result.err] == []


def test_the_receipt(case, tmp_path):
    command = "solve prefs.csv --supplies a.csv --quotas c.csv --html page.html"
    assert case("capacity-table-titles", command).err.splitlines() == [
        'note: prefs.csv: read as choice columns; agents from "Name"',
        "      earlier choices are better",
        'note: a.csv: objects from "code"; supplies from "capacity"; ignored "tutor"',
        "note: c.csv: read as quotas",
        'note: in all: 3 agents; 2 objects ("Chess" and "Choir"); 3 seats for a demand of 3',
        '      "Ada" ranks "Chess", then "Choir"',
        '      quota 1: 1 to 2 for all agents at "Chess"',
        '      quota 2: 1 to 2 for all agents at "Choir"',
    ]
    assert "tutor" in (tmp_path / "page.html").read_text("utf-8")
    assert (
        "whatever the quotas allow"
        in case("capacity-table-titles", "convert prefs.csv --quotas c.csv").err
    )
    assert (
        '"Chess" on line 2 and "Clay" on line 3' in case("repeated-choice", "convert prefs.csv").err
    )


@needs_shared
@pytest.mark.parametrize(("name", "size"), [("small_20", 20), ("large_200", 200)])
def test_a_pool_goes_to_a_draw_in_one_command(name, size, cli):
    pool, quotas = (
        SHARED / "panels" / f"example_{name}-{n}.csv" for n in ("respondents", "categories")
    )
    drawn = cli("draw", pool, "--quotas", quotas, "--panel", size, "--seed", "a", "--json").json
    people = pool.read_text().split()[1:]
    chosen = [people[int(a) - 1] for a, item in drawn["assignment"].items() if item == "panel"]
    counts = Counter(value for person in chosen for value in person.split(","))
    assert len(chosen) == size
    assert len(counts) == 4 and min(counts.values()) >= size // 2 - 1
    allocation = solve(load_instance(pool, quotas=quotas, panel=size)).allocation
    assert {row["panel"] for row in allocation.values()} == {F(1, 10)}


def test_a_club_runs_with_its_minimum_or_not_at_all(case):
    command = "draw prefs.csv --supply 3 --quotas q.csv --or-zero --seed a --json"
    assignment = case("need-minimum-or-closed", command).json["assignment"]
    assert len(assignment) == 3 and len(set(assignment.values())) == 1
