"""An edition of an airspace file: what a selection takes of it, and which other it succeeds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from varioport._files.formats import parse
from varioport._pipeline.sources import ReadOptions, select
from varioport._report import Report
from varioport._sessions import airspace_record
from varioport._sessions.airspace_record import LoadedFile, Pick, Site
from varioport.errors import VarioportError
from varioport.findings import Finding
from varioport.model import (
    Airspace,
    Arc,
    Circle,
    Dataset,
    Kind,
    Origin,
    Position,
    Route,
    RoutePoint,
    Waypoint,
)
from varioport.toolkit.geodesy import distance

_SAME_PLACE = 2000.0  # metres between two sites, or between two editions of a zone


@dataclass(eq=False)
class Edition:
    """One file, whole, with what its reader found."""

    origin: Origin
    findings: Sequence[Finding] = ()
    _picked: dict[str, Dataset] = field(default_factory=dict)

    @classmethod
    def of(cls, file: LoadedFile) -> "Edition | None":
        """As it was loaded, if its copy is still there."""
        if (content := airspace_record.content_of(file)) is None:
            return None
        try:
            dataset = parse(file.name, content, report := Report(), file.format, file.options)[1]
        except VarioportError:
            return None
        origins = (replace(o, path=file.path, download=file.download) for o in dataset.origins)
        return next((cls(origin, report.entries) for origin in origins), None)

    def filtered(self, pick: Pick) -> Dataset:
        """What the filters keep. A route stands in for the site, which may have been a file."""
        if (key := repr((pick.filters, pick.site))) not in self._picked:
            whole = Dataset(airspaces=self.origin.airspaces).noting(origins=(self.origin,))
            filters: dict[str, object] = dict(pick.filters)
            if site := pick.site:
                points = tuple(RoutePoint(Waypoint("", each)) for each in site.course)
                whole = whole.with_items(Kind.ROUTES, [Route("site", points)])
                filters |= {"near": "site"} | ({"radius": site.radius} if site.radius else {})
            options = ReadOptions(only=[Kind.AIRSPACES], filters=filters)
            self._picked[key] = select(whole, options, Report()).noting(focus=None)
        return self._picked[key]

    def picked(self, pick: Pick) -> list[Airspace]:
        without, besides = set(pick.without), set(pick.besides)
        kept = [each for each in self.filtered(pick).airspaces if each.name not in without]
        return kept + [each for each in self.origin.airspaces if each.name in besides]

    @cached_property
    def places(self) -> Mapping[str, list[Position]]:
        found = defaultdict(list)
        for each in self.origin.airspaces:
            found[each.name.casefold()].append(_middle(each))
        return found


def _middle(airspace: Airspace) -> Position:
    if isinstance(boundary := airspace.boundary, Circle):
        return boundary.centre
    lat, lon = zip(*(p.start if isinstance(p, Arc) else p for p in boundary.parts), strict=True)
    return Position((min(lat) + max(lat)) / 2, (min(lon) + max(lon)) / 2)


def is_same_zone(a: Airspace, b: Airspace) -> bool:
    return a.name == b.name and distance(_middle(a), _middle(b)) < _SAME_PLACE


def likeness(old: Edition, new: Edition) -> float:
    """Over a half for two editions of one source. An extract is no edition of the whole file."""
    a, b = old.origin, new.origin
    if a.path and a.path == b.path:
        return 3
    if a.download and b.download and a.download.name == b.download.name:
        return 2
    sizes = len(a.airspaces), len(b.airspaces)
    if 2 * min(sizes) <= max(sizes):
        return 0
    shared = sum(
        any(ours == at or distance(ours, at) < _SAME_PLACE for ours in old.places.get(name, ()))
        for name, places in new.places.items()
        for at in places
    )
    return shared / max(sizes)


def is_same_site(a: Site | None, b: Site | None) -> bool:
    if not (a and b and len(a.course) == len(b.course)):
        return False
    return all(gap < _SAME_PLACE for gap in map(distance, a.course, b.course))
