"""Plans the files of an upload. Each adds to, and updates, the file of its name."""

import io
import re
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

import varioport
from varioport import CapacityError, Dataset, FormatError, InstrumentError, Kind, Level, Report
from varioport.findings import Message
from varioport.instrument import Action, Change, Plan, Request, State, Verification
from varioport.plugin import Format
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.destinations import Destination, DestinationFinder
from varioport_plugins.devices.drive.limits import within_limits
from varioport_plugins.devices.drive.merging import merge
from varioport_plugins.devices.drive.models import Place
from varioport_plugins.devices.drive.profiles import ProfileSet
from varioport_plugins.devices.drive.recognising import RecognisedDrive
from varioport_plugins.devices.drive.usage import UsageCheck

_DECLARATION = re.compile(rb"(?i)\W*PFLAC,S, *(NEWTASK|ADDWP)\b")


def pass_on(inner: Report, source: str, report: Report) -> None:
    """Report what was found in reading or writing one file, as coming from `source`."""
    report.extend(finding.at(source) for finding in inner.verdict().findings)


def format_of(place: Place) -> Format:
    return next(each for each in varioport.formats() if each.name == place.format)


def round_trip(
    dataset: Dataset, place: Place, options: Mapping[str, object], name: str, report: Report
) -> tuple[bytes, Dataset]:
    """The content of a file of this name, and what it reads back as."""
    draft = io.BytesIO()
    draft.name = name
    items = dataset.noting(focus=None)  # where the sources end is told once, for the upload
    varioport.write(items, draft, format=place.format, options=options, report=report)
    draft.seek(0)
    return draft.getvalue(), read_own(draft, place, Report())


def read_own(source: Path | io.BytesIO, place: Place, report: Report) -> Dataset:
    """We wrote it, so its code page need not be guessed."""
    encoding = format_of(place).encoding
    options = {} if encoding == "utf-8" else {"encoding": encoding}
    return varioport.read(source, format=place.format, options=options, report=report)


def plan(
    unit: RecognisedDrive, dataset: Dataset, request: Request, report: Report, held: Dataset
) -> Plan:
    """`held` has items that the drive holds already. Their files too must be in use."""
    profiles = ProfileSet(unit)
    finder = DestinationFinder(unit, profiles, request.options["file"])
    usage, plans = UsageCheck(unit, profiles, request, report), []
    for destination in finder.split(dataset):
        if destination.is_task_file and not (
            request.options["overwrite"] or destination.place.fixed_name
        ):
            uploads = (_FileUpload(unit, x, request) for x in finder.alternatives(destination))
            upload = next(each for each in uploads if each.replaces_nothing())
        else:
            upload = _FileUpload(unit, destination, request)
        of_the_file, content = upload.plan(report)
        usage.check(upload.destination, content)
        plans.append(of_the_file)
    governed = held.only([kind for kind in held.kinds if profiles.governs(kind)])
    for destination in finder.split(governed):
        if destination.path.exists():
            usage.check(destination, destination.items)
    return usage.completed(Plan.joined(plans))


class _FileUpload:
    def __init__(self, unit: RecognisedDrive, destination: Destination, request: Request) -> None:
        self._unit, self.destination, self._request = unit, destination, request
        self._place, self._path = destination.place, destination.path
        self._label = unit.volume.label(self._path)
        self._before = unit.volume.content(self._path)

    def replaces_nothing(self) -> bool:
        """Whether the file is new, or is already what it would become."""
        if self._before is None:
            return True
        return self._before == self._render(self._to_send(Dataset(), Report()), Report())[0]

    def plan(self, report: Report) -> tuple[Plan, Dataset]:
        """The plan, and all that the file will hold."""
        old, is_alone = self._stored(), self.destination.is_task_file
        with report.about(self._label):
            sent = self._to_send(old, report)
            data, fresh = self._render(sent, report)
            changes, staying = merge(old, fresh, sent, self._request, report, is_alone)
        content = staying + fresh
        self._check_capacity(content)
        data = self._among_settings(self._render_merged(content, sent, old) if staying else data)
        if data != self._before and (is_alone or self._request.replace):
            for change in changes if all(c.action is Action.KEEP for c in changes) else ():
                change.action = Action.UPDATE  # their order has changed, or the file is damaged
        for change in changes:
            change.facts = {"file": self._label}
        writing = [change for change in changes if change.action is not Action.KEEP]
        return Plan(
            changes,
            partial(self._write, data, writing, report),
            result=fresh,
            untouched=staying.only([Kind.AIRSPACES]),
            replaces={self._label: self._before} if writing and self._before is not None else {},
            verification=Verification.FILE,
        ), content

    def _to_send(self, old: Dataset, report: Report) -> Dataset:
        items, model = self.destination.items, self._unit.model
        return within_limits(items, old, model, self._place, self._request, report)

    def _check_capacity(self, content: Dataset) -> None:
        if 0 < (most := self._place.most_waypoints) < (number := len(content.waypoints)):
            title = self._unit.model.title
            raise CapacityError(
                findings.TOO_MANY_WAYPOINTS(
                    file=self._label, number=number, instrument=title, most=most
                )
            )

    def _write(self, data: bytes, changes: list[Change], report: Report) -> None:
        if not changes:
            return
        for change in changes:
            change.state = State.UNCONFIRMED
        try:
            self._unit.volume.write(self._path, data, self._before)
        except InstrumentError as error:
            for change in changes if error.finding.type is findings.FULL else ():
                change.state = State.NOT_SENT
            raise
        for change in changes:
            change.state = State.DONE
        report.tell(Message("Wrote {file}.", file=self._label))

    def _stored(self) -> Dataset:
        if not self._before:
            return Dataset()
        inner = Report()
        try:
            old = read_own(self._path, self._place, inner)
            is_damaged = any(finding.level is Level.ERROR for finding in inner.entries)
        except FormatError:
            old, is_damaged = Dataset(), True
        if is_damaged and not (self._request.replace or self._place.fixed_name):
            raise InstrumentError(findings.FILE_DAMAGED(file=self._label))
        return old

    @cached_property
    def _options(self) -> dict[str, object]:
        given = {**self._request.options, "tolerance": self._request.tolerance}
        names = [option.name for option in format_of(self._place).write_options]
        return {**self._place.options, **{n: given[n] for n in names if given.get(n) is not None}}

    def _render(self, dataset: Dataset, report: Report) -> tuple[bytes, Dataset]:
        """The file, and what it reads back as."""
        inner = Report()
        try:
            data, found = round_trip(dataset, self._place, self._options, self._path.name, inner)
        except FormatError as error:
            cause = error.finding.at(self._label)
            raise InstrumentError(Message("{cause}", cause=cause)) from None
        pass_on(inner, self._label, report)
        if not (found := found.only(dataset.kinds)):
            raise InstrumentError(Message("nothing of it can be put into {file}", file=self._label))
        return data, found

    def _render_merged(self, content: Dataset, sent: Dataset, old: Dataset) -> bytes:
        """The old items come from the old file, so its date must count as well."""
        merged = sent.noting(origins=old.origins + sent.origins)
        for kind in Kind:
            merged = merged.with_items(kind, content.items(kind))
        data, found = self._render(merged, Report())
        if any(len(found.items(kind)) < len(content.items(kind)) for kind in Kind):
            raise InstrumentError(findings.CANNOT_ADD(file=self._label))
        return data

    def _among_settings(self, data: bytes) -> bytes:
        """The pilot's settings and comments stay to the byte, and only the task is replaced."""
        if not self._place.fixed_name:
            return data
        lines = data.splitlines()
        kept = [line for line in (self._before or b"").splitlines() if not _DECLARATION.match(line)]
        return b"".join(line + b"\r\n" for line in [*kept, *(x for x in lines if x not in kept)])
