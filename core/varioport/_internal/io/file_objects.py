"""Open files and buffers as sources and sinks."""

import io
import os
from typing import IO, Any, NamedTuple

from varioport.errors import UsageError

_NAMELESS = "the file object"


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
    data = (stream.buffer if is_unread_text else stream).read(most)  # type: ignore[attr-defined]
    return Content(name_of(stream), data.encode() if isinstance(data, str) else bytes(data))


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
