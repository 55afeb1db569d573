"""File names that every system accepts, and files that are written whole or not at all."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

from varioport.findings import Finding, FindingType, Hint, Impact

__all__ = [
    "atomic_write",
    "discard",
    "in_use",
    "numbered",
    "safe_stem",
    "unique_stem",
    "unused_path",
]

_LONGEST_STEM = 80
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")
_IN_USE = FindingType(
    "file-in-use",
    Impact.FAILURE,
    "{path} seems to be open in another program",
    hints=[Hint("Close it there, and try again.")],
)


def safe_stem(text: str) -> str:
    """Any text as one part of a file name, in ASCII: `Łódź 2026` becomes `Lodz_2026`."""
    if not text.isascii():
        from varioport.toolkit.names import NameRules

        text = NameRules(_LONGEST_STEM).clean(text)
    stem = re.sub(r"[^A-Za-z0-9_+-]+", "_", text).strip("_-")[:_LONGEST_STEM] or "unnamed"
    return f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem


def numbered(stem: str) -> Iterator[str]:
    """`stem`, `stem-2`, `stem-3` and so on, without end."""
    return (stem if number == 1 else f"{stem}-{number}" for number in count(1))


def unique_stem(stem: str, taken: set[str]) -> str:
    """The first numbered stem that is not in `taken` in any letter case. It is added to `taken`."""
    unique = next(each for each in numbered(stem) if each.lower() not in taken)
    taken.add(unique.lower())
    return unique


def unused_path(folder: Path, stem: str, suffix: str) -> Path:
    """The first numbered path that does not exist yet."""
    paths = (folder / f"{each}{suffix}" for each in numbered(stem))
    return next(path for path in paths if not path.exists())


@contextmanager
def atomic_write(path: Path, *, durable: bool = False, private: bool = False) -> Iterator[BinaryIO]:
    """Yields a stream whose content replaces `path` only if the block ends without an error.

    With `durable`, the data is on the disk before it takes the name, so it survives a power cut.
    Other users cannot read a file that is `private`. Any other keeps the permissions that it had.
    """
    draft = path.with_name(f".varioport-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            if private or path.exists():
                draft.chmod(0o600 if private else stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        if path.exists() and not private:
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        discard(draft)


def discard(draft: Path) -> None:
    """Delete a file if it is there. Windows refuses that while the file is read-only."""
    if sys.platform == "win32" and draft.is_file():
        draft.chmod(stat.S_IWRITE)
    draft.unlink(missing_ok=True)


def in_use(error: OSError) -> Finding | None:
    """The finding for a file that another program holds, which Windows calls access denied."""
    if sys.platform == "win32" and isinstance(error, PermissionError):
        path = error.filename2 or error.filename or ""
        if os.path.isfile(path) and os.access(path, os.W_OK):
            return _IN_USE(path=Path(path))
    return None
