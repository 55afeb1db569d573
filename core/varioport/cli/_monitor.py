"""`monitor`."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from varioport import flags
from varioport._arguments import required_address
from varioport._files import disk
from varioport._report import Report
from varioport._sessions.instrument import connected
from varioport.errors import InstrumentError
from varioport.findings import Message
from varioport.instrument import Live, Reading
from varioport.toolkit.terminal import job, plain, say, tell, trace_flag
from varioport.toolkit.units import counted

DISCLAIMER = "This is a ground test tool, and no collision display. Do not use it in flight."
_HEARTBEAT_LOST = 3.0  # seconds; instruments promise one at least every 1.8
_STALE = {"fix": 5.0, "vario": 5.0, "status": 60.0, "traffic": 5.0, "alarm": 3.0, "error": 60.0}
_STYLES = {"alarm": "bold red", "error": "yellow"}


class MonitorState:
    """The latest text for each topic, the counts of lines, and whether the heartbeat is lost."""

    def __init__(self, now: float) -> None:
        self.messages = self.skipped = 0
        self.heartbeat_lost = self.heartbeat_changed = self.is_news = False
        self._began = self._now = self._heartbeat = now
        self._latest: dict[tuple[str, str], tuple[float, str]] = {}

    @property
    def age(self) -> float:
        return self._now - self._began

    def update(self, reading: Reading | None, now: float) -> None:
        self._now = now
        self._latest = {k: v for k, v in self._latest.items() if now - v[0] <= _STALE[k[0]]}
        self.is_news = False
        if reading and reading.topic == "skipped":
            self.skipped += 1
        elif reading:
            self.messages += 1
            if reading.heartbeat:
                self._heartbeat = now
            if reading.topic in _STALE and reading.text:
                key = (reading.topic, reading.key)
                self.is_news = self._latest.get(key, (0, ""))[1] != reading.text
                self._latest[key] = (now, reading.text)
        if not self.messages:  # nothing is lost while the baud rate is being found
            self._heartbeat = now
        lost = now - self._heartbeat > _HEARTBEAT_LOST
        self.heartbeat_changed, self.heartbeat_lost = lost != self.heartbeat_lost, lost

    def rows(self) -> Iterator[tuple[str, str, str]]:
        """Label, text and style."""
        if self.heartbeat_lost:
            yield "Heartbeat", f"LOST for {self._now - self._heartbeat:.0f} s", "bold red"
        else:
            yield (
                "Heartbeat",
                "ok" if self.messages else "waiting, at each baud rate in turn",
                "green",
            )
        for topic in _STALE:
            texts = [text for key, (_, text) in sorted(self._latest.items()) if key[0] == topic]
            for number, text in enumerate(texts or ["-"]):
                style = _STYLES.get(topic, "") if texts else "dim"
                yield "" if number else topic.capitalize(), text, style
        yield "Lines", f"{self.messages:,} read, {self.skipped:,} skipped", "dim"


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
