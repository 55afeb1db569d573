r"""Which files an upload writes, the profiles that name them, and whether the instrument uses them.

A profile is a file of `Key="value"` lines. A path in it begins `%LOCAL_PATH%\`, is absolute on
the instrument, or is a bare file name.
"""

import glob
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import Dataset, FormatError, Kind, Report, Route, UsageError
from varioport.findings import Finding, Hint, Message, count_of
from varioport.instrument import Plan, Request, Verification
from varioport.model import Role, RoutePoint, Shape
from varioport.toolkit.files import numbered, safe_stem
from varioport.toolkit.geodesy import distance
from varioport.toolkit.names import NameRules, fit_names
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.models import Place, ProfileRules
from varioport_plugins.devices.drive.recognising import RecognisedDrive

OWN_STEMS = ("varioport", "varioprt")
_LOCAL = "%LOCAL_PATH%"
_ENCODING = "utf-8", "surrogateescape"  # so that every byte survives an edit
# A task is known by its file's name, so unlike `safe_stem` these rules keep its spaces.
_TASK_NAMES = NameRules(40, '\\/:*?"<>|.')

_SAME = 3.0  # metres, by which a position may differ after the program has saved it


class Profile:
    """One profile. `before` is None if it does not exist yet, and `added` lists the edits."""

    def __init__(self, unit: RecognisedDrive, rules: ProfileRules, path: Path) -> None:
        self._unit, self._rules, self.path = unit, rules, path
        self.before = unit.volume.content(path)
        self._text = (self.before or b"").decode(*_ENCODING)
        self.added: list[Path] = []

    @property
    def data(self) -> bytes:
        """Its content, with the edits."""
        return self._text.encode(*_ENCODING)

    def files(self, kind: Kind) -> list[Path]:
        """Those that it names for this kind, and that exist."""
        return [path for entry in self._entries(kind) for path in self._matches(entry, kind)[:1]]

    def names(self, kind: Kind, path: Path) -> bool:
        """Whether the program will load this file, once it exists."""
        wanted = path.as_posix().lower()
        for entry in self._entries(kind):
            for candidate in self._candidates(entry, kind):
                if (self._unit.homes[0] / candidate).as_posix().lower() == wanted:
                    return True
                if self._existing(candidate):
                    break
        return False

    def add(self, kind: Kind, path: Path) -> bool:
        """Name one more file, and change nothing else. False if all its slots are taken."""
        keys = self._rules.keys[kind]
        entry = f"{_LOCAL}\\{path.relative_to(self._unit.homes[0]).as_posix()}"
        if self._has_lists(kind):
            self._set(keys.listed, "|".join([*self._entries(kind), entry]))
        elif free := [slot for slot in keys.slots if not self._get(slot)]:
            self._set(free[0], entry)
        else:
            return False
        self.added.append(path)
        return True

    def _has_lists(self, kind: Kind) -> bool:
        """XCSoar has lists from 7.45 on, which shows in its layout or in the profile itself."""
        if any(self._get(keys.listed) is not None for keys in self._rules.keys.values()):
            return True
        place = self._unit.place(kind)
        return bool(place and place.only_with)

    def _entries(self, kind: Kind) -> list[str]:
        keys = self._rules.keys[kind]
        listed = self._get(keys.listed)
        entries = map(self._get, keys.slots) if listed is None else listed.split("|")
        return [entry for entry in entries if entry]

    def _candidates(self, entry: str, kind: Kind) -> list[str]:
        """What an entry may mean below the home, in the order that the program tries."""
        text, home = re.sub(r"[\\/]+", "/", entry), self._unit.homes[0].name
        below_home = rf"(?i)^(?:{_LOCAL}/?|(?:\w:)?/(?:.*/)?{re.escape(home)}/)"
        relative, place = re.sub(below_home, "", text), self._unit.place(kind)
        if "/" in relative or not (place and place.folder):
            return [relative]
        return [f"{place.folder}/{relative}", relative]

    def _matches(self, entry: str, kind: Kind) -> list[Path]:
        return [path for each in self._candidates(entry, kind) for path in self._existing(each)]

    def _existing(self, relative: str) -> list[Path]:
        is_absolute = re.match(r"(\w:)?/", relative)
        found = [] if is_absolute else self._unit.find(glob.escape(relative))
        return [path for path in found if path.is_file()]

    def _line(self, key: str) -> re.Match[str] | None:
        """The last line of a key counts."""
        lines = re.finditer(rf'(?m)^\ufeff?{key}=("?)([^\r\n]*?)\1[ \t]*\r?$', self._text)
        return [None, *lines][-1] if key else None

    def _get(self, key: str) -> str | None:
        return line[2] if (line := self._line(key)) else None

    def _set(self, key: str, value: str) -> None:
        text = self._text
        if line := self._line(key):
            self._text = f'{text[: line.start(1)]}"{value}"{text[line.end(2) + len(line[1]) :]}'
        else:
            newline = "\r\n" if "\r\n" in text else "\n"
            gap = newline if text and not text.endswith("\n") else ""
            self._text = f'{text}{gap}{key}="{value}"{newline}'


class ProfileSet:
    """All profiles on a drive. A model that has none has an empty set."""

    def __init__(self, unit: RecognisedDrive) -> None:
        self._unit, self._rules = unit, unit.model.profile

    def governs(self, kind: Kind) -> bool:
        """Whether a profile decides which files of this kind are loaded."""
        return self._rules is not None and kind in self._rules.keys

    @cached_property
    def existing(self) -> list[Profile]:
        if not (rules := self._rules):
            return []
        paths = (path for pattern in rules.patterns for path in self._unit.find(pattern))
        return [Profile(self._unit, rules, path) for path in paths if path.is_file()]

    @cached_property
    def in_use(self) -> list[Profile]:
        """The default profile, and the one used last, which XCSoar offers when it starts.

        Where there is none yet, it is the empty default profile that the program would make.
        """
        if not (rules := self._rules):
            return []
        if not self.existing:
            folders = self._unit.find(f"{Path(rules.patterns[0]).parent}/")
            return [Profile(self._unit, rules, [*folders, *self._unit.homes][0] / rules.default)]
        default = [
            each for each in self.existing if each.path.name.lower() == rules.default.lower()
        ]
        latest = max(
            default + self.existing, key=lambda each: self._unit.volume.modified(each.path)
        )
        return list(dict.fromkeys([latest, *default[:1]]))

    def files(self, kind: Kind) -> list[Path]:
        """Those that a profile in use names for this kind."""
        profiles = self.in_use if self.governs(kind) else []
        return list(dict.fromkeys(path for each in profiles for path in each.files(kind)))


class Destination(NamedTuple):
    """A file and the items that go into it. `namesakes` are other files that it might have been.

    The file holds one task and nothing else if it `is_task_file`.
    """

    place: Place
    path: Path
    items: Dataset
    is_task_file: bool = False
    namesakes: Sequence[Path] = ()


class DestinationFinder:
    """Prefers a file that exists already, wherever the instrument has moved it."""

    def __init__(self, unit: RecognisedDrive, profiles: ProfileSet, stem: str | None) -> None:
        longest = 8 if unit.model.short_names else _TASK_NAMES.length
        if stem and (
            not re.fullmatch(rf"[\w-]{{1,{longest}}}", stem, re.ASCII) or _is_device(stem)
        ):
            raise UsageError(
                Message(
                    "the file name {name!r} must be up to {longest} letters, digits, - or _",
                    name=stem,
                    longest=longest,
                )
            )
        self._unit, self._profiles, self._stem = unit, profiles, stem

    def split(self, dataset: Dataset) -> Iterator[Destination]:
        unit = self._unit
        usual = self._stem or ("VARIOPRT" if unit.model.short_names else "varioport")
        places = {kind: place for kind in dataset.kinds if (place := unit.place(kind))}
        for kind, place in places.items():
            kinds = [other for other in places if places[other] == place]
            if kind is Kind.ROUTES and place != unit.place(Kind.WAYPOINTS):
                yield from self._task_files(place, dataset.only(kinds))
            elif kind is kinds[0]:
                yield self._locate(place, usual, dataset.only(kinds))

    def alternatives(self, task: Destination) -> Iterator[Destination]:
        """The same destination, and then the same under numbered names, without end."""
        for stem in numbered(task.path.stem):
            yield self._locate(task.place, stem, task.items)._replace(is_task_file=True)

    def _task_files(self, place: Place, dataset: Dataset) -> Iterator[Destination]:
        if place.fixed_name:
            yield self._locate(place, place.fixed_name, dataset)._replace(is_task_file=True)
            return
        titles = [self._free_stem(self._stem or route.name, place) for route in dataset.routes]
        for stem, route in zip(fit_names(titles, _TASK_NAMES), dataset.routes, strict=True):
            own = place.for_sectors if place.for_sectors and _needs_sectors(route) else place
            task = dataset.with_items(Kind.ROUTES, [route])
            yield self._locate(own, stem, task)._replace(is_task_file=True)

    def _free_stem(self, title: str, place: Place) -> str:
        stem = _TASK_NAMES.clean(title)
        is_taken = self._unit.owns(stem + place.suffix) or _is_device(stem)
        return f"{stem} task" if is_taken else stem or "Task"

    def _locate(self, place: Place, stem: str, items: Dataset) -> Destination:
        unit, kind, name = self._unit, items.kinds[0], stem + place.suffix
        if unit.owns(name):
            raise UsageError(findings.OWN_FILE(file=name))
        suffixes = (place.suffix, *(place.others if place.format == "openair" else ()))
        names = {f"{stem}{suffix}".lower() for suffix in suffixes}
        known = dict.fromkeys([*self._profiles.files(kind), *unit.files(kind)])  # in use first
        existing = [path for path in known if path.name.lower() in names]
        folder = unit.folder(place)
        assert folder
        return Destination(place, [*existing, folder / name][0], items, namesakes=existing[1:])


def _is_device(stem: str) -> bool:
    """Whether Windows reserves the name, which `safe_stem` shows by lengthening it."""
    return safe_stem(stem) == f"{stem}_"


def _needs_sectors(route: Route) -> bool:
    """XCTrack's format has only cylinders, and a line at the goal."""
    zones = [point.zone for point in route.points if point.role is not Role.LANDING]
    return any(
        zone.shape is Shape.SECTOR or (zone.shape is Shape.LINE and number < len(zones))
        for number, zone in enumerate(zones, 1)
        if zone
    )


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
