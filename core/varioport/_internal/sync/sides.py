"""The two ends of a sync, alike whether file or instrument."""

import io
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from varioport._internal.basics.report import Level, Report
from varioport._internal.files import disk, reading, writing
from varioport._internal.instruments import backup, journal, upload
from varioport._internal.instruments.connecting import connected
from varioport._internal.instruments.session import Session
from varioport._internal.links.address import address_of
from varioport._internal.pipeline import sinks
from varioport._internal.plugins.options import resolve
from varioport.errors import FormatError, UsageError
from varioport.instrument import Request, Uploader
from varioport.model import Dataset, Item, Kind, Route, Waypoint
from varioport.plugin import Device, Format, Target
from varioport.toolkit.names import NameRules

# Each item to write, after the one that it replaces (None for a new one).
Incoming = list[tuple[Waypoint | Route | None, Waypoint | Route]]


@dataclass(eq=False)
class Side:
    """`prepare` checks that incoming items fit, and returns the step that writes them."""

    name: str
    holder: Format | Device
    dataset: Dataset
    names: NameRules | None
    prepare: Callable[[Incoming], Callable[[], object]]
    exists: bool = True

    @property
    def holds_routes(self) -> bool:
        return Kind.ROUTES in self.holder.reads and Kind.ROUTES in self.holder.writes

    @property
    def holds_one_route(self) -> bool:
        return Kind.ROUTES in self.holder.single


def open_side(name: str, report: Report, stack: ExitStack) -> Side:
    if address := address_of(name):
        session = stack.enter_context(connected(address, report))
        _need_waypoints(session.device)
        rules = session.able_to(Uploader, "be written to").names
        dataset = session.read([Kind.WAYPOINTS, Kind.ROUTES])
        return Side(name, session.device, dataset, rules, partial(_plan_upload, session))
    if not os.path.exists(name):
        format = writing.sink_format(name, None, report)
        _need_waypoints(format)
        prepare = partial(_plan_file, name, format, Dataset(), False, report)
        return Side(name, format, Dataset(), format.names, prepare, exists=False)
    known = len(report.entries)
    format, dataset = reading.parse(name, disk.load(name), report)
    _need_waypoints(format)
    damaged = any(entry.level is Level.ERROR for entry in report.entries[known:])
    prepare = partial(_plan_file, name, format, dataset, damaged, report)
    return Side(name, format, dataset, format.names, prepare)


def _need_waypoints(holder: Format | Device) -> None:
    if Kind.WAYPOINTS not in holder.reads or Kind.WAYPOINTS not in holder.writes:
        raise UsageError(f"{holder.title} cannot be synced: waypoints must be read and written")


def _plan_upload(session: Session, incoming: Incoming) -> Callable[[], object]:
    with session.talking():
        journal.refuse_while_unfinished(session)
        if not incoming:
            return lambda: None
        request = Request(resolve(session.device.write_options, {}))
        plan = session.able_to(Uploader, "be written to").plan(
            Dataset.of(new for _, new in incoming), request
        )
    return partial(upload.carry_out, session, plan, yes=False)


def _plan_file(
    name: str, format: Format, dataset: Dataset, damaged: bool, report: Report, incoming: Incoming
) -> Callable[[], object]:
    if not incoming:
        return lambda: None
    if damaged:
        raise FormatError(f"{name} has unreadable records that rewriting would lose; mend them")
    if dataset and _rendered(dataset, format) != disk.load(name):
        report.warn(
            f"{name} is written anew in Varioport's own layout and units; comments and other "
            "programs' extensions stay only in its backup"
        )
    changes: dict[Item, Item] = {old: new for old, new in incoming if old}
    merged = Dataset.of(changes.get(item, item) for kind in Kind for item in dataset.items(kind))
    merged += Dataset.of(new for old, new in incoming if not old)
    sinks.to_file(name, format, sinks.Delivery(force=True, dry_run=True), report, merged)

    def write() -> None:
        path = Path(name)
        if path.exists():
            copy = backup.keep(path.read_bytes(), path.stem, path.suffix)
            report.announce(f"Backup saved to {copy}")
        sinks.to_file(name, format, sinks.Delivery(force=True), Report(), merged)

    return write


def _rendered(dataset: Dataset, format: Format) -> bytes:
    assert format.write
    stream, kinds = io.BytesIO(), [Kind(kind) for kind in format.writes]
    format.write(
        dataset.only(kinds), Target("", stream, resolve(format.write_options, {}), Report())
    )
    return stream.getvalue()
