"""Contract checks for plugins. The built-in formats and drivers pass the same ones.

Each takes the name of an installed plugin, and raises AssertionError with what is wrong.
"""

import random
import tempfile
from contextlib import suppress
from dataclasses import replace
from datetime import time
from pathlib import Path
from typing import Any

import numpy as np

import varioport
from varioport import Dataset, Kind, Report, VarioportError
from varioport._internal.files import reading
from varioport._internal.files.disk import using_data_folder
from varioport._internal.plugins.kept_details import DETAILS
from varioport._internal.plugins.registry import registry
from varioport.instrument import Action
from varioport.model import Airspace, Item, Route, Track
from varioport.plugin import Device, Format
from varioport.testing._sample import sample
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import distance

__all__ = ["check_device", "check_format", "damaged", "sample"]

_HOSTILE = '=A1,"b";</x>&\r\nAC R\n$P*00\t\x1b[2J\\ü'
_PRECISION = 3.0  # metres
_FAULTS = ("garble", "drop", "cut", "mute", "late", "hangup")
# These have no value that two formats would agree on.
_NOT_COMPARED = {"track name", "signature"}


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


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


def check_format(name: str, example: bytes | None = None, *, rounds: int = 200) -> None:
    """What it writes is recognised and reads back with all that it `keeps`; no name breaks out of
    its record; damaged input gives a result or Varioport's own error.

    A format that is only read needs an `example` file.
    """
    format = registry().format(name)
    _check_record(format)
    _require(bool(format.reads) == bool(format.read), "`reads` and `read` must come together")
    _require(bool(format.writes) == bool(format.write), "`writes` and `write` must come together")
    if format.write:
        sent = sample().only([Kind(kind) for kind in format.writes])
        if format.single and len(sent.kinds) > 1:
            sent = sent.only(sent.kinds[-1:])
        written, hostile = _write(sent, format), _write(_renamed(sent, _HOSTILE), format)
        example = example or written
        if format.read:
            found = reading.parse("example", written, Report(), None if format.sniff else name)
            _require(found[0] is format, f"its own output is taken for {found[0].name}")
            _compare(sent, found[1], format)
            counts = reading.parse("example", hostile, Report(), name)[1].counts
            _require(counts == found[1].counts, f"a name broke out of its record: {counts}")
    if format.read:
        _require(
            example and reading.parse("example", example, Report(), name)[1], "no example reads"
        )
        for seed in range(rounds):
            with suppress(VarioportError):
                reading.parse(f"seed {seed}", damaged(example or b"", seed), Report(), name)


def check_device(name: str, *, steps: int = 10) -> None:
    """Its simulator answers; an upload reads back, and repeating it writes nothing; with a fault
    in any of the first replies, the result is right or the error is Varioport's own.
    """
    device = registry().device(name)
    _check_record(device)
    _require(device.can_simulate, "it needs a simulator")
    with varioport.connect(f"{name}:sim", report=Report()) as instrument:
        _require(instrument.identity.model, "its identity has no model")
        has_flights = bool(instrument.flights())
    if has_flights:
        _require(varioport.read(f"{name}:sim", flight=0, report=Report()).tracks, "no flight reads")
    sent = sample().only([Kind(kind) for kind in device.writes])
    sorts = device.medium.faults if device.medium else _FAULTS
    faults = [f",{fault}={step}" for fault in sorts for step in range(1, steps + 1)]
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
    _require(plan and not plan.doing(Action.ADD, Action.UPDATE), "a second upload would write")
    if thorough:
        stored = varioport.read(address, report=Report())
        for kind in sent.kinds:
            for item in sent.items(kind):
                is_there = any(_same_place(item, other) for other in stored.items(kind))
                _require(is_there, f"{item.name} does not read back")
        varioport.write(_renamed(sent, _HOSTILE), address, yes=True, report=Report())


def _check_record(record: Format | Device) -> None:
    kinds = {*record.reads, *record.writes, *record.single}
    _require(kinds and kinds <= set(Kind), f"its kinds must be among {', '.join(Kind)}")
    unknown = set(record.keeps) - set(DETAILS)
    _require(not unknown, f"`keeps` has unknown details: {sorted(unknown)}")


def _write(dataset: Dataset, format: Format) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "example")
        varioport.write(dataset, path, format=format.name, report=Report())
        return path.read_bytes()


def _renamed(dataset: Dataset, text: str) -> Dataset:
    def rename(item: Any) -> Any:
        if isinstance(item, Route):
            points = tuple(replace(p, waypoint=rename(p.waypoint)) for p in item.points)
            item = replace(item, points=points)
        described = {} if isinstance(item, Airspace) else {"description": text}
        return replace(item, name=text + item.name, **described)

    return Dataset.of(rename(item) for kind in Kind for item in dataset.items(kind))


def _compare(sent: Dataset, found: Dataset, format: Format) -> None:
    for kind in sent.kinds:
        _require(len(found.items(kind)) == len(sent.items(kind)), f"the number of {kind} changed")
        for old, new in zip(sent.items(kind), found.items(kind), strict=True):
            _require(_same_place(old, new), f"{old.name} has moved")
            _require(
                kind in (Kind.TRACKS, Kind.ROUTES) or old.name == new.name,
                f"{old.name} was renamed",
            )
            for name in set(format.keeps) - _NOT_COMPARED:
                detail = DETAILS[name]
                if detail.kind is kind and detail.of(old) is not None:
                    _require(_alike(detail.of(old), detail.of(new)), f"{old.name} lost its {name}")


def _alike(old: Any, new: Any) -> bool:
    if isinstance(old, dict):
        return new is not None and all(_alike(value, new.get(key)) for key, value in old.items())
    if isinstance(old, np.ndarray) and old.dtype.kind == "M":
        return bool(np.array_equal(old, new))
    if isinstance(old, float | np.ndarray):  # formats round to feet or metres
        return new is not None and bool(np.allclose(old, new, rtol=0, atol=0.5))
    if isinstance(old, Route):
        return new is not None and _same_place(old, new)
    if isinstance(old, tuple) and isinstance(old[0], time):  # some formats have no time zone
        return [f"{gate:%X}" for gate in old] == [f"{gate:%X}" for gate in new or ()]
    return bool(old == new)


def _same_place(old: Item, new: Any) -> bool:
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
            map(_same_place, old.waypoints, new.waypoints)
        )
    return distance(old.position, new.position) < _PRECISION
