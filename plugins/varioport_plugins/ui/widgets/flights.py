"""The lists of flights, and the result of checking one."""

from collections.abc import Sequence
from functools import partial

from nicegui import ui

from varioport import Dataset, FlightCheck, FlightOutcome, Infringement
from varioport.findings import Height, Length, Message, Outcome, Verdict
from varioport.instrument import FlightEntry
from varioport.toolkit.flight import Thermal
from varioport_plugins.ui.labels import control
from varioport_plugins.ui.serializers import layer_of, limits
from varioport_plugins.ui.state.flights import FlightBook, FlightDetails
from varioport_plugins.ui.state.sources import OpenFlight, OpenSource
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import table, verdict_box, verdict_parts
from varioport_plugins.ui.widgets.map_view import Highlight, highlight, highlight_items
from varioport_plugins.ui.widgets.notices import Tone
from varioport_plugins.ui.widgets.picker import folder_field
from varioport_plugins.ui.widgets.primitives import (
    bind_attribute,
    box,
    button,
    checkbox,
    figures,
    folded,
    hint,
    live,
    on_change,
    on_refresh,
    paged_list,
    plain_button,
    tab_wording,
    tag,
    text,
    tick,
    titled,
    tr,
)
from varioport_plugins.ui.widgets.results import when_computed
from varioport_plugins.ui.widgets.sources import source_buttons

_HEADLINES: dict[FlightOutcome, tuple[Tone, Message]] = {
    FlightOutcome.CLEAR: ("good", Message("No infringement found")),
    FlightOutcome.POSSIBLE: ("caution", Message("Possible infringement")),
    FlightOutcome.INFRINGED: ("bad", Message("Airspace was infringed")),
    FlightOutcome.UNCHECKED: ("caution", Message("This flight could not be checked")),
}

_FLAGS = {
    FlightOutcome.CLEAR: (Message("Clear"), "good"),
    FlightOutcome.INFRINGED: (Message("Infringed"), "bad"),
    FlightOutcome.POSSIBLE: (Message("Possible"), "caution"),
    FlightOutcome.UNCHECKED: (Message("Not checked"), ""),
}


def flight_verdict(flight: OpenFlight, details: FlightDetails, verdict: Verdict) -> None:
    """It names the airspace files, as the verdict holds only for them."""
    check = details.check
    if not details.sources:
        with verdict_box("plain", Message("Not checked against airspace"), flight.name):
            text(Message("Open an airspace file too, and the flight is checked against it."))
        return
    tone, headline = _HEADLINES[check.outcome]
    if tone == "good" and verdict.outcome is not Outcome.DONE:
        tone = "caution"
    with box(f"forecast {tone}"), verdict_box(tone, headline, flight.name):
        if check.outcome is not FlightOutcome.CLEAR:
            text(check.summary, "strong")
        elif check.closest:
            text(Message("{value}", value=check.closest))
        files = [_dated(each.name, each.dataset) for each in details.sources]
        text(Message("Checked against: {files}", files=files))
        if details.qnh:
            text(Message("Heights are judged by pressure, with QNH {qnh:g} hPa", qnh=details.qnh))
        verdict_parts(verdict, tab_wording(), with_done=False)
        hint(check.caution)


def _dated(name: str, dataset: Dataset) -> object:
    date = next((each.date for each in dataset.origins if each.date), None)
    return Message("{name} of {date}", name=name, date=date) if date else name


def infringement_list(details: FlightDetails) -> None:
    check = details.check
    for entries in check.by_airspace():
        _zone(entries, is_judged=True)
    if zones := check.by_airspace(check.inactive) if check.inactive else []:
        title = Message("Not active at that time")
        with folded(Message("{name} ({number})", name=title, number=len(zones))):
            for entries in zones:
                _zone(entries, is_judged=False)
    if check.unjudged:
        title = Message("Entered, but open to you")
        with folded(Message("{name} ({number})", name=title, number=len(check.unjudged))):
            rows = [
                ([each.name, tr(limits(each))], partial(highlight_items, [each]))
                for each in check.unjudged
            ]
            table([tr(Message("Airspace")), tr(Message("Limits"))], rows)


def _zone(entries: Sequence[Infringement], *, is_judged: bool) -> None:
    airspace, wording = entries[0].airspace, tab_wording()
    with box("card zone"):
        with box("line selects"):
            with plain_button("selector grow", partial(_show, entries)):
                titled(airspace.name, limits(airspace))
            if is_judged and any(each.certain for each in entries):
                tag(Message("Infringed"), "bad")
            elif is_judged and entries[0].needs_only_contact:
                tag(Message("Radio or transponder zone"))
            elif is_judged:
                tag(Message("Possible"), "caution")
        rows = [
            ([tr(each.times) or "?", wording.render(each.depth)], partial(_show, [each]))
            for each in entries
        ]
        table([tr(Message("When")), tr(Message("How far inside"))], rows, 4)
        for doubt in dict.fromkeys(doubt for each in entries for doubt in each.reasons):
            hint(doubt)


def _show(entries: Sequence[Infringement]) -> None:
    layer = layer_of(Dataset(airspaces=(entries[0].airspace,)))
    highlight(Highlight(layer, fixes=[(each.first, each.last) for each in entries]))


def flight_figures(flight: OpenFlight) -> None:
    track, known = flight.track, flight.figures
    is_signed = track.original and track.original.signed
    facts = {
        Message("Pilot"): track.header.pilot,
        Message("Glider"): track.header.glider_type,
        Message("Date"): known.start,
        Message("Duration"): known.duration,
        Message("Along the track"): Length(known.distance),
        Message("Cross-country"): flight.entry and flight.entry.xc and flight.entry.xc.summary,
        Message("Highest point"): None if known.highest is None else Height(known.highest),
        Message("Best climb"): known.best_climb
        and Message("{speed:.1f} m/s", speed=known.best_climb),
        Message("Thermals"): _thermals(known.thermals),
        Message("Signature"): Message("present, but not verified")
        if is_signed
        else Message("none"),
    }
    figures({name: value for name, value in facts.items() if value})


def _thermals(thermals: Sequence[Thermal]) -> Message | None:
    if not thermals:
        return None
    gain, seconds = sum(each.gain for each in thermals), sum(each.seconds for each in thermals)
    return Message(
        "{number}, gaining {gain} at {speed:.1f} m/s",
        number=len(thermals),
        gain=Height(gain),
        speed=gain / seconds,
    )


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
