"""Writes FAF as closed polygons of at most 100 points, with limits in metres."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from varioport import Airspace, Dataset, Position, Report
from varioport.findings import Height, Message
from varioport.model import Circle, Ring
from varioport.plugin import Target
from varioport.toolkit.coordinates import split
from varioport.toolkit.fitting import Storage, fit_airspace
from varioport.toolkit.geometry import outline
from varioport.toolkit.names import NameRules, name_airspaces
from varioport_plugins.formats.faf import findings
from varioport_plugins.formats.faf.limits import UNLIMITED, MetricLimits, in_brief
from varioport_plugins.formats.faf.vocabulary import TRANSPONDER, type_of
from varioport_plugins.formats.openair.spelling import tell_unknown_limits
from varioport_plugins.formats.openair.vocabulary import version_1_class

_TEXT = NameRules(16, "*")
_STORAGE = Storage(99)  # the repeat of the first point may count towards the unit's 100
_USUAL_WARNING = 2000


def write(dataset: Dataset, target: Target) -> None:
    report, airspaces = target.report, dataset.airspaces
    limits = MetricLimits(airspaces, dataset.terrain, target.options["ground"], report)
    shapes = []
    for done, airspace in enumerate(airspaces, 1):
        shapes.append(_fitted(airspace, target.options["tolerance"], report))
        report.show_progress(Message("Fitting airspace"), done, len(airspaces))
    parts = [
        airspace if len(rings) == 1 else replace(airspace, boundary=ring)
        for airspace, rings in zip(airspaces, shapes, strict=True)
        for ring in rings
    ]
    names = iter(name_airspaces(parts, _TEXT, among=dataset.whole.airspaces))
    lines: list[str] = []
    for airspace, rings in zip(airspaces, shapes, strict=True):
        radios, rest = _radios(airspace, report), list(_settings(airspace, limits, target))
        for ring in rings:
            if (name := next(names)) != airspace.name:
                report.add(findings.RENAMED(item=airspace, short=name))
            corners = [_point(Position(*corner)) for corner in outline(ring).tolist()]
            lines += [f"AC {version_1_class(airspace)}", f"AT {type_of(airspace)}"]
            lines += [f"AD {_kept(airspace, 'AD', report)}", *radios, f"AN {name}", *rest]
            lines += [*corners, corners[0], "*"]
    widest = Message("{floor} and {ceiling}", floor=Height(0), ceiling=Height(UNLIMITED))
    tell_unknown_limits(airspaces, widest, report)
    target.write_lines(map(str.rstrip, lines), "ascii")
    report.add(findings.UNTRIED())
    if target.name != "-" and not re.fullmatch(r"(?ai)[\w-]{1,8}\.faf", PurePath(target.name).name):
        report.add(findings.FILE_NAME())


def _fitted(airspace: Airspace, tolerance: float, report: Report) -> Sequence[Circle | Ring]:
    rings = fit_airspace(airspace, _STORAGE, report, tolerance)
    if len(rings) > 1:
        report.add(findings.SPLIT(item=airspace, parts=len(rings)))
    return rings


def _radios(airspace: Airspace, report: Report) -> list[str]:
    frequency = _TEXT.clean(airspace.frequency or "").partition(", ")[0][: _TEXT.length]
    room = _TEXT.length - len(frequency) - bool(frequency)
    station = _TEXT.clean(airspace.station or "")[: max(room, 0)].rstrip()
    first = ":".join(filter(None, (station, frequency)))
    if (station or None, frequency or None) != (airspace.station, airspace.frequency):
        report.add(findings.RADIO_SHORTENED(item=airspace, short=first))
    code = airspace.transponder and _short(f"{TRANSPONDER}:{airspace.transponder}", report)
    texts = [first, code, _kept(airspace, "AR2", report), _kept(airspace, "AR3", report)]
    padded = [*filter(None, texts), "", "", ""]
    return [f"AR{number} {text}" for number, text in zip((1, 2, 3), padded, strict=False)]


def _settings(airspace: Airspace, limits: MetricLimits, target: Target) -> Iterator[str]:
    report, warning = target.report, target.options["warning"]
    if warning is None:
        read = airspace.extras.get("faf.WD", "")
        warning = read if re.fullmatch(r"[0-9]{1,5}", read) else _USUAL_WARNING
    floor, ceiling = limits.of(airspace)
    yield f"AS {int(airspace.extras.get('faf.AS') != '0')}"
    yield f"WD {warning}"
    yield f"CO {_kept(airspace, 'CO', report) or in_brief(airspace, _TEXT.length)}"
    yield f"AL {floor}"
    yield f"AH {ceiling}"


def _kept(airspace: Airspace, key: str, report: Report) -> str:
    return _short(airspace.extras.get(f"faf.{key}", ""), report)


def _short(text: str, report: Report) -> str:
    if (short := _TEXT.clean(text)[: _TEXT.length].rstrip()) != text:
        report.add(findings.TEXT_SHORTENED(text=text, short=short))
    return short


def _point(position: Position) -> str:
    def angle(value: float, hemispheres: str, width: int) -> str:
        degrees, rest, hemisphere = split(value, hemispheres)
        return f"{degrees:0{width}}:{rest // 1000:02}.{rest % 1000:03} {hemisphere}"

    return f"DP {angle(position.lat, 'NS', 2)} {angle(position.lon, 'EW', 3)}"
