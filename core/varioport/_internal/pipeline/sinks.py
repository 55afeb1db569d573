"""The writing half of the pipeline: a Dataset into a file or an instrument."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from varioport._internal.files import disk, writing
from varioport._internal.links.address import ANY_DEVICE, Address, address_of
from varioport._internal.pipeline.adaptation import adapt
from varioport._internal.plugins.options import Given, refuse_unknown, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError
from varioport.model import Dataset
from varioport.plugin import Device, Format

if TYPE_CHECKING:
    from varioport._internal.instruments.session import Session
    from varioport.instrument import Plan

FITS = ("all", "nearest", "widest")
_LEAST_TOLERANCE = 10


class Result(NamedTuple):
    """What went, or in a dry run would go, to a sink. Only an instrument has a plan."""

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
    fit: str = "all"
    preview: str | None = None


class Sink(NamedTuple):
    """A sink that has been checked as far as can be without the data."""

    format: Format | None
    write: Callable[[Dataset], Result]


def prepare(name: str, delivery: Delivery, report: Report) -> Sink:
    if delivery.fit not in FITS:
        raise UsageError(f"--fit takes all, nearest or widest, not {delivery.fit!r}")
    if delivery.tolerance is not None and delivery.tolerance < _LEAST_TOLERANCE:
        raise UsageError(f"--tolerance must be at least {_LEAST_TOLERANCE}m, as instruments round")
    if address := address_of(name):
        if address.device != ANY_DEVICE:
            _check_options(registry().device(address.device), delivery)
        picture = _preview_format(delivery, report)
        return Sink(None, partial(_to_instrument, address, delivery, picture, report))
    refuse_upload_flags(delivery)
    format = writing.sink_format(name, delivery.format, report)
    _check_options(format, delivery)
    disk.refuse_existing(name, delivery.force)
    return Sink(format, partial(to_file, name, format, delivery, report))


def refuse_upload_flags(delivery: Delivery) -> None:
    if delivery.replace or delivery.preview or delivery.tolerance or delivery.fit != "all":
        raise UsageError("--replace, --fit, --tolerance and --preview apply to instruments only")


def _check_options(sink: Format | Device, delivery: Delivery) -> None:
    refuse_unknown(sink.write_options, delivery.options, sink.title)
    resolve(sink.write_options, delivery.options)


def _preview_format(delivery: Delivery, report: Report) -> Format | None:
    if not delivery.preview:
        return None
    format = writing.sink_format(delivery.preview, None, report)
    if not format.preview:
        able = [f.extensions[0] for f in registry().formats.values() if f.preview]
        raise UsageError(f"--preview takes a file that ends in {', '.join(able)}")
    disk.refuse_existing(delivery.preview, delivery.force)
    return format


def to_file(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> Result:
    assert format.write
    dataset = adapt(dataset, format, report)
    fill = partial(format.write, dataset)
    writing.store(
        name, format, fill, delivery.options, report, force=delivery.force, dry_run=delivery.dry_run
    )
    return Result(name, dataset.counts, files=(name,))


def plan_upload(session: Session, delivery: Delivery, dataset: Dataset) -> Plan:
    """Writes nothing."""
    return _plan(session, delivery, _adapted(session, delivery, dataset))


def _adapted(session: Session, delivery: Delivery, dataset: Dataset) -> Dataset:
    _check_options(session.device, delivery)
    return adapt(dataset, session.device, session.report)


def _plan(session: Session, delivery: Delivery, dataset: Dataset) -> Plan:
    from varioport.instrument import Request, Uploader

    options = resolve(session.device.write_options, delivery.options)
    request = Request(
        options | ({"fit": "widest"} if delivery.fit == "widest" else {}),
        replace=dataset.kinds if delivery.replace else (),
        fit_nearest=delivery.fit != "all",
    )
    if delivery.tolerance is not None:
        request = request._replace(tolerance=delivery.tolerance)
    uploader: Uploader = session.able_to(Uploader, "be written to")
    return uploader.plan(dataset, request)


def _to_instrument(
    address: Address, delivery: Delivery, picture: Format | None, report: Report, dataset: Dataset
) -> Result:
    from varioport._internal.instruments import upload
    from varioport._internal.instruments.connection import connected

    if delivery.fit != "all" and not dataset.focus:
        raise UsageError(f"--fit {delivery.fit} needs --near")
    with connected(address, report) as session:
        dataset = _adapted(session, delivery, dataset)
        plan = _plan(session, delivery, dataset)
        if picture and picture.preview and delivery.preview:
            draw = partial(picture.preview, dataset, plan)
            writing.store(delivery.preview, picture, draw, {}, Report(), force=delivery.force)
            report.announce(f"Preview saved to {delivery.preview}")
        if delivery.dry_run:
            report.enforce()
        else:
            upload.carry_out(session, plan, yes=delivery.yes)
        return Result(str(session.address), plan.result.counts, plan)
