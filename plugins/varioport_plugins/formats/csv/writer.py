"""Writes waypoints as a table, with a column for each field that any of them has."""

from varioport import Dataset
from varioport.model import Airfield
from varioport.plugin import Target
from varioport.toolkit import tables
from varioport.toolkit.text import one_line
from varioport.toolkit.writing.xml import decimal


def write(dataset: Dataset, target: Target) -> None:
    def cell(value: str | float | None) -> str:
        if isinstance(value, str):
            return tables.quote(one_line(value, target.report), guard="'")
        return "" if value is None else decimal(value)

    rows = [
        {
            "name": waypoint.name,
            "latitude": waypoint.position.lat,
            "longitude": waypoint.position.lon,
            **{
                key: getattr(waypoint, key)
                for key in ("elevation", "code", "kind", "description", "radius", "country")
            },
            **vars(waypoint.airfield or Airfield()),
            **{key[4:]: text for key, text in waypoint.extras.items() if key.startswith("csv.")},
        }
        for waypoint in dataset.waypoints
    ]
    used = {key for row in rows for key, value in row.items() if value is not None}
    headings = [key for key in dict.fromkeys(key for row in rows for key in row) if key in used]
    header = ",".join(key if key.isidentifier() else cell(key) for key in headings)
    target.write_lines(
        [header, *(",".join(cell(row.get(key)) for key in headings) for row in rows)]
    )
