"""Plans an upload, carries it out, and records its airspace."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from varioport._arguments import Delivery, check_options
from varioport._files.age import too_old
from varioport._pipeline.adaptation import adapted, report_uncovered_land
from varioport._pipeline.editions import Edition
from varioport._pipeline.loading import Loading
from varioport._plugins import as_typed, resolve
from varioport._sessions import airspace_record, upload
from varioport._sessions.airspace_record import Record, Site
from varioport._sessions.session import Session, known_capacity
from varioport.errors import UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.instrument import Plan, Request, Uploader
from varioport.model import Airspace, Dataset, Focus, Kind
from varioport.toolkit.elevations import ground_under
from varioport.toolkit.geodesy import distance
from varioport.toolkit.tasks import with_task_marked

_ABOUT_TASKS = ("competition", "overwrite")
_NO_SITE = FindingType(
    "site-needed",
    Impact.FAILURE,
    "Varioport needs your site to choose which airspace to keep",
    hints=[Hint("Give the site with {option}.", option=OptionRef("near", scope="filter"))],
)
_NOT_RECORDED = FindingType(
    "airspace-not-recorded",
    Impact.NOTICE,
    "this upload cannot be recorded, so the next edition will not replace it",
    "{cause}",
)


@dataclass(frozen=True)
class Upload:
    """A plan, and the `dataset` that it sends."""

    session: Session
    delivery: Delivery
    dataset: Dataset
    plan: Plan
    loading: Loading | None = None

    def carry_out(self) -> None:
        session, delivery, loading = self.session, self.delivery, self.loading
        routine = loading.superseded if loading and not loading.has_shrunk else ()
        plan, record, intent = self.plan, None, None
        if loading and plan.result.airspaces and not delivery.dry_run:
            record = self._record(loading) if airspace_record.is_lasting(session) else None
        if loading and record:
            intent = _unfinished(record, loading)

            def apply() -> None:
                self._save(intent, loading)
                self.plan.apply()

            plan = replace(plan, apply=apply)
        upload.carry_out(
            session,
            plan,
            yes=delivery.yes,
            dry_run=delivery.dry_run,
            superseded={each.name for each in routine},
        )
        if loading and record and (error := self._save(record, loading, intent)):
            session.report.add(_NOT_RECORDED(cause=error))

    def _record(self, loading: Loading) -> Record:
        session, delivery = self.session, self.delivery
        declared = [each for each in session.device.write_options if each.name not in _ABOUT_TASKS]
        record = Record(
            airspace_record.address_of(session),
            str(session.identity.model),
            session.identity.serial,
            datetime.now(UTC),
            airspace_record.unit_of(session),
            site=Site.of(self.dataset.focus),
            fit=delivery.fit,
            tolerance=delivery.tolerance,
            options=as_typed(declared, delivery.options),
        )
        return loading.recorded(record, self.plan)

    @staticmethod
    def _save(record: Record, loading: Loading, intent: Record | None = None) -> Exception | None:
        try:
            airspace_record.save(record, loading.contents, instead_of=intent)
        except (VarioportError, OSError) as error:
            return error
        return None


def _unfinished(record: Record, loading: Loading) -> Record:
    """While the upload runs, the instrument may hold the old airspaces as well as the new."""
    old = {airspace_record.fingerprint(each): each.name for each in loading.superseded}
    files = tuple(replace(each, written={**old, **each.written}) for each in record.files)
    return replace(record, files=files, is_finished=False)


def plan_upload(session: Session, delivery: Delivery, dataset: Dataset) -> Upload:
    """Writes nothing."""
    check_options(session.device, delivery)
    loading = None
    if dataset.airspaces and Kind.AIRSPACES in session.device.writes:
        records, held = ([], {}) if delivery.replace else airspace_record.find(session)
        file = str(delivery.options.get("file", "")).lower()
        record = next((each for each in records if each.file == file), None)
        loading = Loading(dataset, record, held, session.report)
    return _planned(session, delivery, loading.dataset if loading else dataset, loading)


def plan_update(
    session: Session,
    delivery: Delivery,
    record: Record,
    held: Mapping[str, Airspace],
    today: Mapping[str, Edition],
) -> Upload:
    """The plan that loads a record's files again, in the editions of `today`."""
    loading = Loading(Dataset(), record, held, session.report, today)
    return _planned(session, delivery, loading.dataset, loading)


def _planned(
    session: Session, delivery: Delivery, dataset: Dataset, loading: Loading | None
) -> Upload:
    report = session.report
    if loading and loading.record and loading.carries_others:  # they stay as they were sent
        earlier = loading.record
        delivery = replace(
            delivery,
            options={**earlier.options, **delivery.options},
            fit=delivery.fit or earlier.fit,
            tolerance=delivery.tolerance or earlier.tolerance,
        )
    if delivery.needs_site and not dataset.focus:
        raise UsageError(_NO_SITE())
    options = resolve(session.device.write_options, delivery.options)
    dataset = adapted(_in_order(dataset, options, session), session.device, report)
    request = Request(
        options,
        dataset.kinds if delivery.replace else (),
        delivery.tolerance or Request.tolerance,
        fit=delivery.fit or ("auto" if dataset.focus else "all"),
        ground=ground_under(dataset),
        capacity=known_capacity(session),
        superseded=loading.superseded if loading else (),
    )
    uploader: Uploader = session.able_to(Uploader)
    of_the_sources = list(report.entries)
    plan = uploader.plan(dataset, request)
    if plan.left_out:  # the planner's own findings say what it left out, and they stay
        report.deselect(dataset, _sent(dataset, plan), among=of_the_sources)
    report_uncovered_land(dataset, plan.coverage, report)
    if loading and plan.result.airspaces:
        report.extend(too_old(dataset.origins))
        plan = replace(plan, claims=[*loading.differences(plan), *plan.claims])
    return Upload(session, delivery, dataset, plan, loading)


def _in_order(dataset: Dataset, options: Mapping[str, Any], session: Session) -> Dataset:
    """With the task marked, and the nearest waypoints first, in case the instrument fills up."""
    if "competition" in options and (dataset.routes or options["competition"]):
        routes = with_task_marked(dataset.routes, options["competition"], session.report)
        dataset = dataset.with_items(Kind.ROUTES, routes)
    if not (focus := dataset.focus) or session.device.medium:
        return dataset
    away = {w: min(distance(w.position, at) for at in focus.course) for w in dataset.waypoints}
    return dataset.with_items(Kind.WAYPOINTS, sorted(dataset.waypoints, key=away.__getitem__))


def _sent(dataset: Dataset, plan: Plan) -> Dataset:
    gone = {id(item) for kind in plan.left_out.kinds for item in plan.left_out.items(kind)}
    items = (item for kind in dataset.kinds for item in dataset.items(kind))
    sent = Dataset.of(item for item in items if id(item) not in gone)
    if plan.coverage and len(plan.coverage.course) == 1:
        return sent.noting(focus=Focus(plan.coverage.course[0], plan.coverage.radius))
    return sent
