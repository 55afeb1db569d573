import pytest

import varioport
from support.places import SAMPLES
from varioport.model import Arc, Circle

CIRCLE = "CIRCLE RADIUS=2 CENTRE=S463000 W0083000"


def test_the_sample():
    control, danger = varioport.read(SAMPLES / "site.sua").airspaces
    assert (control.class_, control.type, str(control.ceiling)) == ("D", "CTR", "4500ft AMSL")
    [arc] = [part for part in control.boundary.parts if isinstance(part, Arc)]
    assert (arc.clockwise, arc.centre) == (True, pytest.approx((46.925, 8.15)))
    assert (danger.category, danger.boundary.radius) == ("Q", 2778)


def test_a_type_carries_over_and_a_limit_does_not(load, told):
    first, second, third = load(
        "a.air",
        f"type=D / TITLE=A / BASE=SFC / TOPS=FL55 / {CIRCLE} / BASE=FL55 / TOPS=FL95 / {CIRCLE} / "
        f"INCLUDE=NO / TITLE=Out / {CIRCLE} / INCLUDE=YES / TITLE=B / BASE=100m / {CIRCLE} / END",
    ).airspaces
    assert first.boundary == Circle((-46.5, -8.5), 3704)
    assert (second.name, str(second.floor), str(second.ceiling)) == ("A", "FL55", "FL95")
    assert (third.name, third.category, third.ceiling.value) == ("B", "Q", None)
    assert told("limit-missing")


def test_an_airway_is_as_wide_as_it_says(load):
    text = "TYPE=A / TITLE=A1 / WIDTH=6 / AWY=N000000 E0080000 / AWY=N000000 E0090000"
    lats = [each.lat for each in load("a.sua", text).airspaces[0].boundary.parts]
    assert max(lats) - min(lats) == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize("bad", ["POINT=N4630 E0083000", "POIT=N463000 E0083000"])
def test_a_lost_corner_marks_the_airspace(load, told, bad):
    corners = "POINT=N461000 E0080000 / POINT=N462000 E0081000 / POINT=N460000 E0082000"
    [zone] = load("a.sua", f"TYPE=R / TITLE=A / BASE=SFC / TOPS=FL55 / {corners} / {bad}").airspaces
    assert zone.incomplete
    assert told("sua-line-skipped") == [8]
