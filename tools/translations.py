"""Updates the gettext catalogues from the source: `python -m tools.translations [LANGUAGE]`.

New texts are added with an empty translation, and those that are gone are removed.
"""

import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

import varioport
from tools.source_scan import ROOT, Template, templates
from varioport.findings import Message, Text
from varioport.translations import LANGUAGES

TRANSLATED = [language for language in LANGUAGES if language != "en"]
_SIMULATORS = (
    "compeo:sim,model=5020",
    "compeo:sim,model=5030",
    "compeo:sim",
    "6015:sim",
    "flarm:sim",
)
# Babel would give French a third form, for millions, which numbers in digits do not need.
_PLURAL_FORMS = {"de": "nplurals=2; plural=(n != 1);", "fr": "nplurals=2; plural=(n > 1);"}
_PLUGINS = Path("plugins/varioport_plugins")


def catalogue_path(language: str) -> Path:
    return ROOT / "core" / "varioport" / "translations" / f"{language}.po"


def texts() -> dict[Template, Path]:
    """Every text that needs a translation, with the first file that uses it."""
    found: dict[Template, Path] = {}
    declared = ((Message.declared(text).template, _PLUGINS) for text in _declared_by_plugins())
    for template, path in (*templates(), *declared):
        words = re.sub(r"\{[^{}]*\}", "", template if isinstance(template, str) else template[0])
        if re.search(r"[^\W\d]|[:;]", words):  # French puts a space before these two signs
            found.setdefault(template, path)
    return found


def _declared_by_plugins() -> Iterator[Text]:
    for format in varioport.formats():
        yield format.title
        yield from (option.help for option in (*format.read_options, *format.write_options))
    for device in varioport.devices():
        yield from (device.title, device.advice)
        options = (*device.write_options, *(device.medium.options if device.medium else ()))
        yield from (option.help for option in options)
    yield from (option.help for each in varioport.filters() for option in each.options)
    for address in _SIMULATORS:
        with varioport.connect(address, report=varioport.Report()) as instrument:
            yield from (setting.help for setting in instrument.settings())


def load(language: str) -> Catalog:
    if not catalogue_path(language).exists():
        return Catalog(language)
    with catalogue_path(language).open("rb") as stream:
        return read_po(stream)


def update(language: str, wanted: dict[Template, Path]) -> int:
    """Rewrite one catalogue. Returns how many of its texts have no translation."""
    old = load(language)
    comment = f"# Varioport in {LANGUAGES[language]}. This translation is machine-made."
    new = Catalog(language, header_comment=comment, project="Varioport", fuzzy=False)
    new.mime_headers = [("Plural-Forms", _PLURAL_FORMS[language])]
    missing = 0
    for template, path in wanted.items():
        known = old.get(template if isinstance(template, str) else template[0])
        string = known.string if known and known.id == template else None
        missing += not (string and all(string))
        new.add(template, string, [(path.as_posix().split("/", 2)[-1], 0)]).flags.clear()
    body = _without_header(new)
    catalogue_path(language).write_text(_header(new, comment) + body, "utf-8", newline="\n")
    return missing


def _header(catalogue: Catalog, comment: str) -> str:
    """Babel's own header has dates, which would change the file on every run."""
    fields = {
        "Language": catalogue.locale_identifier,
        "Plural-Forms": catalogue.plural_forms,
        "Content-Type": "text/plain; charset=utf-8",
    }
    lines = [comment, 'msgid ""', 'msgstr ""', *(f'"{k}: {v}\\n"' for k, v in fields.items())]
    return "\n".join([*lines, "", ""])


def _without_header(catalogue: Catalog) -> str:
    stream = io.BytesIO()
    write_po(stream, catalogue, width=0, omit_header=True, include_lineno=False)
    return stream.getvalue().decode()


if __name__ == "__main__":
    needed = texts()
    for each in sys.argv[1:] or TRANSLATED:
        print(f"{catalogue_path(each).name}: {update(each, needed)} of {len(needed)} to translate")
