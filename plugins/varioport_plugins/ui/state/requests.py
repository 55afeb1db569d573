"""A transfer as its controls stood at one moment, the calls for it, and their preview."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import Airspace, Dataset, Kind, Position, Report, UsageError, VarioportError, borders
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, Text, count_of
from varioport.instrument import Plan
from varioport.model import Item
from varioport.plugin import Format
from varioport.toolkit.classes import Effect
from varioport.toolkit.files import safe_stem
from varioport.toolkit.geometry import distance_to, outline
from varioport_plugins.ui.jobs import PageReport, Question
from varioport_plugins.ui.serializers import (
    AirspaceGroup,
    MapLayer,
    group_of,
    layer_of,
    limits,
    ring_of,
    uncovered_around,
)
from varioport_plugins.ui.state.sources import OpenSource

NamedDataset = tuple[str, Dataset]  # the stem of a file's name, and its content
_ZIPPED = FindingType("page-zipped", Impact.DONE, "saved {files} as {archive}")

_ROUNDING = 10.0  # metres
_PLACE_FILTERS = ("near", "radius", "bbox")
_CLAIMS = ("airspace-coverage", "airspace-coverage-planned")
_NOTHING_LEFT = Message("nothing is left by these choices")
_PASSED_OVER = FindingType(
    "page-airspace-not-chosen",
    Impact.CHOSEN,
    "your choices leave out airspace that restricts",
    columns={"item": "Airspace", "limits": "Limits"},
)
_STAYS = FindingType(
    "page-unticked-stays",
    Impact.CAUTION,
    "airspace that you unticked stays on the instrument from an earlier upload",
    columns={"item": "Airspace"},
    hints=[Hint("To remove it, tick {option}.", option=OptionRef("replace", True))],
)
_GROUPS_LEFT_OUT = FindingType("page-kinds-not-chosen", Impact.CHOSEN, "not chosen: {kinds}")


def filled_in(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a form that are not empty."""
    return {name: value for name, value in values.items() if value not in (None, "", False)}


def folder_named(text: str) -> Path:
    """The folder that was typed. It must be a whole path, as the server's own is not known."""
    if not (folder := Path(text.strip()).expanduser()).is_absolute():
        raise UsageError(Message("choose a folder first, or type its whole path"))
    return folder


def writers(kinds: Iterable[Kind]) -> dict[str, Format]:
    """The formats that hold any of these kinds, with those that hold most of them first."""
    wanted = set(kinds) or set(Kind)
    able = [each for each in varioport.formats() if each.write and wanted & set(each.writes)]
    able.sort(key=lambda each: (-len(wanted & set(each.writes)), each.title.lower()))
    return {each.name: each for each in able}


def format_titles(formats: Mapping[str, Format]) -> dict[str, Text]:
    """A label for each format, by its name."""
    return {name: _titled(each) for name, each in formats.items()}


def _titled(format: Format) -> Text:
    title = Message.declared(format.title)
    if not format.extensions:
        return title
    return Message("{title} ({extension})", title=title, extension=format.extensions[0])


class FileSaver(NamedTuple):
    """Writes in one format. What it writes into a scratch folder becomes the job's download."""

    format: Format
    options: Mapping[str, str]

    def as_one(self, stem: str, dataset: Dataset, scratch: Path, report: PageReport) -> None:
        path = scratch / (safe_stem(stem) + next(iter(self.format.extensions), ""))
        varioport.write(dataset, path, format=self.format.name, options=self.options, report=report)
        report.download = path

    def as_download(
        self, parts: Iterable[NamedDataset], stem: str, scratch: Path, report: PageReport
    ) -> None:
        """A zip, unless it comes to one file."""
        with report.withheld() as findings:
            files = self.into_folder(parts, scratch / stem, False, report)
        # What is done names a scratch folder, of which the user knows nothing.
        report.extend(each for each in findings if each.impact is not Impact.DONE)
        if len(files) == 1:
            report.download = Path(files[0])
        else:
            report.download = Path(shutil.make_archive(str(scratch / stem), "zip", scratch / stem))
        report.add(_ZIPPED(files=count_of(len(files), "files"), archive=report.download))

    def into_folder(
        self, parts: Iterable[NamedDataset], folder: Path, force: bool, report: PageReport
    ) -> tuple[str, ...]:
        name, options = self.format.name, self.options
        return varioport.write_each(
            parts, folder, format=name, options=options, force=force, report=report
        ).files


@dataclass(frozen=True, eq=False)
class MappedDataset:
    """`uncovered` is the land near it that its airspace files do not cover."""

    dataset: Dataset
    layer: MapLayer
    uncovered: MapLayer | None = None

    @classmethod
    def of(cls, dataset: Dataset) -> "MappedDataset":
        return cls(dataset, layer_of(dataset), uncovered_around(dataset))


@dataclass(frozen=True, eq=False)
class UploadPreview:
    """What an instrument would hold, and would lack, after an upload.

    `unticked` is the airspace that the user took out one by one, of which the instrument keeps
    that in `staying`. `questions` are those that planning asked. There is no `ring` of complete
    coverage once something was unticked.
    """

    plan: Plan
    held: MappedDataset
    missing: MappedDataset
    unticked: Dataset
    staying: Sequence[Airspace]
    questions: Sequence[Question]
    ring: MapLayer | None
    uncovered: MapLayer | None

    @classmethod
    def of(
        cls, selected: Dataset, plan: Plan, unticked: Dataset, questions: Sequence[Question]
    ) -> "UploadPreview":
        staying = [each for each in unticked.airspaces if _stays(each, plan)]
        gone = Dataset.of(each for each in unticked.airspaces if each not in staying)
        held, missing = plan.result + plan.untouched, plan.left_out + gone
        ring = ring_of(selected, plan.coverage) if plan.coverage and not unticked else None
        return cls(
            plan,
            MappedDataset(held, layer_of(held)),
            MappedDataset(missing, layer_of(missing)),
            unticked,
            staying,
            questions,
            ring,
            uncovered_around(selected),
        )


def _stays(airspace: Airspace, plan: Plan) -> bool:
    """Whether the instrument will hold it, or one with its limits around it, all the same."""
    if airspace in plan.result.airspaces or any(airspace in c.sources for c in plan.changes):
        return True
    ring, heights = outline(airspace.boundary), (airspace.floor.metres, airspace.ceiling.metres)
    corners = [Position(*each) for each in ring[:: len(ring) // 8 + 1].tolist()]
    return any(
        (each.floor.metres, each.ceiling.metres) == heights
        and all(distance_to(each.boundary, corner) < _ROUNDING for corner in corners)
        for each in plan.untouched.airspaces
    )


@dataclass(frozen=True)
class TransferSelection:
    """What is ticked and filtered.

    `unticked` has the ids of single items, as comparing a long boundary by value is slow.
    """

    sources: tuple[OpenSource, ...]
    kinds: frozenset[Kind]
    unticked: frozenset[int]
    unticked_groups: frozenset[AirspaceGroup]
    filters: Mapping[str, object]
    as_kind: str
    site_name: str = ""

    def read(self, report: Report, sources: Iterable[OpenSource] = ()) -> Dataset:
        """Select from the given sources, or else from all. Their readers' findings come along."""
        chosen = list(sources or self.sources)
        for source in chosen:
            if self.kinds.intersection(source.dataset.kinds):
                report.extend(source.verdict.findings)
        datasets = [source.dataset for source in chosen]
        where = self._is_ticked if self.unticked or self.unticked_groups else None
        selected = varioport.read(
            datasets,
            only=self.kinds,
            filters=self.filters,
            where=where,
            as_kind=self.as_kind or None,
            report=report,
        )
        if Kind.AIRSPACES in self.kinds and not self.as_kind:
            self._report_left_out(datasets, selected, report)
        if self.site_name and selected.focus:
            return selected.noting(focus=selected.focus._replace(name=self.site_name))
        return selected

    def required(self, report: Report) -> Dataset:
        """As `read`, but an empty selection is an error."""
        if dataset := self.read(report):
            return dataset
        if beyond := borders.sources_end(dataset):
            report.add(beyond)
        raise VarioportError(_NOTHING_LEFT, hints=beyond.hints if beyond else ())

    def _is_ticked(self, item: Item) -> bool:
        if isinstance(item, Airspace) and self.unticked_groups:
            return id(item) not in self.unticked and group_of(item) not in self.unticked_groups
        return id(item) not in self.unticked

    def _report_left_out(self, merged: list[Dataset], selected: Dataset, report: Report) -> None:
        harmless = sorted(each for each in self.unticked_groups if not each.restricts)
        kinds = [each.label for each in harmless if each.effect is not Effect.INFORMATION]
        kinds += [Message("information areas")] if len(kinds) < len(harmless) else []
        if kinds:
            report.add(_GROUPS_LEFT_OUT(kinds=list(dict.fromkeys(kinds))))
        place = {name: value for name, value in self.filters.items() if name in _PLACE_FILTERS}
        if place != self.filters or self.unticked or selected.selection.by_class:
            kept = {id(each.boundary) for each in selected.airspaces}  # a filter may rename
            for each in varioport.read(merged, filters=place, report=Report()).airspaces:
                is_passed_over = id(each.boundary) not in kept and group_of(each).restricts
                if is_passed_over or id(each) in self.unticked:
                    report.add(_PASSED_OVER(item=each, limits=limits(each)))


@dataclass(frozen=True)
class UploadRequest:
    """`answers` are the user's, to the questions that planning asks."""

    selection: TransferSelection
    address: str
    options: Mapping[str, str]
    replace: bool
    fit: str
    tolerance: float | None
    answers: Mapping[Text, int]

    def run(self, report: PageReport, *, dry_run: bool) -> tuple[Dataset, Plan]:
        """Returns what was selected, and the plan for it."""
        report.answers = self.answers
        with report.withheld() as of_the_selection:
            dataset = self.selection.required(report)
        of_unticked = [each for each in of_the_selection if each.type is _PASSED_OVER]
        report.extend(each for each in of_the_selection if each.type is not _PASSED_OVER)
        with report.withheld() as found:
            result = varioport.convert(
                dataset,
                self.address,
                sink_options=self.options,
                replace=self.replace,
                tolerance=self.tolerance,
                dry_run=dry_run,
                report=report,
                fit=fit_for(self.fit, dataset),
            )
        assert result.plan
        unticked = self.selection.unticked
        # Once a zone is taken out by hand, no radius is complete.
        report.extend(f for f in found if not (unticked and f.code in _CLAIMS))
        for each in of_unticked:
            is_kept = id(each.item) in unticked and _stays(each.item, result.plan)
            report.add(_STAYS(item=each.item) if is_kept else each)
        return dataset, result.plan


def fit_for(fit: str, dataset: Dataset) -> str | None:
    """The default keeps all if it can, and only otherwise the nearest."""
    return fit if fit != "nearest" and dataset.focus and dataset.airspaces else None


def _with_site(stem: str, dataset: Dataset) -> str:
    """An extract must not pass for the file that it was cut from."""
    if not (focus := dataset.focus) or focus.radius is None or dataset.tracks:
        return stem
    place = focus.name.strip("≈ ").partition(",")[0] or "{:.2f} {:.2f}".format(*focus.centre)
    return f"{stem} {place} {focus.radius / 1000:.0f}km"


@dataclass(frozen=True)
class SaveRequest:
    """Without a `folder`, the result is a download: one file, or with `separately` one for each."""

    selection: TransferSelection
    saver: FileSaver
    folder: str | None
    separately: bool
    force: bool

    def run(self, scratch: Path, report: PageReport) -> None:
        selection, sources = self.selection, self.selection.sources
        if self.folder is None and not self.separately:
            stem = sources[0].stem if len(sources) == 1 else "merged"
            dataset = selection.required(report)
            self.saver.as_one(_with_site(stem, dataset), dataset, scratch, report)
            return
        read = ((each.stem, selection.read(report, [each])) for each in sources)
        parts = [(_with_site(stem, part), part) for stem, part in read if part]
        if not parts:
            raise VarioportError(_NOTHING_LEFT)
        if self.folder is None:
            self.saver.as_download(parts, "converted", scratch, report)
        else:
            self.saver.into_folder(parts, folder_named(self.folder), self.force, report)
