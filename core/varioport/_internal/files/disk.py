"""Files on this computer: size limits, atomic writes and the user's data folder."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, BinaryIO

from varioport._internal.io import file_objects
from varioport.errors import FormatError, VarioportError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.toolkit.files import atomic_write, safe_stem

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


def load(name: str) -> bytes:
    too_large = FormatError(TOO_LARGE(path=Path(name), megabytes=MAX_FILE_BYTES >> 20))
    try:
        if name == STANDARD_STREAM:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif os.stat(name).st_size > MAX_FILE_BYTES:
            raise too_large
        else:
            with open(name, "rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FormatError(_UNREADABLE(path=Path(name), cause=error.strerror)) from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def load_stream(stream: IO[Any]) -> file_objects.Content:
    content = file_objects.read_all(stream, MAX_FILE_BYTES + 1)
    if len(content.data) > MAX_FILE_BYTES:
        raise FormatError(TOO_LARGE(path=content.name, megabytes=MAX_FILE_BYTES >> 20))
    return content


@contextmanager
def saving_to(stream: IO[Any]) -> Iterator[BinaryIO]:
    """Like `saving`, for a file object: it gets all of the content, or none."""
    buffer = io.BytesIO()
    yield buffer
    file_objects.write_all(stream, buffer.getvalue())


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
        raise VarioportError(_UNWRITABLE(path=Path(name), cause=error.strerror)) from None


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
