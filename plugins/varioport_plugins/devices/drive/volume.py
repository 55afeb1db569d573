"""The files of one drive. Names match in any letter case, and no link is ever followed."""

import errno
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from varioport import InstrumentError
from varioport.findings import Message
from varioport.toolkit.files import discard, in_use
from varioport_plugins.devices.drive import findings

_DRAFT = "VARIOPRT.TMP"  # 8.3, with an ending that no instrument reads
_LARGEST_FILE = 256 * 2**20
_TRIES = 2
_HOUSEKEEPING = ("$recycle.bin", "recycler", "system volume information", "lost+found", "__macosx")


class Unreadable(InstrumentError):
    """One file or folder cannot be read, though the drive is still there."""


class Volume:
    """A mounted drive or a folder. `model` is the one that the user has named, if any."""

    def __init__(self, root: Path, model: str | None = None) -> None:
        self.root = Path(os.path.realpath(root))
        self.model = model
        self.links: set[Path] = set()  # those that were passed over

    def label(self, path: Path) -> str:
        """The path as the user is told it: from the drive's root, with forward slashes."""
        return path.relative_to(self.root).as_posix()

    def entries(self, folder: Path) -> list[Path]:
        """Its plain files and folders, without the AppleDouble files (`._NAME`) of macOS."""
        with self._reading(folder), os.scandir(folder) as listing:
            found = sorted(listing, key=lambda entry: entry.name)
            self.links.update(folder / entry.name for entry in found if _is_link(entry))
            plain = (e.name for e in found if not _is_link(e) and (e.is_dir() or e.is_file()))
            return [folder / name for name in plain if not name.startswith("._")]

    def may_be_unmounted(self, but_for: Path) -> bool:
        """A mount point stays behind as an empty folder, which takes files as a blank card does."""
        return not os.path.ismount(self.root) and set(self.entries(self.root)) <= {but_for}

    def find(self, start: Path, pattern: str) -> list[Path]:
        """Like `glob`, in any letter case. A pattern that ends in `/` matches only folders."""
        found = [start]
        for part in filter(None, pattern.lower().split("/")):
            inside = (path for folder in found if folder.is_dir() for path in self.entries(folder))
            found = [path for path in inside if fnmatchcase(path.name.lower(), part)]
        return [path for path in found if path.is_dir() or not pattern.endswith("/")]

    def walk(self, folder: Path, trouble: list[Unreadable]) -> Iterator[Path]:
        """All files below the folder, but for hidden ones and the waste bins."""
        waiting = [folder]
        while waiting:
            try:
                entries = self.entries(waiting.pop())
            except Unreadable as error:
                trouble.append(error)
                continue
            for path in entries:
                if path.name.startswith(".") or path.name.lower() in _HOUSEKEEPING:
                    continue
                if path.is_dir():
                    waiting.append(path)
                else:
                    yield path

    def size(self, path: Path) -> int:
        with self._reading(path):
            return path.stat().st_size

    def modified(self, path: Path) -> datetime:
        with self._reading(path):
            return datetime.fromtimestamp(max(int(path.stat().st_mtime), 0), UTC)

    def read(self, path: Path, start: int = 0, size: int | None = None) -> bytes:
        if size is None and self.size(path) > _LARGEST_FILE:
            raise Unreadable(
                Message(
                    "{file} is larger than {size} MB",
                    file=self.label(path),
                    size=_LARGEST_FILE >> 20,
                )
            )
        with self._reading(path), path.open("rb") as stream:
            stream.seek(start)
            return stream.read(size)

    def content(self, path: Path) -> bytes | None:
        """What a write to this path would replace."""
        if path in self.entries(path.parent) and path.is_file():
            return self.read(path)
        if os.path.lexists(path):
            raise InstrumentError(
                Message("{file} is a link or a folder, and is left alone", file=self.label(path))
            )
        return None

    def write(
        self, path: Path, data: bytes, replacing: bytes | None, *, keep_time: bool = False
    ) -> None:
        """The file appears whole and read back, or stays as it was."""
        draft, apple_double = path.with_name(_DRAFT), path.with_name(f"._{path.name}")
        had_apple_double = os.path.lexists(apple_double)
        try:
            self._draft(draft, data)
            if self.content(path) != replacing:
                raise InstrumentError(
                    Message("{file} has changed meanwhile; it is left alone", file=self.label(path))
                )
            self._touch()
            with suppress(OSError):  # a new file, or FAT, has no permissions to keep
                shutil.copymode(path, draft)
            if keep_time and replacing is not None:
                os.utime(draft, ns=(path.stat().st_atime_ns, path.stat().st_mtime_ns))
            draft.replace(path)
            if not had_apple_double:  # instruments take it for one of their files
                apple_double.unlink(missing_ok=True)
            _flush_folder(path.parent)
        except OSError as error:
            raise self._why_not_written(path, len(data), error) from None
        finally:
            with suppress(OSError):
                self._touch()
                discard(draft)
        if self.read(path) != data:
            raise InstrumentError(
                Message("{file} does not read back as it was written", file=self.label(path))
            )

    def _draft(self, draft: Path, data: bytes) -> None:
        for _ in range(_TRIES):
            self._touch()
            discard(draft)  # one is left behind when a drive is pulled out
            self._store(draft, data)
            if self.read(draft) == data:
                return
        raise InstrumentError(
            Message("what is written does not read back; the drive may be faulty")
        )

    def _store(self, path: Path, data: bytes) -> None:
        with path.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
            if hasattr(os, "posix_fadvise"):  # so that reading back asks the drive, not the cache
                os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def _touch(self) -> None:
        """Comes before each access. A simulated drive fails here."""

    def _is_there(self) -> bool:
        """A mount point outlasts its drive, as an empty folder."""
        try:
            self._touch()
            return bool(os.listdir(self.root))
        except OSError:
            return False

    @contextmanager
    def _reading(self, path: Path) -> Iterator[None]:
        try:
            self._touch()
            yield
        except OSError as error:
            if isinstance(error, PermissionError) or self._is_there():
                name, cause = self.label(path), error.strerror
                raise Unreadable(
                    in_use(error) or Message("cannot read {file}: {cause}", file=name, cause=cause)
                ) from None
            raise _gone() from None

    def _why_not_written(self, path: Path, size: int, error: OSError) -> InstrumentError:
        name = self.label(path)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            return InstrumentError(findings.FULL(file=name, size=size))
        if finding := in_use(error):
            return InstrumentError(finding)
        # Where only the renaming failed, the drive has taken the draft.
        if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM) and not error.filename2:
            return InstrumentError(
                Message("cannot write {file}: the drive is write-protected", file=name)
            )
        if not self._is_there():
            return _gone()
        return InstrumentError(
            Message("cannot write {file}: {cause}", file=name, cause=error.strerror)
        )


def _gone() -> InstrumentError:
    return InstrumentError(findings.GONE())


def _is_link(entry: os.DirEntry[str]) -> bool:
    """Windows junctions are links too."""
    return entry.is_symlink() or (
        os.name == "nt" and bool(getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0))
    )


def _flush_folder(folder: Path) -> None:
    """Makes the new name last. Windows cannot, and writes through to removable drives anyway."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def opened(place: str, options: Mapping[str, Any]) -> Iterator[Volume]:
    root = os.path.expanduser(place + os.sep if place.endswith(":") else place)  # E: is relative
    if not os.path.isdir(root):
        raise InstrumentError(findings.NO_FOLDER())
    yield Volume(Path(root), options["model"])
