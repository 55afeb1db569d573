"""Reads and edits the profiles of XCSoar and LK8000, which load only the files named there.

A profile is a file of `Key="value"` lines. A path in it begins `%LOCAL_PATH%\\`, is absolute on
the instrument, or is a bare file name.
"""

import glob
import re
from functools import cached_property
from pathlib import Path

from varioport import Kind
from varioport_plugins.devices.drive.models import ProfileRules
from varioport_plugins.devices.drive.recognising import RecognisedDrive

_LOCAL = "%LOCAL_PATH%"
_ENCODING = "utf-8", "surrogateescape"  # so that every byte survives an edit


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
