"""The same waypoints and routes on two sides, with a choice for each conflict."""

from functools import partial
from pathlib import Path

from nicegui import ui

from varioport import Difference
from varioport_plugins.ui.jobs.wording import control
from varioport_plugins.ui.state.syncing import Syncing
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import browse
from varioport_plugins.ui.widgets.live import enabled_if, live, to_field, to_key
from varioport_plugins.ui.widgets.notices import answered, folded, notice
from varioport_plugins.ui.widgets.picker import instrument
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    card,
    checkbox,
    hint,
    main_button,
    more,
    switcher,
    tag,
    titled,
)

_CHOICES = {"a": "Keep A's", "": "Leave both", "b": "Keep B's"}
_TONES = {"add": "good", "update": "caution", "remove": "bad"}
_MOST_ROWS = 400


def draw(work: Workspace) -> None:
    syncing = work.syncing
    with box("scroll"):
        for side in syncing.slots:
            _side(work, side)
        with card("Differences") as heading:
            with heading:
                button("Compare again", "refresh", work.slot.refresh)
            to_field(checkbox(control("track-changes")), syncing, "track_changes")
            with more("Options"):
                to_field(
                    ui.input(control("route")).props(f"{FIELD} debounce=600"), syncing, "route"
                )
                hint("Where one side holds a single route: which route of the other side it is.")

            @live(lambda: bool(syncing.pair))
            def _() -> None:
                if not syncing.pair:
                    hint(
                        "Choose both sides. Each then gets the waypoints and routes that it lacks."
                    )

            answered(syncing.comparison, "Comparing")(partial(_differences, syncing))
    with box("actions"):
        go = main_button("Sync", "sync_alt", syncing.run)
        enabled_if(go, lambda: syncing.has_work and not work.jobs.cable.jobs)


def _side(work: Workspace, side: str) -> None:
    files = work.syncing.files

    def take(path: Path) -> None:
        files[side] = path

    with card(f"Side {side.upper()}") as heading:

        @live(lambda: files.get(side))
        def _() -> None:
            if path := files.get(side):
                with box("line"):
                    titled(path.name, str(path.parent))
                    button("Use an instrument", None, lambda: files.pop(side, None))
            else:
                instrument(work, work.syncing.slots[side])

        with heading:
            pick = partial(browse, "A file to keep in sync", work.memory.folder, take, files=True)
            button("Use a file", "description", lambda: pick())


def _differences(syncing: Syncing, rows: list[Difference]) -> None:
    if not rows:
        notice("plain", "Both sides have the same waypoints and routes.")
        return
    with box("rows differences").style("max-height: none"):
        for row in (each for each in rows if not each.side):
            with box("entry stack").style("align-items: stretch"):
                with box("line"):
                    titled(row.name, row.detail)
                    tag("conflict", "caution")
                to_key(switcher(_CHOICES), syncing.choices, (row.kind, row.name), "")
        plain = [each for each in rows if each.side]
        for row in plain[:_MOST_ROWS]:
            with box("entry"):
                titled(row.name, " · ".join(filter(None, [row.kind.singular, row.detail])))
                tag(f"{row.action} on {str(row.side).upper()}", _TONES[row.action])
        if rest := plain[_MOST_ROWS:]:
            with folded(f"and {len(rest):,} more"):
                lines = (f"{row.name}: {row.action} on {str(row.side).upper()}" for row in rest)
                hint("\n".join(lines)).style("white-space: pre-line")
