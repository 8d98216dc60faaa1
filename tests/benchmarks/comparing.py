"""`python -m tests.benchmarks.comparing INSTANCE.json...`: time `compare` against `solve`.

Times are the processor's, for the whole command. The two take turns, and the fastest run counts.
"""

import argparse
import sys
from pathlib import Path

from tests.benchmarks.draws import timed


def measure(path, runs):
    times = {"solve": [], "compare": []}
    for _ in range(runs):
        for command, own in times.items():
            done, seconds = timed(sys.executable, "-m", "csr_exact", command, path)
            if done.returncode:
                raise SystemExit(f"{command} {path} ended with status {done.returncode}")
            own.append(seconds)
    solving, comparing = min(times["solve"]), min(times["compare"])
    ratio = f"{comparing / solving:.1f}"
    print(Path(path).stem, f"{solving:.1f} s", f"{comparing:.1f} s", ratio, sep=" | ")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    for path in args.instances:
        measure(path, args.runs)


if __name__ == "__main__":
    main()
