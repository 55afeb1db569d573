"""Writes a table, or changes some waypoints of one in its own columns and units."""

from collections.abc import Sequence

from varioport import Airspace, Dataset, FormatError, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Airfield
from varioport.plugin import Edit, Source, Target
from varioport.toolkit import tables
from varioport.toolkit.text import one_line
from varioport.toolkit.units import FOOT
from varioport.toolkit.utm import to_utm
from varioport.toolkit.writing.xml import decimal
from varioport_plugins.formats.csv.headings import LON_FIRST
from varioport_plugins.formats.csv.reader import laid_out

_LENGTHS = ("elevation", "radius", "runway_length", "runway_width")
_LIST_ONLY = FindingType(
    "csv-airspace-list",
    Impact.NOTICE,
    "this is a list to read: it has no boundaries, so no instrument can load it",
)


def write(dataset: Dataset, target: Target) -> None:
    if dataset.tracks:
        from varioport_plugins.formats.csv.fixes import write_tracks  # it needs NumPy

        write_tracks(dataset.tracks, target)
        return
    if dataset.airspaces:
        target.report.add(_LIST_ONLY())
    rows = [*map(fields_of, dataset.waypoints), *map(_airspace_fields, dataset.airspaces)]
    used = {key for row in rows for key, value in row.items() if value is not None}
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if key in used]
    lines = [[heading(key, target.report) for key in keys]]
    lines += [[cell(row.get(key), target.report) for key in keys] for row in rows]
    target.write_lines(map(",".join, lines))


def fields_of(waypoint: Waypoint) -> dict[str, str | float | None]:
    """Its values, under the keys that the reader gives the columns."""
    return {
        "name": waypoint.name,
        "lat": waypoint.position.lat,
        "lon": waypoint.position.lon,
        **{
            key: getattr(waypoint, key)
            for key in ("elevation", "code", "kind", "description", "radius", "country")
        },
        **vars(waypoint.airfield or Airfield()),
        **{key: text for key, text in waypoint.extras.items() if key.startswith("csv.")},
    }


def _airspace_fields(airspace: Airspace) -> dict[str, str | float | None]:
    from varioport.toolkit.geometry import outline
    from varioport.toolkit.schedule import times_text

    points = outline(airspace.boundary).round(5)
    box = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
    return {
        "airspace": airspace.name,
        "class": airspace.class_,
        "type": airspace.type,
        "floor": str(airspace.floor),
        "ceiling": str(airspace.ceiling),
        "active": str(times_text(airspace)) or None,
        **{key: getattr(airspace, key) for key in ("frequency", "station", "transponder")},
        **dict(zip(("south", "west", "north", "east"), box, strict=True)),
    }


def heading(key: str, report: Report) -> str:
    name = {"lat": "latitude", "lon": "longitude"}.get(key, key.removeprefix("csv."))
    return name if name.isidentifier() else cell(name, report)


def cell(value: str | float | None, report: Report) -> str:
    if isinstance(value, str):
        return tables.quote(one_line(value, report), guard="'")
    return "" if value is None else decimal(value)


def edit(source: Source, dataset: Dataset, edits: Sequence[Edit]) -> bytes:
    if dataset.tracks:
        raise FormatError(Message("the table holds a flight, and has no place for waypoints"))
    editor = _CsvEditor(source)
    for old, new in edits:
        editor.edit(old, new)
    return source.encode(editor.table.text())


class _CsvEditor:
    def __init__(self, source: Source) -> None:
        self._report, delimiter = source.report, tables.find_delimiter(source)
        self.table = tables.TableEditor(source.text, delimiter)
        every = tables.rows(source, delimiter)
        self._header, self._layout, found = laid_out(every, source.options["columns"], Report())
        rows = list(found)
        self._width = len(self._layout)
        self._end = self.table.last_line[rows[-1].line] if rows else len(self.table.lines)
        first = dict(zip(self._layout, rows[0].cells if rows else (), strict=False))
        self._point = "," if delimiter != "," and "," in first.get("lat", "") else "."

    def edit(self, old: Waypoint | None, new: Waypoint | None) -> None:
        before = self._cells(old, Report()) if old else {}
        after = self._cells(new, self._report) if new else {}
        changed = {k: after.get(k, "") for k in after | before if after.get(k) != before.get(k)}
        self._add_columns([key for key in changed if changed[key] and key not in self._layout])
        if not old:
            self.table.insert_after(self._end, [self.table.row(list(self._layout), after)])
        elif not new:
            self.table.replace_row(old.line or 0, [])
        else:
            cells = {at: changed[key] for at, key in enumerate(self._layout) if key in changed}
            self.table.set_cells(old.line or 0, cells)

    def _add_columns(self, keys: list[str]) -> None:
        if keys and self._header:
            self._layout |= dict.fromkeys(keys, "")
            added = list(enumerate(self._layout))[self._width :]
            headings = {at: heading(key, self._report) for at, key in added}
            self.table.set_cells(self._header.line, headings)

    def _cells(self, waypoint: Waypoint, report: Report) -> dict[str, str]:
        cells = {
            key: self._length(value, self._layout.get(key, ""))
            if key in _LENGTHS and isinstance(value, float | int)
            else cell(value, report)
            for key, value in fields_of(waypoint).items()
            if key not in ("lat", "lon")
        }
        return cells | self._position(waypoint.position)

    def _number(self, value: float) -> str:
        return cell(value, self._report).replace(".", self._point)

    def _length(self, metres: float, unit: str) -> str:
        if unit.lower() in ("ft", "feet", "foot"):
            return self._number(round(metres / FOOT))
        return self._number(round(metres, 2)) + ("" if unit in ("", "m") else "m")

    def _position(self, position: Position) -> dict[str, str]:
        layout = self._layout
        if "position" in layout:
            pair = position[::-1] if layout["position"] == LON_FIRST else position
            return {"position": '"{}, {}"'.format(*(cell(each, self._report) for each in pair))}
        if "zone" in layout:
            zone, east, north = to_utm(position)
            parts = {"zone": zone[:-1], "band": zone[-1]} if "band" in layout else {"zone": zone}
            return parts | {"easting": str(east), "northing": str(north)}
        cells: dict[str, str] = {}
        for key, side, letters in (("lat", "north", "NS"), ("lon", "east", "EW")):
            degrees = getattr(position, key)
            size, letter = self._number(abs(degrees)), letters[degrees < 0]
            if side in layout:
                cells |= {key: size, side: letter}
            else:  # under a heading such as `West`, a sign could be taken either way
                cells[key] = size + letter if layout[key] else self._number(degrees)
        return cells
