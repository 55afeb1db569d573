"""A made-up format: `#spots`, and then `LAT LON NAME` on each line."""

from varioport import Dataset, Position, Waypoint
from varioport.plugin import Source, Target


def read(source: Source) -> Dataset:
    waypoints = []
    for number, line in source.lines():
        if line.startswith("#"):
            continue
        try:
            lat, lon, name = line.split(maxsplit=2)
            waypoints.append(Waypoint(name, Position.checked(float(lat), float(lon)), line=number))
        except ValueError as error:  # a broken record costs only itself, and never silently
            source.report.error("waypoint skipped", str(error), number)
    return Dataset(tuple(waypoints))


def write(dataset: Dataset, target: Target) -> None:
    lines = ["#spots"]
    for waypoint in dataset.waypoints:
        name = " ".join(waypoint.name.split())
        if name != waypoint.name:
            target.report.warn("a name is put on one line", name)
        lines.append(f"{waypoint.position.lat:.6f} {waypoint.position.lon:.6f} {name}")
    target.write_lines(lines)
