"""Turns a block's geometry records into boundaries, with `openair` as the parser."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, repeat
from operator import itemgetter
from typing import Any

import openair

from varioport import Report, VarioportError
from varioport.findings import Length, Message, SkippedRecord
from varioport.model import Arc, Circle, Position, Ring
from varioport.plugin import Source
from varioport.toolkit.geodesy import bearing, destination, distance, full_turn
from varioport.toolkit.reading.findings import TOO_FEW_POINTS
from varioport.toolkit.units import NAUTICAL_MILE
from varioport_plugins.formats.openair import vocabulary
from varioport_plugins.formats.openair.blocks import Block
from varioport_plugins.formats.openair.repair import repair

_STUB = "AC G\nAN x\nAL GND\nAH UNL\n"  # `openair` wants these before any geometry
_ROUNDING = 60.0  # metres by which coordinates in whole seconds can make two radii differ
_GRAVE_SHARE, _GRAVE_METRES = 0.1, 500.0  # beyond both, a digit is probably wrong


class BoundaryReader:
    """Reads the boundaries of one file, in which a centre stays in force from block to block."""

    def __init__(self, source: Source) -> None:
        self._source, self._report = source, source.report
        self._centre: str | None = None

    def read(self, block: Block, name: str) -> list[Circle | Ring]:
        ring, airway, arc_lines = [], [], []
        boundaries: list[Circle | Ring] = []
        direction, width, own_centre = "V D=+", None, False
        for line, written in block.geometry:
            record = repair(written, line, self._report, every_line=self._source.checking)
            if not (record := (record or "").rstrip()):
                continue
            if record.startswith("V X="):
                self._centre, own_centre = record if record != "V X=" else None, True
            elif record.startswith("V D="):
                direction = record
            elif record.startswith("V W="):
                width = float(record[4:]) * NAUTICAL_MILE
            elif record.startswith("DP"):
                ring.append(record)
            elif record.startswith("DY"):
                airway.append(f"DP{record[2:]}")
            elif self._has_centre(own_centre, name, line):
                own_centre = True  # one warning is enough
                if record.startswith("DC"):
                    boundaries += self._circle(f"{self._centre}\n{record}\n", name, line)
                else:
                    ring.append(f"{self._centre}\n{direction}\n{record}")
                    arc_lines += [line] * (record.count("\n") + 1)  # a full turn comes in halves
        if ring:
            boundaries += self._ring("\n".join([*ring, ""]), arc_lines, block, name)
        if airway:
            boundaries += self._airway("\n".join([*airway, ""]), width, block, name)
        return boundaries

    def pass_over(self, block: Block) -> None:
        """A block that is no airspace can still set the centre for those that follow."""
        for line, written in block.geometry:
            record = repair(written, line, Report()) or ""
            if record.startswith("V X="):
                self._centre = record if record != "V X=" else None

    def _has_centre(self, own: bool, name: str, line: int) -> bool:
        if self._centre is None:
            self._report.add(vocabulary.NO_CENTRE(name=name, line=line))
        elif not own:
            self._report.add(vocabulary.CENTRE_INHERITED(name=name, line=line))
        return self._centre is not None

    def _circle(self, text: str, name: str, line: int) -> Iterator[Circle]:
        circle = _parse(text)
        if circle["radius"] > 0:
            yield Circle(_position(circle["centerpoint"]), _metres(circle["radius"]))
        else:
            self._report.add(vocabulary.ZERO_RADIUS(name=name, line=line))

    def _ring(
        self, text: str, arc_lines: list[int], block: Block, name: str
    ) -> Iterator[Circle | Ring]:
        segments = _parse(text)["segments"]
        parts = self._with_arcs(segments, arc_lines, name) if arc_lines else _positions(segments)
        if len(arc_lines) == 1 and (circle := full_turn(parts)):
            arc = next(part for part in parts if isinstance(part, Arc))
            grown = circle.radius - distance(arc.centre, arc.start)
            if arc.start != arc.end or grown > _ROUNDING:
                self._report.add(vocabulary.ARC_AS_CIRCLE(name=name, line=arc_lines[0]))
            yield circle
        else:
            rings = self._joined(parts, block, name)
            yield from map(_with_true_arcs, rings) if arc_lines else rings

    def _joined(self, parts: list[Position | Arc], block: Block, name: str) -> list[Ring]:
        first = parts[0].start if isinstance(parts[0], Arc) else parts[0]
        if len(parts) > 1 and parts[-1] == first:
            parts.pop()
        elif self._source.checking and Arc not in map(type, parts):
            self._report.add(vocabulary.RING_OPEN(name=name, line=block.line))
        if (
            len(set(parts[:2])) == 2
            or len(set(parts)) >= 2
            or any(isinstance(part, Arc) and part.start != part.end for part in parts)
        ):
            return [Ring(tuple(parts))]
        points = [part for part in parts if isinstance(part, Position)]
        place = SkippedRecord("airspaces", points if len(points) == len(parts) else ())
        self._report.add(TOO_FEW_POINTS(item=place, name=name, line=block.line))
        return []

    def _with_arcs(self, segments: Any, arc_lines: list[int], name: str) -> list[Position | Arc]:
        lines = iter(arc_lines)
        return [
            _position(each) if each["type"] == "Point" else self._arc(each, name, next(lines))
            for each in segments
        ]

    def _arc(self, segment: Any, name: str, line: int) -> Arc:
        centre = _position(segment["centerpoint"])
        if segment["type"] == "ArcSegment":
            start, end = (
                destination(centre, round(segment[angle], 4), _metres(segment["radius"]))
                for angle in ("angleStart", "angleEnd")
            )
        else:
            start, end = _position(segment["start"]), _position(segment["end"])
            near, far = sorted((distance(centre, start), distance(centre, end)))
            if far - near > _ROUNDING:
                is_grave = far - near > max(_GRAVE_METRES, far * _GRAVE_SHARE)
                self._report.add(
                    (vocabulary.ARC_RADII_DIFFER if is_grave else vocabulary.ARC_WIDENED)(
                        name=name,
                        difference=Length(far - near),
                        radius=Length(far),
                        order=near - far,
                        line=line,
                    )
                )
        return Arc(centre, start, end, segment["direction"] == "cw")

    def _airway(self, text: str, width: float | None, block: Block, name: str) -> list[Ring]:
        points = [_position(point) for point in _parse(text)["segments"]]
        try:
            if width is None or len(points) < 2:
                raise VarioportError(Message("it needs V W= and two points"))
            ring = _corridor(points, width)
        except VarioportError as error:
            self._report.add(vocabulary.AIRWAY_SKIPPED(name=name, cause=error, line=block.line))
            return []
        self._report.add(vocabulary.AIRWAY_AS_POLYGON(name=name, line=block.line))
        return [ring]


def _corridor(points: Sequence[Position], width: float) -> Ring:
    import numpy as np

    from varioport.toolkit.geometry import strip

    return strip(np.array(points), width)


def _with_true_arcs(ring: Ring) -> Ring:
    """An arc whose ends disagree on its radius gets the one that leaves the airspace larger.

    That is the smaller radius where the arc is a bite out of the airspace.
    """
    arcs = [part for part in ring.parts if isinstance(part, Arc)]
    radii = {arc: (distance(arc.centre, arc.start), distance(arc.centre, arc.end)) for arc in arcs}
    if not (uneven := {arc for arc, (a, b) in radii.items() if abs(a - b) > _ROUNDING}):
        return ring
    from varioport.toolkit import geometry

    runs_clockwise, parts = geometry.is_clockwise(ring), list[Position | Arc]()
    for part in ring.parts:
        if isinstance(part, Arc) and part in uneven:
            first, last = radii[part]
            if (max if part.clockwise == runs_clockwise else min)(first, last) == first:
                end = destination(part.centre, bearing(part.centre, part.end), first)
                parts += [replace(part, end=end), part.end]
            else:
                start = destination(part.centre, bearing(part.centre, part.start), last)
                parts += [part.start, replace(part, start=start)]
        else:
            parts.append(part)
    return geometry.untangled(Ring(tuple(part for part, _ in groupby(parts))))


def _parse(geometry: str) -> Any:
    return openair.parse_string(_STUB + geometry)[0]["geom"]


def _position(point: Any) -> Position:
    return Position(point["lat"], point["lng"])


def _positions(points: Any) -> list[Position | Arc]:
    """Convert the points without a Python call for each, as a national file has 100,000."""
    return list(map(tuple.__new__, repeat(Position), map(itemgetter("lat", "lng"), points)))


def _metres(miles: float) -> float:
    return round(float(f"{miles:.7g}") * NAUTICAL_MILE, 2)  # `openair` keeps seven digits
