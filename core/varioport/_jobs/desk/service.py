"""One visit: the flights are saved, and then waypoints, task and airspace are loaded."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from varioport._arguments import Delivery
from varioport._files import formats
from varioport._jobs.desk import findings
from varioport._jobs.desk.visit import Visit
from varioport._pipeline import api
from varioport._pipeline.sources import Sources, listed
from varioport._pipeline.uploads import Upload, plan_upload
from varioport._report import Report
from varioport._sessions import backup, flights, journal
from varioport._sessions.instrument import Instrument, introduce
from varioport._sessions.session import Session
from varioport.errors import CapacityError, UsageError, VarioportError
from varioport.findings import (
    Finding,
    FindingType,
    Impact,
    InstrumentAddress,
    Length,
    Message,
    SkippedRecord,
    Verdict,
    count_of,
)
from varioport.instrument import Action, Busy, FlightEntry, Full, Link, Logger, Plan, State
from varioport.model import Circle, Dataset, Focus, Item, Kind, Position
from varioport.toolkit.files import safe_stem
from varioport.toolkit.geodesy import distance
from varioport.toolkit.names import NameRules
from varioport.toolkit.tasks import with_task_marked

KINDS = (Kind.WAYPOINTS, Kind.ROUTES, Kind.AIRSPACES)

_NOBODY = {"", "not set", "not-set", "not_set", "undefined", "unknown", "nkn", "nil"}
_IN_FILE_NAMES = NameRules(60)


@dataclass(frozen=True)
class DeskLoad:
    """The items, and what was skipped or guessed as their files were read."""

    dataset: Dataset
    findings: Sequence[Finding] = ()

    def findings_beside(self, kinds: Collection[Kind]) -> list[Finding]:
        """Those that do not concern a pilot who was sent these kinds. In doubt, a finding does."""
        return [each for each in self.findings if set(kinds).isdisjoint(self._kinds_of(each))]

    def _kinds_of(self, finding: Finding) -> Collection[Kind]:
        if isinstance(finding.item, SkippedRecord):
            return [Kind(finding.item.kind)]
        if isinstance(finding.item, Item):
            return Dataset.of([finding.item]).kinds
        is_airspace_file = any(finding.source == each.name for each in self.dataset.origins)
        return [Kind.AIRSPACES] if is_airspace_file else KINDS


def read_load(
    sources: Sources, filters: Mapping[str, object] | None, report: Report, **reading: Any
) -> DeskLoad:
    """What `report` holds already counts too, since the caller may have read the files itself."""
    if not listed(sources):
        if filters:
            raise UsageError(Message("filters apply only to what is loaded, and nothing is"))
        return DeskLoad(Dataset())
    dataset = api.read(sources, filters=filters, only=KINDS, report=report, **reading)
    if not dataset:
        raise VarioportError(Message("there are no waypoints, routes or airspaces to load"))
    dataset = _focused(
        dataset.with_items(Kind.ROUTES, with_task_marked(dataset.routes, None, report))
    )
    report.extend(_beyond_the_airspace(dataset))
    return DeskLoad(dataset, list(filter(_concerns_the_load, report.verdict().findings)))


def _beyond_the_airspace(dataset: Dataset) -> Iterator[Finding]:
    """An upload checks the site that was given, but the task may lead elsewhere."""
    course = tuple(w.position for r in dataset.routes if r.competition for w in r.waypoints)
    focus = dataset.focus
    if not (course and dataset.airspaces and focus) or focus.course == course:
        return
    from varioport.borders import sources_end
    from varioport.toolkit.geometry import distance_to_course

    if finding := sources_end(dataset.noting(focus=Focus(course[0], corridor=course), box=None)):
        yield finding
    farthest = max(distance_to_course(Circle(each, 1), focus.course) for each in course)
    if focus.radius is not None and farthest > focus.radius:
        yield findings.TASK_BEYOND_RADIUS(distance=Length(farthest), radius=Length(focus.radius))


def _concerns_the_load(finding: Finding) -> bool:
    """A report that has served an earlier desk also holds the findings of its visits."""
    is_of_a_visit = isinstance(finding.source, InstrumentAddress)
    return finding.needs_attention and finding.impact is not Impact.FAILURE and not is_of_a_visit


def _focused(dataset: Dataset) -> Dataset:
    """On the task, or else on the middle of the waypoints, unless a filter has chosen a place."""
    flown = [route for route in dataset.routes if route.competition] or dataset.routes
    course = tuple(waypoint.position for route in flown for waypoint in route.waypoints)
    places = [waypoint.position for waypoint in dataset.waypoints]
    if dataset.focus or not (course or places):
        return dataset
    if course:
        return dataset.noting(focus=Focus(course[0], corridor=course))
    middle = Position(median(place.lat for place in places), median(place.lon for place in places))
    return dataset.noting(focus=Focus(min(places, key=lambda place: distance(place, middle))))


def pilot_name(stored: str | None) -> str:
    """The name, or nothing for the placeholders that instruments are delivered with."""
    name = (stored or "").strip()
    return "" if name.lower() in _NOBODY else name


class FlightSaver:
    """Each file is in `saved` at once, so that a failure loses none.

    Some instruments name their `pilot` only in the flights.
    """

    def __init__(self, session: Session, folder: Path, day: date, pilot: str) -> None:
        self._session, self._folder, self._day = session, folder, day
        self.pilot = pilot
        self.saved: list[Path] = []

    def save(self) -> None:
        session, report = self._session, self._session.report
        try:
            for pilot, entries in _flights_by_pilot(session, self._day, self.pilot).items():
                is_dated = all(each.filename.startswith(str(each.start.year)) for each in entries)
                prefix = partial(self._prefix, pilot, "" if is_dated else f"{self._day}-")
                fetched = flights.fetch(session, self._folder, entries, prefix=prefix, counts=False)
                self.saved.extend(each.path for each in fetched)
        finally:
            if self.saved:  # one count for the visit, of new flights and old
                report.add(findings.FLIGHTS_SAVED(count=len(self.saved)))

    def _prefix(self, pilot: str, day: str, flight: bytes) -> str:
        """The start of a flight's file name."""
        if flight and not pilot:
            with suppress(VarioportError):
                for track in formats.parse("flight", flight, Report())[1].tracks:
                    pilot = pilot_name(track.header.pilot)
                    self.pilot = self.pilot or pilot
        model, serial, *_ = self._session.identity
        return f"{safe_stem(_IN_FILE_NAMES.clean(pilot or f'{model} {serial}'))}-{day}"


def _flights_by_pilot(session: Session, day: date, owner: str) -> dict[str, list[FlightEntry]]:
    """A club's instrument may have flown with several pilots."""
    report = session.report
    if not isinstance(session.driver, Logger):
        report.add(findings.NO_LOGGER(instrument=session.device.title))
        return {}
    try:
        book = flights.required_book(session)
    except Busy as error:
        hints = [] if error.finding.hints else [findings.TRY_AGAIN]
        report.add(findings.FLIGHTS_NOT_LISTED(cause=error, hints=hints))
        return {}
    by_pilot: dict[str, list[FlightEntry]] = {}
    for entry in book:
        if _day_of(entry) == day:
            by_pilot.setdefault(pilot_name(entry.facts.get("pilot")) or owner, []).append(entry)
    if undated := sum(entry.facts.get("date") == "unknown" for entry in book):
        report.add(findings.UNDATED_FLIGHTS(count=undated))
    if not book:
        report.add(findings.NO_FLIGHT(day=day))
    elif not by_pilot:
        report.add(findings.ONLY_OTHER_DAYS(day=day, latest=max(map(_day_of, book))))
    return by_pilot


def _day_of(entry: FlightEntry) -> date:
    is_local = entry.facts.get("clock") == "local"
    return (entry.start if is_local else entry.start.astimezone()).date()


class DeskUploader:
    """`loaded` gets the number of items of each kind that has arrived."""

    def __init__(self, session: Session, load: DeskLoad, delivery: Delivery) -> None:
        self._session, self._report, self._load = session, session.report, load
        # The organiser's consent does not reach as far as a task file of the pilot's own.
        options = {"overwrite": False, **delivery.options}
        if not any(route.competition for route in load.dataset.routes):
            options["competition"] = False  # that was settled once, for all pilots
        declared = {option.name for option in session.device.write_options}
        self._delivery = replace(delivery, options={n: options[n] for n in declared & set(options)})
        self.loaded: dict[Kind, int] = {}

    def send_navigation(self) -> None:
        """The task and the waypoints. If the task is refused, its points are still sent."""
        dataset = self._load.dataset.only([Kind.WAYPOINTS, Kind.ROUTES])
        listed = {(each.name, each.position): each for each in [*dataset.all_waypoints][::-1]}
        points_only = replace(dataset, waypoints=tuple(listed.values())[::-1], routes=())
        if dataset.routes and not self._has_place(Kind.ROUTES):
            dataset = points_only  # the pilot builds the task from these
        if dataset.waypoints and not self._has_place(Kind.WAYPOINTS):
            dataset = dataset.only([Kind.ROUTES])
        if not dataset:
            return
        if dataset.waypoints:
            dataset = replace(dataset, waypoints=points_only.waypoints)
        try:
            upload = self._plan(dataset)
        except VarioportError as error:
            if not (dataset.routes and dataset.waypoints):
                raise
            dataset = points_only
            upload = self._plan(dataset)  # fails too, unless the task was the cause
            self._report.add(findings.TASK_FAILED(cause=error.finding.at(None)))
        try:
            self._carry_out(upload)
        except Full:  # its capacity is known now
            self._carry_out(self._plan(dataset))
        except CapacityError:
            self._count_what_fitted(upload.plan)

    def send_airspace(self) -> None:
        dataset = self._load.dataset.only([Kind.AIRSPACES])
        if not (dataset and self._has_place(Kind.AIRSPACES)):
            return
        self._carry_out(self._plan(dataset))

    def _has_place(self, kind: Kind) -> bool:
        """Nobody expects a kind on a type of instrument that never holds it, but for the task."""
        reason = self._session.lacks([kind]).get(kind)
        if reason and (count := len(self._load.dataset.items(kind))):
            told = (
                findings.NOT_LOADED if kind in self._session.device.writes else findings.NEVER_HELD
            )
            told = findings.NO_PLACE_FOR_TASK if kind is Kind.ROUTES else told
            self._report.add(told(items=count_of(count, kind), reason=reason))
        return not reason

    def _count_what_fitted(self, plan: Plan) -> None:
        """Some instruments tell only by refusing that they are full, and cannot delete."""
        sent = [
            change
            for change in plan.doing(Action.ADD, Action.UPDATE, Action.KEEP)
            if change.kind is Kind.WAYPOINTS
        ]
        missing = sum(c.action is not Action.KEEP and c.state is not State.DONE for c in sent)
        self.loaded[Kind.WAYPOINTS] = len(sent) - missing
        self._report.add(findings.INSTRUMENT_FULL(missing=count_of(missing, Kind.WAYPOINTS)))

    def _plan(self, dataset: Dataset) -> Upload:
        """The findings of a plan that fails do not count, since another may be tried."""
        with self._report.withheld() as found:
            try:
                upload = plan_upload(self._session, self._delivery, dataset)
            except VarioportError:
                found.clear()
                raise
        self._report.extend(found)
        return upload

    def _carry_out(self, upload: Upload) -> None:
        upload.carry_out()
        result = upload.plan.result
        self.loaded |= {kind: len(result.items(kind)) for kind in result.kinds}


class DeskSettings(NamedTuple):
    """What is done for each instrument. Without a `day`, it is the day of the visit."""

    folder: Path
    day: date | None
    load: DeskLoad
    delivery: Delivery


class Service:
    """Serves one instrument. A step that fails keeps no other from its turn."""

    def __init__(self, session: Session, settings: DeskSettings) -> None:
        self._session, self._report, self._settings = session, session.report, settings
        model, serial, _, pilot = session.identity
        now = datetime.now().astimezone()
        address, pilot = str(session.address), pilot_name(pilot)
        self._visit = Visit(now, address, model, serial, pilot, verdict=Verdict())
        self._flights = FlightSaver(session, settings.folder, settings.day or now.date(), pilot)
        self._uploader = DeskUploader(session, settings.load, settings.delivery)
        self._causes: list[Finding] = []
        self.is_interrupted = False

    def run(self) -> None:
        """Ctrl-C ends it early, and sets `is_interrupted`."""
        self._report.tell(Message("Serving {who}", who=self._visit.who))
        for failure, step in self._steps():
            was_cut_off = is_cut_off(self._session)
            try:
                step()
            except (Exception, KeyboardInterrupt) as error:  # a driver's own fault, too
                cause = cause_of(error)
                is_told = was_cut_off or cause in self._causes
                self._causes.append(cause)
                self._report.add(failure(cause="" if is_told else cause))
                if KeyboardInterrupt in (type(error), type(error.__context__)):
                    self.is_interrupted = True
                    break
        with suppress(VarioportError):  # a damaged journal has failed a step already
            if goal := journal.goal(self._session):
                lost_waypoints = Kind.WAYPOINTS in backup.load(goal).items
                self._report.add((findings.ERASED if lost_waypoints else findings.TASK_CUT_OFF)())

    def concluded(self) -> Visit:
        """The visit with its verdict. Call it once the connection is closed, as that can fail."""
        verdict, loaded = self._report.verdict(), self._uploader.loaded
        beside = set(self._settings.load.findings_beside(loaded))
        return replace(
            self._visit,
            pilot=self._flights.pilot,
            flights=tuple(self._flights.saved),
            loaded=loaded,
            verdict=Verdict([*verdict.done, *(f for f in verdict.findings if f not in beside)]),
        )

    def _steps(self) -> Iterator[tuple[FindingType, Callable[[], None]]]:
        yield findings.NO_ANSWER, partial(introduce, self._session)
        yield findings.FLIGHTS_FAILED, self._flights.save
        yield findings.REWRITE_FAILED, self._finish_rewrite
        yield findings.NAVIGATION_FAILED, self._uploader.send_navigation
        yield findings.AIRSPACE_FAILED, self._uploader.send_airspace

    def _finish_rewrite(self) -> None:
        """Puts back what an interrupted erase-and-rewrite has lost, and removes nothing."""
        if goal := journal.goal(self._session):
            Instrument(self._session).restore(goal, keep=True, yes=True)
            self._report.add(findings.REWRITE_FINISHED())


def is_cut_off(session: Session) -> bool:
    """Whether the serial line was closed because the instrument had gone."""
    return isinstance(session.link, Link) and session.link.is_closed


def cause_of(error: BaseException) -> Finding:
    """Any exception as a finding, without the address, which the visit has."""
    [finding] = Report().verdict(error).findings
    return finding.at(None)
