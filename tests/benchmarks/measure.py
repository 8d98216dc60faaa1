"""Time one job in a process of its own, under a time limit."""

import gc
import json
import multiprocessing
import resource
import sys
import time
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from statistics import median
from typing import NamedTuple

import csr_exact
from csr_exact.formats.output import json_lines
from tests.benchmarks import generators

SHARED = Path(__file__).resolve().parents[3] / "shared" / "instances"
REPEAT_SECONDS, MOST_REPEATS = 4, 15


class Measurement(NamedTuple):
    seconds: float | None  # the median; None if the job failed or passed its limit
    megabytes: float = 0  # the peak resident size of the process, after one run
    note: str = ""


def load(name):
    """A shared instance by its name, or a generator's by "district:1000:30"."""
    kind, *sizes = name.split(":")
    if sizes:
        # Through JSON, so that equal names are separate strings, as they are in a parsed file.
        return json.loads(json.dumps(getattr(generators, kind)(*map(int, sizes))))
    return json.loads((SHARED / f"{name}.json").read_text())


def _share_error(form, rows):
    solution = csr_exact.solve(form)
    worst = 0
    for agent, exact in enumerate(solution.shares.values()):
        ties = solution.instance.classes(agent)
        found = accumulate(sum(rows[agent].get(o, 0) for o in tie) for tie in ties)
        worst = max(worst, *(abs(a - float(b)) for a, b in zip(found, exact, strict=True)))
    return f"shares off by {worst:.0e}"


def _spoiled(form):
    """Nine parts the rule, one part the rule under reversed lists: feasible, and inefficient."""
    reversed_lists = {agent: order[::-1] for agent, order in form["preferences"].items()}
    good = csr_exact.solve(form).allocation
    bad = csr_exact.solve({**form, "preferences": reversed_lists}).allocation
    part = Fraction(1, 10)
    return {
        agent: {
            o: str((1 - part) * row.get(o, 0) + part * bad[agent].get(o, 0))
            for o in row | bad[agent]
        }
        for agent, row in good.items()
    }


def _prepare(job, form):
    """The function to time, and one that describes its result."""
    if job == "ours":
        size = lambda found: sum(map(len, json_lines(found.certificate)))  # noqa: E731
        return lambda: csr_exact.solve(form), lambda found: f"{size(found) / 1e6:.3g} MB"
    if job == "draw":
        return lambda: csr_exact.draw(form, seed="benchmark"), lambda _: "verified"
    if job == "tiny":
        forms = [generators.tied(4, seed) for seed in range(1000)]
        return lambda: [csr_exact.solve(tiny) for tiny in forms], lambda _: ""
    if job == "tiny A":
        from tests.benchmarks.peers import duals

        forms = [generators.tied(4, seed) for seed in range(1000)]
        return lambda: [duals(tiny) for tiny in forms], lambda _: ""
    if job.startswith("audit"):
        given = (
            csr_exact.solve(form).certificate["allocation"] if job == "audit" else _spoiled(form)
        )
        given = json.loads(json.dumps(given))
        return lambda: csr_exact.audit(
            form, given
        ), lambda found: f"efficient: {found.holds['efficient']}"
    from tests.benchmarks import peers

    peer = {"A": peers.duals, "B": peers.printed, "C": peers.socialchoicekit}[job]
    return lambda: peer(form), lambda rows: _share_error(form, rows)


def _child(job, name, pipe):
    try:
        # A first tiny run keeps imports out of the timings.
        _prepare(job.split()[0] if job.startswith("audit") else job, generators.strict(3))[0]()
        run, describe = _prepare(job, load(name))
        pipe.send("ready")
        times, megabytes = [], 0
        while sum(times) < REPEAT_SECONDS and len(times) < MOST_REPEATS:
            result = None
            gc.collect()
            start = time.perf_counter()
            result = run()
            times.append(time.perf_counter() - start)
            if len(times) == 1:
                unit = 1e6 if sys.platform == "darwin" else 1e3
                megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
                pipe.send("finished")
        pipe.send(Measurement(median(times), megabytes, describe(result)))
    except (ImportError, ArithmeticError) as error:
        pipe.send(Measurement(None, note=str(error)))


def measure(job, name, limit):
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(job, name, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        while isinstance(message := ours.recv(), str):
            if message == "ready" and not ours.poll(limit):
                return Measurement(None, note=f"over {limit:g} s")
        return message
    finally:
        process.kill()
        process.join()
