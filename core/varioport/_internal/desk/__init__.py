"""The table at a competition or a club day, which serves one instrument after another."""

import os
from collections.abc import Generator, Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from threading import Event

from varioport._internal.desk.detection import InstrumentWatcher
from varioport._internal.desk.load import read_load
from varioport._internal.desk.log import VisitLog
from varioport._internal.desk.service import DeskSettings
from varioport._internal.desk.visit import Visit
from varioport._internal.files import disk
from varioport._internal.files.default_terrain import TerrainSource
from varioport._internal.links.address import required_address
from varioport._internal.pipeline import sinks
from varioport._internal.pipeline.sources import Sources
from varioport._internal.plugins.options import refuse_unknown, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report, running
from varioport.errors import UsageError
from varioport.findings import Hint, Message, OptionRef

__all__ = ["Visit", "desk"]

_DAYS_AGO = {"today": 0, "yesterday": 1}


def desk(
    device: str,
    folder: str | os.PathLike[str],
    *,
    load: Sources = (),
    filters: Mapping[str, object] | None = None,
    source_options: Mapping[str, object] | None = None,
    sink_options: Mapping[str, object] | None = None,
    terrain: TerrainSource = None,
    tolerance: float | None = None,
    fit: str | None = None,
    day: date | str | None = None,
    replace: bool = False,
    yes: bool = False,
    stop: Event | None = None,
    report: Report | None = None,
) -> Generator[Visit]:
    """Wait for instruments at `device`; save each one's flights of `day`, and send it `load`.

    Each visit is yielded as it ends, failed ones too; `report.identified` is called as it begins.
    `day` is by this computer's clock, and is today unless given. Another thread can set `stop`,
    which lets the visit in hand finish.

    `load` takes files and Datasets, and the options are those of `convert`. Each instrument gets
    those of `sink_options` that it knows. What does not all fit is taken nearest to the
    task or the waypoints first. Findings that `report` holds already count as those of the load.
    """
    address = required_address(device)
    delivery = sinks.Delivery(
        options=sink_options or {}, replace=replace, yes=yes, tolerance=tolerance, fit=fit
    )
    with running(report) as (report, _):
        _check(delivery)
        flown_on = _day_named(day)
        content = read_load(load, filters, report, options=source_options, terrain=terrain)
        if delivery.needs_site and content.dataset.airspaces and not content.dataset.focus:
            near = OptionRef("near", scope="filter")
            raise UsageError(
                Message("airspace can be fitted only around a place"),
                hints=[Hint("Load a task or waypoints too, or give {option}.", option=near)],
            )
    settings = DeskSettings(Path(folder), flown_on, content, delivery)
    log = VisitLog(disk.make_folder(settings.folder), report)
    return _visits(InstrumentWatcher(address, settings, report, stop or Event()), log)


def _check(delivery: sinks.Delivery) -> None:
    """Wrong usage shows before the first pilot is served."""
    sinks.check_delivery(delivery)
    declared = [option for each in registry().devices.values() for option in each.write_options]
    refuse_unknown(declared, delivery.options, Message("the desk"))
    resolve(declared, delivery.options)


def _day_named(day: date | str | None) -> date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime) else day
    if day.lower() in _DAYS_AGO:
        return date.today() - timedelta(_DAYS_AGO[day.lower()])
    try:
        return date.fromisoformat(day)
    except ValueError:
        raise UsageError(Message("{day}: expected a date such as 2026-07-19", day=day)) from None


def _visits(watcher: InstrumentWatcher, log: VisitLog) -> Generator[Visit]:
    try:
        while visit := watcher.serve_next():
            log.add(visit)
            yield visit
    finally:
        log.close()
