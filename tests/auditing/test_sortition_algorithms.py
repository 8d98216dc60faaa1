"""What the package sortition-algorithms really writes is audited with no edit to it."""

import csv
import random
from fractions import Fraction

import pytest

pytestmark = pytest.mark.slow
POOL = ("pool.csv", "--quotas", "quotas.csv", "--panel", 8)
FEATURES = {"gender": ("F", "M"), "age": ("young", "middle", "old"), "area": ("town", "country")}


def write(name, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture
def selection(cli):
    """The package's features, people and settings, for a pool whose files are in the folder."""
    package = pytest.importorskip("sortition_algorithms")
    from sortition_algorithms import features, people

    rng = random.Random(4)
    rows = [
        {"id": f"p{n}", **{f: rng.choice(values + values[:1]) for f, values in FEATURES.items()}}
        for n in range(40)
    ]
    quotas = [
        {"feature": f, "value": v, "min": str(8 // len(values)), "max": str(-(-8 // len(values)))}
        for f, values in FEATURES.items()
        for v in values
    ]
    for name, table in (("pool.csv", rows), ("quotas.csv", quotas)):
        write(name, [table[0], *(row.values() for row in table)])
    settings = package.Settings(id_column="id", columns_to_keep=[], random_number_seed=1)
    wanted, _, _ = features.read_in_features(list(quotas[0]), quotas, 8)
    pool, _ = people.read_in_people(list(rows[0]), rows, wanted, settings)
    return wanted, pool, settings


def test_its_selected_members(cli, selection):
    from sortition_algorithms.core import run_stratification, selected_remaining_tables

    wanted, pool, settings = selection
    _, (panel,), _ = run_stratification(wanted, pool, 8, settings)
    selected, remaining, _ = selected_remaining_tables(pool, panel, wanted, settings)
    write("selected.csv", selected)
    write("remaining.csv", remaining)
    assert cli("audit", *POOL, "selected.csv", "--require", "feasible").status == 0
    assert cli("audit", *POOL, "remaining.csv", "--require", "feasible").status == 2


def test_its_chances_are_maximin_to_its_own_precision(cli, selection):
    from sortition_algorithms.committee_generation import find_distribution_maximin

    wanted, pool, _ = selection
    panels, weights, _ = find_distribution_maximin(wanted, pool, 8, [])
    pairs = list(zip(panels, weights, strict=True))
    chances = [(name, sum(w for panel, w in pairs if name in panel)) for name in pool]
    write("chances.csv", [("id", "probability"), *chances])
    words = "audit", *POOL, "chances.csv", "--require", "feasible,maximin", "--json"
    found = cli(*words).json["properties"]
    assert found["feasible"]["holds"] and Fraction(found["maximin"]["gap"]) < 0.001
    assert cli(*words, "--tolerance", "0.001").status == 0


def test_its_numbered_panels(cli, selection):
    from sortition_algorithms.core import run_stratification

    wanted, pool, settings = selection
    _, panels, _ = run_stratification(wanted, pool, 8, settings, number_selections=1_000)
    write("panels.csv", [("panel", "id"), *((n, p) for n, each in enumerate(panels) for p in each)])
    write("seated.csv", [["id"], *([name] for name in panels[417])])
    words = "audit", *POOL, "panels.csv", "--require", "outcomes-feasible,maximin"
    run = cli(*words, "--tolerance", "0.01", "--drawn", 417, "--seated", "seated.csv")
    assert run.status == 0, run.out + run.err
