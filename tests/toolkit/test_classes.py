import pytest

from support.builders import star
from varioport.toolkit.classes import Effect, effect_of, in_words


@pytest.mark.parametrize(
    ("name", "class_", "type", "effect"),
    [
        ("Town", "D", "CTR", Effect.RESTRICTING),
        ("Town", "UNC", "PROHIBITED", Effect.RESTRICTING),
        ("Town", "G", "ATZ", Effect.RESTRICTING),
        ("Town", "E", "TMZ", Effect.RESTRICTING),
        ("Town", "G", "TMA", Effect.RESTRICTING),
        ("Town", "C", "FIR", Effect.RESTRICTING),
        ("FIR Town", "C", None, Effect.RESTRICTING),
        ("LKRMZ1 Town", "E", None, Effect.RESTRICTING),
        ("Town TIZ", "G", None, Effect.RESTRICTING),
        ("PARA Town", "UNC", "ASRA", Effect.RESTRICTING),
        ("Paragliding Town", "UNC", "ASRA", Effect.OPEN),
        ("In the CTR", "G", "GSEC", Effect.OPEN),
        ("Town", "E", "TMA", Effect.OPEN),
        ("Town", "G", "GSEC", Effect.OPEN),
        ("Town", "UNC", "FIS_SECTOR", Effect.INFORMATION),
        ("Town", "G", "FIR", Effect.INFORMATION),
        ("FIR Town", "E", None, Effect.INFORMATION),
        ("Town", None, None, Effect.UNKNOWN),
        ("Town", "UNC", None, Effect.UNKNOWN),
        ("Town", "G", "37", Effect.UNKNOWN),
    ],
)
def test_the_graver_of_class_and_type_counts(name, class_, type, effect):
    assert effect_of(star(name, [1000] * 3, class_=class_, type=type)) is effect


def test_words():
    assert [in_words(word) for word in ("D", "danger", "Q7")] == ["class D", "danger area", "Q7"]
