"""`python -m tests.benchmarks.near JOBS.py`: time `solve --within` against one integer program.

JOBS.py writes an organiser's tables for `KIND PEOPLE SEED FOLDER`, and prints the flags that read
them. Times are the processor's, for whole commands. Ours reads the tables, solves, verifies and
writes its certificate. The peer is `one_assignment.py`, and is given the instance as JSON.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tests.benchmarks import pools

ROOT = Path(__file__).parents[2]
# By name: the kind of job, its usual size, and a flag that is left out.
JOBS = {
    "week": ("week", 300, None),
    "week-plain": ("week", 300, "--place-most"),
    "minima": ("minima", 280, None),
    "day": ("day", 400, None),
    "projects": ("projects", 150, None),
    "electives": ("electives", 600, None),
    "panel": ("panel", 400, None),
    "call": ("call", 200, None),
    "replacements": ("replacements", 260, None),
}


class Run(NamedTuple):
    status: int
    output: str
    seconds: float
    megabytes: float


def run(folder, *words):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    command = [sys.executable, *map(str, words)]
    with subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(process.returncode, output, usage.ru_utime + usage.ru_stime, megabytes)


def write_job(folder, name, seed, args):
    """Write the job's files, and return the arguments that read them."""
    kind, size, left_out = JOBS[name]
    if kind == "replacements":
        form = pools.replacements(size * args.scale, 10 * args.scale, seed)
        (folder / "pool.json").write_text(json.dumps(form))
        return ["pool.json"]
    written = run(folder, args.jobs.resolve(), kind, size * args.scale, seed, folder)
    return [word for word in shlex.split(written.output) if word != left_out]


def time_peer(folder, words):
    placing = [word for word in words if word == "--place-most"]
    plain = [word for word in words if word not in placing]
    run(folder, "-m", "csr_exact", "convert", *plain, "-o", "instance.json")
    peer = run(folder, Path(__file__).with_name("one_assignment.py"), "instance.json", *placing)
    if peer.status:
        raise RuntimeError("the peer found no assignment")
    return peer.seconds


def one_seed(name, seed, args):
    """Our run, its verified shortfall or None, and the peer's seconds or None."""
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        words = write_job(folder, name, seed, args)
        flags = ["--within", args.within, "--budget", args.budget, "--json", "-o", "proof.json"]
        ours = run(folder, "-m", "csr_exact", "solve", *words, *flags)
        required = ["--require", "near-rule,outcomes-feasible", "--tolerance", "99"]
        shortfall = None
        if not run(folder, "-m", "checkers", "proof.json", *required).status:
            shortfall = Fraction(json.loads(ours.output)["shortfall"])
        return ours, shortfall, None if args.scale > 1 else time_peer(folder, words)


def summary(name, results):
    seconds = [ours.seconds for ours, _, _ in results]
    shortfalls = [shortfall for _, shortfall, _ in results if shortfall is not None]
    ratios = [ours.seconds / peer for ours, _, peer in results if peer]
    return [
        name,
        f"{len(shortfalls)} of {len(results)}",
        str(shortfalls.count(0)),
        f"{float(max(shortfalls)):.4f}" if shortfalls else "",
        f"{median(seconds):.1f} s, {max(seconds):.1f} s",
        f"{median(ratios):.0f}, {max(ratios):.0f}" if ratios else "",
        f"{max(ours.megabytes for ours, _, _ in results):.0f} MB",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=Path, metavar="JOBS.py")
    parser.add_argument("--only", choices=JOBS, action="append")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 106))
    parser.add_argument("--scale", type=int, default=1, help="above 1, the peer is not run")
    parser.add_argument("--within", default="0.01")
    parser.add_argument("--budget", default="120")
    args = parser.parse_args()
    print("job | verified | exact | worst shortfall | median, worst time | ours / peer | memory")
    for name in args.only or JOBS:
        results = [one_seed(name, seed, args) for seed in args.seeds]
        print(*summary(name, results), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
