"""Plans the files of an upload. Each adds to, and updates, the file of its name."""

import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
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
    Route,
    Waypoint,
)
from varioport.findings import Finding, Message
from varioport.instrument import (
    Action,
    Change,
    Plan,
    Request,
    State,
    Verification,
    name_waypoints,
    nearest_that_fit,
    report_move,
)
from varioport.model import Item, OtherRule, Ring, Role, Shape
from varioport.plugin import Format
from varioport.toolkit.geodesy import distance
from varioport.toolkit.names import NameRules
from varioport.toolkit.schedule import name_with_days
from varioport.toolkit.tasks import report_lost_rules
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.destinations import (
    OWN_STEMS,
    Destination,
    DestinationFinder,
    ProfileSet,
    UsageCheck,
)
from varioport_plugins.devices.drive.models import DriveModel, Place
from varioport_plugins.devices.drive.recognising import RecognisedDrive

_SAME_PLACE = 3.0  # metres; formats round a position by up to half of this

_POINTS_OF_AN_ARC = 64  # the instrument turns each arc into points of its own

_DECLARATION = re.compile(rb"(?i)\W*PFLAC,S, *(NEWTASK|ADDWP)\b")


def without_repeats(waypoints: Sequence[Waypoint]) -> list[Waypoint]:
    """A waypoint file and its task both bring the task's points. The fuller copy of each stays."""
    kept: list[Waypoint] = []
    by_name: dict[str, list[int]] = {}
    for waypoint in waypoints:
        namesakes = by_name.setdefault(waypoint.name, [])
        for index in namesakes:
            if distance(kept[index].position, waypoint.position) <= _SAME_PLACE:
                kept[index] = max(kept[index], waypoint, key=_detail_count)
                break
        else:
            namesakes.append(len(kept))
            kept.append(waypoint)
    return kept


def _detail_count(waypoint: Waypoint) -> int:
    details = waypoint.code, waypoint.kind, waypoint.airfield, waypoint.description
    return sum(map(bool, details)) + (waypoint.elevation is not None)


def missing_from(stored: Dataset, saved: Dataset) -> tuple[Dataset, Dataset]:
    """The items of a backup that a drive lacks, and those that it holds in another version.

    Sectors share a name, so a name counts as missing while the drive has fewer of it.
    """
    lacking: list[Item] = []
    superseded: list[Item] = []
    for kind in saved.kinds:
        there = set(stored.items(kind))
        shortfall = _uses(saved.items(kind)) - _uses(stored.items(kind))
        for item in saved.items(kind):
            if item not in there:
                (lacking if item.name in shortfall else superseded).append(item)
    return Dataset.of(lacking), Dataset.of(superseded)


def _uses(items: Sequence[Item]) -> Counter[str]:
    return Counter(item.name for item in items)


def merge(
    old: Dataset, fresh: Dataset, sent: Dataset, request: Request, report: Report, is_alone: bool
) -> tuple[list[Change], Dataset]:
    """The changes, and the old items that stay. `fresh` is `sent` as the file would hold it.

    A route that `is_alone` in its file takes the place of whichever was there.
    """
    if is_alone:
        action = Action.ADD if not old.routes else Action.UPDATE
        action = Action.KEEP if old.routes == fresh.routes else action
        return [Change(action, Kind.ROUTES, route.name) for route in sent.routes], Dataset()
    changes: list[Change] = []
    staying: list[Item] = []
    for kind in Kind:
        before, after = old.items(kind), fresh.items(kind)
        unchanged = set(before) & set(after)
        ours = set(request.superseded) if kind is Kind.AIRSPACES else set(before)
        identifying = _identifying_names([each for each in before if each in ours], after)
        successors = {item.name: item for item in after if item.name in identifying}
        for item in after:
            action = Action.UPDATE if item.name in identifying else Action.ADD
            changes.append(Change(Action.KEEP if item in unchanged else action, kind, item.name))
        added = {item.name for item in after if item not in unchanged}
        for item in (item for item in before if item not in unchanged):
            if item in ours and (successor := successors.get(item.name)):
                if isinstance(item, Waypoint) and isinstance(successor, Waypoint):
                    report_move(item.name, item.position, successor.position, report)
            elif kind in request.replace or (kind is Kind.AIRSPACES and item in ours):
                changes.append(Change(Action.REMOVE, kind, item.name))
            else:
                staying.append(item)
                if item.name in added:
                    report.add(findings.NAMESAKE_STAYS(name=item.name))
    return changes, Dataset.of(staying)


def _identifying_names(before: Sequence[Item], after: Sequence[Item]) -> Collection[str]:
    """The names that say which item an upload updates."""

    def single(items: Sequence[Item]) -> set[str]:
        return {name for name, uses in _uses(items).items() if uses == 1}

    return single(before) & single(after)


def _stale(staying: Dataset, sent: Dataset) -> Iterator[Finding]:
    """Airspace without a record that lies among the new, and has none of the files' names."""
    from varioport.toolkit.geometry import BoundingCircles

    names = {each.name for each in sent.whole.airspaces}  # as published, and as a format cuts them
    if strangers := [each for each in staying.airspaces if each.name not in names]:
        bounds = BoundingCircles([each.boundary for each in sent.airspaces])
        for each in strangers:
            if bounds.least_distances(each.boundary).min() <= 0:
                yield findings.STALE(name=each.name)


def name_rules(place: Place) -> NameRules | None:
    return NameRules(place.name_length, ',"') if place.name_length else None


def within_limits(
    sent: Dataset, old: Dataset, model: DriveModel, place: Place, request: Request, report: Report
) -> Dataset:
    """`old` is what the file holds now."""
    waypoints = without_repeats(sent.waypoints)
    rules = name_rules(place)
    if rules or place.most_waypoints:
        stored = {waypoint.name: waypoint.position for waypoint in old.waypoints}
        names = name_waypoints(waypoints, stored, rules or NameRules(200), request, report)
        staying = () if Kind.WAYPOINTS in request.replace else stored
        most, points = place.most_waypoints or len(names) + len(stored), sent.only(())
        fitting = nearest_that_fit(points, names, staying, most, request, report)
        renamed = {name: replace(w, name=name) for w, name in names.items() if name in fitting}
        waypoints = list(renamed.values())
    routes = [_loadable(route, model, place, report) for route in sent.routes]
    airspaces = sent.airspaces
    if place.format == "openair":  # even the programs that read version 2 show no times
        airspaces = tuple(
            replace(a, name=name_with_days(a)) if a.activations else a for a in airspaces
        )
    pieces = (_pieces(each, place.most_points, request, report) for each in airspaces)
    sent = sent.with_items(Kind.WAYPOINTS, waypoints).with_items(Kind.ROUTES, routes)
    return sent.with_items(Kind.AIRSPACES, (piece for each in pieces for piece in each))


def _loadable(route: Route, model: DriveModel, place: Place, report: Report) -> Route:
    if 0 < place.most_points < (number := len(route.points)):
        raise CapacityError(
            findings.TASK_TOO_LONG(
                item=route, number=number, instrument=model.title, most=place.most_points
            )
        )
    if place.format == "gpx":  # the instrument imports only the points
        report_lost_rules(route, (), model.title, report)
    if place.format == "cup":
        # Some versions of LK8000 count a take-off as the start, which shifts every zone.
        points = (each for each in route.points if each.role not in (Role.TAKEOFF, Role.LANDING))
        route = replace(route, points=tuple(points))
    for loss in _lost_by_lk8000(route, place.format):
        report.add(findings.TASK_MISREAD(instrument=model.title, item=route, loss=loss))
    return route


def _lost_by_lk8000(route: Route, format: str) -> Iterator[Message]:
    """No other instrument gets its tasks in these two formats."""
    roles = [point.role for point in route.points]
    if format == "xctsk":
        if Role.START in roles and set(roles[: roles.index(Role.START)]) - {Role.TAKEOFF}:
            yield Message("it drops the points before the start")
        if route.gates and OtherRule.ELAPSED_TIME in route.other_rules.values():
            yield Message("it drops the start times of an elapsed-time task")
    elif format == "cup":
        if any(each.zone and each.zone.shape is Shape.LINE for each in route.points[1:-1]):
            yield Message("it makes a sector of a line at a turn point")
        if any(each.zone and each.zone.inner_radius for each in route.points):
            yield Message("it does not read the inner radius of a sector or a keyhole")
        if any(first == second for first, second in pairwise(route.waypoints)):
            yield Message("it takes a point that comes twice in a row only once")


def _pieces(airspace: Airspace, most: int, request: Request, report: Report) -> list[Airspace]:
    boundary = airspace.boundary
    if not most or not isinstance(boundary, Ring):
        return [airspace]
    if sum(1 if isinstance(part, tuple) else _POINTS_OF_AN_ARC for part in boundary.parts) < most:
        return [airspace]
    from varioport.toolkit.fitting import Storage, fit_airspace  # needs shapely

    report.add(findings.AIRSPACE_GROWN(item=airspace, most=most))
    shapes = fit_airspace(airspace, Storage(most - 1), report, request.tolerance)
    return [replace(airspace, boundary=shape) for shape in shapes]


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
    items = dataset.noting(
        focus=None, box=None
    )  # where the sources end is told once, for the upload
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
            if sent.origins and sent.airspaces and staying.airspaces:
                report.extend(_stale(staying, sent + fresh))
        content = staying + fresh
        self._check_capacity(content)
        data = self._among_settings(self._render_merged(content, sent, old) if staying else data)
        if data != self._before and (is_alone or self._request.replace):
            for change in changes if all(c.action is Action.KEEP for c in changes) else ():
                change.action = Action.UPDATE  # their order has changed, or the file is damaged
        for change in changes:
            change.facts = {"file": self._label}
        writing = [change for change in changes if change.action is not Action.KEEP]
        copy = {self._label: self._before} if writing and self._before is not None else {}
        is_ours = self._is_ours(old) and not self._request.replace
        return Plan(
            changes,
            partial(self._write, data, writing, report),
            result=fresh,
            untouched=staying.only([Kind.AIRSPACES]),
            replaces={} if is_ours else copy,
            amends=copy if is_ours else {},
            verification=Verification.FILE,
        ), content

    def _is_ours(self, old: Dataset) -> bool:
        """Whether the file has Varioport's name, or nothing but airspace that Varioport loaded."""
        if self._path.stem.lower() in OWN_STEMS:
            return True
        return old.kinds == (Kind.AIRSPACES,) and set(old.airspaces) <= set(
            self._request.superseded
        )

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
