"""Makes countries.zip from two unpacked npm packages. README.md has the command."""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport.borders._countries import (
    FILE,
    GRID,
    LANGUAGES,
    Points,
    clusters,
    polygons_of,
    wrapped,
)

# All in degrees. A coast can be coarse, since no other country lies beyond it.
_BORDER_TOLERANCE, _COAST_TOLERANCE = 0.002, 0.02
_ONE_TERRITORY = 2.5  # islands this close to the mainland belong to it
_SMALLEST_ISLAND, _LARGEST_ENCLAVE = 0.0004, 0.005  # square degrees

# Places whose airspace is published with that of a neighbour, or that have no code in the source.
_PUBLISHED_WITH = {
    "AD": "ES",
    "AX": "FI",
    "GI": "ES",
    "IM": "GB",
    "LI": "CH",
    "MC": "FR",
    "SM": "IT",
    "VA": "IT",
    "Kosovo": "XK",
    "Somaliland": "SO",
    "Baikonur": "KZ",
    "N. Cyprus": "CY",
    "Cyprus U.N. Buffer Zone": "CY",
    "Akrotiri": "CY",
    "Dhekelia": "CY",
    "USNB Guantanamo Bay": "CU",
    "Siachen Glacier": "IN",
    "Indian Ocean Ter.": "AU",
}
# Overseas parts that have an ISO code of their own: the country, and a box around the part.
_OVERSEAS = {
    "BQ": ("NL", (-70, 11, -62, 19)),
    "GF": ("FR", (-55, 1, -51, 7)),
    "GP": ("FR", (-62.5, 15.5, -60, 17)),
    "MQ": ("FR", (-62, 14, -60, 15.2)),
    "RE": ("FR", (55, -22, 56.5, -20)),
    "SJ": ("NO", (5, 73.5, 40, 82)),
    "YT": ("FR", (44, -14, 46, -12)),
}
_USUAL_NAMES = {
    "en": {
        "CN": "China",
        "CZ": "Czechia",
        "FM": "Micronesia",
        "IR": "Iran",
        "LA": "Laos",
        "MD": "Moldova",
        "MK": "North Macedonia",
        "RU": "Russia",
        "SY": "Syria",
        "TW": "Taiwan",
        "TZ": "Tanzania",
        "US": "United States",
    },
    "de": {"CZ": "Tschechien", "RU": "Russland", "SY": "Syrien", "TZ": "Tansania", "US": "USA"},
    "fr": {},
}


def make(atlas: Path, iso: Path) -> None:
    """`index.json` lists the territories, and each has a member with its polygons."""
    codes = {row[2]: row[0] for row in _json(iso / "codes.json")}
    land = _land(_json(atlas / "countries-10m.json"), codes)
    territories = [
        (code, shapely.set_precision(shapely.union_all(group), GRID))
        for code, parts in sorted(land.items())
        for group in _territories(parts)
    ]
    territories = [(code, shape) for code, shape in territories if not shape.is_empty]
    index = [[code, *np.round(shape.bounds, 3).tolist()] for code, shape in territories]
    members = {
        "index.json": json.dumps(index, separators=(",", ":")).encode(),
        "names.json": json.dumps(_names(iso), separators=(",", ":")).encode(),
        **{str(number): _encoded(shape) for number, (_, shape) in enumerate(territories)},
    }
    with ZipFile(FILE, "w") as archive:
        for name, data in members.items():
            # ZipInfo has a fixed date, so that the file can be reproduced.
            archive.writestr(ZipInfo(name), data, ZIP_DEFLATED, 9)


def _json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _land(topology: Any, codes: dict[str, str]) -> dict[str, list[BaseGeometry]]:
    """The polygons of each country, with every enclave given to the country around it."""
    parts = list(_parts(topology, codes))
    tree = shapely.STRtree([part for _, part in parts])
    land = defaultdict(list)
    for code, part in parts:
        if part.area < _LARGEST_ENCLAVE:
            rim = part.buffer(2 * GRID).boundary
            hosts = tree.query(rim, predicate="covered_by")
            code = parts[hosts[0]][0] if len(hosts) else code
        for own, (country, box) in _OVERSEAS.items():
            if code == country and shapely.box(*box).contains(part):
                code = own
        land[code].append(part)
    return land


def _parts(topology: Any, codes: dict[str, str]) -> Iterator[tuple[str, BaseGeometry]]:
    countries = [
        (
            _PUBLISHED_WITH.get(name, name),
            each["arcs"] if "Multi" in each["type"] else [each["arcs"]],
        )
        for each in topology["objects"]["countries"]["geometries"]
        for name in [codes.get(each.get("id"), each["properties"]["name"])]
    ]
    uses = Counter(
        max(arc, ~arc) for _, polygons in countries for p in polygons for ring in p for arc in ring
    )
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [
        _simplified(np.cumsum(steps, axis=0) * scale + origin, is_border=uses[number] > 1)
        for number, steps in enumerate(topology["arcs"])
    ]
    for code, polygons in countries:
        for rings in polygons if len(code) == 2 and code != "AQ" else ():
            outer, *holes = (_area(ring, arcs) for ring in rings)
            for part in polygons_of(outer.difference(shapely.union_all(holes))):
                yield code, part


def _simplified(arc: Points, *, is_border: bool) -> Points:
    """Each arc is simplified once, so that neighbours keep a common border."""
    arc[:, 0] = np.unwrap(arc[:, 0], period=360)
    tolerance = _BORDER_TOLERANCE if is_border else _COAST_TOLERANCE
    return shapely.get_coordinates(shapely.LineString(arc).simplify(tolerance))


def _area(ring: list[int], arcs: list[Points]) -> BaseGeometry:
    points = np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if len(points) < 4:
        return shapely.Polygon()
    return wrapped(shapely.make_valid(shapely.Polygon(points), method="structure"))


def _territories(parts: list[BaseGeometry]) -> list[list[BaseGeometry]]:
    smallest = min(_SMALLEST_ISLAND, max(part.area for part in parts))
    whole = polygons_of(shapely.union_all(parts))
    kept = [part for part in whole if part.area >= smallest * 0.999]
    return [[kept[index] for index in group] for group in clusters(kept, _ONE_TERRITORY)]


def _encoded(shape: BaseGeometry) -> bytes:
    """The counts of rings and polygons, their offsets, and each point as a step from the last."""
    _, points, offsets = shapely.to_ragged_array([shapely.MultiPolygon(polygons_of(shape))])
    steps = np.diff(np.rint(points / GRID), axis=0, prepend=0)
    rings, polygons, _ = offsets
    counts = np.array([len(rings), len(polygons)])
    return np.concatenate([counts, rings, polygons, steps.T.ravel()]).astype("<i4").tobytes()


def _names(iso: Path) -> dict[str, dict[str, list[str]]]:
    """For each language and code, the usual name and then the others."""
    found = {}
    for language in LANGUAGES:
        names = _json(iso / "langs" / f"{language}.json")["countries"]
        found[language] = {
            code: [*filter(None, [_USUAL_NAMES[language].get(code)]), *np.ravel(given).tolist()]
            for code, given in names.items()
        }
    return found


if __name__ == "__main__":
    make(Path(sys.argv[1]), Path(sys.argv[2]))
