"""Keep a fuzzer's failure in a folder, with a script that replays it."""

import os
import stat
from collections.abc import Callable
from contextlib import suppress

from csr_exact.formats import saved_failures
from csr_exact.fuzzing.check.oracle import Failure
from csr_exact.fuzzing.run.sandbox import Target
from csr_exact.output import write_atomically

FoundFailure = Failure  # what a front end takes from a report, and passes back


def replayed_files(path: str | None) -> list[str]:
    """The instance files that a replay of this path reads."""
    return list(saved_failures.instance_files(path)) if path else []


def save_failure(
    root: str,
    failure: Failure,
    target: tuple[str | None, str | None],
    features: tuple[str, ...],
    script_for: Callable[[str], str],
) -> str:
    """Give the folder. `target` is the command and the function, of which one is None."""
    folder = saved_failures.save(root, failure, Target(*target), features)
    script = os.path.join(folder, "replay.sh")
    write_atomically(script, script_for(folder))
    with suppress(OSError):
        os.chmod(script, os.stat(script).st_mode | stat.S_IXUSR)
    return folder
