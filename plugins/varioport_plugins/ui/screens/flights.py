"""Flights: the instrument's book, those that are open, and one of them in full."""

from functools import partial

from nicegui import ui

from varioport import Kind
from varioport._internal.infringements import CAUTION, Verdict
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import Tone
from varioport_plugins.ui.jobs.wording import control, sentence
from varioport_plugins.ui.state.flights import Study
from varioport_plugins.ui.state.open_sources import OpenFlight
from varioport_plugins.ui.state.saving import format_titles, writers
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Scene, Shown, overview
from varioport_plugins.ui.widgets.destination import format_options
from varioport_plugins.ui.widgets.flight_lists import flight_book, flight_list
from varioport_plugins.ui.widgets.live import (
    each_beat,
    enabled_if,
    live,
    to_field,
)
from varioport_plugins.ui.widgets.notices import answered, download_after, notice
from varioport_plugins.ui.widgets.picker import instrument
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    card,
    figures,
    hint,
    main_button,
    more,
    select,
    strong,
)


def draw(work: Workspace) -> None:
    flights, library = work.flights, work.library
    with box("scroll"):
        with card("On the instrument"):
            instrument(work, work.slot)
            answered(flights.book, "Reading the flight book")(partial(flight_book, work))
        with card("Open flights") as heading:
            flight_list(work, heading)

        @live(lambda: flights.shown)
        def _() -> None:
            if flights.shown:
                _one_flight(work, flights.shown)

    @live(lambda: bool(library.flights))
    def _() -> None:
        if library.flights:
            _export(work)


def _one_flight(work: Workspace, flight: OpenFlight) -> None:
    flights, track = work.flights, flight.track
    with card(flight.name) as heading:
        into_view = "?.parentElement.scrollIntoView({block: 'nearest'})"
        ui.run_javascript(f"getHtmlElement({heading.id}){into_view}")
        with heading:
            button(
                "Export", "download", lambda: download_after(work.jobs, flights.export([flight]))
            ).props('aria-label="Export this flight"')
        people = {"Pilot": track.header.pilot, "Glider": track.header.glider_type}
        signed = track.original and track.original.signed
        signature = {"Signature": "present, but not verified" if signed else "none"}
        figures({k: v for k, v in people.items() if v} | flight.figures.figures() | signature)

        @answered(flights.study, "Checking the flight")
        def _(study: Study) -> None:
            if study.verdict:
                _verdict(study.verdict, study.skipped)
            else:
                hint("Open an airspace file too, and the flight is checked against it.")

        with more("Judge heights by pressure"):
            qnh = ui.number(control("qnh"), min=850, max=1100, suffix="hPa")
            to_field(qnh.props(f"{FIELD} debounce=600"), flights, "qnh")


def _verdict(verdict: Verdict, skipped: int) -> None:
    with box("stack verdict"):
        if verdict.infringements:
            strong(sentence(str(verdict)))
        for entry in sorted(verdict.infringements, key=lambda entry: not entry.certain):
            notice("bad" if entry.certain else "caution", str(entry))
        if not verdict.infringements and not verdict.closest:
            notice(
                "caution", "None of the open airspace is near this flight. Is it the right file?"
            )
        elif not verdict.infringements:
            tone: Tone = "caution" if skipped else "good"
            notice(tone, str(verdict.closest), "No infringement of the open airspace found")
        if skipped:
            lost = counted(skipped, "record")
            notice("caution", f"Not checked: {lost} of the airspace files that could not be read.")
        for entry in verdict.inactive:
            notice("plain", str(entry), "Not active at that time")
        hint(CAUTION)


def _export(work: Workspace) -> None:
    flights, formats = work.flights, writers([Kind.TRACKS])

    def label() -> str:
        count = len(flights.ticked)
        return f"Export {count} as a zip" if count > 1 else "Export"

    with box("actions"):
        with box("line"):
            to_field(
                select(format_titles(formats), control("to")).classes("grow"),
                flights,
                "format_name",
            )
            go = main_button(
                "", "download", lambda: download_after(work.jobs, flights.export(flights.ticked))
            )
            each_beat(lambda: go.set_text(label()))
            enabled_if(go, lambda: flights.ticked and not work.jobs.local.jobs)

        @live(lambda: flights.format_name)
        def _() -> None:
            name = flights.format_name
            format_options(formats[name].write_options, flights.options[name])


def scene(work: Workspace) -> Scene:
    sources, flight, study = work.library.sources, work.flights.shown, work.flights.study.latest
    around = overview(sources, [Kind.AIRSPACES, Kind.ROUTES])
    if not flight:
        tracks = overview(sources, [Kind.TRACKS])
        return Scene([*(each._replace(framed=not tracks) for each in around), *tracks])
    layers = [*(each._replace(framed=False) for each in around), Shown(flight.layer, "faint")]
    if not study:
        return Scene(layers)
    legend = [("climb", "Sink to lift")] if flight.figures.climb is not None else []
    return Scene([*layers, Shown(study.task, framed=False)], flight=study.profile, legend=legend)
