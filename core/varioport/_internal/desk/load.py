"""The waypoints, task and airspace that the desk sends to every instrument."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from varioport._internal.pipeline import api
from varioport._internal.pipeline.sources import Sources, listed
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding, Impact, InstrumentAddress, Message, SkippedRecord
from varioport.model import Dataset, Focus, Item, Kind, Position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.tasks import with_task_marked

KINDS = (Kind.WAYPOINTS, Kind.ROUTES, Kind.AIRSPACES)


@dataclass(frozen=True)
class DeskLoad:
    """The items, and what was skipped or guessed as their files were read."""

    dataset: Dataset
    findings: Sequence[Finding] = ()

    def findings_beside(self, kinds: Collection[Kind]) -> list[Finding]:
        """Those that do not concern a pilot who was sent these kinds. In doubt, a finding does."""
        return [each for each in self.findings if set(kinds).isdisjoint(self._kinds_of(each))]

    def _kinds_of(self, finding: Finding) -> Collection[Kind]:
        if isinstance(finding.item, SkippedRecord):
            return [Kind(finding.item.kind)]
        if isinstance(finding.item, Item):
            return Dataset.of([finding.item]).kinds
        is_airspace_file = any(finding.source == each.name for each in self.dataset.origins)
        return [Kind.AIRSPACES] if is_airspace_file else KINDS


def read_load(
    sources: Sources, filters: Mapping[str, object] | None, report: Report, **reading: Any
) -> DeskLoad:
    """What `report` holds already counts too, since the caller may have read the files itself."""
    if not listed(sources):
        if filters:
            raise UsageError(Message("filters apply only to what is loaded, and nothing is"))
        return DeskLoad(Dataset())
    dataset = api.read(sources, filters=filters, only=KINDS, report=report, **reading)
    if not dataset:
        raise VarioportError(Message("there are no waypoints, routes or airspaces to load"))
    dataset = _focused(
        dataset.with_items(Kind.ROUTES, with_task_marked(dataset.routes, None, report))
    )
    return DeskLoad(dataset, list(filter(_concerns_the_load, report.verdict().findings)))


def _concerns_the_load(finding: Finding) -> bool:
    """A report that has served an earlier desk also holds the findings of its visits."""
    is_of_a_visit = isinstance(finding.source, InstrumentAddress)
    return finding.needs_attention and finding.impact is not Impact.FAILURE and not is_of_a_visit


def _focused(dataset: Dataset) -> Dataset:
    """On the task, or else on the middle of the waypoints, unless a filter has chosen a place."""
    flown = [route for route in dataset.routes if route.competition] or dataset.routes
    course = tuple(waypoint.position for route in flown for waypoint in route.waypoints)
    places = [waypoint.position for waypoint in dataset.waypoints]
    if dataset.focus or not (course or places):
        return dataset
    if course:
        return dataset.noting(focus=Focus(course[0], corridor=course))
    middle = Position(median(place.lat for place in places), median(place.lon for place in places))
    return dataset.noting(focus=Focus(min(places, key=lambda place: distance(place, middle))))
