"""A transfer as its controls stood at one moment, and the calls of the API that it stands for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import varioport
from varioport import Airspace, Dataset, Kind, Report, VarioportError
from varioport.findings import FindingType, Impact, Message, Text
from varioport.instrument import Plan
from varioport.model import Item
from varioport.toolkit.classes import Effect
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.serializers.airspace_groups import AirspaceGroup, group_of
from varioport_plugins.ui.serializers.layers import limits
from varioport_plugins.ui.state.open_sources import OpenSource
from varioport_plugins.ui.state.saving import FileSaver, folder_named

_PLACE_FILTERS = ("near", "radius", "bbox")
_NOTHING_LEFT = Message("nothing is left by these choices")
_PASSED_OVER = FindingType(
    "page-airspace-not-chosen",
    Impact.CHOSEN,
    "your choices leave out airspace that restricts",
    columns={"item": "Airspace", "limits": "Limits"},
)
_GROUPS_LEFT_OUT = FindingType("page-kinds-not-chosen", Impact.CHOSEN, "not chosen: {kinds}")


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
        return selected

    def required(self, report: Report) -> Dataset:
        """As `read`, but an empty selection is an error."""
        if dataset := self.read(report):
            return dataset
        raise VarioportError(_NOTHING_LEFT)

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
        dataset = self.selection.required(report)
        result = varioport.convert(
            dataset,
            self.address,
            sink_options=self.options,
            replace=self.replace,
            tolerance=self.tolerance,
            dry_run=dry_run,
            report=report,
            fit=self.fit if dataset.focus and dataset.airspaces else None,
        )
        assert result.plan
        return dataset, result.plan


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
            self.saver.as_one(stem, selection.required(report), scratch, report)
            return
        parts = [(each.stem, part) for each in sources if (part := selection.read(report, [each]))]
        if not parts:
            raise VarioportError(_NOTHING_LEFT)
        if self.folder is None:
            self.saver.as_download(parts, "converted", scratch, report)
        else:
            self.saver.into_folder(parts, folder_named(self.folder), self.force, report)
