"""The `simulate` command, which serves a simulated instrument to other programs."""

import signal
import sys
from contextlib import suppress

import click

from varioport import flags
from varioport._internal.links import server
from varioport._internal.links.simulation import SimulatedLine
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError
from varioport.toolkit.terminal import job, say, tell


def simulate_command() -> click.Command:
    @click.command("simulate")
    @click.argument("name")
    @click.option("--memory", metavar="FILE", help="Keep its memory in this file.")
    @click.option(
        "--tcp",
        type=click.IntRange(0, 65535),
        metavar="PORT",
        help="Serve on loopback TCP, not on a pseudo-terminal; 0 takes any free port.",
    )
    @flags.pairs_option("-O", "options", "An option or fault; `varioport devices NAME` lists all.")
    @job
    def command(
        _: Report, name: str, memory: str | None, tcp: int | None, options: dict[str, str]
    ) -> str:
        """Serve a simulated instrument until Ctrl-C. Its port is printed on stdout."""
        device = registry().device(name)
        if device.medium:
            raise UsageError(f"{device.title} has no line to serve; use {device.name}:sim=FOLDER")
        line = SimulatedLine(device, memory, options)
        line.paced = bool(line.options["paced"])

        def ready(port: str) -> None:
            say(port)
            tell(f"Simulating {device.title}. Try: varioport info {device.name}:{port}")

        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            if tcp is None and sys.platform != "win32":
                server.serve_pty(line, ready)
            else:
                server.serve_tcp(line, tcp or 0, ready)
        return "The simulator has stopped."

    return command
