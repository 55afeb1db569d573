"""Remembers how much a unit holds, for those that tell only by refusing more."""

from contextlib import suppress
from pathlib import Path

from varioport._internal.files import disk, versioned
from varioport._internal.instruments.session import Session
from varioport.errors import FormatError
from varioport.model import Kind
from varioport.toolkit.files import safe_stem

CAPACITY = versioned.Layout("varioport-capacity", 1, "capacity of an instrument")


def recall(session: Session) -> dict[Kind, int]:
    """What has been found out. It is found out again if its file is damaged."""
    if not session.capacity and (path := _path(session)) and path.exists():
        with suppress(FormatError, KeyError, TypeError, ValueError):
            stored = dict(CAPACITY.load(path)["capacity"])
            session.capacity = {Kind(kind): int(most) for kind, most in stored.items()}
    return session.capacity


def remember(session: Session, kind: Kind, most: int) -> None:
    session.capacity = recall(session) | {kind: most}
    if path := _path(session):
        disk.make_folder(path.parent)
        disk.save(path, CAPACITY.dumps({"capacity": session.capacity}), force=True)


def _path(session: Session) -> Path | None:
    """Another firmware may hold more."""
    name = session.unit and safe_stem(f"{session.unit} {session.identity.firmware}")
    return disk.data_folder() / "capacity" / f"{name}.json" if name else None
