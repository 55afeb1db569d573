"""A transfer as its controls stood at one moment, and the calls of the API that it stands for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import varioport
from varioport import Dataset, Kind, Level, Report, VarioportError
from varioport.instrument import Plan
from varioport.model import Item
from varioport_plugins.ui.showing.sorts import Sort, sort_of
from varioport_plugins.ui.work.library import Source


@dataclass(frozen=True)
class Selection:
    """`unticked` has the ids of single items, as comparing a long boundary by value is slow."""

    sources: tuple[Source, ...]
    kinds: frozenset[Kind]
    unticked: frozenset[int]
    unticked_sorts: frozenset[Sort]
    filters: Mapping[str, object]
    as_kind: str

    def read(self, report: Report, sources: Iterable[Source] = ()) -> Dataset:
        """From the given sources, else from all."""
        chosen = list(sources or self.sources)
        # What a reader had to skip is missing from the result too, so the result must say so.
        for source in chosen:
            if self.kinds.intersection(source.dataset.kinds):
                report.entries += [e for e in source.report.entries if e.level is Level.ERROR]
        # Read whole first, so that short names do not depend on what is ticked.
        dataset = varioport.read([source.dataset for source in chosen], report=report)
        for kind in dataset.kinds:
            dataset = dataset.with_items(kind, filter(self._is_ticked, dataset.items(kind)))
        return varioport.read(
            dataset, only=self.kinds, as_kind=self.as_kind, filters=self.filters, report=report
        )

    def required(self, report: Report) -> Dataset:
        if dataset := self.read(report):
            return dataset
        raise VarioportError("nothing is left by these choices")

    def _is_ticked(self, item: Item) -> bool:
        is_of_unticked_sort = isinstance(item, varioport.Airspace) and (
            sort_of(item) in self.unticked_sorts
        )
        return id(item) not in self.unticked and not is_of_unticked_sort


@dataclass(frozen=True)
class Upload:
    selection: Selection
    address: str
    options: Mapping[str, str]
    replace: bool
    fit: str
    tolerance: float | None

    def run(self, report: Report, *, dry_run: bool) -> Plan:
        dataset = self.selection.required(report)
        fitting: dict[str, Any] = {"fit": self.fit} if dataset.focus and dataset.airspaces else {}
        result = varioport.convert(
            dataset,
            self.address,
            sink_options=self.options,
            replace=self.replace,
            tolerance=self.tolerance,
            dry_run=dry_run,
            report=report,
            **fitting,
        )
        assert result.plan
        return result.plan
