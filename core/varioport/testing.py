"""Contract checks for plugins. The built-in formats and drivers pass the same ones.

Each takes the name of an installed plugin, and raises AssertionError with what is wrong.
"""

import copy
import json
import random
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from lxml import etree

import varioport
from varioport import Dataset, Kind, Report, VarioportError
from varioport import model as m
from varioport._files.disk import using_data_folder
from varioport._files.formats import parse
from varioport._pipeline.adaptation import DETAILS
from varioport._plugins import registry
from varioport.instrument import Action
from varioport.model import Airspace, Item, Route, Track
from varioport.plugin import Device, Format
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import destination, distance

__all__ = ["check_device", "check_format", "damaged", "sample"]

HOSTILE = '=A1,"b";</x>&\r\nAC R\n$P*00\t\x1b[2J\\ü'
_PRECISION = 3.0  # metres

_NAME = "zqprobe"
_Steps = tuple[Any, ...]  # the keys and indices that lead from a document's root to a record

# These have no value that two formats would agree on.
_NOT_COMPARED = {"track name", "signature"}

_FAULTS = ("garble", "drop", "cut", "mute", "late", "hangup")


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def check_record(record: Format | Device) -> None:
    kinds = {*record.reads, *record.writes, *record.single}
    require(kinds and kinds <= set(Kind), f"its kinds must be among {', '.join(Kind)}")
    unknown = set(record.keeps) - set(DETAILS)
    require(not unknown, f"`keeps` has unknown details: {sorted(unknown)}")


def renamed(dataset: Dataset, text: str) -> Dataset:
    def rename(item: Any) -> Any:
        if isinstance(item, Route):
            points = tuple(replace(p, waypoint=rename(p.waypoint)) for p in item.points)
            item = replace(item, points=points)
        described = {} if isinstance(item, Airspace) else {"description": text}
        return replace(item, name=text + item.name, **described)

    return Dataset.of(rename(item) for kind in Kind for item in dataset.items(kind))


def same_place(old: Item, new: Any) -> bool:
    if isinstance(old, Airspace):
        outlines = [geometry.outline(each.boundary).tolist() for each in (old, new)]
        return all(
            geometry.distance_to(other.boundary, varioport.Position(*point)) < 15
            for points, other in zip(outlines, (new, old), strict=True)
            for point in points[::20]
        )
    if isinstance(old, Track):
        return len(old) == len(new) and np.allclose(
            [old.lat, old.lon], [new.lat, new.lon], rtol=0, atol=2e-5
        )
    if isinstance(old, Route):
        return len(old.points) == len(new.points) and all(
            map(same_place, old.waypoints, new.waypoints)
        )
    return distance(old.position, new.position) < _PRECISION


def sample() -> m.Dataset:
    """Made-up items of every kind, with every optional detail."""
    field = m.Waypoint(
        "Field",
        m.Position(-33.5, -70.25),
        512.0,
        code="FLD",
        kind="outlanding",
        description="Wires to the south",
        radius=500.0,
        country="CL",
        airfield=m.Airfield(90, 400.0, 20.0, "123.450"),
        extras={"sample.note": "made up"},
    )
    peak = m.Waypoint("Peak", m.Position(-33.4, -70.1), 2300.0)
    lake = m.Waypoint("Lake", m.Position(-33.6, -70.05), 900.0)
    task = m.Route(
        "Triangle",
        (
            m.RoutePoint(field, m.Role.START, m.Zone(1000.0)),
            m.RoutePoint(peak, m.Role.TURN, m.Zone(400.0)),
            m.RoutePoint(lake, m.Role.GOAL, m.Zone(200.0, m.Shape.LINE)),
        ),
        description="A short task",
        gates=(time(15, 30, tzinfo=UTC),),
        start_direction="exit",
        deadline=time(21, tzinfo=UTC),
        extras={"sample.note": "made up"},
    )
    start, end = (destination(field.position, bearing, 3000) for bearing in (30, 150))
    sector = m.Airspace(
        "Sector 1",
        m.Ring((field.position, m.Arc(field.position, start, end))),
        m.Limit(m.Reference.GROUND, 300, "m"),
        m.Limit(m.Reference.FLIGHT_LEVEL, 95, "FL"),
        class_="D",
        type="TMA",
        frequency="118.000",
        station="Tower",
        transponder="7000",
        activations=(m.Activation(datetime(2026, 7, 1, 8, tzinfo=UTC), None),),
        extras={"sample.note": "made up"},
    )
    circle = m.Airspace(
        "Range",
        m.Circle(lake.position, 1852.0),
        m.Limit(m.Reference.GROUND, 0, "ft"),
        m.Limit(m.Reference.MSL, 4500, "ft"),
        class_="R",
    )
    steps = np.arange(20.0)
    track = m.Track(
        "Flight",
        -33.5 + steps / 1000,
        -70.25 + steps / 500,
        time=np.datetime64("2026-07-01T23:59:30", "ms") + (steps * 5000).astype("timedelta64[ms]"),
        gnss_altitude=600 + steps * 7,
        pressure_altitude=560 + steps * 7,
        channels={"ENL": steps * 3},
        breaks=(12,),
        description="Across midnight",
        header=m.FlightHeader(glider_type="Paraglider", site="Field"),
        task=task,
        extras={"sample.note": "made up"},
    )
    return m.Dataset((field, peak, lake), (task,), (sector, circle), (track,))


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
            return parse("example", data, report or Report(), format_name)[1]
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


def damaged(data: bytes, seed: int) -> bytes:
    """The data with a few pieces changed, dropped or repeated; the same for the same seed."""
    chance, broken = random.Random(seed), bytearray(data)
    noise = [b"", b"\0", b"\xff", b"\n", b'"', b",", b"<", b"-", b"9" * 30, b"nan", b"1e999", b"[]"]
    for _ in range(chance.randint(1, 5)):
        at, size = chance.randrange(len(broken) + 1), chance.choice([0, 1, 1, 1, 3, 12, 200])
        elsewhere = chance.randrange(len(data) + 1)
        pieces = [chance.choice(noise), b"%d" % chance.randrange(10), data[elsewhere:][:size]]
        broken[at : at + size] = chance.choice(pieces)
    return bytes(broken)


def check_format(
    name: str, example: bytes | None = None, *, rounds: int = 200, unknown_fields: bool = False
) -> None:
    """Check the format of this name, and raise AssertionError with what is wrong.

    What it writes must read back with all that it `keeps`, and no name may break out of its
    record. `convert` must recognise and read its files. Each of `rounds` damaged files must give a
    result or Varioport's own error. A format that is only read needs an `example` file.

    With `unknown_fields`, made-up keys, elements, attributes and records are put into the example.
    The reader must report each by name, or keep it as an extra: see `toolkit.reading.fields`.
    """
    format = registry().format(name)
    check_record(format)
    _check_extensions(format)
    require(bool(format.reads) == bool(format.read), "`reads` and `read` must come together")
    require(bool(format.writes) == bool(format.write), "`writes` and `write` must come together")
    written = _check_writing(format) if format.write else None
    if not format.read:
        return
    example = example or written or b""
    require(example and _read(example, format), "no example reads")
    for data in {example, written or example}:
        _check_converting(data, format)
    if unknown_fields:
        check_unknown_fields(name, example)
    for seed in range(rounds):
        with suppress(VarioportError):
            parse(f"seed {seed}", damaged(example, seed), Report(), name)


def _check_extensions(format: Format) -> None:
    """Any but the first may also be the end of a name that the format prescribes."""
    require(not isinstance(format.extensions, str), "`extensions` must be a tuple, not one text")
    for place, extension in enumerate(format.extensions):
        has_dot = "." in extension if place else extension.startswith(".")
        require(has_dot, f"the extension {extension!r} must begin with a dot")
        require(extension == extension.lower(), f"the extension {extension!r} must be lower case")


def _check_writing(format: Format) -> bytes:
    """Returns the sample as this format writes it."""
    sent = sample().only([Kind(kind) for kind in format.writes])
    if format.one_kind:
        sent = sent.only(sent.kinds[:1])
    if format.single and len(sent.kinds) > 1:
        sent = sent.only(sent.kinds[-1:])
    written, hostile = _write(sent, format), _write(renamed(sent, HOSTILE), format)
    if format.read:
        taken_for, found = parse(
            "example", written, Report(), None if format.sniff else format.name
        )
        require(taken_for is format, f"its own output is taken for {taken_for.name}")
        _compare(sent, found, format)
        counts = _read(hostile, format).counts
        require(counts == found.counts, f"a name broke out of its record: {counts}")
    return written


def _check_converting(data: bytes, format: Format) -> None:
    """Take a file the way that a user's goes: with nothing but its name to tell its format."""
    kinds = _read(data, format).kinds
    undeclared = [kind for kind in kinds if kind not in format.reads]
    require(not undeclared, f"it reads {', '.join(undeclared)}, which `reads` does not name")
    formats = registry().formats.values()
    sinks = (each for each in formats if each.read and set(kinds) <= set(each.writes))
    sink = max(sinks, key=lambda each: len(each.keeps), default=None)
    for file_name in [f"example{extension}" for extension in format.extensions] or ["example"]:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, file_name)
            source.write_bytes(data)
            try:
                taken_for = parse(file_name, data, Report())[0]
                require(taken_for is format, f"`convert` takes {file_name} for {taken_for.name}")
                if sink:
                    varioport.convert(
                        source, Path(folder, "out"), sink_format=sink.name, report=Report()
                    )
            except VarioportError as error:
                raise AssertionError(f"`convert` cannot read {file_name}: {error}") from error


def _read(data: bytes, format: Format) -> Dataset:
    return parse("example", data, Report(), format.name)[1]


def _write(dataset: Dataset, format: Format) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "example")
        varioport.write(dataset, path, format=format.name, report=Report())
        return path.read_bytes()


def _compare(sent: Dataset, found: Dataset, format: Format) -> None:
    for kind in sent.kinds:
        require(len(found.items(kind)) == len(sent.items(kind)), f"the number of {kind} changed")
        for old, new in zip(sent.items(kind), found.items(kind), strict=True):
            require(same_place(old, new), f"{old.name} has moved")
            require(
                kind in (Kind.TRACKS, Kind.ROUTES) or old.name == new.name,
                f"{old.name} was renamed",
            )
            for name in set(format.keeps) - _NOT_COMPARED:
                detail = DETAILS[name]
                if detail.kind is kind and detail.of(old) is not None:
                    require(_alike(detail.of(old), detail.of(new)), f"{old.name} lost its {name}")


def _alike(old: Any, new: Any) -> bool:
    if isinstance(old, dict):
        return new is not None and all(_alike(value, new.get(key)) for key, value in old.items())
    if isinstance(old, np.ndarray) and old.dtype.kind == "M":
        return bool(np.array_equal(old, new))
    if isinstance(old, float | np.ndarray):  # formats round to feet or metres
        return new is not None and bool(np.allclose(old, new, rtol=0, atol=0.5))
    if isinstance(old, Route):
        return new is not None and same_place(old, new)
    if isinstance(old, tuple) and isinstance(old[0], time):  # some formats have only local time
        return [gate.minute for gate in old] == [gate.minute for gate in new or ()]
    return bool(old == new)


def check_device(name: str, *, steps: int = 10) -> None:
    """Check the instrument of this name, and raise AssertionError with what is wrong.

    Its simulator must answer. An upload must read back, and repeating it must write nothing. With
    a fault in any of the first `steps` replies, the result must be right, or the error
    Varioport's own.
    """
    device = registry().device(name)
    check_record(device)
    require(device.can_simulate, "it needs a simulator")
    with varioport.connect(f"{name}:sim", report=Report()) as instrument:
        require(instrument.identity.model, "its identity has no model")
        has_flights = bool(instrument.flights())
    if has_flights:
        require(varioport.read(f"{name}:sim", flight=0, report=Report()).tracks, "no flight reads")
    sent = sample().only([Kind(kind) for kind in device.writes])
    known_faults = device.medium.faults if device.medium else _FAULTS
    faults = [f",{fault}={step}" for fault in known_faults for step in range(1, steps + 1)]
    for fault in ["", *faults, *([] if device.medium else [",lose=1"])] if sent else ():
        with tempfile.TemporaryDirectory() as folder, using_data_folder(folder):
            address = f"{name}:sim={folder}/memory.json"
            try:
                varioport.write(sent, address + fault, report=Report())
            except VarioportError:
                if not fault:
                    raise
            else:
                _check_stored(sent, address, device, thorough=not fault)


def _check_stored(sent: Dataset, address: str, device: Device, *, thorough: bool) -> None:
    if not all(kind in device.reads for kind in sent.kinds):
        return
    plan = varioport.write(sent, address, dry_run=True, report=Report()).plan
    require(plan and not plan.doing(Action.ADD, Action.UPDATE), "a second upload would write")
    if thorough:
        stored = varioport.read(address, report=Report())
        for kind in sent.kinds:
            for item in sent.items(kind):
                is_there = any(same_place(item, other) for other in stored.items(kind))
                require(is_there, f"{item.name} does not read back")
        varioport.write(renamed(sent, HOSTILE), address, yes=True, report=Report())
