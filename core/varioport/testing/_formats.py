"""The contract check of a file format."""

import random
import tempfile
from contextlib import suppress
from datetime import time
from pathlib import Path
from typing import Any

import numpy as np

import varioport
from varioport import Dataset, Kind, Report, VarioportError
from varioport._internal.files import reading
from varioport._internal.plugins.kept_details import DETAILS
from varioport._internal.plugins.registry import registry
from varioport.model import Route
from varioport.plugin import Format
from varioport.testing._common import HOSTILE, check_record, renamed, require, same_place
from varioport.testing._sample import sample
from varioport.testing._unknown_fields import check_unknown_fields

# These have no value that two formats would agree on.
_NOT_COMPARED = {"track name", "signature"}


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
            reading.parse(f"seed {seed}", damaged(example, seed), Report(), name)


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
    if format.single and len(sent.kinds) > 1:
        sent = sent.only(sent.kinds[-1:])
    written, hostile = _write(sent, format), _write(renamed(sent, HOSTILE), format)
    if format.read:
        taken_for, found = reading.parse(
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
                taken_for = reading.parse(file_name, data, Report())[0]
                require(taken_for is format, f"`convert` takes {file_name} for {taken_for.name}")
                if sink:
                    varioport.convert(
                        source, Path(folder, "out"), sink_format=sink.name, report=Report()
                    )
            except VarioportError as error:
                raise AssertionError(f"`convert` cannot read {file_name}: {error}") from error


def _read(data: bytes, format: Format) -> Dataset:
    return reading.parse("example", data, Report(), format.name)[1]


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
