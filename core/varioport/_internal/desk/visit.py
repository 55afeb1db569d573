"""What happened to one instrument at the desk."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal

from varioport._internal.reporting.report import Level
from varioport.toolkit.units import counted

_VERDICTS = {"ok": "OK", "partial": "PARTLY DONE", "failed": "FAILED"}


@dataclass
class Visit:
    """`flights` has a file for each of the day's flights, new or not. `left_out` tells what did
    not fit, `notes` what the model has no place for, and `findings` all else that was reported.
    """

    time: datetime
    address: str
    model: str = ""
    serial: str = ""
    pilot: str = ""
    flights: list[Path] = field(default_factory=list)
    loaded: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[tuple[Level, str]] = field(default_factory=list)

    @property
    def outcome(self) -> Literal["ok", "partial", "failed"]:
        return "failed" if self.problems else "partial" if self.left_out else "ok"

    @property
    def who(self) -> str:
        unit = f"{self.model} {self.serial}".strip() or self.address
        return f"{self.pilot} ({unit})" if self.pilot else unit

    @property
    def headline(self) -> str:
        """The visit in one line, for a pilot who stands at the table."""
        done = [counted(len(self.flights), "flight") + " saved" if self.flights else "no flight"]
        done += [f"loaded {', '.join(self.loaded)}"] if self.loaded else []
        warnings = sum(level is not Level.NOTE for level, _ in self.findings)
        mind = [f"mind {counted(warnings, 'warning')}"] if warnings else []
        told = [self.problems[0].splitlines()[0]] if self.problems else done + self.left_out + mind
        return f"{_VERDICTS[self.outcome]}  {self.who}: {'; '.join(told)}"
