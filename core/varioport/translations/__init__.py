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

    It needs polib, which comes with the extra `ui`.
    """
    path = Path(__file__).with_name(f"{language}.po")
    if language not in LANGUAGES or not path.exists():
        return gettext.NullTranslations()
    import polib  # Babel maintains the catalogues, but would add 36 MB to every installation

    # It is compiled here, so that no stale binary copy can exist.
    return gettext.GNUTranslations(io.BytesIO(polib.pofile(str(path)).to_binary()))
