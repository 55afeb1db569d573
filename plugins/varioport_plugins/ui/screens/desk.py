"""The Desk screen, and the board that fills the window while the desk is open."""

from dataclasses import replace
from datetime import date
from functools import partial

from nicegui import ui

import varioport
from varioport import Kind
from varioport.findings import Message, Outcome, Verdict
from varioport_plugins.ui.jobs import PageReport
from varioport_plugins.ui.labels import contents_of, control, place_of
from varioport_plugins.ui.state.desk import JOB, NAVIGATION, DeskState, ServedVisit
from varioport_plugins.ui.state.requests import MappedDataset
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.airspace_choices import airspace_scene, kind_fields, place_fields
from varioport_plugins.ui.widgets.destination import fitting_fields
from varioport_plugins.ui.widgets.findings import TONES, verdict_box
from varioport_plugins.ui.widgets.map_view import Scene, overview
from varioport_plugins.ui.widgets.notices import ICONS, Tone
from varioport_plugins.ui.widgets.picker import folder_field, pick_instrument
from varioport_plugins.ui.widgets.plan import task_view
from varioport_plugins.ui.widgets.primitives import (
    action,
    bind,
    bind_attribute,
    bind_text,
    box,
    button,
    card,
    checkbox,
    choice,
    controls,
    date_field,
    enabled_if,
    heading,
    hint,
    live,
    on_refresh,
    select,
    strong,
    tab_wording,
    text,
)
from varioport_plugins.ui.widgets.results import forecast, forecast_details, results
from varioport_plugins.ui.widgets.sources import open_buttons, source_list

_LOADED = (*NAVIGATION, Kind.AIRSPACES)
_CALLS = {
    Outcome.DONE: Message("OK"),
    Outcome.ATTENTION: Message("Please read"),
    Outcome.FAILED: Message("Not finished"),
}
_HEADLINES = {
    Outcome.DONE: Message("The airspace is chosen"),
    Outcome.ATTENTION: Message("Read this before you open the desk"),
    Outcome.FAILED: Message("This airspace cannot be loaded"),
}
_FULL_SCREEN = "() => document.documentElement.requestFullscreen()"
_MOST_TASKS = 5


def draw(work: Workspace) -> None:
    desk = work.desk
    work.open_sources.claim(JOB, _LOADED)
    with controls():
        with card(Message("Save their flights"), 1):
            with box("line instrument"):

                @live(lambda: desk.address)
                def _() -> None:
                    pick = partial(pick_instrument, work, partial(setattr, desk, "address"))
                    choice("usb", place_of(desk.address), Message("Where pilots plug in"), pick)

            folder_field(work.preferences, Message("Save in"))
            bind_attribute(date_field(Message("Of the day")), desk, "day")
        with card(Message("Load"), 2) as head:
            with head:
                open_buttons(work, JOB, instruments=False)
            empty = Message(
                "Open the task, waypoints or airspace. Without any, only flights are saved."
            )
            source_list(work.open_sources, JOB, _LOADED, empty)
            live(lambda: desk.tasks)(partial(_task_field, desk))
            bind_attribute(checkbox(control("replace")), desk, "replace")
            bind_attribute(checkbox(control("activate")), desk, "activate")

        @live(lambda: bool(desk.airspace.sources))
        def _() -> None:
            if desk.airspace.sources:
                with card(Message("Airspace"), 3):
                    place_fields(desk.airspace)
                    kind_fields(desk.airspace)
                    fitting_fields(desk.airspace)

    action(
        lambda: Message("Open the desk"),
        "groups",
        desk.open,
        missing=lambda: desk.missing,
        is_busy=lambda: work.jobs.cable.jobs,
    )
    on_refresh(desk.airspace.poll)
    with results(work.jobs, partial(_outlook, desk)):
        forecast_details(work.jobs, desk.airspace.selected)

        @live(lambda: (desk.navigation_sources, desk.task))
        def _() -> None:
            routes = [each for source in desk.navigation_sources for each in source.dataset.routes]
            routes = [each for each in routes if each == desk.task or not each.is_task]
            for route in routes[:_MOST_TASKS]:
                task_view(route, is_open=len(routes) == 1)


def _task_field(desk: DeskState) -> None:
    if len(tasks := desk.tasks) > 1:
        field = select(dict(enumerate(each.name for each in tasks)), Message("Task of the day"))
        bind(
            field,
            lambda: tasks.index(desk.task) if desk.task in tasks else None,
            lambda index: setattr(desk, "chosen_task", tasks[index]),
        )


def _outlook(desk: DeskState) -> None:
    def chosen(selected: MappedDataset) -> None:
        strong(Message("Chosen: {items}", items=contents_of(selected.dataset)))

    @live(lambda: desk.airspace.selection() is not None)
    def _() -> None:
        if desk.airspace.selection():
            forecast(desk.airspace.selected, _HEADLINES, Message("Selecting"), chosen)
            return
        with verdict_box("plain", Message("For a competition or a club day")):
            hint(Message("Each pilot plugs in, has the day's flights saved, and gets the task."))


def scene(work: Workspace) -> Scene | None:
    desk = work.desk
    navigation = overview(desk.navigation_sources, NAVIGATION)
    if not desk.airspace.sources:
        return Scene(navigation) if navigation else None
    drawn = airspace_scene(desk.airspace)
    return drawn._replace(layers=[*drawn.layers, *(e for e in navigation if e not in drawn.layers)])


def board(work: Workspace) -> None:
    """It covers every screen for as long as the desk is open."""
    desk = work.desk

    @live(lambda: desk.report)
    def _() -> None:
        if not (report := desk.report):
            return
        with box("board").props("role=dialog aria-modal=true aria-labelledby=board-title"):
            with box("line"):
                is_simulated = varioport.is_simulator(desk.address)
                title = Message("Desk with a SIMULATOR") if is_simulated else Message("Desk")
                heading(title).classes("grow").props("id=board-title")
                bind_text(text(""), partial(_day, desk))
                button(Message("Full screen"), None).on("click", js_handler=_FULL_SCREEN)
                close = button(Message("Close the desk"), None, report.cancel)
                enabled_if(close, lambda: not report.cancelled.is_set())
            live(lambda: (desk.visits, desk.is_serving, desk.on_the_board))(
                partial(_call, desk, report)
            )


def _day(desk: DeskState) -> Message:
    return Message("Flights of {day}", day=date.fromisoformat(desk.day))


def _call(desk: DeskState, report: PageReport) -> None:
    last = desk.on_the_board
    with box(f"call {_tone(last) if last else 'plain'}").props("role=status tabindex=0"):
        if last:
            _verdict(last)
        else:
            ui.icon("sync" if desk.is_serving else "usb")
            plug_in = Message("Plug in your instrument")
            text(Message("Do not unplug") if desk.is_serving else plug_in, "huge")
        bind_text(text("", "large"), partial(_step, report))
    if desk.visits:
        with box("visits").props("tabindex=0"):
            for visit, instruments, _ in desk.visits:
                wording = tab_wording().naming(instruments)
                parts = (_CALLS[visit.verdict.outcome], visit.who, visit.message)
                ui.label(
                    " · ".join([wording.time_of_day(visit.time), *map(wording.sentence, parts)])
                )


def _tone(served: ServedVisit) -> Tone:
    tone = TONES[served.visit.verdict.outcome]
    return "trial" if tone == "good" and varioport.is_simulator(served.visit.address) else tone


def _verdict(served: ServedVisit) -> None:
    visit, wording = served.visit, tab_wording().naming(served.instruments)
    verdict = visit.verdict
    ui.icon(ICONS[_tone(served)])
    text(Message("{name}: {value}", name=_CALLS[verdict.outcome], value=visit.who), "huge")
    with box("told"):
        own = Verdict(each for each in verdict.findings if each.code not in served.for_the_scorer)
        for step in own.next_steps(replace(wording, for_pilots=True)):
            ui.label(step).classes("large strong step-to-take")
        for group in verdict.missing:
            if group.findings[0].needs_attention:
                only = group.findings[0] if len(group.findings) == 1 else None
                parts = [wording.sentence(group.title), only.details(wording) if only else ""]
                ui.label(": ".join(filter(None, parts))).classes("large")
        for note in visit.notes:
            ui.label(wording.sentence(note)).classes("medium")
        for each in verdict.done:
            if each.code != "memory-used":
                ui.label(f"✓ {wording.sentence(each.title)}").classes("medium")
    text(Message("Unplug, and let the next pilot plug in."), "large strong")


def _step(report: PageReport) -> object:
    words, share = report.step
    if report.cancelled.is_set():
        return Message("Closing…")
    if share is None:
        return ""
    return Message("{step}: {percent:d} %", step=words, percent=round(100 * share))
