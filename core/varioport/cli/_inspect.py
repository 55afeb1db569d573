"""The commands `info` and `list`, which show what a file or an instrument holds."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import varioport
from varioport import flags
from varioport._internal.files import disk, reading
from varioport._internal.files.default_terrain import find_terrain
from varioport._internal.kinds import describe
from varioport._internal.links.address import address_of
from varioport._internal.plugins.options import refuse_unknown
from varioport._internal.reporting.report import Report
from varioport.cli._item_tables import (
    clearance_json,
    flight_json,
    flight_rows,
    item_json,
    print_items,
    track_figures,
)
from varioport.cli._tasks import print_routes, route_json
from varioport.findings import Message
from varioport.model import Dataset, Kind, Track
from varioport.toolkit.terminal import job, print_json, print_table, say, trace_flag

if TYPE_CHECKING:
    from varioport.cli._clearance import Clearance
    from varioport.instrument import FlightEntry

_MOST_TRACKS = 10


def info_command() -> click.Command:
    @click.command("info")
    @click.argument("source", type=click.Path())
    @flags.source_flags
    @flags.terrain_flag
    @flags.json_flag
    @trace_flag
    @job
    def command(
        report: Report,
        source: str,
        source_format: str | None,
        source_options: dict[str, str],
        terrain: str | None,
        as_json: bool,
    ) -> None:
        """Show what a file, folder or instrument is, and what it holds."""
        if address_of(source):
            dataset, content, rows = _instrument_info(source, report)
        else:
            name, title, dataset = _read(source, source_format, source_options, terrain, report)
            clearances = _clearances(dataset.tracks, terrain, report)
            content = {"format": name, "counts": dataset.counts}
            content["tracks"] = [
                item_json(track) | clearance_json(clearance)
                for track, clearance in zip(dataset.tracks, clearances, strict=True)
            ]
            rows = [("Format", title), ("Holds", str(describe(dataset)))]
            for track, clearance in zip(dataset.tracks[:_MOST_TRACKS], clearances, strict=False):
                rows += [("", ""), ("Track", track.name), *track_figures(track).items()]
                rows += [("Lowest above ground", str(clearance))] if clearance else []
        routes = [*dataset.routes, *(track.task for track in dataset.tracks if track.task)]
        if as_json:
            print_json(content | {"routes": list(map(route_json, routes))})
        else:
            print_table(["", ""], rows)
            print_routes(routes)

    return command


def _read(
    source: str,
    format_name: str | None,
    options: dict[str, str],
    terrain: str | None,
    report: Report,
) -> tuple[str, str, Dataset]:
    """The format's name and title, and the content."""
    if os.path.isdir(source):
        dataset = varioport.read(
            source, format=format_name, options=options, terrain=terrain, report=report
        )
        return "folder", "Folder", dataset
    format, dataset = reading.parse(
        source, disk.load(source), report, format_name, options, terrain=terrain
    )
    refuse_unknown([reading.ENCODING, *format.read_options], options, Message("the source"))
    return format.name, format.title, dataset


def _clearances(
    tracks: Sequence[Track], folder: str | None, report: Report
) -> list[Clearance | None]:
    """The lowest height above ground of each track, where it can be told."""
    terrain = find_terrain(folder)
    if terrain is None or not tracks:
        return [None] * len(tracks)
    from varioport.cli._clearance import lowest_clearance

    found = [lowest_clearance(track, terrain) for track in tracks]
    # Tiles of another region in the data folder are no reason to warn of a flight.
    gaps = [name for clearance, names in found if clearance or folder for name in names]
    report.extend(terrain.findings(gaps))
    return [clearance for clearance, _ in found]


def _instrument_info(
    source: str, report: Report
) -> tuple[Dataset, dict[str, Any], list[tuple[str, str]]]:
    with varioport.connect(source, report=report) as instrument:
        identity, status = instrument.identity._asdict(), instrument.status()
        dataset, flights = instrument.read(), len(instrument.flights())
    content = {
        "format": instrument.device,
        "counts": dataset.counts | {"tracks": flights},
        "identity": identity,
        "status": dict(status.facts),
        "memory": [
            gauge._asdict() | {"free": gauge.capacity and gauge.capacity - gauge.used}
            for gauge in status.memory
        ],
    }
    rows = [(key.capitalize(), value) for key, value in identity.items() if value]
    rows += [(key[0].upper() + key[1:], value) for key, value in status.facts.items()]
    for gauge in status.memory:
        free = "" if gauge.capacity is None else f" ({gauge.capacity - gauge.used:,} free)"
        rows.append(("Memory", f"{gauge}{free}"))
    return dataset, content, [*rows, ("Flights", str(flights))]


def list_command() -> click.Command:
    @click.command("list")
    @click.argument("source", type=click.Path())
    @flags.source_flags
    @click.option("--only", metavar="KINDS", help="Any of waypoints,routes,airspaces,tracks.")
    @flags.filter_flags
    @flags.terrain_flag
    @flags.json_flag
    @trace_flag
    @job
    def command(report: Report, source: str, only: str | None, as_json: bool, **rest: Any) -> None:
        """List the items of a file or instrument, and an instrument's flight book."""
        from varioport._internal.kinds import kinds_named

        kinds = kinds_named(only) or tuple(Kind)
        flights: Sequence[FlightEntry] = ()
        content: str | Dataset = source
        if address_of(source):
            with varioport.connect(source, report=report) as instrument:
                content = instrument.read(kinds)
                flights = instrument.flights() if Kind.TRACKS in kinds else ()
        dataset = varioport.read(
            content,
            filters=flags.take_filters(rest),
            format=rest["source_format"],
            options=rest["source_options"],
            only=only,
            terrain=rest["terrain"],
            report=report,
        )
        if as_json:
            items = {kind.value: list(map(item_json, dataset.items(kind))) for kind in Kind}
            print_json(items | {"flights": list(map(flight_json, flights))})
            return
        print_items(dataset)
        if flights:
            say("")
            print_table(*flight_rows(flights))

    return command
