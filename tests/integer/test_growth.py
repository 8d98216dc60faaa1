"""The short cuts for large jobs give what the long ways give. Here they are taken at any size."""

from random import Random

import pytest

from checkers import InputError, read_instance, verify
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.tally import ConstraintSums
from csr_exact import Builder, InfeasibleError, certificates, load_instance, solve
from csr_exact.formats.read import cases
from csr_exact.integer import leftovers
from csr_exact.rule import dormant, most_placed
from csr_exact.simplex import pools
from tests.benchmarks import generators


def week(random):
    """Friends with different lists, and courses whose minimum may need others to fill it."""
    objects, agents = list("abcdef"), list("123456")
    lists = {agent: random.sample(objects, 2) for agent in agents}
    builder = Builder({item: random.randint(2, 3) for item in objects}, lists, outside="none")
    builder.together(["1", "2"]).together(["3", "4"])
    builder.quota(objects=random.choice(objects), min=2, or_zero=random.random() < 0.5)
    return builder.build()


@pytest.mark.parametrize("place_most", [False, True])
def test_leaving_out_rows_and_cells_changes_no_share(place_most, monkeypatch):
    random, woken = Random(0), []
    wake = dormant.DormantRows.wake

    def counted_wake(rows, allocation):
        woken.append(wake(rows, allocation))
        return woken[-1]

    # With only the sum of their rows, these two would take the single seats at b and c.
    crowded = Builder({"a": 0, "b": 1, "c": 1, "d": 2}, {"1": ["a"], "2": ["a"]}).together(
        ["1", "2"]
    )
    for instance in (crowded.build(), *(week(random) for _ in range(5))):
        try:
            plain = solve(instance, place_most=place_most)
        except InfeasibleError:
            continue
        with monkeypatch.context() as patch:
            patch.setattr(dormant, "MANY_ROWS", 1)
            patch.setattr(dormant.DormantRows, "wake", counted_wake)
            patch.setattr(most_placed, "MANY_CELLS", 1)
            short = solve(instance, place_most=place_most)
        assert (short.shares, short.instance.sha256) == (plain.shares, plain.instance.sha256)
    assert False in woken and True in woken


def test_seating_the_leftovers_last_changes_no_share(monkeypatch):
    random, seated = Random(1), []
    seat = leftovers._seat_leftovers

    def counted_seat(*arguments):
        seated.append(seat(*arguments))
        return seated[-1]

    for _ in range(12):
        lists = {agent: random.sample("abc", 2) for agent in "12345"}
        builder = Builder({item: random.choice([1, 1, 1, 2]) for item in "abcde"}, lists)
        instance = (
            builder.apart(["1", "2", "3"]).quota(agents=["4", "5"], objects="e", max=0).build()
        )
        plain = solve(instance)
        with monkeypatch.context() as patch:
            patch.setattr(leftovers, "MANY_ROWS", 1)
            patch.setattr(leftovers, "_seat_leftovers", counted_seat)
            assert solve(instance).shares == plain.shares
    assert set(seated) == {True, False}


def test_keeping_one_list_of_prices_changes_nothing(monkeypatch):
    form = generators.district(200, 10)
    plain = solve(form).certificate
    monkeypatch.setattr(pools, "MANY_CELLS", 1)
    assert solve(form).certificate == plain


def test_a_day_of_activities_is_written_briefly(tmp_path, monkeypatch, cli, save):
    rows = ["Name,Early first choice,Early second choice,Late first choice,Late second choice"]
    rows += ["Ann,Art,Chess,Art,Judo", "Ben,Art,Judo,Art,Chess", "Cy,Chess,Art,Chess,Art"]
    (path := tmp_path / "day.csv").write_text("\n".join(rows))
    options = {"slots": "Early,Late", "no_repeats": True, "supply": 1}
    long = solve(load_instance(path, **options))
    monkeypatch.setattr(cases, "MANY_REPEATS", 1)
    monkeypatch.setattr(certificates, "MANY_FORBIDDEN", 1)
    instance = load_instance(path, **options)
    short = solve(instance)
    written = short.certificate["instance"]
    assert short.shares == long.shares and len(written["constraints"]) == 3
    assert written["forbidden"]["Ben (Late)"] == "Ann (Late)"
    assert verify(short.certificate, instance, require="serial-rule")

    # A certificate in the long form, as version 0.2 wrote it, still matches its tables alone.
    flags = ["--instance", path, "--slots", "Early,Late", "--no-repeats", "--supply"]
    stored = save("long.json", long.certificate)
    assert cli("verify", stored, *flags, 1).status == 0
    assert cli("verify", stored, *flags, 2).status == 1


@pytest.mark.parametrize(
    "keys",
    [
        {"forbidden": {"x": "y"}},
        {"forbidden": {"x": "y", "y": ["y"]}, "objects": {"a": 1, "y": 1}},
        {"forbidden": {"x": "y", "y": "x"}},
        {"activities": {"art": ["nothing"]}},
        {"constraints": [{"each": "activity", "max": 1}]},
    ],
)
def test_a_short_form_that_stands_for_nothing_is_refused(keys):
    with pytest.raises(InputError):
        read_instance({"objects": {"a": 1}, "preferences": {"x": ["a"], "y": ["a"]}} | keys)


def test_the_integer_model_makes_only_what_is_named():
    objects = {f"c{n}": 30 for n in range(2_000)}
    runs = {"name": "runs", "each": "object", "min": 12, "or_zero": True}
    preferences = {f"s{n}": ["c0"] for n in range(6_000)}
    instance = read_instance(
        {"objects": objects, "preferences": preferences, "constraints": [runs]}
    )
    model = IntegerModel(ConstraintSums(instance), [[agent] for agent in range(6_000)])
    assert model.linear["link 7: 5: c7"].terms == {model.variable(5, 7): 1, model.size + 7: -1}
    for name in ("link 7: 5: c8", "link 2000: 5: c7", "link 7: 6000: c7", "low: nothing", "5: c7"):
        assert name not in model.linear
    with pytest.raises(InputError, match="count of coefficients"):
        len(model.cells)
