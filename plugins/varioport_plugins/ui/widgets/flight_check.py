"""One flight's verdict against the airspace, its infringements by zone, and its figures."""

from collections.abc import Sequence
from functools import partial

from varioport import Dataset, FlightOutcome, Infringement
from varioport.findings import Height, Length, Message, Outcome, Verdict
from varioport.toolkit.flight import Thermal
from varioport_plugins.ui.serializers.layers import layer_of, limits
from varioport_plugins.ui.state.flights import FlightDetails
from varioport_plugins.ui.state.open_sources import OpenFlight
from varioport_plugins.ui.widgets.findings import table
from varioport_plugins.ui.widgets.language import tab_wording, tr
from varioport_plugins.ui.widgets.map_view import Highlight, highlight, highlight_items
from varioport_plugins.ui.widgets.notices import Tone
from varioport_plugins.ui.widgets.primitives import (
    box,
    figures,
    folded,
    hint,
    plain_button,
    tag,
    text,
    titled,
)
from varioport_plugins.ui.widgets.verdict import verdict_box, verdict_parts

_HEADLINES: dict[FlightOutcome, tuple[Tone, Message]] = {
    FlightOutcome.CLEAR: ("good", Message("No infringement found")),
    FlightOutcome.POSSIBLE: ("caution", Message("Possible infringement")),
    FlightOutcome.INFRINGED: ("bad", Message("Airspace was infringed")),
    FlightOutcome.UNCHECKED: ("caution", Message("This flight could not be checked")),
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
