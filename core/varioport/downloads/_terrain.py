"""Downloads the terrain tiles of an area that a folder lacks."""

import io
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from varioport._files import disk
from varioport._pipeline.api import read
from varioport._pipeline.sources import Sources, listed
from varioport._report import Report, running
from varioport.downloads import _http
from varioport.errors import UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, JobResult, Message, OptionRef
from varioport.model import Dataset, Position
from varioport.terrain import Terrain
from varioport.terrain._names import tile_corner, tile_files, tile_name
from varioport.terrain._tiles import Floats, by_tile
from varioport.toolkit.geometry import EARTH_RADIUS, along_geodesics, outline
from varioport.toolkit.units import length

_STEP = 0.01  # degrees between the points that stand for a line

_DEFAULT_SERVER = "https://s3.amazonaws.com/elevation-tiles-prod/skadi"
_MOST_MEGABYTES = 32
_MOST_UNASKED = 100
_MARGIN = 1000.0  # metres around the items of a file
_NO_AREA = FindingType(
    "terrain-area-missing",
    Impact.FAILURE,
    "say for which area you want the terrain",
    hints=[
        Hint(
            "Give a place with {near} and {radius}, or a flight or another file with {file}.",
            near=OptionRef("near"),
            radius=OptionRef("radius"),
            file=OptionRef("area-of"),
        )
    ],
)
_TOO_MANY = FindingType(
    "terrain-many-tiles",
    Impact.FAILURE,
    "{count} tiles are a large download, so it was not begun",
    hints=[Hint("Choose a smaller area, or agree with {option}.", option=OptionRef("yes", True))],
)
_NOT_OFFERED = FindingType(
    "terrain-not-on-server", Impact.SKIPPED, "the server does not have these tiles", "{tile}"
)
_BAD_TILE = FindingType(
    "terrain-download-damaged",
    Impact.SKIPPED,
    "tiles came damaged, and were not saved",
    "{tile}: {cause}",
)
_INCOMPLETE = FindingType(
    "terrain-download-failed", Impact.FAILURE, "{count} of the tiles could not be had from {server}"
)
_REPLACED = FindingType("terrain-replaced", Impact.NOTICE, "damaged tiles were set aside", "{path}")
_SAVED = FindingType(
    "terrain-saved",
    Impact.DONE,
    ("Saved {count} terrain tile in {folder}", "Saved {count} terrain tiles in {folder}"),
)
_COMPLETE = FindingType(
    "terrain-complete",
    Impact.DONE,
    (
        "{folder} already has the {count} tile of the area",
        "{folder} already has the {count} tiles of the area",
    ),
)
_CREDIT = FindingType(
    "terrain-credit",
    Impact.NOTICE,
    "Terrain Tiles are by Mapzen, from data of the U.S. Geological Survey (SRTM, 3DEP, GMTED2010), "
    "NOAA (ETOPO1), the European Union's Copernicus (EU-DEM) and national surveys. The full credit "
    "is at {url}",
)
_ATTRIBUTION = "https://github.com/tilezen/joerd/blob/master/docs/attribution.md"
_GO_ON = Hint("Start the download again to go on. Tiles that are saved are not fetched twice.")


def tiles_along(course: Sequence[Position], radius: float) -> set[str]:
    """The tiles within so many metres of one place, or of the line through several."""
    return _tiles_near(_line(np.array(course, float)), radius)


def tiles_of(dataset: Dataset, radius: float) -> set[str]:
    """The tiles under all items of a Dataset, and within so many metres of them."""
    rings = [along_geodesics(outline(each.boundary)) for each in dataset.airspaces]
    inside = {name for ring in rings for name in Terrain().range_in(ring)[1]}
    points = [*_points(dataset), *(_line(np.vstack([ring, ring[:1]])) for ring in rings)]
    return inside | _tiles_near(np.vstack(points), radius)


def _points(dataset: Dataset) -> Iterator[Floats]:
    yield np.array([each.position for each in dataset.waypoints], float).reshape(-1, 2)
    for route in dataset.routes:
        if route.points:
            yield _line(np.array([each.position for each in route.waypoints], float))
    for track in dataset.tracks:
        fixes = np.column_stack([track.lat, track.lon])
        yield fixes[track.valid] if track.valid is not None and track.valid.any() else fixes


def _line(corners: Floats) -> Floats:
    lat, lon = corners[:, 0], np.unwrap(corners[:, 1], period=360)
    along = np.append(0, np.hypot(np.diff(lat), np.diff(lon)).cumsum())
    steps = np.append(np.arange(0, along[-1], _STEP), along)
    return np.column_stack([np.interp(steps, along, lat), np.interp(steps, along, lon)])


def _tiles_near(points: Floats, radius: float) -> set[str]:
    reach, found = min(math.degrees(radius / EARTH_RADIUS), 180), set()
    for south, west, part in by_tile(points[:, 0], points[:, 1]):
        lat, lon = points[part].T
        rows = math.ceil(reach)
        widening = math.cos(math.radians(min(abs(south) + rows + 1, 90)))
        columns = math.ceil(min(reach / widening, 180))
        for y in range(max(south - rows, -90), min(south + rows, 89) + 1):
            for x in range(west - columns, west + columns + 1):
                if (name := tile_name(y, x)) not in found and _gap(lat, lon, y, x) <= reach:
                    found.add(name)
    return found


def _gap(lat: Floats, lon: Floats, south: int, west: int) -> float:
    """The degrees of a great circle from the nearest of the points to a tile, by the haversine."""
    near_lat, across = np.radians(lat.clip(south, south + 1)), lon.clip(west, west + 1) - lon
    lat = np.radians(lat)
    haversine = np.sin((near_lat - lat) / 2) ** 2
    haversine += np.cos(lat) * np.cos(near_lat) * np.sin(np.radians(across) / 2) ** 2
    return math.degrees(2 * math.asin(math.sqrt(min(haversine.min(), 1))))


@dataclass(frozen=True)
class TerrainDownload(JobResult):
    """The names of the `tiles` of the area, and of those that were `saved` in `folder` just now."""

    folder: Path
    tiles: list[str]
    saved: list[str]


def get_terrain(
    folder: str | os.PathLike[str] | None = None,
    *,
    near: str | Position | None = None,
    radius: str | float | None = None,
    area_of: Sources = (),
    tiles: str | Iterable[str] = (),
    server: str | None = None,
    yes: bool = False,
    report: Report | None = None,
) -> TerrainDownload:
    """Download the terrain of an area, by default into the data folder, where all jobs find it.

    The area lies within `radius` (metres, or text such as `50km`) of the place `near`, or under
    the items of the files or Datasets `area_of`, or is the named `tiles`. Sound tiles that the
    folder has are not fetched again. More than 100 tiles need `yes`, or `report.confirm`.
    """
    with running(report) as job:
        report = job.report
        names = sorted(_named(tiles) | _covering(near, radius, area_of, report))
        if not names:
            raise UsageError(_NO_AREA())
        home = disk.data_folder() / "terrain" if folder is None else Path(folder)
        if home.is_file():  # probably the flight whose terrain is wanted
            message = Message("{path} is a file, not a folder for tiles", path=home)
            raise UsageError(message, hints=_NO_AREA.hints)
        present = tile_files(home) if home.is_dir() else {}
        needed = [each for each in names if each not in present or _is_damaged(present[each])]
        if needed:
            _announce(names, needed, yes, report)
        result = TerrainDownload(home, names, [], verdict=job.verdict())
        server = server or os.environ.get("VARIOPORT_TERRAIN_SERVER") or _DEFAULT_SERVER
        try:
            _download(needed, server.rstrip("/"), present, result, report)
        finally:
            if result.saved:
                report.add(_SAVED(count=len(result.saved), folder=home))
            elif not needed:
                report.add(_COMPLETE(folder=home, count=len(names)))
            if result.saved or not needed:
                report.add(_CREDIT(url=_ATTRIBUTION))
        return replace(result, verdict=job.verdict())


def _named(tiles: str | Iterable[str]) -> set[str]:
    names = {n.strip().upper() for n in (tiles.split(",") if isinstance(tiles, str) else tiles)}
    if wrong := sorted(name for name in names if tile_corner(name) is None):
        raise UsageError(Message("{name!r} is no tile's name, such as N45E006", name=wrong[0]))
    return names


def _covering(
    near: str | Position | None, radius: str | float | None, area_of: Sources, report: Report
) -> set[str]:

    try:
        metres = length(radius) if isinstance(radius, str) else radius
    except ValueError as error:
        raise UsageError(Message("{cause}", cause=error)) from None
    if (metres or 0) < 0 or (isinstance(radius, str) and not radius.strip()[-1].isalpha()):
        raise UsageError(Message("expected a distance with its unit, such as 50km"))
    sources: list[Any] = listed(area_of)
    found = set()
    if isinstance(near, str) and os.path.isfile(near):
        sources.append(near)
    elif near is not None:
        if metres is None:
            raise UsageError(_NO_AREA())
        place = near if isinstance(near, str) else f"{near[0]:f},{near[1]:f}"
        selected = read(Dataset(), filters={"near": place, "radius": "1m"}, report=report)
        assert selected.focus
        found = tiles_along([selected.focus.centre], metres)
    if sources:  # what is wrong in a file does not matter for its area
        found |= tiles_of(read(sources, report=Report()), _MARGIN if metres is None else metres)
    return found


def _is_damaged(path: Path) -> bool:
    with path.open("rb") as file:
        return _damage(io.BytesIO(file.read(_MOST_MEGABYTES << 20)), path.name) is not None


def _damage(content: io.BytesIO, file_name: str) -> ValueError | None:
    from varioport.terrain._tiles import read_grid

    try:
        read_grid(content, file_name)
    except ValueError as error:
        return error
    return None


def _announce(names: list[str], needed: list[str], yes: bool, report: Report) -> None:
    count = len(needed)
    report.tell(
        Message(
            (
                "The area has {count} tile: {needed} to download, of up to 26 MB.",
                "The area has {count} tiles: {needed} to download, of up to 26 MB each.",
            ),
            count=len(names),
            needed=count,
        )
    )
    question = Message("Download {count} tiles?", count=count)
    if count > _MOST_UNASKED and not (yes or report.ask(question)):
        raise VarioportError(_TOO_MANY(count=count))


def _download(
    needed: list[str],
    server: str,
    present: dict[str, Path],
    result: TerrainDownload,
    report: Report,
) -> None:
    label, damaged = Message("Downloading terrain"), 0
    for done, name in enumerate(needed):

        def progress(share: float, done: int = done) -> None:
            report.show_progress(label, done + share, len(needed))

        progress(0)
        path = result.folder / f"{name}.hgt.gz"
        try:
            data, _ = _http.fetch(f"{server}/{name[:3]}/{path.name}", _MOST_MEGABYTES, progress)
        except VarioportError as error:
            if error.finding.type is not _http.NOT_FOUND:
                raise error.with_hints(*[_GO_ON] if result.saved else []) from None
            report.add(_NOT_OFFERED(tile=name))
            continue
        if cause := _damage(io.BytesIO(data), path.name):
            report.add(_BAD_TILE(tile=name, cause=cause, hints=[_GO_ON]))
            damaged += 1
            continue
        disk.make_folder(result.folder)
        if old := present.get(name):
            report.add(_REPLACED(path=old.replace(old.with_name(f"{old.name}.damaged"))))
        disk.save(path, data, force=True)
        result.saved.append(name)
    report.show_progress(label, 1, 1)
    if damaged or (not result.saved and needed == result.tiles):
        raise VarioportError(_INCOMPLETE(count=len(needed) - len(result.saved), server=server))
