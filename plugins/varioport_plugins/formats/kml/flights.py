"""Writes a flight as one placemark that holds its data, with decorations around it."""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from varioport.model import Track
from varioport.plugin import Target
from varioport.toolkit import fixes
from varioport.toolkit.flight import Flight, analyse
from varioport.toolkit.writing import columns
from varioport.toolkit.xc import cross_country
from varioport_plugins.cartography import colours
from varioport_plugins.formats.kml import markup
from varioport_plugins.formats.kml.markup import points_and_zones
from varioport_plugins.protocols.properties import (
    HEADER_LABELS,
    header_properties,
    track_properties,
)

_MODES = {"absolute": "absolute", "relative": "relativeToGround", "ground": "clampToGround"}
_ICONS = "https://maps.google.com/mapfiles/kml"


def _icon_style(name: str, icon: str, rgb: str, scale: float, label: float, more: str = "") -> str:
    return (
        f'<Style id="{name}"><IconStyle>{markup.colour(rgb)}<scale>{scale}</scale>'
        f"<Icon><href>{_ICONS}/{icon}.png</href></Icon></IconStyle>"
        f"<LabelStyle><scale>{label}</scale></LabelStyle>{more}</Style>\n"
    )


def styles(tracks: Sequence[Track]) -> str:
    names = dict.fromkeys(name for track in tracks for name in fixes.carried_columns(track))
    arrays = "".join(f'<gx:SimpleArrayField name="{name}" type="float"/>' for name in names)
    dot = "shapes/shaded_dot"
    return "".join(
        [
            _icon_style("plain", dot, "#ffffff", 0.6, 0, markup.line_style("#f0501e", 2.5)),
            _icon_style("pilot", dot, "#ffffff", 0.9, 0, markup.line_style("#ffffff", 1, 0.15)),
            _icon_style("takeoff", "paddle/go", "#ffffff", 1, 0.9),
            _icon_style("landing", "paddle/stop", "#ffffff", 1, 0.9),
            _icon_style("thermal", dot, "#fd9a2b", 0.5, 0.7),
            f'<Style id="xc">{markup.line_style(colours.CROSS_COUNTRY, 2)}</Style>\n',
            f'<Style id="shadow">{markup.line_style("#000000", 1.5, 0.45)}</Style>\n',
            *(
                f'<Style id="climb{band}">{markup.line_style(rgb, 3)}</Style>\n'
                for band, rgb in enumerate(colours.CLIMB_COLOURS)
            ),
            f'<Schema id="fixes">{arrays}</Schema>\n',
        ]
    )


class FlightWriter:
    def __init__(self, track: Track, target: Target) -> None:
        is_afloat = target.options["altitude"] == "absolute"
        self._track = track = fixes.for_map(
            track, target.report, left_out=target.left_out, heights_matter=is_afloat
        )
        self._target = target
        self._header = header_properties(track, recorder=target.options["recorder"])
        self._heights = fixes.gapless_heights(track)
        mode = _MODES["ground" if self._heights is None else target.options["altitude"]]
        self._mode = f"<altitudeMode>{mode}</altitudeMode>"

    def write(self) -> None:
        track = self._track
        if not len(track):
            return
        people = {HEADER_LABELS[name]: text for name, text in self._header.items()}
        if self._target.options["style"] == "plain" or track.time is None:
            self._write_data("plain", markup.balloon(track.description, people))
            return
        flight = analyse(track)
        figures = people | {name: str(value) for name, value in flight.figures().items()}
        xc = cross_country(track, flight, quick=True)
        figures |= {"Cross-country": str(xc.summary)} if xc else {}
        balloon = markup.balloon(track.description, figures)
        self._put(f"<Folder>{markup.heading(track.name)}<open>1</open>\n")
        self._write_data("plain" if flight.climb is None else "pilot", balloon)
        self._write_lines(flight)
        self._write_marks(flight, balloon)
        if xc:
            self._put(markup.decoration_folder("Cross-country"), "<Placemark>")
            self._put(markup.heading(str(xc.summary), style="xc"), markup.ground_line(xc.line))
            self._put("</Placemark></Folder>\n")
        if track.task:
            line = markup.ground_line(waypoint.position for waypoint in track.task.waypoints)
            self._put(markup.decoration_folder("Declared task"), "<Placemark>")
            self._put(markup.heading(track.task.name, style="route"), line, "</Placemark>\n")
            self._put(points_and_zones(track.task), "</Folder>\n")
        self._put("</Folder>\n")

    def _put(self, *xml: str) -> None:
        markup.put(self._target, *xml)

    def _place(self, rows: slice, separator: bytes) -> list[columns.Piece]:
        track = self._track
        pieces: list[columns.Piece] = [
            columns.decimal(track.lon[rows], 7),
            separator,
            columns.decimal(track.lat[rows], 7),
        ]
        height: columns.Piece = (
            b"0" if self._heights is None else columns.decimal(self._heights[rows], 4)
        )
        return [*pieces, separator, height]

    def _write_data(self, style: str, balloon: str) -> None:
        track, stream = self._track, self._target.stream
        facts = self._header | track_properties(track, recorder=self._target.options["recorder"])
        facts |= {"description": track.description} if track.description else {}
        self._put(
            "<Placemark>", markup.heading(track.name, balloon, style), markup.data("track", facts)
        )
        carried = fixes.carried_columns(track)
        is_line = track.time is None and not carried
        group = "MultiGeometry" if is_line else "gx:MultiTrack"
        self._put(f"<{group}>{'' if is_line else self._mode}" if track.breaks else "")
        for segment in track.segments:
            if is_line:
                self._put(f"<LineString><tessellate>1</tessellate>{self._mode}<coordinates>\n")
                columns.write_rows(stream, segment, lambda rows: [*self._place(rows, b","), b"\n"])
                self._put("</coordinates></LineString>")
            else:
                self._write_track(segment, carried)
        self._put(f"</{group}>" if track.breaks else "", "</Placemark>\n")

    def _write_track(self, segment: slice, carried: dict[str, fixes.Column]) -> None:
        stream, times = self._target.stream, self._track.time
        self._put(f"<gx:Track>{self._mode}\n")
        if times is not None:
            columns.write_rows(
                stream,
                segment,
                lambda rows: [b"<when>", *columns.timestamps(times[rows]), b"</when>\n"],
            )
        columns.write_rows(
            stream,
            segment,
            lambda rows: [b"<gx:coord>", *self._place(rows, b" "), b"</gx:coord>\n"],
        )
        self._put('<ExtendedData><SchemaData schemaUrl="#fixes">\n' if carried else "")
        for name, values in carried.items():
            self._write_array(name, values, segment)
        self._put("</SchemaData></ExtendedData>" if carried else "", "</gx:Track>")

    def _write_array(self, name: str, values: fixes.Column, segment: slice) -> None:
        self._put(f'<gx:SimpleArrayData name="{name}">\n')
        columns.write_rows(
            self._target.stream,
            segment,
            lambda rows: [b"<gx:value>", columns.decimal(values[rows], 4), b"</gx:value>\n"],
        )
        self._put("</gx:SimpleArrayData>\n")

    def _write_lines(self, flight: Flight) -> None:
        """Draw the climb colours and the shadow, from coordinates that are formatted only once."""
        track, buffer = self._track, io.BytesIO()
        columns.write_rows(
            buffer, slice(0, len(track)), lambda rows: [*self._place(rows, b","), b"\n"]
        )
        text = buffer.getbuffer()
        offsets = np.concatenate(
            [[0], np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1]
        )

        def placemark(
            name: str, style: str, settings: str, stretches: Iterable[tuple[int, int]]
        ) -> None:
            self._put(f"<Placemark>{markup.heading(name, style=style)}<MultiGeometry>")
            opening = f"<LineString>{settings}<coordinates>\n".encode()
            for start, stop in stretches:
                lines = text[offsets[start] : offsets[stop]]
                self._target.stream.writelines([opening, lines, b"</coordinates></LineString>"])
            self._put("</MultiGeometry></Placemark>\n")

        if flight.climb is None:
            return
        self._put(markup.decoration_folder("Climb rate"))
        bands = np.digitize(flight.climb, colours.CLIMB_STEPS)
        starts = np.union1d([0, *track.breaks], np.flatnonzero(np.diff(bands)) + 1).astype(int)
        stops = np.append(starts[1:], len(track))
        stops += ~np.isin(stops, [*track.breaks, len(track)])  # each stretch joins the next
        for band in np.unique(bands).tolist():
            chosen = (bands[starts] == band) & (stops - starts > 1)
            stretches = zip(starts[chosen].tolist(), stops[chosen].tolist(), strict=True)
            placemark(_band_name(band), f"climb{band}", self._mode, stretches)
        self._put("</Folder>\n", markup.decoration_folder("Shadow"))
        whole = [(segment.start, segment.stop) for segment in track.segments]
        placemark("Ground shadow", "shadow", "<tessellate>1</tessellate>", whole)
        self._put("</Folder>\n")

    def _mark(self, index: int, name: str, style: str, balloon: str) -> str:
        height = None if self._heights is None else self._heights[index]
        place = markup.coordinates([(self._track.lat[index], self._track.lon[index], height)])
        point = f"<Point>{self._mode}{place}</Point>"
        return f"<Placemark>{markup.heading(name, balloon, style)}{point}</Placemark>\n"

    def _write_marks(self, flight: Flight, balloon: str) -> None:
        self._put(
            markup.decoration_folder("Take-off and landing"),
            self._mark(flight.takeoff, "Take-off", "takeoff", balloon),
            self._mark(flight.landing, "Landing", "landing", balloon),
            "</Folder>\n",
        )
        marks = [
            self._mark(
                thermal.last,
                f"{thermal.climb:+.1f} m/s",
                "thermal",
                markup.balloon(f"{thermal.gain:.0f} m gained in {thermal.seconds / 60:.1f} min"),
            )
            for thermal in flight.thermals
        ]
        if marks:
            self._put(markup.decoration_folder("Thermals"), *marks, "</Folder>\n")


def _band_name(band: int) -> str:
    steps = colours.CLIMB_STEPS
    if band == 0:
        return f"below {steps[0]:+.0f} m/s"
    if band == len(steps):
        return f"above {steps[-1]:+.0f} m/s"
    return f"{steps[band - 1]:+.0f} to {steps[band]:+.0f} m/s"
