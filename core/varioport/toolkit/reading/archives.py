"""Reads members of a zip into memory. No path from an archive ever reaches the disk."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from varioport._streams import Source, require_memory
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Message

__all__ = ["MAX_UNPACKED_BYTES", "members", "unpack"]

MAX_UNPACKED_BYTES = 512 * 2**20
_LINE_COST = 900  # bytes of memory, for a line that becomes a waypoint
_BROKEN = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_MEMBER_SKIPPED = FindingType(
    "archive-member-skipped",
    Impact.SKIPPED,
    "only the first {suffix} file is read; skipped",
    "{name}",
)


def unpack(source: Source, suffix: str) -> Source:
    """The first member that ends in `suffix`. Of zips joined together, the last is read."""
    with _opened(source, suffix) as (archive, (first, *others)):
        for other in others:
            source.report.add(_MEMBER_SKIPPED(suffix=suffix, name=other.filename))
        data = _content(archive, first)
    if data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n")[:1] != b"<":  # XML is counted when it is parsed
        require_memory(len(data) * 5 + (data.count(b"\n") or data.count(b"\r")) * _LINE_COST)
    return replace(source, data=data)


def members(source: Source, suffix: str) -> Iterator[bytes]:
    """The content of each member that ends in `suffix`."""
    with _opened(source, suffix) as (archive, found):
        yield from (_content(archive, member) for member in found)


@contextmanager
def _opened(source: Source, suffix: str) -> Iterator[tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            found = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(suffix) and "__MACOSX" not in member.filename
            ]
            if not found:
                raise FormatError(Message("the archive holds no {suffix} file", suffix=suffix))
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise FormatError(
                    Message(
                        "it unpacks to over the limit of {limit} MB", limit=MAX_UNPACKED_BYTES >> 20
                    )
                )
            yield archive, found
    except (*_BROKEN, RuntimeError, OverflowError) as error:
        raise FormatError(
            Message("the archive is damaged or locked: {cause}", cause=error)
        ) from None


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only with deflate does zipfile bound its work by the size that is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FormatError(
            Message("the archive uses an unusual compression; pack it as a plain zip")
        )
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)
