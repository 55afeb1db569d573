"""Writes waypoints as a table, with a column for each field that any of them has."""

from varioport import Dataset, Report, Waypoint
from varioport.model import Airfield
from varioport.plugin import Target
from varioport.toolkit import tables
from varioport.toolkit.text import one_line
from varioport.toolkit.writing.xml import decimal


def write(dataset: Dataset, target: Target) -> None:
    rows = list(map(fields_of, dataset.waypoints))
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


def heading(key: str, report: Report) -> str:
    name = {"lat": "latitude", "lon": "longitude"}.get(key, key.removeprefix("csv."))
    return name if name.isidentifier() else cell(name, report)


def cell(value: str | float | None, report: Report) -> str:
    if isinstance(value, str):
        return tables.quote(one_line(value, report), guard="'")
    return "" if value is None else decimal(value)
