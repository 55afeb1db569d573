"""The gettext catalogues for findings, hints and the page. The translations are machine-made."""

import gettext
import io
from functools import cache
from pathlib import Path

__all__ = ["LANGUAGES", "translations"]

LANGUAGES = {"en": "English", "de": "Deutsch", "fr": "Français"}


@cache
def translations(language: str) -> gettext.NullTranslations:
    """The catalogue for a language of `LANGUAGES`. A text that it lacks stays in English.

    It needs Babel, which comes with the extra `ui`.
    """
    path = Path(__file__).with_name(f"{language}.po")
    if language not in LANGUAGES or not path.exists():
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()  # compiled here, so that no stale binary copy can exist
    with path.open("rb") as stream:
        write_mo(compiled, read_po(stream))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
