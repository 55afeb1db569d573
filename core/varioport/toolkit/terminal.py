"""Terminal output for commands: tables, messages, progress and the closing verdict."""

from __future__ import annotations

import functools
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from varioport._report import NOTES, Paragraph, Report, summarise
from varioport.errors import UsageError, VarioportError
from varioport.findings import (
    CommandRef,
    Finding,
    Impact,
    Message,
    OptionRef,
    Outcome,
    Text,
    Verdict,
    Wording,
)

if TYPE_CHECKING:
    from rich.progress import Progress

__all__ = [
    "WORDING",
    "job",
    "plain",
    "print_json",
    "print_table",
    "say",
    "tell",
    "trace_flag",
    "verdict_flag",
]

_PREFIXES = {"source": "-I ", "sink": "-O ", "address": ","}
_STATED = (Impact.UNSUPPORTED, Impact.CHOSEN)

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class CommandLineWording(Wording):
    """Names options as flags, and other jobs as commands that can be pasted into a shell."""

    def option(self, option: OptionRef) -> str:
        if prefix := _PREFIXES.get(option.scope):
            value = ("yes" if option.value else "no") if _is_switch(option) else option.value
            return f"{prefix}{option.name}={'' if value is None else self._word(value)}"
        if option.value is None or _is_switch(option):
            return f"--{'no-' * (option.value is False)}{option.name}"
        return f"--{option.name} {self._word(option.value)}"

    def command(self, command: CommandRef) -> str:
        words = [*map(self._word, command.arguments), *map(self.option, command.options)]
        return f"`{' '.join(['varioport', command.name, *words])}`"

    def offers(self, reference: OptionRef | CommandRef) -> bool:
        """A flag that the running command lacks would only bring a usage error."""
        context = click.get_current_context(silent=True)
        if isinstance(reference, CommandRef) or reference.scope == "address" or not context:
            return True
        flag = _PREFIXES.get(reference.scope, f"--{reference.name}").strip()
        return any(flag in parameter.opts for parameter in context.command.params)

    def _word(self, value: object) -> str:
        """Double quotes are the ones that Windows shells know too."""
        text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
        return f'"{text}"' if re.search(r"[\s*?()&|;<>']", text) else text


def _is_switch(option: OptionRef) -> bool:
    return isinstance(option.value, bool)


class Line(NamedTuple):
    """Text for stderr, after a coloured label if it has one."""

    text: str
    label: str = ""
    colour: str | None = None


def finding_lines(findings: Sequence[Finding], examples: int | None) -> list[Line]:
    """Findings outside a verdict, each followed by its own hints."""
    paragraphs = summarise(findings, examples, CommandLineWording())
    return [_line(each, with_hints=True) for each in paragraphs]


def verdict_lines(verdict: Verdict, summary: str | None, examples: int | None) -> Iterator[Line]:
    """The notes, and then up to three parts: done, missing, and what to do now.

    `summary` is a command's own closing text, which goes with what is done.
    """
    wording = CommandLineWording()
    paragraphs = summarise(verdict.findings, examples, wording)
    notes = [each for each in paragraphs if each.impact in (*NOTES, Impact.MINOR)]
    missing = [each for each in paragraphs if each not in notes]
    done = [_sentence(each.render(wording)) for each in verdict.done]
    if not done and verdict.outcome is not Outcome.FAILED:  # a command that only shows something
        yield from (_line(each, with_hints=True) for each in paragraphs)
        yield from [Line(summary)] if summary else ()
        return
    yield from (_line(each, with_hints=True) for each in notes)
    steps = verdict.next_steps(wording)
    if not done and len(missing) == 1 and len(steps) < 2 and "\n" not in missing[0].text:
        text = " ".join([_sentence(missing[0].text), *steps]) if steps else missing[0].text
        yield Line(text, "error", "red")
        return
    if done:
        label = "Done" if verdict.outcome is Outcome.DONE else "Done so far"
        text = "\n    ".join([*done, *(summary or "").splitlines()])
        yield Line(text, label, "green" if verdict.outcome is Outcome.DONE else None)
    if done and missing and verdict.outcome is not Outcome.DONE:
        yield Line("", "Missing or uncertain")
    # An error stands last, where a script or a hurried reader looks for it.
    for each in sorted(missing, key=lambda each: each.impact is Impact.FAILURE):
        yield _line(each, with_hints=each.impact in _STATED)
    if steps:
        listed = "".join(f"\n    {number}. {step}" for number, step in enumerate(steps, 1))
        yield Line(steps[0] if len(steps) == 1 else listed, "What to do now", "yellow")


def _line(paragraph: Paragraph, *, with_hints: bool) -> Line:
    text = "\n    ".join([paragraph.text, *(paragraph.hints if with_hints else ())])
    if paragraph.impact is Impact.FAILURE:
        return Line(text, "error", "red")
    if paragraph.impact in (*NOTES, Impact.MINOR, *_STATED):
        return Line(text, "note", "cyan")
    return Line(text, "warning", "yellow")


def _sentence(text: str) -> str:
    return text if text.endswith(".") else f"{text}."


WORDING = CommandLineWording()


def plain(text: object) -> str:
    """The text without anything that a terminal would obey."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", str(text))


def say(text: object) -> None:
    """Print a result, on stdout."""
    click.echo(plain(text))


def tell(text: object, label: str = "", colour: str | None = None) -> None:
    """Print a message, on stderr."""
    gap = " " if str(text)[:1] not in "\n" else ""
    click.echo((click.style(f"{label}:{gap}", colour) if label else "") + plain(text), err=True)


def print_json(value: object) -> None:
    """Print a result as JSON, on stdout."""
    import json

    try:
        click.echo(json.dumps(value, indent=2, default=str))
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = io.StringIO()  # or Python would try again as it exits
        raise VarioportError(
            Message("cannot print the JSON: {cause}", cause=error.strerror)
        ) from None


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table on stdout. Columns that are empty throughout are left out."""
    from rich.cells import cell_len

    texts = ([WORDING.render(c) if isinstance(c, Text) else c for c in row] for row in rows)
    cells = [["" if c is None else " ".join(plain(c).split()) for c in row] for row in texts]
    shown = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    widths = {i: min(max(cell_len(row[i]) for row in [headings, *cells]), 48) for i in shown}

    def line(row: Sequence[str]) -> str:
        return "  ".join(row[i] + " " * (widths[i] - cell_len(row[i])) for i in shown).rstrip()

    if any(headings) and cells:
        click.secho(line(headings), bold=True)
    for row in cells:
        click.echo(line(row))


class _TerminalReport(Report):
    wording = WORDING

    def __init__(self, *, strict: bool, trace: str | None, verbose: bool) -> None:
        super().__init__(strict=strict, trace=trace)
        self._verbose, self._examples = verbose, None if verbose else 3
        self._shown: dict[int, Finding] = {}
        self._bar: Progress | None = None

    def announce(self, text: str) -> None:
        self._hide_bar()
        with self.collect() as announced:
            super().announce(text)
        self._shown |= {id(finding): finding for finding in announced}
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
        return self._can_ask() and click.confirm(plain(question), err=True)

    def choose(self, question: str, choices: list[str], default: int = 0) -> int | None:
        if not self._can_ask():
            return None
        tell(question)
        for number, choice in enumerate(choices, 1):
            tell(f"  {number}. {choice}")
        numbers = click.IntRange(1, len(choices))
        return int(click.prompt("Your choice", default + 1, type=numbers, err=True)) - 1

    def wait_for(self, instruction: str) -> bool:
        question = f"{plain(instruction)} Ready?"
        return self._can_ask() and click.confirm(question, default=True, err=True)

    def _can_ask(self) -> bool:
        """The user should know the findings so far before answering."""
        if sys.stdin.isatty():
            self.flush()
        return sys.stdin.isatty()

    def flush(self) -> None:
        self._hide_bar()
        findings = self.verdict(everything=self._verbose).findings
        fresh = [finding for finding in findings if id(finding) not in self._shown]
        self._shown |= {id(finding): finding for finding in fresh}
        for line in finding_lines(fresh, self._examples):
            tell(*line)

    def conclude(self, summary: str | None, error: BaseException | None, as_json: bool) -> None:
        self._hide_bar()
        verdict = self.verdict(error, everything=self._verbose)
        try:
            if as_json:
                print_json(verdict.to_json(WORDING))
        except VarioportError as unprinted:
            self.conclude(summary, error or unprinted, as_json=False)
            raise click.exceptions.Exit(1) from None
        # What needs attention is part of the verdict, even if it was shown before a question.
        rest = [f for f in verdict.findings if f.needs_attention or id(f) not in self._shown]
        for line in verdict_lines(Verdict([*verdict.done, *rest]), summary, self._examples):
            tell(*line)

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


trace_flag = click.option("--trace", metavar="FILE", help="Record the serial line, with times.")
verdict_flag = click.option(
    "--json", "verdict_as_json", is_flag=True, help="Print the outcome and the findings as JSON."
)


def job(command: Callable[..., str | None]) -> Callable[..., None]:
    """Give a click command the common flags, a Report as its first argument, and error handling.

    The command ends with the report's verdict, and with the text that it returns. Add `trace_flag`
    if it may open a port, and `verdict_flag` to offer the verdict as JSON.
    """

    @click.option("-v", "--verbose", is_flag=True, help="List every finding in full.")
    @click.option("--debug", is_flag=True, help="Show the traceback of an error.")
    @functools.wraps(command)
    def run(verbose: bool, debug: bool, **arguments: Any) -> None:
        strict, trace = arguments.pop("strict", False), arguments.pop("trace", None)
        as_json = arguments.pop("verdict_as_json", False)
        report = _TerminalReport(strict=strict, trace=trace, verbose=verbose)
        try:
            with _keeping_stdout_for(as_json):
                summary = command(report, **arguments)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            report.flush()
            raise
        except (Exception, KeyboardInterrupt) as error:
            if debug or click.get_current_context().find_root().params.get("debug"):
                report.flush()
                raise
            is_abort = isinstance(error, click.Abort)  # Ctrl-C at a question
            report.conclude(None, KeyboardInterrupt() if is_abort else error, as_json)
            raise click.exceptions.Exit(2 if isinstance(error, UsageError) else 1) from None
        report.conclude(summary, None, as_json)

    return run


def _keeping_stdout_for(as_json: bool) -> AbstractContextManager[object]:
    """With JSON, a command's tables go to stderr, so that stdout holds exactly one object."""
    return redirect_stdout(sys.stderr) if as_json else nullcontext()
