"""The public face of a connected instrument."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from varioport._internal.files import disk
from varioport._internal.instruments import backup, flights, settings, upload
from varioport._internal.instruments.backup import Backup
from varioport._internal.instruments.connection import connected
from varioport._internal.instruments.session import Session
from varioport._internal.kinds import describe, kind_named
from varioport._internal.links.address import is_simulator, required_address
from varioport._internal.plugins.options import resolve
from varioport._internal.reporting.report import Report, reporting
from varioport.errors import UsageError
from varioport.instrument import (
    Driver,
    Eraser,
    FlightEntry,
    Identity,
    Inspectable,
    Plan,
    Request,
    Setting,
    Status,
    Uploader,
    Value,
)
from varioport.model import Dataset, Kind


class Instrument:
    """What `connect` yields. Methods that remove data need `yes`, or the report's consent."""

    def __init__(self, session: Session) -> None:
        self._session = session

    @property
    def device(self) -> str:
        """The name of the device plugin, which matters after `device:` has detected it."""
        return self._session.device.name

    @property
    def address(self) -> str:
        """Where it was found, in a form that `connect` takes."""
        return str(self._session.address)

    @property
    def simulated(self) -> bool:
        return is_simulator(self.address)

    @property
    def driver(self) -> Driver:
        """For a plugin's own commands. Only the protocols of `varioport.instrument` are stable."""
        return self._session.driver

    @property
    def identity(self) -> Identity:
        return self._session.identity

    def status(self) -> Status:
        return self.driver.status() if isinstance(self.driver, Inspectable) else Status({})

    def lacks(self, kinds: Iterable[str] = Kind) -> dict[Kind, str]:
        """Those of `kinds` that this very unit cannot be sent, each with the reason."""
        return self._session.lacks([kind_named(kind) for kind in kinds])

    def read(self, kinds: Iterable[str] = Kind) -> Dataset:
        """Waypoints, routes and airspaces; flights take minutes and have their own methods."""
        return self._session.read([kind_named(kind) for kind in kinds])

    def flights(self) -> Sequence[FlightEntry]:
        return flights.book(self._session)

    def download(
        self,
        folder: str | os.PathLike[str],
        *,
        verify: bool = False,
        since: date | str | None = None,
        until: date | str | None = None,
    ) -> list[Path]:
        """Save the flights that the folder lacks. Returns the new files.

        `since` and `until` are days or times, in UTC unless they say otherwise; both are included.
        """
        entries = flights.between(self._session, since, until)
        saved = flights.fetch(self._session, Path(folder), entries, verify=verify)
        return [each.path for each in saved if each.is_new]

    def download_flights(
        self,
        chosen: Iterable[FlightEntry | int],
        folder: str | os.PathLike[str],
        *,
        verify: bool = False,
    ) -> list[Path]:
        """Save these entries of the flight book, or those of these numbers. Returns a file for
        each, whether it is new or the folder had it.
        """
        entries = flights.look_up(self._session, chosen)
        saved = flights.fetch(self._session, Path(folder), entries, verify=verify)
        paths = {each.entry: each.path for each in saved}
        return [paths[entry] for entry in entries]

    def delete(
        self, kind: str, names: Sequence[str] | None, *, yes: bool = False, dry_run: bool = False
    ) -> Plan:
        """Remove the named items, or with None all of that kind."""
        eraser: Eraser = self._session.able_to(Eraser, "delete anything")
        plan = eraser.plan_delete(kind_named(kind), names)
        if not dry_run:
            upload.carry_out(self._session, plan, yes=yes)
        return plan

    def settings(self, *names: str) -> dict[Setting, Value]:
        """The named settings, or all, with their values."""
        values = settings.read(self._session, names)
        return {s: values[s.name] for s in settings.named(self._session, names) if s.name in values}

    def configure(self, values: Mapping[str, object]) -> dict[str, Value]:
        """Returns those that had to be changed."""
        return settings.change(self._session, values)

    def backup(self, path: str | os.PathLike[str] | None = None, *, force: bool = False) -> Path:
        """Save all but the flights; without a path, in the user's data folder."""
        if path is None:
            return backup.safeguard(self._session, list(Kind), settings=True)
        disk.refuse_existing(os.fspath(path), force)
        taken = backup.take(self._session, list(Kind), settings=True)
        disk.save(Path(path), backup.dumps(taken, self._session), force=force)
        held = f"{describe(taken.dataset)} and " if taken.dataset else ""
        self._session.report.announce(f"Saved {held}{len(taken.settings)} settings to {path}.")
        return Path(path)

    def restore(
        self,
        path: str | os.PathLike[str],
        *,
        keep: bool = False,
        yes: bool = False,
        dry_run: bool = False,
    ) -> tuple[Plan | None, dict[str, Value]]:
        """Make the instrument hold what the backup does; with `keep`, remove nothing.

        Returns the plan for its items, and the settings that differ.
        """
        session, saved = self._session, backup.load(Path(path))
        if saved.device != self.device:
            raise UsageError(f"{path} is the backup of a {saved.device}, not of a {self.device}")
        values = settings.restorable(session, saved) if saved.settings else {}
        plan = self._plan_restore(saved, keep)
        if not dry_run:
            if plan:
                upload.carry_out(session, plan, yes=yes, restoring=saved.items)
            if values:
                settings.store(session, values)
                # A setting can change what items mean, as the UTC offset does a start time.
                if again := self._plan_restore(saved, keep=True):
                    upload.carry_out(session, again, yes=yes, restoring=saved.items)
        return plan, values

    def _plan_restore(self, saved: Backup, keep: bool) -> Plan | None:
        if not saved.items:
            return None
        options = resolve(self._session.device.write_options, {})
        request = Request(options, replace=() if keep else tuple(saved.items), restoring=True)
        uploader: Uploader = self._session.able_to(Uploader, "be written to")
        return uploader.plan(saved.dataset, request)


@contextmanager
def connect(
    address: str, *, identify: bool = True, report: Report | None = None
) -> Iterator[Instrument]:
    """Open an instrument, such as `compeo:/dev/ttyUSB0`, `6015:sim` or `device:COM3`.

    Without `identify`, nothing is sent yet, and the instrument need not answer.
    """
    where = required_address(address)
    with reporting(report) as report, connected(where, report, identify=identify) as session:
        yield Instrument(session)
