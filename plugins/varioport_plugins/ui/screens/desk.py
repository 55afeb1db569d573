"""The desk: setting it up, and the board that fills the screen while it is open."""

from functools import partial

from nicegui import ui

import varioport
from varioport import Level, Visit
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.wording import control, sentence
from varioport_plugins.ui.state.desk import LOADED, Desk
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import folder_field
from varioport_plugins.ui.widgets.live import each_beat, enabled_if, live, to_field
from varioport_plugins.ui.widgets.notices import ICONS
from varioport_plugins.ui.widgets.picker import pick_instrument, place_of
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    card,
    checkbox,
    choice,
    hint,
    main_button,
)
from varioport_plugins.ui.widgets.sources import openers, source_list

_TONES = {"ok": "good", "partial": "caution", "failed": "bad"}
_FULL_SCREEN = "() => document.documentElement.requestFullscreen()"


def draw(work: Workspace) -> None:
    desk, library = work.desk, work.library
    with box("scroll"):
        hint(
            "For a competition or a club day. Each pilot plugs in, "
            "has the day's flights saved, and gets the task."
        )
        with card("Where pilots plug in", 1):

            @live(lambda: desk.address)
            def _() -> None:
                pick = partial(pick_instrument, work, partial(setattr, desk, "address"))
                choice("usb", place_of(desk.address), "Click to change", pick)

        with card("Save their flights", 2):
            folder_field(work.memory, "Save in")
            to_field(ui.input("Of the day").props(f"{FIELD} type=date stack-label"), desk, "day")
        with card("Load into each", 3):
            empty = "Open the task, waypoints or airspace. Without any, only flights are saved."
            source_list(library, lambda: library.holding(*LOADED), empty, desk.unticked)
            openers(work, instruments=False)
            to_field(checkbox(control("replace")), desk, "replace")
    with box("actions"):
        enabled_if(
            main_button("Open the desk", "groups", desk.open), lambda: not work.jobs.cable.jobs
        )


def board(work: Workspace) -> None:
    desk = work.desk

    @live(lambda: (desk.report, desk.visits, desk.is_serving))
    def _() -> None:
        if report := desk.report:
            _board(desk, report)


def _board(desk: Desk, report: PageReport) -> None:
    visit = desk.visits[0] if desk.visits and not desk.is_serving else None
    tone = _TONES[visit.outcome] if visit else "plain"
    is_simulated = varioport.is_simulator(desk.address)
    with box(f"board {'trial' if is_simulated and tone == 'good' else tone}"):
        with box("line"):
            ui.label("Desk with a SIMULATOR" if is_simulated else "Desk").classes("title grow")
            button("Full screen", None).on("click", js_handler=_FULL_SCREEN)
            close = button("Close the desk", None, report.cancel)
            enabled_if(close, lambda: not report.cancelled.is_set())
        with box("call"):
            ui.icon(ICONS[tone] if visit else "sync" if desk.is_serving else "usb")
            waiting = "Do not unplug" if desk.is_serving else "Plug in your instrument"
            verdict, _, done = (_headline(visit, report) if visit else waiting).partition(": ")
            ui.label(verdict).classes("huge")
            if visit:
                ui.label(sentence(done)).classes("large strong")
                ui.label(report.worded(_details(visit))).classes("large")
            step = ui.label().classes("large")
            each_beat(lambda: step.set_text(_step(report)))
        if visit:
            ui.label("Unplug, and let the next pilot plug in.").classes("large strong")
        if desk.visits:
            with box("visits"):
                for each in desk.visits:
                    ui.label(f"{each.time.astimezone():%H:%M}  {_headline(each, report)}")


def _headline(visit: Visit, report: PageReport) -> str:
    mark = "SIMULATOR · " if varioport.is_simulator(visit.address) else ""
    return mark + report.worded(visit.headline).replace("  ", " · ", 1)


def _details(visit: Visit) -> str:
    warnings = (text.splitlines()[0] for level, text in visit.findings if level is not Level.NOTE)
    return "\n".join(map(sentence, [*visit.problems, *warnings, *visit.notes]))


def _step(report: PageReport) -> str:
    words, share = report.step
    if report.cancelled.is_set():
        return "Closing…"
    if share is not None:
        return f"{words}: {share:.0%}"
    return "" if report.announced.startswith("Waiting") else report.worded(report.announced)
