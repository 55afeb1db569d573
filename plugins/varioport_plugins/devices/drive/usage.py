"""Finds out whether the instrument will use a file that is copied to it, and what remains to do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import varioport
from varioport import Dataset, FormatError, Kind, Report, Route
from varioport.findings import Finding, Hint, count_of
from varioport.instrument import Plan, Request, Verification
from varioport.model import RoutePoint
from varioport.toolkit.geodesy import distance
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.destinations import Destination
from varioport_plugins.devices.drive.profiles import Profile, ProfileSet
from varioport_plugins.devices.drive.recognising import RecognisedDrive

_SAME = 3.0  # metres, by which a position may differ after the program has saved it


class UsageCheck:
    """Collects the steps that remain, and the edits of the profile that save the pilot them."""

    def __init__(
        self, unit: RecognisedDrive, profiles: ProfileSet, request: Request, report: Report
    ) -> None:
        self._unit, self._profiles, self._request, self._report = unit, profiles, request, report
        self._title, self._label = unit.model.title, unit.volume.label
        self._is_editable = bool(unit.model.profile and unit.model.profile.may_be_edited)
        self._not_named: list[Finding] = []
        self._claims: list[Finding] = []

    def check(self, destination: Destination, content: Dataset) -> None:
        """`content` is all that the file will hold."""
        kind, path = content.kinds[0], destination.path
        step = destination.place.step(path.name)
        if self._profiles.governs(kind):
            self._check_profiles(kind, destination, step)
        elif content.routes and self._is_active(content.routes[0]):
            self._claims.append(
                findings.TASK_ACTIVE(instrument=self._title, item=content.routes[0])
            )
        else:
            file = self._label(path)
            self._claims.append(
                findings.STEP_REMAINS(instrument=self._title, file=file, hints=[step])
            )
        self._check_folder(destination, content)

    def completed(self, files: Plan) -> Plan:
        """The plan for the files, followed by the edits of the profiles, which name them."""
        if self._not_named and self._is_editable and not self._request.options["activate"]:
            self._not_named[-1] = self._not_named[-1].with_hints(findings.ACTIVATE)
        edited = [profile for profile in self._profiles.in_use if profile.added]
        files = replace(files, claims=[*self._not_named, *self._claims])
        return Plan.joined([files, *map(self._plan_edit, edited)])

    def _check_profiles(self, kind: Kind, destination: Destination, step: Hint) -> None:
        path, file = destination.path, self._label(destination.path)
        lacking = [each for each in self._profiles.in_use if not each.names(kind, path)]
        if not lacking:
            self._claims.append(findings.IN_PROFILE(instrument=self._title, file=file))
        elif not (self._is_editable and self._request.options["activate"]):
            told = findings.NOT_IN_PROFILE(instrument=self._title, file=file, hints=[step])
            self._not_named.append(told)
        elif full := [self._label(each.path) for each in lacking if not each.add(kind, path)]:
            self._claims.append(findings.PROFILE_FULL(profile=full, file=file, hints=[step]))
        others = (each for each in self._profiles.existing if each not in self._profiles.in_use)
        if names := [each.path.name for each in others if not each.names(kind, path)]:
            self._report.add(findings.OTHER_PROFILES(file=path.name, profiles=names))
        for other in set(destination.namesakes) & set(self._profiles.files(kind)):
            hint = Hint("Delete {file} from the drive.", file=self._label(other))
            self._report.add(
                findings.STALE_COPY(instrument=self._title, file=self._label(other), hints=[hint])
            )

    def _plan_edit(self, profile: Profile) -> Plan:
        name, files = self._label(profile.path), [path.name for path in profile.added]

        def apply() -> None:
            # XCSoar offers the profile that was changed last, and that must stay the same one.
            self._unit.volume.write(profile.path, profile.data, profile.before, keep_time=True)

        claims = [findings.ACTIVATED(files=files, profile=name)]
        amends = {name: profile.before or b""}
        return Plan([], apply, amends=amends, verification=Verification.FILE, claims=claims)

    def _is_active(self, task: Route) -> bool:
        name = self._unit.model.active_task.lower()
        saved = [path for path in self._unit.files(Kind.ROUTES) if path.name.lower() == name]
        return any(map(partial(_is_same_task, task), _routes_in(saved[:1])))

    def _check_folder(self, destination: Destination, content: Dataset) -> None:
        place, volume, report = destination.place, self._unit.volume, self._report
        if volume.may_be_unmounted(but_for=destination.path):
            report.add(findings.MAYBE_UNMOUNTED(folder=volume.root))
        kind = content.kinds[0]
        if 0 < place.most_at_once < (count := len(content.items(kind))):
            report.add(findings.HOLDS_A_PART(most=place.most_at_once, items=count_of(count, kind)))
        paths = {path for kind in content.kinds for path in self._unit.files(kind)}
        others = sorted(path.name for path in paths - {destination.path})
        if others and place.first_only:
            hint = Hint("Remove the other files from the drive: {files}.", files=others)
            report.add(findings.READS_FIRST_FILE(files=others, hints=[hint]))
        elif others and self._request.replace:
            report.add(findings.OTHER_FILES_STAY(files=others))


def _routes_in(paths: Sequence[Path]) -> Sequence[Route]:
    try:
        return varioport.read(paths, report=Report()).routes
    except FormatError:
        return ()


def _is_same_task(ours: Route, theirs: Route) -> bool:
    def rules(route: Route) -> object:
        return len(route.points), route.gates, route.start_direction, route.deadline, route.extras

    return rules(ours) == rules(theirs) and all(map(_is_same_point, ours.points, theirs.points))


def _is_same_point(ours: RoutePoint, theirs: RoutePoint) -> bool:
    gap = distance(ours.waypoint.position, theirs.waypoint.position)
    return gap <= _SAME and ours.zone == theirs.zone
