"""The To of a transfer: its card, its preview, and the button that carries it out."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from nicegui import ui

from varioport import Kind
from varioport.plugin import Option
from varioport_plugins.ui.jobs.wording import FITS, control
from varioport_plugins.ui.state.saving import format_titles
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.browser import folder_field
from varioport_plugins.ui.widgets.live import enabled_if, live, on_change, to_field
from varioport_plugins.ui.widgets.notices import answered, download_after, notice
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.picker import instrument
from varioport_plugins.ui.widgets.plan import plan_view
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    card,
    changing_select,
    checkbox,
    hint,
    main_button,
    more,
    select,
    switcher,
)

TARGETS = {"instrument": "Instrument", "file": "File", "folder": "Folder"}


def destination(work: Workspace, transfer: Transfer, step: int, targets: Mapping[str, str]) -> None:
    with card("To", step):
        to_field(switcher(targets), transfer, "target")

        @live(lambda: transfer.target)
        def _() -> None:
            if transfer.target == "instrument":
                _to_instrument(work, transfer)
            elif transfer.target == "phone":
                _to_phone(transfer)
            else:
                _to_files(transfer)

    @live(lambda: transfer.can_upload)
    def _() -> None:
        if transfer.can_upload:
            with card("What it will hold"):
                answered(transfer.preview, "Working out what fits")(partial(plan_view, transfer))


def _to_instrument(work: Workspace, transfer: Transfer) -> None:
    slot = work.slot
    instrument(work, slot)

    @live(lambda: slot.unit and slot.unit.device.name)
    def _() -> None:
        if not slot.unit:
            return
        device = slot.unit.device
        to_field(checkbox(control("replace")), transfer, "replace")
        with more("Options") as fold:
            live(lambda: Kind.AIRSPACES in transfer.kinds)(partial(_fitting, transfer))
            option_fields(device.write_options, transfer.options[device.name])
        on_change(
            lambda: Kind.ROUTES in transfer.kinds,
            lambda: Kind.ROUTES in transfer.kinds and fold.open(),
        )


def _fitting(transfer: Transfer) -> None:
    if Kind.AIRSPACES in transfer.kinds:
        to_field(select(FITS, control("fit")), transfer, "fit")
        tolerance = ui.number(control("tolerance"), min=10, suffix="m", placeholder="1000")
        to_field(tolerance.props(f"{FIELD} stack-label debounce=400"), transfer, "tolerance")


def _to_phone(transfer: Transfer) -> None:
    hint("Scan the code with XCTrack, or another app that reads its tasks.")

    @answered(transfer.code, "Drawing the code")
    def _(path: Path) -> None:
        ui.image(path).classes("qr").props('alt="QR code of the task"')


def _to_files(transfer: Transfer) -> None:
    if transfer.target == "folder":
        folder_field(transfer.memory, "Folder")
    changing_select(lambda: format_titles(transfer.formats), control("to"), transfer, "format_name")
    if transfer.target == "folder":
        hint("Each source and each flight becomes a file of its own.")
        to_field(checkbox(control("force")), transfer, "force")
    else:
        to_field(checkbox("A file for each source and flight, in a zip"), transfer, "separately")

    @live(lambda: transfer.format)
    def _() -> None:
        if format := transfer.format:
            format_options(format.write_options, transfer.options[format.name])


def format_options(options: Sequence[Option], values: dict[str, object]) -> None:
    if options:
        with more("Options"):
            option_fields(options, values)


def go_button(work: Workspace, transfer: Transfer) -> None:
    """It says what is still missing, so that a grey button is never a riddle."""
    jobs, slot = work.jobs, work.slot

    @live(lambda: (transfer.target, slot.unit and slot.unit.name))
    def _() -> None:
        if transfer.target == "phone":
            return
        with box("actions"):
            live(lambda: (transfer.missing, transfer.preview.answer, jobs.outcome, jobs.running))(
                lambda: _outlook(transfer)
            )
            if transfer.target == "instrument":
                label = f"Upload to {slot.unit.name}" if slot.unit else "Upload"
                go = main_button(label, "upload", transfer.upload)
                enabled_if(go, lambda: not transfer.missing and not jobs.cable.jobs)
            else:
                go = main_button("Save", "download", lambda: download_after(jobs, transfer.save()))
                enabled_if(go, lambda: not transfer.missing and not jobs.local.jobs)


def _outlook(transfer: Transfer) -> None:
    """The gist of the preview, which may itself be scrolled out of sight."""
    answer, jobs = transfer.preview.answer, transfer.jobs
    if transfer.missing:
        hint(transfer.missing)
    elif answer.is_pending and not jobs.running:
        hint("Working out what fits…")
    elif answer.failure and not jobs.outcome:
        notice("bad", "This cannot be uploaded. See “What it will hold”.")
    elif preview := answer.value:
        just_told = jobs.outcome.detail if jobs.outcome else ""
        if preview.gaps not in just_told or preview.coverage not in just_told:
            notice("caution" if preview.gaps else "plain", preview.coverage, preview.gaps)
