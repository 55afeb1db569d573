"""Remembers which catalogue entry a file came from. It knows the file by its content."""

import hashlib
from contextlib import suppress
from pathlib import Path

from varioport._files import disk
from varioport.errors import FormatError
from varioport.model import Download
from varioport.toolkit.records import from_json, to_json

DOWNLOAD = disk.Layout("varioport-download", 1, "origin of a download")


def _path(content: bytes) -> Path:
    return disk.data_folder() / "downloads" / f"{hashlib.sha256(content).hexdigest()}.json"


def remember(content: bytes, download: Download) -> None:
    disk.make_folder((path := _path(content)).parent)
    disk.save(path, DOWNLOAD.dumps({"entry": to_json(download)}), force=True)


def download_of(content: bytes) -> Download | None:
    with suppress(FormatError, KeyError, ValueError):
        return from_json(Download, DOWNLOAD.load(_path(content))["entry"])
    return None
