"""What a new simulated Compeo holds."""

from collections.abc import Mapping
from typing import Any

from varioport_plugins import demo_data
from varioport_plugins.devices.compeo.simulator.eeprom import factory_image

_KEPT_OPTIONS = (
    *("model", "serial", "protocol", "firmware", "licence", "unknown", "framing"),
    *("max_ctrs", "max_elements", "header_elements"),
)
_ODD_NAMES = ("Top*Launch", "US$ Field", "A,B Ridge", "Grünhorn", "  Indented", "", "Twin", "Twin")


def new_memory(options: Mapping[str, Any]) -> dict[str, Any]:
    places = list(demo_data.PLACES.items())[:5]
    waypoints = {f"{name:17}": [_place(lat, lon), height] for name, (lat, lon, height) in places}
    pilot = "Al*Star, Jr." if options["odd"] else "not set"
    memory = {
        **{key: options[key] for key in _KEPT_OPTIONS},
        "waypoints": waypoints,
        "routes": {"Lake Tour        ": list(waypoints)[:4]},
        "ctrs": {},
        "eeprom": factory_image(options["order"], pilot, half_hour=options["half_hour"]),
        "task": {"radii": [], "modes": [], "start": "-1,0000,01,15,N"},
        "flights": demo_data.flights("FLY", "FLYTEC,SIMULATOR", 4),
        "flight_on_screen": 0,
    }
    if not options["protocol"] and options["model"] in ("5030", "COMPEO", "GALILEO"):
        memory["protocol"] = 2008  # their last firmware; in a stored memory, 0 still means 2005
    if options["odd"]:
        _add_odd_items(memory)
    return memory


def _place(lat: int, lon: int) -> str:
    north, east = (value // 60_000 * 100 + value % 60_000 / 1000 for value in (lat, lon))
    return f"{north:08.3f},N,{east:09.3f},E"


def _add_odd_items(memory: dict[str, Any]) -> None:
    """What other programs and the keypad leave behind: a waypoint, route and CTR of each name."""
    for number, name in enumerate(_ODD_NAMES):
        key = f"{name:17}" + "'" * _ODD_NAMES[:number].count(name)
        place = _place(2_820_000 + 600 * number, 480_000)
        memory["waypoints"][key] = [place, 1000 + 10 * number]
        memory["routes"][key] = ["Eagle Launch     ", key[:17]]
        memory["ctrs"][key] = [f"{name:17},0500", f"{name:17}", f"C,{place},00900"]
    memory["flights"].append(demo_data.undated(memory["flights"][-1]))
