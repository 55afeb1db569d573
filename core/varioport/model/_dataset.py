"""The Dataset, which holds items of all kinds."""

import datetime
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from varioport.model._airspace import Airspace
from varioport.model._route import Route
from varioport.model._track import Track
from varioport.model._waypoint import Position, Waypoint, as_tuple, set_field

if TYPE_CHECKING:
    from varioport.terrain import Terrain

Item = Waypoint | Route | Airspace | Track
_FIELDS = {"waypoints": Waypoint, "routes": Route, "airspaces": Airspace, "tracks": Track}


class Kind(StrEnum):
    """The kinds of item. Each value is also the name of its field in a Dataset."""

    WAYPOINTS = "waypoints"
    ROUTES = "routes"
    AIRSPACES = "airspaces"
    TRACKS = "tracks"

    @property
    def singular(self) -> str:
        """The word for one item."""
        return self.value[:-1]


class Focus(NamedTuple):
    """The place that a selection was made around, and how far it reaches.

    If that was a route, `corridor` has its points and `centre` is the first. `name` is the one by
    which the user knows the place.
    """

    centre: Position
    radius: float | None = None
    corridor: tuple[Position, ...] = ()
    name: str = ""

    @property
    def course(self) -> tuple[Position, ...]:
        """The one place, or the points of the route."""
        return self.corridor or (self.centre,)


@dataclass(frozen=True)
class Coverage:
    """Within `radius` metres of `course`, which is one place or a route, no selected airspace is
    missing; or none of `scope`, such as "restricting airspace below FL115". If `cut`, shapes may
    end there, and the borders beyond it are not real.
    """

    course: tuple[Position, ...]
    radius: float
    cut: bool = False
    scope: str | None = None


Box = tuple[float, float, float, float]  # south, west, north and east


@dataclass(frozen=True)
class Extract:
    """What a file says of the larger files that it was cut from.

    `areas` are all that it covers: in each, only the land of the countries that go with it.
    """

    description: str
    files: tuple[str, ...]
    areas: tuple[tuple[Focus | Box, tuple[str, ...]], ...]


@dataclass(frozen=True)
class Download:
    """The entry of a catalogue that a file came from, and the country's `others` there.

    `was_old` says that the file was over a year old even then.
    """

    catalogue: str
    country: str
    name: str
    others: tuple[str, ...] = ()
    was_old: bool = False


@dataclass(frozen=True, eq=False)
class Origin:
    """A file that airspace was read from, the date that it states, and all that it held.

    With `content`, `format` and `options`, it can be read again. `path` is where it lies, if it is
    on this computer.
    """

    name: str
    date: datetime.date | None = None
    airspaces: tuple[Airspace, ...] = field(default=(), repr=False)
    _: KW_ONLY
    extract: Extract | None = None
    download: Download | None = None
    path: str | None = None
    content: bytes = field(default=b"", repr=False)
    format: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    """Where a Dataset's items came from, and what the filters noted as they chose them.

    `origins` are the files that the airspace came from, and `covers` has the ISO codes of the
    countries that the user says they cover. `unfiltered` is all that the sources held, by which
    names are shortened alike in any selection. `shared_names` are those that several airspaces had
    there, so that they do not say which airspace an upload updates.

    `below` is the altitude above which airspace was dropped, and `by_class` says that classes were
    chosen. `terrain` stands in for an elevation that a sink needs, unless `fill_elevation` is off.

    `filters` are the filters as text, and `day` is the first day that airspace was selected for.
    `extract` is what a file of these items should say of itself. If not all airspace fits, that in
    `required` goes first.
    """

    origins: tuple[Origin, ...] = ()
    covers: tuple[str, ...] = ()
    unfiltered: "Dataset | None" = None
    shared_names: frozenset[str] = frozenset()
    focus: Focus | None = None
    below: float | None = None
    by_class: bool = False
    terrain: "Terrain | None" = None
    fill_elevation: bool = True
    box: Box | None = None
    day: datetime.date | None = None
    filters: Mapping[str, str] = field(default_factory=dict)
    extract: Extract | None = None
    required: tuple[Airspace, ...] = ()

    def __add__(self, other: "Selection") -> "Selection":
        heights = [each.below for each in (self, other) if each.below is not None]
        return Selection(
            origins=self.origins + other.origins,
            covers=self.covers or other.covers,
            shared_names=self.shared_names | other.shared_names,
            focus=self.focus or other.focus,
            below=min(heights, default=None),
            by_class=self.by_class or other.by_class,
            terrain=other.terrain if self.terrain is None else self.terrain,
            fill_elevation=self.fill_elevation and other.fill_elevation,
            box=self.box or other.box,
            day=self.day or other.day,
            filters=self.filters or other.filters,
        )


@dataclass(frozen=True)
class Dataset:
    """Items of all four kinds. Two Datasets are equal if their items are."""

    waypoints: tuple[Waypoint, ...] = ()
    routes: tuple[Route, ...] = ()
    airspaces: tuple[Airspace, ...] = ()
    tracks: tuple[Track, ...] = ()
    _: KW_ONLY
    selection: Selection = field(default_factory=Selection, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, item_type in _FIELDS.items():
            set_field(self, name, as_tuple(getattr(self, name), item_type, f"a Dataset's {name}"))

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Dataset":
        """A Dataset of items of any kinds."""
        mixed = list(items)
        if strangers := [each for each in mixed if not isinstance(each, Item)]:
            raise TypeError(f"{strangers[0]!r} is not a waypoint, route, airspace or track")
        return cls(
            tuple(item for item in mixed if isinstance(item, Waypoint)),
            tuple(item for item in mixed if isinstance(item, Route)),
            tuple(item for item in mixed if isinstance(item, Airspace)),
            tuple(item for item in mixed if isinstance(item, Track)),
        )

    @classmethod
    def from_dataframe(cls, frame: Any) -> "Dataset":
        """Waypoints from a pandas DataFrame with the columns `name`, `lat` and `lon`.

        It also takes the columns that `to_dataframe` writes. Any others become `extras`.
        """
        from varioport.model._frames import waypoints_from_frame

        return cls(tuple(waypoints_from_frame(frame)))

    def to_dataframe(self) -> Any:
        """Its waypoints as a pandas DataFrame. Each track has a `to_dataframe` of its own."""
        from varioport.model._frames import waypoints_to_frame

        return waypoints_to_frame(self.waypoints)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        features = [item.__geo_interface__ for kind in Kind for item in self.items(kind)]
        return {"type": "FeatureCollection", "features": features}

    def __bool__(self) -> bool:
        return bool(self.kinds)

    def __add__(self, other: "Dataset") -> "Dataset":
        merged = Dataset(
            self.waypoints + other.waypoints,
            self.routes + other.routes,
            self.airspaces + other.airspaces,
            self.tracks + other.tracks,
            selection=self.selection + other.selection,
        )
        is_filtered = self.selection.unfiltered or other.selection.unfiltered
        return merged.noting(unfiltered=self.whole + other.whole) if is_filtered else merged

    def noting(self, **fields: Any) -> "Dataset":
        """A copy in which these fields of its `selection` are changed."""
        return replace(self, selection=replace(self.selection, **fields))

    @property
    def whole(self) -> "Dataset":
        """What there was before any filter."""
        return self.selection.unfiltered or self

    @property
    def focus(self) -> Focus | None:
        """The place that the items were selected around."""
        return self.selection.focus

    @property
    def origins(self) -> tuple[Origin, ...]:
        """The files that the airspace came from."""
        return self.selection.origins

    @property
    def terrain(self) -> "Terrain | None":
        """The height of the ground, if there are tiles."""
        return self.selection.terrain

    @property
    def all_waypoints(self) -> Iterator[Waypoint]:
        """The waypoints, and then the points of each route."""
        return chain(self.waypoints, *(route.waypoints for route in self.routes))

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """The kinds that it has any of."""
        return tuple(kind for kind in Kind if self.items(kind))

    @property
    def counts(self) -> dict[str, int]:
        """The number of items of each kind, and of `fixes`."""
        counts = {kind.value: len(self.items(kind)) for kind in Kind}
        return counts | {"fixes": sum(map(len, self.tracks))}

    def items(self, kind: Kind) -> tuple[Item, ...]:
        """The items of one kind."""
        items: tuple[Item, ...] = getattr(self, kind)
        return items

    def with_items(self, kind: Kind, items: Iterable[Item]) -> "Dataset":
        """A copy in which these items replace all those of their kind."""
        changed: dict[str, Any] = {kind.value: tuple(items)}
        return replace(self, **changed)

    def only(self, kinds: Collection[Kind]) -> "Dataset":
        """A copy with the items of these kinds only."""
        emptied: dict[str, Any] = {kind.value: () for kind in Kind if kind not in kinds}
        return replace(self, **emptied)
