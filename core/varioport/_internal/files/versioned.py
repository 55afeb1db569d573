"""The JSON files that users keep. Each names its layout and that layout's version."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from varioport._internal.files import disk
from varioport.errors import FormatError


class Layout(NamedTuple):
    name: str
    version: int
    title: str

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
            raise FormatError(f"{path} is not a Varioport {self.title} file: {error}") from None
        if not isinstance(content, dict) or content.get("format") != self.name:
            raise FormatError(f"{path} is not a Varioport {self.title} file")
        if content.get("version") != self.version:
            raise FormatError(
                f"{path} is in version {content.get('version')} of the {self.title} format, and "
                f"this Varioport knows version {self.version}; upgrade Varioport"
            )
        return content
