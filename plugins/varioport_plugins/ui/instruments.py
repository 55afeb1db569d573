"""Connect one or two instruments, download flights, and sync waypoints."""

from functools import partial
from pathlib import Path

import platformdirs
from nicegui import ui

import varioport
from varioport import Difference, Report, UsageError
from varioport.toolkit.units import counted
from varioport_plugins.ui.desk import Desk
from varioport_plugins.ui.files import FilesPanel
from varioport_plugins.ui.jobs import Jobs
from varioport_plugins.ui.pickers import instrument_picker

_SHOWN_FLIGHTS = 3
_PREFERENCES = {"": "Leave conflicts alone", "a": "A wins conflicts", "b": "B wins conflicts"}


class InstrumentsPanel:
    def __init__(self, desk: Desk, jobs: Jobs, files: FilesPanel) -> None:
        self._jobs, self._files = jobs, files
        self._pickers = [self._slot(desk, letter) for letter in "AB"]
        flights = platformdirs.user_documents_path() / "Flights"
        self._folder = (
            ui.input("Folder for flights", value=str(flights))
            .classes("w-full")
            .props("dense outlined")
        )
        with ui.row().classes("w-full no-wrap items-center gap-2"):
            self._prefer = (
                ui.select(_PREFERENCES, value="", on_change=self._forget)
                .classes("grow")
                .props("dense outlined options-dense")
            )
            ui.button("Preview sync", on_click=partial(self._sync, dry_run=True)).props(
                "no-caps outline no-wrap"
            )
            self._run = ui.button("Sync", on_click=partial(self._sync, dry_run=False)).props(
                "no-caps"
            )
        columns = [
            {"name": key, "field": key, "label": key.capitalize(), "align": "left"}
            for key in ("action", "name", "detail")
        ]
        self._table = (
            ui.table(rows=[], columns=columns, row_key="key")
            .classes("w-full")
            .props("dense flat bordered wrap-cells")
        )
        self._forget()

    def _slot(self, desk: Desk, letter: str) -> ui.select:
        async def connect() -> None:
            self._forget()
            facts.text = (
                await self._jobs.run("Connecting", partial(_describe, picker.value))
                or "Not connected"
            )

        with ui.column().classes("w-full gap-1"):
            picker = instrument_picker(desk, f"Instrument {letter}").on_value_change(connect)
            with ui.row().classes("w-full no-wrap items-center justify-between"):
                facts = ui.label("Not connected").classes("text-xs text-gray-600")
                button = ui.button(
                    f"Flights from {letter}", on_click=lambda: self._download(picker.value)
                )
                button.props("flat dense no-caps no-wrap").bind_enabled_from(picker, "value", bool)
        return picker

    def _forget(self) -> None:
        """A sync runs only as it was last previewed."""
        self._table.visible = self._run.enabled = False

    async def _download(self, address: str) -> None:
        folder = Path(self._folder.value).expanduser()

        def download(report: Report) -> list[Path]:
            with varioport.connect(address, report=report) as instrument:
                return instrument.download(folder)

        saved = await self._jobs.run("Downloading flights", download)
        for path in (saved or [])[:_SHOWN_FLIGHTS]:
            await self._files.load(path)
        if saved is not None:
            self._jobs.tell("done", f"Downloaded {counted(len(saved), 'new flight')} to {folder}.")

    async def _sync(self, *, dry_run: bool) -> None:
        (a, b), prefer = (picker.value for picker in self._pickers), self._prefer.value or None

        def sync(report: Report) -> list[Difference]:
            if not (a and b) or a == b:
                raise UsageError("choose two instruments first")
            return varioport.sync(a, b, prefer=prefer, dry_run=dry_run, report=report)

        self._forget()
        differences = await self._jobs.run(
            "Comparing" if dry_run else "Syncing", sync, passing=dry_run
        )
        if differences is None:
            return
        self._table.rows = [
            {
                "key": key,
                "action": f"{each.action} on {each.side.upper()}" if each.side else each.action,
                "name": each.name,
                "detail": each.detail or each.kind.singular,
            }
            for key, each in enumerate(differences)
        ]
        written = sum(each.side is not None for each in differences)
        self._table.visible, self._run.enabled = bool(differences), dry_run and written > 0
        if not dry_run or not differences:
            self._jobs.tell(
                "done", f"Synced {counted(written, 'item')}." if differences else "Already in sync."
            )
        if conflicts := len(differences) - written:
            self._jobs.tell("warning", f"{counted(conflicts, 'conflict')} left alone.")


def _describe(address: str, report: Report) -> str:
    with varioport.connect(address, report=report) as instrument:
        identity, memory = instrument.identity, instrument.status().memory
        held = [*map(str, memory[:1]), counted(len(instrument.flights()), "flight")]
    return f"{identity.model} no. {identity.serial}: {', '.join(held)}"
