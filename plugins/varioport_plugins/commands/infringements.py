"""The `infringements` command, and its output."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import click

import varioport
from varioport import Airspace, Approach, FlightCheck, FlightOutcome, Infringement, Report, flags
from varioport.findings import Verdict, count_of
from varioport.toolkit.terminal import WORDING, job, print_json, say, tell, trace_flag
from varioport.toolkit.units import number

_TALLIES = {
    FlightOutcome.INFRINGED: "with infringements",
    FlightOutcome.POSSIBLE: "with possible ones only",
    FlightOutcome.CLEAR: "with none found",
    FlightOutcome.UNCHECKED: "not checked",
}

_GROUPS = {
    "What to check against": ["--airspace", "--covers", "--terrain", "--qnh"],
    "Reading the flights": ["--from", "-I", "--airborne", "--since", "--until", "--every"],
    "Choosing airspace": ["filters"],
    "Output": ["--json", "--picture", "--force", "--anonymous"],
}
_EXAMPLES = {
    "One flight, with a picture": "infringements flight.igc --airspace fr.txt --picture check.png",
    "A flight across a border": "infringements flight.igc --airspace fr.txt --airspace ch.txt",
    "Limits above ground": "infringements flight.igc --airspace fr.txt --terrain tiles/",
    "A competition day": "infringements day3/ --airspace comp.txt --qnh 1021 --airborne --json",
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
    how = "Radio or transponder zone:" if entries[0].needs_only_contact else "Possibly in"
    heading = f"  {'Inside' if is_certain else how} {entries[0].title}"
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
        "needs_only_contact": entry.needs_only_contact,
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


def infringements_command() -> click.Command:
    @click.command("infringements", cls=flags.GroupedCommand, groups=_GROUPS, examples=_EXAMPLES)
    @click.argument("flights", metavar="FLIGHT...", nargs=-1, required=True, type=click.Path())
    @click.option(
        "--airspace",
        metavar="FILE",
        type=click.Path(),
        multiple=True,
        required=True,
        help="The airspace to check against; give it again for more files.",
    )
    @flags.terrain_flag
    @click.option(
        "--qnh",
        type=number,
        metavar="HPA",
        help="Judge limits above sea level by pressure, not by GNSS altitude.",
    )
    @click.option("--picture", metavar="PICTURE", help="Draw each flight, as PNG, SVG or PDF.")
    @flags.source_flags
    @flags.filter_flags
    @flags.json_flag
    @flags.force_flag
    @trace_flag
    @job
    def command(report: Report, as_json: bool, **arguments: Any) -> None:
        """List each entry into restricting airspace, or else the closest approach.

        A FLIGHT is a file, a folder, or an instrument for its latest flight. The command exits
        with 1 on any infringement, even a possible one, and if a flight cannot be checked or leaves
        the area that the airspace files cover. This is an aid, not a ruling.
        """

        filters = flags.take_filters(arguments)
        checks = varioport.infringements(
            **arguments, filters=filters, processes=os.cpu_count() or 1, report=report
        )
        if as_json:
            print_json(list(map(record, checks)))
        else:
            say("\n".join([*map(text, checks), str(checks[0].caution)]))
        context = click.get_current_context()
        context.find_root().call_on_close(lambda: tell(tally(checks)))  # after the warnings
        raise click.exceptions.Exit(_exit_code(checks, {each.code for each in report.entries}))

    return command


def _exit_code(checks: "list[varioport.FlightCheck]", codes: set[str]) -> int:
    are_clear = all(check.outcome is varioport.FlightOutcome.CLEAR for check in checks)
    return 0 if are_clear and "picture-not-saved" not in codes else 1
