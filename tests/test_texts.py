"""Rules for every finding and message in the source, and for their translations."""

import re
from collections import Counter
from string import Formatter

import pytest

from tools import reference, translations
from tools.source_scan import ROOT, declarations, templates
from varioport.translations import translations as load_translations


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def placeholders(template):
    return sorted({tuple(map(str, field[1:])) for field in Formatter().parse(template) if field[1]})


def test_each_code_is_declared_once_and_in_one_style():
    codes = Counter(each.code for each in declarations())
    assert [code for code, count in codes.items() if count > 1] == []
    assert [code for code in codes if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", code)] == []


def test_no_template_names_a_flag_or_a_command():
    flag = re.compile(r"(?<!\S)(--[a-z]|-[IO] )|`varioport ")
    assert [text for text, _ in templates() if any(map(flag.search, forms(text)))] == []


def test_our_own_code_reports_no_plain_text():
    plain = re.compile(r"report\.(note|warn|adjust|caution|error)\b|report\.entries\[")
    sources = [*ROOT.glob("core/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    assert [path.name for path in sources if plain.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("language", translations.TRANSLATED)
def test_each_text_is_translated_with_its_placeholders(language):
    """If this fails, run `python -m tools.translations` and fill in what is empty."""
    translated = {each.id: each.string for each in translations.load(language) if each.id}
    assert translated.keys() == translations.texts().keys()
    wrong = [
        (english, foreign)
        for text, translation in translated.items()
        for english, foreign in zip(forms(text), forms(translation), strict=True)
        if not foreign or placeholders(english) != placeholders(foreign)
    ]
    assert wrong == []


def test_the_catalogues_load_with_their_plurals():
    forms = "{count} waypoint", "{count} waypoints"
    assert load_translations("de").ngettext(*forms, 0) == "{count} Wegpunkte"
    assert load_translations("fr").ngettext(*forms, 0) == "{count} waypoint"


def test_the_generated_pages_are_current():
    """If this fails, run `python -m tools.reference`."""
    pages = reference.pages()
    assert [path.name for path, text in pages.items() if path.read_text("utf-8") != text] == []
    assert set((ROOT / "docs" / "api").iterdir()) <= set(pages)


def test_each_public_function_and_class_has_a_docstring():
    assert [
        f"{module.path}.{name}"
        for module in reference.public_modules()
        for name, target in reference.public_names(module)
        if (target.is_function or target.is_class) and not target.docstring
    ] == []


def test_each_module_begins_by_saying_what_it_is():
    sources = [*ROOT.glob("core/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    assert [
        path for path in sources if not path.read_text("utf-8").startswith(('"""', 'r"""'))
    ] == []
