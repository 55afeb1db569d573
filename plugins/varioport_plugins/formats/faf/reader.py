"""Reads FAF, a dialect of OpenAir in which a limit without a unit is in metres."""

import re
from typing import Any

from varioport import Dataset, Position
from varioport.model import Arc, Limit, Reference, Ring
from varioport.plugin import Source
from varioport_plugins.formats.faf import vocabulary
from varioport_plugins.formats.faf.vocabulary import CABLE, MEANINGS, TRANSPONDER
from varioport_plugins.formats.openair.blocks import Block
from varioport_plugins.formats.openair.boundaries import BoundaryReader
from varioport_plugins.formats.openair.reader import OpenAirReader

_RADIOS = ("AR1", "AR2", "AR3")
_KEPT = ("AT", "AD", "AS", "WD", "CO")
_RADIO = re.compile(r"(.*?)[ :]*(\d{3}[.,]\d{1,3})")


def read(source: Source) -> Dataset:
    return _FafReader(source, _FafBoundaries(source), "m").dataset()


class _FafReader(OpenAirReader):
    more_keys = (*_RADIOS, *_KEPT)

    def _details(self, block: Block, name: str) -> dict[str, Any]:
        details = super()._details(block, name)
        extras = {f"faf.{key}": text for key in _KEPT if (text := block.text(key))}
        if word := extras.get("faf.AT", "").upper():
            details["type"], extras["faf.AT"] = MEANINGS.get(word, word), word
        for key in _RADIOS:
            text = block.text(key) or ""
            if text.startswith(f"{TRANSPONDER}:"):
                details["transponder"] = text.partition(":")[2]
            elif text and not (details["frequency"] or details["station"]):
                radio = _RADIO.fullmatch(text)
                details["station"], details["frequency"] = radio.groups() if radio else (text, None)
            elif text:
                extras[f"faf.{key}"] = text
        if extras.get("faf.AS") == "0":
            self._report.add(vocabulary.SWITCHED_OFF(name=name, line=block.line))
        if any(text.startswith(("DA", "DC")) for _, text in block.geometry):
            self._report.add(vocabulary.RADIUS_UNIT(name=name, line=block.line))
        details["extras"].pop("openair.AT", None)
        return details | {"extras": details["extras"] | extras}

    def _limit(self, block: Block, key: str, name: str) -> Limit:
        limit = super()._limit(block, key, name)
        is_ground = key == "AL" and limit.text == "0"
        return Limit(Reference.GROUND, 0, "ft", limit.text) if is_ground else limit


class _FafBoundaries(BoundaryReader):
    def _joined(self, parts: list[Position | Arc], block: Block, name: str) -> list[Ring]:
        """To the unit, points that do not return to the first are a line, such as a cable."""
        points = [part for part in parts if isinstance(part, Position)]
        if len(points) < len(parts) or points[0] == points[-1]:
            return super()._joined(parts, block, name)
        if len(set(points)) > 2 and (block.text("AT") or "").upper() != CABLE:
            self._report.add(vocabulary.OPEN_LINE(name=name, line=block.line))
            return [Ring(tuple(points))]
        return [Ring((*points, *points[-2:0:-1]))]  # there and back, which the core makes a strip
