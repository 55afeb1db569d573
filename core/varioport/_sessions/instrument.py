"""Opens a session with an instrument: `connect`, and the Instrument that it yields."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from varioport._arguments import Address, is_simulator, kind_named, required_address
from varioport._report import Report, running
from varioport._sessions import backup, flights, journal, restore, settings, upload
from varioport._sessions.session import Session, located
from varioport._sessions.transports import reach
from varioport.errors import InstrumentError, VarioportError
from varioport.findings import Finding, FindingType, Hint, Impact, JobResult, Text, Verdict
from varioport.instrument import (
    Closing,
    Driver,
    Eraser,
    FlightEntry,
    Identity,
    Inspectable,
    Plan,
    Setting,
    Status,
    Value,
)
from varioport.model import Dataset, Kind

_NOT_CLOSED = FindingType(
    "instrument-not-closed",
    Impact.CAUTION,
    "it may not be back in its normal mode",
    "{cause}",
    hints=[Hint("Switch the instrument off and on.")],
    strict=True,
)


@contextmanager
def connected(
    address: Address, report: Report, *, identify: bool = True, live: bool = False
) -> Iterator[Session]:
    """With `identify`, the instrument has answered, and an interrupted rewrite is reported."""
    with ExitStack() as stack:
        with located(address):
            device, link, address = stack.enter_context(reach(address, report, live=live))
        session = Session(address, device, link, device.driver(link, report), report)
        with session.talking():
            try:
                if identify:
                    introduce(session)
                yield session
            finally:
                _close(session)


def introduce(session: Session) -> None:
    """Tell the report who the instrument is, and whether a rewrite of it is unfinished."""
    identity = session.identity
    session.report.identified(str(session.address), identity.model, identity.serial)
    journal.review(session)


def _close(session: Session) -> None:
    if session.unfinished:
        session.report.add(session.unfinished)
    try:
        if isinstance(session.driver, Closing):
            session.driver.close()
    except InstrumentError as error:
        session.report.add(_NOT_CLOSED(cause=error))


@dataclass(frozen=True)
class SavedFlights(JobResult):
    """The files of a download. It can be iterated."""

    files: tuple[Path, ...]

    def __iter__(self) -> Iterator[Path]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)

    def __getitem__(self, index: int) -> Path:
        return self.files[index]


@dataclass(frozen=True)
class RestoreResult(JobResult):
    """The plan for a backup's items, and the settings that differ."""

    plan: Plan | None
    settings: dict[str, Value]


class Instrument:
    """A connected instrument, as `connect` yields it.

    Methods that remove data need `yes`, or the consent of the report.
    """

    def __init__(self, session: Session, on_connecting: Sequence[Finding] = ()) -> None:
        self._session, self._on_connecting = session, on_connecting

    @contextmanager
    def _job(self) -> Iterator[Callable[[], Verdict]]:
        """Yields a function for the verdict on this block. An error gets that verdict too."""
        report = self._session.report

        def verdict(error: VarioportError | None = None) -> Verdict:
            standing = filter(None, [*self._on_connecting, self._session.unfinished])
            return report.verdict(error, among=[*standing, *findings])

        with report.collect() as findings:
            try:
                with self._session.talking():
                    yield verdict
            except VarioportError as error:
                error.verdict = verdict(error)
                raise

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
        """Whether it is a built-in simulator or a replayed trace."""
        return is_simulator(self.address)

    @property
    def driver(self) -> Driver:
        """For a plugin's own commands. Only the protocols of `varioport.instrument` are stable."""
        return self._session.driver

    @property
    def identity(self) -> Identity:
        """Its model, serial number, firmware and pilot."""
        return self._session.identity

    def status(self) -> Status:
        """Facts about its state, and how much of its memory is in use."""
        return self.driver.status() if isinstance(self.driver, Inspectable) else Status({})

    def lacks(self, kinds: Iterable[str] = Kind) -> dict[Kind, Text]:
        """Those of `kinds` that this very unit cannot be sent, each with the reason."""
        return self._session.lacks([kind_named(kind) for kind in kinds])

    def read(self, kinds: Iterable[str] = Kind) -> Dataset:
        """Waypoints, routes and airspaces; flights take minutes and have their own methods."""
        return self._session.read([kind_named(kind) for kind in kinds])

    def flights(self) -> Sequence[FlightEntry]:
        """Its flight book, with the newest flight first."""
        return flights.book(self._session)

    def download(
        self,
        folder: str | os.PathLike[str],
        *,
        verify: bool | None = None,
        since: date | str | None = None,
        until: date | str | None = None,
    ) -> SavedFlights:
        """Save the flights that the folder lacks. Returns the new files.

        `since` and `until` are days or times, in UTC unless they say otherwise; both are included.
        A flight without a checksum is saved once two copies agree, unless `verify` is False. With
        True, the flights that the folder has are downloaded and compared too.
        """
        with self._job() as verdict:
            entries = flights.between(self._session, since, until)
            saved = flights.fetch(self._session, Path(folder), entries, verify=verify)
            return SavedFlights(
                tuple(each.path for each in saved if each.is_new), verdict=verdict()
            )

    def download_flights(
        self,
        chosen: Iterable[FlightEntry | int],
        folder: str | os.PathLike[str],
        *,
        verify: bool | None = None,
    ) -> SavedFlights:
        """Save these entries of the flight book, or those of these numbers.

        Returns a file for each that the instrument can send, whether new or already in the folder.
        """
        with self._job() as verdict:
            entries = flights.look_up(self._session, chosen)
            saved = flights.fetch(self._session, Path(folder), entries, verify=verify)
            paths = {each.entry: each.path for each in saved}
            return SavedFlights(
                tuple(paths[each] for each in entries if each in paths), verdict=verdict()
            )

    def delete(
        self, kind: str, names: Sequence[str] | None, *, yes: bool = False, dry_run: bool = False
    ) -> Plan:
        """Remove the named items, or with None all of that kind."""
        eraser: Eraser = self._session.able_to(Eraser)
        plan = eraser.plan_delete(kind_named(kind), names)
        upload.carry_out(self._session, plan, yes=yes, dry_run=dry_run)
        return plan

    def settings(self, *names: str) -> dict[Setting, Value]:
        """The named settings, or all, with their values."""
        values = settings.read(self._session, names)
        return {s: values[s.name] for s in settings.named(self._session, names) if s.name in values}

    def configure(self, values: Mapping[str, object]) -> dict[str, Value]:
        """Change settings by name, after a backup. Returns those that had to be changed."""
        with self._job():
            return settings.change(self._session, values)

    def backup(self, path: str | os.PathLike[str] | None = None, *, force: bool = False) -> Path:
        """Save all but the flights; without a path, in the user's data folder."""
        return backup.save(self._session, None if path is None else Path(path), force=force)

    def restore(
        self,
        path: str | os.PathLike[str],
        *,
        keep: bool = False,
        yes: bool = False,
        dry_run: bool = False,
    ) -> RestoreResult:
        """Make the instrument hold what the backup does; with `keep`, remove nothing.

        Returns the plan for its items, and the settings that differ.
        """
        with self._job() as verdict:
            restored = restore.restore(
                self._session, Path(path), keep=keep, yes=yes, dry_run=dry_run
            )
            return RestoreResult(*restored, verdict=verdict())


@contextmanager
def connect(
    address: str, *, identify: bool = True, report: Report | None = None
) -> Iterator[Instrument]:
    """Open an instrument, such as `compeo:/dev/ttyUSB0`, `6015:sim` or `device:COM3`.

    Without `identify`, nothing is sent yet, and the instrument need not answer.
    """
    where = required_address(address)
    with running(report) as job, connected(where, job.report, identify=identify) as session:
        yield Instrument(session, on_connecting=list(job.findings))
