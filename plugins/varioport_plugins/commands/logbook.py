"""The `logbook` command, and its output."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import varioport
from varioport import Dataset, FormatError, Report, VarioportError, Waypoint, flags
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, count_of
from varioport.toolkit import tables
from varioport.toolkit.files import atomic_write, in_use
from varioport.toolkit.flight import analyse
from varioport.toolkit.terminal import job, print_json, print_table, say, trace_flag
from varioport.toolkit.text import one_line
from varioport_plugins.logbook import Entry, entry_of, hours, in_order, years_of

_UNREADABLE = FindingType(
    "logbook-file-skipped", Impact.SKIPPED, "a file is not in the logbook", "{cause}"
)
_UNTIMED = FindingType(
    "logbook-track-untimed", Impact.NOTICE, "a track without times is passed over", "{source}"
)
_COPIES = FindingType(
    "logbook-copies", Impact.NOTE, "copies of a flight are listed once", "{count}"
)
_NO_FLIGHTS = FindingType("logbook-empty", Impact.FAILURE, "the sources hold no flight")
_SAVED = FindingType("logbook-saved", Impact.DONE, "Wrote {flights} to {path}")
_EXAMPLES = {
    "All flights in a folder": "logbook flights/",
    "With your names for the sites, as a table": "logbook flights/ sites.cup --csv log.csv",
}


def logbook_command() -> click.Command:
    @click.command("logbook", cls=flags.GroupedCommand, examples=_EXAMPLES)
    @click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path())
    @click.option("--csv", "table", metavar="FILE", help="Also save the flights as a table.")
    @flags.json_flag
    @flags.force_flag
    @trace_flag
    @job
    def command(
        report: Report, sources: Sequence[str], table: str | None, as_json: bool, force: bool
    ) -> None:
        """List flights in the order of their dates, each once, with totals by year.

        A SOURCE is a file, a folder or an instrument. Its waypoints name the take-offs near them.
        The cross-country distance is by XContest's rules, and is unofficial.
        """
        if table and Path(table).exists() and not force:
            hint = Hint("To replace it, give {option}.", option=OptionRef("force", True))
            raise VarioportError(Message("{path} exists", path=Path(table)), hints=[hint])
        entries, waypoints = _read(sources, report)
        rows = [_record(entry, waypoints) for entry in entries]
        if table:
            _save(rows, Path(table), report)
        if as_json:
            years = [
                year._asdict()
                | {"duration": year.duration.total_seconds(), "distance": round(year.distance)}
                for year in years_of(entries)
            ]
            print_json({"flights": rows, "years": years})
        else:
            _print(entries, [row["site"] for row in rows])

    return command


def _read(sources: Sequence[str], report: Report) -> tuple[list[Entry], list[Waypoint]]:
    """One file at a time, so that years of flights are never all in memory."""
    files = [file for source in sources for file in varioport.files_in(source, report=report)]
    found, waypoints = [], list[Waypoint]()
    for done, file in enumerate(files, 1):
        try:
            dataset = _flights_of(file, report)
        except FormatError as error:
            if len(files) == 1:
                raise
            report.add(_UNREADABLE(cause=error))
            continue
        waypoints += dataset.waypoints
        for track in dataset.tracks:
            if entry := entry_of(file, track, analyse(track)):
                found.append(entry)
            else:
                report.add(_UNTIMED(source=file))
        report.show_progress(Message("Reading"), done, len(files))
    if not (entries := in_order(found)):
        raise VarioportError(_NO_FLIGHTS())
    if copies := len(found) - len(entries):
        report.add(_COPIES(count=copies))
    return entries, waypoints


def _flights_of(source: str, report: Report) -> Dataset:
    is_file = source == "-" or Path(source).exists() or ":" not in source[2:]
    return varioport.read(source, flight=None if is_file else "all", report=report)


def _record(entry: Entry, waypoints: Sequence[Waypoint]) -> dict[str, Any]:
    return {
        "date": entry.day.isoformat(),
        "start": entry.start.isoformat(),
        "site": entry.site(waypoints),
        "pilot": entry.pilot,
        "glider": entry.glider,
        "duration": entry.duration.total_seconds(),
        "xc": entry.xc and entry.xc.to_json(),
        "highest": None if entry.highest is None else round(entry.highest),
        "source": entry.source,
    }


def _save(records: Sequence[dict[str, Any]], path: Path, report: Report) -> None:
    def cell(value: object) -> str:
        if isinstance(value, str):
            return tables.quote(one_line(value, report), guard="'")
        return "" if value is None else str(value)

    rows = []
    for record in records:
        xc = record["xc"] or {}
        rows.append(
            {key: record[key] for key in ("date", "start", "site", "pilot", "glider")}
            | {"hours": round(record["duration"] / 3600, 3)}
            | {"xc_km": xc["distance"] / 1000 if xc else None}
            | {"xc_shape": xc.get("shape"), "xc_points": xc.get("points")}
            | {"highest_m": record["highest"], "source": record["source"]}
        )
    lines = [",".join(rows[0]), *(",".join(map(cell, row.values())) for row in rows), ""]
    try:
        with atomic_write(path) as stream:
            stream.write("\r\n".join(lines).encode("utf-8-sig", "replace"))
    except OSError as error:
        cause = Message("cannot write {path}: {cause}", path=path, cause=error.strerror)
        raise VarioportError(in_use(error) or cause) from None
    report.add(_SAVED(flights=count_of(len(rows), "flights"), path=path))


def _print(entries: Sequence[Entry], sites: Sequence[str]) -> None:
    print_table(
        ["Date", "Take-off", "Glider", "Duration", "XC (unofficial)", "Shape", "Highest point"],
        [
            [
                *(each.day, site, each.glider, hours(each.duration)),
                *((_km(each.xc.distance), each.xc.title) if each.xc else ("", "")),
                None if each.highest is None else f"{each.highest:.0f} m",
            ]
            for each, site in zip(entries, sites, strict=True)
        ],
    )
    say("")
    print_table(
        ["Year", "Flights", "Duration", "XC (unofficial)"],
        [[y.year, y.flights, hours(y.duration), _km(y.distance)] for y in years_of(entries)],
    )


def _km(metres: float) -> str:
    return f"{metres / 1000:,.1f} km"
