"""Names for instruments with short, plain displays: readable, repeatable and unique."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

__all__ = ["NameRules", "fit_names"]

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})
_FILLERS = re.compile(r"(?i)se[ck]t(or|eur)|settore|area|zon[ae]|airspace")
_MARKER = re.compile(r".*\d.*|.{1,2}|[IVX]+")  # sector numbers and letters
_ASIDE = re.compile(r"\([^()]{4,}\)?|\b1[1-3]\d[.,]\d{1,3}\b")  # remarks and radio frequencies


class NameRules(NamedTuple):
    """At most `length` printable ASCII characters, none of them in `barred`."""

    length: int
    barred: str = ""

    def clean(self, text: str) -> str:
        """The text in allowed characters, at any length."""
        if not text.isascii():
            from anyascii import anyascii

            text = anyascii(unicodedata.normalize("NFC", text).translate(_UMLAUTS))
        spaced = (" " if char in ",;" and char in self.barred else char for char in text)
        words = "".join(char for char in spaced if char not in self.barred).split()
        return " ".join(filter(None, ("".join(filter(str.isprintable, word)) for word in words)))

    def allows(self, name: str) -> bool:
        plain = name.isascii() and name.isprintable() and not set(name) & set(self.barred)
        return plain and 0 < len(name) <= self.length and name == name.strip()

    def fit(self, name: str, keep: Collection[str] = (), suffix: str = "") -> str:
        """The name, shortened around its numbers, single letters and the words in `keep`."""
        if self.allows(name + suffix):
            return name + suffix
        return (
            _shorten(self.clean(name[:500]) or "Unnamed", self.length - len(suffix), keep) + suffix
        )

    def forms(self, name: str, keep: Collection[str] = ()) -> Iterator[str]:
        """The fitted name, then numbered ones. Brackets tell our number from a sector's."""
        yield self.fit(name, keep)
        yield from (self.fit(name, keep, f"({number})") for number in count(2))


def fit_names(
    names: Sequence[str],
    rules: NameRules,
    may_take: Callable[[int, str], bool] = lambda index, name: True,
) -> list[str]:
    """A different name for each, whatever the letter case.

    Names that fit already are served first. `may_take` can veto any other form for the item at
    an index, such as one that would overwrite something else on the instrument.
    """
    keep = _telling_words(names, rules)
    fitted: dict[int, str] = {}
    taken: set[str] = set()
    for index, name in enumerate(names):
        if rules.allows(name) and name.lower() not in taken:
            fitted[index] = name
            taken.add(name.lower())
    for index in sorted(set(range(len(names))) - set(fitted), key=lambda i: (names[i], i)):
        forms = rules.forms(names[index], keep[names[index]])
        fitted[index] = next(f for f in forms if f.lower() not in taken and may_take(index, f))
        taken.add(fitted[index].lower())
    return [fitted[index] for index in range(len(names))]


def _telling_words(names: Sequence[str], rules: NameRules) -> dict[str, set[str]]:
    """For names that would shorten to the same, the words in which they differ."""
    alike = defaultdict(set)
    for name in names:
        alike[rules.fit(name).lower()].add(name)
    keep = {}
    for group in alike.values():
        words = {name: set(_words(rules.clean(name))) for name in group}
        shared = set.intersection(*words.values())
        keep.update({name: words[name] - shared for name in group})
    return keep


def _words(text: str) -> list[str]:
    return [word for word in re.split(r"[ _()\[\]]+", text) if word.strip("-:/.")]


def _shorten(text: str, length: int, keep: Collection[str]) -> str:
    if len(text) <= length:
        return text
    without_asides = _ASIDE.sub(lambda m: m[0] if set(_words(m[0])) & set(keep) else " ", text)
    words = _words(without_asides) or _words(text) or [text]
    fixed = [word in keep or bool(_MARKER.fullmatch(word)) for word in words]

    def excess() -> int:
        return len(" ".join(filter(None, words))) - length

    def trim(indices: list[int], shortest: int) -> None:
        """Take letters off the longest word, the last among equals."""
        while indices and excess() > 0:
            longest = max(reversed(indices), key=lambda i: len(words[i]))
            if len(words[longest]) <= shortest:
                return
            words[longest] = words[longest][:-1]

    def drop(indices: list[int]) -> None:
        for index in reversed(indices):
            if excess() > 0:
                words[index] = ""

    free = [i for i in range(len(words)) if not fixed[i]]
    fillers = [i for i in free if _FILLERS.fullmatch(words[i])]
    plain = [i for i in free if i not in fillers]
    trim(fillers, 3)
    drop(fillers if plain else fillers[1:])
    trim(plain[1:] if len(plain) > 2 else [], 6)
    trim(plain, 4)
    drop(plain[2:])
    trim(plain, 3)
    drop(plain[1:])
    trim([i for i, word in enumerate(words) if word.isalpha() and len(word) > 4], 4)
    short = " ".join(word.rstrip("-/:.") for word in words if word)
    if len(short) > length:  # all numbers, or one long code: both ends tell the most
        short = short[: length - length // 3].rstrip() + short[len(short) - length // 3 :]
    return short.strip()
