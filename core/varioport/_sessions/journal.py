"""A write-ahead journal of erase-and-rewrite jobs, so that an interrupted one loses nothing."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from varioport._files import disk
from varioport._sessions import backup
from varioport._sessions.session import Session
from varioport.errors import FormatError, InstrumentError
from varioport.findings import CommandRef, Finding, FindingType, Hint, Impact, InstrumentAddress
from varioport.model import Kind
from varioport.toolkit.files import safe_stem

MARKER = disk.Layout("varioport-unfinished", 1, "unfinished rewrite")
_Items = Mapping[Kind, Sequence[Any]]


_UNFINISHED = FindingType(
    "rewrite-unfinished",
    Impact.ALTERED,
    "a rewrite of this instrument was interrupted, so items may be missing",
)
_BLOCKED = FindingType(
    "rewrite-not-settled",
    Impact.FAILURE,
    "nothing is written until the interrupted rewrite is settled",
)


def _marker(session: Session) -> Path:
    """The file that exists while a rewrite of this unit is unfinished."""
    folder, label = disk.data_folder() / "unfinished", backup.label_of(session)
    released = folder / f"{disk.legacy_stem(label)}.json"
    return released if released.exists() else folder / f"{safe_stem(label)}.json"


def begin(session: Session, before: Path, rewrites: _Items) -> None:
    """Record the backup from before the rewrite, and the items that it is to leave."""
    marker = _marker(session)
    wanted = backup.dumps(backup.Backup(session.device.name, rewrites, {}), session)
    after = backup.keep(wanted, f"{marker.stem}-goal")
    if marker.exists():  # a restore that is cut off too must not lose the first backup
        before = Path(MARKER.load(marker)["before"])
    disk.make_folder(marker.parent)
    content = {"before": str(before.resolve()), "after": str(after.resolve())}
    disk.save(marker, MARKER.dumps(content), force=True)


def end(session: Session) -> None:
    _marker(session).unlink(missing_ok=True)
    session.unfinished = None


def goal(session: Session) -> Path | None:
    """The backup that holds what an unfinished rewrite was to leave on the instrument."""
    marker = _marker(session)
    return Path(MARKER.load(marker)["after"]) if marker.exists() else None


def unfinished(session: Session) -> Finding | None:
    """The finding that a rewrite is unfinished, with the ways to settle it, if one is."""
    marker = _marker(session)
    if not marker.exists():
        return None
    files = MARKER.load(marker)
    before, after = Path(files["before"]), Path(files["after"])
    device = InstrumentAddress(str(session.address).split(",")[0])  # without a simulator's faults
    hints = [
        Hint("To finish it, use {command}.", command=CommandRef("restore", (after, device))),
        Hint(
            "To undo it, use {command}. To leave the instrument as it is, delete {path}.",
            command=CommandRef("restore", (before, device)),
            path=marker,
        ),
    ]
    return _UNFINISHED(before=before, after=after, hints=hints)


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
    """Note an unfinished rewrite, unless the instrument is in its old or its new state."""
    if states := _states(session):
        found = session.read(states[0])
        if any(all(set(found.items(k)) == set(state[k]) for k in state) for state in states):
            end(session)
    session.unfinished = unfinished(session)


def end_if_nothing_is_lost(session: Session) -> None:
    """A rewrite that has filled the instrument cannot be finished, but need not be undone."""
    if states := _states(session):
        with suppress(InstrumentError):
            found = session.read(states[0])
            before, after = ({(k, each.name) for k in s for each in s[k]} for s in states)
            if before & after <= {(k, each.name) for k in states[0] for each in found.items(k)}:
                end(session)


def refuse_while_unfinished(session: Session, unless: Collection[Kind] = ()) -> None:
    """Raise if a rewrite is unfinished, unless all its kinds are among those being restored."""
    states = _states(session)
    settles = bool(unless) and (not states or set(states[1]) <= set(unless))
    if not settles and (finding := unfinished(session)):
        raise InstrumentError(_BLOCKED(hints=finding.hints))
