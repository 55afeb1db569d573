"""Widgets for choosing airspace by place, height and kind. The desk has the same ones."""

from functools import partial
from itertools import groupby

from nicegui import run, ui

from varioport import Kind
from varioport.findings import Height, Length, Message
from varioport.toolkit.units import FOOT
from varioport_plugins.ui.labels import control
from varioport_plugins.ui.serializers import EFFECTS
from varioport_plugins.ui.state.airspace import AirspaceTransfer, find_sites
from varioport_plugins.ui.state.preferences import Site
from varioport_plugins.ui.state.requests import filled_in
from varioport_plugins.ui.widgets.findings import offer_dialog, offer_options
from varioport_plugins.ui.widgets.map_view import MapMarker, Scene, StyledLayer, overview
from varioport_plugins.ui.widgets.options import filter_options, option_fields
from varioport_plugins.ui.widgets.plan import plan_scene
from varioport_plugins.ui.widgets.primitives import (
    bind_attribute,
    bind_key,
    bind_text,
    box,
    button,
    changing_select,
    checkbox,
    date_field,
    dialog,
    enabled_if,
    heading,
    hint,
    live,
    main_button,
    named,
    plain_button,
    strong,
    switcher,
    tab_wording,
    text,
    text_field,
)

_SCOPES = {
    "site": Message("Around a site"),
    "route": Message("Along a task"),
    "all": Message("Everywhere"),
}
_METRES, _FEET = range(1500, 6001, 500), range(5000, 20_001, 1000)


def place_fields(transfer: AirspaceTransfer) -> None:
    """A site or a task, and the radius around it."""
    preferences = transfer.preferences
    bind_attribute(switcher(_SCOPES), transfer, "scope")

    def draw() -> None:
        if transfer.scope == "all":
            hint(Message("All that the files have, which may be more than an instrument holds."))
            return
        _site(transfer) if transfer.scope == "site" else _task(transfer)
        with box("line"):
            text(control("radius"))
            slider = ui.slider(min=5, max=300, step=5).classes("grow radius").props("dense")
            named(slider, control("radius"))
            bind_attribute(slider, preferences, "radius")
            bind_text(strong("").classes("length"), lambda: Length(preferences.radius * 1000))

    with box("stack place"):
        live(lambda: transfer.scope)(draw)


def _task(transfer: AirspaceTransfer) -> None:
    def names() -> dict[str, str]:
        return {each.name: each.name for each in transfer.routes}

    changing_select(names, Message("Task"), transfer, "route")
    none_open = Message("Open a task file first.")
    bind_text(hint("").classes("one-line"), lambda: "" if transfer.routes else none_open)


def _position(site: Site | None) -> str:
    text = "{:.4f}, {:.4f}".format(*site.position) if site else ""
    return "" if site and site.name == text else text


def _site(transfer: AirspaceTransfer) -> None:
    preferences = transfer.preferences

    found: ui.element

    def choose(site: Site) -> None:
        transfer.go_to(site)
        field.value, found.visible = "", False
        field.run_method("focus")

    async def search(take_first: bool = False) -> None:
        typed, sources = field.value.strip(), transfer.open_sources.all
        sites = await run.io_bound(find_sites, typed, sources) if len(typed) > 1 else None
        if typed != field.value.strip():
            return
        if sites and take_first:
            choose(sites[0])
            return
        with found.clear():
            found.visible = sites is not None
            for site in sites or ():
                with plain_button("entry opens", partial(choose, site)):
                    text(site.name, "grow")
                    hint(_position(site))
            if not sites:
                nothing = Message("Nothing was found. Try a larger town nearby, or 46.8, 8.2")
                hint(nothing).classes("entry")

    with box("search"):
        field = text_field(Message("Town, waypoint or coordinates")).props("autocomplete=off")
        field.on("update:value", lambda: search(), throttle=0.3, leading_events=False)
        field.on("keydown.enter.exact", lambda: search(take_first=True))
        field.on("keydown.escape", lambda: found.set_visibility(False))
        found = box("rows suggestions")
        found.visible = False
    with box("line site"):
        ui.icon("place")
        no_site = Message("Search for your site, or click it on the map.")
        name = strong("").classes("one-line")
        bind_text(name, lambda: preferences.site.name if preferences.site else no_site)
        bind_text(hint("").classes("one-line"), lambda: _position(preferences.site))


def kind_fields(transfer: AirspaceTransfer) -> None:
    """The height below which airspace counts, and a button for its kinds."""

    usual = [each * FOOT for each in _FEET] if tab_wording().feet else _METRES

    def stated() -> Message:
        """What is set in the dialog must not go unseen."""
        typed = filled_in(transfer.filters).items()
        facts = [
            Message("{name}: {value}", name=control(n), value=v) for n, v in typed if n != "on"
        ]
        return Message("{items}", items=facts)

    def heights() -> dict[float, object]:
        offered = sorted({*usual, transfer.below} - {0})  # a hint can set one in between
        return {0: Message("Any height")} | {metres: Height(metres) for metres in offered}

    offer_options(transfer.setter)
    offer_dialog(partial(_kinds, transfer), "class", "exclude-class", "covers")
    with box("pair"):
        changing_select(heights, control("below"), transfer, "below")
        bind_key(date_field(control("on")), transfer.filters, "on", "")
    with box("line"):
        kinds = button(control("class"), None, partial(_kinds, transfer))
        enabled_if(kinds, lambda: transfer.sources)
        bind_text(hint("").classes("grow stated"), stated)


def _kinds(transfer: AirspaceTransfer) -> None:
    groups = transfer.groups
    with dialog(control("class"), "kinds") as opened:
        for effect, members in groupby(sorted(groups), lambda group: group.effect):
            heading(EFFECTS[effect], 3)
            for group in members:
                label = Message("{name} ({number})", name=group.label, number=groups[group])
                bind_key(checkbox(label), transfer.group_ticks, group, group.restricts)
        with box("stack more"):
            option_fields(filter_options("exclude-class", "covers"), transfer.filters)
        main_button(Message("Close"), None, opened.close)


def airspace_scene(transfer: AirspaceTransfer) -> Scene:
    """All airspace of the files lies faintly behind what is chosen, or what will be held."""
    preferences, is_around = transfer.preferences, transfer.scope == "site"
    site = preferences.site if is_around else None
    layers = overview(transfer.sources, [Kind.AIRSPACES])
    if preview := transfer.preview.latest:
        drawn = plan_scene(transfer, preview, framed=not site)
    elif selected := transfer.selected.latest:
        chosen = [StyledLayer(selected.layer, "held", not site)]
        drawn = Scene(chosen, uncovered=selected.uncovered, legend=[("held", Message("Chosen"))])
    else:
        drawn, layers = Scene([each._replace(framed=not site) for each in layers]), []
    behind = [each._replace(look="faint", framed=False) for each in layers]
    tasks = overview(transfer.sources, [Kind.ROUTES] if transfer.scope == "route" else [])
    return drawn._replace(
        layers=[*behind, *drawn.layers, *tasks],
        site=site and (site.position, preferences.radius * 1000),
        markers=[MapMarker(site.position, site.name, transfer.put_site)] if site else [],
        on_ground=transfer.put_site if is_around else None,
        ground_label=Message("Put the site here"),
    )
