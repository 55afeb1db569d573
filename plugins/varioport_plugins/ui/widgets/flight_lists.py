"""An instrument's flight book and the open flights, each with a tick box."""

from functools import partial

from nicegui import ui

from varioport._internal.infringements import Verdict
from varioport.instrument import FlightEntry
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.wording import ON_ITS_SCREEN, control
from varioport_plugins.ui.state.flights import Book
from varioport_plugins.ui.state.open_sources import OpenFlight, Source
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import folder_field
from varioport_plugins.ui.widgets.live import (
    each_beat,
    enabled_if,
    growing,
    live,
    on_change,
    to_field,
)
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    checkbox,
    hint,
    icon_button,
    main_button,
    tag,
    tick,
    titled,
)
from varioport_plugins.ui.widgets.sources import about_button, openers


def flight_book(work: Workspace, book: Book) -> None:
    flights, unit = work.flights, work.slot.unit
    if not unit:
        return
    with box("line"):
        if book.entries:
            everything = tick("All flights", flights.wanted, book.entries, if_absent=False)
            everything.classes("grow").set_text(f"All ({len(book.entries)})")
        else:
            hint("It has no flights to list.").classes("grow")
        if book.sends_its_screen:
            read = partial(work.library.open_instrument, unit.address, "shown")
            button(ON_ITS_SCREEN, None, read)
    if not book.entries:
        return
    with box("rows book").style("max-height: 200px"):
        for entry in book.entries:
            _entry(entry, flights.wanted)
    if not unit.is_simulated:
        folder_field(work.memory, "Save in")
    to_field(checkbox(control("verify")), flights, "verify")
    go = main_button("", "download", flights.download)
    each_beat(lambda: go.set_text(f"Download {counted(len(flights.chosen_entries), 'flight')}"))
    enabled_if(go, lambda: flights.chosen_entries and not work.jobs.cable.jobs)


def _entry(entry: FlightEntry, wanted: set[FlightEntry]) -> None:
    when = f"{entry.start:%Y-%m-%d %H:%M} UTC"
    with box("entry"):
        tick(when, wanted, [entry], if_absent=False)
        facts = (f"{name} {value}" for name, value in entry.facts.items())
        titled(f"{when} · {entry.duration}", " · ".join(facts))


def flight_list(work: Workspace, heading: ui.element) -> None:
    flights, library = work.flights, work.library
    each_beat(flights.verdicts.follow)
    with heading:

        @live(lambda: library.flights)
        def _() -> None:
            if len(library.flights) > 1:
                everything = tick("All open", flights.unticked, library.flights, if_absent=True)
                everything.set_text(f"All ({len(library.flights)})")

    @live(lambda: bool(library.flights))
    def _() -> None:
        if library.flights:
            with box("rows flights").style("max-height: 230px"):
                _rows(work)
        else:
            hint("Download some, or drop flight files on this page.")

    openers(work, instruments=False)


def _rows(work: Workspace) -> None:
    """A logbook has hundreds, so the list is watched as a whole, and not row by row."""
    flights, library = work.flights, work.library
    rows: dict[OpenFlight, tuple[ui.element, ui.element]] = {}

    def draw(pair: tuple[Source, OpenFlight]) -> None:
        source, flight = pair
        told = flight.figures.figures()
        with box("entry opens") as row:
            row.on("click", lambda: flights.show(None if flights.shown is flight else flight))
            tick(flight.name, flights.unticked, [flight], if_absent=True)
            titled(flight.name, " · ".join(told[k] for k in ("Date", "Duration") if k in told))
            rows[flight] = (row, box("live"))
            about_button(library, source)
            icon_button(f"Close {source.name}", "close", partial(library.close, source))

    def mark() -> None:
        shown, verdicts = flights.shown, flights.verdicts.value or {}
        for flight, (row, flag) in list(rows.items()):
            if row.is_deleted:
                del rows[flight]
                continue
            row.classes(add="chosen") if flight is shown else row.classes(remove="chosen")
            if flight in verdicts or flag.default_slot.children:
                with flag.clear():
                    _flag(verdicts.get(flight))

    growing(lambda: [(s, flight) for s in library.sources for flight in s.flights], draw)
    on_change(
        lambda: (flights.shown, flights.verdicts.answer, next(reversed(rows.values()), None)), mark
    )


def _flag(verdict: Verdict | None) -> None:
    found = verdict.infringements if verdict else ()
    if any(entry.certain for entry in found):
        tag("in airspace", "bad")
    elif found:
        tag("maybe in airspace", "caution")
