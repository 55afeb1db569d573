import json
from pathlib import Path

import varioport
from support.oracle import GEOD
from varioport.model import Airspace, Dataset, Position, Ring, Waypoint


def point(name, lat=46.0, lon=8.0, elevation=500.0, **more):
    return Waypoint(name, Position(lat, lon), elevation, **more)


def points(count, prefix="P"):
    return Dataset.of(point(f"{prefix}{n}", 46 + n / 600) for n in range(count))


def star(name, radii, centre=(47.0, 11.0), **more):
    """A ring with a corner at each of these distances from the centre, evenly around it."""
    corners = (GEOD.fwd(centre[1], centre[0], 360 * i / len(radii), r) for i, r in enumerate(radii))
    return Airspace(name, Ring(tuple(Position(lat, lon) for lon, lat, _ in corners)), **more)


def memory(name):
    """What a simulator's file holds, read without the driver."""
    return json.loads(Path(name).read_text())["memory"]


def edit_memory(name, **changes):
    content = json.loads(Path(name).read_text())
    content["memory"] |= changes
    Path(name).write_text(json.dumps(content))


def sent(trace):
    events = map(json.loads, Path(trace).read_text().splitlines())
    return [event["tx"] for event in events if "tx" in event]


def names(address, kind="waypoints"):
    return [item.name for item in getattr(varioport.read(address, only=kind), kind)]
