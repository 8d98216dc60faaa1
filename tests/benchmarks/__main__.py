"""`python -m tests.benchmarks`: csr-exact against its floating-point peers, in one run."""

import argparse
import platform

from tests.benchmarks.measure import SHARED, load, measure

SHARED_NAMES = [
    *("glasgow-projects", "agh-courses", "conference-bids", "dense-20", "dense-40"),
    *("sushi-5000", "district-1000", "district-10000"),
]
GENERATED = ["district:200:10", "tied:40", "strict:300"]
SCALING = [f"district:{agents}:100" for agents in (1_000, 10_000, 30_000, 100_000)]
SECTIONS = ("peers", "scaling", "tasks", "tiny", "hard")
HARD = ["scored:5000:100", "barred:1000:30", "listed:10:1000", "listed:20:1000"]


def seconds(found):
    return found.note if found.seconds is None else f"{found.seconds:.3g} s"


def against(peer, ours, limit):
    if ours.seconds is None or (peer.seconds is None and not peer.note.startswith("over")):
        return seconds(peer)
    if peer.seconds is None:
        return f"{peer.note}; over {limit / ours.seconds:.0f}x"
    return f"{seconds(peer)}; {peer.seconds / ours.seconds:.1f}x; {peer.note}"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def peers(args):
    heading("instance", "ours", "memory", "A", "B", "C")
    for name in args.instance or SHARED_NAMES * SHARED.is_dir() + GENERATED:
        ours = measure("ours", name, 600)
        limits = dict.fromkeys("ABC" if name.startswith("strict") else "AB", args.limit)
        if name == "district-1000":
            limits["A"] = args.long_limit
        cells = [against(measure(p, name, limit), ours, limit) for p, limit in limits.items()]
        row(name, seconds(ours), f"{ours.megabytes:.0f} MB", *[*cells, ""][:3])


def scaling(args):
    heading("agents, at 100 schools", "solve and verify", "memory", "certificate")
    for name in SCALING:
        ours = measure("ours", name, 600)
        row(f"{int(name.split(':')[1]):,}", seconds(ours), f"{ours.megabytes:.0f} MB", ours.note)


def tasks(args):
    heading("instance", "task", "solve", "task's time", "ratio", "result")
    large, small = ("district-10000", "district-1000")
    if not SHARED.is_dir():
        large, small = ("district:10000:60", "district:1000:30")
    for name, job, what in (
        (large, "audit", "audit the rule's outcome"),
        (small, "audit spoiled", "audit an inefficient allocation"),
        (large, "draw", "solve, draw and replay"),
    ):
        ours, task = measure("ours", name, 600), measure(job, name, 600)
        ratio = f"{task.seconds / ours.seconds:.1f}x"
        row(name, what, seconds(ours), seconds(task), ratio, task.note)


def tiny(args):
    heading("4 x 4 with ties", "instances a second")
    for title, job in (("ours", "tiny"), ("A", "tiny A")):
        found = measure(job, "strict:1", 600)
        row(title, f"{1000 / found.seconds:,.0f}" if found.seconds else found.note)


def hard(args):
    heading("instance", "ours", "A")
    for name in HARD:
        ours = measure("ours", name, 600)
        row(name, seconds(ours), against(measure("A", name, args.limit), ours, args.limit))


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("--only", choices=SECTIONS, action="append", help="sections to run")
    parser.add_argument("--instance", action="append", help='such as dense-20 or "tied:30"')
    parser.add_argument("--limit", type=float, default=40, help="seconds for each peer")
    parser.add_argument("--long-limit", type=float, default=120, help="for A on district-1000")
    args = parser.parse_args()
    for name in args.instance or ():
        load(name)
    print(
        f"Python {platform.python_version()} on {platform.machine()}; medians, in one process each"
    )
    for section in args.only or SECTIONS:
        globals()[section](args)


if __name__ == "__main__":
    main()
