"""Checks that a reader accounts for unknown fields, by putting made-up ones into an example."""

import copy
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from lxml import etree

from varioport import Dataset, Report, VarioportError
from varioport._internal.files import reading
from varioport.testing._common import require

_NAME = "zqprobe"
_Steps = tuple[Any, ...]  # the keys and indices that lead from a document's root to a record


class _Probe(NamedTuple):
    """The example with one made-up field, at a `place` that an error can name."""

    place: str
    data: bytes
    is_critical: bool = False


class _Tree(NamedTuple):
    """A document of JSON or XML: its records, and how to change a copy of it."""

    records: dict[_Steps, str]  # with the name of each one's place
    without: Callable[[_Steps], bytes]
    extended: Callable[[_Steps], list[bytes]]


def check_unknown_fields(format_name: str, example: bytes) -> None:
    def read(data: bytes, report: Report | None = None) -> Dataset:
        with suppress(VarioportError):
            return reading.parse("example", data, report or Report(), format_name)[1]
        return Dataset()

    require(b"\0" not in example, "unknown fields can only be put into a text, JSON or XML")
    tree = _json_tree(example) or _xml_tree(example)
    for probe in _tree_probes(tree, read(example), read) if tree else _text_probes(example):
        report = Report()
        dataset = read(probe.data, report)
        named = [each for each in report.entries if _NAME in str(each).lower()]
        if not dataset or _NAME in repr(dataset).lower():
            continue  # it is refused, or kept
        require(named, f"an unknown field {probe.place} is passed over in silence")
        require(
            not probe.is_critical or any(each.needs_attention for each in named),
            f"an unknown field {probe.place}, in a task's point or an airspace, needs attention",
        )


def _tree_probes(tree: _Tree, whole: Dataset, read: Callable[[bytes], Dataset]) -> Iterator[_Probe]:
    """One record of each place is probed, unless the reader takes nothing from it.

    A record is taken for a task's point or an airspace if its kind comes in lists, if just one of
    those items is gone without it, and if that is not also true of a record inside it.
    """
    kinds = {steps: re.split("[</]", place)[-1] for steps, place in tree.records.items()}
    siblings = Counter((steps[:-1], kind) for steps, kind in kinds.items() if steps)
    listed = {kind for (_, kind), count in siblings.items() if count > 1}

    @cache
    def rest(steps: _Steps) -> Dataset:
        return read(tree.without(steps)) if steps else Dataset()

    @cache
    def is_item(steps: _Steps) -> bool:
        if not steps or kinds.get(steps) not in listed:
            return False
        inner = (each for each in kinds if each[: len(steps)] == steps != each)
        is_one = _critical_count(whole) - _critical_count(rest(steps)) == 1
        return is_one and not any(map(is_item, inner))

    probed: set[tuple[str, bool]] = set()
    unused: set[_Steps] = set()
    for steps, place in tree.records.items():
        lineage = [steps[:length] for length in range(len(steps) + 1)]
        if unused.intersection(lineage):
            continue
        is_critical = any(map(is_item, lineage))
        if (place, is_critical) in probed:
            continue
        if _content(rest(steps)) == _content(whole):
            unused.add(steps)
            continue
        probed.add((place, is_critical))
        for data in tree.extended(steps):
            yield _Probe(f"in {place or 'the root'}", data, is_critical)


def _critical_count(dataset: Dataset) -> int:
    tasks = (route for route in dataset.routes if any(point.zone for point in route.points))
    return len(dataset.airspaces) + sum(len(task.points) for task in tasks)


def _content(dataset: Dataset) -> object:
    return dataset.waypoints, dataset.routes, dataset.airspaces


def _follow(root: Any, steps: _Steps) -> Any:
    for step in steps:
        root = root[step]
    return root


def _json_tree(example: bytes) -> _Tree | None:
    """The JSON may follow a short prefix, as in a QR code."""
    prefix = re.match(rb"\s*(\w{1,10}:)?(?=[{[])", example)
    try:
        root = json.loads(example[prefix.end() :] if prefix else b"")
    except ValueError:
        return None

    def objects(value: Any, steps: _Steps) -> Iterator[_Steps]:
        if isinstance(value, dict):
            yield steps
        if isinstance(value, dict | list):
            for step in value if isinstance(value, dict) else range(len(value)):
                yield from objects(value[step], (*steps, step))

    def changed(change: Callable[[Any], object]) -> bytes:
        change(document := copy.deepcopy(root))
        return (prefix[0] if prefix else b"") + json.dumps(document).encode()

    return _Tree(
        {s: "/".join(step for step in s if isinstance(step, str)) for s in objects(root, ())},
        lambda steps: changed(lambda document: _follow(document, steps[:-1]).pop(steps[-1])),
        lambda steps: [changed(lambda document: _follow(document, steps).update({_NAME: "7"}))],
    )


def _xml_tree(example: bytes) -> _Tree | None:
    try:
        root = etree.fromstring(example, etree.XMLParser(remove_comments=True, remove_pis=True))
    except etree.XMLSyntaxError:
        return None

    def records(element: Any, steps: _Steps, place: str) -> Iterator[tuple[_Steps, str]]:
        if not (element.text or "").strip():  # else it is a value
            yield steps, (place := f"{place}<{etree.QName(element).localname}>")
            for index, child in enumerate(element):
                yield from records(child, (*steps, index), place)

    def changed(steps: _Steps, change: Callable[[Any], object]) -> bytes:
        change(_follow(document := copy.deepcopy(root), steps))
        return etree.tostring(document)

    def add_child(element: Any) -> None:
        etree.SubElement(element, etree.QName(etree.QName(element).namespace, _NAME)).text = "7"

    return _Tree(
        dict(records(root, (), "")),
        lambda steps: changed(steps, lambda element: element.getparent().remove(element)),
        lambda steps: [changed(steps, add_child), changed(steps, lambda e: e.set(_NAME, "7"))],
    )


def _text_probes(example: bytes) -> Iterator[_Probe]:
    """A record of its own, a setting beside others, and a column of a table."""
    lines, name = example.splitlines(), _NAME.encode()

    def probe(place: str, changed: list[bytes]) -> _Probe:
        return _Probe(place, b"\n".join([*changed, b""]))

    for at in (len(lines) - 1, len(lines)):
        yield probe(f"as line {at + 1}", [*lines[:at], name + b" 7", *lines[at:]])
    with_settings = {line[:4]: at for at, line in enumerate(lines) if re.search(rb",\w+=", line)}
    for at in with_settings.values():
        yield probe(
            f"on line {at + 1}", [*lines[:at], lines[at] + b",%s=7" % name, *lines[at + 1 :]]
        )
    if re.fullmatch(rb'[a-z_" ]+(,[a-z_" ]+){2,}', lines[0], re.IGNORECASE):
        width = lines[0].count(b",")
        rows = [line + b",7" if line.count(b",") == width else line for line in lines[1:]]
        if rows != lines[1:]:
            yield probe("as a column", [lines[0] + b"," + name, *rows])
