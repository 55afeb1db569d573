import pytest
from hypothesis import given
from hypothesis import strategies as st

from varioport.toolkit.names import NameRules, fit_names

RULES = NameRules(17, ",$*!\\^~")


@pytest.mark.parametrize(
    ("name", "fitted"),
    [
        ("Süd*1", "Sued1"),
        ("Su\u0308d,Ost", "Sued Ost"),
        ("TMA Example Sector 1", "TMA Example Sec 1"),
        ("CTR M AVIANO L (APP 120.125)", "CTR M AVIANO L"),
        ("TMA Frankfurt am Main Sektor 12 B", "TMA Frankfur 12 B"),
        ("EDR99B Nordsee MON-FRI+", "EDR99B Nordsee"),
        ("Exampleton (HX-West) 123.455", "Exampleto HX-West"),
        ("LF-R999 MONT DE CHOSE (VOL LIBRE)", "LF-R999 MONT CHOS"),
        ("A1234567890123456789", "A123456789..56789"),
        ("***", "Unnamed"),
    ],
)
def test_names_stay_readable(name, fitted):
    assert RULES.fit(name) == fitted


def test_the_words_that_tell_neighbours_apart_are_kept():
    names = [f"Wildlife Reserve Upper Valley {side}" for side in ("Northeast", "Northwest")]
    assert [name.split()[-1] for name in fit_names(names, RULES)] == ["Northeast", "Northwest"]


@given(
    st.lists(st.text(max_size=40) | st.sampled_from(["A", "a", "A(2)", "x" * 30]), max_size=15),
    st.integers(6, 17),
)
def test_names_are_allowed_unique_and_stable(names, length):
    rules = RULES._replace(length=length)
    fitted = fit_names(names, rules)
    assert all(map(rules.allows, fitted))
    assert len({name.lower() for name in fitted}) == len(names)
    assert fit_names(fitted, rules) == fitted
