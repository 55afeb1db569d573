"""A made-up format: `#spots`, and then `LAT LON NAME` on each line."""

from varioport import Dataset, Position, Waypoint
from varioport.findings import FindingType, Impact
from varioport.plugin import Source, Target
from varioport.toolkit.text import one_line

SKIPPED = FindingType("spots-line-skipped", Impact.SKIPPED, "waypoint skipped", "{cause}")


def read(source: Source) -> Dataset:
    waypoints = []
    for number, line in source.lines():
        if line.startswith("#"):
            continue
        try:
            lat, lon, name = line.split(maxsplit=2)
            waypoints.append(Waypoint(name, Position.checked(float(lat), float(lon)), line=number))
        except ValueError as error:  # a broken line costs only itself, and the user is told
            source.report.add(SKIPPED(cause=error, line=number))
    return Dataset(tuple(waypoints))


def write(dataset: Dataset, target: Target) -> None:
    lines = ["#spots"]
    for waypoint in dataset.waypoints:
        name = one_line(waypoint.name, target.report)
        lines.append(f"{waypoint.position.lat:.6f} {waypoint.position.lon:.6f} {name}")
    target.write_lines(lines)
