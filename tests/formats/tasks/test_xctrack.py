import base64
import json
import re
import zlib
from datetime import UTC, time
from pathlib import Path

import numpy as np
import pytest
import zxingcpp
from PIL import Image

import varioport
from support.builders import point
from support.codes import coded
from support.places import SAMPLES
from varioport.model import Role, Route, RoutePoint, Shape, Zone
from varioport.testing import damaged
from varioport_plugins.formats.xctsk.compact import MAX_UNPACKED_BYTES

TASK = SAMPLES / "task.xctsk"


def turnpoint(name, radius, **more):
    return {
        "radius": radius,
        "waypoint": {"name": name, "lat": 46.5, "lon": radius / 100, "altSmoothed": 900},
        **more,
    }


def test_a_classic_task_survives_whole(load, dump):
    task = {
        "taskType": "CLASSIC",
        "version": 1,
        "earthModel": "FAI_SPHERE",
        "turnpoints": [
            turnpoint("T", 400, type="TAKEOFF"),
            turnpoint("S", 3000, type="SSS"),
            turnpoint("E", 1000, type="ESS"),
            turnpoint("G", 200),
        ],
        "takeoff": {"timeOpen": "10:00:00Z"},
        "sss": {
            "type": "ELAPSED-TIME",
            "direction": "ENTER",
            "timeGates": ["12:00:00Z", "12:15:00Z"],
        },
        "goal": {"type": "LINE", "deadline": "17:00:00Z"},
    }
    dataset = load("a.xctsk", json.dumps(task))
    [route] = dataset.routes
    assert [p.role for p in route.points] == [
        Role.TAKEOFF,
        Role.START,
        Role.END_OF_SPEED,
        Role.GOAL,
    ]
    assert (route.gates[1], route.points[-1].zone.shape) == (time(12, 15, tzinfo=UTC), Shape.LINE)
    assert json.loads(dump(dataset, "b.xctsk")) == task


def test_the_compact_form_and_empty_words(load):
    # In Google's description of polylines, _p~iF is 38.5, ? is 0 and A is 1.
    [route] = load(
        "a.txt", 'XCTSK:{"taskType":"CLASSIC","t":[{"n":"A","z":"_p~iF_p~iF?A"}],"s":{"g":[]}}'
    ).routes
    assert (route.waypoints[0].position, route.points[0].zone.radius) == ((38.5, 38.5), 1)
    empty = {
        "turnpoints": [turnpoint("A", 50)],
        "sss": {"type": "", "direction": "", "timeGates": []},
    }
    assert load("b.xctsk", json.dumps(empty)).routes[0].start_direction is None


def test_a_gate_keeps_its_time_zone(load):
    task = json.loads((SAMPLES / "task.xctsk").read_text("utf-8"))
    task["sss"]["timeGates"] = ["12:00:00+02:00"]
    assert load("a.xctsk", json.dumps(task)).routes[0].gates == (time(10, tzinfo=UTC),)


def task(*roles):
    points = (
        RoutePoint(point(f"P{n}", 46 + n / 10), role, Zone(500)) for n, role in enumerate(roles)
    )
    return varioport.Dataset.of([Route("T", tuple(points))])


@pytest.mark.parametrize(
    ("roles", "types", "is_told"),
    [
        ("takeoff start turn goal", ["TAKEOFF", "SSS", None, "ESS"], False),
        ("start end_of_speed goal", ["SSS", "ESS", None], False),
        ("takeoff turn goal", ["TAKEOFF", "SSS", "ESS"], True),
        ("takeoff start", ["SSS", "ESS"], True),
        ("end_of_speed start start goal", [None, "SSS", None, "ESS"], True),
    ],
)
def test_there_is_one_start_and_then_one_end_of_speed(dump, told, roles, types, is_told):
    written = json.loads(dump(task(*map(Role, roles.split())), "a.xctsk"))
    assert [each.get("type") for each in written["turnpoints"]] == types
    assert bool(told("xctsk-start-assumed") + told("xctsk-second-speed-section")) == is_told


def test_a_position_is_packed_as_xcontest_packs_it(dump):
    place = RoutePoint(point("A", 4.588, -75.9685, 945), zone=Zone(1000))
    text = dump(varioport.Dataset.of([Route("T", (place,))]), "a.qr.txt")
    assert json.loads(text.removeprefix("XCTSK:"))["t"][0]["z"] == "brtnM_b_[az@o}@"


def test_xcontests_codes_are_made_from_their_files(corpus, dump):
    def content(text):
        fields = json.loads(text.removeprefix("XCTSK:"))
        return {key: value for key, value in fields.items() if value is not None}

    for path in sorted(corpus.glob("xctsk/qr/*.xctsk")):
        code = path.with_suffix(".txt")
        ours = dump(varioport.read(path), "a.qr.txt")
        assert content(ours) == content(code.read_text("utf-8")), path.name
        [theirs], [filed] = varioport.read(code).routes, varioport.read(path).routes
        assert [(p.role, p.zone) for p in theirs.points] == [(p.role, p.zone) for p in filed.points]


def test_the_compressed_text_is_zlib_in_base64(dump, load):
    plain = dump(varioport.read(TASK), "a.qr.txt").strip()
    prefix, _, packed = dump(varioport.read(TASK), "b.qr.txt", compress="yes").partition(":")
    assert (prefix, zlib.decompress(base64.b64decode(packed)).decode()) == ("XCTSKZ", plain[6:])
    mailed = base64.encodebytes(zlib.compress(plain[6:].encode())).rstrip(b"=\n")
    assert (
        load("c.txt", b"XCTSKZ:" + mailed).routes[0].points == varioport.read(TASK).routes[0].points
    )


def test_compressed_text_that_is_too_large_or_damaged_is_refused(load, dump):
    huge = base64.b64encode(zlib.compress(b" " * (MAX_UNPACKED_BYTES + 1)))
    with pytest.raises(varioport.FormatError, match="over the limit of 64 kB"):
        load("a.txt", b"XCTSKZ:" + huge)
    whole = dump(varioport.read(TASK), "a.qr.txt", compress="yes").encode()
    with pytest.raises(varioport.FormatError, match="end is missing"):
        load("a.txt", whole[:207])
    refused = 0
    for seed in range(100):
        try:
            assert (
                load("a.qr.txt", damaged(whole, seed)).waypoints == varioport.read(TASK).waypoints
            )
        except varioport.FormatError:
            refused += 1
    assert refused > 50


def test_a_cut_position_costs_its_point(load, told):
    text = 'XCTSK:{"t":[{"n":"A","z":"brtnM_b_[az@o}"},{"n":"B","z":"brtnM_b_[az@o}@"}]}'
    assert [waypoint.name for waypoint in load("a.txt", text).waypoints] == ["B"]
    assert told("task-point-skipped")


def scan(pixels):
    return zxingcpp.read_barcode(np.asarray(pixels, np.uint8)).text


def enlarged(is_light):
    return np.kron(is_light, np.full((4, 4), 255))


def test_every_drawing_of_the_code_scans_as_its_text(run):
    text = run("convert", TASK, "-", "--to", "xctsk-qr").stdout.strip()
    run("convert", TASK, "a.png", "--to", "xctsk-qr")
    assert scan(Image.open("a.png").convert("L")) == text

    shown = run("convert", TASK, "-", "--to", "xctsk-qr", "-O", "image=terminal").stdout
    lines = re.sub(r"\x1b\[[\d;]*m", "", shown).splitlines()
    halves = [[char in lit for char in line] for line in lines for lit in ("█▀", "█▄")]
    assert scan(enlarged(halves)) == text

    run("convert", TASK, "a.svg", "--to", "xctsk-qr")
    strokes = re.findall(r'stroke="#000" d="(.*?)"', Path("a.svg").read_text())[0]
    is_light, x, y = np.ones((200, 200)), 0, 0
    for right, down, width in re.findall(r"[Mm](-?\d+) ([\d.]+)h(\d+)", strokes):
        x, y = x + int(right) + int(width), y + float(down)
        is_light[int(y), x - int(width) : x] = 0
    assert scan(enlarged(is_light)) == text


def test_a_picture_is_a_map_unless_the_code_is_asked_for(run):
    run("convert", TASK, "a.png")
    assert zxingcpp.read_barcode(Image.open("a.png"), zxingcpp.QRCode) is None


def test_a_long_task_is_compressed_to_fit_or_else_refused(report, load):
    def route(count):
        places = (point(f"Point {n}", 46 + n * n % 997 / 1000, 8 + n / 777) for n in range(count))
        return varioport.Dataset.of([Route("T", tuple(map(RoutePoint, places)))])

    varioport.write(route(100), "a.png", format="xctsk-qr", report=report)
    text = scan(Image.open("a.png").convert("L"))
    assert (text[:7], len(load("a.txt", text).waypoints)) == ("XCTSKZ:", 100)
    with pytest.raises(varioport.FormatError, check=coded("qr-task-too-large")):
        varioport.write(route(1000), "b.png", format="xctsk-qr", report=report)


@pytest.mark.parametrize("compress", ["yes", "no"])
@pytest.mark.parametrize(
    "around", ["Task 3, Monday, 46.5, 8.2\n{}", "{}\nSee you at launch", "Here it is: {} ok\n"]
)
def test_a_code_is_found_among_other_text(dump, load, report, compress, around):
    text = dump(varioport.read(TASK), "a.qr.txt", compress=compress).rstrip("=")
    [route] = load("b.txt", around.format(text).encode()).routes
    assert route.points == varioport.read(TASK).routes[0].points
    words = " ".join(around.format(" ").split())
    assert (report.entries[-1].code, report.entries[-1].detail) == ("xctsk-other-text", words)
    load("c.txt", f"{text}\n{text}".encode())
    assert report.entries[-1].code == "xctsk-second-code"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"taskType": "CLASSIC"}', "no list of turn points"),
        ('{"turnpoints": 5}', "'turnpoints' is not a list"),
        ('{"turnpoints": [], "sss": [1]}', r"\[1\] is not a JSON object"),
        ('// Day 2\n{"turnpoints": []}', "line 1: not valid JSON"),
        ("XCTSK:[]", "is not a JSON object"),
    ],
)
def test_an_error_says_what_is_wrong_in_words(load, text, words):
    with pytest.raises(varioport.FormatError, match=words):
        load("a.xctsk", text)


def test_a_point_without_a_latitude_is_named_in_words(load, told):
    load("a.xctsk", json.dumps({"turnpoints": [turnpoint("A", 50), {"waypoint": {"lon": 8}}]}))
    assert told("task-point-skipped", "'lat'")


def test_an_unknown_goal_type_needs_attention_and_an_unknown_task_key_does_not(load, report):
    task = {"turnpoints": [turnpoint("A", 50)], "goal": {"type": "CONE"}, "author": "X"}
    load("a.xctsk", json.dumps(task))
    found = [(each.data["field"], each.needs_attention) for each in report.entries]
    assert found == [("type=CONE", True), ("author", False)]
