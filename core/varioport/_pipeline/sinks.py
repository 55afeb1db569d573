"""The writing half of the pipeline: a Dataset into a file or an instrument."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from varioport._arguments import ANY_DEVICE, Address, address_of
from varioport._files import disk, formats
from varioport._files.disk import with_terrain
from varioport._pipeline.adaptation import adapt
from varioport._plugins import Given, refuse_unknown, registry, resolve
from varioport._report import Report
from varioport.errors import UsageError
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    JobResult,
    Length,
    Message,
    OptionRef,
    counts_of,
)
from varioport.model import Coverage, Dataset, Focus, Kind
from varioport.plugin import Device, Format
from varioport.toolkit.geodesy import distance

if TYPE_CHECKING:
    from varioport._sessions.session import Session
    from varioport.instrument import Plan

FITS = ("all", "nearest", "widest")
_LEAST_TOLERANCE = 10


WRITTEN = FindingType("written", Impact.DONE, "Wrote {items} to {sink}")
WOULD_WRITE = FindingType("write-planned", Impact.DONE, "Dry run: would write {items} to {sink}")
_PREVIEW_FORMAT = FindingType(
    "preview-format", Impact.FAILURE, "a preview must be a file that ends in {extensions}"
)
_UPLOAD_OPTIONS = FindingType(
    "upload-options-for-a-file",
    Impact.FAILURE,
    "the sink is a file, and some options apply to instruments only",
)
_NO_SITE = FindingType(
    "site-needed",
    Impact.FAILURE,
    "Varioport needs your site to choose which airspace to keep",
    hints=[Hint("Give the site with {option}.", option=OptionRef("near", scope="filter"))],
)


class Written(NamedTuple):
    """A Result before the job's verdict is known."""

    sink: str
    counts: dict[str, int]
    plan: Plan | None = None
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result(JobResult):
    """What went, or in a dry run would go, to a sink. Only an instrument has a `plan`."""

    sink: str
    counts: dict[str, int]
    plan: Plan | None = None
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Delivery:
    """How to write."""

    format: str | None = None
    options: Given = field(default_factory=dict)
    force: bool = False
    dry_run: bool = False
    replace: bool = False
    yes: bool = False
    tolerance: float | None = None
    fit: str | None = None
    preview: str | None = None
    file_object: IO[Any] | None = None

    @property
    def needs_site(self) -> bool:
        return self.fit not in (None, "all")


class Sink(NamedTuple):
    """A sink that has been checked as far as can be without the data."""

    format: Format | None
    write: Callable[[Dataset], Written]


def check_delivery(delivery: Delivery) -> None:
    if delivery.fit not in (None, *FITS):
        raise UsageError(
            Message("the fit must be one of {fits}, not {fit!r}", fits=FITS, fit=delivery.fit)
        )
    if delivery.tolerance is not None and delivery.tolerance < _LEAST_TOLERANCE:
        raise UsageError(
            Message(
                "the tolerance must be at least {least}, as instruments round",
                least=Length(_LEAST_TOLERANCE),
            )
        )


def prepare(name: str, delivery: Delivery, report: Report) -> Sink:
    check_delivery(delivery)
    if delivery.file_object is None and (address := address_of(name)):
        if address.device != ANY_DEVICE:
            _check_options(registry().device(address.device), delivery)
        picture = _preview_format(delivery, report)
        return Sink(None, partial(_to_instrument, address, delivery, picture, report))
    refuse_upload_flags(delivery)
    format = formats.sink_format(name, delivery.format, report)
    _check_options(format, delivery)
    disk.refuse_existing(name, delivery.force or delivery.file_object is not None)
    return Sink(format, partial(_to_one_file, name, format, delivery, report))


def refuse_upload_flags(delivery: Delivery) -> None:
    given = {
        "replace": delivery.replace,
        "fit": delivery.needs_site,
        "tolerance": delivery.tolerance,
        "preview": delivery.preview,
    }
    if options := [OptionRef(name) for name, value in given.items() if value]:
        raise UsageError(_UPLOAD_OPTIONS(hints=[Hint("Leave out {options}.", options=options)]))


def _check_options(sink: Format | Device, delivery: Delivery) -> None:
    refuse_unknown(sink.write_options, delivery.options, sink.title)
    resolve(sink.write_options, delivery.options)


def _preview_format(delivery: Delivery, report: Report) -> Format | None:
    if not delivery.preview:
        return None
    format = formats.sink_format(delivery.preview, None, report)
    if not format.preview:
        able = [f.extensions[0] for f in registry().formats.values() if f.preview]
        raise UsageError(_PREVIEW_FORMAT(extensions=able))
    disk.refuse_existing(delivery.preview, delivery.force)
    return format


def to_file(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> Written:
    assert format.write
    dataset = _adapt(with_terrain(dataset) if format.preview else dataset, format, report)
    _report_uncovered_land(dataset, None, report)
    left_out = formats.store(
        name,
        format,
        partial(format.write, dataset),
        delivery.options,
        report,
        force=delivery.force,
        dry_run=delivery.dry_run,
        file_object=delivery.file_object,
    )
    counts = {what: count - left_out[what] for what, count in dataset.counts.items()}
    return Written(name, counts, files=(name,))


def _adapt(dataset: Dataset, sink: Format | Device, report: Report) -> Dataset:
    if not dataset:  # the reason may be that the place lies in another country
        _report_uncovered_land(dataset, None, report)
    return adapt(dataset, sink, report)


def _report_uncovered_land(dataset: Dataset, coverage: Coverage | None, report: Report) -> None:
    if dataset.focus and (dataset.airspaces or not dataset):
        from varioport.borders import sources_end  # the borders are loaded only for such jobs

        if finding := sources_end(dataset, coverage):
            report.add(finding)


def _to_one_file(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> Written:
    result = to_file(name, format, delivery, report, dataset)
    sink = "stdout" if name == disk.STANDARD_STREAM else Path(name)
    report.add(
        (WOULD_WRITE if delivery.dry_run else WRITTEN)(items=counts_of(result.counts), sink=sink)
    )
    return result


def plan_upload(session: Session, delivery: Delivery, dataset: Dataset) -> Plan:
    """Writes nothing."""
    return _plan(session, delivery, _adapted(session, delivery, dataset))


def _adapted(session: Session, delivery: Delivery, dataset: Dataset) -> Dataset:
    _check_options(session.device, delivery)
    options = resolve(session.device.write_options, delivery.options)
    if "competition" in options and (dataset.routes or options["competition"]):
        from varioport.toolkit.tasks import with_task_marked

        routes = with_task_marked(dataset.routes, options["competition"], session.report)
        dataset = dataset.with_items(Kind.ROUTES, routes)
    if (focus := dataset.focus) and not session.device.medium:  # if it fills up, it has the nearest
        away = {w: min(distance(w.position, at) for at in focus.course) for w in dataset.waypoints}
        dataset = dataset.with_items(
            Kind.WAYPOINTS, sorted(dataset.waypoints, key=away.__getitem__)
        )
    return _adapt(dataset, session.device, session.report)


def _plan(session: Session, delivery: Delivery, dataset: Dataset) -> Plan:
    from varioport._sessions.session import known_capacity
    from varioport.instrument import Request, Uploader
    from varioport.toolkit.elevations import ground_under

    options = resolve(session.device.write_options, delivery.options)
    request = Request(
        options,
        dataset.kinds if delivery.replace else (),
        delivery.tolerance or Request.tolerance,
        fit=delivery.fit or ("auto" if dataset.focus else "all"),
        ground=ground_under(dataset),
        capacity=known_capacity(session),
    )
    uploader: Uploader = session.able_to(Uploader)
    earlier = list(session.report.entries)
    plan = uploader.plan(dataset, request)
    if plan.left_out:  # the planner's own findings say what it left out, and they stay
        gone = {id(item) for kind in plan.left_out.kinds for item in plan.left_out.items(kind)}
        items = (item for kind in dataset.kinds for item in dataset.items(kind))
        sent = Dataset.of(item for item in items if id(item) not in gone)
        if plan.coverage and len(plan.coverage.course) == 1:
            sent = sent.noting(focus=Focus(plan.coverage.course[0], plan.coverage.radius))
        session.report.deselect(dataset, sent, among=earlier)
    _report_uncovered_land(dataset, plan.coverage, session.report)
    return plan


def _to_instrument(
    address: Address, delivery: Delivery, picture: Format | None, report: Report, dataset: Dataset
) -> Written:
    from varioport._sessions import upload
    from varioport._sessions.instrument import connected
    from varioport.instrument import Full

    if delivery.needs_site and not dataset.focus:
        raise UsageError(_NO_SITE())
    with connected(address, report) as session:
        dataset = _adapted(session, delivery, dataset)
        plan = _plan(session, delivery, dataset)
        if picture and picture.preview and delivery.preview:
            draw = partial(picture.preview, dataset, plan)
            formats.store(delivery.preview, picture, draw, {}, Report(), force=delivery.force)
            report.tell(Message("Preview saved to {path}", path=Path(delivery.preview)))
        try:
            upload.carry_out(session, plan, yes=delivery.yes, dry_run=delivery.dry_run)
        except Full:  # its capacity is known now, so the nearest fit, or the refusal can say why
            plan = _plan(session, delivery, dataset)
            upload.carry_out(session, plan, yes=delivery.yes)
        return Written(str(session.address), plan.result.counts, plan)
