"""Airspace around a site, into an instrument or a file."""

from functools import partial
from itertools import groupby

from nicegui import run, ui

from varioport import Kind
from varioport_plugins.ui.jobs.outcome import tally
from varioport_plugins.ui.jobs.wording import control, sentence
from varioport_plugins.ui.serializers.airspace_groups import GROUPS
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.preferences import Site
from varioport_plugins.ui.state.sites import find_sites
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Scene, Shown, overview
from varioport_plugins.ui.widgets.destination import TARGETS, destination, go_button
from varioport_plugins.ui.widgets.live import each_beat, live, to_field, to_key
from varioport_plugins.ui.widgets.notices import folded, notice
from varioport_plugins.ui.widgets.plan import plan_scene
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    card,
    changing_select,
    checkbox,
    hint,
    select,
    switcher,
    tag,
)
from varioport_plugins.ui.widgets.sources import openers, source_list

_SCOPES = {"site": "Around a site", "route": "Along a task", "all": "Everywhere"}
_HEIGHTS = {0: "Any height"} | {metres: f"{metres} m" for metres in range(1500, 6001, 500)}


def draw(work: Workspace) -> None:
    transfer, library = work.airspace, work.library
    each_beat(transfer.selected.follow)
    with box("scroll"):
        with card("From", 1):
            empty = "Open your country's airspace file, or drop it on this page."
            source_list(library, lambda: library.holding(Kind.AIRSPACES), empty, transfer.unticked)
            openers(work)
        with card(control("near"), 2):
            _where(transfer)
        with card("What", 3):
            _what(transfer)
        destination(work, transfer, 4, TARGETS)
        hint("This never replaces official airspace information.")
    go_button(work, transfer)


def _where(transfer: AirspaceTransfer) -> None:
    memory = transfer.memory
    to_field(switcher(_SCOPES), transfer, "scope")

    @live(lambda: transfer.scope)
    def _() -> None:
        if transfer.scope == "all":
            hint("All that the file has, which may be more than an instrument holds.")
            return
        if transfer.scope == "site":
            _site(transfer)
        else:
            live(lambda: bool(transfer.routes))(partial(_task, transfer))
        with box("line"):
            ui.label(control("radius"))
            slider = (
                ui.slider(min=5, max=300, step=5).classes("grow").props("dense aria-label=Radius")
            )
            to_field(slider.style("margin: 0 8px"), memory, "radius")
            ui.label().classes("strong").style("min-width: 50px").bind_text_from(
                slider, "value", "{} km".format
            )


def _task(transfer: AirspaceTransfer) -> None:
    if transfer.routes:
        changing_select(
            lambda: {r.name: r.name for r in transfer.routes}, "Task", transfer, "route"
        )
    else:
        notice("plain", "Open a task file first.")


def _site(transfer: AirspaceTransfer) -> None:
    memory = transfer.memory

    def choose(site: Site) -> None:
        transfer.go_to(site)
        field.value = ""

    async def search(take_first: bool = False) -> None:
        typed, sources = field.value.strip(), transfer.library.sources
        sites = await run.io_bound(find_sites, typed, sources) if len(typed) > 1 else None
        if typed != field.value.strip():
            return
        if sites and take_first:
            choose(sites[0])
            return
        with results.clear():
            results.visible = sites is not None
            for site in sites or ():
                with box("entry opens").props("role=option").on("click", partial(choose, site)):
                    ui.label(site.name).classes("grow")
                    hint("{:.2f}, {:.2f}".format(*site.position))
            if not sites:
                hint("Nothing found. Try a larger town nearby, or 46.8, 8.2").classes("entry")

    field = ui.input("Town, waypoint or coordinates").props(f"{FIELD} autocomplete=off")
    field.on("update:value", lambda: search(), throttle=0.3, leading_events=False)
    field.on("keydown.enter", lambda: search(take_first=True))
    results = box("rows")
    results.visible = False

    @live(lambda: memory.site)
    def _() -> None:
        results.visible = False
        if not memory.site:
            notice("plain", "Click your flying site on the map, or search for it.")
            return
        with box("line site"):
            ui.icon("place", color="primary", size="xs")
            ui.label(memory.site.name).classes("strong grow")
            hint("Click the map to move it")


def _what(transfer: AirspaceTransfer) -> None:
    to_field(select(_HEIGHTS, control("below")), transfer, "below")

    @live(lambda: any(each.sorts for each in transfer.sources))
    def _() -> None:
        if not transfer.sorts:
            return
        summary = hint("")
        each_beat(lambda: summary.set_text(transfer.not_chosen or "Every kind is chosen."))
        with folded(control("class")), box("stack sorts"):
            live(lambda: transfer.sources)(partial(_sorts, transfer))

    @live(lambda: (transfer.sources, set(transfer.unticked)))
    def _() -> None:
        if unticked := transfer.unticked_airspace:
            with box("line"):
                tag(f"{tally(unticked)} unticked", "caution")
                again = partial(
                    transfer.unticked.difference_update, list(map(id, unticked.airspaces))
                )
                button("Tick all again", None, lambda: again())


def _sorts(transfer: AirspaceTransfer) -> None:
    sorts = transfer.sorts
    for effect, group in groupby(sorted(sorts), lambda sort: sort.effect):
        ui.label(GROUPS[effect]).classes("strong").style("margin-top: 6px")
        for sort in group:
            label = f"{sentence(sort.words)} ({sorts[sort]:,})"
            to_key(checkbox(label), transfer.ticks, sort, sort.is_preset)


def scene(work: Workspace) -> Scene:
    transfer, memory = work.airspace, work.memory
    is_around = transfer.scope == "site"
    site = (memory.site.position, memory.radius * 1000) if is_around and memory.site else None
    layers = overview(transfer.sources, [Kind.AIRSPACES])
    if preview := transfer.preview.latest:
        drawn = plan_scene(preview, framed=not site)
    elif selected := transfer.selected.latest:
        drawn = Scene([Shown(selected.layer, "held", not site)], legend=[("held", "Chosen")])
    else:
        drawn = Scene([each._replace(framed=not site) for each in layers])
        layers = []
    behind = [each._replace(look="faint", framed=False) for each in layers]
    tasks = overview(transfer.sources, [Kind.ROUTES] if transfer.scope == "route" else [])
    return drawn._replace(
        layers=[*behind, *drawn.layers, *tasks],
        site=site,
        pick=transfer.put_site if is_around else None,
    )
