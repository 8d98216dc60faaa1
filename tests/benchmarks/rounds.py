"""`python -m tests.benchmarks.rounds INSTANCE...`: time a later round against the first draw.

An instance is a JSON file, or a generator of `generators.py` with its sizes, such as
city:7500:224. Times are the processor's, for the whole command, file to verdict. The commands take
turns, and the fastest run of each counts.
"""

import argparse
import json
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from tests.benchmarks import generators
from tests.benchmarks.draws import timed

OURS = [sys.executable, "-m", "csr_exact"]


def instance_of(name):
    if name.endswith(".json"):
        return json.loads(Path(name).read_text())
    kind, *sizes = name.split(":")
    return getattr(generators, kind)(*map(int, sizes))


def commands(form, folder, leavers, replaced):
    """By title, each command and the certificate that it writes."""
    instance = folder / "instance.json"
    instance.write_text(json.dumps(form))
    first, listed = folder / "first.json", folder / "listed.json"
    gone = Random(0).sample(list(form["preferences"]), leavers)
    drops = [f"--drop={name}" for name in gone]
    if replaced:
        late = {"preferences": {f"after {name}": form["preferences"][name] for name in gone}}
        (folder / "late.json").write_text(json.dumps(late))
        drops += ("--late", folder / "late.json")
    later = ["redraw", first, *drops, "--seed", "second"]
    return {
        "first draw": (["draw", instance, "--seed", "first"], first),
        "later round": (later, folder / "kept.json"),
        "with --move-up": ([*later, "--move-up"], folder / "moved.json"),
        "first, with lists": (["draw", instance, "--seed", "first", "--waiting-lists"], listed),
        "from the lists": (
            ["redraw", listed, *drops, "--from-waiting-lists"],
            folder / "next.json",
        ),
    }


def measure(name, args):
    times, sizes = {}, {}
    with TemporaryDirectory() as temporary:
        jobs = commands(instance_of(name), Path(temporary), args.leavers, args.replaced)
        jobs = {title: job for title, job in jobs.items() if title not in args.without}
        for _ in range(args.runs):
            for title, (words, certificate) in jobs.items():
                done, seconds = timed(*OURS, *words, "-o", certificate)
                times[title] = min(seconds, times.get(title, seconds))
                sizes[title] = f"status {done.returncode}"
                if done.returncode == 0:
                    sizes[title] = f"{certificate.stat().st_size / 10**6:.2f} MB"
    for title, seconds in times.items():
        ratio = f"{seconds / times['first draw']:.2f}"
        print(
            Path(name).stem, title, f"{seconds:.1f} s", ratio, sizes[title], sep=" | ", flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--leavers", type=int, default=200)
    parser.add_argument("--replaced", action="store_true", help="a latecomer comes for each leaver")
    parser.add_argument("--without", metavar="TITLE", action="append", default=[])
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    print("instance | command | time | over the first draw's | certificate")
    for name in args.instances:
        measure(name, args)


if __name__ == "__main__":
    main()
