"""Remembers an erase-and-rewrite until it is complete, so that a kill loses nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from varioport._internal import backup, storage, versioned
from varioport.errors import FormatError, InstrumentError
from varioport.model import Kind

if TYPE_CHECKING:
    from varioport._internal.session import Session

MARKER = versioned.Layout("varioport-unfinished", 1, "unfinished rewrite")


def _marker(session: Session) -> Path:
    name = storage.safe_name(f"{session.device.name}-{session.identity.serial}")
    return storage.data_folder() / "unfinished" / f"{name}.json"


def begin(session: Session, before: Path, rewrites: Mapping[Kind, Sequence[Any]]) -> None:
    marker = _marker(session)
    goal = backup.dumps(backup.Backup(session.device.name, rewrites, {}), session)
    after = backup.keep(goal, f"{marker.stem}-goal")
    if marker.exists():  # a restore that is cut off too must not lose the first backup
        before = Path(MARKER.load(marker)["before"])
    storage.make_folder(marker.parent)
    content = {"before": str(before.resolve()), "after": str(after.resolve())}
    storage.save(marker, MARKER.dumps(content), force=True)


def end(session: Session) -> None:
    _marker(session).unlink(missing_ok=True)


def advice(session: Session) -> str | None:
    marker = _marker(session)
    if not marker.exists():
        return None
    files = MARKER.load(marker)
    device = str(session.address).split(",")[0]  # without a simulator's faults
    return (
        "a rewrite of this instrument was interrupted, so items may be missing.\n"
        f"    To finish it:  varioport restore {_quoted(files['after'])} {_quoted(device)}\n"
        f"    To undo it:    varioport restore {_quoted(files['before'])} {_quoted(device)}\n"
        f"    To leave the instrument as it is, delete {marker}"
    )


def _quoted(word: str) -> str:
    return f'"{word}"' if " " in word else word


def review(session: Session) -> None:
    """Warn of an unfinished rewrite, unless the instrument is in its old or its new state."""
    marker = _marker(session)
    if not marker.exists():
        return
    files = MARKER.load(marker)
    try:
        states = [backup.load(Path(files[key])).items for key in ("after", "before")]
    except FormatError:
        states = []
    for state in states:
        found = session.read(states[0])
        if all(set(found.items(kind)) == set(state.get(kind, ())) for kind in states[0]):
            end(session)
            return
    session.report.warn(advice(session) or "")


def refuse_while_unfinished(session: Session) -> None:
    if advice(session):
        raise InstrumentError("nothing is written until the interrupted rewrite is settled")
