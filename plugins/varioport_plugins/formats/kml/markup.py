"""The pieces of KML that all kinds of item use."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from varioport.plugin import Target
from varioport.toolkit.writing.xml import decimal, element, encode, escape
from varioport_plugins.formats.geojson.properties import MARK, as_text


def put(target: Target, *xml: str) -> None:
    target.stream.write(encode("".join(xml), target.report))


def colour(rgb: str, opacity: float = 1.0) -> str:
    return f"<color>{round(opacity * 255):02x}{rgb[5:7]}{rgb[3:5]}{rgb[1:3]}</color>"


def line_style(rgb: str, width: float, opacity: float = 1.0) -> str:
    return f"<LineStyle>{colour(rgb, opacity)}<width>{width}</width></LineStyle>"


def data(role: str, properties: Mapping[str, Any] | None = None) -> str:
    """ExtendedData that marks a feature as ours, in this role, and holds its properties."""
    fields = {MARK: role, **(properties or {})}
    inner = (f'<Data name="{k}">{element("value", as_text(v))}</Data>' for k, v in fields.items())
    return f"<ExtendedData>{''.join(inner)}</ExtendedData>"


def balloon(text: str | None, figures: Mapping[str, str] | None = None) -> str:
    """A description with a table of figures. It is shown as HTML, so text is escaped twice."""
    rows = "".join(
        f"<tr><td><b>{escape(label)}</b></td><td>{escape(value)}</td></tr>"
        for label, value in (figures or {}).items()
    )
    html = escape(text or "") + (f"<table>{rows}</table>" if rows else "")
    return element("description", html or " ")  # without one, Google Earth lists the Data fields


def heading(name: str, description: str = "", style: str = "") -> str:
    link = f"<styleUrl>#{style}</styleUrl>" if style else ""
    return f"{element('name', name)}{description}{link}"


def decoration_folder(name: str) -> str:
    """Opens a folder that our reader passes over."""
    return f"<Folder>{heading(name)}{data('decoration')}\n"


def coordinates(points: Iterable[Sequence[float | None]]) -> str:
    """A coordinates element, from points of latitude, longitude and perhaps height."""
    tuples = (
        ",".join(decimal(value) for value in (lon, lat, *height) if value is not None)
        for lat, lon, *height in points
    )
    return f"<coordinates>{' '.join(tuples)}</coordinates>"


def ground_line(points: Iterable[Sequence[float | None]]) -> str:
    return f"<LineString><tessellate>1</tessellate>{coordinates(points)}</LineString>"
