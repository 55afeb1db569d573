"""Flags for commands, so that a plugin's take the same ones as `convert`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import click

from varioport._plugins import is_switch, registry

__all__ = [
    "GroupedCommand",
    "filter_flags",
    "force_flag",
    "json_flag",
    "source_flags",
    "take_filters",
    "terrain_flag",
]

_F = TypeVar("_F", bound=Callable[..., Any])


class GroupedCommand(click.Command):
    """A command whose help lists its options under headings, and ends with examples.

    `groups` maps each heading to flags, or to `filters` for those of all filter plugins. The other
    options come last. `examples` maps a description to the words after `varioport`.
    """

    def __init__(
        self,
        *args: Any,
        groups: Mapping[str, Sequence[str]] | None = None,
        examples: Mapping[str, str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self._groups, self._examples = groups or {}, examples or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options under their headings."""
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in self._groups}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(self._heading(parameter), []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the examples, with each command on one line so that it can be copied."""
        if self._examples:
            with formatter.section("Examples"):
                for description, words in self._examples.items():
                    formatter.write_text(f"{description}:")
                    formatter.write(f"    varioport {words}\n")

    def _heading(self, parameter: click.Parameter) -> str:
        is_filter = (parameter.name or "").startswith("filter_")
        for wanted in (set(parameter.opts), {"filters"} if is_filter else set()):
            for heading, members in self._groups.items():
                if wanted & set(members):
                    return heading
        return "Other options"


def _pairs(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if bad := [pair for pair in given if "=" not in pair]:
        raise click.BadParameter(f"{bad[0]!r} is not KEY=VALUE")
    return dict(pair.split("=", 1) for pair in given)


def pairs_option(flag: str, name: str, help: str) -> Callable[[_F], _F]:
    return click.option(flag, name, multiple=True, metavar="KEY=VALUE", callback=_pairs, help=help)


def format_option(flag: str, name: str, help: str) -> Callable[[_F], _F]:
    def complete(_: click.Context, __: click.Parameter, begun: str) -> list[str]:
        return [format for format in registry().formats if format.startswith(begun)]

    return click.option(flag, name, metavar="FORMAT", shell_complete=complete, help=help)


def source_flags(command: _F) -> _F:
    """Add `--from` and `-I`, as the arguments `source_format` and `source_options`."""
    options = pairs_option("-I", "source_options", "An option for the source.")
    return format_option("--from", "source_format", "The source's format.")(options(command))


def filter_flags(command: _F) -> _F:
    """The flags that filter plugins bring; `take_filters` collects their values."""
    for each in reversed(registry().filters.values()):
        for option in reversed(each.options):
            has_opposite = is_switch(option) and option.default is None
            flag = click.option(
                f"--{option.name}" + f"/--no-{option.name}" * has_opposite,
                f"filter_{option.name.replace('-', '_')}",
                metavar=option.metavar,
                is_flag=is_switch(option) or None,  # with False, -33,-70 would be no value
                multiple=not is_switch(option),
                default=None,
                help=option.help,
            )
            command = flag(command)
    return command


def take_filters(arguments: dict[str, Any]) -> dict[str, object]:
    """Take the values of `filter_flags` out of a command's arguments, ready for `filters=`."""
    keys = [key for key in arguments if key.startswith("filter_")]
    given = {key.removeprefix("filter_"): arguments.pop(key) for key in keys}
    return {name: value for name, value in given.items() if value not in (None, ())}


json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
yes_flag = click.option("-y", "--yes", is_flag=True, help="Remove data without asking.")
dry_run_flag = click.option("--dry-run", is_flag=True, help="Show the plan and write nothing.")
force_flag = click.option("--force", is_flag=True, help="Replace an existing file.")
strict_flag = click.option("--strict", is_flag=True, help="Fail if anything is skipped or altered.")
terrain_flag = click.option(
    "--terrain",
    metavar="FOLDER",
    help="SRTM tiles, for heights above ground. Those in the data folder are used without this.",
)
