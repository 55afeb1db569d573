"""An instrument's flight book, with a tick box for each flight."""

from functools import partial

from varioport.instrument import FlightEntry
from varioport.toolkit.units import counted
from varioport_plugins.ui.parts.basics import box, button, checkbox, hint, main_button, tick, titled
from varioport_plugins.ui.parts.browser import folder_field
from varioport_plugins.ui.parts.live import each_beat, enabled_if, to_field
from varioport_plugins.ui.work.flights import Book
from varioport_plugins.ui.work.wording import control
from varioport_plugins.ui.work.workspace import Workspace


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
            button("The flight on its screen", None, read)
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
