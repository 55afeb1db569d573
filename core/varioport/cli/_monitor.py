"""The `monitor` command, which shows an instrument's live data."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from varioport import flags
from varioport._internal.files import disk
from varioport._internal.instruments.connection import connected
from varioport._internal.links.address import required_address
from varioport._internal.reporting.report import Report
from varioport.cli._monitor_state import DISCLAIMER, MonitorState
from varioport.errors import InstrumentError
from varioport.findings import Message
from varioport.instrument import Live, Reading
from varioport.toolkit.terminal import job, plain, say, tell, trace_flag
from varioport.toolkit.units import counted

# Shows the state, given the reading that has just come, if any.
_View = Callable[[MonitorState, Reading | None], None]


def monitor_command() -> click.Command:
    @click.command("monitor")
    @click.argument("device")
    @click.option("--json", "as_json", is_flag=True, help="Stream one JSON object per line.")
    @click.option("--record", metavar="FILE", help="Save a log.")
    @click.option("--seconds", type=click.FloatRange(0), help="Stop after so long.")
    @flags.force_flag
    @trace_flag
    @job
    def command(
        report: Report,
        device: str,
        as_json: bool,
        record: str | None,
        seconds: float | None,
        force: bool,
    ) -> str:
        """Show an instrument's live data until Ctrl-C.

        This is a ground test tool, and no collision display.
        """
        if record:
            disk.refuse_existing(record, force)
        tell(DISCLAIMER)
        with ExitStack() as stack:
            session = stack.enter_context(
                connected(required_address(device), report, identify=False, live=True)
            )
            live: Live = session.able_to(Live)
            state = MonitorState(session.link.now())
            # A log is worth most when the run ends badly, so it is written as it comes.
            log = stack.enter_context(open(record, "wb", buffering=0)) if record else None
            show = _json_view if as_json else stack.enter_context(_terminal_view())
            with suppress(KeyboardInterrupt):
                for reading in live.stream():
                    state.update(reading, session.link.now())
                    if log and reading:
                        log.write(reading.record)
                    show(state, reading)
                    if seconds is not None and state.age >= seconds:
                        break
            if not state.messages:
                raise InstrumentError(
                    Message(
                        "no live data came. Allow 20 s to find the baud rate, and check the cable"
                    )
                )
        return f"{counted(state.messages, 'message')}, {state.skipped:,} lines skipped."

    return command


def _json_view(state: MonitorState, reading: Reading | None) -> None:
    if state.heartbeat_changed:
        click.echo(json.dumps({"topic": "heartbeat", "lost": state.heartbeat_lost}))
    if reading and reading.topic != "skipped" and not reading.private:
        click.echo(json.dumps({"topic": reading.topic, **reading.data}, default=str))


def _line_view(state: MonitorState, reading: Reading | None) -> None:
    """For a pipe or a file, where nothing private may go."""
    if state.heartbeat_changed:
        say("HEARTBEAT LOST" if state.heartbeat_lost else "heartbeat is back")
    if reading and reading.text and state.is_news and not reading.private:
        say(f"{reading.topic}: {reading.text}")


@contextmanager
def _terminal_view() -> Iterator[_View]:
    from rich.console import Console
    from rich.live import Live as Screen
    from rich.table import Table
    from rich.text import Text

    console = Console()
    if not console.is_terminal:
        yield _line_view
        return

    def show(state: MonitorState, _: Reading | None) -> None:
        table = Table.grid(padding=(0, 2))
        for label, text, style in state.rows():
            table.add_row(Text(label, "bold"), Text(plain(text), style))
        screen.update(table)

    with Screen(console=console, refresh_per_second=4) as screen:
        yield show
