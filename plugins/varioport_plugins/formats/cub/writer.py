"""Writes a CUB file, in which every airspace holds all of the true one."""

import math
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.model import Limit, Reference
from varioport.plugin import Target
from varioport.toolkit.classes import Effect, effect_of, type_in_name, words_of
from varioport.toolkit.extracts import header_lines
from varioport.toolkit.geometry import Plane, outline
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.schedule import name_with_days
from varioport_plugins.formats.cub import MAGIC, layout
from varioport_plugins.formats.cub.layout import CORNER, MOVE
from varioport_plugins.formats.openair.vocabulary import tell_unknown_limits

_UNTRIED = FindingType(
    "cub-untried",
    Impact.NOTICE,
    "no instrument has read a CUB file of Varioport yet",
    hints=[Hint("Check the airspace on the instrument's map before you fly.")],
)
_SHORTENED = FindingType("cub-text-shortened", Impact.MINOR, "a text is cut to 63 bytes", "{text}")
_OTHER_TYPE = FindingType(
    "cub-type-changed",
    Impact.MINOR,
    "CUB has no such type, so the nearest stands in",
    "{item}: {type} > {written}",
)
_MOST = 32_767  # steps, or metres of height
_STEP = float(np.float32(math.radians(1 / _MOST)))  # 3.4 m
# Metres by which a shape grows, so that arcs as points (1.5 m) and corners on the grid (2.4 m) cut
# nothing off, even for a reader that counts in 32 bits.
_MARGIN = 6.0
_LONGEST_EDGE = 4000.0  # metres; drawn straight on any map, it keeps within a metre of its course
_CODES = {word: code for code, word in reversed(layout.TYPES.items())}
_NEAREST = {"GP": "P", "OFR": "R", "MCTR": "CTR", "HTZ": "ATZ", "LTA": "CTA", "UTA": "CTA"}
_NEAREST |= {"MTA": "Q", "MTR": "Q", "TRAFR": "TRA", "W": "GSEC", "VFRSEC": "VFRR"}
_NEAREST |= {"UIR": "FIR", "ACC": "FIS"}


class _Shape(NamedTuple):
    box: tuple[float, float, float, float]  # west, north, east, south
    corners: int
    records: bytes


def write(dataset: Dataset, target: Target) -> None:
    report, shapes, items, records = target.report, [], bytearray(), bytearray()
    for airspace in map(at_sea_level, dataset.airspaces):
        floor, ceiling = _floor(airspace.floor), _ceiling(airspace.ceiling)
        facts = _kind(airspace, report), floor[0] | ceiling[0] << 4, floor[1], ceiling[1]
        texts = _texts(airspace, report)
        for shape in map(_shape, _rings(airspace)):
            item = struct.pack(f"<{layout.ITEM}", *shape.box, *facts, len(records))
            items += item.ljust(layout.ITEM_SIZE, b"\0")
            records += shape.records + texts
            shapes.append(shape)
    target.stream.writelines([_header(shapes), items, records])
    if lines := header_lines(dataset):
        target.stream.write(layout.TRAILER + "\n".join(lines).encode())
    widest = Message("{floor} and {ceiling}", floor="GND", ceiling="UNL")
    tell_unknown_limits(dataset.airspaces, widest, report)
    report.add(_UNTRIED())


def _header(shapes: list[_Shape]) -> bytes:
    west, north, east, south = np.array([each.box for each in shapes]).T
    size, most = struct.calcsize(f"<{layout.HEADER}"), max(each.corners for each in shapes)
    return struct.pack(
        f"<{layout.HEADER}",
        *(MAGIC, b"Varioport", 1, 0, layout.ITEM_SIZE, layout.RECORD_SIZE, len(shapes), most),
        *(west.min(), north.max(), east.max(), south.min()),
        *((east - west).max(), (north - south).max(), _STEP),
        *(size, size + layout.ITEM_SIZE * len(shapes)),
    )


def _floor(limit: Limit) -> tuple[int, int]:
    if limit.metres is None:
        return layout.REFERENCES.index(Reference.GROUND), 0
    metres = math.floor(round(limit.metres, 6))
    return layout.REFERENCES.index(limit.reference), max(min(metres, _MOST), -_MOST)


def _ceiling(limit: Limit) -> tuple[int, int]:
    if limit.metres is None or limit.metres > _MOST:
        return layout.REFERENCES.index(Reference.UNLIMITED), _MOST
    return layout.REFERENCES.index(limit.reference), max(math.ceil(round(limit.metres, 6)), -_MOST)


def _kind(airspace: Airspace, report: Report) -> int:
    """The byte of type and class. Old files name a type, such as R, in place of the class."""
    letter = (airspace.class_ or "").upper()
    class_ = layout.CLASSES.index(letter) if letter in layout.CLASSES else 0
    words = words_of(airspace.class_, airspace.type) - {*layout.CLASSES}
    word = type_in_name(airspace) or min(words & {"P", "R", "Q"} or words, default="")
    written = word if word in _CODES else _NEAREST.get(word, "")
    if word and not written and not class_ and effect_of(airspace) <= Effect.RESTRICTING:
        written = "R"  # an instrument may hide airspace that has neither type nor class
    if written != word:
        report.add(_OTHER_TYPE(item=airspace, type=word, written=written or letter))
    return _CODES.get(written, 0) | class_ << 4


def _texts(airspace: Airspace, report: Report) -> bytes:
    def record(flag: int, value: int, text: str) -> bytes:
        data = text.replace("\0", " ").encode(errors="replace")
        if len(data) >= layout.LONGEST_TEXT:
            short = data[: layout.LONGEST_TEXT].decode(errors="ignore")
            report.extend([_SHORTENED(item=airspace, text=short)] if short != text else [])
            data = short.encode()
        return struct.pack("<BI", flag | len(data), value) + data

    name = record(
        layout.NAME, 0, name_with_days(airspace) if airspace.activations else airspace.name
    )
    megahertz = re.search(r"\b1\d\d[.,]\d+", airspace.frequency or "")
    if not (megahertz or airspace.station):
        return name
    kilohertz = round(float(megahertz[0].replace(",", ".")) * 1000) if megahertz else 0
    return name + record(layout.FREQUENCY, kilohertz, airspace.station or "")


def _rings(airspace: Airspace) -> Iterator[NDArray[np.float64]]:
    """Closed rings of longitude and latitude in radians. A hole is reached along a slit."""
    plane = Plane.around(points := outline(airspace.boundary))
    grown = plane.area(points).buffer(_MARGIN, join_style="mitre", mitre_limit=2)
    for polygon in shapely.get_parts(grown.segmentize(_LONGEST_EDGE)):
        outer, *holes = map(shapely.get_coordinates, shapely.get_rings(polygon))
        xy = np.vstack([outer, *(part for hole in holes for part in (hole, outer[:1]))])
        lat, lon = np.radians(plane.unproject(xy)).T
        yield np.column_stack([np.unwrap(lon), lat])


def _shape(ring: NDArray[np.float64]) -> _Shape:
    origin = (ring.min(axis=0) - _STEP).astype(np.float32).astype(float)
    steps = np.rint((ring - origin) / _STEP).astype(int)
    east, north = origin + (steps.max(axis=0) + 1) * _STEP
    records, x0, y0 = bytearray(), 0, 0
    for x, y in steps.tolist():
        while abs(x - x0) > _MOST or abs(y - y0) > _MOST:
            dx, dy = (max(min(each, _MOST), -_MOST) for each in (x - x0, y - y0))
            records += struct.pack("<Bhh", MOVE, dx, dy)
            x0, y0 = x0 + dx, y0 + dy
        records += struct.pack("<Bhh", CORNER, x - x0, y - y0)
    return _Shape((origin[0], north, east, origin[1]), len(steps), bytes(records))
