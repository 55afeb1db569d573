"""The kinds of item, in the words that users write and read."""

from collections.abc import Iterable

from varioport.errors import UsageError
from varioport.model import Dataset, Kind
from varioport.toolkit.units import counted

_SYNONYMS = {"ctr": "airspace", "flight": "track", "task": "route"}


def kind_named(word: str) -> Kind:
    singular = word.strip().lower().removesuffix("s")
    try:
        return Kind(_SYNONYMS.get(singular, singular) + "s")
    except ValueError:
        raise UsageError(f"unknown kind {word!r}; choose from {', '.join(Kind)}") from None


def kinds_named(words: str | Iterable[str] | None) -> tuple[Kind, ...]:
    return tuple(map(kind_named, words.split(",") if isinstance(words, str) else words or ()))


def describe(dataset: Dataset) -> str:
    parts = [counted(len(dataset.items(kind)), kind.singular) for kind in dataset.kinds]
    fixes = f" ({counted(dataset.counts['fixes'], 'fix', 'fixes')})" if dataset.tracks else ""
    return ", ".join(parts) + fixes if parts else "nothing"
