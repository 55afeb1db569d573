"""Converts heights that KML gives above the ground into heights above the sea."""

import numpy as np

from varioport.findings import FindingType, Impact
from varioport.plugin import Source
from varioport.terrain import Terrain, terrain_hint
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading.xml import Element

# The column for such heights. A track keeps it as a channel where they cannot be converted.
ABOVE_GROUND = "height_above_ground"
_RELATIVE_MODES = ("relativeToGround", "relativeToSeaFloor")

_UNKNOWN = FindingType(
    "kml-height-above-ground",
    Impact.ALTERED,
    "heights are given above the ground, and without terrain their altitude is unknown",
    "{name}",
)


def altitude_mode(geometry: Element) -> str:
    """The geometry's own mode, or else that of the gx:MultiTrack or the collection around it."""
    for element in (geometry, *geometry.iterancestors("{*}MultiTrack", "{*}MultiGeometry")):
        for child in element.iterchildren("{*}altitudeMode", "gx:altitudeMode"):
            return (child.text or "").strip()
    return ""


def is_above_ground(geometry: Element) -> bool:
    return altitude_mode(geometry).lower() in map(str.lower, _RELATIVE_MODES)


class HeightConverter:
    """Converts the heights of one file, with the job's terrain if it has any."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._terrain: Terrain | None = None

    def above_sea(self, segments: list[Columns], name: str, line: int) -> list[Columns]:
        """The segments with their heights above ground converted, or else unknown and reported."""
        if not any(ABOVE_GROUND in segment for segment in segments):
            return segments
        terrain = self._terrain = self._source.terrain or Terrain()
        converted, gaps = [], set()
        for segment in map(dict, segments):
            if (relative := segment.pop(ABOVE_GROUND, None)) is not None:
                lat, lon = segment["lat"], segment["lon"]
                heights = (terrain.heights(lat, lon) + relative).round(1)
                segment["gnss_altitude"] = np.fmax(segment["gnss_altitude"], heights)
                lost = np.isnan(heights) & (np.abs(relative) > 0)  # zero only says "on the ground"
                if lost.any():
                    gaps.update(terrain.gaps(lat[lost], lon[lost]))
                    segment[ABOVE_GROUND] = relative
            converted.append(segment)
        if gaps:
            missing = sorted(gaps - terrain.tiles.keys())
            hints = [terrain_hint(missing)] if missing else []
            self._source.report.add(_UNKNOWN(name=name, line=line, hints=hints))
        return converted

    def finish(self) -> None:
        """Report which terrain was used, if any."""
        if self._terrain:
            self._source.report.extend(self._terrain.findings())
