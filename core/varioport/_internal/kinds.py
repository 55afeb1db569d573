"""The kinds of item, in the words that users write and read."""

from collections.abc import Iterable

from varioport.errors import UsageError
from varioport.findings import Message, counts_of
from varioport.model import Dataset, Kind

_SYNONYMS = {"ctr": "airspace", "flight": "track", "task": "route"}


def kind_named(word: str) -> Kind:
    singular = word.strip().lower().removesuffix("s")
    try:
        return Kind(_SYNONYMS.get(singular, singular) + "s")
    except ValueError:
        problem = Message("unknown kind {word!r}; choose from {kinds}", word=word, kinds=list(Kind))
        raise UsageError(problem) from None


def kinds_named(words: str | Iterable[str] | None) -> tuple[Kind, ...]:
    return tuple(map(kind_named, words.split(",") if isinstance(words, str) else words or ()))


def describe(dataset: Dataset) -> Message:
    """`3 waypoints, 1 track (1,400 fixes)`."""
    return counts_of(dataset.counts)
