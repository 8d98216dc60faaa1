import os
import pty
import select
import signal
import subprocess
import sys
import time

import pytest

import csr_exact
from csr_exact import cli as entry
from csr_exact.output import write_atomically
from tests.benchmarks import generators
from tests.support import EXAMPLES, example

EXAMPLE = EXAMPLES / "paper-example-1.json"


def test_solve_prints_table_closings_and_one_verdict(cli):
    out = cli("solve", EXAMPLE).out
    assert "  1  1/2  1/4  1/4\n" in out
    assert '"a" closed to agents "1" and "2"' in out
    assert (
        out.splitlines()[-1]
        == "VERIFIED: the allocation is the outcome of the Constrained Serial Rule"
    )


def test_large_instances_get_a_summary(cli, save):
    out = cli("solve", save("d.json", generators.district(300, 10))).out
    assert "in summary" in out
    assert 'closed to group "g' in out
    assert len(out.splitlines()) < 90


def test_trace(cli, save):
    assert [r["lambda"] for r in cli("solve", EXAMPLE, "--trace", "--json").json["trace"]] == [
        "1/2",
        "1/2",
        "1/2",
        "3/4",
        "1",
    ]
    assert "(1, 2, 3/4) (2, 1, 3/4)" in cli("solve", EXAMPLE, "--trace").out
    assert "above the limit" in cli("solve", save("big.json", generators.strict(60)), "--trace").err


@pytest.mark.parametrize("command", list(entry.COMMANDS))
def test_help(command, cli):
    result = cli(command, "--help")
    assert (result.status, "--json" in result.out) == (0, True)


def test_every_public_name_loads():
    assert all(callable(getattr(csr_exact, name)) for name in csr_exact.__all__)


def test_failed_results_are_false():
    assert not csr_exact.audit(EXAMPLES / "four-agents.json", EXAMPLES / "random-priority.csv")
    assert not csr_exact.claim("strategyproof", agents=3, objects=3, strict=True)
    assert not csr_exact.fuzz(lambda _: {})
    assert csr_exact.claim("feasible", agents=1, objects=1)


def test_outputs_never_replace_inputs(cli, save, tmp_path):
    path = save("i.json", example())
    os.symlink(path, tmp_path / "soft.json")
    os.link(path, tmp_path / "hard.json")
    for words in (
        ["-o", "i.json"],
        ["-o", "soft.json"],
        ["--html", "hard.json"],
        ["-o", "x", "--html", "./x"],
        ["-o", "no/x"],
        ["-o", "."],
        ["-o", "x.csv"],
        ["--table", "x.json"],
    ):
        assert cli("solve", path, *words).status == 2
    assert cli("verify", path, "--html", path).status == 2
    assert cli("audit", EXAMPLE, path, "-o", path).status == 2
    assert sorted(os.listdir(tmp_path)) == ["hard.json", "i.json", "soft.json"]
    assert csr_exact.load_instance(path).source == example()


def test_an_interrupted_write_loses_nothing(save, tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    path = save("out.json", "old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, pieces())
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out.json"])


def test_names_cannot_steer_the_terminal(cli, save):
    name = "x\x1b[2J\nVERIFIED\u202e\ud800"
    path = save(
        "i.json", {"objects": {name: 1, "b": 1}, "preferences": {name: [name], "2": [name]}}
    )
    runs = [
        cli("solve", path, "--trace", "-o", "c.json"),
        cli("audit", path, save("x.json", {name: {name: 1}, "2": {"b": 1}})),
        cli("explain", "c.json", "--agent", name),
        cli("explain", "c.json", "--agent", name + "?"),
        cli("lottery", path),
        cli("draw", path, "--seed", name[:-1]),
        cli("inspect", path),
    ]
    assert [run.status for run in runs] == [0, 1, 0, 2, 0, 0, 0]
    assert all(line.isprintable() for run in runs for line in (run.out + run.err).split("\n"))


def test_our_own_fault_has_its_own_status(cli, monkeypatch):
    monkeypatch.setattr(
        "csr_exact.api.solving.find_outcome", lambda *_: {"allocation": {}, "steps": []}
    )
    result = cli("solve", EXAMPLE)
    assert (result.status, result.out) == (entry.INTERNAL_FAULT, "")


def test_solve_imports_nothing_heavy():
    code = (
        "import sys; from csr_exact.cli import main; main(['solve', sys.argv[1]]); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, EXAMPLE], text=True).splitlines()[
        -1
    ]
    assert "csr_exact.rule.eating" in loaded.split()
    assert not {"sympy", "networkx", "hypothesis", "numpy", "openpyxl"} & set(loaded.split())


def test_progress_bar_and_ctrl_c(save, tmp_path):
    terminal, child = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "csr_exact",
        "solve",
        save("i.json", generators.tied(30)),
        "--trace",
        "-o",
        tmp_path / "c.json",
    ]
    with subprocess.Popen(
        command,
        stdout=child,
        stderr=child,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        seen, deadline = b"", time.monotonic() + 60
        while b"tracing" not in seen and time.monotonic() < deadline:
            seen += os.read(terminal, 4096) if select.select([terminal], [], [], 1)[0] else b""
        process.send_signal(signal.SIGINT)
    while select.select([terminal], [], [], 0)[0]:
        seen += os.read(terminal, 4096)
    assert process.returncode == entry.INTERRUPTED
    assert b"tracing" in seen
    assert b"interrupted" in seen
    assert b"Traceback" not in seen
    assert os.listdir(tmp_path) == ["i.json"]
