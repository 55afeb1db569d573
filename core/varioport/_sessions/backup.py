"""Backups of an instrument: making, loading and listing them."""

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, Self

from varioport._files import disk
from varioport._sessions.session import Session
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Message, Text, count_of, counts_of, kind_name
from varioport.instrument import Configurable, Identity, Limited, Value
from varioport.model import Airspace, Dataset, Kind, Route, Waypoint
from varioport.toolkit.files import safe_stem, unused_path
from varioport.toolkit.records import from_json, to_json

BACKUP = disk.Layout(
    "varioport-backup",
    2,
    "backup",
    {1: lambda content: disk.with_typed_directions(content.get("routes", ()))},
)
_TYPES: dict[Kind, type] = {Kind.WAYPOINTS: Waypoint, Kind.ROUTES: Route, Kind.AIRSPACES: Airspace}
_KIND_MISSING = FindingType(
    "backup-lacks-kind",
    Impact.NOTICE,
    "the backup has no {kind}",
    "{reason}",
    strict=False,
)
_SAVED = FindingType("backup-saved", Impact.DONE, "Saved {content} to {path}")
_SAVED_FIRST = FindingType("backup-saved-first", Impact.DONE, "Saved a backup first")


class Backup(NamedTuple):
    """What a backup file holds.

    `items` has a key for each kind that was backed up, even if there were no items of it.
    """

    device: str
    items: Mapping[Kind, Sequence[Any]]
    settings: Mapping[str, Value]
    identity: Identity | None = None

    @property
    def dataset(self) -> Dataset:
        return Dataset.of(item for items in self.items.values() for item in items)


def take(session: Session, kinds: Collection[Kind], *, settings: bool) -> Backup:
    """Read a backup from the instrument.

    A kind that the unit lacks is left out, so that a restore cannot take it for empty.
    """
    wanted = [kind for kind in session.stored_kinds if kind in kinds]
    lacking = session.driver.lacks(wanted) if isinstance(session.driver, Limited) else {}
    for kind, reason in lacking.items():
        session.report.add(_KIND_MISSING(kind=kind_name(kind), reason=reason))
    held = [kind for kind in wanted if kind not in lacking]
    dataset = session.read(held)
    items = {kind: dataset.items(kind) for kind in held}
    values = {}
    if settings and isinstance(session.driver, Configurable):
        names = [setting.name for setting in session.driver.settings() if setting.writable]
        values = session.driver.read_settings(names)
    return Backup(session.device.name, items, values)


def dumps(backup: Backup, session: Session, *, automatic: bool = True) -> bytes:
    """The file's content. A backup is `automatic` unless the user asked for it."""
    content = {
        "device": backup.device,
        "identity": session.identity._asdict(),
        **({"simulated": True} if session.address.is_simulator else {}),
        "automatic": automatic,
        "made": datetime.now(UTC).isoformat(timespec="seconds"),
        **{kind.value: to_json(tuple(items)) for kind, items in backup.items.items()},
        "settings": dict(backup.settings),
    }
    return BACKUP.dumps(content)


def load(path: Path) -> Backup:
    content = BACKUP.load(path)
    try:
        items: dict[Kind, Sequence[Any]] = {
            kind: [from_json(item_type, record) for record in content[kind]]
            for kind, item_type in _TYPES.items()
            if kind in content
        }
        settings = dict(content.get("settings", {}))
        return Backup(str(content["device"]), items, settings, identity_in(content))
    except (ValueError, TypeError, KeyError) as error:
        raise damaged(path, error) from None


def identity_in(content: Mapping[str, Any]) -> Identity:
    """The unit that a backup file was made of. What the file does not say is empty."""
    stated = dict(content.get("identity", {}))
    model, serial, firmware = (str(stated.get(key, "")) for key in ("model", "serial", "firmware"))
    return Identity(model, serial, firmware)


def damaged(path: Path, cause: Exception) -> FormatError:
    return FormatError(Message("{path} is damaged: {cause}", path=path, cause=cause))


def folder() -> Path:
    return disk.data_folder() / "backups"


def keep(data: bytes, label: str, suffix: str = ".json") -> Path:
    """Put a copy in the user's data folder."""

    stem = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{safe_stem(label)}"
    path = unused_path(disk.make_folder(folder()), stem, suffix)
    disk.save(path, data)
    return path


def safeguard(session: Session, kinds: Collection[Kind], *, settings: bool = False) -> Path:
    """Back up what is about to be overwritten or removed, and say where."""
    backup = take(session, kinds, settings=settings)
    path = keep(dumps(backup, session), label_of(session))
    session.report.tell(Message("Backup saved to {path}", path=path))
    session.report.add(_SAVED_FIRST(path=path))
    return path


def save(session: Session, path: Path | None, *, force: bool) -> Path:
    """Make the whole backup that a user asks for. Without a path, it goes to the data folder."""
    if path:
        disk.refuse_existing(str(path), force)
    backup = take(session, list(Kind), settings=True)
    data = dumps(backup, session, automatic=False)
    if path:
        disk.save(path, data, force=force)
    else:
        path = keep(data, label_of(session))
        session.report.tell(Message("Backup saved to {path}", path=path))
    content = count_of(len(backup.settings), "settings")
    if backup.dataset:
        items = counts_of(backup.dataset.counts)
        content = Message("{items} and {settings}", items=items, settings=content)
    session.report.add(_SAVED(content=content, path=path))
    return path


def label_of(session: Session) -> str:
    """What tells this unit from others in the name of a file."""
    return f"{session.device.name}-{session.identity.serial}"


@dataclass(frozen=True)
class BackupSummary:
    """What a backup file is: of which instrument, from when, and how much it holds.

    `device` is the name of the device plugin. `counts` has the number of items of each kind that
    was backed up, and `settings` the number of settings. A backup is `automatic` if Varioport made
    it before a change, and `simulated` if it is of a simulator.
    """

    path: Path
    device: str
    model: Text
    serial: str
    made: datetime
    counts: Mapping[Kind, int]
    settings: int
    automatic: bool
    simulated: bool

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """The summary of one file. Raises FormatError if it is no backup."""
        path = Path(path)
        content = BACKUP.load(path)
        try:
            identity = identity_in(content)
            counts = {kind: len(content[kind]) for kind in Kind if kind in content}
            settings = len(content.get("settings", {}))
            # Up to 0.2.0, files do not say. An automatic one never has both items and settings.
            is_in_data_folder = path.resolve().parent == folder().resolve()
            looks_automatic = is_in_data_folder and not (counts and settings)
            return cls(
                path,
                str(content["device"]),
                identity.model,
                identity.serial,
                datetime.fromisoformat(content["made"]).astimezone(),
                counts,
                settings,
                automatic=bool(content.get("automatic", looks_automatic)),
                simulated=bool(content.get("simulated")),
            )
        except (ValueError, TypeError, KeyError, OverflowError) as error:
            raise damaged(path, error) from None


def backups() -> list[BackupSummary]:
    """The backups of all instruments in the user's data folder, with the newest first."""
    found = []
    for path in folder().glob("*.json"):
        with suppress(FormatError, OSError):  # copies of other files lie there too
            found.append((BackupSummary.read(path), path.stat().st_mtime_ns))
    found.sort(key=lambda each: (each[0].made, each[1]), reverse=True)
    return [summary for summary, _ in found]
