"""Instruments that show up as a USB drive, and their memory cards."""

from collections.abc import Iterator

from varioport.plugin import Device, Medium, Option, hookimpl, lazy, yes_or_no
from varioport.toolkit.details import NEARLY_ALL
from varioport_plugins.devices.drive.models import MODELS

_FAULTS = (
    Option("pull", "pull the drive out at access N", int, metavar="N"),
    Option("full", "run out of space from write N on", int, metavar="N"),
    Option("garble", "damage a byte of write N", int, metavar="N"),
)


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "drive",
        "a USB drive",
        reads=("waypoints", "routes", "airspaces", "tracks"),
        writes=("waypoints", "routes", "airspaces"),
        keeps=(*NEARLY_ALL, "curves"),  # the format of each file tells what it loses
        write_options=(
            Option("file", "the files' name, without its ending", metavar="NAME"),
            Option("activate", "add the files to XCSoar's profile", yes_or_no, True),
            Option(
                "overwrite", "with no, a task never replaces another of its name", yes_or_no, True
            ),
            # These are passed on to the formats that take them.
            Option("version", "of OpenAir (default: by model)", choices=("1", "2")),
            Option("ground", "for FAF: the lowest and the highest terrain", metavar="LOW,HIGH"),
            Option(
                "warning",
                "for FAF: distance at which an airspace warns",
                metavar="LENGTH",
                unit="m",
            ),
        ),
        medium=Medium(
            open=lazy(f"{__name__}.volume:opened"),
            find=lazy(f"{__name__}.recognising:candidates"),
            options=(
                Option("model", "which instrument it is", choices=tuple(MODELS), metavar="NAME"),
            ),
            simulate=lazy(f"{__name__}.simulator:simulated"),
            faults=tuple(fault.name for fault in _FAULTS),
        ),
        driver=lazy(f"{__name__}.driver:Drive"),
        advice="Plug it in and wait until it is mounted, name its folder, or try drive:sim",
        simulator_options=(
            Option("pilot", "the pilot of its flights", default="Test Pilot", metavar="NAME"),
            Option(
                "xcsoar",
                "XCSoar's layout; 7.45 also upgrades a 7.44",
                choices=("7.44", "7.45", "fresh", "android"),
            ),
            *_FAULTS,
        ),
    )
