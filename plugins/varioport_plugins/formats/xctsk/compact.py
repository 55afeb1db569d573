"""The compact text of a task's QR code, and Naviter's extension of it.

It is the entry with the id `NAV` in the task's list of extensions, and the entry at the same
position in each point's list. Older codes have it under `o`, and older files under `na_o`.
"""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from varioport import FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.model import Facing, Reference, Route, Shape, Zone
from varioport.toolkit.reading.fields import Fields
from varioport.toolkit.text import decoded, excerpt
from varioport.toolkit.units import number
from varioport_plugins.protocols.tasks import naviter_options

_LONGEST = 100  # characters; four numbers need about 20
EARTH_MODELS = {0: "WGS84", 1: "FAI_SPHERE"}
POINT_TYPES = {1: "TAKEOFF", 2: "SSS", 3: "ESS"}
START_TYPES = {1: "RACE", 2: "ELAPSED-TIME"}
DIRECTIONS = {1: "ENTER", 2: "EXIT"}
GOAL_TYPES = {1: "LINE", 2: "CYLINDER"}
TAKEOFF_TIMES = {"to": "timeOpen", "tc": "timeClose"}
PER_DEGREE = 100_000
MAX_UNPACKED_BYTES = 64 * 2**10  # over a thousand points; a real task needs 2 to 5 kB
_TOO_LARGE = FindingType(
    "xctsk-too-large",
    Impact.FAILURE,
    "the compressed task unpacks to over the limit of {limit} kB",
)
_DAMAGED = FindingType(
    "xctsk-code-damaged",
    Impact.FAILURE,
    "the XCTSKZ text is damaged ({cause})",
    hints=[Hint("Scan or copy the code again.")],
)
_OTHER_TEXT = FindingType(
    "xctsk-other-text", Impact.NOTE, "text before or after the code is passed over", "{text}"
)
_OTHER_CODE = FindingType(
    "xctsk-second-code",
    Impact.SKIPPED,
    "the text has more than one code, and only the first is read",
    hints=[Hint("Save each code in a file of its own.")],
)
_PREFIX = re.compile(r"(?i)(?:\A\s*|\b(?=XCTSK:\s*\{|XCTSKZ:\s*[\w+/-]{8}))XCTSK(Z?):\s*")
_BASE64 = re.compile(r"[\w+/\s-]*", re.ASCII)

ID, _VERSION = "NAV", 3
OLD_KEYS = ("o", "na_o")
_FACINGS = {"toNext": Facing.NEXT, "toPrevious": Facing.PREVIOUS, "toStart": Facing.START}


def decode(text: str) -> list[int]:
    """At least three numbers. Raises ValueError."""
    values, value, shift = [], 0, 0
    chunks = [ord(char) - 63 for char in text.strip()[:_LONGEST]]
    for chunk in chunks:
        value |= (chunk & 31) << shift
        shift += 5
        if chunk < 32:
            values.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    if shift or len(values) < 3 or not all(0 <= chunk < 64 for chunk in chunks):
        raise ValueError(Message("the position {text!r} is damaged", text=text[:40]))
    return values


def encode(values: Iterable[int]) -> str:
    chunks = []
    for value in values:
        rest = ~(value << 1) if value < 0 else value << 1
        while rest >= 32:
            chunks.append(32 | rest & 31)
            rest >>= 5
        chunks.append(rest)
    return "".join(chr(chunk + 63) for chunk in chunks)


def without_none(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def from_classic(task: Mapping[str, Any]) -> dict[str, Any]:
    points = list(map(_point, task["turnpoints"]))
    if task["taskType"] == "WPTLIST":
        return {"T": "W", "V": 2, "t": points}
    start, goal, takeoff = task.get("sss"), task["goal"], task.get("takeoff")
    times = takeoff if isinstance(takeoff, dict) else {}
    return without_none(
        {
            "taskType": "CLASSIC",
            "version": 2,
            "t": points,
            "s": start
            and {
                "g": start["timeGates"],
                "d": _code(start["direction"], DIRECTIONS),
                "t": _code(start["type"], START_TYPES) or 1,
            },
            "g": without_none(
                {
                    "d": goal.get("deadline"),
                    "t": _code(goal["type"], GOAL_TYPES),
                    "fa": goal.get("finishAltitude"),
                }
            ),
            "e": _code(task.get("earthModel"), EARTH_MODELS) or None,
            **{short: times.get(long) for short, long in TAKEOFF_TIMES.items()},
            "x": task.get("extensions"),
        }
    )


def _point(point: Mapping[str, Any]) -> dict[str, Any]:
    place, point_type = point["waypoint"], point.get("type")
    numbers = [round(place[key] * PER_DEGREE) for key in ("lon", "lat")] + [place["altSmoothed"]]
    return without_none(
        {
            "z": encode([*numbers, point["radius"]] if "radius" in point else numbers),
            "n": place["name"],
            "d": place.get("description"),
            # The take-off has no mark in this form.
            "t": None if point_type == "TAKEOFF" else _code(point_type, POINT_TYPES),
            "x": point.get("extensions"),
        }
    )


def _code(word: object, words: Mapping[int, str]) -> int | None:
    return next((code for code, each in words.items() if each == word), None)


def wrap(content: str, *, compress: bool) -> str:
    if not compress:
        return f"XCTSK:{content}"
    if len(content) > MAX_UNPACKED_BYTES:
        raise FormatError(_TOO_LARGE(limit=MAX_UNPACKED_BYTES >> 10))
    return f"XCTSKZ:{base64.b64encode(zlib.compress(content.encode(), 9)).decode()}"


def unwrap(text: str, report: Report) -> str:
    """The JSON of the code in a text, such as a pasted message. Bare JSON is returned as it is."""
    prefix = None if text.lstrip().startswith("{") else _PREFIX.search(text)
    if not prefix:
        return text
    before, code = text[: prefix.start()], text[prefix.end() :]
    content, after = _inflate(code) if prefix[1] else _split_json(code)
    if _PREFIX.search(code, 1) if prefix[1] else _PREFIX.search(after):
        report.add(_OTHER_CODE())
    elif other := " ".join(f"{before} {after}".split()):
        report.add(_OTHER_TEXT(text=excerpt(other)))
    return "\n" * before.count("\n") + content  # so that an error names the right line


def _split_json(text: str) -> tuple[str, str]:
    """The JSON object, and the text after it. Damaged JSON is left for the reader to explain."""
    if len(text) <= 16 * MAX_UNPACKED_BYTES:  # a larger text must pass the memory limit first
        with suppress(ValueError, RecursionError):
            end = json.JSONDecoder().raw_decode(text)[1]
            return text[:end], text[end:]
    return text, ""


def _inflate(text: str) -> tuple[str, str]:
    """The JSON, and the text after the code. Mail wraps its lines and chats drop its padding, so
    only the deflated stream itself shows where it ends.
    """
    run = _BASE64.match(text)
    letters = "".join(run[0].split()) if run else ""
    letters = letters[: len(letters) - (len(letters) % 4 == 1)]  # no byte ends in that letter
    packed = base64.b64decode(letters + "=" * (-len(letters) % 4), "-_")
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(packed, MAX_UNPACKED_BYTES + 1)
    except zlib.error:
        raise FormatError(_DAMAGED(cause=Message("it cannot be unpacked"))) from None
    if len(data) > MAX_UNPACKED_BYTES:
        raise FormatError(_TOO_LARGE(limit=MAX_UNPACKED_BYTES >> 10))
    if not inflater.eof:
        raise FormatError(_DAMAGED(cause=Message("its end is missing")))
    used = -(-4 * (len(packed) - len(inflater.unused_data)) // 3)
    after = re.sub(rf"\A(?:\s*\S){{{used}}}=*", "", text)
    return decoded(data), after  # some of SeeYou's codes are not UTF-8


def position_in(extensions: list[Any]) -> int | None:
    """Where Naviter's entry is among a task's extensions."""
    ids = [each.get("id") if isinstance(each, dict) else None for each in extensions]
    return ids.index(ID) if ID in ids else None


def read_zone(radius: float, options: Fields) -> Zone:
    """Raises ValueError."""
    half, inner, inner_half, bearing = (
        None if options.get(key) is None else number(str(options[key]))
        for key in ("a1", "r2", "a2", "a12")
    )
    if min(half or 0, inner or 0, inner_half or 0) < 0:
        raise ValueError(Message("an angle or a radius of its zone is negative"))
    is_line = str(options.get("l")).lower() in ("1", "true")
    if options.get("l") and not is_line and options["l"] != "0":
        options.reject("l")
    facing = _FACINGS.get(str(options.get("dt")))
    if options.get("dt") and not facing:
        options.reject("dt")
    # The name of a shape adds nothing to its measures, unless those are missing.
    if options.get("s") and (options["s"] not in ("sector", "custom") or not (half or is_line)):
        options.reject("s")
    if not is_line and half in (None, 180) and not inner:
        return Zone(radius)
    return Zone(
        radius,
        Shape.LINE if is_line else Shape.SECTOR,
        half_angle=half,
        inner_radius=inner,
        inner_half_angle=inner_half,
        facing=facing or (None if bearing is None else Facing.FIXED),
        bearing=bearing,
    )


def zone_options(zone: Zone) -> dict[str, Any]:
    """A point's entry, for a sector or a line."""
    shape: dict[str, Any] = {"l": 1}
    if zone.shape is Shape.SECTOR:
        shape = {"a1": _angle(zone.half_angle or 180)}
        if zone.inner_radius:
            shape |= {"a2": _angle(zone.inner_half_angle or None), "r2": round(zone.inner_radius)}
    turned = next((word for word, facing in _FACINGS.items() if facing is zone.facing), None)
    bearing = _angle(zone.bearing) if zone.facing is Facing.FIXED else None
    return without_none(shape | {"a12": bearing, "dt": turned})


def task_options(route: Route, *, has_zones: bool) -> dict[str, Any] | None:
    """The task's entry, or None if the task needs none."""
    finish = route.finish_height
    is_above_sea = finish and finish.reference is not Reference.GROUND
    options = naviter_options(route) | without_none(
        {
            "tt": route.minimum_time,
            "fa": round(finish.metres or 0) if finish and is_above_sea else None,
        }
    )
    return {"id": ID} | options | {"v": _VERSION} if options or has_zones else None


def _angle(degrees: float | None) -> float | None:
    """Without needless digits, which would make the code denser."""
    if degrees is None:
        return None
    rounded = round(float(degrees), 3)
    return int(rounded) if rounded.is_integer() else rounded
