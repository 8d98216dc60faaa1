"""`csr-exact convert`."""

import argparse
import os
import re
import sys
from typing import Any

from checkers import InputError, Instance
from checkers.core.errors import printable
from csr_exact.api import hidden_names
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import rounds as texts
from csr_exact.output import json_lines
from csr_exact.reports.tables import check_table_name
from csr_exact.views.naming import sizes

Json = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        nargs="?",
        help="convert this allocation of the instance instead",
    )
    common.add_output(parser, "the JSON to a file, not to standard output")
    codes = parser.add_mutually_exclusive_group().add_argument
    codes(
        "--anonymise",
        "--anonymize",
        metavar="KEY",
        help="replace the agents' names by random codes, and write this private table of them",
    )
    codes("--restore", metavar="KEY", help="put the names back into ALLOCATION, or into a draw")
    parser.add_argument("--table", metavar="FILE", help="with --restore: write CSV, TSV or xlsx")


def _readable(text: str) -> str:
    """JSON with its visible letters written out, since people will read and edit it."""

    def letter(escape: re.Match[str]) -> str:
        found = chr(int(escape[1], 16)) if escape[1] else ""
        return found if found > "\x7f" and found.isprintable() else escape[0]

    return re.sub(r"\\(?:u([0-9a-f]{4})|.)", letter, text)


def _anonymised(console: Console, instance: Instance, key: str) -> Json:
    hidden = hidden_names.hide_names(instance)
    console.add_file(key, hidden_names.key_bytes(key, hidden.key), private=True)
    for note in (*hidden.notes, texts.KEEP_KEY_PRIVATE(file=key)):
        console.note(note)
    return hidden.instance.source


def _restored(console: Console, instance: Instance) -> Json:
    args = console.args
    data = hidden_names.restored_draw(args.allocation, instance, args.restore)
    if data is None:
        coded = console.read_allocation(instance)["allocation"]
        data = hidden_names.restored_allocation(coded, instance, args.restore)
    if args.table:
        console.add_file(args.table, hidden_names.restored_table(args.table, instance, data))
    return data


def _check_flags(console: Console) -> None:
    args = console.args
    if args.anonymise and args.allocation:
        raise InputError(texts.HIDES_AN_INSTANCE())
    if args.restore and not args.allocation:
        raise InputError(texts.RESTORES_A_RESULT())
    if args.table and not args.restore:
        raise InputError(texts.TABLE_OF_RESTORED())
    check_table_name(args.anonymise)
    check_table_name(args.table)
    outputs = [args.output, args.anonymise, args.table]
    console.check_outputs(outputs, args.allocation, args.restore)
    if args.anonymise and os.path.exists(args.anonymise):
        raise InputError(texts.KEY_EXISTS().in_file(args.anonymise))


def _convert(args: argparse.Namespace, console: Console) -> int:
    _check_flags(console)
    instance = console.read_instance()
    if args.anonymise:
        data = _anonymised(console, instance, args.anonymise)
    elif args.restore:
        data = _restored(console, instance)
    else:
        data = console.read_allocation(instance, may_be_lottery=True) or instance.source
        data = {key: value for key, value in data.items() if key != "unlisted"}  # for audits only
    if args.output:
        console.add_file(args.output, map(_readable, json_lines(data)))
    console.write_files()
    if args.json or not (args.output or args.table):
        unicode = (sys.stdout.encoding or "utf-8").lower() == "utf-8"
        lines = json_lines(console.with_warnings(data) if args.json else data)
        sys.stdout.writelines(map(_readable if unicode else str, lines))
    else:
        print(f"Wrote {printable(args.output or args.table)}: {sizes(instance)}")
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _convert)
