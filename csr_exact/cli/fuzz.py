"""`csr-exact fuzz`."""

import argparse
import shlex
import sys
import time
from contextlib import redirect_stdout
from typing import Any

from checkers import InputError
from checkers.core.errors import printable
from checkers.core.rationals import number_text
from csr_exact import FuzzReport
from csr_exact.api.auditing import axiom_files
from csr_exact.api.fuzzing import REQUIRABLE, fuzz
from csr_exact.api.saved_failures import FoundFailure, replayed_files, save_failure
from csr_exact.cli import common, domain_flags, flags
from csr_exact.cli.console import Console, worded
from csr_exact.cli.replay_script import replay_script
from csr_exact.cli.running import run_command
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.voices import FLAGS
from csr_exact.options.fuzzing import FORM, PLAIN_NAMES, ROLES, RUN, TARGETS
from csr_exact.properties import PROPERTIES
from csr_exact.reports.fuzzing import failure_texts
from csr_exact.reports.junit import junit_xml
from csr_exact.reports.text import table

Json = dict[str, Any]
_REPORTED = (
    *("passed", "inconclusive", "examples", "seed", "covered", "out_of_time", "sizes"),
    *("extremes", "untried", "calls", "replayed", "draws", "equals"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    target = parser.add_argument_group("the target")
    flags.add_options(target.add_mutually_exclusive_group(required=True), *TARGETS)
    flags.add_options(target, *ROLES)
    flags.add_options(parser.add_argument_group("what it takes and returns"), *FORM)
    flags.add_options(parser, *RUN)
    common.add_output(parser, "the first failure's certificate here too")
    flags.add_options(domain_flags.add_domain(parser, None), PLAIN_NAMES)
    meanings = [(n, FLAGS.fill(PROPERTIES[n].meaning, {})) for n in REQUIRABLE["mechanism"]]
    parser.epilog = f"properties:\n{table(meanings)}\n\n{parser.epilog}"


def _replay_words(args: argparse.Namespace, report: FuzzReport) -> list[str]:
    words = ["fuzz", f"--command={args.command}" if args.command else f"--function={args.function}"]
    if args.json_lines:
        words.append("--json-lines")
    if args.may_change_input:
        words.append("--may-change-input")
    words += report.flags
    if args.equals:
        words.append(f"--equals={args.equals}")
    if args.require or not args.equals:
        words += ["--require", args.require or ",".join(report.required)]
    words += ["--timeout", f"{args.timeout:g}"]
    if report.false_alarm:
        words += ["--false-alarm", args.false_alarm]
    if report.tries_misreports:
        # These features decide which misreports are tried.
        features = [feature for feature in report.features if feature in ("ties", "incomplete")]
        words += ["--domain", ",".join(features) or "plain"]
    return words


def _save(
    args: argparse.Namespace, console: Console, report: FuzzReport, failure: FoundFailure
) -> Json:
    words = _replay_words(args, report)
    target = args.command, args.function

    def script_for(folder: str) -> str:
        return replay_script(folder, words, *target)

    try:
        folder = save_failure(args.save, failure, target, report.features, script_for)
    except InputError as error:
        console.note(texts.NOT_SAVED(cause=message_of(error)))
        return {}
    return {"saved": folder, "replay": shlex.join(["csr-exact", *words, f"--replay={folder}"])}


def _failure_json(failure: FoundFailure) -> Json:
    return {
        "failure": failure.kind,
        "reason": worded(failure.reason),
        "instance": failure.instance,
        "expected": failure.expected,
        "actual": failure.actual,
        "second_instance": failure.related,
        "depends_on": failure.depends_on,
        "hints": worded(failure.hints),
        "minimal": failure.minimal,
    }


def _report_json(report: FuzzReport, failures: list[Json]) -> Json:
    data: Json = {name: getattr(report, name) for name in _REPORTED}
    data["doubts"] = worded(report.doubts)
    data["notes"] = worded(report.notes)
    data["verdict"] = report.verdict_in(FLAGS)
    data["biases"] = [number_text(bias) for bias in report.biases]
    if failures:
        data |= failures[0]
    return data | {"failures": failures}


def _sections(report: FuzzReport, failures: list[Json]) -> list[str]:
    if not failures:
        return [report.details(FLAGS)]
    sections = []
    for text, facts in zip(failure_texts(report.failures, FLAGS), failures, strict=True):
        sections.append(text)
        if "saved" in facts:
            folder = printable(facts["saved"])
            command = printable(facts["replay"])
            sections.append(f"Saved in {folder}. To replay it:\n  {command}")
    return sections


def _keywords(args: argparse.Namespace) -> Json:
    keywords = flags.keywords_of(args, (*TARGETS, *ROLES, *FORM, *RUN, PLAIN_NAMES))
    # Lists hold no ranks, so with them --first-rank can only mean --first-index.
    if args.lists and args.first_index is None:
        keywords["first_index"] = args.first_rank
    if args.first_rank is None:
        keywords["first_rank"] = 1
    keywords |= {"examples": args.examples, "seed": args.seed, "shrink": not args.no_shrink}
    return keywords | {"domain": domain_flags.domain_from(args), "saved": args.save}


def _fuzz(args: argparse.Namespace, console: Console) -> int:
    modules = axiom_files([*(args.require or "").split(","), args.equals, args.function])
    console.check_outputs([args.output, args.junit], *replayed_files(args.replay), *modules)
    keywords = _keywords(args)
    start = time.monotonic()
    with common.progress_bar("fuzzing") as progress, redirect_stdout(sys.stderr):
        report = fuzz(progress=progress, **keywords)

    failures = []
    for failure in report.failures:
        saved = _save(args, console, report, failure) if args.replay is None else {}
        failures.append(_failure_json(failure) | saved)
    if report.failure:
        console.add_certificate(report.failure.certificate)
    verdict = report.verdict_in(FLAGS)
    if args.junit:
        target = args.command or args.function
        seconds = time.monotonic() - start
        details = report.details(FLAGS)
        xml = junit_xml(target, report.failures, verdict, details, seconds, passed=report.passed)
        console.add_file(args.junit, xml)
    if args.json:
        console.print_json(_report_json(report, failures))
    else:
        console.print_sections(*_sections(report, failures), verdict)
    return 0 if report.passed else 1


def run(args: argparse.Namespace) -> int:
    return run_command(args, _fuzz)
