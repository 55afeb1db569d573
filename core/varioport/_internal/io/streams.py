"""What a format's reader and writer are handed."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, BinaryIO

from varioport._internal.io import decoding
from varioport._internal.reporting.report import Report

if TYPE_CHECKING:
    from varioport.terrain import Terrain


@dataclass(frozen=True)
class Source:
    """A file being read. `checking` asks for faults of style too, as `varioport check` does.

    Where a format's keywords look like a language, `prose` has the rest, to guess the encoding by.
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

    @cached_property
    def terrain(self) -> "Terrain | None":
        """The job's terrain, for heights above ground, or None if it has none."""
        return self.find_terrain()

    @cached_property
    def text(self) -> str:
        """The content decoded, with every line ending in a bare line feed."""
        return decoding.decode(self.data, self.options.get("encoding"), self.report, self.prose)

    @cached_property
    def encoding(self) -> str:
        """The encoding that the user has named, or else the detected one."""
        return self.options.get("encoding") or decoding.encoding_of(self.prose or self.data)

    def encode(self, text: str) -> bytes:
        """An edited text with this file's line ends, and in its encoding if that can hold it."""
        start = self.data[:65_536].decode(self.encoding, "replace")
        text = text.replace("\n", found[0] if (found := re.search(r"\r\n?|\n", start)) else "\r\n")
        if self.options.get("encoding"):  # the next run will name it again
            return text.encode(self.encoding, "replace")
        return decoding.encode(text, self.encoding, self.report)

    @cached_property
    def head(self) -> str:
        """The start of the text, for sniffers."""
        return decoding.peek(self.data, self.options.get("encoding"))

    def shows(self, pattern: str) -> bool:
        """Whether the start of the text matches, in any letter case; ^ and $ match at lines."""
        return re.search(pattern, self.head, re.IGNORECASE | re.MULTILINE) is not None

    def lines(self) -> Iterable[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        stripped = map(str.strip, self.text.split("\n"))
        return ((number, line) for number, line in enumerate(stripped, 1) if line)


@dataclass(frozen=True)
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
