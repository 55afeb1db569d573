"""The writing half of the pipeline: a Dataset into a file or an instrument."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from varioport._arguments import ANY_DEVICE, Address, Delivery, address_of, check_options
from varioport._files import disk, formats
from varioport._files.disk import with_terrain
from varioport._pipeline.adaptation import adapted, report_uncovered_land
from varioport._plugins import registry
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
from varioport.model import Dataset
from varioport.plugin import Format

if TYPE_CHECKING:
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
            check_options(registry().device(address.device), delivery)
        picture = _preview_format(delivery, report)
        return Sink(None, partial(_to_instrument, address, delivery, picture, report))
    refuse_upload_flags(delivery)
    format = formats.sink_format(name, delivery.format, report)
    check_options(format, delivery)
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
    dataset = adapted(with_terrain(dataset) if format.preview else dataset, format, report)
    report_uncovered_land(dataset, None, report)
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


def _to_one_file(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> Written:
    result = to_file(name, format, delivery, report, dataset)
    sink = "stdout" if name == disk.STANDARD_STREAM else Path(name)
    report.add(
        (WOULD_WRITE if delivery.dry_run else WRITTEN)(items=counts_of(result.counts), sink=sink)
    )
    return result


def _to_instrument(
    address: Address, delivery: Delivery, picture: Format | None, report: Report, dataset: Dataset
) -> Written:
    from varioport._pipeline.uploads import plan_upload
    from varioport._sessions.instrument import connected
    from varioport.instrument import Full

    with connected(address, report) as session:
        upload = plan_upload(session, delivery, dataset)
        if picture and picture.preview and delivery.preview:
            draw = partial(picture.preview, upload.dataset, upload.plan)
            formats.store(delivery.preview, picture, draw, {}, Report(), force=delivery.force)
            report.tell(Message("Preview saved to {path}", path=Path(delivery.preview)))
        try:
            upload.carry_out()
        except Full:  # its capacity is known now, so the nearest fit, or the refusal can say why
            upload = plan_upload(session, delivery, dataset)
            upload.carry_out()
        return Written(str(session.address), upload.plan.result.counts, upload.plan)
