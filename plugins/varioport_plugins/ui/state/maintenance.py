"""Looking after one instrument: what it holds, its settings, and its backups."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Kind
from varioport.instrument import Action, Configurable, Eraser, Setting, Value
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import NOUNS, Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.jobs.wording import control
from varioport_plugins.ui.state.connection_monitor import Slot, Unit
from varioport_plugins.ui.state.preview import Drawn, changes_in_words

_MOST_BACKUPS = 30
_NO_BACKUP = (OSError, ValueError, KeyError, TypeError, AttributeError)  # other files lie there too


class Contents(NamedTuple):
    drawn: Drawn
    can_delete: bool


class Backup(NamedTuple):
    path: Path
    made: datetime
    unit: str
    content: str
    is_own: bool


class Care:
    def __init__(self, jobs: Jobs, slot: Slot) -> None:
        self._jobs, self._slot = jobs, slot
        self.tab = "contents"
        self.contents = Derived(jobs, jobs.cable, lambda: slot.unit, _contents)
        self.settings = Derived(jobs, jobs.cable, lambda: slot.unit, _settings)
        self.backups = Derived(jobs, jobs.local, lambda: slot.unit, _backups)

    def delete(self, kind: Kind, names: list[str] | None) -> None:
        def work(unit: Unit, report: PageReport) -> Outcome:
            with unit.connected(report) as instrument:
                plan = instrument.delete(kind, names)
            removed = counted(len(plan.doing(Action.REMOVE)), *NOUNS[kind])
            return Outcome(f"Removed {removed} from {unit.name}")

        self._slot.change("Removing", work)

    def configure(self, values: Mapping[str, object]) -> None:
        def work(unit: Unit, report: PageReport) -> Outcome:
            with unit.connected(report) as instrument:
                changed = instrument.configure(values)
            lines = "\n".join(f"{control(name)}: {value}" for name, value in changed.items())
            return Outcome(f"Changed {counted(len(changed), 'setting')} on {unit.name}", lines)

        self._slot.change("Changing settings", work)

    def back_up(self) -> None:
        def work(unit: Unit, report: PageReport) -> Outcome:
            with unit.connected(report) as instrument:
                path = instrument.backup()
            return Outcome(f"Backed up {unit.name}", "Flights are not part of it.", download=path)

        self._slot.change("Backing up", work)

    def restore(self, path: Path, keep: bool) -> None:
        def work(unit: Unit, report: PageReport) -> Outcome:
            with unit.connected(report) as instrument:
                plan, values = instrument.restore(path, keep=keep)
            told = [
                changes_in_words(plan) if plan else "",
                f"{counted(len(values), 'setting')} set",
            ]
            return Outcome(f"Restored {path.name} to {unit.name}", ", ".join(filter(None, told)))

        self._slot.change("Restoring", work)


def _contents(unit: Unit, report: PageReport) -> Contents:
    with unit.connected(report) as instrument:
        return Contents(Drawn.of(instrument.read()), isinstance(instrument.driver, Eraser))


def _settings(unit: Unit, report: PageReport) -> dict[Setting, Value]:
    with unit.connected(report) as instrument:
        return instrument.settings() if isinstance(instrument.driver, Configurable) else {}


def _backups(unit: Unit, _: PageReport) -> list[Backup]:
    """The newest of this sort of instrument, with those made before each change."""
    return list(islice(_backups_for(unit), _MOST_BACKUPS))


def _backups_for(unit: Unit) -> Iterator[Backup]:
    paths = (varioport.data_folder() / "backups").glob("*.json")
    for path in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True):
        with suppress(*_NO_BACKUP):
            saved = json.loads(path.read_bytes())
            is_trial = saved.get("simulated", False) and not unit.is_simulated
            if saved["device"] == unit.device.name and not is_trial:
                held = [counted(len(saved[kind]), *NOUNS[kind]) for kind in Kind if kind in saved]
                held += ["settings"] if saved["settings"] else []
                made = datetime.fromisoformat(saved["made"]).astimezone()
                name = "{model} no. {serial}".format(**saved["identity"])
                is_own = saved["identity"]["serial"] == unit.identity.serial
                yield Backup(path, made, name, ", ".join(held), is_own)
