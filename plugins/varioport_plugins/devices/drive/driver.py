import re
import shutil
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import varioport
from varioport import Dataset, FormatError, InstrumentError, Kind, Report
from varioport.instrument import FlightEntry, Identity, Plan, Request, Status
from varioport.toolkit.names import NameRules
from varioport.toolkit.units import counted
from varioport_plugins.devices.drive import logbook, recognising, upload
from varioport_plugins.devices.drive.models import OTHER
from varioport_plugins.devices.drive.recognising import Unit
from varioport_plugins.devices.drive.volume import Volume

_ANY_LENGTH = 200


class Drive:
    def __init__(self, volume: Volume, report: Report) -> None:
        self._volume, self._report = volume, report

    @cached_property
    def _units(self) -> list[Unit]:
        """What it may be. Only writing needs to know for sure."""
        volume = self._volume
        if volume.model:
            return [recognising.named(volume, volume.model)]
        if not volume.entries(volume.root):
            raise InstrumentError(
                "the folder is empty. Is the drive mounted? For a blank card, add ,model=NAME"
            )
        return recognising.fitting(volume) or [recognising.named(volume, OTHER)]

    @cached_property
    def _unit(self) -> Unit:
        units = self._units
        agree = all(
            unit.model.is_sure and unit.model.places == units[0].model.places for unit in units
        )
        if agree or self._volume.model:
            return units[0]
        for unit in units:
            if self._report.confirm(f"Is {self._volume.root} this instrument: {unit.model.title}?"):
                return unit
        choices = " or ".join(f",model={unit.name}" for unit in units)
        raise InstrumentError(
            f"nothing was written: it may be {recognising.titled(units)}, but its files do not "
            f"settle that. Add {choices} to the address"
        )

    @cached_property
    def _book(self) -> logbook.Logbook:
        return logbook.read(self._volume, self._units)

    @property
    def names(self) -> NameRules:
        place = self._units[0].place(Kind.WAYPOINTS)
        return (place and upload.name_rules(place)) or NameRules(_ANY_LENGTH)

    def identify(self) -> Identity:
        """A drive has no identity of its own, so its latest flight speaks for it."""
        header = logbook.latest_header(self._volume, self._units)
        record = re.match(r"(\w{3})[ :]*([\w-]*)", header.get("maker and serial", ""))
        maker, serial = record.groups() if record else ("", "")
        model = recognising.titled(self._units)
        if self._units[0].name == OTHER:
            model = header.get("recorder") or (f"{model} (maker {maker})" if maker else model)
        return Identity(model, serial, header.get("firmware", ""), header.get("pilot"))

    def status(self) -> Status:
        facts = {"folder": str(self._volume.root)}
        for unit in self._units:
            whose = f" ({unit.model.title})" * (len(self._units) > 1)
            for kind in Kind:
                if (place := unit.place(kind)) and (folders := unit.folders(place.folder)):
                    where = self._volume.label(folders[0])
                    facts[f"{kind} go to{whose}"] = f"{where}/, as {place.format}"
        with suppress(OSError):
            facts["free space"] = f"{shutil.disk_usage(self._volume.root).free / 1e6:,.0f} MB"
        return Status(facts)

    def lacks(self, kinds: Collection[Kind]) -> Mapping[Kind, str]:
        # Nobody is asked which model it is, if none of them has a place.
        has_any = any(kind in unit.model.places for unit in self._units for kind in kinds)
        unit = self._unit if has_any else self._units[0]
        return {kind: why for kind in kinds if (why := unit.why_no_place(kind))}

    def read(self, kinds: Collection[Kind]) -> Dataset:
        """An item that several files hold comes once."""
        files = {k: [path for unit in self._units for path in unit.files(k)] for k in kinds}
        paths = dict.fromkeys(path for each in files.values() for path in each)
        read = {path: self._read_file(path) for path in paths}
        items = (item for kind in kinds for path in files[kind] for item in read[path].items(kind))
        return Dataset.of(dict.fromkeys(items))

    def _read_file(self, path: Path) -> Dataset:
        if not self._volume.size(path):
            return Dataset()
        findings, name = Report(), self._volume.label(path)
        try:
            dataset = varioport.read(path, report=findings)
        except FormatError as error:
            self._volume.size(path)  # tells a pulled drive from a bad file
            self._report.error("file skipped", str(error).replace(str(path), name))
            return Dataset()
        upload.pass_on(findings, name, self._report)
        return dataset

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        if request.restoring:
            return self._plan_restore(dataset, request)
        lacking = self.lacks(dataset.kinds)
        if len(lacking) == len(dataset.kinds):
            hint = ""
            if dataset.routes and Kind.WAYPOINTS in self._units[0].model.places:
                hint = ". To send a task's points, give --as waypoints"
            raise InstrumentError(f"nothing was written. {'; '.join(lacking.values())}{hint}")
        for kind, why in lacking.items():
            self._report.error(f"left out {counted(len(dataset.items(kind)), kind.singular)}", why)
        sent = dataset.only([kind for kind in dataset.kinds if kind not in lacking])
        plan = upload.plan(self._unit, sent, request, self._report)
        return replace(plan, left_out=dataset.only(lacking))

    def _plan_restore(self, saved: Dataset, request: Request) -> Plan:
        """A backup does not say which file held what, so it only brings back what is missing."""
        if request.replace:
            self._report.note("on a drive, a restore adds what is missing and removes nothing")
        stored = self.read(saved.kinds)
        there = {item for kind in Kind for item in stored.items(kind)}
        missing = Dataset.of(i for kind in Kind for i in saved.items(kind) if i not in there)
        return self.plan(missing, Request(request.options)) if missing else Plan.joined([])

    def flights(self) -> list[FlightEntry]:
        self._volume.entries(self._volume.root)  # it may have been pulled out since
        findings = self._book.findings
        upload.pass_on(findings, str(self._volume.root), self._report)
        findings.entries.clear()
        return self._book.entries(self._volume)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        return self._volume.read(self._book.flights[flight.index].path)
