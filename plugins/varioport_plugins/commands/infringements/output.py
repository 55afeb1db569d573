"""The results of a check, as text for people and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from varioport import Airspace, Approach, FlightCheck, FlightOutcome, Infringement
from varioport.findings import Verdict, count_of
from varioport.toolkit.terminal import WORDING

_TALLIES = {
    FlightOutcome.INFRINGED: "with infringements",
    FlightOutcome.POSSIBLE: "with possible ones only",
    FlightOutcome.CLEAR: "with none found",
    FlightOutcome.UNCHECKED: "not checked",
}


def text(check: FlightCheck) -> str:
    """The outcome of one flight, and under it each airspace with its entries."""
    file, name = check.file, check.flight
    title = file if file and name in file else ": ".join(filter(None, [file, name]))
    lines = [f"{title}: {check.summary!s}"]
    for entries in check.by_airspace():
        lines += _airspace_lines(entries)
    for entries in check.by_airspace(check.inactive):
        lines += [f"  Not active by its listed times: {entries[0].title}", *map(_row, entries)]
    codes = {finding.code for finding in check.findings}
    if check.closest and "sources-end" not in codes:
        lines.append(f"  {check.closest}")
    if check.infringements and "sources-end" in codes:
        lines.append("  There may be more, as the airspace files do not cover the whole flight")
    if "no-airspace-near-flight" in codes:
        lines.append("  There is no restricting airspace within 100 km")
    if check.unjudged:
        names = dict.fromkeys(f"{each.name} ({each.category})" for each in check.unjudged)
        lines.append("  Entered but not judged, as classes E to G and the like do not restrict:")
        lines += (f"    {name}" for name in names)
    return "\n".join(lines)


def _airspace_lines(entries: Sequence[Infringement]) -> Iterator[str]:
    """Doubts that all entries share stand in the heading, and the others beside their entry."""
    shared = [doubt for doubt in entries[0].doubts if all(doubt in each.doubts for each in entries)]
    is_certain = any(entry.certain for entry in entries)
    heading = f"  {'Inside' if is_certain else 'Possibly in'} {entries[0].title}"
    yield _with(heading + (f", {len(entries)} entries" if len(entries) > 1 else ""), shared)
    for entry in entries:
        row = _row(entry) + (", possibly" if is_certain and not entry.certain else "")
        yield _with(row, [doubt for doubt in entry.doubts if doubt not in shared])


def _with(line: str, doubts: Sequence[str]) -> str:
    return f"{line}: {'; '.join(doubts)}" if doubts else line


def _row(entry: Infringement) -> str:
    return f"    {entry.times!s}, by {entry.depth!s}"


def tally(checks: Sequence[FlightCheck]) -> str:
    """How many flights had each outcome."""
    counts = Counter(check.outcome for check in checks)
    told = [
        f"{counts[outcome]:,} {words}" for outcome, words in _TALLIES.items() if counts[outcome]
    ]
    return f"{count_of(len(checks), 'flights')!s}: {', '.join(told)}."


def record(check: FlightCheck) -> dict[str, Any]:
    """The JSON object of one flight."""
    closest, verdict = check.closest, Verdict(check.findings).to_json(WORDING)
    return {
        "file": check.file,
        "flight": check.flight,
        "outcome": check.outcome.value,
        "infringements": list(map(_entry, check.infringements)),
        "inactive": list(map(_entry, check.inactive)),
        "unjudged": list(map(_airspace, check.unjudged)),
        "closest": closest and _facts(closest) | {"time": _time(closest.time)},
        "findings": verdict["findings"],
        "next_steps": verdict["next_steps"],
        "caution": check.caution,
    }


def _entry(entry: Infringement) -> dict[str, Any]:
    return _facts(entry) | {
        "certain": entry.certain,
        "doubts": entry.doubts,
        "start": _time(entry.start),
        "end": _time(entry.end),
    }


def _facts(result: Infringement | Approach) -> dict[str, Any]:
    return _airspace(result.airspace) | {
        "position": {"lat": round(result.position.lat, 6), "lon": round(result.position.lon, 6)},
        "sideways": round(result.sideways, 1),
        "height": result.height and round(result.height, 1),
    }


def _airspace(airspace: Airspace) -> dict[str, Any]:
    return {
        "airspace": airspace.name,
        "class": airspace.class_,
        "type": airspace.type,
        "floor": str(airspace.floor),
        "ceiling": str(airspace.ceiling),
    }


def _time(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None
