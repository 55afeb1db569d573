"""What airspace Varioport has loaded onto each instrument, and where it came from.

A record knows the stored airspaces by their content, so it cannot claim one that another program
has written. A drive without a serial number is recognised by that content too.
"""

import datetime
import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from varioport._arguments import is_simulator
from varioport._files import disk
from varioport._sessions.session import Session
from varioport.errors import FormatError
from varioport.model import Airspace, Arc, Circle, Download, Focus, Kind, Position
from varioport.toolkit.records import from_json, to_json

RECORD = disk.Layout("varioport-airspace", 1, "record of airspace uploads")
_MOST_UNNAMED = 100  # records of drives without a serial number


@dataclass(frozen=True)
class Site:
    """A Focus, as it is stored."""

    course: tuple[Position, ...]
    radius: float | None = None
    name: str = ""

    @classmethod
    def of(cls, focus: Focus | None) -> "Site | None":
        return focus and cls(focus.course, focus.radius, focus.name)

    @property
    def focus(self) -> Focus:
        return Focus(self.course[0], self.radius, self.course if self.course[1:] else (), self.name)


@dataclass(frozen=True)
class Pick:
    """One selection from a file: what `filters` keep around `site`.

    `without` and `besides` name the zones that were taken out or put in by other means.
    """

    filters: Mapping[str, str] = field(default_factory=dict)
    site: Site | None = None
    without: tuple[str, ...] = ()
    besides: tuple[str, ...] = ()


@dataclass(frozen=True)
class LoadedFile:
    """One source. A copy of it is kept under its `digest`, and `picks` has the latest last.

    `zones` names those that were loaded, and `written` has the fingerprint and the name of each
    airspace that the instrument holds for them.
    """

    name: str
    digest: str
    format: str
    picks: tuple[Pick, ...]
    zones: tuple[str, ...]
    written: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    path: str | None = None
    date: datetime.date | None = None
    download: Download | None = None


@dataclass(frozen=True)
class Record:
    """`unit` is the instrument's lasting identity, if it has one.

    `loose` is what was written of airspace that came from no file, and `loose_zones` has the
    fingerprints of that airspace itself. A record is stored before the upload too, and
    `is_finished` only after it.
    """

    address: str
    model: str
    serial: str
    time: datetime.datetime
    unit: str | None = None
    files: tuple[LoadedFile, ...] = ()
    loose: Mapping[str, str] = field(default_factory=dict)
    loose_zones: tuple[str, ...] = ()
    site: Site | None = None
    fit: str | None = None
    tolerance: float | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    is_finished: bool = True

    @property
    def written(self) -> set[str]:
        return set(self.loose).union(*(each.written for each in self.files))

    @property
    def file(self) -> str:
        """Each file of a drive has a record of its own."""
        return self.options.get("file", "").lower()


def fingerprint(airspace: Airspace) -> str:
    """Records hold these, so the rule must not change."""
    boundary = airspace.boundary
    numbers = [*boundary.centre, boundary.radius] if isinstance(boundary, Circle) else []
    for part in () if isinstance(boundary, Circle) else boundary.parts:
        numbers += (*part.centre, *part.start, *part.end) if isinstance(part, Arc) else part
    limits = [(each.reference.value, each.metres) for each in (airspace.floor, airspace.ceiling)]
    rounded = [(word, metres and round(metres)) for word, metres in limits]
    facts = [airspace.name, rounded, [round(each * 1e5) for each in numbers]]
    return digest_of(json.dumps(facts).encode())[:20]


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def is_lasting(session: Session) -> bool:
    """A replay, and a simulator without a memory, forget each upload."""
    return bool(session.address.memory) or not is_simulator(str(session.address))


def address_of(session: Session) -> str:
    """The same from any folder, and without a simulator's options."""
    address, place = session.address, session.address.split()[0]
    if address.memory:
        place = f"sim={os.path.abspath(address.memory)}"
    elif session.device.medium:
        place = os.path.abspath(os.path.expanduser(place))
    return f"{session.device.name}:{place}"


def unit_of(session: Session) -> str | None:
    """All simulators of a model have one serial number."""
    return address_of(session) if session.address.memory else session.unit


def _folder() -> Path:
    return disk.data_folder() / "loaded"


def _path(record: Record) -> Path:
    """Several drives can come to one folder, and each must keep its record."""
    key = [record.unit or [record.address, sorted(record.written)], record.file]
    stem = digest_of(json.dumps(key).encode())[:20]
    return _folder() / f"{'unit' if record.unit else 'unnamed'}-{stem}.json"


def _stored() -> Iterator[tuple[Path, Record]]:
    """A record that is damaged counts as lost."""
    for path in _folder().glob("*.json"):
        with suppress(FormatError, KeyError, ValueError):
            record = from_json(Record, RECORD.load(path)["record"])
            sites = [record.site, *(pick.site for each in record.files for pick in each.picks)]
            is_sound = all(each.picks for each in record.files) and record.time.tzinfo
            if is_sound and all(site.course for site in sites if site):
                yield path, record


def records() -> list[Record]:
    """All of them, with the latest first."""
    return sorted((each for _, each in _stored()), key=lambda each: each.time, reverse=True)


def find(session: Session) -> tuple[list[Record], Mapping[str, Airspace]]:
    """This instrument's records, and by fingerprint what it holds, if there are any."""
    unit, address = unit_of(session), address_of(session)
    candidates = [
        each
        for each in (records() if is_lasting(session) else ())
        if each.address.partition(":")[0] == session.device.name
        if is_simulator(each.address) == is_simulator(address)
        if each.unit == unit or not (each.unit and unit)
    ]
    if not candidates or session.lacks([Kind.AIRSPACES]):
        return [], {}
    with session.report.withheld():
        held = {fingerprint(each): each for each in session.read([Kind.AIRSPACES]).airspaces}

    def likeness(record: Record) -> tuple[bool, float, int]:
        common = len(record.written & held.keys())
        return bool(unit) and record.unit == unit, common / max(len(record.written), 1), common

    found: dict[str, Record] = {}
    for record in sorted(candidates, key=likeness, reverse=True):
        is_its_own, share, _ = likeness(record)
        if is_its_own or share > (0 if record.address == address else 0.5):
            found.setdefault(record.file, record)
    return list(found.values()), held


def _copy(digest: str) -> Path:
    return _folder() / "sources" / f"{digest if digest.isalnum() else ''}.gz"


def content_of(file: LoadedFile) -> bytes | None:
    """The source as it was loaded. None if the copy is lost or damaged."""
    with suppress(OSError, EOFError, zlib.error):
        content = gzip.decompress(_copy(file.digest).read_bytes())
        return content if digest_of(content) == file.digest else None
    return None


def save(record: Record, contents: Iterable[bytes], *, instead_of: Record | None = None) -> None:
    disk.make_folder(disk.make_folder(_folder()) / "sources")
    for content in contents:
        copy, packed = _copy(digest_of(content)), gzip.compress(content, 1, mtime=0)
        if not copy.exists() or copy.read_bytes() != packed:
            disk.save(copy, packed, force=True)
    disk.save(_path(record), RECORD.dumps({"record": to_json(record)}), force=True)
    if instead_of and _path(instead_of) != _path(record):
        _path(instead_of).unlink(missing_ok=True)
    _tidy()


def _tidy() -> None:
    stored = sorted(_stored(), key=lambda each: each[1].time, reverse=True)
    for path in [path for path, record in stored if not record.unit][_MOST_UNNAMED:]:
        path.unlink(missing_ok=True)
    if len(stored) >= len(list(_folder().glob("*.json"))):  # or a later release may need them
        needed = {_copy(each.digest) for _, record in stored for each in record.files}
        for path in set((_folder() / "sources").glob("*.gz")) - needed:
            path.unlink(missing_ok=True)
