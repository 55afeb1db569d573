"""Tracks: recorded flights and other lines, as NumPy columns."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from varioport.model._route import Route
from varioport.model._waypoint import feature, lines, set_field

if TYPE_CHECKING:  # NumPy takes longer to import than most jobs without tracks take to run.
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

_COLUMNS = ("lat", "lon", "time", "gnss_altitude", "pressure_altitude", "valid")


class Datum(StrEnum):
    """What GNSS altitude is measured from."""

    GEOID = "geoid"
    ELLIPSOID = "ellipsoid"


@dataclass(frozen=True)
class FlightHeader:
    """Who flew what, as a flight log states it."""

    pilot: str | None = None
    copilot: str | None = None
    glider_type: str | None = None
    glider_id: str | None = None
    competition_id: str | None = None
    competition_class: str | None = None
    site: str | None = None
    recorder: str | None = None


class Original(NamedTuple):
    """The file that a track was read from. `signed` says only that a signature is present."""

    format: str
    data: bytes
    signed: bool


@dataclass(frozen=True, eq=False)
class Track:
    """Fixes as read-only columns of equal length.

    A column that is unknown throughout is None; single unknown values are NaN or NaT.
    Lists, other arrays and pandas Series are converted. `time` is datetime64[ms] in UTC.
    `breaks` holds the first index of each segment but the first.
    `original` does not survive `dataclasses.replace`, so a changed track cannot pass as signed.
    """

    name: str
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    _: KW_ONLY
    time: NDArray[np.datetime64] | None = None
    gnss_altitude: NDArray[np.float64] | None = None
    pressure_altitude: NDArray[np.float64] | None = None
    valid: NDArray[np.bool_] | None = None
    channels: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    breaks: tuple[int, ...] = ()
    datum: Datum | None = None
    description: str | None = None
    header: FlightHeader = field(default_factory=FlightHeader)
    task: Route | None = None
    extras: Mapping[str, str] = field(default_factory=dict)
    line: int | None = field(default=None, repr=False)
    original: Original | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        from varioport.model._columns import column

        for name, values in self._columns().items():
            set_field(self, name, column(name, values))
        channels = {name: column(f"{name!r}", values) for name, values in self.channels.items()}
        set_field(self, "channels", channels)
        set_field(self, "breaks", tuple(self.breaks))
        for name, values in (*self._columns().items(), *channels.items()):
            if len(values) != len(self):
                raise ValueError(f"column {name} has {len(values)} values for {len(self)} fixes")
            values.setflags(write=False)
        if (abs(self.lat) > 90).any() or (abs(self.lon) > 180).any():
            raise ValueError("a fix is not on Earth; are latitude and longitude swapped?")

    @classmethod
    def from_dataframe(cls, frame: Any, name: str | None = None) -> Track:
        """A track from a pandas DataFrame with a row for each fix.

        It needs the columns `lat` and `lon`, and takes those that `to_dataframe` writes. The times
        may also be its index. Any other column must hold numbers, and becomes a channel.
        """
        from varioport.model._frames import track_fields

        return cls(name or frame.attrs.get("name", "Track"), **track_fields(frame))

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each fix. Its `attrs` hold the name and the header."""
        from varioport.model._frames import track_to_frame

        return track_to_frame(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        track = self.located()
        points = list(zip(track.lon.tolist(), track.lat.tolist(), strict=True))
        geometry = lines([points[segment] for segment in track.segments])
        return feature(self, geometry, pilot=self.header.pilot, description=self.description)

    def __len__(self) -> int:
        return len(self.lat)

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None}

    @property
    def altitude(self) -> NDArray[np.float64] | None:
        """The best height for a map: GNSS, else pressure altitude."""
        return self.pressure_altitude if self.gnss_altitude is None else self.gnss_altitude

    @property
    def segments(self) -> list[slice]:
        """A slice of the fixes for each unbroken part."""
        return [slice(*ends) for ends in pairwise((0, *self.breaks, len(self)))]

    def with_original(self, original: Original) -> Track:
        """For readers: a copy that is written back as the bytes of `original`, while unchanged."""
        track = copy.copy(self)
        object.__setattr__(track, "original", original)
        return track

    def take(self, keep: ArrayLike | slice) -> Track:
        """The fixes that `keep` chooses: a mask of booleans, a slice, or rising indices."""
        from varioport.model._columns import selection_mask

        keep = selection_mask(keep, len(self))
        if keep.all():
            return self
        kept_before = keep.cumsum()
        breaks = {int(kept_before[index - 1]) for index in self.breaks} - {0, int(kept_before[-1])}
        return replace(
            self,
            **{name: column[keep] for name, column in self._columns().items()},
            channels={name: column[keep] for name, column in self.channels.items()},
            breaks=tuple(sorted(breaks)),
        )

    def located(self) -> Track:
        """The fixes that have a position."""
        return self.take(self.lat == self.lat)  # NaN alone differs from itself
