"""The command line. Its commands and flags are stable; this package's Python names are not."""

import atexit
import gc
import glob
import io
import os
import sys
from typing import Any

import click

from varioport import __version__
from varioport._plugins import registry
from varioport.errors import UsageError
from varioport.plugin import Command, lazy

_WANTS_JSON = "varioport.json"


def _built_in(name: str, module: str, help: str) -> Command:
    return Command(name, help, lazy(f"varioport.cli._{module}:{name}_command"))


_COMMANDS = (
    _built_in("convert", "convert", "Merge sources, filter, and write to a sink."),
    _built_in("info", "inspect", "Show what a file or instrument is and holds."),
    _built_in("list", "inspect", "List the items of a file or instrument."),
    _built_in("check", "check", "List what is wrong with files, by line."),
    _built_in("update", "update", "Load an instrument's airspace again from today's files."),
    _built_in("sync", "sync", "Give two sides the same waypoints and routes."),
    _built_in("flights", "instrument", "Download the flights that a folder lacks."),
    _built_in("get", "get", "Download airspace, waypoints or terrain."),
    _built_in("desk", "desk", "Serve a field: flights out, task and airspace in."),
    _built_in("backup", "instrument", "Save all that an instrument holds but flights."),
    _built_in("restore", "instrument", "Put a backup back on an instrument."),
    _built_in("delete", "instrument", "Remove items from an instrument."),
    _built_in("settings", "instrument", "Show or change an instrument's settings."),
    _built_in("monitor", "monitor", "Show live data, as a ground test."),
    _built_in("simulate", "installation", "Serve a simulated instrument."),
    _built_in("devices", "installation", "List the instruments, ports and drives."),
    _built_in("formats", "installation", "List the file formats."),
    _built_in("completion", "installation", "Print the script for shell completion."),
)


def _matches(pattern: str) -> list[str]:
    if os.path.lexists(pattern) or not set(pattern) & set("*?["):
        return [pattern]
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]


def _expanding_sources(command: click.Command) -> click.Command:
    """Windows shells leave wildcards to the program. Click would expand every word, so that the
    pattern in `--name "TMA*"` could become two file names, and the second one the sink.
    """
    paths = [each for each in command.params if isinstance(each.type, click.Path)]
    many = [each.name for each in paths if each.name and (each.nargs == -1 or each.multiple)]
    run = command.callback

    def expanded(**arguments: Any) -> Any:
        assert run
        for name in many:
            arguments[name] = tuple(
                match
                for word in arguments[name]
                for match in (_matches(word) if isinstance(word, str) else [word])
            )
        source = arguments.get("source")
        if isinstance(source, str) and len(found := _matches(source)) == 1:
            arguments["source"] = found[0]
        return run(**arguments)

    if run and paths:
        command.callback = expanded
    return command


class _LazyGroup(click.Group):
    """Imports only the command that runs."""

    def _known(self) -> dict[str, Command]:
        built_in = {command.name: command for command in _COMMANDS}
        return built_in | registry().commands | built_in

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._known())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = next((each for each in _COMMANDS if each.name == cmd_name), None)
        command = command or registry().commands.get(cmd_name)
        try:
            return _expanding_sources(command.load()) if command else None
        except ImportError as error:
            raise click.ClickException(f"{cmd_name} failed to load: {error}") from None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_WANTS_JSON] = "--json" in args
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """A script that asked for the verdict as JSON also gets it for a mistyped flag."""
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            command = self.get_command(ctx, ctx.invoked_subcommand or "")
            names = [each.name for each in command.params] if command else []
            if ctx.meta[_WANTS_JSON] and "verdict_as_json" in names:
                from varioport.toolkit.terminal import WORDING, print_json

                print_json(UsageError(error.format_message()).verdict.to_json(WORDING))
            raise

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(each.name, each.help) for each in self._known().values()])


@click.group(
    "varioport",
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="varioport %(version)s")
@click.option("--debug", is_flag=True, help="Show the traceback of an error.")
def cli(debug: bool) -> None:
    """Convert waypoints, routes, airspace and flights between files and flight instruments.

    An instrument is written NAME:PORT, or device:PORT to detect it. NAME:sim is its simulator.
    """
    for failure in registry().failures:
        click.echo(f"warning: {failure}", err=True)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we need none, and they slow start-up
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every name
    # We make many objects and few cycles, and the last collection would only delay the exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    words = sys.argv[1:]
    if sys.platform == "win32":  # its shells leave the home folder to the program
        words = [os.path.expanduser(w) if w[:2] in ("~", "~/", "~\\") else w for w in words]
    cli(words, prog_name="varioport", windows_expand_args=False)
