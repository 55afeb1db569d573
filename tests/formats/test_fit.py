"""Garmin's own SDK writes the files."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import aerofiles.igc
import numpy as np
import pytest
from garmin_fit_sdk import Decoder, Stream

import varioport
from support.fit import START, record, recording
from varioport.testing import damaged
from varioport_plugins.formats.fit import reader

FLIGHT = recording(*map(record, range(50)))


def test_a_recording_becomes_an_unsigned_igc(run):
    Path("watch.dat").write_bytes(FLIGHT)
    assert "igc-unsigned" in run("convert", "watch.dat", "f.igc").stderr.codes
    with Path("f.igc").open() as stream:
        igc = aerofiles.igc.Reader().read(stream)
    errors, fixes = igc["fix_records"]
    assert (errors, len(fixes), igc["security_records"][1]) == ([], 50, [])
    assert (fixes[9]["lat"], fixes[9]["lon"]) == pytest.approx((-33.491, -70.25), abs=2e-5)
    assert (fixes[9]["gps_alt"], fixes[9]["pressure_alt"]) == (1509, 0)
    assert fixes[9]["datetime"] == START + timedelta(seconds=9)
    assert "FRTYPE:Garmin" in Path("f.igc").read_text()


def test_sensors(load, told):
    more = {"absolute_pressure": 89_875, "vertical_speed": -1.25, "speed": 9.5, "cadence": 3}
    first = record(0, altitude=100, enhanced_altitude=14_000, **more)
    [track] = load(
        "a.fit", recording(first, record(1, enhanced_altitude=None, altitude=-20))
    ).tracks
    assert list(track.gnss_altitude) == [14_000, -20]
    assert track.pressure_altitude[0] == pytest.approx(1000, abs=0.2)  # by the ICAO table
    assert (track.channels["climb"][0], track.channels["speed"][0]) == (-1.25, 9.5)
    assert told("fit-unread-fields")


def test_records_without_a_position_or_a_date(load, told):
    early = record(1, timestamp=datetime(1990, 1, 1, tzinfo=UTC))
    [track] = load("a.fit", recording(record(0, position_lat=None), early, record(2))).tracks
    assert np.isnat(track.time).tolist() == [True, False]
    assert told("fit-records-without-position")
    assert told("fit-undated-times")
    with pytest.raises(varioport.FormatError, match="records no positions"):
        load("a.fit", recording(record(0, position_lat=None)))


@pytest.mark.parametrize(
    ("data", "fixes", "words"),
    [
        (FLIGHT[:-5], 49, "cut off"),
        (FLIGHT[:-2] + b"\0\0", 50, "checksum is wrong"),
        (FLIGHT[:4] + bytes(4) + FLIGHT[8:-2], 50, "never closed"),
        (FLIGHT + b"no second file here", 50, "damaged FIT"),
    ],
    ids=["cut", "checksum", "unclosed", "trailing"],
)
def test_damage_is_told_and_costs_only_what_it_must(load, report, data, fixes, words):
    assert len(load("a.fit", data).tracks[0]) == fixes
    [finding] = report.entries
    assert words in finding.problem


def test_chained_files_are_all_read(load):
    assert load("a.fit", FLIGHT + recording(record(60))).counts["fixes"] == 51


def test_damaged_files_convert_or_fail_with_our_own_error(report):
    converted = 0
    for seed in range(200):
        Path("a.fit").write_bytes(damaged(FLIGHT, seed))
        sink = "out." + ("gpx", "kml", "igc", "nmea")[seed % 4]
        try:
            converted += bool(varioport.convert("a.fit", sink, force=True, report=report))
        except varioport.VarioportError as error:
            assert str(error)  # noqa: PT017 (either outcome is right)
    assert converted


def test_sizes_are_limited(load, monkeypatch):
    with pytest.raises(varioport.FormatError, match="limit of 32 MB"):
        load("a.fit", FLIGHT.ljust(32 * 2**20 + 1))
    monkeypatch.setattr(reader, "MAX_MESSAGES", 20)
    with pytest.raises(varioport.FormatError, match="limit of 20"):
        load("a.fit", FLIGHT)


def test_real_files_read_as_garmin_reads_them(corpus):
    for path in (corpus / "fit").iterdir():
        found, _ = Decoder(Stream.from_byte_array(bytearray(path.read_bytes()))).read()
        theirs = [each for each in found["record_mesgs"] if "position_lat" in each]
        [track] = varioport.read(path).tracks
        assert np.allclose(track.lon * 2**31 / 180, [each["position_long"] for each in theirs])
        assert np.allclose(track.altitude, [each["enhanced_altitude"] for each in theirs])
        assert track.time.tolist() == [each["timestamp"].replace(tzinfo=None) for each in theirs]
