"""Tables that were once misread in silence, refused, or made wrong by the advice for them."""

import re
import shlex
import shutil

import pytest

import csr_exact
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "misreads"


@pytest.fixture
def case(cli, tmp_path):
    def run(folder, command):
        shutil.copytree(CASES / folder, tmp_path, dirs_exist_ok=True)
        return cli(*shlex.split(command), "--json")

    return run


def flags_advised(text):
    """The flags of each remedy that was tried, as they can be pasted."""
    return re.findall(r"[Uu]se (--.*?) \((?:[a-z0-9])", text)


def barred(form):
    """The pairs that a constraint of at most 0 keeps apart."""
    return {
        (agent, item)
        for constraint in form.get("constraints", ())
        if constraint.get("max") == 0 and "agents" in constraint
        for agent in constraint["agents"]
        for item in constraint["objects"]
    }


def pairs_together(form):
    terms = (constraint["terms"] for constraint in form["constraints"])
    return {frozenset((first[0], second[0])) for first, second in terms}


DAYS = {"Mon 9h": 1, "Mon 14h": 1, "Tue 9h": 1, "Tue 14h": 1}
POLL = "a.csv --supply 1 --labels 'Oui > Au besoin' --forbidden-label Non"
READ_RIGHTLY = [
    ("day-written-once-over-its-times", "r.toml", "objects", DAYS),
    ("day-written-once-over-its-times", "a.csv --supply 1 --labels OK", "objects", DAYS),
    (
        "group-as-agent",
        "a.csv --supply 2 --demand 2",
        "preferences",
        {"G1": ["Law", "Bias", "Ads"], "G2": ["Bias", "Law", "Ads"], "G3": ["Bias", "Ads", "Law"]},
    ),
    (
        "household-placeholders",
        "p.csv --supplies s.csv --outside out --household-column Address",
        "constraints",
        None,
    ),
    ("joined-titles-do-not-match", "r.toml", "objects", {"Tue 11": 1, "Tue 13": 1}),
    ("joined-titles-do-not-match", "a.csv --supplies s.csv", "objects", {"Tue 11": 1, "Tue 13": 1}),
    (
        "long-table-object-column",
        "s.csv --values scores --supply 2 --agent-column paper --object-column reviewer",
        "preferences",
        {"P1": ["R1", "R2"], "P2": ["R1", "R2"], "P3": ["R2", "R1"]},
    ),
    (
        "poll-with-dates-and-times",
        POLL,
        "forbidden",
        {"Odile": ["2027-03-06 14h"], "Marius": ["2027-03-07 10h"], "Nour": ["2027-03-06 10h"]},
    ),
    ("popular-object-doubted", "a.csv --supply 6", "objects", {"Oak": 6, "Elm": 6, "Fir": 6}),
    (
        "timetable-of-seats",
        "a.csv --supplies s.csv",
        "objects",
        {"Mon 9:00": 1, "Tue 9:00": 2, "Mon 10:00": 0, "Tue 10:00": 1},
    ),
    (
        "week-titles-not-offers",
        "a.csv --supplies s.csv --slot-column Week --no-repeats",
        "objects",
        {"Oak (1)": 1, "Elm (1)": 1, "Oak (2)": 1, "Fir (2)": 1},
    ),
]


@pytest.mark.parametrize(("folder", "words", "key", "expected"), READ_RIGHTLY)
def test_what_is_read_with_no_warning(folder, words, key, expected, case):
    found = case(folder, f"convert {words}").json
    assert (found.get(key), found["warnings"]) == (expected, [])


# The command; a flag that its warning or question advises; and what that flag then gives.
ADVISED = [
    (
        "advice-drops-unanimous-first-choice",
        "a.csv --supplies s.csv --no-header --shape choices",
        "--choice-column 3-6",
        lambda form: form["preferences"]["10"] == ["4", "1", "2", "3"],
    ),
    (
        "advice-drops-unanimous-first-choice",
        "a.csv --supplies s.csv --no-header --shape choices --ignore-column 2 --choice-column 4-6",
        "--choice-column 3-6",
        lambda form: form["preferences"]["10"] == ["4", "1", "2", "3"],
    ),
    (
        "advice-omits-or-zero",
        "a.csv --supplies s.csv",
        "--supplies-column or-zero=Optional",
        lambda form: [c.get("or_zero") for c in form["constraints"]] == [None, True, True],
    ),
    (
        "advice-untypable-column",
        "a.csv --supplies s.csv --no-header",
        "--supplies-column forbidden=4",
        lambda form: barred(form) == {("Ada", "Oak"), ("Bo", "Elm")},
    ),
    (
        "keep-row-merges-namesakes",
        "a.csv --supply 2 --keep-row latest",
        '--namesakes "Sam Reed"',
        lambda form: list(form["preferences"]) == ["Sam Reed (7A)", "Pia Lund", "Sam Reed (11C)"],
    ),
    (
        "load-columns-ignored",
        "a.csv --supplies s.csv",
        '--min-demand-column "Min papers" --demand-column "Max papers" --outside none',
        lambda form: (
            (form["demand"]["Ada"], [c["min"] for c in form["constraints"]]) == (3, [2, 1, 1])
        ),
    ),
    (
        "no-answer-marker-becomes-object",
        "a.csv --supply 2",
        '--blank "<Unanswered>"',
        lambda form: list(form["objects"]) == ["Optics", "Soil", "Tides"],
    ),
    (
        "object-refuses-agents",
        "a.csv --supplies s.csv",
        "--supplies-column forbidden=Refused",
        lambda form: barred(form) == {("Ada", "Oak"), ("Bo", "Fir"), ("Di", "Fir")},
    ),
    (
        "one-choice-beside-numbers",
        "a.csv --supply 2",
        "--choice-column escuela",
        lambda form: list(form["objects"]) == ["Norte", "Sur"],
    ),
    (
        "one-choice-beside-numbers",
        "a.csv --supply 2 --values ranks",
        "--choice-column escuela",
        lambda form: list(form["objects"]) == ["Norte", "Sur"],
    ),
    (
        "price-read-as-seats",
        "a.csv --supplies s.csv",
        "--supplies-column ignore=Rent --supply 1",
        lambda form: set(form["objects"].values()) == {1},
    ),
    (
        "response-code-hides-second-answer",
        "a.csv --supply 2",
        "--keep-row latest",
        lambda form: list(form["preferences"]) == ["Ines Rook", "Omar Vale", "Pia Lund"],
    ),
    (
        "tick-mark-becomes-object",
        "a.csv --no-header --supply 4",
        "--shape grid --labels OK",
        lambda form: form["preferences"]["p3"] == [["2", "3"]],
    ),
    (
        "top-choices-and-a-grid",
        "a.csv --supply 1 --choice-column 5-6 --object-column 2-4",
        '--labels "1-Keen > 2-Willing > 3-Cannot"',
        lambda form: (
            list(form["preferences"].values())
            == [["Logic", "Nets", "Stats"], ["Logic", "Stats", "Nets"], ["Logic", "Nets", "Stats"]]
        ),
    ),
    (
        "two-terms-same-titles",
        "a.csv --supply 1",
        "--slots 1,2",
        lambda form: form["preferences"]["Ada (2)"] == ["Drama (2)", "Chess (2)"],
    ),
    (
        "two-terms-same-titles",
        "a.csv --supply 1 --choice-column 2-5",
        "--slots 1,2",
        lambda form: form["preferences"]["Ada (2)"] == ["Drama (2)", "Chess (2)"],
    ),
]


@pytest.mark.parametrize(("folder", "words", "advice", "is_right"), ADVISED)
def test_the_advice_gives_the_right_reading(folder, words, advice, is_right, case):
    assert advice in flags_advised(case(folder, f"convert {words}").err)
    if advice.startswith("--choice-column"):
        words = re.sub(" --choice-column [^ ]+", "", words)
    assert is_right(case(folder, f"convert {words} {advice}").json)


@pytest.mark.parametrize(
    ("folder", "words", "titles"),
    [
        ("advice-untypable-column", "a.csv --supplies s.csv --no-header", ["column 3", "column 4"]),
        ("busy-times-and-overlaps", "a.csv --supply 1", ['"unavailable"']),
        ("objects-that-go-together", "a.csv --supplies s.csv --demand 2", ['"Cluster"']),
        ("priority-at-one-object", "a.csv --supply 1", ['"Neighbour"']),
        ("top-choices-and-a-grid", "a.csv --supply 1", ['"Interest [Logic]"', "--object-column"]),
    ],
)
def test_one_warning_names_all_of_a_tables_unused_columns(folder, words, titles, case):
    [warning] = case(folder, f"convert {words}").json["warnings"]
    assert [title for title in titles if title not in warning] == []


def test_a_flag_for_objects_that_go_together_is_refused_with_the_reason(case):
    words = "convert a.csv --supplies s.csv --demand 2 --together-column Cluster"
    assert case("objects-that-go-together", words).json["code"] == "sets-of-objects"


def test_an_age_is_under_18_and_a_budget_has_no_limit(case):
    words = "convert p.csv --supplies s.csv --eligible-column Age"
    assert barred(case("eligibility-under-18", words).json) == {("Ann", "Hill")}
    words = "convert a.csv --supplies s.csv"
    assert len(case("own-budget-against-price", words).json["warnings"]) == 2
    words += " --eligible-column Budget --supplies-column only-from=Rent"
    assert barred(case("own-budget-against-price", words).json) == {("Ines", "Attic")}


def test_friends_are_found_by_first_name_and_by_number(case):
    found = case("friend-first-names", "convert choices.csv --supply 4 --together-column Friend")
    assert frozenset(("Cal Marsh", "Dee Novak")) in pairs_together(found.json)
    assert frozenset(("Eli Ford", "Ben Ito")) in pairs_together(found.json)
    assert "--together-column" in case("friend-named-by-id", "convert a.csv --supply 2").err
    found = case("friend-named-by-id", "convert a.csv --supply 2 --together-column 3")
    assert pairs_together(found.json) == {frozenset(("Ines", "Omar"))}


def test_a_first_name_that_two_have_is_asked_about(cli, save):
    save("p.csv", "Name,1st,Friend\nAnn Hale,a,Ben\nBen Ito,a,Ann\nBen Roe,a,\n")
    words = ["convert", "p.csv", "--supply", 3, "--together-column", "Friend"]
    first, _ = flags_advised(cli(*words).err)
    assert pairs_together(cli(*words, *shlex.split(first)).json) == {
        frozenset(("Ann Hale", "Ben Ito"))
    }


def test_namesakes_are_asked_about_by_name_and_never_advised_away(case):
    sam, pia = case("keep-row-merges-namesakes", "convert a.csv").json["error_details"]["details"]
    assert 'differ in "Form"' in sam["text"] and "--keep-row" not in sam["text"]
    assert "--keep-row latest" in pia["text"]


def test_one_ranking_serves_both_periods(case):
    words = "lottery a.csv --supplies s.csv --demand 2"
    for outcome in case("one-ranking-sessions-either", words).json["lottery"]:
        for held in outcome["assignment"].values():
            activities, periods = zip(*(item.split() for item in held), strict=True)
            assert sorted(periods) == ["(A)", "(B)"] and len(set(activities)) == 2


def test_advice_for_a_recipe_can_be_typed_into_it(case, tmp_path):
    [warning] = case("python-spelling-in-recipe-advice", "convert r.toml").json["warnings"]
    assert "no_repeats = true at the top" in warning
    recipe = csr_exact.parse_recipe("no_repeats = true\n" + (tmp_path / "r.toml").read_text())
    assert csr_exact.read_recipe(recipe, folder=tmp_path).warnings == []


@pytest.mark.parametrize(
    ("folder", "words"),
    [
        ("result-object-in-two-columns", "a.csv r.csv --require feasible"),
        (
            "result-object-in-two-columns",
            "a.csv r.csv --require feasible --result-column object=Day --result-column object=Hour",
        ),
        ("result-titles-beat-values", "prefs.csv result.csv --agent-column paper"),
    ],
)
def test_a_result_is_found_by_its_values(folder, words, case):
    assert case(folder, f"audit {words} --supply 1").status == 0


def test_each_file_of_quotas_caps_its_own_school(case):
    words = "solve a.csv --supply 9 --outside none --quotas north.csv --quotas south.csv"
    found = case("seats-by-year", f"{words} --quotas-column max=Vacancies").json["allocation"]
    assert [found[name].get("North") for name in ("Ada", "Bo", "Cy")] == ["1/2", "1/2", "1"]
    assert found["Di"] == {"South": "1"}


@pytest.mark.parametrize(
    ("option", "table"),
    [
        ("supplies", "School,Year 1,Year 2,Year 3\nNorth,1,1,4\nSouth,0,2,4\n"),
        ("supplies", "School,1,2\nNorth,1,1\nSouth,0,2\n"),
        ("supplies", "Year,North,South\nYear 1,1,0\nYear 2,1,2\n"),
        ("quotas", "Year,North,South\n1,1,0\n2,1,2\n"),
    ],
)
def test_a_matrix_of_seats_by_group(option, table, save):
    options = {option: save("seats.csv", table), "outside": "none", "warn": pytest.fail}
    if option == "quotas":
        options["supply"] = 9
    found = csr_exact.solve(CASES / "seats-by-year" / "a.csv", **options).allocation
    assert [found[name].get("North", 0) for name in ("Ada", "Bo", "Cy", "Di")] == [0.5, 0.5, 1, 0]


def test_excel_in_taiwan(case):
    assert "張志恒" in case("taiwanese-excel", "convert a.csv").json["preferences"]


@pytest.mark.parametrize(
    ("name", "code"), [("windows.toml", "backslash-in-path"), ("nul.toml", "bad-path")]
)
def test_paths_that_a_recipe_cannot_hold(name, code, case):
    result = case("recipe-paths", f"solve {name}")
    assert (result.status, result.json["code"]) == (2, code)


def test_those_who_go_together_with_unequal_demands_are_all_placed_or_none(save):
    path = save("p.csv", "Name,Demand,Twins,1st\nAnn,1,t,a\nBen,2,t,a\n")
    for seats, placed in ((1, 0), (2, 1)):
        options = {"supply": seats, "outside": "none", "together_column": "Twins"}
        found = csr_exact.solve(path, **options, warn=lambda text: None).allocation
        assert [found[name].get("a", 0) for name in ("Ann", "Ben")] == [placed, placed]
