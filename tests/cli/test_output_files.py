"""A full disk is one line and status 2, and a command's files change together or not at all."""

import os
import resource
import subprocess
import sys

import pytest

from csr_exact import InputError
from csr_exact.output import OutputFile, write_together
from tests.support import EXAMPLES, ROOT

DRAW = ROOT / "certificates" / "examples" / "draw-by-rounding.json"
CHOICES = "Name,First,Second\n" + "".join(f"Pupil {n},Chess,Clay\n" for n in range(40))
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def run(*words, folder, stdout=subprocess.PIPE, most_bytes=None):
    def limit():
        if most_bytes is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    return subprocess.run(
        [sys.executable, "-B", "-m", *map(str, words)],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=limit,
        check=False,
    )


def errors(done):
    return [line for line in done.stderr.splitlines() if not line.startswith(("note: ", " "))]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@needs_full_device
@pytest.mark.parametrize(
    "words",
    [
        ("csr_exact", "solve", EXAMPLES / "paper-example-1.json"),
        ("csr_exact", "verify", DRAW, "--json"),
        ("checkers", DRAW),
    ],
    ids=["solve", "verify", "bare verifier"],
)
def test_output_that_cannot_be_printed(words, tmp_path):
    with open("/dev/full", "w") as full:
        done = run(*words, folder=tmp_path, stdout=full)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and "cannot write the output: No space left on device" in line


def test_a_workbook_in_a_full_temporary_folder(save, tmp_path):
    save("p.csv", CHOICES)
    words = ("csr_exact", "draw", "p.csv", "--supply", 30, "--seed", "a", "--table", "out.xlsx")
    done = run(*words, folder=tmp_path, most_bytes=1024)
    assert (done.returncode, errors(done)) == (
        2,
        ["error: out.xlsx: cannot write the file: File too large."],
    )
    assert "Traceback" not in done.stderr and list(contents(tmp_path)) == ["p.csv"]


def test_a_new_list_never_sits_beside_an_old_certificate(cli, save, tmp_path):
    save("p.csv", CHOICES)
    words = ("draw", "p.csv", "--supply", 25, "-o", "draw.json", "--table", "places.csv")
    assert cli(*words, "--seed", "a").status == 0
    before = contents(tmp_path)
    done = run("csr_exact", *words, "--seed", "b", folder=tmp_path, most_bytes=2048)
    [line] = errors(done)
    assert done.returncode == 2 and "draw.json" in line and "None of the files was changed" in line
    assert contents(tmp_path) == before


@needs_full_device
def test_a_key_is_not_left_without_its_coded_instance(cli, save, tmp_path):
    save("p.csv", CHOICES)
    done = cli("convert", "p.csv", "--supply", 25, "--anonymise", "key.csv", "-o", "/dev/full")
    assert done.status == 2 and list(contents(tmp_path)) == ["p.csv"]


@pytest.mark.parametrize("failure", [PermissionError(13, "In use"), KeyboardInterrupt()])
@pytest.mark.parametrize("has_links", [True, False])
def test_earlier_renames_are_undone(failure, has_links, save, tmp_path, monkeypatch):
    """As on Windows when a spreadsheet has the last file open, or on Ctrl-C."""
    paths = [save("old.json", "old"), tmp_path / "new.html", save("open.csv", "old")]
    before, replace = contents(tmp_path), os.replace

    def fail_on_the_last(source, target):
        if target.endswith("open.csv"):
            raise failure
        replace(source, target)

    def no_link(source, target):
        raise OSError(95, "Not supported")

    monkeypatch.setattr(os, "replace", fail_on_the_last)
    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_together([OutputFile(path, "new") for path in paths])
    assert contents(tmp_path) == before
