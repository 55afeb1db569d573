"""CUB, against Naviter's own files and a reader that follows the specification in 32 bits."""

import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import varioport
from support.builders import star
from support.codes import coded
from support.oracle import dense
from support.places import SAMPLES
from varioport import Airspace, FormatError, Position
from varioport.model import Circle, Limit
from varioport.testing import sample


def shapes_in(data):
    """For each item: its facts, and its polygon in degrees of longitude and latitude."""
    size, _, count, _, *_, scale, items, records = struct.unpack_from("<4i7f2i", data, 154)
    for number in range(count):
        *box, kind, limits, low, high, at = struct.unpack_from(
            "<4fBBhhi", data, items + number * size
        )
        origin, corners, at = np.float32([box[0], box[3]]), [], records + at
        while data[at] in (0x01, 0x81):
            place = origin + np.float32(struct.unpack_from("<hh", data, at + 1)) * np.float32(scale)
            if data[at] == 0x81:
                origin = place
            else:
                corners.append(place.astype(float))
            at += 5
        assert shapely.box(box[0], box[3], box[2], box[1]).covers(shapely.MultiPoint(corners))
        yield (kind, limits, low, high), shapely.Polygon(np.degrees(corners))


def assert_nothing_shrinks(airspaces):
    varioport.write(airspaces, "out.cub", force=True)
    written = [shapely.make_valid(shape) for _, shape in shapes_in(Path("out.cub").read_bytes())]
    assert len(written) == len(airspaces)
    for airspace, shape in zip(airspaces, written, strict=True):
        border = shapely.MultiPoint(dense(airspace.boundary))
        assert shape.covers(border), airspace.name
        assert shape.area < border.convex_hull.buffer(0.0003).area


def test_nothing_shrinks():
    large = Airspace("Large", Circle(Position(62, -150), 300_000))
    assert_nothing_shrinks([*sample().airspaces, large, star("Star", [3000, 400] * 9)])


def test_nothing_of_a_real_file_shrinks(corpus):
    assert_nothing_shrinks(varioport.read(corpus / "openair" / "fr_openaip_v2.txt").airspaces[::12])


def test_limits_round_outward_and_unknown_ones_are_open(told, report):
    zone = replace(sample().airspaces[0], floor=Limit("msl", 4500, "ft"))
    others = [replace(zone, class_="R", type=None, floor=Limit(), ceiling=Limit())]
    varioport.write([zone, *others], "out.cub", report=report)
    facts = [facts for facts, _ in shapes_in(Path("out.cub").read_bytes())]
    assert facts == [(0x46, 0x32, 1371, 2896), (0x02, 0x41, 0, 32767)]
    assert told("cub-untried")


def test_a_long_name_and_the_radio_come_back():
    varioport.write(replace(sample().airspaces[0], name="é" * 40, activations=()), "out.cub")
    [zone] = varioport.read("out.cub").airspaces
    assert (zone.name, zone.frequency, zone.station) == ("é" * 31, "118.000", "Tower")


def test_an_extract_stays_one():
    near = {"near": "46.8,8.2", "radius": "20km"}
    varioport.convert(SAMPLES / "airspace.openair", "out.cub", filters=near)
    assert varioport.read("out.cub").origins[0].extract


def test_naviter_s_file_matches_its_source(corpus):
    cub, text = (
        sorted(varioport.read(corpus / "cub" / name).airspaces, key=lambda each: each.name)
        for name in ("ferrara_2021.cub", "ferrara_2021_openair.txt")
    )
    for ours, twin in zip(cub, text, strict=True):
        assert (ours.name, ours.category) == (twin.name, twin.category)
        for side in ("floor", "ceiling"):
            limit, true = getattr(ours, side), getattr(twin, side)
            assert (limit.reference, limit.metres) == (
                true.reference,
                pytest.approx(true.metres, abs=1),
            )
        a, b = (shapely.Polygon(dense(each.boundary)) for each in (ours, twin))
        assert a.hausdorff_distance(b) < 0.0005


def test_a_cut_or_encrypted_file_is_named(load, told):
    varioport.write(sample().airspaces, "out.cub")
    data = Path("out.cub").read_bytes()
    assert len(load("cut.cub", data[:-100]).airspaces) == len(told("cub-item-damaged")) == 1
    with pytest.raises(FormatError, check=coded("cub-encrypted")):
        load("locked.cub", data[:133] + b"\1" + data[134:])
