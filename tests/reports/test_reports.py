import os
import re
import shutil
import subprocess
from fractions import Fraction as F

import pytest

from csr_exact import explain, solve
from tests import support
from tests.benchmarks import generators
from tests.support import EXAMPLES, ROOT, edited, example, matrix

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")


def in_chromium(url, folder, *flags):
    quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    quiet += [
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={folder / 'profile'}",
    ]
    quiet += ["--no-sandbox"] * (os.geteuid() == 0)
    done = subprocess.run(
        [CHROMIUM, "--headless", *quiet, *flags, url], capture_output=True, timeout=120, check=True
    )
    return done.stdout.decode()


def test_the_page_has_its_parts_in_order(cli, tmp_path):
    cli(
        "audit",
        EXAMPLES / "four-agents.json",
        EXAMPLES / "random-priority.csv",
        "--html",
        "a.html",
        "-o",
        "a.json",
    )
    page = (tmp_path / "a.html").read_text()
    titles = [title.split()[0] for title in re.findall("<h2>(.*?)</h2>", page)]
    assert titles == ["Verdicts", "Who", "Most", "Allocation,", "Types", "Closings", "How", "Check"]
    assert page.index("<h2>Allocation,") < page.index("<details>") < page.index("<h2>Types")
    assert "\\n" not in page.partition("<script>")[0]
    assert "gives up 1/12 of" in page
    assert "csr-exact verify a.json" in page
    assert not re.search(r"\b(src|href)=|url\(|@import", page)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "certificates" / "examples").glob("*.json")), ids=lambda p: p.stem
)
def test_verify_writes_a_page_for_every_kind(path, cli, tmp_path):
    assert cli("verify", path, "--html", "v.html").status == 0
    assert 'class="banner' in (tmp_path / "v.html").read_text()


def test_a_rejected_certificate_shows_only_its_rejection(cli, save, tmp_path):
    assert (
        cli(
            "verify",
            save("c.json", edited(solve(example()).certificate, ["steps"], [])),
            "--html",
            "v.html",
        ).status
        == 1
    )
    page = (tmp_path / "v.html").read_text()
    assert "REJECTED" in page
    assert "<h2>Allocation" not in page


@needs_chromium
def test_names_stay_text_in_a_browser(cli, save, tmp_path):
    name = '"></script><img src=x onerror="document.title=1337">'
    form = {
        "objects": {name: 1, "b": 1},
        "preferences": {name: [name], "2": [name]},
        "groups": {name: [name]},
    }
    form["constraints"] = [{"name": name, "group": name, "objects": [name], "max": "1/4"}]
    cli(
        "audit",
        save("i.json", form),
        save("x.json", {name: {"b": 1}, "2": {name: 1}}),
        "--html",
        "p.html",
    )
    dom = in_chromium((tmp_path / "p.html").as_uri(), tmp_path, "--dump-dom")
    assert "<title>Allocation audit</title>" in dom
    assert "&lt;/script&gt;&lt;img" in dom
    assert "<img" not in re.sub('title="[^"]*"', "", dom)


@needs_chromium
@pytest.mark.thorough
def test_ten_thousand_agents_can_be_searched_and_printed(cli, save, tmp_path):
    cli("solve", save("i.json", generators.district(10_000, 30)), "--html", "p.html")
    url = (tmp_path / "p.html").as_uri()
    agents = in_chromium(f"{url}#9876", tmp_path, "--dump-dom").partition('id="agents"')[2]
    assert re.findall('<div class="row"><b>(.*?)</b>', agents) == ["9876"]
    in_chromium(url, tmp_path, f"--print-to-pdf={tmp_path / 'p.pdf'}")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "p.pdf").read_bytes())) <= 15


def test_explain(cli, save):
    answer = explain(solve(example()).certificate, "1")
    assert [entry["share"] for entry in answer["classes"]] == ["1/2", "3/4", "1"]
    assert '"a" closed at 1/2, because of the ceiling of "1 and 2 at a" (1/2)' in answer["text"]
    assert "supply: b" in answer["classes"][1]["closed_by"]
    path = save("c.json", solve(example()).certificate)
    assert 'unknown agent "9"' in cli("explain", path, "--agent", "9").err
    assert (
        cli(
            "explain",
            save("d.json", edited(solve(example()).certificate, ["steps"], [])),
            "--agent",
            "1",
        ).status
        == 1
    )
    audited = cli("explain", ROOT / "certificates" / "examples" / "audit.json", "--agent", "1").out
    assert "NOT the rule's outcome" in audited


def vipr_gap(text):
    """Replay a one-step VIPR derivation; None if unsound, else its bound less the optimum."""
    words = iter(re.sub("(?m)^%.*", "", text).split())

    def skip(count):
        return [next(words) for _ in range(count)]

    def sparse():
        return {int(next(words)): F(next(words)) for _ in range(int(next(words)))}

    skip(int(skip(4)[3]) + 4)
    objective = sparse()
    constraints = [(skip(2)[1], F(next(words)), sparse()) for _ in range(int(skip(3)[1]))]
    low, high = map(F, skip(7)[2:4])
    point, bound = sparse(), F(skip(8)[4])
    total, right = {}, 0
    for index, weight in sparse().items():
        sense, side, terms = constraints[index]
        if weight * {"L": 1, "G": -1, "E": 0}[sense] < 0:
            return None
        right += weight * side
        total |= {cell: total.get(cell, 0) + weight * a for cell, a in terms.items()}
    value = sum(a * point.get(cell, 0) for cell, a in objective.items())
    sound = {
        cell: a for cell, a in total.items() if a
    } == objective and low == high == bound == value
    return right - value if sound else None


def test_vipr_proofs_add_up(cli, save, tmp_path):
    indifferent = support.profile("ab", "ab")
    cases = [
        (form, solve(form).allocation)
        for form in [*support.forms(40), example("permitted"), example("demand"), indifferent]
    ]
    for form, allocation in [*cases, (example(), matrix("1/2 0 1/2", "0 1 0", "1/2 0 1/2"))]:
        cli(
            "audit",
            save("i.json", form),
            save("x.json", {a: {o: str(p) for o, p in r.items()} for a, r in allocation.items()}),
            "--vipr",
            "p.vipr",
        )
        text = (tmp_path / "p.vipr").read_text()
        assert vipr_gap(text) == 0
        assert "OBJ max\n0\n" not in text
        (tmp_path / "p.vipr").unlink()
    assert vipr_gap(text.replace("row3 L 1/2", "row3 L 2/3")) != 0
    result = cli(
        "audit", EXAMPLES / "four-agents.json", EXAMPLES / "random-priority.csv", "--vipr", "p.vipr"
    )
    assert "No VIPR file" in result.out
    assert not (tmp_path / "p.vipr").exists()
