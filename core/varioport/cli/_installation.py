"""`devices`, `formats`, `completion` and `simulate`: what this installation offers."""

import signal
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress

import click
from click.shell_completion import get_completion_class

from varioport import flags
from varioport._files.formats import ENCODING
from varioport._pipeline.adaptation import DETAILS
from varioport._plugins import registry
from varioport._report import Report
from varioport._sessions.simulation import SimulatedLine, serve_pty, serve_tcp
from varioport.errors import UsageError
from varioport.model import Kind
from varioport.plugin import Device, Format, Option
from varioport.toolkit.terminal import job, print_table, say, tell

_MOST_CHOICES = 10  # that fit into a table's first column


def _kinds(kinds: Collection[str]) -> str:
    return ", ".join(kind for kind in Kind if kind in kinds) or "-"


def _option_rows(prefix: str, options: Iterable[Option]) -> list[list[str]]:
    return [
        [f"{prefix}{o.name}={o.metavar}", f"{o.help}: {', '.join(o.choices)}"]
        if len(o.choices) > _MOST_CHOICES
        else [f"{prefix}{o.name}={'|'.join(o.choices) or o.metavar}", o.help]
        for o in options
    ]


def _describe(holder: Format | Device, more: list[list[str]]) -> None:
    unlisted = (*holder.keeps, "first gate", "start")  # these two are parts of other details
    lost = [d.phrase for n, d in DETAILS.items() if d.kind in holder.writes and n not in unlisted]
    rows = [["Reads", _kinds(holder.reads)], ["Writes", _kinds(holder.writes)]]
    rows += [["No place for", "; ".join(map(str, lost))]] if lost else []
    say(holder.title)
    print_table(["", ""], rows + _option_rows("-O ", holder.write_options) + more)


def formats_command() -> click.Command:
    @click.command("formats")
    @click.argument("name", required=False)
    @job
    def command(_: Report, name: str | None) -> str | None:
        """List the file formats, or show one with its options."""
        if name:
            format = registry().format(name)
            options = [ENCODING, *format.read_options] if format.read else []
            _describe(format, _option_rows("-I ", options))
            return None
        print_table(
            ["Name", "Format", "Extensions", "Reads", "Writes"],
            [
                [f.name, f.title, " ".join(f.extensions), _kinds(f.reads), _kinds(f.writes)]
                for _, f in sorted(registry().formats.items())
            ],
        )
        return "`varioport formats NAME` shows a format's options and what it loses."

    return command


def devices_command() -> click.Command:
    @click.command("devices")
    @click.argument("name", required=False)
    @job
    def command(_: Report, name: str | None) -> str | None:
        """List the instruments and this computer's ports and drives, or show one instrument."""
        from varioport._sessions import serial_port, simulation
        from varioport._sessions.transports import on_media

        if name:
            device = registry().device(name)
            options = [*device.simulator_options, *simulation.OPTIONS] if device.simulator else []
            rows = _option_rows("sim,", options)
            if device.medium:
                rows = _option_rows("PLACE,", device.medium.options)
                rows += _option_rows("sim,", device.simulator_options)
            _describe(device, rows)
            return None
        print_table(
            ["Name", "Instrument", "Reads", "Writes"],
            [
                [d.name, d.title, _kinds(d.reads), _kinds(d.writes)]
                for d in registry().devices.values()
            ],
        )
        ports = serial_port.ports()
        say("" if ports else "\nNo serial ports found.")
        print_table(
            ["Serial port", "Description", "USB ID"],
            [
                [p.name, p.description, p.usb_id and "{:04X}:{:04X}".format(*p.usb_id)]
                for p in ports
            ],
        )
        if others := on_media():
            say("")
            print_table(["Address", "Description"], [[c.address, c.description] for c in others])
        return "`varioport devices NAME` shows its options; NAME:sim is its simulator."

    return command


def completion_command() -> click.Command:
    @click.command("completion")
    @click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
    @click.pass_context
    def command(context: click.Context, shell: str) -> None:
        """Print the completion script. In ~/.bashrc: eval "$(varioport completion bash)"."""
        completer = get_completion_class(shell)
        assert completer
        root = context.find_root().command
        click.echo(completer(root, {}, "varioport", "_VARIOPORT_COMPLETE").source())

    return command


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
                serve_pty(line, ready)
            else:
                serve_tcp(line, tcp or 0, ready)
        return "The simulator has stopped."

    return command
