"""A folder as a source: it stands for the files in it, and in its folders, that we can read."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

from varioport._internal.files import disk, reading
from varioport._internal.links.address import address_of
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report, running
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact
from varioport.plugin import Format, Source

# Anything may end in these, so only the content can tell.
_VAGUE = {".csv", ".json", ".log", ".tsv", ".txt", ".xml", ".zip"}
_SNIFFED_BYTES = 2**16
_NOT_DATA = FindingType(
    "file-passed-over", Impact.NOTE, "passed over, as its format is not read", "{file}"
)
_NO_DATA = FindingType(
    "folder-empty", Impact.FAILURE, "{path}: the folder holds no file that can be read"
)
_UNREADABLE = FindingType(
    "folder-unreadable", Impact.SKIPPED, "a folder cannot be read", "{path}: {cause}"
)
_LINK = FindingType("folder-link", Impact.NOTICE, "a link to a folder is not followed", "{path}")


def is_folder(source: str) -> bool:
    return source != disk.STANDARD_STREAM and not address_of(source) and os.path.isdir(source)


def files_in(
    source: str | os.PathLike[str], *, format: str | None = None, report: Report | None = None
) -> list[str]:
    """The files that a folder stands for, in order. Any other source stands for itself."""
    name = os.fspath(source)
    if not is_folder(name):
        return [name]
    known = [registry().format(format)] if format else list(registry().formats.values())
    readable = [each for each in known if each.read]
    files = []
    with running(report) as (report, _), report.about(name):
        for file in _walk(name, report):
            if _is_data(file, readable):
                files.append(file)
            else:
                report.add(_NOT_DATA(file=os.path.relpath(file, name)))
    if not files:
        raise FormatError(_NO_DATA(path=Path(name)))
    return files


def _walk(folder: str, report: Report) -> Iterator[str]:
    """Hidden files are left out. They are the system's, such as macOS's AppleDouble files."""

    def complain(error: OSError) -> None:
        report.add(_UNREADABLE(path=Path(error.filename), cause=error.strerror))

    for parent, folders, files in os.walk(folder, onerror=complain):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in folders:
            if os.path.islink(path := os.path.join(parent, name)):
                report.add(_LINK(path=Path(path)))
        yield from (os.path.join(parent, name) for name in sorted(files) if name[0] != ".")


def _is_data(file: str, formats: Collection[Format]) -> bool:
    endings = [end for each in formats for end in each.extensions if file.lower().endswith(end)]
    if os.path.exists(file) and not os.path.isfile(file):
        return False  # a pipe could keep us waiting
    if set(endings) - _VAGUE:
        return True
    try:
        with Path(file).open("rb") as stream:
            sample = Source(file, stream.read(_SNIFFED_BYTES), {}, Report())
        if any(each.sniff and each.sniff(sample) for each in formats):
            return True
        # A long preamble may hide what a file is.
        return bool(endings and reading.parse(file, disk.load(file), Report())[1])
    except FormatError:
        return False
    except OSError:
        return bool(endings)  # reading it will tell why not
