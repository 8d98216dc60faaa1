"""`csr-exact convert`."""

import argparse
import os
import re
import sys

from checkers import InputError, Instance
from checkers.core.errors import printable
from csr_exact.certificates import Json
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.formats.files.faults import in_file
from csr_exact.formats.loading import json_form
from csr_exact.formats.write import pseudonyms
from csr_exact.output import json_lines
from csr_exact.reports.tables import allocation_bytes, check_table_name, table_bytes
from csr_exact.views.naming import sizes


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
    codes = pseudonyms.new_codes(instance.agents)
    form = pseudonyms.coded(instance, codes).source
    with in_file(key):
        content = table_bytes(key, [("agent", "code"), *codes.items()], 2)
    console.add_file(key, content, private=True)
    print(f"note: keep {printable(key)} private; it alone links codes to names", file=sys.stderr)
    return form


def _restored(console: Console, instance: Instance) -> Json:
    args = console.args
    with in_file(args.restore):
        names = pseudonyms.read_key(args.restore, instance)
    result = json_form(args.allocation)
    if "assignment" in result and "assignment" not in instance.agents:
        with in_file(args.allocation):
            drawn = pseudonyms.read_assignment(result["assignment"], instance)
        pairs = [(name, item) for code, name in names.items() for item in drawn[code]]
        data = {"assignment": {name: result["assignment"][code] for code, name in names.items()}}
        content = args.table and table_bytes(args.table, [("agent", "object"), *pairs], 2)
    else:
        coded = console.read_allocation(instance)["allocation"]
        rows = {
            name: {o: str(p) for o, p in coded.get(code, {}).items()}
            for code, name in names.items()
        }
        data = {"allocation": rows}
        content = args.table and allocation_bytes(args.table, instance, rows, long=True)
    if args.table:
        console.add_file(args.table, content)
    return data


def _check_flags(console: Console) -> None:
    args = console.args
    if args.anonymise and args.allocation:
        raise InputError("--anonymise takes an instance alone")
    if args.restore and not args.allocation:
        raise InputError("--restore needs the coded instance, and then the result to restore")
    if args.table and not args.restore:
        raise InputError("--table goes with --restore; solve and draw write tables of their own")
    check_table_name(args.anonymise)
    check_table_name(args.table)
    outputs = [args.output, args.anonymise, args.table]
    console.check_outputs(outputs, args.allocation, args.restore)
    if args.anonymise and os.path.exists(args.anonymise):
        raise InputError(
            f"{printable(args.anonymise)}: it exists, and may be the only key to earlier codes; "
            "choose another name"
        )


def _convert(args: argparse.Namespace, console: Console) -> int:
    _check_flags(console)
    instance = console.read_instance()
    if args.anonymise:
        data = _anonymised(console, instance, args.anonymise)
    elif args.restore:
        data = _restored(console, instance)
    else:
        data = console.read_allocation(instance, may_be_lottery=True) or instance.source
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
