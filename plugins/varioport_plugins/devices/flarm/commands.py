"""The `flarm` command and its subcommands."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

import varioport
from varioport import Report, UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.toolkit.terminal import job, print_json, print_table, say, trace_flag
from varioport_plugins.devices.flarm import driver
from varioport_plugins.devices.flarm.driver import Flarm
from varioport_plugins.protocols.nmea import messages as m

_device = click.argument("device")
_yes = click.option("-y", "--yes", is_flag=True, help="Do not ask.")
_STATISTICS = {"RFTOP": "range (m)", "RFDEV": "deviation (m)", "RFCNT": "points"}


_NO_CONSENT = FindingType(
    "flarm-consent-needed",
    Impact.FAILURE,
    "nothing was changed, because this needs your consent",
    hints=[Hint("To go ahead, confirm or give {option}.", option=OptionRef("yes", True))],
)


@contextmanager
def _flarm(device: str, report: Report, *, identify: bool = True) -> Iterator[Flarm]:
    with varioport.connect(device, report=report, identify=identify) as instrument:
        yield _driver(instrument)


def _driver(instrument: varioport.Instrument) -> Flarm:
    if not isinstance(instrument.driver, Flarm):
        raise UsageError("this command is for a FLARM; write flarm:PORT")
    return instrument.driver


def _consent(report: Report, yes: bool, question: str) -> None:
    if not (yes or report.ask(question)):
        raise VarioportError(_NO_CONSENT())


@click.group("flarm")
def _group() -> None:
    """Restart, test and read out a FLARM. DEVICE is flarm:PORT."""


def flarm_command() -> click.Command:
    return _group


@_group.command()
@_device
@trace_flag
@job
def restart(report: Report, device: str) -> str:
    """Restart it, or wake it from power save. Settings are kept."""
    with _flarm(device, report, identify=False) as flarm:
        driver.restart(flarm)
    return "Told FLARM to restart. It needs about 20 seconds."


@_group.command("power-save")
@_device
@trace_flag
@job
def power_save(report: Report, device: str) -> str:
    """Shut it down until the next restart."""
    with _flarm(device, report) as flarm:
        driver.reset(flarm, driver.POWER_SAVE)
    return "Told FLARM to shut down. It gives NO WARNINGS until `varioport flarm restart`."


@_group.command("factory-reset")
@_device
@_yes
@trace_flag
@job
def factory_reset(report: Report, device: str, yes: bool) -> str:
    """Set every setting back to its default, after a backup."""
    with varioport.connect(device, report=report) as instrument:
        flarm = _driver(instrument)
        flarm.require_ground()
        _consent(report, yes, "Erase all of FLARM's settings?")
        instrument.backup()
        driver.reset(flarm, driver.FACTORY_RESET)
    return "Told FLARM to reset its settings. Check its aircraft type and ID before you fly."


@_group.command("debug")
@_device
@trace_flag
@job
def debug_dump(report: Report, device: str) -> None:
    """Print its debug dump."""
    with _flarm(device, report) as flarm:
        say("\n".join(driver.debug_dump(flarm)))


@_group.command()
@_device
@trace_flag
@job
def readout(report: Report, device: str) -> str:
    """Have it save all flights on its SD card or USB stick."""
    with _flarm(device, report) as flarm:
        driver.read_out(flarm)
    return "FLARM has saved its flights on its storage medium."


@_group.command("pilot-event")
@_device
@trace_flag
@job
def pilot_event(report: Report, device: str) -> str:
    """Mark this moment in the flight log."""
    with _flarm(device, report) as flarm:
        driver.pilot_event(flarm)
    return "FLARM has logged a pilot event."


@_group.command("range")
@_device
@click.option("--reset", is_flag=True, help="Start the statistics afresh.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@_yes
@trace_flag
@job
def radio_range(report: Report, device: str, reset: bool, as_json: bool, yes: bool) -> str:
    """Show its radio range by sector, clockwise from the nose."""
    with _flarm(device, report) as flarm:
        if reset:
            _consent(report, yes, "Erase FLARM's range statistics?")
            driver.reset_range(flarm)
            return "The range statistics are reset."
        answers = driver.radio_range(flarm)
    sectors = [each for each in answers if isinstance(each, m.RangeSectors) and each.values]
    count = max((len(each.values or ()) for each in sectors), default=0)
    if as_json:
        print_json([vars(each) for each in sectors])
    else:
        print_table(
            [
                "Sector",
                *(
                    f"{each.channel} {_STATISTICS.get(each.statistic or '', each.statistic)}"
                    for each in sectors
                ),
            ],
            [
                [
                    f"{360 * i / count:.0f}-{360 * (i + 1) / count:.0f}",
                    *(dict(enumerate(s.values or ())).get(i) for s in sectors),
                ]
                for i in range(count)
            ],
        )
    points = sum(each.count or 0 for each in answers if isinstance(each, m.RangePoints))
    periods = [
        f" from {p.first:%Y-%m-%d} to {p.last:%Y-%m-%d}"
        for p in answers
        if isinstance(p, m.RangePeriod) and p.first and p.last
    ]
    return f"{points:,} points{''.join(periods)}. A sector with few points says little."


@_group.command()
@_device
@click.argument("number", type=click.IntRange(1), required=False)
@trace_flag
@job
def scenario(report: Report, device: str, number: int | None) -> str:
    """Run a simulation of 30 seconds to test displays, or show which is running.

    1 FLARM aircraft head-on, 2 ADS-B aircraft from the left, 3 transponder without bearing,
    4 obstacle, 5 alert zone, 6 all of these without alarms.
    """
    with _flarm(device, report) as flarm:
        running = driver.scenario(flarm, number)
    return f"Scenario {running} is running." if running else "No scenario is running."
