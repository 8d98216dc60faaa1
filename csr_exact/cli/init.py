"""`csr-exact init`."""

import argparse
import os
import textwrap
from collections.abc import Iterator

from checkers import InputError
from checkers.core.errors import plural, printable
from csr_exact.api.recipes import Guess, guess_recipe, read_recipe
from csr_exact.cli import flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.formats.recipe import KEYS, ROLES, TABLE_KEYS, TABLES, tables_of
from csr_exact.messages.message import as_message
from csr_exact.output import write_atomically


def _reference() -> Iterator[str]:
    """Every key and role that a recipe may have."""
    sections = {
        "keys at the top of a recipe": {name: key.meaning for name, key in KEYS.items()},
        "keys of a table": {name: key.meaning for name, key in TABLE_KEYS.items()},
    }
    for kind in TABLES:
        sections[f"roles in [{kind}.columns], with their settings"] = {
            name: role.meaning + (f" ({', '.join(role.settings)})" if role.settings else "")
            for name, role in ROLES[kind].items()
        }
    for heading, entries in sections.items():
        yield f"\n{heading}:"
        for name, text in entries.items():
            yield textwrap.fill(
                text, 90, initial_indent=f"  {name:<20}", subsequent_indent=" " * 22
            )


class _Help(flags.ShortUsage, argparse.RawDescriptionHelpFormatter):
    """Keeps the lines of the reference as they are."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class, parser.epilog = _Help, "\n".join(_reference())
    parser.add_argument("instance", metavar="FILE", help="a table of preferences, PrefLib or JSON")
    parser.add_argument("-o", "--output", metavar="RECIPE.toml", help="default: standard output")
    parser.add_argument("--force", action="store_true", help="replace a recipe that exists")
    flags.add_reading(parser)


def _faults_left(guess: Guess) -> list[str]:
    """What reading would still refuse, so that a recipe with no doubts does not seem finished."""
    if any(doubt.blocking for doubt in guess.doubts):
        return []
    paths = (part["file"] for _, part in tables_of(guess.recipe))
    try:
        if all(map(os.path.isfile, paths)):  # a pipe cannot be read again
            read_recipe(guess.recipe | {"place_most": False})
    except InputError as error:
        return [f"the recipe cannot be followed yet: {error}"]
    return []


def _init(args: argparse.Namespace, console: Console) -> int:
    console.check_outputs([args.output])
    if args.output and os.path.isfile(args.output) and not args.force:
        raise InputError(
            f"{printable(args.output)}: it exists, and may hold your edits; see --force"
        )
    guess = guess_recipe(args.instance, flags.reading_options(args))
    console.has_read_table = True
    console.warn(
        *(as_message(doubt.text).in_file(doubt.file) for doubt in guess.doubts),
        *_faults_left(guess),
    )
    folder, moved = os.path.realpath(os.path.dirname(args.output or "")), {}
    for _, part in tables_of(guess.recipe):
        own, name = os.path.split(old := part["file"])
        path = os.path.relpath(os.path.join(os.path.realpath(own), name), folder)
        part["file"] = path.replace(os.sep, "/")
        moved[printable(old)] = printable(part["file"])
    text = guess._replace(doubts=[d._replace(file=moved[d.file]) for d in guess.doubts]).text
    if args.output:
        write_atomically(args.output, text)
    if args.json:
        console.print_json({"recipe": guess.recipe, "doubts": [d._asdict() for d in guess.doubts]})
    elif args.output:
        blocking = sum(doubt.blocking for doubt in guess.doubts)
        advice = '; replace each "?" before you use it' if blocking else ""
        print(f"Wrote {printable(args.output)}, with {plural(len(guess.doubts), 'doubt')}{advice}")
    else:
        print(text, end="")
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _init)
