"""From anything, choose what, to anything: the state of those controls, and their jobs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import varioport
from varioport import Dataset, InstrumentError, Kind, UsageError
from varioport.plugin import Format
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.serializers.airspace_groups import Sort
from varioport_plugins.ui.state.connection_monitor import Slot, Unit
from varioport_plugins.ui.state.open_sources import Library, Source
from varioport_plugins.ui.state.preferences import Memory
from varioport_plugins.ui.state.preview import Drawn, Preview
from varioport_plugins.ui.state.saving import Saving, writers
from varioport_plugins.ui.state.transfer_request import Selection, Upload

QR_FORMAT = "xctsk-qr"
_SETTLING = 0.35


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a form that were filled in."""
    return {name: value for name, value in values.items() if value not in (None, "", False)}


def folder_named(text: str) -> Path:
    if not (folder := Path(text.strip()).expanduser()).is_absolute():
        raise UsageError("choose a folder first, or type its whole path")
    return folder


class Transfer:
    def __init__(self, jobs: Jobs, library: Library, slot: Slot, memory: Memory) -> None:
        self.jobs, self.library, self.slot, self.memory = jobs, library, slot, memory
        self.unticked_kinds: set[Kind] = set()
        self.unticked: set[int] = set()  # ids of sources and of their items
        self.filters: dict[str, Any] = {}
        self.as_kind = ""
        self.target = "instrument"  # or file, folder or phone
        self.format_name = ""
        self.options: defaultdict[str, dict[str, Any]] = defaultdict(dict)  # by format or device
        self.separately = self.force = self.replace = False
        self.fit = "nearest"
        self.tolerance: float | None = None
        self.selected = Derived(jobs, jobs.local, self.selection, _drawn, _SETTLING)
        self.preview = Derived(jobs, jobs.cable, self._planned, self._preview, _SETTLING)
        self.code = Derived(jobs, jobs.local, self.selection, self._code, _SETTLING)
        library.on_close.append(self._forget)

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(each for each in self.library.holding(*Kind) if id(each) not in self.unticked)

    @property
    def kinds(self) -> list[Kind]:
        held = {kind for source in self.sources for kind in source.dataset.kinds}
        return [kind for kind in Kind if kind in held - self.unticked_kinds]

    @property
    def formats(self) -> dict[str, Format]:
        return writers([Kind(self.as_kind)] if self.as_kind else self.kinds)

    @property
    def format(self) -> Format | None:
        return self.formats.get(self.format_name)

    @property
    def unticked_airspace(self) -> Dataset:
        sources = self.sources if Kind.AIRSPACES in self.kinds else ()
        airspaces = (each for source in sources for each in source.dataset.airspaces)
        return Dataset.of(each for each in airspaces if id(each) in self.unticked)

    @property
    def unticked_sorts(self) -> frozenset[Sort]:
        return frozenset()

    @property
    def not_chosen(self) -> str:
        return ""

    @property
    def can_upload(self) -> bool:
        return self._planned() is not None

    @property
    def missing(self) -> str:
        """What the user has yet to do, if anything."""
        if not self.kinds:
            return "Tick what to take." if self.sources else "Open something under “From” first."
        if self.all_filters() is None:
            return "Choose your site or task first."
        if self.target == "instrument":
            return "" if self.slot.unit else "Connect an instrument under “To” first."
        return "" if self.format else "Choose a format under “To” first."

    def all_filters(self) -> dict[str, Any] | None:
        """None while a choice is still to be made."""
        return given(self.filters)

    def selection(self) -> Selection | None:
        if not (kinds := frozenset(self.kinds)) or (filters := self.all_filters()) is None:
            return None
        unticked = frozenset(self.unticked)
        return Selection(self.sources, kinds, unticked, self.unticked_sorts, filters, self.as_kind)

    def _forget(self, closed: Source) -> None:
        """Its ids may be given to other objects."""
        items = (item for kind in Kind for item in closed.dataset.items(kind))
        self.unticked -= {id(closed), *map(id, items)}

    def _planned(self) -> tuple[Unit, Upload] | None:
        if self.target != "instrument" or not (unit := self.slot.unit):
            return None
        if not (selection := self.selection()):
            return None
        options = given(self.options[unit.device.name])
        return unit, Upload(
            selection, unit.address, options, self.replace, self.fit, self.tolerance
        )

    def _preview(self, planned: tuple[Unit, Upload], report: PageReport) -> Preview:
        unit, upload = planned
        report.expected = [unit.name]
        return Preview.of(upload.run(report, dry_run=True), self.unticked_airspace)

    def _code(self, selection: Selection, report: PageReport) -> Path:
        path = self.jobs.new_folder() / "task.png"
        dataset = selection.required(report)
        task = dataset.only([Kind.ROUTES]) or dataset
        varioport.write(task, path, format=QR_FORMAT, report=report)
        return path

    def upload(self) -> None:
        """To whichever unit is on the cable now; the result names it."""
        if not (planned := self._planned()):
            return
        upload, place = planned[1], self.slot.address
        unticked, not_chosen = self.unticked_airspace, self.not_chosen

        def work(_: Unit, report: PageReport) -> Outcome:
            try:
                plan = upload.run(report, dry_run=False)
            except InstrumentError:
                if report.units or place == upload.address:
                    raise
                # Nothing answered, so another model may have been plugged in just now.
                plan = replace(upload, address=place).run(report, dry_run=False)
            [unit] = report.units.values()
            return upload.selection.qualified(Preview.of(plan, unticked).outcome(unit, not_chosen))

        self.slot.change("Uploading", work)

    def save(self) -> PageReport | None:
        if not (selection := self.selection()) or not self.format:
            return None
        saving = Saving(self.format, given(self.options[self.format_name]))
        folder = self.memory.folder if self.target == "folder" else None
        separately, force, unticked = self.separately, self.force, self.unticked_airspace

        def write(report: PageReport) -> Outcome:
            for airspace in unticked.airspaces:
                report.error("left out, as you unticked it", airspace.name)
            if folder is None and not separately:
                stem = selection.sources[0].stem if len(selection.sources) == 1 else "merged"
                part = (stem, selection.required(report))
                return saving.as_one(part, self.jobs.new_folder(), report)
            parts = [(each.stem, selection.read(report, [each])) for each in selection.sources]
            if folder is None:
                return saving.as_download(parts, "converted", self.jobs.new_folder(), report)
            return saving.into_folder(parts, folder_named(folder), force, report)

        return self.jobs.start(
            self.jobs.local, "Saving", lambda report: selection.qualified(write(report))
        )


def _drawn(selection: Selection, report: PageReport) -> Drawn:
    return Drawn.of(selection.read(report))
