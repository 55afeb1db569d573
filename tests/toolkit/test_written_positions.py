"""The one grammar for a position that a person wrote."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from varioport.toolkit.coordinates import parse_angle, parse_position


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *((text, 46.81) for text in ("46.81", " +46,81 ", "46.81°", "N46.81", "4.681E+01")),
        *(
            (text, 46.81)
            for text in ("46 48.6", "46°48,6'N", "4648.600N", "N4648.600", "46.48.600")
        ),
        *((text, 46.81) for text in ("46:48:36", "46-48-36 n", "46º48\u203236\u2033", "464836N")),
        *(
            (text, 46.81)
            for text in ("46°48'36''", "46Â°48'.6", "\uff14\uff16\uff0e81", "46.48.36")
        ),
        *((text, -33.5) for text in ("\u221233.5", "33.5S", "-33.5 S", "S 33 30", "- 33°30'")),
        *((text, -33.5) for text in ('="-33.5"', "'-33.5", "~-33.5")),
        ("46.00.30N", 46 + 30 / 3600),
        ("-0 30", -0.5),
        ("46 60.000 N", 47),
    ],
)
def test_a_latitude_is_read_in_every_usual_form(text, degrees):
    assert parse_angle(text, "NS") == pytest.approx(degrees, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "N",
            "46.8E",
            "N46.8S",
            "(33.5)",
            "33.5-",
            "--33.5",
            "46 61",
            "46.5 30",
            "46 30.5 10",
        ),
        *("46.8 m", "<46.8", "46 1 2 3", "nan", "1e999", "33.5 Ю", "46.8.2", "46. 8"),
    ],
)
def test_what_is_not_wholly_a_latitude_is_refused(text):
    with pytest.raises(ValueError, match="is no latitude"):
        parse_angle(text, "NS")


@pytest.mark.parametrize(
    ("text", "position"),
    [
        *((text, (46.8, 8.2)) for text in ("46.8,8.2", "46,8 8,2", "46,8; 8,2", "46,8, 8,2")),
        *((text, (46.8, 8.2)) for text in ("46°48'N 8°12'E", "N46.8E8.2", "8.2E 46.8N")),
        *((text, (46.8, 8.2)) for text in ("46 48 8 12", "46 48 0 8 12 0", "(46.8, 8.2)")),
        *((text, (46.8, 8.2)) for text in ("4648N00812E", "46.8°/8.2°", "46°48'00\" 8°12'")),
        *((text, (46.8, 8.2)) for text in ("46.8° N, 8.2° E", "N 46 48 E 8 12", "@46.8,8.2")),
        ("\u221233.5, \u221270.25", (-33.5, -70.25)),
        ("S 33°30'36\" W 70°15'", (-33.51, -70.25)),
        ("46,8", (46, 8)),
        ("46.8N - 8.2E.", (46.8, 8.2)),
        ('"46.8","8.2"', (46.8, 8.2)),
        ("-33.5-070.25/", (-33.5, -70.25)),
        ("46°N48' 8°E12'", (46.8, 8.2)),
    ],
)
def test_a_position_is_read_in_every_usual_form(text, position):
    assert parse_position(text) == pytest.approx(position, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        *("46.8", "46 48 8", "46°48", "46 48 N", "46.8N 8.2N", "46.8, 8.2, 1200", "46.8,8,15"),
        *("46.8N-8.2E", "46.8 - 8.2", "46-48"),
        *("B46 8", "46.8 - 8.2x", "95, 8", "46 61 N 8 12 E", "46.8 8.2 km", "1 " * 500),
    ],
)
def test_what_is_not_wholly_one_position_is_refused(text):
    with pytest.raises(ValueError, match=r"latitude|position|range|earth"):
        parse_position(text)


def test_the_longitude_can_come_first_but_letters_still_decide():
    for text in ("8.2, 46.8", "46.8N 8.2E", "8.2E 46.8N"):
        assert parse_position(text, lon_first=True) == (46.8, 8.2)


@given(
    st.integers(-90 * 3600, 90 * 3600),
    st.integers(-179 * 3600, 179 * 3600),
    st.sampled_from(["{d}°{m}'{s}\"{h}", "{h} {d} {m} {s}", "{sign}{d}:{m:02}:{s:02}"]),
    st.sampled_from([" ", ", ", ";"]),
)
def test_degrees_minutes_and_seconds_come_back(lat, lon, form, separator):
    def written(seconds, letters):
        d, m, s = abs(seconds) // 3600, abs(seconds) // 60 % 60, abs(seconds) % 60
        return form.format(d=d, m=m, s=s, h=letters[seconds < 0], sign="\u2212" * (seconds < 0))

    text = written(lat, "NS") + separator + written(lon, "EW")
    assert parse_position(text) == pytest.approx((lat / 3600, lon / 3600), abs=1e-9)
