"""The last site, instrument and folder, and the language and units, kept between starts."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Position
from varioport.findings import Text
from varioport.toolkit.files import atomic_write

_LAYOUT = {"format": "varioport-page", "version": 1}


class Site(NamedTuple):
    """A flying site."""

    name: Text
    position: Position


class Preferences:
    """They are only a convenience, so a file that cannot be read or written is no error.

    An empty `language` stands for the browser's.
    """

    def __init__(self, path: Path) -> None:
        self.site: Site | None = None
        self.radius = 50
        self.instrument = ""
        self.folder = str(Path.home() / "Flights")
        self.language = ""
        self.feet = self.utc = False
        self._path, self._is_ours = path, True
        with suppress(OSError, ValueError, TypeError, KeyError):
            self._take(json.loads(path.read_bytes()))
        self._saved = self._content()

    def _take(self, content: dict[str, Any]) -> None:
        self._is_ours = all(content[key] == value for key, value in _LAYOUT.items())
        if self._is_ours:  # else a later release wrote it, and will want it back
            self.instrument, self.folder = str(content["instrument"]), str(content["folder"])
            self.radius = int(content["radius"])
            # Release 0.2.0 has none of these three, and can still read a file that has them.
            self.language = str(content.get("language", ""))
            self.feet, self.utc = bool(content.get("feet")), bool(content.get("utc"))
            if site := content["site"]:
                self.site = Site(str(site["name"]), Position.checked(site["lat"], site["lon"]))

    def _content(self) -> dict[str, Any]:
        site = self.site and {"name": self.site.name, **self.site.position._asdict()}
        plain = ("radius", "instrument", "folder", "language", "feet", "utc")
        return _LAYOUT | {"site": site} | {name: getattr(self, name) for name in plain}

    def save(self) -> None:
        """Write the file, if anything has changed."""
        if self._is_ours and (content := self._content()) != self._saved:
            self._saved = content
            with suppress(OSError):
                varioport.data_folder(create=True)
                with atomic_write(self._path, private=True) as stream:
                    stream.write(json.dumps(content, indent=1).encode() + b"\n")
