"""What a check of a flight finds. Lengths are metres; `first` and `last` are indices of fixes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING

from varioport.findings import Finding, Height, Length, Message, Wording
from varioport.model import Airspace, Position
from varioport.toolkit.classes import needs_only_contact, type_in_name

if TYPE_CHECKING:
    from varioport._jobs.infringements.flight_path import Array


class FlightOutcome(StrEnum):
    """What a check says of a whole flight."""

    CLEAR = "clear"  # it stayed in the area that the files cover, and entered nothing
    POSSIBLE = "possible"  # it may have entered restricting airspace
    INFRINGED = "infringed"  # it did enter restricting airspace
    UNCHECKED = "unchecked"  # nothing was found, but all or a part of it could not be checked


@dataclass(frozen=True)
class Infringement:
    """One entry into an airspace, which is only possible if there are `reasons` for doubt.

    `sideways` and `height` are each the greatest depth of the entry, and `position` is where the
    first of them is reached. It enters after fix `first`, and leaves before fix `last`.
    """

    airspace: Airspace
    reasons: tuple[Message, ...]
    first: int
    last: int
    start: datetime | None
    end: datetime | None
    enters: Position
    leaves: Position
    position: Position
    sideways: float
    height: float | None

    @property
    def certain(self) -> bool:
        """Whether the recording proves the entry."""
        return not self.reasons

    @property
    def needs_only_contact(self) -> bool:
        """Whether it is a radio or transponder zone. No recording tells if the pilot called."""
        return needs_only_contact(self.airspace)

    @property
    def doubts(self) -> tuple[str, ...]:
        """The `reasons` why it is only possible, in English."""
        return tuple(map(str, self.reasons))

    @property
    def title(self) -> str:
        """The airspace's name, with its class and its limits."""
        return _title(self.airspace)

    @property
    def times(self) -> Message:
        """When the flight was inside, or between which fixes if it has no times."""
        if self.start and self.end:
            return Message("{start:%H:%M:%S} to {end:%H:%M:%S %Z}", start=self.start, end=self.end)
        return Message("fixes {first:d} to {last:d}", first=self.first + 1, last=self.last + 1)

    @property
    def depth(self) -> Message:
        """How far inside the flight was, sideways and in height."""
        return _lengths(self.sideways, self.height)

    def render(self, wording: Wording) -> str:
        """The entry as one line of text."""
        facts = {"airspace": self.title, "times": self.times, "depth": self.depth}
        if self.certain:
            return wording.render(Message("Inside {airspace}, {times}, by {depth}", **facts))
        told = Message("Possibly in {airspace}, {times}, by {depth}", **facts)
        return f"{wording.render(told)}: {'; '.join(map(wording.render, self.reasons))}"

    def __str__(self) -> str:
        return self.render(Wording())


@dataclass(frozen=True)
class Approach:
    """Where a flight came closest to restricting airspace. `height` is None if it is unknown."""

    airspace: Airspace
    time: datetime | None
    position: Position
    sideways: float
    height: float | None

    @property
    def gap(self) -> Message:
        """How far outside the flight stayed, sideways and in height."""
        return _lengths(self.sideways, self.height or None)

    def render(self, wording: Wording) -> str:
        """The approach as one line of text."""
        facts = {"airspace": _title(self.airspace), "gap": self.gap, "time": self.time}
        if not self.time:
            return wording.render(Message("Closest to {airspace}: {gap}", **facts))
        return wording.render(
            Message("Closest to {airspace} at {time:%H:%M:%S %Z}: {gap}", **facts)
        )

    def __str__(self) -> str:
        return self.render(Wording())


@dataclass(frozen=True, eq=False)
class AirspaceBand:
    """An airspace above, below or around a stretch of a flight, for a barogram.

    `floor` and `ceiling` have a height for each fix from `first` to `last`, on the scale of
    `Track.altitude`. They are infinite for GND and UNL, and NaN where they are unknown.
    """

    airspace: Airspace
    first: int
    last: int
    floor: Array = field(repr=False)
    ceiling: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class FlightCheck:
    """The result for the flight named `flight`, which was read from `file` if that is not None.

    `inactive` has the entries outside the times of activity that an airspace lists. `unjudged` has
    the airspaces that were entered but do not restrict, such as those of classes E to G. `closest`
    is None if there are infringements, or if nothing is within 100 km. `findings` tell what limits
    the check of this flight.

    `ground` and `bands` are there only if a barogram was asked for. `ground` has a height for each
    fix, on the scale of `Track.altitude`. It is NaN where it is unknown, or None without terrain.
    """

    flight: str
    outcome: FlightOutcome
    file: str | None = None
    infringements: tuple[Infringement, ...] = ()
    inactive: tuple[Infringement, ...] = ()
    unjudged: tuple[Airspace, ...] = field(default=(), repr=False)
    closest: Approach | None = None
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    ground: Array | None = field(default=None, repr=False)
    bands: tuple[AirspaceBand, ...] = field(default=(), repr=False)

    @property
    def caution(self) -> Message:
        """The sentence to show with any result."""
        return Message("This is an aid, not a ruling: it knows no clearances or NOTAMs.")

    @property
    def summary(self) -> Message:
        """The outcome in a few words. Each airspace counts once, however often it was entered."""
        if self.outcome is FlightOutcome.CLEAR:
            return Message("no infringement found")
        if self.outcome is FlightOutcome.UNCHECKED:
            if any(finding.code == "sources-end" for finding in self.findings):
                return Message("not checked, as the airspace files do not cover the whole flight")
            return Message("not checked")
        groups = self.by_airspace()
        certain = sum(any(entry.certain for entry in group) for group in groups)
        counts = []
        if certain:
            counts.append(Message(("{count} infringement", "{count} infringements"), count=certain))
        by_radio = sum(group[0].needs_only_contact for group in groups)
        if possible := len(groups) - certain - by_radio:
            counts.append(
                Message(
                    ("{count} possible infringement", "{count} possible infringements"),
                    count=possible,
                )
            )
        if by_radio:
            counts.append(
                Message(
                    (
                        "{count} radio or transponder zone entered",
                        "{count} radio or transponder zones entered",
                    ),
                    count=by_radio,
                )
            )
        return Message("{counts}", counts=counts)

    def by_airspace(
        self, entries: Iterable[Infringement] | None = None
    ) -> list[list[Infringement]]:
        """The infringements, or else `entries`, as a list for each airspace.

        The airspaces with a certain entry come first, and radio and transponder zones last.
        """
        groups: dict[int, list[Infringement]] = {}
        for entry in self.infringements if entries is None else entries:
            groups.setdefault(id(entry.airspace), []).append(entry)
        return sorted(
            groups.values(),
            key=lambda group: (
                group[0].needs_only_contact,
                not any(each.certain for each in group),
            ),
        )

    def __str__(self) -> str:
        return str(self.summary)


def _title(airspace: Airspace) -> str:
    category = type_in_name(airspace) or airspace.category
    facts = filter(None, [category, f"{airspace.floor} - {airspace.ceiling}"])
    return f"{airspace.name} ({', '.join(facts)})"


def _lengths(sideways: float, height: float | None) -> Message:
    if height is None:
        return Message("{sideways} sideways", sideways=Length(sideways))
    if not sideways:
        return Message("{height} in height", height=Height(height))
    return Message(
        "{sideways} sideways and {height} in height",
        sideways=Length(sideways),
        height=Height(height),
    )
