"""The Flights screen: an instrument's flight book, the open flights, and one of them in full."""

from functools import partial

from varioport import Dataset, Kind, UsageError
from varioport.findings import Message
from varioport_plugins.ui.labels import COMMANDS, control
from varioport_plugins.ui.state.flights import FlightDetails, FlightsState, day_of, pressure
from varioport_plugins.ui.state.requests import format_titles, writers
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import offer_dialog, verdict_box, verdict_parts
from varioport_plugins.ui.widgets.flights import (
    flight_book,
    flight_figures,
    flight_list,
    flight_verdict,
    infringement_list,
)
from varioport_plugins.ui.widgets.logbook import logbook
from varioport_plugins.ui.widgets.map_view import Scene, StyledLayer, overview
from varioport_plugins.ui.widgets.notices import download_after
from varioport_plugins.ui.widgets.options import filter_options, option_fields
from varioport_plugins.ui.widgets.picker import instrument_field
from varioport_plugins.ui.widgets.primitives import (
    action,
    bind_attribute,
    bind_key,
    box,
    button,
    card,
    controls,
    dialog,
    enabled_if,
    hint,
    icon_button,
    live,
    main_button,
    select,
    tab_wording,
    text_field,
    tr,
)
from varioport_plugins.ui.widgets.results import details_of, results, when_computed
from varioport_plugins.ui.widgets.sources import NO_USE, open_buttons, stray_files


def draw(work: Workspace) -> None:
    flights, connection = work.flights, work.connection
    with controls():
        with card(Message("On the instrument")):
            instrument_field(work, connection)

            @live(lambda: bool(connection.place))
            def _() -> None:
                if connection.place:
                    flight_book(work)

        with card(Message("Open flights")) as head:
            with head:
                open_buttons(work, "flights", instruments=False, download="get airspace")
            flight_list(work)
            _export(work)
            button(Message("Options of the check"), "rule", partial(_check_options, flights))
            stray_files(work.open_sources, "flights", _use_of, Kind.AIRSPACES)
    offer_dialog(partial(_check_options, flights), "qnh", "covers")
    live(lambda: bool(connection.place))(partial(_action, work))
    with results(work.jobs, connections=lambda: [connection], always=partial(_verdict, flights)):
        when_computed(flights.details, "", bare=True)(partial(_details, work))
        logbook(work)


def _use_of(source: OpenSource) -> object:
    if source.dataset.tracks:
        return ""
    return Message("Flights are checked against it") if source.dataset.airspaces else NO_USE


def _details(work: Workspace, details: FlightDetails | None) -> None:
    flights = work.flights
    if not details or not (flight := flights.shown):
        return
    infringement_list(details)
    if details.sources and (result := flights.details.current.result):
        details_of(result)
    with card(flight.name):
        flight_figures(flight)
        with box("line wrap"):
            export = partial(flights.export, [flight])
            label = Message("Export this flight")
            button(label, "download", lambda: download_after(work.jobs, export()))
            if details.check.ground is None:
                area = {"area_of": Dataset(tracks=(flight.track,))}
                get = partial(work.downloads.get_terrain, area)
                button(COMMANDS["get terrain"].label, "cloud_download", get)


def _check_options(flights: FlightsState) -> None:
    def fault(typed: str) -> str | None:
        try:
            pressure(typed or "")
        except UsageError as error:
            return tr(error)
        return None

    with dialog(Message("Options of the check")) as opened:
        if flight := flights.shown:
            qnh = text_field(control("qnh"), validation=fault).props("debounce=400")
            bind_key(qnh.props(remove="hide-bottom-space"), flights.qnh, day_of(flight), "")
            hint(Message("With it, the flights of this day are judged by pressure."))
        else:
            hint(Message("Click a flight to give the QNH of its day."))
        option_fields(filter_options("covers"), flights.filters)
        main_button(Message("Close"), None, opened.close)


def _verdict(flights: FlightsState) -> None:
    @when_computed(flights.details, Message("Checking the flight"), bare=True)
    def _(details: FlightDetails | None) -> None:
        flight, result = flights.shown, flights.details.current.result
        if flight and details and result:
            flight_verdict(flight, details, result.verdict)
        elif result:
            with verdict_box("bad", Message("This flight could not be checked")):
                verdict_parts(result.verdict, tab_wording())
        else:
            caption = Message("It is then drawn, and checked against the airspace that is open.")
            with verdict_box("plain", Message("Open a flight, or click one in the list."), caption):
                pass


def _export(work: Workspace) -> None:
    flights, formats = work.flights, writers([Kind.TRACKS])

    def options() -> None:
        name = flights.format_name
        with dialog(Message("Options")) as opened:
            option_fields(formats[name].write_options, flights.options[name])
            main_button(Message("Close"), None, opened.close)

    with box("line"):
        format = select(format_titles(formats), control("to")).classes("grow")
        bind_attribute(format, flights, "format_name")
        more = icon_button(Message("Options"), "tune", options)
        enabled_if(more, lambda: formats[flights.format_name].write_options)
        go = button(Message("Export"), None, partial(_export_ticked, work))
        enabled_if(go, lambda: flights.ticked and not work.jobs.local.jobs)


def _export_ticked(work: Workspace) -> None:
    download_after(work.jobs, work.flights.export(work.flights.ticked))


def _action(work: Workspace) -> None:
    """With an instrument the main job is to download, and without one to export."""
    flights, jobs = work.flights, work.jobs
    if work.connection.place:
        action(
            lambda: Message(
                ("Download {count} flight", "Download {count} flights"),
                count=len(flights.chosen_entries),
            ),
            "download",
            flights.download,
            missing=lambda: "" if flights.chosen_entries else Message("Tick a flight first."),
            is_busy=lambda: jobs.cable.jobs,
        )
    else:
        action(
            lambda: Message(
                ("Export {count} flight", "Export {count} flights"), count=len(flights.ticked)
            ),
            "download",
            partial(_export_ticked, work),
            missing=lambda: "" if flights.ticked else Message("Open or tick a flight first."),
            is_busy=lambda: jobs.local.jobs,
        )


def scene(work: Workspace) -> Scene | None:
    sources, flight, details = (
        work.open_sources.all,
        work.flights.shown,
        work.flights.details.latest,
    )
    if not (tracks := overview(sources, [Kind.TRACKS])):
        return None
    around = [each._replace(framed=False) for each in overview(sources, [Kind.AIRSPACES])]
    if not flight:
        return Scene([*around, *tracks])
    layers = [*around, StyledLayer(flight.layer, "faint")]
    if not details:
        return Scene(layers)
    legend = [("climb", Message("Sink to lift"))] if flight.figures.climb is not None else []
    legend += [("xc", Message("Cross-country"))] if flight.entry and flight.entry.xc else []
    return Scene(
        [*layers, StyledLayer(details.task, framed=False)],
        uncovered=details.uncovered,
        flight=details.profile,
        legend=legend,
    )
