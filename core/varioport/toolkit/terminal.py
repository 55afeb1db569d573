"""What a command needs to behave like the built-in ones. Text from files is never markup."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from varioport._internal.basics.report import Level, Report
from varioport._internal.basics.summary import summarise
from varioport.errors import UsageError, VarioportError

if TYPE_CHECKING:
    from rich.progress import Progress

__all__ = ["job", "plain", "print_json", "print_table", "say", "tell", "trace_flag"]

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object) -> str:
    """The text without anything that a terminal would obey."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", str(text))


def say(text: object) -> None:
    """A result, on stdout."""
    click.echo(plain(text))


def tell(text: object, label: str = "", colour: str | None = None) -> None:
    """A message, on stderr."""
    click.echo((click.style(f"{label}: ", colour) if label else "") + plain(text), err=True)


def print_json(value: object) -> None:
    import json

    click.echo(json.dumps(value, indent=2, default=str))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns that are empty throughout are left out."""
    from rich.cells import cell_len

    cells = [["" if c is None else " ".join(plain(c).split()) for c in row] for row in rows]
    shown = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    widths = {i: min(max(cell_len(row[i]) for row in [headings, *cells]), 48) for i in shown}

    def line(row: Sequence[str]) -> str:
        return "  ".join(row[i] + " " * (widths[i] - cell_len(row[i])) for i in shown).rstrip()

    if any(headings) and cells:
        click.secho(line(headings), bold=True)
    for row in cells:
        click.echo(line(row))


class _TerminalReport(Report):
    def __init__(self, *, strict: bool, trace: str | None, verbose: bool) -> None:
        super().__init__(strict=strict, trace=trace)
        self._examples = None if verbose else 3
        self._told = 0
        self._bar: Progress | None = None

    def announce(self, text: str) -> None:
        self._hide_bar()
        tell(text)

    def progress(self, label: str, done: float, total: float) -> None:
        if not sys.stderr.isatty() or done >= total:
            self._hide_bar()
            return
        if self._bar is None or self._bar.tasks[0].description != label:
            from rich.console import Console
            from rich.progress import Progress

            self._hide_bar()
            self._bar = Progress(console=Console(stderr=True), transient=True)
            self._bar.add_task(label)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def confirm(self, question: str) -> bool:
        self.flush()
        return sys.stdin.isatty() and click.confirm(plain(question), err=True)

    def flush(self) -> None:
        self._hide_bar()
        fresh, self._told = self.entries[self._told :], len(self.entries)
        for level, text, is_slight in summarise(fresh, self._examples):
            is_note = level is Level.NOTE or is_slight
            tell(text, *(("note", "cyan") if is_note else ("warning", "yellow")))

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


trace_flag = click.option("--trace", metavar="FILE", help="Record the serial line, with times.")


def job(command: Callable[..., str | None]) -> Callable[..., None]:
    """Give a click command the common flags, a Report as its first argument, and error handling.

    The text that it returns is the closing summary. Add `trace_flag` if it may open a port.
    """

    @click.option("-v", "--verbose", is_flag=True, help="List every warning, not three of a sort.")
    @click.option("--debug", is_flag=True, help="Show the traceback of an error.")
    @functools.wraps(command)
    def run(verbose: bool, debug: bool, **arguments: Any) -> None:
        strict, trace = arguments.pop("strict", False), arguments.pop("trace", None)
        report = _TerminalReport(strict=strict, trace=trace, verbose=verbose)
        try:
            try:
                summary = command(report, **arguments)
            finally:
                report.flush()
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if debug or click.get_current_context().find_root().params.get("debug"):
                raise
            tell(_explain(error), "error", "red")
            raise click.exceptions.Exit(2 if isinstance(error, UsageError) else 1) from None
        if summary:
            tell(summary)

    return run


def _explain(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, VarioportError | OSError):
        return str(error)
    return f"{error!r}. This is a fault in Varioport or a plugin; please report it with --debug"
