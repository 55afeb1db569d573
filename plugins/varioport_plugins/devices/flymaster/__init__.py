"""Flymaster F1, B1 NAV, NAV, GPS, LIVE and the SD series."""

from collections.abc import Iterator

from varioport.plugin import Device, Option, hookimpl, lazy, yes_or_no

BAUD = 57_600
_MODELS = ("gpssd", "navsd", "gps", "b1nav", "f1")


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "flymaster",
        "the Flymaster",
        baud=BAUD,
        reads=("waypoints", "tracks"),
        writes=("waypoints",),
        keeps=("elevation",),
        driver=lazy(f"{__name__}.driver:Flymaster"),
        probe=lazy(f"{__name__}.wire:probe"),
        probe_order=90,  # a trace made without this probe replays only if it comes last
        advice="A Flymaster must be switched on",
        simulator=lazy(f"{__name__}.simulator:FlymasterSimulator"),
        simulator_options=(
            Option("model", "which one it is", str.lower, "gpssd", _MODELS),
            Option("max_waypoints", "waypoints that it holds", int, 200, metavar="N"),
            Option(
                "equal_name",
                "what it does with a waypoint whose name it holds",
                default="overwrite",
                choices=("overwrite", "add", "ignore"),
            ),
            Option("sectors", "whether an SD model sends them", yes_or_no, True, metavar="yes|no"),
            Option(
                "burst",
                "send 00 00 01 02 before each packet download but the first",
                yes_or_no,
                False,
                metavar="yes|no",
            ),
            Option(
                "unknown_record",
                "put a record that no source knows into its sectors",
                yes_or_no,
                False,
                metavar="yes|no",
            ),
            Option("lenient", "take requests with wrong sums", yes_or_no, False, metavar="yes|no"),
        ),
    )
