"""What KML's heights mean: those above the ground are converted, and a polygon's give limits."""

import numpy as np

from varioport.findings import FindingType, Impact
from varioport.model import Limit, Reference, Waypoint
from varioport.plugin import Source
from varioport.terrain import Terrain, terrain_hint
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element

Face = tuple[Element, list[Waypoint]]  # a polygon and its corners

# The column for heights above ground. A track keeps it as a channel without terrain.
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


def drawn_limits(faces: list[Face]) -> tuple[Limit, Limit] | None:
    """The limits of one outline at several heights. If extruded, it starts on the ground."""
    levels = set()
    for polygon, corners in faces:
        heights = [corner.elevation or 0 for corner in corners]
        reference = Reference.MSL if altitude_mode(polygon) == "absolute" else None
        reference = Reference.GROUND if is_above_ground(polygon) else reference
        is_raised = reference and any(heights)
        if reference and is_raised:
            levels.add(Limit(reference, max(heights), "m"))
        if not is_raised or xml.text_of(polygon, "extrude") == "1":
            levels.add(Limit(Reference.GROUND, 0, "ft"))
    ordered = sorted(levels, key=lambda limit: limit.value or 0)
    return (ordered[0], ordered[-1]) if len(ordered) > 1 else None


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
