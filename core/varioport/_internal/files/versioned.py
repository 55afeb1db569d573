"""The JSON files that users keep. Each names its layout and that layout's version."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from varioport._internal.files import disk
from varioport.errors import FormatError
from varioport.findings import FindingType, Hint, Impact

_FOREIGN = FindingType(
    "stored-file-foreign", Impact.FAILURE, "{path} is not a Varioport {layout} file", "{cause}"
)
_NEWER = FindingType(
    "stored-file-newer",
    Impact.FAILURE,
    "{path} is in version {found} of the {layout} format, and this Varioport knows version {known}",
    hints=[Hint("Please upgrade Varioport.")],
)


class Layout(NamedTuple):
    """One stored JSON format, at the version that this release writes.

    `upgrades` has, for each older version, the function that changes its content into the next's.
    """

    name: str
    version: int
    title: str
    upgrades: Mapping[int, Callable[[dict[str, Any]], None]] = MappingProxyType({})

    def stamp(self, content: dict[str, Any]) -> dict[str, Any]:
        return {"format": self.name, "version": self.version} | content

    def dumps(self, content: dict[str, Any]) -> bytes:
        return json.dumps(self.stamp(content), indent=1).encode() + b"\n"

    def load(self, path: Path) -> dict[str, Any]:
        return self.parse(disk.load(str(path)), path)

    def parse(self, data: bytes, path: Path) -> dict[str, Any]:
        try:
            content = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise FormatError(_FOREIGN(path=path, layout=self.title, cause=error)) from None
        if not isinstance(content, dict) or content.get("format") != self.name:
            raise FormatError(_FOREIGN(path=path, layout=self.title, cause=None))
        while type(version := content.get("version")) is int and version in self.upgrades:
            try:
                self.upgrades[version](content)
            except (AttributeError, KeyError, TypeError) as error:
                raise FormatError(_FOREIGN(path=path, layout=self.title, cause=error)) from None
            content["version"] = version + 1
        if content.get("version") != self.version:
            found = content.get("version")
            raise FormatError(_NEWER(path=path, layout=self.title, found=found, known=self.version))
        return content


def with_typed_directions(routes: Iterable[dict[str, Any]]) -> None:
    """Up to 0.3.0, a stored route's point had its direction among its extras."""
    for point in (point for route in routes for point in route["points"]):
        for key in [key for key in point.get("extras", ()) if key.endswith(".direction")]:
            point["direction"] = point["extras"].pop(key)
