"""`csr-exact fuzz`."""

import argparse
import os
import shlex
import sys

from checkers import InputError
from checkers.audit import PROPERTIES
from checkers.errors import printable
from checkers.jsonfile import digest
from csr_exact.certificates import Json
from csr_exact.cli import common, domain_flags
from csr_exact.formats.output import check_outputs, make_folder, write_atomically, write_json
from csr_exact.fuzzing import fuzzer
from csr_exact.fuzzing.trial import Failure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    target = parser.add_mutually_exclusive_group(required=True).add_argument
    target("--command", metavar="CMD", help="a shell command: an instance in, an allocation out")
    target("--function", metavar="MODULE:NAME", help="a Python function, or Class.method")
    add = parser.add_argument
    add("--matrix", action="store_true", help="the target takes a matrix of ranks")
    add(
        "--first-rank", type=int, default=1, choices=(0, 1), help="the best rank in it (default: 1)"
    )
    add(
        "--require",
        metavar="PROPERTY,...",
        default=",".join(fuzzer.DEFAULT_PROPERTIES),
        help=f"from: {', '.join(PROPERTIES)} (default: %(default)s)",
    )
    common.add_tolerance(parser)
    add("--seconds", type=float, default=fuzzer.SECONDS, help="time budget (default: %(default)g)")
    add("--timeout", type=float, default=10, help="seconds for one answer (default: %(default)g)")
    add("--jobs", type=int, default=1, help="copies of the target to run at once (default: 1)")
    add(
        "--save",
        metavar="FOLDER",
        default="fuzz-failures",
        help="for failures (default: %(default)s)",
    )
    add("--replay", metavar="INSTANCE", help="run on this one instance")
    common.add_output(parser, "a failure's certificate here too")
    domain_flags.add_domain(parser, fuzzer.EXAMPLES)


def _replay_command(args: argparse.Namespace, path: str) -> str:
    words = [
        "csr-exact",
        "fuzz",
        f"--command={args.command}" if args.command else f"--function={args.function}",
    ]
    words += ["--matrix"] * args.matrix + ["--first-rank=0"] * (args.first_rank == 0)
    words += ["--tolerance", args.tolerance] * (args.tolerance is not None)
    return shlex.join(
        [*words, "--require", args.require, "--timeout", f"{args.timeout:g}", f"--replay={path}"]
    )


def _save(args: argparse.Namespace, failure: Failure) -> Json:
    folder = os.path.join(
        args.save, digest([failure.certificate, args.command, args.function])[:10]
    )
    make_folder(folder)
    files = {name: os.path.join(folder, f"{name}.json") for name in ("instance", "certificate")}
    write_json(files["instance"], failure.instance)
    write_json(files["certificate"], failure.certificate)
    replay = _replay_command(args, files["instance"])
    script = f"#!/bin/sh\ncd {shlex.quote(os.getcwd())} && exec {replay}\n"
    write_atomically(os.path.join(folder, "replay.sh"), script)
    return {"saved": folder, "replay": replay}


def run(args: argparse.Namespace) -> int:
    if args.replay and os.path.isdir(args.replay):
        args.replay = os.path.join(args.replay, "instance.json")
    check_outputs([args.output], [args.replay])
    names = ("command", "require", "matrix", "first_rank", "tolerance", "examples", "seconds")
    options = {name: getattr(args, name) for name in (*names, "timeout", "seed", "jobs", "replay")}
    with common.progress_bar("fuzzing") as progress:
        report = fuzzer.fuzz(
            args.function, domain=domain_flags.domain_from(args), progress=progress, **options
        )
    facts: Json = {"passed": report.passed, "examples": report.examples, "seed": report.seed}
    facts |= {"covered": report.covered, "out_of_time": report.out_of_time}
    if failure := report.failure:
        facts |= {"failure": failure.kind, "reason": failure.reason, "instance": failure.instance}
        facts |= {"expected": failure.expected, "actual": failure.actual}
        try:
            facts |= _save(args, failure) if args.replay is None else {}
        except InputError as error:
            print(f"note: the failure was not saved: {error}", file=sys.stderr)
        if args.output:
            write_json(args.output, failure.certificate)
    if args.json:
        common.print_json(facts)
    else:
        where = "Saved in {saved}. To replay it:\n  {replay}" if "saved" in facts else ""
        shown = {key: printable(facts.get(key, "")) for key in ("saved", "replay")}
        common.print_sections(report.details(), where.format(**shown), report.verdict)
    return 0 if report.passed else 1
