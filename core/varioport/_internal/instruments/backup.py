"""Backups: one readable, versioned file with all that an instrument holds but flights."""

from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from varioport._internal.files import disk, versioned
from varioport._internal.instruments.session import Session
from varioport.errors import FormatError
from varioport.instrument import Configurable, Limited, Value
from varioport.model import Airspace, Dataset, Kind, Route, Waypoint
from varioport.toolkit.files import safe_stem, unused_path
from varioport.toolkit.records import from_json, to_json

BACKUP = versioned.Layout("varioport-backup", 1, "backup")
_TYPES: dict[Kind, type] = {Kind.WAYPOINTS: Waypoint, Kind.ROUTES: Route, Kind.AIRSPACES: Airspace}


class Backup(NamedTuple):
    """`items` has a key for each kind that the backup speaks for, even if there were none."""

    device: str
    items: Mapping[Kind, Sequence[Any]]
    settings: Mapping[str, Value]
    serial: str | None = None

    @property
    def dataset(self) -> Dataset:
        return Dataset.of(item for items in self.items.values() for item in items)


def take(session: Session, kinds: Collection[Kind], *, settings: bool) -> Backup:
    """A kind that the unit lacks is left out, so that a restore cannot take it for empty."""
    wanted = [kind for kind in session.stored_kinds if kind in kinds]
    lacking = session.driver.lacks(wanted) if isinstance(session.driver, Limited) else {}
    for kind, reason in lacking.items():
        session.report.caution(f"the backup has no {kind}", reason)
    held = [kind for kind in wanted if kind not in lacking]
    dataset = session.read(held)
    items = {kind: dataset.items(kind) for kind in held}
    values = {}
    if settings and isinstance(session.driver, Configurable):
        names = [setting.name for setting in session.driver.settings() if setting.writable]
        values = session.driver.read_settings(names)
    return Backup(session.device.name, items, values)


def dumps(backup: Backup, session: Session) -> bytes:
    content = {
        "device": backup.device,
        "identity": session.identity._asdict(),
        **({"simulated": True} if session.address.is_simulator else {}),
        "made": datetime.now(UTC).isoformat(timespec="seconds"),
        **{kind.value: to_json(tuple(items)) for kind, items in backup.items.items()},
        "settings": dict(backup.settings),
    }
    return BACKUP.dumps(content)


def load(path: Path) -> Backup:
    content = BACKUP.load(path)
    try:
        items: dict[Kind, Sequence[Any]] = {
            kind: [from_json(sort, record) for record in content[kind]]
            for kind, sort in _TYPES.items()
            if kind in content
        }
        serial = dict(content.get("identity", {})).get("serial")
        return Backup(str(content["device"]), items, dict(content.get("settings", {})), serial)
    except (ValueError, TypeError, KeyError) as error:
        raise FormatError(f"{path} is damaged: {error}") from None


def keep(data: bytes, label: str, suffix: str = ".json") -> Path:
    """Put a copy in the user's data folder."""
    folder = disk.make_folder(disk.data_folder() / "backups")
    stem = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{safe_stem(label)}"
    path = unused_path(folder, stem, suffix)
    disk.save(path, data)
    return path


def safeguard(session: Session, kinds: Collection[Kind], *, settings: bool = False) -> Path:
    """Back up what is about to be overwritten or removed, and say where."""
    backup = take(session, kinds, settings=settings)
    path = keep(dumps(backup, session), f"{session.device.name}-{session.identity.serial}")
    session.report.announce(f"Backup saved to {path}")
    return path
