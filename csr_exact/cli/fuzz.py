"""`csr-exact fuzz`."""

import argparse
import os
import shlex
import stat
import sys
import time
from contextlib import redirect_stdout, suppress

from checkers import InputError
from checkers.core.errors import printable
from checkers.core.rationals import number_text
from checkers.properties.axioms import INCENTIVES, JOINT
from checkers.properties.hypotheses import is_stated
from csr_exact.api.fuzzing import REQUIRABLE, FuzzReport, fuzz
from csr_exact.certificates import Json
from csr_exact.cli import common, domain_flags, flags
from csr_exact.cli.replay_script import replay_script
from csr_exact.formats import saved_failures
from csr_exact.fuzzing import fuzzer
from csr_exact.fuzzing.check.oracle import Failure
from csr_exact.fuzzing.run import conventions
from csr_exact.fuzzing.run.sandbox import Target
from csr_exact.generators.protocol import module_files
from csr_exact.options.commands import TOLERANCE
from csr_exact.output import check_outputs, write_atomically, write_json
from csr_exact.reports.fuzzing import failure_texts
from csr_exact.reports.junit import junit_xml

KEEP_GOING = 200
_REPORTED = (
    *("passed", "inconclusive", "examples", "seed", "covered", "out_of_time", "sizes"),
    *("extremes", "untried", "doubts", "notes", "calls", "replayed", "draws", "verdict"),
)
_PASSED_ON = (
    *("command", "json_lines", "sampler", "decomposer", "matrix", "lists", "utilities"),
    *("container", "arguments", "transposed", "unassigned", "eat", "exact", "plain_names"),
    *("require", "tolerance", "false_alarm", "examples", "seconds", "keep_going", "timeout"),
    *("seed", "jobs", "replay", "shrink", "may_change_input"),
)


def _add_target(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the target")
    target = group.add_mutually_exclusive_group(required=True).add_argument
    target("--command", metavar="CMD", help="a shell command: an instance in, an allocation out")
    target("--function", metavar="MODULE:NAME", help="a Python function, or Class.method")
    for flag, meaning in (
        ("--json-lines", "the command stays alive, and answers each line with a line"),
        ("--sampler", "it returns one random assignment a call"),
        ("--decomposer", "it takes a matrix of chances, and returns a lottery"),
    ):
        group.add_argument(flag, action="store_true", help=meaning)


def _add_form(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what it takes and returns").add_argument
    for flag, meaning in (
        ("--lists", "it takes best-first lists of objects, by number"),
        ("--matrix", "it takes a matrix of ranks"),
        ("--utilities", "it takes a matrix in which more is better"),
        ("--transposed", "its answer has a row for each object"),
        ("--unassigned", "an agent whose list runs out gets nothing more"),
        ("--exact", "give it a matrix of chances, or speeds, as fractions"),
        ("--may-change-input", "a function may use up the lists that it is given"),
    ):
        add(flag, action="store_true", help=meaning)
    add("--first-rank", type=int, choices=(0, 1), help="the best rank in a matrix (default: 1)")
    add("--first-index", type=int, choices=(0, 1), help="the first object's number (default: 0)")
    add("--container", choices=conventions.CONTAINERS, help="what a function gets its rows in")
    add(
        "--arguments",
        metavar="NAME,...",
        default="",
        help=f"its arguments, from: {', '.join(conventions.ARGUMENTS)}; "
        f"for a decomposer: {', '.join(conventions.DECOMPOSER_ARGUMENTS)}",
    )
    add("--eat", metavar="N", default="1", help='each agent eats N units, or until "all" is gone')


def _add_run(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--require",
        metavar="PROPERTY,...",
        help=f"from: {', '.join(REQUIRABLE['mechanism'])}, or your own axiom as MODULE:NAME "
        f"(default: {','.join(fuzzer.DEFAULT_PROPERTIES)})",
    )
    flags.add_options(parser, TOLERANCE)
    add(
        "--false-alarm",
        metavar="RATE",
        default="1e-6",
        help="the chance that a whole run fails a right sampler (default: %(default)s)",
    )
    add(
        "--seconds",
        type=float,
        help=f"time budget (default: {fuzzer.SECONDS:g}, or none with --examples)",
    )
    add("--timeout", type=float, default=10, help="seconds for one answer (default: %(default)g)")
    add("--jobs", type=int, default=1, help="copies of the target to run at once (default: 1)")
    add(
        "--keep-going",
        type=int,
        metavar="N",
        default=KEEP_GOING,
        help="after a failure, look for others in N more instances (default: %(default)s)",
    )
    add(
        "--save",
        metavar="FOLDER",
        default="fuzz-failures",
        help="for failures, which later runs replay first (default: %(default)s)",
    )
    add("--no-shrink", dest="shrink", action="store_false", help="report failures as they were met")
    add("--replay", metavar="PATH", help="run only this instance, failure, or folder of either")
    add("--junit", metavar="FILE", help="write the result as JUnit XML")
    common.add_output(parser, "the first failure's certificate here too")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _add_target(parser)
    _add_form(parser)
    _add_run(parser)
    group = domain_flags.add_domain(parser, None)
    group.add_argument("--plain-names", action="store_true", help="only 1, 2, ... and a, b, ...")


def _replay_words(args: argparse.Namespace, report: FuzzReport) -> list[str]:
    words = ["fuzz", f"--command={args.command}" if args.command else f"--function={args.function}"]
    if args.json_lines:
        words.append("--json-lines")
    if args.may_change_input:
        words.append("--may-change-input")
    words += report.flags
    words += [
        "--require",
        args.require or ",".join(report.required),
        "--timeout",
        f"{args.timeout:g}",
    ]
    if report.false_alarm:
        words += ["--false-alarm", args.false_alarm]
    if any(name in INCENTIVES or name in JOINT or is_stated(name) for name in report.required):
        # These features decide which misreports are tried.
        features = [feature for feature in report.features if feature in ("ties", "incomplete")]
        words += ["--domain", ",".join(features) or "plain"]
    return words


def _save(args: argparse.Namespace, report: FuzzReport, failure: Failure) -> Json:
    target, words = Target(args.command, args.function), _replay_words(args, report)
    try:
        folder = saved_failures.save(args.save, failure, target, report.features)
        script = os.path.join(folder, "replay.sh")
        write_atomically(script, replay_script(folder, words, args.command, args.function))
    except InputError as error:
        print(f"note: the failure was not saved: {error}", file=sys.stderr)
        return {}
    with suppress(OSError):
        os.chmod(script, os.stat(script).st_mode | stat.S_IXUSR)
    return {"saved": folder, "replay": shlex.join(["csr-exact", *words, f"--replay={folder}"])}


def _failure_facts(failure: Failure) -> Json:
    return {
        "failure": failure.kind,
        "reason": failure.reason,
        "instance": failure.instance,
        "expected": failure.expected,
        "actual": failure.actual,
        "second_instance": failure.related,
        "depends_on": failure.depends_on,
        "hints": list(failure.hints),
        "minimal": failure.minimal,
    }


def _facts(report: FuzzReport, failures: list[Json]) -> Json:
    facts: Json = {name: getattr(report, name) for name in _REPORTED}
    facts["biases"] = list(map(number_text, report.biases))
    return facts | (failures[0] if failures else {}) | {"failures": failures}


def _sections(report: FuzzReport, failures: list[Json]) -> list[str]:
    if not failures:
        return [report.details()]
    sections = []
    for text, facts in zip(failure_texts(report.failures), failures, strict=True):
        sections.append(text)
        if "saved" in facts:
            folder, command = printable(facts["saved"]), printable(facts["replay"])
            sections.append(f"Saved in {folder}. To replay it:\n  {command}")
    return sections


def run(args: argparse.Namespace) -> int:
    inputs = saved_failures.instance_files(args.replay) if args.replay else ()
    check_outputs(
        [args.output, args.junit], [*inputs, *module_files((args.require or "").split(","))]
    )
    options = {name: getattr(args, name) for name in _PASSED_ON}
    # Lists hold no ranks, so with them --first-rank can only mean --first-index.
    by_rank = args.first_rank if args.lists else None
    options["first_index"] = by_rank if args.first_index is None else args.first_index
    options["first_rank"] = 1 if args.first_rank is None else args.first_rank
    domain, start = domain_flags.domain_from(args), time.monotonic()
    with common.progress_bar("fuzzing") as progress, redirect_stdout(sys.stderr):
        report = fuzz(args.function, domain=domain, saved=args.save, progress=progress, **options)
    failures = [
        _failure_facts(failure) | (_save(args, report, failure) if args.replay is None else {})
        for failure in report.failures
    ]
    if args.output and report.failure:
        write_json(args.output, report.failure.certificate)
    if args.junit:
        target, seconds = args.command or args.function, time.monotonic() - start
        texts = report.verdict, report.details()
        write_atomically(
            args.junit, junit_xml(target, report.failures, *texts, seconds, passed=report.passed)
        )
    if args.json:
        common.print_json(_facts(report, failures))
    else:
        common.print_sections(*_sections(report, failures), report.verdict)
    return 0 if report.passed else 1
