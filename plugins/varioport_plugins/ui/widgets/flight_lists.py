"""An instrument's flight book and the list of open flights, each with a tick box."""

from functools import partial

from nicegui import ui

from varioport import FlightCheck, FlightOutcome
from varioport.findings import Message
from varioport.instrument import FlightEntry
from varioport_plugins.ui.labels import control
from varioport_plugins.ui.state.flights import FlightBook
from varioport_plugins.ui.state.open_sources import OpenFlight, OpenSource
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.file_browser import folder_field
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.live import (
    bind_attribute,
    live,
    on_change,
    on_refresh,
    paged_list,
)
from varioport_plugins.ui.widgets.map_view import highlight
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    checkbox,
    hint,
    plain_button,
    tag,
    tick,
    titled,
)
from varioport_plugins.ui.widgets.results import when_computed
from varioport_plugins.ui.widgets.sources import source_buttons

_FLAGS = {
    FlightOutcome.INFRINGED: (Message("Infringed"), "bad"),
    FlightOutcome.POSSIBLE: (Message("Possible"), "caution"),
    FlightOutcome.UNCHECKED: (Message("Not checked"), ""),
}


def flight_book(work: Workspace) -> None:
    """The list has a fixed height, so that the controls below it stay in place as it arrives."""
    flights = work.flights
    with box("rows book").props("tabindex=0"):
        when_computed(flights.book, Message("Reading the flight book"))(partial(_entries, work))
    folder_field(work.preferences, Message("Save in"))
    bind_attribute(checkbox(control("verify")), flights, "verify")


def _entries(work: Workspace, book: FlightBook) -> None:
    wanted = work.flights.wanted

    def draw(entry: FlightEntry) -> None:
        # An instrument's own clock may be set to local time, and is then shown as it is.
        start = entry.start
        when = f"{start:%Y-%m-%d %H:%M}" if entry.facts.get("clock") == "local" else start
        with box("entry"):
            tick(when, wanted, [entry])
            titled(when, entry.duration, entry.facts.get("pilot"))

    with box("flat"):
        with box("entry"):
            if book.entries:
                label = Message("{name} ({number})", name=Message("All"), number=len(book.entries))
                tick(label, wanted, book.entries).classes("grow").set_text(tr(label))
            else:
                hint(Message("It has no flights to list.")).classes("grow")
            if book.sends_its_screen and (instrument := work.connection.instrument):
                read = partial(
                    work.open_sources.open_instrument, instrument.address, "flights", "shown"
                )
                button(Message("The flight on its screen"), None, read)
        paged_list(lambda: book.entries, draw)


def flight_list(work: Workspace) -> None:
    """A logbook has hundreds, so the list is watched as a whole, and not row by row."""
    flights, sources = work.flights, work.open_sources
    rows: dict[OpenFlight, tuple[ui.element, ui.element]] = {}

    def show(flight: OpenFlight) -> None:
        highlight(None)
        flights.show(None if flights.shown is flight else flight)

    def draw(pair: tuple[OpenSource, OpenFlight]) -> None:
        source, flight = pair
        with box("entry selects") as row:
            tick(flight.name, flights.unticked, [flight], if_absent=True)
            with plain_button("selector grow", partial(show, flight)):
                titled(flight.name, flight.figures.start, flight.figures.duration)
            rows[flight] = (row, box("live"))
            source_buttons(sources, source)

    def mark() -> None:
        shown, checks = flights.shown, flights.checks.value or {}
        for flight, (row, flag) in list(rows.items()):
            if row.is_deleted:
                del rows[flight]
                continue
            row.classes(add="chosen") if flight is shown else row.classes(remove="chosen")
            if flight in checks or flag.default_slot.children:
                with flag.clear():
                    _flag(checks.get(flight))

    on_refresh(flights.checks.poll)
    with box("rows flights"):

        @live(lambda: sources.flights)
        def _() -> None:
            if not (every := sources.flights):
                hint(Message("Download some, or drop flight files on this page.")).classes("empty")
                return
            label = Message("{name} ({number})", name=Message("All"), number=len(every))
            with box("entry"):
                tick(label, flights.unticked, every, if_absent=True).set_text(tr(label))

        paged_list(
            lambda: [(each, flight) for each in sources.all for flight in each.flights], draw
        )
    on_change(
        lambda: (flights.shown, flights.checks.current, next(reversed(rows.values()), None)), mark
    )


def _flag(check: FlightCheck | None) -> None:
    if check and check.outcome in _FLAGS:
        tag(*_FLAGS[check.outcome])
