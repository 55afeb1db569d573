"""The state of a transfer's controls: its sources, its selection and its destination."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Dataset, InstrumentError, Kind, VarioportError, borders
from varioport.findings import Finding, Message, OptionRef, Outcome, Text
from varioport.plugin import Format
from varioport.toolkit.units import length
from varioport_plugins.ui.jobs import AsyncComputed, JobRunner, PageReport
from varioport_plugins.ui.serializers import AirspaceGroup
from varioport_plugins.ui.state.instruments import ConnectionMonitor, DetectedInstrument
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.state.requests import (
    FileSaver,
    MappedDataset,
    SaveRequest,
    TransferSelection,
    UploadPreview,
    UploadRequest,
    filled_in,
    writers,
)
from varioport_plugins.ui.state.sources import OpenSource, OpenSources

QR_FORMAT = "xctsk-qr"
_DEBOUNCE = 0.35
# The attribute of a Transfer for each option of a job.
_FIELDS = {name: name for name in ("fit", "force", "replace", "tolerance")} | {
    "as": "as_kind",
    "to": "format_name",
}


class SharedState(NamedTuple):
    """What all screens have in common."""

    jobs: JobRunner
    open_sources: OpenSources
    connection: ConnectionMonitor
    preferences: Preferences


class Transfer:
    """Copies what is ticked for `job` to a `target`: instrument, file, folder, qr or desk."""

    def __init__(self, shared: SharedState, job: str) -> None:
        self.jobs, self.open_sources, self.connection, self.preferences = shared
        self.job = job
        self.unticked_kinds: set[Kind] = set()
        self.unticked: set[int] = set()  # ids of single items
        self.filters: dict[str, Any] = {}
        self.as_kind = ""
        self.target = "instrument"
        self.format_name = ""
        self.options: defaultdict[str, dict[str, Any]] = defaultdict(dict)  # by format or device
        self.answers: dict[Text, int] = {}
        self.separately = self.force = self.replace = False
        self.fit = "nearest"
        self.tolerance: float | None = None
        self.selected = AsyncComputed(self.jobs.local, self.selection, _mapped, _DEBOUNCE)
        self.preview = AsyncComputed(self.jobs.cable, self._planned, self._preview, _DEBOUNCE)
        self.code = AsyncComputed(self.jobs.local, self._coded, self._code, _DEBOUNCE)
        self._covered: object = ()
        self._last_upload: PageReport | None = None
        self._seen_instrument: Text | None = None
        self.open_sources.on_close.append(self._forget)

    @property
    def sources(self) -> tuple[OpenSource, ...]:
        return self.open_sources.ticked(self.job, *Kind)

    @property
    def kinds(self) -> list[Kind]:
        """Those that are ticked, and that the sources hold."""
        held = {kind for source in self.sources for kind in source.dataset.kinds}
        return [kind for kind in Kind if kind in held - self.unticked_kinds]

    @property
    def formats(self) -> dict[str, Format]:
        return writers([Kind(self.as_kind)] if self.as_kind else self.kinds)

    @property
    def format(self) -> Format | None:
        """The format that is written, if the target is a file or a QR code."""
        return self.formats.get(QR_FORMAT if self.target == "qr" else self.format_name)

    @property
    def unticked_airspace(self) -> Dataset:
        sources = self.sources if self.unticked and Kind.AIRSPACES in self.kinds else ()
        airspaces = (each for source in sources for each in source.dataset.airspaces)
        return Dataset.of(each for each in airspaces if id(each) in self.unticked)

    @property
    def unticked_groups(self) -> frozenset[AirspaceGroup]:
        return frozenset()

    @property
    def can_upload(self) -> bool:
        return self._planned() is not None

    @property
    def has_failed(self) -> bool:
        """Whether the last upload with the present choices failed or was cancelled."""
        result = self._last_upload and self._last_upload.result
        return bool(result and result.verdict.outcome is Outcome.FAILED)

    @property
    def missing(self) -> Text:
        """What the user has yet to do, if anything."""
        if not self.sources:
            return Message("Open a file first, or tick one that is open.")
        if not self.kinds:
            return Message("Tick what to take.")
        if self.all_filters() is None:
            return Message("Choose your site or task first.")
        if self.target == "instrument" and not self.connection.instrument:
            return Message("Choose an instrument first.")
        if self.target in ("file", "folder") and not self.format:
            return Message("Choose a format first.")
        if self.target == "instrument" and self.preview.current.is_pending:
            return Message("Wait until the plan is shown.")
        if self.target == "instrument" and self.preview.current.has_failed:
            return Message("This cannot be uploaded")
        return ""

    @property
    def site_name(self) -> str:
        return ""

    def all_filters(self) -> dict[str, Any] | None:
        """None while a choice is still to be made."""
        return filled_in(self.filters)

    def selection(self) -> TransferSelection | None:
        if not (kinds := frozenset(self.kinds)) or (filters := self.all_filters()) is None:
            return None
        return TransferSelection(
            self.sources,
            kinds,
            frozenset(self.unticked),
            self.unticked_groups,
            filters,
            self.as_kind,
            self.site_name,
        )

    def setter(self, option: OptionRef) -> Callable[[], object] | None:
        """What sets the control that a hint names, if the hint gives its value."""
        name, value = option.name, option.value
        if value is None or name == "near":  # a site in a hint is only an example
            return None
        if option.scope == "filter":
            return partial(self.filters.update, {name: str(value)})
        if option.scope == "job":
            field = _FIELDS.get(name)
            value = length(str(value)) if name == "tolerance" else value
            return partial(setattr, self, field, value) if field else None
        instrument = self.connection.instrument if self.target == "instrument" else None
        endpoint = instrument.device if instrument else self.format
        if option.scope != "sink" or not endpoint:
            return None
        text = "yes" if value is True else "no" if value is False else str(value)
        return partial(self.options[endpoint.name].update, {name: text})

    def poll(self) -> None:
        """Drop what is outdated: the countries stated for other files or places, and a result."""
        if self._covered != (now := (self.sources, (self.all_filters() or {}).get("near"))):
            self._covered = now
            self.filters.pop("covers", None)
        name = self.connection.instrument and self.connection.instrument.name
        result = self.jobs.main_result
        named = result.instruments.values() if result else ()
        is_swapped = name not in (None, self._seen_instrument, *named) and not self.jobs.running
        if is_swapped and result:
            self.jobs.dismiss()
        if self.jobs.follow(self._choices()) or is_swapped:
            self._last_upload = None
        self._seen_instrument = name or self._seen_instrument

    def _choices(self) -> object:
        options = {
            name: filled for name, each in self.options.items() if (filled := filled_in(each))
        }
        controls = (
            self.target,
            self.format_name,
            self.replace,
            self.force,
            self.fit,
            self.tolerance,
        )
        return self.selection(), controls, options, dict(self.answers)

    def _forget(self, closed: OpenSource) -> None:
        """Its ids may be given to other objects."""
        self.unticked -= {id(item) for kind in Kind for item in closed.dataset.items(kind)}

    def _planned(self) -> tuple[DetectedInstrument, UploadRequest, int] | None:
        if self.target != "instrument" or not (instrument := self.connection.instrument):
            return None
        if not (selection := self.selection()):
            return None
        request = UploadRequest(
            selection,
            instrument.address,
            filled_in(self.options[instrument.device.name]),
            self.replace,
            self.fit,
            self.tolerance,
            dict(self.answers),
        )
        return instrument, request, self.jobs.terrain_revision

    def _preview(
        self, planned: tuple[DetectedInstrument, UploadRequest, int], report: PageReport
    ) -> UploadPreview:
        instrument, request, _ = planned
        report.expected = [instrument.name]
        selected, plan = request.run(report, dry_run=True)
        return UploadPreview.of(selected, plan, self.unticked_airspace, report.asked)

    def _coded(self) -> tuple[TransferSelection, dict[str, Any]] | None:
        options = filled_in(self.options[QR_FORMAT]) | {"image": "png"}
        return (selection, options) if (selection := self.selection()) else None

    def _code(self, coded: tuple[TransferSelection, dict[str, Any]], report: PageReport) -> Path:
        selection, options = coded
        dataset = selection.required(report)
        task = dataset.only([Kind.ROUTES]) or dataset
        path = self.jobs.new_folder() / "task.png"
        with report.withheld() as found:
            try:
                varioport.write(task, path, format=QR_FORMAT, options=options, report=report)
            except VarioportError as error:
                raise VarioportError(_without(path, error.finding)) from None
        report.extend(_without(path, each) for each in found)
        return path

    def upload(self) -> None:
        """Upload to whichever instrument is on the cable now. The result names it."""
        if not (planned := self._planned()):
            return
        request, place = planned[1], self.connection.address

        def work(_: DetectedInstrument, report: PageReport) -> None:
            try:
                request.run(report, dry_run=False)
            except InstrumentError:
                if report.instruments or place == request.address:
                    raise
                # Nothing answered, so another model may have been plugged in just now.
                replace(request, address=place).run(report, dry_run=False)

        self.poll()  # so that a choice made just now does not outdate the result
        self._last_upload = self.connection.start_writing(Message("Upload"), work)

    def save(self, format: Format | None = None) -> PageReport | None:
        """With a `format` of its own, it is one file to download, whatever the target."""
        is_own, format = bool(format), format or self.format
        if not (selection := self.selection()) or not format:
            return None
        request = SaveRequest(
            selection,
            FileSaver(format, filled_in(self.options[format.name])),
            self.preferences.folder if self.target == "folder" and not is_own else None,
            self.separately and not is_own,
            self.force,
        )
        self.poll()
        work = partial(request.run, self.jobs.new_folder())
        return self.jobs.start(self.jobs.local, Message("Saving"), work)

    def hand_to_desk(self) -> None:
        """Make the sources the desk's, in place of its earlier tasks and waypoints."""
        kept = [each.key for each in self.open_sources.ticked("desk", Kind.AIRSPACES)]
        for source in self.sources:
            self.open_sources.add(source, None)
        self.open_sources.start_with("desk", [*kept, *(each.key for each in self.sources)])


class DatasetTransfer(Transfer):
    """Copies something that was made on the page, such as a task.

    `content` gives its name and its Dataset, or None while there is nothing to send.
    """

    def __init__(
        self, shared: SharedState, job: str, content: Callable[[], tuple[str, Dataset] | None]
    ) -> None:
        super().__init__(shared, job)
        self._content = content
        self._sources: tuple[OpenSource, ...] = ()

    @property
    def sources(self) -> tuple[OpenSource, ...]:
        if not (content := self._content()):
            return ()
        if [content] != [(each.name, each.dataset) for each in self._sources]:
            self._sources = (OpenSource(content[0], content[0], content[1]),)
        return self._sources

    @property
    def missing(self) -> Text:
        return super().missing if self.sources else Message("There is nothing to send yet.")


def _mapped(selection: TransferSelection, report: PageReport) -> MappedDataset:
    dataset = selection.read(report)
    if Kind.AIRSPACES in selection.kinds:
        report.extend(filter(None, [borders.sources_end(dataset)]))
    return MappedDataset.of(dataset)


def _without(path: Path, finding: Finding) -> Finding:
    """The user knows nothing of the file that holds a QR code's picture."""
    return finding.at(None) if finding.source == str(path) else finding
