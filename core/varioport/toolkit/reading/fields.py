"""Accounts for the keys, elements, attributes and records that a reader meets.

Each must be used, kept as an extra, known to be harmless, or else reported by name:

    with Ledger(source.report) as ledger:
        task = ledger.fields(json.load(source.text), harmless=("version",))
        for point in task.children("points", critical=True):
            radius = point.get("radius")

Whatever was not asked for by the end of the block is reported, once for each file. A `critical`
place is one where an unknown field could change what is flown: a task's point, or an airspace.
There it needs attention, and a strict job refuses it. Elsewhere it is a note.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from varioport._report import Report
from varioport.findings import FindingType, Hint, Impact

__all__ = ["Fields", "Ledger"]

_CRITICAL = FindingType(
    "unknown-critical-field",
    Impact.ALTERED,
    "a task or an airspace has a field that Varioport does not know, and is read without it",
    "{field}",
    hints=[Hint("Compare the result with the task board or the chart before you fly by it.")],
)
_OTHER = FindingType(
    "unknown-field", Impact.NOTE, "fields that Varioport does not know are passed over", "{field}"
)
_MOST_NAMES = 200  # of each type, so that a damaged file cannot flood the report
_LONGEST_NAME = 80
_SWEEP_EVERY = 1000  # records
_EMPTY: tuple[object, ...] = (None, "", [], {})


@dataclass
class _Sighting:
    line: int | None
    items: list[object] = field(default_factory=list)


class Ledger:
    """The account of one file. As a context manager, it reports when the block ends well."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._open: list[Fields] = []
        self._next_sweep = _SWEEP_EVERY
        self._unknown: dict[tuple[str, bool], _Sighting] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            self.close()

    def fields(
        self,
        record: Any,
        place: str = "",
        *,
        critical: bool = False,
        harmless: Iterable[str] = (),
        line: int | None = None,
        ignore_case: bool = False,
    ) -> Fields:
        """Track a JSON object, a mapping of settings, or an XML element. Raises TypeError for
        anything else. `place` goes before the names of its fields in a finding.
        """
        if len(self._open) >= self._next_sweep:  # records that are fully read need not be held
            self._open = [each for each in self._open if each._unread]
            self._next_sweep = 2 * len(self._open) + _SWEEP_EVERY
        tracked = Fields(self, record, place, critical, line, ignore_case)
        tracked.ignore(*harmless)
        self._open.append(tracked)
        return tracked

    def unknown(
        self, name: str, *, critical: bool = False, line: int | None = None, item: object = None
    ) -> None:
        """Enter a record, a column or a value that the reader does not know.

        With `item`, the finding is shown only if an item that has this field is selected.
        """
        key = (name[:_LONGEST_NAME], critical)
        self._unknown.setdefault(key, _Sighting(line)).items.append(item)

    def check_tree(
        self, root: Any, vocabulary: Mapping[str, Container[str]], critical: Collection[str] = ()
    ) -> None:
        """Check XML that a library reads, or that has too many elements to track one by one.

        `vocabulary` maps an element's name to the children and `@attributes` that are known in it.
        Known elements that are not among its keys are not looked into. The elements that
        `critical` names are critical places, with all that is inside them.
        """
        names: dict[object, str] = {}
        stack = [(root, _local_name(root.tag), False)]
        while stack:
            element, place, is_critical = stack.pop()
            known, inner = vocabulary.get(place, ()), []
            is_critical = is_critical or place in critical
            for key in element.attrib:
                if not key.startswith("{") and f"@{key}" not in known:
                    self.unknown(f"{place}/@{key}", critical=is_critical, line=element.sourceline)
            for child in element:
                name = names.get(child.tag) or names.setdefault(child.tag, _local_name(child.tag))
                if name not in known:
                    self.unknown(f"{place}/{name}", critical=is_critical, line=child.sourceline)
                elif name in vocabulary:
                    inner.append((child, name, is_critical))
            stack += reversed(inner)

    def close(self) -> None:
        """Report all that is not accounted for."""
        for tracked in self._open:
            for name, line in tracked._left_over():
                self.unknown(name, critical=tracked._critical, line=line, item=tracked._item())
        for finding_type, critical in ((_CRITICAL, True), (_OTHER, False)):
            found = [(name, seen) for (name, c), seen in self._unknown.items() if c == critical]
            for name, seen in found[:_MOST_NAMES]:
                finding = finding_type(field=name, line=seen.line, count=len(seen.items))
                if all(item is not None for item in seen.items):
                    finding = finding.concerning(seen.items if seen.items[1:] else seen.items[0])
                self._report.add(finding)
        self._open, self._unknown = [], {}


class Fields(Mapping[str, Any]):
    """A record that remembers which of its fields were asked for. `Ledger.fields` makes one.

    `get` and `[]` use a field, while `in` and iterating over the names do not. The fields of an
    XML element are its `@attributes` and the names of its children, which give their text. A
    nested value that is taken whole counts as used, so take it with `child` or `children`.
    Fields without a value are never reported.
    """

    def __init__(
        self,
        ledger: Ledger,
        record: Any,
        place: str,
        critical: bool,
        line: int | None,
        ignore_case: bool,
    ) -> None:
        self._ledger, self._critical, self._ignore_case = ledger, critical, ignore_case
        self._is_xml = not isinstance(record, Mapping)
        if self._is_xml and not hasattr(record, "tag"):
            raise TypeError(f"{place or 'the record'} has no named fields")
        self._values: Mapping[str, Any] = _xml_fields(record) if self._is_xml else record
        self._place = place or (_local_name(record.tag) if self._is_xml else "")
        self._spellings = {key.lower(): key for key in self._values} if ignore_case else {}
        self._unread = set(self._values)
        self._parent: Fields | None = None
        self._owner: object = None
        self._is_skipped = False
        self.record = record
        self.line: int | None = getattr(record, "sourceline", line)

    def __getitem__(self, name: str) -> Any:
        value = self._values[self._use(name)]
        return (value[0].text or "").strip() if self._is_xml and type(value) is list else value

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._spelling(name) in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def child(self, name: str, *, critical: bool = False, harmless: Iterable[str] = ()) -> Fields:
        """The nested object or the first such element, tracked. It is empty if there is none.

        All that is inside a critical place is critical too. Raises TypeError for a plain value.
        """
        value = self._values.get(self._use(name))
        record = value[0] if self._is_xml and value else value or {}
        return self.nested(record, name, critical=critical, harmless=harmless)

    def children(
        self, name: str, *, critical: bool = False, harmless: Collection[str] = ()
    ) -> list[Fields]:
        """As `child`, for each object of a list, or for each element of this name."""
        records = self._values.get(self._use(name)) or ()
        return [self.nested(each, name, critical=critical, harmless=harmless) for each in records]

    def nested(
        self, record: Any, name: str, *, critical: bool = False, harmless: Iterable[str] = ()
    ) -> Fields:
        """Track a record that the reader took out of this one's field `name` by itself."""
        tracked = self._ledger.fields(
            record,
            "" if self._is_xml else self._path(name),
            critical=critical or self._critical,
            harmless=harmless,
            line=self.line,
            ignore_case=self._ignore_case,
        )
        tracked._parent = self
        return tracked

    def ignore(self, *names: str) -> None:
        """These fields are known, and passing over them loses nothing that matters."""
        for name in names:
            self._use(name)

    def reject(self, name: str) -> None:
        """The field is known, but its value is not. It is reported with that value."""
        field_name = f"{self._path(name)}={self.get(name)}"
        self._ledger.unknown(field_name, critical=self._critical, line=self.line)

    def rest(self, can_keep: Callable[[str], bool] = bool) -> dict[str, Any]:
        """The fields that were not asked for, which the reader now keeps as extras.

        `can_keep` judges each name. The fields that it refuses are still reported.
        """
        return {key: self[key] for key in self._values if key in self._unread and can_keep(key)}

    def skip(self) -> None:
        """The whole record is skipped, and the reader has reported that itself."""
        self._is_skipped = True

    def belongs_to(self, item: object) -> None:
        """Name the item that was made of this record, so that findings follow the selection."""
        self._owner = item

    def _spelling(self, name: str) -> str:
        return self._spellings.get(name.lower(), name) if self._ignore_case else name

    def _use(self, name: str) -> str:
        name = self._spelling(name)
        self._unread.discard(name)
        return name

    def _path(self, name: str) -> str:
        return f"{self._place}/{name}" if self._place else name

    def _lineage(self) -> Iterator[Fields]:
        record: Fields | None = self
        while record is not None:
            yield record
            record = record._parent

    def _item(self) -> object:
        return next((each._owner for each in self._lineage() if each._owner is not None), None)

    def _left_over(self) -> Iterator[tuple[str, int | None]]:
        if not self._unread or any(each._is_skipped for each in self._lineage()):
            return
        for name, value in self._values.items():
            if name in self._unread and value not in _EMPTY:
                is_element = self._is_xml and type(value) is list
                yield self._path(name), value[0].sourceline if is_element else self.line


def _xml_fields(element: Any) -> dict[str, Any]:
    """Attributes of another namespace, such as `xsi:schemaLocation`, are no data."""
    fields = {f"@{key}": value for key, value in element.items() if not key.startswith("{")}
    for child in element:
        fields.setdefault(_local_name(child.tag), []).append(child)
    return fields


def _local_name(tag: object) -> str:
    """As `xml.local_name`, which would make readers of other formats import lxml."""
    return str(tag).rpartition("}")[2].rpartition(":")[2]
