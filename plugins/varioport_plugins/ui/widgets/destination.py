"""Widgets for choosing a transfer's destination, starting it, and showing what it will do."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from nicegui import ui

import varioport
from varioport import Kind
from varioport.findings import Message, Outcome
from varioport_plugins.ui.labels import FITS, contents_of, control
from varioport_plugins.ui.state.instruments import ConnectionMonitor
from varioport_plugins.ui.state.requests import MappedDataset, UploadPreview, format_titles
from varioport_plugins.ui.state.transfer import QR_FORMAT, Transfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import offer_dialog, offer_options, verdict_box
from varioport_plugins.ui.widgets.notices import download_after
from varioport_plugins.ui.widgets.options import (
    is_switch,
    option_field,
    option_fields,
    qr_image,
    show_on_whole_screen,
)
from varioport_plugins.ui.widgets.picker import folder_field, instrument_field
from varioport_plugins.ui.widgets.plan import plan_details, plan_summary
from varioport_plugins.ui.widgets.primitives import (
    action,
    bind_attribute,
    box,
    button,
    card,
    changing_select,
    checkbox,
    dialog,
    enabled_if,
    hint,
    live,
    main_button,
    number_field,
    on_refresh,
    select,
    strong,
    switcher,
)
from varioport_plugins.ui.widgets.results import forecast, forecast_details, results, when_computed

_TARGETS = {
    "instrument": Message("Instrument"),
    "file": Message("File"),
    "folder": Message("Folder"),
    "desk": Message("Desk"),
    "qr": Message("QR code"),
}
_UPLOAD_HEADLINES = {
    Outcome.DONE: Message("Ready to upload"),
    Outcome.ATTENTION: Message("Read this before you upload"),
    Outcome.FAILED: Message("This cannot be uploaded"),
}
_HEADLINES = {
    Outcome.DONE: Message("Ready"),
    Outcome.ATTENTION: Message("Read this first"),
    Outcome.FAILED: Message("This cannot be done"),
}


def destination_card(
    work: Workspace, transfer: Transfer, step: int | None, targets: Sequence[str]
) -> None:
    """`targets` are some of instrument, file, folder, desk and qr. It goes last among controls."""
    has_codes = any(each.name == QR_FORMAT for each in varioport.formats())
    offered = {each: _TARGETS[each] for each in targets if each != "qr" or has_codes}
    with card(Message("To"), step) as head:
        with head:
            options = button(Message("Options"), "tune", partial(_options, transfer))
            enabled_if(options, partial(_has_options, transfer))
        bind_attribute(switcher(offered), transfer, "target")

        @live(lambda: transfer.target)
        def _() -> None:
            if transfer.target == "instrument":
                _to_instrument(work, transfer)
            elif transfer.target == "qr":
                hint(Message("Scan the code with XCTrack, or another app that reads its tasks."))
            elif transfer.target == "desk":
                hint(Message("The desk loads it into each instrument that is plugged in."))
            else:
                _to_files(transfer)


def _to_instrument(work: Workspace, transfer: Transfer) -> None:
    connection = transfer.connection
    instrument_field(work, connection)
    bind_attribute(checkbox(control("replace")), transfer, "replace")

    @live(lambda: connection.instrument and connection.instrument.device.name)
    def _() -> None:
        if instrument := connection.instrument:
            for option in filter(is_switch, instrument.device.write_options):
                if option.name == "activate":
                    option_field(option, transfer.options[instrument.device.name])


def _to_files(transfer: Transfer) -> None:
    changing_select(lambda: format_titles(transfer.formats), control("to"), transfer, "format_name")
    if transfer.target == "folder":
        folder_field(transfer.preferences, Message("Folder"))
        bind_attribute(checkbox(control("force")), transfer, "force")
    else:
        each = checkbox(Message("A file for each source and flight, in a zip"))
        bind_attribute(each, transfer, "separately")


def _has_options(transfer: Transfer) -> bool:
    if transfer.target == "instrument":
        return bool(transfer.connection.instrument)
    format = transfer.format if transfer.target != "desk" else None
    return bool(format and format.write_options)


def _options(transfer: Transfer) -> None:
    instrument = transfer.connection.instrument if transfer.target == "instrument" else None
    with dialog(Message("Options")) as opened:
        if instrument and Kind.AIRSPACES in transfer.kinds:
            fitting_fields(transfer)
        if endpoint := instrument.device if instrument else transfer.format:
            # On the page, a QR code is always a picture.
            fixed = {"image"} if transfer.target == "qr" else set()
            offered = [each for each in endpoint.write_options if each.name not in fixed]
            option_fields(offered, transfer.options[endpoint.name])
        main_button(Message("Close"), None, opened.close)


def fitting_fields(transfer: Transfer) -> None:
    """How airspace is fitted into an instrument's memory."""
    bind_attribute(select(FITS, control("fit")), transfer, "fit")
    tolerance = number_field(control("tolerance"), min=10, suffix="m", placeholder="1000")
    bind_attribute(tolerance, transfer, "tolerance")


def transfer_action(transfer: Transfer) -> None:
    """The main button, for whichever destination is chosen."""
    jobs = transfer.jobs

    def label() -> object:
        if transfer.target == "instrument":
            if instrument := transfer.connection.instrument:
                return Message("Upload to {instrument}", instrument=instrument.name)
            return Message("Upload")
        others = {"qr": Message("Show on the whole screen"), "desk": Message("Hand it to the desk")}
        return others.get(transfer.target, Message("Save"))

    def act() -> None:
        if transfer.target == "instrument":
            transfer.upload()
        elif transfer.target == "qr":
            show_on_whole_screen(transfer)
        elif transfer.target == "desk":
            transfer.hand_to_desk()
            ui.navigate.to("/desk")
        else:
            download_after(jobs, transfer.save())

    def is_busy() -> object:
        if transfer.target == "qr":
            return not transfer.code.value
        return (jobs.cable if transfer.target == "instrument" else jobs.local).jobs

    action(label, "send", act, missing=lambda: transfer.missing, is_busy=is_busy)


@contextmanager
def transfer_results(transfer: Transfer) -> Iterator[None]:
    """The column of results. What is drawn inside stands between the tables and the plan."""
    jobs = transfer.jobs
    offer_options(transfer.setter)
    offer_dialog(partial(_options, transfer), "tolerance", "fit")
    offer_options(lambda option: partial(_options, transfer) if option.scope == "sink" else None)
    on_refresh(transfer.poll, transfer.selected.poll)

    def stage() -> str:
        return "plan" if transfer.can_upload else "qr" if transfer.target == "qr" else "selection"

    def connections() -> list[ConnectionMonitor]:
        return [transfer.connection] if transfer.target == "instrument" else []

    def outlook() -> None:
        @live(lambda: (stage(), transfer.selection() is None and transfer.missing))
        def _() -> None:
            if transfer.selection() is None:
                with verdict_box("plain", transfer.missing):
                    pass
            elif stage() == "plan":
                summary = partial(plan_summary, transfer)
                waiting = Message("Working out what fits")
                forecast(transfer.preview, _UPLOAD_HEADLINES, waiting, summary)
            elif stage() == "qr":
                forecast(transfer.code, _HEADLINES, Message("Drawing the code"))
            else:
                headlines = _HEADLINES | {Outcome.DONE: Message("Your selection")}
                forecast(transfer.selected, headlines, Message("Selecting"), _selected)

    with results(jobs, outlook, connections=connections):

        @live(stage)
        def _() -> None:
            computed = {"plan": transfer.preview, "qr": transfer.code}.get(stage())
            forecast_details(jobs, computed or transfer.selected)  # type: ignore[arg-type]
            if stage() == "qr":

                @when_computed(transfer.code, "", bare=True)
                def _(path: Path | None) -> None:
                    if path:
                        qr_image(path)

        with box("stack"):
            yield

        @when_computed(transfer.preview, "", bare=True)
        def _(preview: UploadPreview | None) -> None:
            if preview:
                plan_details(transfer, preview)


def _selected(selected: MappedDataset) -> None:
    strong(Message("Chosen: {items}", items=contents_of(selected.dataset))).classes("chosen")
