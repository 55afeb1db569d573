"""How the command line words hints, and lays out a verdict."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import click

from varioport._internal.reporting.summary import NOTES, Paragraph, summarise
from varioport.findings import CommandRef, Finding, Impact, OptionRef, Outcome, Verdict, Wording

_PREFIXES = {"source": "-I ", "sink": "-O ", "address": ","}
_STATED = (Impact.UNSUPPORTED, Impact.CHOSEN)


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
