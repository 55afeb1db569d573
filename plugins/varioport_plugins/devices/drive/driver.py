"""The driver for instruments that are a drive: it reads and writes their files."""

import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import varioport
from varioport import Dataset, FormatError, InstrumentError, Kind, Report
from varioport.findings import Hint, Message, OptionRef, Text, count_of
from varioport.instrument import FlightEntry, Identity, Plan, Request, Status
from varioport.toolkit.names import NameRules
from varioport_plugins.devices.drive import findings, logbook, recognising, upload
from varioport_plugins.devices.drive.models import OTHER
from varioport_plugins.devices.drive.recognising import RecognisedDrive
from varioport_plugins.devices.drive.upload import missing_from, name_rules
from varioport_plugins.devices.drive.volume import Volume


class Drive:
    """Recognises the model from the names on the volume, and asks only before it writes."""

    def __init__(self, volume: Volume, report: Report) -> None:
        self._volume, self._report = volume, report

    @cached_property
    def _units(self) -> list[RecognisedDrive]:
        """What it may be. Only writing needs to know for sure."""
        volume = self._volume
        if volume.model:
            return [recognising.named(volume, volume.model)]
        if not volume.entries(volume.root):
            raise InstrumentError(findings.EMPTY())
        return recognising.recognise(volume) or [recognising.named(volume, OTHER)]

    @cached_property
    def _unit(self) -> RecognisedDrive:
        units, root = self._units, self._volume.root
        agree = all(
            unit.model.is_sure and unit.model.places == units[0].model.places for unit in units
        )
        if agree or self._volume.model:
            return units[0]
        for unit in units:
            title = unit.model.title
            if self._report.ask(
                Message("Is {drive} this instrument: {title}?", drive=root, title=title)
            ):
                return unit
        options = recognising.either([OptionRef("model", unit.name, "address") for unit in units])
        hint = Hint("Add {option} to the address.", option=options)
        raise InstrumentError(findings.MODEL_UNSURE(models=recognising.titled(units), hints=[hint]))

    @cached_property
    def _book(self) -> logbook.Logbook:
        return logbook.read(self._volume, self._units)

    @property
    def names(self) -> NameRules | None:
        place = self._units[0].place(Kind.WAYPOINTS)
        return name_rules(place) if place else None

    @property
    def has_code_page(self) -> bool:
        place = self._units[0].place(Kind.WAYPOINTS)
        return bool(place and upload.format_of(place).encoding != "utf-8")

    def round_trip(self, items: Dataset) -> Dataset:
        """Waypoints as the drive's file would give them back."""
        place = self._units[0].place(Kind.WAYPOINTS)
        if items.routes or not place:
            return items
        return upload.round_trip(items, place, place.options, "waypoints", Report())[1]

    def identify(self) -> Identity:
        """A drive has no identity of its own, so its latest flight speaks for it."""
        header = logbook.latest_header(self._volume, self._units)
        record = re.match(r"(\w{3})[ :]*([\w-]*)", header.get("maker and serial", ""))
        maker, serial = record.groups() if record else ("", "")
        model = str(recognising.titled(self._units))
        if self._units[0].name == OTHER:
            model = header.get("recorder") or (f"{model} (maker {maker})" if maker else model)
        return Identity(model, serial, header.get("firmware", ""), header.get("pilot"))

    def status(self) -> Status:
        facts = {"folder": str(self._volume.root)}
        for unit in self._units:
            whose = f" ({unit.model.title!s})" * (len(self._units) > 1)
            for kind in Kind:
                if (place := unit.place(kind)) and (folder := unit.folder(place)):
                    where = self._volume.label(folder)
                    facts[f"{kind} go to{whose}"] = f"{where}/, as {place.format}"
        with suppress(OSError):
            facts["free space"] = f"{shutil.disk_usage(self._volume.root).free / 1e6:,.0f} MB"
        return Status(facts)

    def lacks(self, kinds: Collection[Kind]) -> Mapping[Kind, Text]:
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
        inner, name = Report(), self._volume.label(path)
        try:
            place = self._units[0].place(Kind.WAYPOINTS)
            if place and path.name.lower() == f"varioport{place.suffix}":
                dataset = upload.read_own(path, place, inner)
            else:
                dataset = varioport.read(path, report=inner)
        except FormatError as error:
            self._volume.size(path)  # tells a pulled drive from a bad file
            self._report.add(findings.FILE_SKIPPED(cause=error.finding.at(name)))
            return Dataset()
        upload.pass_on(inner, name, self._report)
        return dataset

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        if request.restoring:
            return self._plan_restore(dataset, request)
        return self._plan(dataset, request, held=Dataset())

    def _plan(self, dataset: Dataset, request: Request, held: Dataset) -> Plan:
        lacking = self.lacks(dataset.kinds)
        if lacking and len(lacking) == len(dataset.kinds):
            hints = list(self._hints(lacking))
            raise InstrumentError(findings.NO_PLACE(reasons=list(lacking.values()), hints=hints))
        for kind, reason in lacking.items():
            items, hints = count_of(len(dataset.items(kind)), kind), list(self._hints([kind]))
            self._report.add(findings.KIND_LEFT_OUT(items=items, reason=reason, hints=hints))
        sent = dataset.only([kind for kind in dataset.kinds if kind not in lacking])
        plan = upload.plan(self._unit, sent, request, self._report, held)
        return replace(plan, left_out=dataset.only(lacking))

    def _hints(self, lacking: Collection[Kind]) -> Iterator[Hint]:
        unit = self._units[0]
        if Kind.AIRSPACES in lacking and Kind.AIRSPACES not in unit.model.places:
            yield from filter(None, [unit.model.airspace_file])
        if unit.name == OTHER:
            yield findings.NAME_THE_MODEL
        elif Kind.ROUTES in lacking and not unit.why_no_place(Kind.WAYPOINTS):
            options = [OptionRef("only", "routes"), OptionRef("as", "waypoints")]
            yield Hint(
                "To send only a task's points, in their order, use {options}.", options=options
            )
            yield Hint("Enter the task on the instrument itself.")

    def _plan_restore(self, saved: Dataset, request: Request) -> Plan:
        """A backup does not say which file held what, so it only brings back what is missing."""
        missing, superseded = missing_from(self.read(saved.kinds), saved)
        if request.replace:
            self._report.add(findings.RESTORE_ONLY_ADDS())
            missing += superseded
        else:
            kept = (item for kind in Kind for item in superseded.items(kind))
            self._report.extend(findings.NEWER_KEPT(item=item) for item in kept)
            # A sector that comes back must not pass for an update of another of its name.
            missing = missing.noting(shared_names=frozenset(a.name for a in missing.airspaces))
        if not (missing or self._units[0].model.profile):
            return Plan.joined([])
        unchanged = saved.only([kind for kind in saved.kinds if kind not in missing.kinds])
        return self._plan(missing, Request(request.options), held=unchanged)

    def flights(self) -> list[FlightEntry]:
        self._volume.entries(self._volume.root)  # it may have been pulled out since
        upload.pass_on(self._book.report, str(self._volume.root), self._report)
        return self._book.entries(self._volume)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        return self._volume.read(self._book.flights[flight.index].path)
