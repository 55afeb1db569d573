"""The preferences that are kept between runs."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Position
from varioport.toolkit.files import atomic_write

_LAYOUT = {"format": "varioport-page", "version": 2}
_PLAIN = ("radius", "instrument", "folder", "language", "feet", "utc", "tiles")


class Site(NamedTuple):
    """A flying site."""

    name: str
    position: Position


class KeptFile(NamedTuple):
    """An open file, with how it is read, and the jobs that it is ticked for."""

    path: str
    format: str | None
    options: dict[str, str]
    jobs: list[str]


class Preferences:
    """They are only a convenience, so a file that cannot be read or written is no error.

    An empty `language` stands for the browser's. `tiles` says whether OpenStreetMap may be asked
    for its map, and is None until the user has answered.
    """

    def __init__(self, path: Path) -> None:
        self.site: Site | None = None
        self.radius = 50
        self.instrument = ""
        self.folder = str(Path.home() / "Flights")
        self.language = ""
        self.feet = self.utc = False
        self.tiles: bool | None = None
        self.files: list[KeptFile] = []
        self._path, self.is_ours = path, True
        with suppress(OSError, ValueError, TypeError, KeyError):
            self._take(json.loads(path.read_bytes()))
        self._saved = self._content()

    def _take(self, content: dict[str, Any]) -> None:
        self.is_ours = content["format"] == _LAYOUT["format"] and content["version"] in (1, 2)
        if not self.is_ours:  # a later release wrote it, and will want it back
            return
        self.instrument, self.folder = str(content["instrument"]), str(content["folder"])
        self.radius = int(content["radius"])
        # Version 1 may lack any of the others.
        self.language = str(content.get("language", ""))
        self.feet, self.utc = bool(content.get("feet")), bool(content.get("utc"))
        self.tiles = None if content.get("tiles") is None else content["tiles"] is True
        if site := content["site"]:
            self.site = Site(str(site["name"]), Position.checked(site["lat"], site["lon"]))
        self.files = [
            KeptFile(str(each["path"]), each["format"], dict(each["options"]), [*each["jobs"]])
            for each in content.get("files", ())
        ]

    def _content(self) -> dict[str, Any]:
        site = self.site and {"name": self.site.name, **self.site.position._asdict()}
        plain = {name: getattr(self, name) for name in _PLAIN}
        return _LAYOUT | {"site": site, "files": [each._asdict() for each in self.files]} | plain

    def save(self) -> None:
        """Write the file, if anything has changed."""
        if self.is_ours and (content := self._content()) != self._saved:
            self._saved = content
            with suppress(OSError):
                varioport.data_folder(create=True)
                with atomic_write(self._path, private=True) as stream:
                    stream.write(json.dumps(content, indent=1).encode() + b"\n")
