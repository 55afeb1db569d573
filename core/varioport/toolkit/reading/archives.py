"""Reads one member of a zip into memory. No path from an archive ever reaches the disk."""

import io
import lzma
import zipfile
import zlib
from dataclasses import replace

from varioport._streams import Source, require_memory
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Message

__all__ = ["MAX_UNPACKED_BYTES", "unpack"]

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
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(suffix) and "__MACOSX" not in member.filename
            ]
            if not members:
                raise FormatError(Message("the archive holds no {suffix} file", suffix=suffix))
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise FormatError(
                    Message(
                        "it unpacks to over the limit of {limit} MB", limit=MAX_UNPACKED_BYTES >> 20
                    )
                )
            # Only with deflate does zipfile bound its work by the size that is asked for.
            if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise FormatError(
                    Message("the archive uses an unusual compression; pack it as a plain zip")
                )
            for other in members[1:]:
                source.report.add(_MEMBER_SKIPPED(suffix=suffix, name=other.filename))
            with archive.open(members[0]) as stream:
                data = stream.read(members[0].file_size + 1)
    except (*_BROKEN, RuntimeError, OverflowError) as error:
        raise FormatError(
            Message("the archive is damaged or locked: {cause}", cause=error)
        ) from None
    if data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n")[:1] != b"<":  # XML is counted when it is parsed
        require_memory(len(data) * 5 + (data.count(b"\n") or data.count(b"\r")) * _LINE_COST)
    return replace(source, data=data)
