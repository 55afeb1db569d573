"""Choose airspace around a site, watch it being fitted, and upload it."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

import varioport
from varioport import Dataset, Kind, Position, Report, Result
from varioport.instrument import Action, Plan
from varioport.toolkit.units import counted
from varioport_plugins.ui.desk import Desk
from varioport_plugins.ui.jobs import Jobs
from varioport_plugins.ui.map import Map
from varioport_plugins.ui.pickers import instrument_picker

_SETTLING = 0.4  # seconds after the last change, before planning anew


class AirspacePanel:
    def __init__(self, desk: Desk, jobs: Jobs, chart: Map) -> None:
        self._desk, self._jobs, self._chart = desk, jobs, chart
        self._site: Position | None = None
        self._is_active = False
        self._changes = 0
        self._hint = ui.label().classes("text-gray-600")
        with ui.row().classes("w-full no-wrap items-center"):
            self._radius = (
                ui.slider(min=5, max=300, step=5, value=50)
                .classes("grow")
                .props("aria-label=Radius")
            )
            ui.label().bind_text_from(self._radius, "value", "{} km".format).classes(
                "w-20 text-right"
            )
        with ui.row().classes("w-full no-wrap"):
            self._classes = (
                ui.select([], label="Classes (all if none)", multiple=True, value=[])
                .classes("grow")
                .props("dense outlined options-dense")
            )
            self._below = (
                ui.number("Below", suffix="m", min=0, step=100)
                .classes("w-28 shrink-0")
                .props("dense outlined")
            )
        # A real instrument is never preselected, as planning already talks to it.
        simulator = next(
            (each for each in desk.instruments(Kind.AIRSPACES) if ":sim" in each), None
        )
        self._instrument = instrument_picker(desk, "Instrument", Kind.AIRSPACES, simulator)
        with ui.column().classes("gap-1"):
            self._nearest = ui.checkbox("If not all fit, keep the nearest").props("dense")
            self._replace = ui.checkbox("Remove the instrument's other airspace").props("dense")
        self._gauges = ui.column().classes("w-full gap-1 gauges")
        self._upload = (
            ui.button("Upload", icon="upload", on_click=self._send)
            .classes("w-full")
            .props("no-caps")
        )
        ui.label(
            "Dashed black is what the instrument will hold. "
            "It never replaces official airspace information."
        ).classes("text-xs text-gray-500")
        for control in (
            self._radius,
            self._classes,
            self._below,
            self._instrument,
            self._nearest,
            self._replace,
        ):
            control.on_value_change(self._replan)
        chart.on_click(self._choose_site)
        desk.on_change.append(self._list_classes)

    async def activate(self, is_active: bool) -> None:
        self._is_active = is_active
        await self._replan()

    def _list_classes(self) -> None:
        words = {
            word
            for each in self._desk.dataset.airspaces
            for word in (each.class_, each.type)
            if word
        }
        self._classes.set_options(
            sorted(words), value=[word for word in self._classes.value if word in words]
        )

    async def _choose_site(self, site: Position) -> None:
        if self._is_active:
            self._site = site
            self._chart.zoom_to(site, self._radius.value * 1000)
            await self._replan()

    def _convert(self, *, dry_run: bool) -> Callable[[Report], Result]:
        """The call for the controls as they stand now."""
        filters: dict[str, Any] = {"class": self._classes.value or None}
        filters |= {"below": f"{self._below.value}m"} if self._below.value is not None else {}
        filters |= (
            {"near": "{:.5f},{:.5f}".format(*self._site), "radius": f"{self._radius.value}km"}
            if self._site
            else {}
        )
        convert = partial(
            varioport.convert,
            self._desk.dataset.only([Kind.AIRSPACES]),
            self._instrument.value,
            filters=filters,
            fit="nearest" if self._nearest.value and self._site else "all",
            replace=self._replace.value,
            dry_run=dry_run,
        )
        return lambda report: convert(report=report)

    async def _replan(self) -> None:
        self._changes += 1
        change, has_airspace = self._changes, bool(self._desk.dataset.airspaces)
        self._upload.disable()
        self._hint.text = (
            "Drop an airspace file under Files first."
            if not has_airspace
            else "Around {:.3f}, {:.3f}; click the map to move.".format(*self._site)
            if self._site
            else "Click your flying site on the map."
        )
        self._chart.mark_site(self._site if self._is_active else None, self._radius.value * 1000)
        await asyncio.sleep(_SETTLING)
        result = None
        if change == self._changes and self._is_active and has_airspace and self._instrument.value:
            result = await self._jobs.run("Fitting", self._convert(dry_run=True), passing=True)
        if change == self._changes:  # else a later change is on its way
            await self._show(result.plan if result else None)

    async def _show(self, plan: Plan | None) -> None:
        self._gauges.clear()
        with self._gauges:
            for gauge in plan.memory if plan else ():
                share = gauge.used / (gauge.capacity or 1)
                ui.label(str(gauge)).classes("text-sm")
                ui.linear_progress(
                    share,
                    show_value=False,
                    size="10px",
                    color="orange" if share > 0.9 else "primary",
                ).props("rounded")
            if plan and plan.left_out:
                ui.label(f"{counted(len(plan.left_out.airspaces), 'airspace')} left out").classes(
                    "text-amber-800 font-bold"
                )
        self._upload.enabled = bool(plan and plan.doing(Action.ADD, Action.UPDATE, Action.REMOVE))
        await self._chart.show("fitted", plan.result + plan.untouched if plan else Dataset())

    async def _send(self) -> None:
        self._upload.disable()
        if result := await self._jobs.run("Uploading", self._convert(dry_run=False)):
            self._jobs.tell(
                "done",
                f"Uploaded and confirmed: {counted(result.counts['airspaces'], 'airspace')}.",
            )
        else:
            self._upload.enable()
