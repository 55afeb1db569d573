"""Verdicts for people, and as JSON."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from varioport import Track
from varioport._internal.infringements import CAUTION, REACH, Approach, Infringement, Verdict
from varioport.toolkit.units import counted

NOTHING_NEAR = f"no restricting airspace within {REACH / 1000:.0f} km"


def text(file: str | None, track: Track, verdict: Verdict) -> str:
    title = file if file and track.name in file else ": ".join(filter(None, [file, track.name]))
    lines = [f"{title}: {verdict}"]
    ordered = sorted(verdict.infringements, key=lambda entry: not entry.certain)
    for heading, entries in _grouped(ordered).items():
        doubts = dict.fromkeys(doubt for entry in entries for doubt in entry.doubts)
        lines += [f"  {heading}{': ' * bool(doubts)}{'; '.join(doubts)}", *map(_row, entries)]
    for entries in _grouped(verdict.inactive).values():
        lines += [f"  Not active by its listed times: {entries[0].title}", *map(_row, entries)]
    if verdict.closest:
        lines.append(f"  {verdict.closest}")
    elif not (verdict.infringements or verdict.inactive):
        lines.append(f"  There is {NOTHING_NEAR}")
    return "\n".join(lines)


def _grouped(entries: Sequence[Infringement]) -> dict[str, list[Infringement]]:
    groups: dict[str, list[Infringement]] = {}
    for entry in entries:
        heading = f"{'Inside' if entry.certain else 'Possibly in'} {entry.title}"
        groups.setdefault(heading, []).append(entry)
    return groups


def _row(entry: Infringement) -> str:
    return f"    {entry.times or f'fixes {entry.first + 1} to {entry.last + 1}'}, by {entry.depth}"


def summary(verdicts: Sequence[Verdict], airspaces: int, failures: int) -> str:
    certain = sum(any(entry.certain for entry in each.infringements) for each in verdicts)
    clear = sum(not each.infringements for each in verdicts)
    tally = {
        "with infringements": certain,
        "with possible ones only": len(verdicts) - certain - clear,
        "with none found": clear,
        "failed": failures,
    }
    checked = f"{counted(len(verdicts), 'flight')} against {counted(airspaces, 'airspace')}"
    return f"Checked {checked}: {', '.join(f'{n:,} {what}' for what, n in tally.items() if n)}."


def record(file: str | None, track: Track, verdict: Verdict) -> dict[str, Any]:
    closest = verdict.closest
    return {
        "file": file,
        "flight": track.name,
        "infringements": list(map(_entry, verdict.infringements)),
        "inactive": list(map(_entry, verdict.inactive)),
        "closest": closest and _facts(closest) | {"time": _time(closest.time)},
        "caution": CAUTION,
    }


def _entry(entry: Infringement) -> dict[str, Any]:
    return _facts(entry) | {
        "certain": entry.certain,
        "doubts": entry.doubts,
        "start": _time(entry.start),
        "end": _time(entry.end),
    }


def _facts(finding: Infringement | Approach) -> dict[str, Any]:
    airspace = finding.airspace
    return {
        "airspace": airspace.name,
        "class": airspace.class_,
        "type": airspace.type,
        "floor": str(airspace.floor),
        "ceiling": str(airspace.ceiling),
        "position": {"lat": round(finding.position.lat, 6), "lon": round(finding.position.lon, 6)},
        "sideways": round(finding.sideways, 1),
        "height": finding.height and round(finding.height, 1),
    }


def _time(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None
