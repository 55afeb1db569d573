"""Remembers an erase-and-rewrite until it is complete, so that a kill loses nothing."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from varioport._internal.files import disk, versioned
from varioport._internal.instruments import backup
from varioport._internal.instruments.session import Session
from varioport.errors import FormatError, InstrumentError
from varioport.model import Kind
from varioport.toolkit.files import safe_stem

MARKER = versioned.Layout("varioport-unfinished", 1, "unfinished rewrite")
_Items = Mapping[Kind, Sequence[Any]]


def _marker(session: Session) -> Path:
    name = safe_stem(f"{session.device.name}-{session.identity.serial}")
    return disk.data_folder() / "unfinished" / f"{name}.json"


def begin(session: Session, before: Path, rewrites: _Items) -> None:
    marker = _marker(session)
    goal = backup.dumps(backup.Backup(session.device.name, rewrites, {}), session)
    after = backup.keep(goal, f"{marker.stem}-goal")
    if marker.exists():  # a restore that is cut off too must not lose the first backup
        before = Path(MARKER.load(marker)["before"])
    disk.make_folder(marker.parent)
    content = {"before": str(before.resolve()), "after": str(after.resolve())}
    disk.save(marker, MARKER.dumps(content), force=True)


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


def _states(session: Session) -> tuple[_Items, _Items] | None:
    """What the rewritten kinds held before, and were to hold after."""
    if not (marker := _marker(session)).exists():
        return None
    files = MARKER.load(marker)
    try:
        before, after = (backup.load(Path(files[key])).items for key in ("before", "after"))
    except FormatError:
        return None
    return {kind: before.get(kind, ()) for kind in after}, after


def review(session: Session) -> None:
    """Warn of an unfinished rewrite, unless the instrument is in its old or its new state."""
    if states := _states(session):
        found = session.read(states[0])
        if any(all(set(found.items(k)) == set(state[k]) for k in state) for state in states):
            end(session)
    if warning := advice(session):
        session.report.warn(warning)


def end_if_nothing_is_lost(session: Session) -> None:
    """A rewrite that has filled the instrument cannot be finished, but need not be undone."""
    if states := _states(session):
        with suppress(InstrumentError):
            found = session.read(states[0])
            before, after = ({(k, each.name) for k in s for each in s[k]} for s in states)
            if before & after <= {(k, each.name) for k in states[0] for each in found.items(k)}:
                end(session)


def refuse_while_unfinished(session: Session, unless: Collection[Kind] = ()) -> None:
    """Restoring all the kinds that were being rewritten is what settles it."""
    states = _states(session)
    settles = bool(unless) and (not states or set(states[1]) <= set(unless))
    if advice(session) and not settles:
        raise InstrumentError("nothing is written until the interrupted rewrite is settled")
