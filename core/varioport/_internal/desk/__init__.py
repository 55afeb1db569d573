"""The table at a competition or a club day, which serves one instrument after another."""

import os
from collections.abc import Generator, Mapping
from datetime import date
from pathlib import Path
from threading import Event

from varioport._internal.desk.detection import Watch
from varioport._internal.desk.log import Log
from varioport._internal.desk.service import Order, day_named
from varioport._internal.desk.uploads import Load
from varioport._internal.desk.visit import Visit
from varioport._internal.files import disk
from varioport._internal.links.address import required_address
from varioport._internal.pipeline.sources import Sources
from varioport._internal.reporting.report import Report, reporting

__all__ = ["Visit", "desk"]


def desk(
    device: str,
    folder: str | os.PathLike[str],
    *,
    load: Sources = (),
    filters: Mapping[str, object] | None = None,
    day: date | str | None = None,
    replace: bool = False,
    yes: bool = False,
    stop: Event | None = None,
    report: Report | None = None,
) -> Generator[Visit]:
    """Wait for instruments at `device`; save each one's flights of `day`, and send it `load`.

    Each visit is yielded as it ends, failed ones too. `day` is by this computer's clock, and is
    today unless given. Another thread can set `stop`, which lets the visit in hand finish.
    Errors that `report` already holds count as records that `load` lost when it was read.
    """
    address = required_address(device)
    with reporting(report) as report:
        order = Order(Path(folder), day_named(day), Load.of(load, filters, report), replace, yes)
    log = Log(disk.make_folder(order.folder), report)
    return _visits(Watch(address, order, report, stop or Event()), log)


def _visits(watch: Watch, log: Log) -> Generator[Visit]:
    try:
        while visit := watch.serve_next():
            log.add(visit)
            yield visit
    finally:
        log.close()
