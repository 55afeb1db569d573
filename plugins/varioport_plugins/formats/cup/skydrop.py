"""CUP for the SkyDrop, which goes by position, needs its quotes, and drops most styles unseen."""

from varioport import Dataset
from varioport.plugin import Target
from varioport.toolkit.coordinates import pack
from varioport.toolkit.names import NameRules, fit_names

_NAMES = NameRules(20, ',"')  # two of them leave a line well within its 99 characters


def write(dataset: Dataset, target: Target) -> None:
    report = target.report
    listed = {(waypoint.name, waypoint.position) for waypoint in dataset.waypoints}
    in_tasks = {(w.name, w.position): w for route in dataset.routes for w in route.waypoints}
    waypoints = [*dataset.waypoints, *(w for key, w in in_tasks.items() if key not in listed)]
    for route in dataset.routes:
        report.error("task left out, as the SkyDrop reads only its waypoints", route.name)
    if any(w.kind or w.description or w.airfield or w.country for w in waypoints):
        report.note("the SkyDrop has no place for", "kinds, descriptions, countries and runways")
    lines = ["name,code,country,lat,lon,elev,style,rwdir,rwlen,freq,desc"]
    names = fit_names([waypoint.name for waypoint in waypoints], _NAMES)
    for waypoint, name in zip(waypoints, names, strict=True):
        code = _NAMES.fit(waypoint.code) if waypoint.code else ""
        if name != waypoint.name:
            report.warn("renamed to fit the SkyDrop", f"{waypoint.name} > {name}")
        if code != (waypoint.code or ""):
            report.adjust("code changed to fit the SkyDrop", f"{waypoint.code} > {code}")
        if waypoint.elevation is None:
            report.warn("the SkyDrop needs an elevation, so 0 m stands in", waypoint.name)
        lat, lon = pack(waypoint.position)
        lines.append(f'"{name}","{code}",,{lat},{lon},{round(waypoint.elevation or 0)}m,1,,,,')
    target.write_lines(lines)
