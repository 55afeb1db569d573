"""What an upload would do to the instrument."""

from collections.abc import Sequence

from nicegui import ui

from varioport import Kind
from varioport.instrument import Action, Change, Gauge
from varioport.toolkit.units import distance_text
from varioport_plugins.ui.jobs.outcome import NOUNS
from varioport_plugins.ui.serializers.layers import limits
from varioport_plugins.ui.state.preview import ACTIONS, Preview
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.widgets.chart import Scene, Shown
from varioport_plugins.ui.widgets.notices import folded
from varioport_plugins.ui.widgets.primitives import box, hint, tag, tick, titled

_TONES = {Action.ADD: "good", Action.UPDATE: "caution", Action.REMOVE: "bad", Action.KEEP: ""}
_NEARLY_FULL = 0.9


def gauges(memory: Sequence[Gauge]) -> None:
    with box("pair gauges"):
        for gauge in memory:
            with box(""):
                hint(str(gauge))
                if gauge.capacity:
                    share = gauge.used / gauge.capacity
                    colour = "orange-8" if share > _NEARLY_FULL else "primary"
                    ui.linear_progress(share, show_value=False, size="6px", color=colour).props(
                        "rounded"
                    )


def plan_view(transfer: Transfer, preview: Preview) -> None:
    plan, unticked = preview.plan, transfer.unticked
    # Airspace that was made on the way, as from a task, has no item that could be unticked.
    opened = {id(each) for source in transfer.sources for each in source.dataset.airspaces}
    gauges(plan.memory)
    with box("rows changes"):
        for airspace in preview.unticked.airspaces:
            with box("entry"):
                tick(airspace.name, unticked, [id(airspace)], if_absent=True)
                titled(airspace.name, limits(airspace))
                tag("unticked", "caution")
        for change in plan.changes:
            with box("entry"):
                if (ids := set(map(id, change.sources))) and ids <= opened:
                    tick(change.name, unticked, ids, if_absent=True)
                _change(change)
    if missing := plan.left_out.airspaces:
        with folded(f"The {len(missing):,} that did not fit"):
            names = "\n".join(f"{each.name} · {limits(each)}" for each in missing)
            hint(names).style("white-space: pre-line")


def _change(change: Change) -> None:
    with box("grow"):
        with box("line wrap").style("gap: 0 12px"):
            ui.label(change.name).classes("mono strong")
            ui.label(change.facts.get("remark", "")).classes("mono remark")
        if change.kind is Kind.AIRSPACES and change.sources:
            hint(", ".join(dict.fromkeys(each.name for each in change.sources)))
        else:
            facts = (f"{name}: {value}" for name, value in change.facts.items() if name != "remark")
            hint(" · ".join([NOUNS[change.kind][0], *facts]))
    tag(ACTIONS[change.action], _TONES[change.action])


def plan_scene(preview: Preview, *, framed: bool) -> Scene:
    legend = [("held", "After the upload")] if preview.held.dataset.airspaces else []
    legend += [("missing", "Left out")] if preview.missing.dataset.airspaces else []
    if (coverage := preview.plan.coverage) and preview.reach:
        scope = f"\nfor {coverage.scope}" if coverage.scope else ""
        legend.append(("complete", f"Complete within {distance_text(coverage.radius)}{scope}"))
    layers = [
        Shown(preview.missing.layer, "missing", False),
        Shown(preview.held.layer, "held", framed),
    ]
    return Scene(layers, complete=preview.reach, legend=legend)
