"""Plans the files of an upload. Each adds to, and updates, the file of its name."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import varioport
from varioport import (
    Airspace,
    CapacityError,
    Dataset,
    FormatError,
    InstrumentError,
    Kind,
    Level,
    Report,
    UsageError,
)
from varioport.instrument import Action, Change, Plan, Request, State, name_waypoints
from varioport.model import Ring
from varioport.toolkit.names import NameRules, fit_names
from varioport_plugins.devices.drive.merging import merge
from varioport_plugins.devices.drive.models import Place
from varioport_plugins.devices.drive.recognising import Unit

_FILE_NAMES = NameRules(40, '\\/:*?"<>|.')
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")
_DECLARATION = re.compile(rb"(?i)\W*PFLAC,S, *(NEWTASK|ADDWP)\b")


def name_rules(place: Place) -> NameRules | None:
    return NameRules(place.name_length, ',"') if place.name_length else None


def pass_on(findings: Report, source: str, report: Report) -> None:
    report.entries += [entry._replace(source=source) for entry in findings.entries]


def plan(unit: Unit, dataset: Dataset, request: Request, report: Report) -> Plan:
    files = _files(unit, dataset, request.options["file"])
    return Plan.joined(
        [_File(unit, place, name, request, report).plan(part) for place, name, part in files]
    )


def _files(unit: Unit, dataset: Dataset, stem: str | None) -> Iterator[tuple[Place, str, Dataset]]:
    longest = 8 if unit.model.short_names else _FILE_NAMES.length
    if stem and (
        not re.fullmatch(rf"[\w-]{{1,{longest}}}", stem, re.ASCII)
        or _WINDOWS_DEVICES.fullmatch(stem)
    ):
        raise UsageError(f"file={stem}: expected up to {longest} letters, digits, - or _")
    usual = stem or ("VARIOPRT" if unit.model.short_names else "varioport")
    places = {kind: place for kind in dataset.kinds if (place := unit.place(kind))}
    for kind, place in places.items():
        kinds = [other for other in places if places[other] == place]
        if place.fixed_name:
            yield place, place.fixed_name + place.suffix, dataset.only(kinds)
        elif kind is Kind.ROUTES and place != unit.place(Kind.WAYPOINTS):
            names = _route_names(unit, place, [stem or route.name for route in dataset.routes])
            for name, route in zip(names, dataset.routes, strict=True):
                yield place, name, Dataset(routes=(route,))
        elif kind is kinds[0]:
            yield place, usual + place.suffix, dataset.only(kinds)


def _route_names(unit: Unit, place: Place, titles: list[str]) -> list[str]:
    """As close to the titles as can be, since these formats know a task by its file's name."""

    def free(stem: str) -> str:
        is_taken = unit.owns(stem + place.suffix) or _WINDOWS_DEVICES.fullmatch(stem)
        return f"{stem} task" if is_taken else stem or "Task"

    stems = fit_names([free(_FILE_NAMES.clean(title)) for title in titles], _FILE_NAMES)
    return [stem + place.suffix for stem in stems]


class _File:
    def __init__(self, unit: Unit, place: Place, name: str, request: Request, report: Report):
        if unit.owns(name):
            raise UsageError(f"{name} is the instrument's own file; choose another name")
        self._unit, self._place, self._request, self._report = unit, place, request, report
        volume, folder = unit.volume, unit.folders(place.folder)[0]
        there = (path for path in volume.entries(folder) if path.name.lower() == name.lower())
        self._path = next(there, folder / name)
        self._label = volume.label(self._path)
        self._before = volume.content(self._path)

    def plan(self, sent: Dataset) -> Plan:
        old = self._stored(sent)
        with self._report.about(self._label):
            sent = self._fit(sent, old)
            data, fresh = self._render(sent, self._report)
            is_alone = bool(sent.routes) and self._place != self._unit.place(Kind.WAYPOINTS)
            changes, staying = merge(old, fresh, sent, self._request, self._report, is_alone)
            if staying:
                data, whole = self._render(staying + fresh, Report())
                if any(len(whole.items(k)) < len((staying + fresh).items(k)) for k in Kind):
                    raise InstrumentError(f"{self._label} cannot be added to; give --replace")
            data = self._among_settings(data)
            self._advise(staying + fresh)
        if data != self._before and (is_alone or self._request.replace):
            for change in changes if all(c.action is Action.KEEP for c in changes) else ():
                change.action = Action.UPDATE  # their order has changed, or the file is damaged
        for change in changes:
            change.facts = {"file": self._label}
        writing = [change for change in changes if change.action is not Action.KEEP]
        return Plan(
            changes,
            lambda: self._write(data, writing),
            result=fresh,
            untouched=staying.only([Kind.AIRSPACES]),
            replaces={self._label: self._before} if writing and self._before is not None else {},
        )

    def _write(self, data: bytes, changes: list[Change]) -> None:
        if not changes:
            return
        for change in changes:
            change.state = State.UNCONFIRMED
        try:
            self._unit.volume.write(self._path, data, self._before)
        except CapacityError as error:  # the core's advice, to delete items, is of no use here
            for change in changes:
                change.state = State.NOT_SENT
            raise InstrumentError(f"{error}. Nothing is lost; make room on it") from None
        for change in changes:
            change.state = State.DONE
        advice = f"; {self._place.advice}" if self._place.advice else ""
        self._report.announce(f"Wrote {self._label}{advice}.")

    def _stored(self, sent: Dataset) -> Dataset:
        if not self._before:
            return Dataset()
        findings = Report()
        try:
            old = varioport.read(self._path, format=self._place.format, report=findings)
        except FormatError as error:
            old = Dataset()
            findings.error(str(error))
        is_damaged = any(entry.level is Level.ERROR for entry in findings.entries)
        if is_damaged and not (self._request.replace or self._place.fixed_name):
            raise InstrumentError(
                f"{self._label} has unreadable records that adding to it would lose. "
                "Give --replace, or another name with -O file=NAME"
            )
        return old

    def _fit(self, sent: Dataset, old: Dataset) -> Dataset:
        place, report = self._place, self._report
        if rules := name_rules(place):
            stored = {waypoint.name: waypoint.position for waypoint in old.waypoints}
            names = name_waypoints(sent.waypoints, stored, rules, self._request, report)
            renamed = {names[each]: replace(each, name=names[each]) for each in sent.waypoints}
            sent = sent.with_items(Kind.WAYPOINTS, renamed.values())
        for route in sent.routes:
            if place.most_points and len(route.points) > place.most_points:
                raise CapacityError(
                    f"{route.name} has {len(route.points)} points, and {self._unit.model.title} "
                    f"holds {place.most_points}. Nothing was written"
                )
            if place.format == "gpx" and (route.gates or any(each.zone for each in route.points)):
                report.warn("set radii and start times by hand; it imports only points", route.name)
        pieces = [piece for airspace in sent.airspaces for piece in self._pieces(airspace)]
        return sent.with_items(Kind.AIRSPACES, pieces)

    def _pieces(self, airspace: Airspace) -> list[Airspace]:
        """The unit turns each arc into points of its own, so these count for many."""
        most, boundary = self._place.most_points, airspace.boundary
        if not most or not isinstance(boundary, Ring):
            return [airspace]
        if sum(1 if isinstance(part, tuple) else 64 for part in boundary.parts) < most:
            return [airspace]
        from varioport.toolkit.fitting import Storage, fit_airspace  # needs shapely

        self._report.adjust(f"grown slightly, to fit into {most:,} points", airspace.name)
        shapes = fit_airspace(airspace, Storage(most - 1), self._report, self._request.tolerance)
        return [replace(airspace, boundary=shape) for shape in shapes]

    @cached_property
    def _options(self) -> dict[str, object]:
        given = {**self._request.options, "tolerance": self._request.tolerance}
        formats = [each for each in varioport.formats() if each.name == self._place.format]
        names = [option.name for each in formats for option in each.write_options]
        return {**self._place.options, **{n: given[n] for n in names if given.get(n) is not None}}

    def _render(self, dataset: Dataset, report: Report) -> tuple[bytes, Dataset]:
        """The file, and what it reads back as."""
        format, findings = self._place.format, Report()
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, self._path.name)
            try:
                varioport.write(
                    dataset, draft, format=format, options=self._options, report=findings
                )
                found = varioport.read(draft, format=format, report=Report())
            except FormatError as error:
                raise InstrumentError(str(error).replace(str(draft), self._label)) from None
            pass_on(findings, self._label, report)
            if not (found := found.only(dataset.kinds)):
                raise InstrumentError(f"nothing of it can be put into {self._label}")
            return draft.read_bytes(), found

    def _among_settings(self, data: bytes) -> bytes:
        """The pilot's settings and comments stay to the byte, and only the task is replaced."""
        if not self._place.fixed_name:
            return data
        lines = data.splitlines()
        kept = [line for line in (self._before or b"").splitlines() if not _DECLARATION.match(line)]
        return b"".join(line + b"\r\n" for line in [*kept, *(x for x in lines if x not in kept)])

    def _advise(self, content: Dataset) -> None:
        place, report = self._place, self._report
        if place.caution:
            report.caution(place.caution)
        if self._unit.volume.may_be_unmounted(but_for=self._path):
            report.caution(
                f"{self._unit.volume.root} is a folder with nothing else in it, and no drive is "
                "mounted there. If you meant a card, the file does not reach it"
            )
        kind = content.kinds[0]
        if 0 < place.most_at_once < (count := len(content.items(kind))):
            report.caution(
                f"the instrument holds {place.most_at_once} of the file's {count:,} {kind} at a "
                "time; check on its screen that those of your flight are among them"
            )
        others = {path for kind in content.kinds for path in self._unit.files(kind)} - {self._path}
        names = ", ".join(sorted(path.name for path in others))
        if others and place.first_only:
            report.caution("the instrument reads only its first file, so remove the others", names)
        elif others and self._request.replace:
            report.note("--replace leaves the other files alone", names)
