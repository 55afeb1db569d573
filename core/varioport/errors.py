"""Every error that Varioport raises on purpose. The message is meant for the pilot."""

from collections.abc import Sequence
from typing import Self

from varioport.findings import Finding, FindingType, Impact, Message, Text, Verdict, Wording

__all__ = ["CapacityError", "FormatError", "InstrumentError", "UsageError", "VarioportError"]


class VarioportError(Exception):
    """The job could not be done.

    Raise it with a Finding, or with a Message or plain text, which get the code of the class.
    `verdict` tells what the job had done and found before it failed.
    """

    _general = FindingType("failed", Impact.FAILURE, "the job could not be done")

    def __init__(self, *args: object, hints: Sequence[Text] = ()) -> None:
        cause = args[0] if len(args) == 1 else str(Exception(*args))
        if not isinstance(cause, Finding):
            inner = getattr(cause, "finding", None)
            cause = inner or self._general.plain(cause if isinstance(cause, Text) else str(cause))
        assert isinstance(cause, Finding)
        self.finding: Finding = cause.with_hints(*hints)
        self.verdict = Verdict([self.finding])
        super().__init__(
            *(str(each) if isinstance(each, Finding | Message) else each for each in args)
        )

    @property
    def code(self) -> str:
        """The stable name of what went wrong."""
        return self.finding.code

    def at(self, source: str, line: int | None = None) -> Self:
        """Name the file or instrument that it comes from, unless it has one. Returns itself."""
        self.finding = self.finding.at(self.finding.source or source, line)
        self.verdict = Verdict([self.finding])
        return self

    def with_hints(self, *hints: Text) -> Self:
        """Add hints on what to do now. Returns itself."""
        self.finding = self.finding.with_hints(*hints)
        self.verdict = Verdict([self.finding])
        return self

    def __str__(self) -> str:
        text, hints = str(self.finding), Wording().hints(self.finding.hints)
        return " ".join([text if text.endswith(".") else f"{text}.", *hints]) if hints else text


class UsageError(VarioportError):
    """The request itself is wrong: an unknown option, or a value that makes no sense."""

    _general = FindingType("usage-error", Impact.FAILURE, "the request is wrong")


class FormatError(VarioportError):
    """A file cannot be read, or data cannot be put into a format."""

    _general = FindingType("format-error", Impact.FAILURE, "a file cannot be read or written")


class InstrumentError(VarioportError):
    """An instrument cannot be reached, or refuses."""

    _general = FindingType("instrument-error", Impact.FAILURE, "the instrument cannot be used")


class CapacityError(InstrumentError):
    """The data does not fit the instrument."""

    _general = FindingType("capacity-error", Impact.FAILURE, "the data does not fit")
