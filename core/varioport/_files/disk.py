"""Files on this computer: size limits, atomic writes, the data folder and our versioned layouts."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import MappingProxyType
from typing import IO, TYPE_CHECKING, Any, BinaryIO, NamedTuple, Union

from varioport._streams import Content, read_all, write_all
from varioport.errors import FormatError, VarioportError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.model import Dataset
from varioport.toolkit.files import atomic_write, in_use, safe_stem

if TYPE_CHECKING:
    from varioport.terrain import Terrain

STANDARD_STREAM = "-"
MAX_FILE_BYTES = 256 * 2**20
_chosen_folder: ContextVar[str | None] = ContextVar("data folder", default=None)
TOO_LARGE = FindingType(
    "file-too-large", Impact.FAILURE, "{path} is larger than the limit of {megabytes} MB"
)
_UNREADABLE = FindingType("file-unreadable", Impact.FAILURE, "cannot read {path}: {cause}")
_UNWRITABLE = FindingType("file-unwritable", Impact.FAILURE, "cannot write {path}: {cause}")
_NO_FOLDER = FindingType(
    "folder-not-made", Impact.FAILURE, "cannot make the folder {path}: {cause}"
)
_EXISTS = FindingType(
    "file-exists",
    Impact.FAILURE,
    "{path} exists",
    hints=[Hint("To replace it, give {option}.", option=OptionRef("force", True))],
)

TerrainSource = Union[str, os.PathLike[str], "Terrain", None]

_FOREIGN = FindingType(
    "stored-file-foreign", Impact.FAILURE, "{path} is not a Varioport {layout} file", "{cause}"
)
_NEWER = FindingType(
    "stored-file-newer",
    Impact.FAILURE,
    "{path} is in version {found} of the {layout} format, and this Varioport knows version {known}",
    hints=[Hint("Please upgrade Varioport.")],
)


def load(name: str) -> bytes:
    too_large = FormatError(TOO_LARGE(path=Path(name), megabytes=MAX_FILE_BYTES >> 20))
    try:
        if name == STANDARD_STREAM:
            data = read_all(sys.stdin.buffer, MAX_FILE_BYTES + 1).data
        elif os.stat(name).st_size > MAX_FILE_BYTES:
            raise too_large
        else:
            with open(name, "rb") as stream:
                data = read_all(stream, MAX_FILE_BYTES + 1).data
    except OSError as error:
        finding = in_use(error) or _UNREADABLE(path=Path(name), cause=error.strerror)
        raise FormatError(finding) from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def load_stream(stream: IO[Any]) -> Content:
    content = read_all(stream, MAX_FILE_BYTES + 1)
    if len(content.data) > MAX_FILE_BYTES:
        raise FormatError(TOO_LARGE(path=content.name, megabytes=MAX_FILE_BYTES >> 20))
    return content


@contextmanager
def saving_to(stream: IO[Any]) -> Iterator[BinaryIO]:
    """Like `saving`, for a file object: it gets all of the content, or none."""
    buffer = io.BytesIO()
    yield buffer
    write_all(stream, buffer.getvalue())


def refuse_existing(name: str, force: bool) -> None:
    if name != STANDARD_STREAM and not force and os.path.isfile(name):
        raise VarioportError(_EXISTS(path=Path(name)))


@contextmanager
def saving(
    name: str, *, force: bool, durable: bool = False, private: bool = False
) -> Iterator[BinaryIO]:
    """A stream whose content appears under `name` whole, or not at all."""
    refuse_existing(name, force)
    try:
        if name == STANDARD_STREAM or (os.path.exists(name) and not os.path.isfile(name)):
            buffer = io.BytesIO()
            yield buffer
            _write_directly(buffer.getvalue(), name)
        else:
            with atomic_write(
                Path(os.path.realpath(name)), durable=durable, private=private
            ) as stream:
                yield stream
                refuse_existing(name, force)
    except BrokenPipeError:
        raise
    except OSError as error:
        finding = in_use(error) or _UNWRITABLE(path=Path(name), cause=error.strerror)
        raise VarioportError(finding) from None


def _write_directly(data: bytes, name: str) -> None:
    """Pipes and the like cannot be renamed into place."""
    if name == STANDARD_STREAM:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        Path(name).write_bytes(data)


def save(path: Path, data: bytes, *, force: bool = False) -> None:
    """Write a file that must outlast a power cut, such as a backup."""
    with saving(str(path), force=force, durable=True, private=_is_ours(path)) as stream:
        stream.write(data)


def make_folder(folder: Path) -> Path:
    try:
        if _is_ours(folder):
            data_folder(create=True)
        folder.mkdir(0o700 if _is_ours(folder) else 0o777, parents=True, exist_ok=True)
    except OSError as error:
        raise VarioportError(_NO_FOLDER(path=folder, cause=error.strerror)) from None
    return folder


def data_folder(*, create: bool = False) -> Path:
    """Where Varioport keeps backups, and all else that it remembers for this user.

    With `create`, it is made if it is missing, and closed to other users: a backup of a drive's
    profile can hold passwords.
    """
    import platformdirs

    chosen = _chosen_folder.get() or os.environ.get("VARIOPORT_DATA")
    folder = Path(chosen) if chosen else platformdirs.user_data_path("varioport", appauthor=False)
    if create:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        with suppress(OSError):  # as on FAT, or in another user's folder
            folder.chmod(0o700)
    return folder


def _is_ours(path: Path) -> bool:
    return path.resolve().is_relative_to(data_folder().resolve())


@contextmanager
def using_data_folder(folder: str) -> Iterator[None]:
    """Keeps a check's backups out of the user's own folder."""
    token = _chosen_folder.set(folder)
    try:
        yield
    finally:
        _chosen_folder.reset(token)


def legacy_stem(text: str) -> str:
    """The stem that releases up to 0.2.0 gave a file. They dropped letters outside ASCII."""
    return safe_stem(text.encode("ascii", "replace").decode())


def find_terrain(given: TerrainSource = None) -> Terrain | None:
    """The tiles in `given`, a folder or a Terrain, and those in the data folder.

    Returns None if nothing is given and the data folder has no tiles.
    """
    stored = data_folder() / "terrain"
    if given is None and not stored.is_dir():
        return None
    from varioport.terrain import Terrain

    named = given.folders if isinstance(given, Terrain) else () if given is None else (given,)
    terrain = Terrain(*dict.fromkeys([*named, *([stored] if stored.is_dir() else [])]))
    return terrain if terrain or given is not None else None


def with_terrain(dataset: Dataset, given: TerrainSource = None) -> Dataset:
    terrain = find_terrain(dataset.terrain if given is None else given)
    return dataset if terrain is None else dataset.noting(terrain=terrain)


class Layout(NamedTuple):
    """One stored JSON format, at the version that this release writes.

    `upgrades` has, for each older version, the function that changes its content into the next's.
    """

    name: str
    version: int
    title: str
    upgrades: Mapping[int, Callable[[dict[str, Any]], None]] = MappingProxyType({})

    def stamp(self, content: dict[str, Any]) -> dict[str, Any]:
        return {"format": self.name, "version": self.version} | content

    def dumps(self, content: dict[str, Any]) -> bytes:
        return json.dumps(self.stamp(content), indent=1).encode() + b"\n"

    def load(self, path: Path) -> dict[str, Any]:
        return self.parse(load(str(path)), path)

    def parse(self, data: bytes, path: Path) -> dict[str, Any]:
        try:
            content = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise FormatError(_FOREIGN(path=path, layout=self.title, cause=error)) from None
        if not isinstance(content, dict) or content.get("format") != self.name:
            raise FormatError(_FOREIGN(path=path, layout=self.title, cause=None))
        while type(version := content.get("version")) is int and version in self.upgrades:
            try:
                self.upgrades[version](content)
            except (AttributeError, KeyError, TypeError) as error:
                raise FormatError(_FOREIGN(path=path, layout=self.title, cause=error)) from None
            content["version"] = version + 1
        if content.get("version") != self.version:
            found = content.get("version")
            raise FormatError(_NEWER(path=path, layout=self.title, found=found, known=self.version))
        return content


def with_typed_directions(routes: Iterable[dict[str, Any]]) -> None:
    """Up to 0.3.0, a stored route's point had its direction among its extras."""
    for point in (point for route in routes for point in route["points"]):
        for key in [key for key in point.get("extras", ()) if key.endswith(".direction")]:
            point["direction"] = point["extras"].pop(key)
