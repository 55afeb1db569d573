"""What a job has to tell when it ends."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from varioport import Dataset, Kind, Level
from varioport.toolkit.units import counted

Tone = Literal["good", "caution", "bad", "trial", "plain"]
NOUNS = {
    Kind.WAYPOINTS: ("waypoint", "waypoints"),
    Kind.ROUTES: ("route or task", "routes or tasks"),
    Kind.AIRSPACES: ("airspace", "airspaces"),
    Kind.TRACKS: ("flight", "flights"),
}


class Message(NamedTuple):
    """All findings of one sort."""

    level: Level
    text: str
    cases: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Outcome:
    headline: str
    detail: str = ""
    tone: Tone = "good"
    messages: tuple[Message, ...] = ()
    is_simulated: bool = False
    download: Path | None = None
    trace: Path | None = None


def tally(dataset: Dataset) -> str:
    counts = (counted(len(dataset.items(kind)), *NOUNS[kind]) for kind in dataset.kinds)
    return ", ".join(counts) or "nothing"
