"""Turn the declared options into flags, and the flags that were given back into keywords."""

import argparse
from collections.abc import Iterable, Sequence
from typing import Any

from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import CommandOption
from csr_exact.options.reading import FLAG_OPTIONS, OPTION_GROUPS, ReadingOption
from csr_exact.options.value_types import SWITCH

Container = argparse._ActionsContainer  # a parser, or a group of its arguments


def _help(template: str, *, repeated: bool) -> str:
    text = FLAGS.fill(template, {}).replace("%", "%%")
    return f"{text} (may be repeated)" if repeated else text


def add_options(container: Container, *options: CommandOption) -> None:
    for option in options:
        text = _help(option.help, repeated=option.repeated)
        if option.is_switch:
            container.add_argument(option.flag, action="store_true", help=text)
            continue
        container.add_argument(
            option.flag,
            action="append" if option.repeated else "store",
            metavar=option.metavar or None,
            type=option.parse,
            choices=option.choices or None,
            default=option.default,
            help=text,
        )


def keywords_of(args: argparse.Namespace, options: Iterable[CommandOption]) -> dict[str, Any]:
    """The values of those options that the command's Python function takes too."""
    return {option.name: getattr(args, option.name) for option in options if option.is_keyword}


class _Once(argparse.Action):
    """A second value must not silently replace the first."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            parser.error(f"{option_string} is given twice, but takes one value")
        setattr(namespace, self.dest, values)


class _FullHelp(argparse.Action):
    """Prints the help, with the flags that it usually leaves out. `const` has their texts."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        for action, text in self.const:
            action.help = text
        parser.print_help()
        parser.exit()


class ShortUsage(argparse.HelpFormatter):
    """The usage line leaves out the reading flags, which would bury the command's own."""

    def add_usage(
        self, usage: str | None, actions: Iterable[argparse.Action], *rest: Any, **named: Any
    ) -> None:
        own = [action for action in actions if action.dest not in FLAG_OPTIONS]
        super().add_usage(usage, own, *rest, **named)


def add_reading_flag(container: Container, option: ReadingOption) -> argparse.Action:
    text = _help(option.help, repeated=option.repeated)
    if option.kind == SWITCH:
        return container.add_argument(option.flag, action="store_true", default=None, help=text)
    if isinstance(option.kind, tuple):
        metavar = "|".join(option.kind)
        return container.add_argument(
            option.flag, metavar=metavar, action=_Once, choices=option.kind, help=text
        )
    action = "append" if option.repeated else _Once
    return container.add_argument(option.flag, metavar=option.metavar, action=action, help=text)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the flags for reading tables. Help shows the common ones, and the rest on request."""
    if parser.formatter_class is argparse.HelpFormatter:
        parser.formatter_class = ShortUsage
    common = parser.add_argument_group("reading tables")
    hidden: list[tuple[argparse.Action, str | None]] = []
    groups = {heading: parser.add_argument_group(heading) for heading in OPTION_GROUPS}
    for option in FLAG_OPTIONS.values():
        if option.common:
            add_reading_flag(common, option)
            continue
        action = add_reading_flag(groups[option.group], option)
        hidden.append((action, action.help))
        action.help = argparse.SUPPRESS
    common.add_argument(
        "--help-all",
        action=_FullHelp,
        nargs=0,
        const=hidden,
        default=argparse.SUPPRESS,
        help=f"show the {len(hidden)} further flags for reading tables too",
    )


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a recipe, JSON, PrefLib, CSV, TSV, xlsx, ods or xls"
    )
    add_reading(parser)


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags for reading tables that were given, as keywords."""
    values = {name: getattr(args, name, None) for name in FLAG_OPTIONS}
    return {name: value for name, value in values.items() if value is not None}
