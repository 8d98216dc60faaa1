"""`csr-exact init`."""

import argparse
import io
import os
import sys
import textwrap
from collections.abc import Iterator

from checkers import InputError
from csr_exact.api.recipes import draft_recipe
from csr_exact.cli import flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.remedies import setting_remedy
from csr_exact.messages.voices import FLAGS, KEYWORDS
from csr_exact.options.reading import KEYS, TABLE_KEYS
from csr_exact.options.roles import ROLES, TABLES

_DOUBT_KEYS = ("file", "table", "text", "columns", "roles", "key", "blocking")


def _reference() -> Iterator[str]:
    """Every key and role that a recipe may have."""
    sections = {
        "keys at the top of a recipe": {name: key.help for name, key in KEYS.items()},
        "keys of a table": {name: key.help for name, key in TABLE_KEYS.items()},
    }
    for kind in TABLES:
        entries = sections[f"roles in [{kind}.columns], with their settings"] = {}
        for name, role in ROLES[kind].items():
            entries[name] = role.meaning
            if role.settings:
                entries[name] += f" ({', '.join(role.settings)})"
    for heading, entries in sections.items():
        yield f"\n{heading}:"
        for name, template in entries.items():
            text = KEYWORDS.fill(template, {})
            yield textwrap.fill(
                text, 90, initial_indent=f"  {name:<20}", subsequent_indent=" " * 22
            )


class _Help(flags.ShortUsage, argparse.RawDescriptionHelpFormatter):
    """Keeps the lines of the reference as they are."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = _Help
    parser.epilog = "\n".join(_reference())
    parser.add_argument("instance", metavar="FILE", help="a table of preferences, PrefLib or JSON")
    parser.add_argument("-o", "--output", metavar="RECIPE.toml", help="default: standard output")
    parser.add_argument("--force", action="store_true", help="replace a recipe that exists")
    flags.add_reading(parser)


def _doubt_json(doubt: Doubt) -> dict[str, object]:
    data = {key: getattr(doubt, key) for key in _DOUBT_KEYS}
    return data | {"text": FLAGS.say(doubt.text), "code": doubt.text.code}


def _print_as_utf8(text: str) -> None:
    """TOML is UTF-8, but on Windows a redirected output has the system's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(text, end="")


def _init(args: argparse.Namespace, console: Console) -> int:
    if args.output == "-":
        args.output = None
    console.check_outputs([args.output])
    if args.output and os.path.isfile(args.output) and not args.force:
        remedy = setting_remedy("force", True, texts.TO_REPLACE())
        raise InputError(texts.RECIPE_EXISTS().with_remedies(remedy).in_file(args.output))
    folder = os.path.dirname(args.output or "")
    guess, warnings = draft_recipe(args.instance, flags.reading_options(args), folder)
    console.has_read_table = True
    console.warn(*warnings)
    if args.output:
        console.add_file(args.output, guess.text)
    if args.json:
        console.print_json({"recipe": guess.recipe, "doubts": list(map(_doubt_json, guess.doubts))})
    elif args.output:
        is_open = any(doubt.blocking for doubt in guess.doubts)
        written = texts.RECIPE_WRITTEN_OPEN if is_open else texts.RECIPE_WRITTEN
        console.print_sections(written(file=args.output, count=len(guess.doubts)))
    else:
        _print_as_utf8(guess.text)
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _init)
