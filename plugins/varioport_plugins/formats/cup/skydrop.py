"""CUP for the SkyDrop, which goes by position, needs its quotes, and drops most styles unseen."""

from varioport import Dataset
from varioport.findings import FindingType, Impact
from varioport.plugin import Target
from varioport.toolkit.coordinates import pack
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.names import NameRules, fit_names

_TASK_LOST = FindingType(
    "skydrop-task-lost",
    Impact.SKIPPED,
    "task left out, as the SkyDrop reads only its waypoints",
    "{item}",
)
_DETAILS_LOST = FindingType(
    "skydrop-details-lost",
    Impact.NOTE,
    "the SkyDrop has no place for kinds, descriptions, countries and runways",
)
_RENAMED = FindingType(
    "skydrop-renamed", Impact.MINOR, "renamed to fit the SkyDrop", "{item} > {name}"
)
_CODE_CHANGED = FindingType(
    "skydrop-code-changed", Impact.MINOR, "code changed to fit the SkyDrop", "{old} > {new}"
)

_NAMES = NameRules(20, ',"')  # two of them leave a line well within its 99 characters


def write(dataset: Dataset, target: Target) -> None:
    """The points of its tasks are among the waypoints already."""
    report, waypoints = target.report, with_elevations(dataset, target.report).waypoints
    for route in dataset.routes:
        report.add(_TASK_LOST(item=route))
    if any(w.kind or w.description or w.airfield or w.country for w in waypoints):
        report.add(_DETAILS_LOST())
    lines = ["name,code,country,lat,lon,elev,style,rwdir,rwlen,freq,desc"]
    names = fit_names([waypoint.name for waypoint in waypoints], _NAMES)
    for waypoint, name in zip(waypoints, names, strict=True):
        code = _NAMES.fit(waypoint.code) if waypoint.code else ""
        if name != waypoint.name:
            report.add(_RENAMED(item=waypoint, name=name))
        if code != (waypoint.code or ""):
            report.add(_CODE_CHANGED(item=waypoint, old=waypoint.code, new=code))
        lat, lon = pack(waypoint.position)
        lines.append(f'"{name}","{code}",,{lat},{lon},{round(waypoint.elevation or 0)}m,1,,,,')
    target.write_lines(lines)
