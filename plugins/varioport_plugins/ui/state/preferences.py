"""The last site, instrument and folder, kept from one start to the next."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from varioport import Position

_LAYOUT = {"format": "varioport-page", "version": 1}


class Site(NamedTuple):
    name: str
    position: Position


class Memory:
    """A convenience: a file that cannot be read or written costs only the remembering."""

    def __init__(self, path: Path) -> None:
        self.site: Site | None = None
        self.radius = 50
        self.instrument = ""
        self.folder = str(Path.home() / "Flights")
        self._path, self._is_ours = path, True
        with suppress(OSError, ValueError, TypeError, KeyError):
            self._take(json.loads(path.read_bytes()))
        self._saved = self._content()

    def _take(self, content: dict[str, Any]) -> None:
        self._is_ours = all(content[key] == value for key, value in _LAYOUT.items())
        if self._is_ours:  # else a later release wrote it, and will want it back
            self.instrument, self.folder = str(content["instrument"]), str(content["folder"])
            self.radius = int(content["radius"])
            if site := content["site"]:
                self.site = Site(str(site["name"]), Position.checked(site["lat"], site["lon"]))

    def _content(self) -> dict[str, Any]:
        site = self.site and {"name": self.site.name, **self.site.position._asdict()}
        rest = {"radius": self.radius, "instrument": self.instrument, "folder": self.folder}
        return _LAYOUT | {"site": site} | rest

    def save(self) -> None:
        if self._is_ours and (content := self._content()) != self._saved:
            self._saved, draft = content, self._path.with_suffix(".part")
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(json.dumps(content, indent=1) + "\n", "utf-8")
                draft.replace(self._path)
