"""The Source and the Target that formats are given: their text, their size, and file objects."""

import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, BinaryIO, NamedTuple

from varioport._report import Report
from varioport.errors import FormatError, UsageError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef

if TYPE_CHECKING:
    from varioport.model import Waypoint
    from varioport.terrain import Terrain

MAX_BYTES = 2 * 2**30
_TOO_LARGE = FindingType(
    "memory-limit",
    Impact.FAILURE,
    "it would take about {needed:.1f} GB of memory, and the limit is {limit:g} GB; "
    "split it into smaller files",
)

_NAMELESS = "the file object"

_HEAD_BYTES = 65_536  # national airspace files open with pages of comments
_CHUNK = 1 << 20
_PADDING = "\x1a\x00"  # DOS and memory cards end files with these
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1254", "cp932"),
)
_NAME_IT = Hint(
    "If names look wrong, name the encoding with {option}.",
    option=OptionRef("encoding", scope="source"),
)
_GUESSED = FindingType(
    "encoding-assumed", Impact.NOTICE, "not UTF-8, so read as {encoding}", hints=[_NAME_IT]
)
_UNREADABLE = FindingType(
    "characters-unreadable",
    Impact.MINOR,
    "some bytes are not text, and became \N{REPLACEMENT CHARACTER}",
    hints=[_NAME_IT],
)
_CHANGED = FindingType(
    "encoding-changed", Impact.NOTICE, "saved as UTF-8, since {encoding} does not suit all names"
)


def require_memory(estimate: float) -> None:
    """Raise FormatError if `estimate` bytes are over the limit."""
    if estimate > MAX_BYTES:
        raise FormatError(_TOO_LARGE(needed=estimate / 2**30, limit=MAX_BYTES / 2**30))


class Content(NamedTuple):
    """What a file object held."""

    name: str
    data: bytes


def name_of(stream: IO[Any]) -> str:
    name = getattr(stream, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else _NAMELESS


def read_all(stream: IO[Any], most: int) -> Content:
    """A text file is read as its bytes, since changed line ends would break a signature."""
    is_unread_text = (
        isinstance(stream, io.TextIOWrapper) and stream.seekable() and not stream.tell()
    )
    read = (stream.buffer if is_unread_text else stream).read  # type: ignore[attr-defined]
    chunks: list[bytes] = []
    # One large read would first allocate all that it may get.
    while most > 0 and (chunk := read(min(most, _CHUNK))):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        most -= len(chunk)
    return Content(name_of(stream), b"".join(chunks))


def write_all(stream: IO[Any], data: bytes) -> None:
    if isinstance(stream, io.TextIOWrapper):
        stream.flush()
        stream.buffer.write(data)
    elif isinstance(stream, io.TextIOBase):
        try:
            stream.write(data.decode())
        except UnicodeDecodeError:
            raise UsageError("this format is not UTF-8 text; pass a binary file object") from None
    else:
        stream.write(data)


def known_encoding(name: str) -> str:
    """Return `name`, or raise ValueError if Python has no such text encoding."""
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise ValueError(Message("no such encoding; try cp1250, cp1251 or latin-1")) from None
    return name


def encoding_of(data: bytes) -> str:
    """The encoding that the bytes seem to be in. It is UTF-8 for ASCII, and for what is no text."""
    data = data.rstrip(_PADDING.encode())
    if data.isascii() and b"\0" not in data:
        return "utf-8"
    import chardet  # it takes a fifth of a small job's time

    found = chardet.detect(
        data, max_bytes=len(data), include_encodings=_ENCODINGS, compat_names=False
    )
    return found["encoding"] or "utf-8"


def decode(data: bytes, encoding: str | None, report: Report, prose: bytes | None = None) -> str:
    """The text in the named encoding, or else in the detected one, with plain line ends."""
    if encoding:
        try:
            return _tidy(data.decode(encoding))
        except UnicodeError as error:
            raise FormatError(
                Message("not valid {encoding}: {cause}", encoding=encoding, cause=error)
            ) from None
    encoding = encoding_of(prose or data)
    text = _tidy(data.decode(encoding, "replace"))
    if not encoding.startswith("utf"):
        report.add(_GUESSED(encoding=encoding))
    elif "\ufffd" in text and "\ufffd".encode() not in data:
        report.add(_UNREADABLE())
    return text


def encode(text: str, encoding: str, report: Report) -> bytes:
    """The text in this encoding if it would be read back so, and else in UTF-8."""
    data = text.encode(encoding, "replace")
    if data.decode(encoding_of(data), "replace").lstrip("\ufeff") == text:
        return data
    report.add(_CHANGED(encoding=encoding))
    return text.encode("utf-8-sig")  # without the mark, a spreadsheet would go by its code page


def peek(data: bytes, encoding: str | None) -> str:
    """The start of the text, for detecting its format. No-break spaces become plain ones."""
    start = data[:_HEAD_BYTES]
    return _tidy(start.decode(encoding or encoding_of(start), "replace")).replace("\xa0", " ")


def _tidy(text: str) -> str:
    text = text.replace("\ufeff", "").rstrip(_PADDING)
    if "\r" not in text:
        return text
    without = text.replace("\r", "")
    if len(text) - len(without) == text.count("\r\n"):  # the usual case, and far quicker
        return without
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True, eq=False)
class Source:
    """A file being read. `checking` asks for faults of style too, as `varioport check` does.

    Where a format's keywords look like a language, `prose` has the rest, to guess the encoding by.
    `known_waypoints` are those of the job's other sources, which a task may name.
    """

    name: str
    data: bytes
    options: Mapping[str, Any]
    report: Report
    checking: bool = False
    find_terrain: Callable[[], "Terrain | None"] = field(
        default=lambda: None, repr=False, compare=False
    )

    prose: bytes | None = field(default=None, repr=False)
    known_waypoints: "Sequence[Waypoint]" = field(default=(), repr=False)

    @cached_property
    def terrain(self) -> "Terrain | None":
        """The job's terrain, for heights above ground, or None if it has none."""
        return self.find_terrain()

    @cached_property
    def text(self) -> str:
        """The content decoded, with every line ending in a bare line feed."""
        return decode(self.data, self.options.get("encoding"), self.report, self.prose)

    @cached_property
    def encoding(self) -> str:
        """The encoding that the user has named, or else the detected one."""
        return self.options.get("encoding") or encoding_of(self.prose or self.data)

    def encode(self, text: str) -> bytes:
        """An edited text with this file's line ends, and in its encoding if that can hold it."""
        start = self.data[:65_536].decode(self.encoding, "replace")
        text = text.replace("\n", found[0] if (found := re.search(r"\r\n?|\n", start)) else "\r\n")
        if self.options.get("encoding"):  # the next run will name it again
            return text.encode(self.encoding, "replace")
        return encode(text, self.encoding, self.report)

    @cached_property
    def head(self) -> str:
        """The start of the text, for sniffers."""
        return peek(self.data, self.options.get("encoding"))

    def shows(self, pattern: str) -> bool:
        """Whether the start of the text matches, in any letter case; ^ and $ match at lines."""
        return re.search(pattern, self.head, re.IGNORECASE | re.MULTILINE) is not None

    def lines(self) -> Iterable[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        stripped = map(str.strip, self.text.split("\n"))
        return ((number, line) for number, line in enumerate(stripped, 1) if line)


@dataclass(frozen=True, eq=False)
class Target:
    """A file being written. It takes its place only if the writer returns.

    A writer that leaves items or `fixes` out counts them in `left_out`, by the name of their kind.
    """

    name: str
    stream: BinaryIO
    options: Mapping[str, Any]
    report: Report
    left_out: Counter[str] = field(default_factory=Counter)

    def write_lines(self, lines: Iterable[str], encoding: str = "utf-8") -> None:
        """Write lines that end in CR LF, which every flight instrument and program reads."""
        self.stream.write("\r\n".join([*lines, ""]).encode(encoding, "replace"))
