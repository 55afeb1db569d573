"""The Report of a job on the page: its progress, its questions, and whom it talked to."""

import os
import re
import threading
from collections.abc import Collection, Iterable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import varioport
from varioport import InstrumentError, Level, Report
from varioport_plugins.ui.jobs.outcome import Message
from varioport_plugins.ui.jobs.wording import for_the_page

_GRAVEST_FIRST = (Level.ERROR, Level.WARNING, Level.NOTE)


def unit_name(address: str, model: str, serial: str) -> str:
    """A drive that tells no serial number is known by where it is."""
    name = f"{model} no. {serial}" if serial else model
    if varioport.is_simulator(address):
        return f"simulated {name}"
    place = re.sub(r",\w+=.*", "", address.partition(":")[2])
    return name if serial else f"{name} at {Path(place).name or place}"


class PageReport(Report):
    """If `expected` has names, any other instrument is refused before it is read or written."""

    def __init__(self, title: str, scratch: Path) -> None:
        super().__init__()
        self.title = title
        self.step: tuple[str, float | None] = ("", None)
        self.question: str | None = None
        self.announced = ""
        self.units: dict[str, str] = {}
        self.expected: Collection[str] = ()
        self.cancelled = threading.Event()
        self.stops_at_once = True
        self.download: Path | None = None
        self._scratch = scratch
        self._answers: SimpleQueue[bool] = SimpleQueue()

    def identified(self, address: str, model: str, serial: str) -> None:
        name = self.units[address] = unit_name(address, model, serial)
        if self.expected and name not in self.expected:
            raise InstrumentError("this is not the instrument that was shown; nothing was changed")
        self.check_cancelled()

    def announce(self, text: str) -> None:
        super().announce(text)
        self.announced = text

    def progress(self, label: str, done: float, total: float) -> None:
        self.step = (self.worded(label), done / total if total else None)
        self.check_cancelled()

    def check_cancelled(self) -> None:
        """The core takes this as it does Ctrl-C, and tells what was done and what was not."""
        if self.cancelled.is_set() and self.stops_at_once:
            self.stops_at_once = False  # so that it can tidy up undisturbed
            raise KeyboardInterrupt

    def confirm(self, question: str) -> bool:
        if not self.title:  # nobody started it, so nobody expects a question
            return False
        self.question = self.worded(question)
        if self.cancelled.is_set():
            self.answer(False)
        return self._answers.get()

    def answer(self, agreed: bool) -> None:
        if self.question:  # else another tab was quicker
            self.question = None
            self._answers.put(agreed)

    def cancel(self) -> None:
        self.cancelled.set()
        self.answer(False)

    def worded(self, text: str) -> str:
        """With units for addresses, controls for flags, and none of our scratch paths."""
        for address in sorted(self.units, key=len, reverse=True):
            text = re.sub(rf"{re.escape(address)}(?![/\\\w])", lambda m: self.units[m[0]], text)
        ours = rf"{re.escape(f'{self._scratch}{os.sep}')}(\w+[/\\])?"
        text = re.sub(rf"(\w+):sim={ours}[\w.]+", r"simulated \1", text)
        return for_the_page(re.sub(ours, "", text))

    def messages(self) -> tuple[Message, ...]:
        """The gravest first, and all slight changes as one."""
        found = self._grouped(entry for entry in self.entries if not entry.is_slight)
        if slight := self._grouped(entry for entry in self.entries if entry.is_slight):
            cases = tuple(line for each in slight for line in (each.text, *each.cases))
            found.append(Message(Level.NOTE, "Slight changes, which alter no decision", cases))
        return tuple(sorted(found, key=lambda message: _GRAVEST_FIRST.index(message.level)))

    def _grouped(self, entries: Iterable[Any]) -> list[Message]:
        part = Report()
        part.entries += entries
        texts = ((level, self.worded(text).splitlines()) for level, text in part.summary(None))
        return [
            Message(level, lines[0], tuple(map(str.strip, lines[1:]))) for level, lines in texts
        ]
