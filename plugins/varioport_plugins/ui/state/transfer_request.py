"""A transfer as its controls stood at one moment, and the calls of the API that it stands for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import varioport
from varioport import Dataset, Kind, Report, VarioportError
from varioport.instrument import Plan
from varioport.model import Item
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.serializers.airspace_groups import Sort, sort_of
from varioport_plugins.ui.state.open_sources import Source

_PLACE_FILTERS = ("near", "radius", "bbox")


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
        for source in chosen:
            if self.kinds.intersection(source.dataset.kinds):
                source.retell(report)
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

    def qualified(self, outcome: Outcome) -> Outcome:
        """Not green with a simulator's data, guessed airspace, or any that restricts not chosen."""
        if any(each.is_simulated for each in self.sources):
            outcome = replace(outcome, tone="caution")
        if Kind.AIRSPACES not in self.kinds:
            return outcome
        if passed_over := self._passed_over():
            lacking = counted(passed_over, "airspace that restricts", "airspaces that restrict")
            detail = f"{outcome.detail}\nYour choices leave out {lacking}."
            return replace(outcome, detail=detail.strip(), tone="caution")
        is_guessed = any(each.retell(Report()) for each in self.sources if each.dataset.airspaces)
        return replace(outcome, tone="caution") if is_guessed else outcome

    def _passed_over(self) -> int:
        place = {name: value for name, value in self.filters.items() if name in _PLACE_FILTERS}
        if place == self.filters and not any(each.is_preset for each in self.unticked_sorts):
            return 0
        all_there = replace(self, filters=place, unticked_sorts=frozenset())
        return all_there._restricting() - self._restricting()

    def _restricting(self) -> int:
        airspaces = replace(self, as_kind="").read(Report()).airspaces
        return sum(sort_of(each).is_preset for each in airspaces)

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
