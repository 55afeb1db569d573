"""Classic FLARM and PowerFLARM."""

from collections.abc import Iterator

from varioport.plugin import Command, Device, Option, hookimpl, lazy, yes_or_no

RATES = (4800, 9600, 19_200, 28_800, 38_400, 57_600, 115_200, 230_400)  # by BAUD code


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "flarm",
        "FLARM",
        baud=19_200,
        reads=("tracks",),
        writes=("routes",),
        single=("routes",),
        keeps=("route name", "roles"),
        write_options=(
            Option(
                "competition", "no effect: its one route is the task", yes_or_no, metavar="yes|no"
            ),
        ),
        driver=lazy(f"{__name__}.driver:Flarm"),
        probe=lazy(f"{__name__}.text:probe"),
        probe_order=30,
        advice="A FLARM needs 20 seconds after power-on",
        privacy=lazy("varioport_plugins.protocols.nmea.decoding:trace_judge"),
        simulator=lazy(f"{__name__}.simulator:FlarmSimulator"),
        simulator_options=(
            Option("model", "Classic FLARM or PowerFLARM", str, "power", ("classic", "power")),
            Option("baud", "the rate that it is set to", int, 19_200, tuple(map(str, RATES))),
            Option("flying", "whether it is in flight", yes_or_no, False, metavar="yes|no"),
            Option("error", "a self-test error, by its hexadecimal code", str.upper, ""),
            Option(
                "medium",
                "whether a storage medium is plugged in",
                yes_or_no,
                True,
                metavar="yes|no",
            ),
        ),
    )


@hookimpl
def varioport_commands() -> Iterator[Command]:
    yield Command(
        "flarm", "Restart, test and read out a FLARM.", lazy(f"{__name__}.commands:flarm_command")
    )
