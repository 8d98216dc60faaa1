"""Python as a newcomer in a notebook meets it."""

import json
from fractions import Fraction

import pytest

import checkers
import csr_exact
from tests.support import EXAMPLES

FORM = {
    "objects": {"Chess": 1, "Clay": 1},
    "outside": "none",
    "preferences": {"Ann": ["Chess", "Clay"], "Ben": ["Chess", "Clay"], "Cal": ["Chess", "none"]},
    "groups": {"north": ["Ann", "Cal"]},
}
TABLES = {"supplies": EXAMPLES / "clubs.csv"}


@pytest.fixture(scope="module")
def solution():
    return csr_exact.solve(FORM)


def test_a_result_stands_for_its_certificate(solution):
    assert csr_exact.verify(solution).valid and checkers.verify(solution, FORM).valid
    drawn = csr_exact.draw(solution, seed="1")
    assert drawn.assignment == csr_exact.draw(solution.certificate, seed="1").assignment
    assert csr_exact.draw(csr_exact.plan_draw(solution), seed="1").assignment == drawn.assignment
    assert csr_exact.draw(csr_exact.lottery(FORM), seed="1").verdict.valid
    assert csr_exact.explain(solution, "Ann") == csr_exact.explain(solution.certificate, "Ann")
    assert csr_exact.audit(FORM, solution, require="serial-rule").passed
    assert csr_exact.lottery(FORM, solution).verdict.valid
    assert csr_exact.advice(solution) == csr_exact.advice(solution.verdict)
    second = csr_exact.plan_redraw(drawn, drop="Ann").draw("2")
    assert csr_exact.verify(second, previous=drawn, require="seats-kept").valid
    assert not csr_exact.verify(second, previous=csr_exact.draw(solution, seed="3")).valid


def test_a_refutation_stands_for_its_certificate_too():
    with pytest.raises(csr_exact.InfeasibleError) as raised:
        csr_exact.solve({"objects": {"a": 1}, "preferences": {"x": ["a"], "y": ["a"]}})
    assert csr_exact.verify(raised.value).kind == raised.value.code == "infeasible"


def test_a_function_reads_tables_as_its_command_does(cli):
    form = EXAMPLES / "form.csv"
    printed = cli("draw", form, "--supplies", TABLES["supplies"], "--seed", "s", "--json").json
    drawn = csr_exact.draw(form, seed="s", **TABLES)
    assert (drawn.assignment, drawn.certificate["published"]) == (
        printed["assignment"],
        printed["published"],
    )
    solved = csr_exact.solve(form, **TABLES)
    assert csr_exact.audit(form, solved, **TABLES).passed
    assert csr_exact.audit(form, drawn.to_dataframe(), require="feasible", **TABLES).passed
    assert csr_exact.verify(drawn, instance=solved.instance).valid


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="suplies"):
        csr_exact.solve(FORM, suplies="clubs.csv")


def test_a_certificate_takes_no_tables(solution):
    with pytest.raises(csr_exact.InputError) as raised:
        csr_exact.draw(solution, seed="1", supply=2)
    assert raised.value.code == "not-for-certificate"


def test_the_summary_by_rank_and_by_group(solution):
    summary = solution.summary()
    assert summary.by_rank == {"choice 1": 1, "choice 2": 1, "the outside option": 1}
    assert summary.by_group["north"] == {
        "choice 1": Fraction(2, 3),
        "choice 2": Fraction(1, 2),
        "the outside option": Fraction(5, 6),
    }
    assert summary.to_dataframe().loc["north", "choice 2"] == Fraction(1, 2)


def test_a_draw_is_summarised_as_it_fell(solution):
    drawn = csr_exact.draw(solution, seed="1")
    amounts = drawn.summary().by_group["north"].values()
    assert sum(amounts) == 2 and all(amount.denominator == 1 for amount in amounts)


def test_the_report_is_the_commands(solution, cli, save, tmp_path):
    assert (
        cli("verify", save("certificate.json", solution.certificate), "--html", "a.html").status
        == 0
    )
    html = solution.report(tmp_path / "b.html")
    assert html == (tmp_path / "b.html").read_text("utf-8")
    for page in (html, (tmp_path / "a.html").read_text("utf-8")):
        assert "Who gets which choice" in page and str(solution.verdict) in page


def test_nothing_is_shown_of_a_false_certificate(solution):
    forged = json.loads(json.dumps(solution.certificate))
    forged["allocation"]["Cal"] = {"none": 1}
    for show in (csr_exact.summary, csr_exact.report):
        with pytest.raises(checkers.core.errors.FalseClaimError):
            show(forged)


def test_someone_who_goes_without_got_no_choice(solution, cli, save, tmp_path):
    """Cal lists the outside option second, but no table may call that a second choice."""
    path = save("c.json", solution.certificate)
    seed = next(s for s in "123456" if csr_exact.draw(path, seed=s).assignment["Cal"] == "none")
    rows = csr_exact.result_table(csr_exact.draw(path, seed=seed)).rows
    assert rows[2].cells() == ["Cal", "none", ""]
    cli("draw", path, "--seed", seed, "--table", "t.csv", "--details")
    assert '"Cal","none",""' in (tmp_path / "t.csv").read_text("utf-8-sig")


def test_a_drawn_assignment_can_be_audited_as_it_is():
    lists = {"x": ["a", "b"], "y": ["a"], "z": ["a"]}
    form = {"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": lists}
    drawn = csr_exact.draw(form, seed="1")
    assert csr_exact.audit(form, drawn.assignment, require="feasible")
    assert csr_exact.audit(form, {"x": ["b"], "y": "a", "z": None}, require="feasible")
    assert not csr_exact.audit(form, {"x": "a", "y": "a"}, require="feasible")


def test_what_a_newcomer_would_guess_works():
    lists = {"x": ["a", "b"], "y": ["a", "b"], "z": ["a"]}
    form = {"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": lists}
    solution = csr_exact.solve(form)
    plan = csr_exact.plan_draw(solution)
    drawn = plan.draw("1")
    table = csr_exact.result_table(drawn)
    assert csr_exact.lottery(solution).verdict.record.holds("serial-rule")
    assert csr_exact.verify(drawn, solution, published=plan)
    assert csr_exact.audit(solution, drawn)
    for final in (drawn.to_series(), table):
        audit = csr_exact.audit(solution, final, require="feasible")
        assert audit and audit.to_dataframe().loc["x", drawn.assignment["x"]] == 1
    assert table.to_dataframe().iloc[:, 2].count() == 2
    assert "<table" in table._repr_html_()


def test_a_python_caller_is_told_in_words_for_python():
    form = {"objects": {"a": 1}, "preferences": {"x": ["a"]}}
    drawn = csr_exact.draw(form, seed="1")
    for keywords in ({"seed": "2"}, {"seed": 1}, {"require": "serial_rule"}, {"previous": drawn}):
        verdict = csr_exact.verify(drawn, **keywords)
        assert not verdict and "--" not in verdict.message
    with pytest.raises(csr_exact.InfeasibleError, match=r"2 agents and only 1 seat.*outside="):
        csr_exact.solve(form | {"preferences": {"x": ["a"], "y": ["a"]}})
    with pytest.raises(TypeError, match="Did you mean supplies"):
        csr_exact.solve(form, seats={"a": 2})
    with pytest.raises(csr_exact.InputError) as caught:
        csr_exact.solve("no such file.json")
    assert caught.value.code == "unreadable-file"
    with pytest.raises(csr_exact.InputError, match="read_recipe"):
        csr_exact.result_table(drawn, columns=["Group"])


def test_the_key_finds_a_hidden_name_and_gives_no_other_away(cli, save):
    lists = {"Ann Hale": ["a", "b"], "Ben Ito": ["a", "b"]}
    job = save("job.json", {"objects": {"a": 1, "b": 1}, "preferences": lists})
    assert cli("convert", job, "--anonymise", "key.csv", "-o", "public.json").status == 0
    assert cli("draw", "public.json", "--seed", "1", "-o", "draw.json").status == 0
    answer = cli("explain", "draw.json", "--agent", "Ann Hale", "--key", "key.csv")
    assert answer.status == 0 and "Ben" not in answer.out
    assert cli("explain", "draw.json", "--agent", "Ann Hall", "--key", "key.csv").status == 2
    table = csr_exact.result_table("draw.json", names="key.csv")
    assert sorted(row.agent for row in table.rows) == sorted(lists)
