"""Names for instruments with short, plain displays: readable, repeatable and unique."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

__all__ = ["NameRules", "fit_names"]

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})
_FILLERS = re.compile(r"(?i)se[ck]t(or|eur)|settore|area|zon[ae]|airspace")
_PARTICLES = re.compile(r"(?i)a[mn]|d[aeiu]|e[lnt]|i[mn]|l[ae]|of")
_COMPASS = r"(.*[-/])?(north|south|nord|sued|sud)?(east|west|ost|est|ouest)?(?<=[a-z]{3})"
_MARKER = re.compile(rf".*\d.*|.{{1,2}}|[IVX]+|(?i:{_COMPASS})")  # what tells sectors apart
_DAYS_AND_MONTHS = "MON|TUE|WED|THU|FRI|SAT|SUN|JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
# Frequencies, squawks, levels and times would mean something else if they were cut.
_DETAIL = re.compile(
    r"1[1-3]\d[.,]\d{1,3}|A[0-7]{4}|NOTAM|FL\d+-FL\d+|"
    rf"({_DAYS_AND_MONTHS})-({_DAYS_AND_MONTHS})\+?",
    re.IGNORECASE,
)
_ASIDE = re.compile(r"\([^()]{4,}\)?")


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
    shared: Collection[str] = (),
) -> list[str]:
    """A different name for each, whatever the letter case.

    Names that fit already are served first. `may_take` can veto a form for the item at an index,
    as when it would overwrite something else on the instrument. It is not asked about an item's
    own name, unless that is given twice or is known to be `shared` with others.
    """
    keep = _telling_words(names, rules)
    fitted: dict[int, str] = {}
    taken: set[str] = set()
    uses = Counter(name.lower() for name in names)
    for index, name in enumerate(names):
        is_free = rules.allows(name) and name.lower() not in taken
        is_its_own = uses[name.lower()] == 1 and name not in shared
        if is_free and (is_its_own or may_take(index, name)):
            fitted[index] = name
            taken.add(name.lower())
    series: dict[str, _Series] = {}
    for index in sorted(set(range(len(names))) - set(fitted), key=lambda i: (names[i], i)):
        forms = rules.forms(names[index], keep[names[index]])
        first = next(forms)
        alike = series.setdefault(first, _Series(forms, [first]))
        fitted[index] = alike.first_free(taken, partial(may_take, index))
        taken.add(fitted[index].lower())
    return [fitted[index] for index in range(len(names))]


class _Series(NamedTuple):
    """Shared by the names that shorten alike, so that each need not count from 2 again."""

    untried: Iterator[str]
    offered: list[str]

    def first_free(self, taken: set[str], may_take: Callable[[str], bool]) -> str:
        self.offered[:] = [form for form in self.offered if form.lower() not in taken]
        form = next(filter(may_take, self.offered), None)
        while form is None:
            self.offered.append(fresh := next(self.untried))
            form = fresh if fresh.lower() not in taken and may_take(fresh) else None
        return form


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
    return [word for word in re.split(r"[ _()\[\]]+", text) if word.strip("-:/.|")]


def _shorten(text: str, length: int, keep: Collection[str]) -> str:
    """Gives up what tells the least first, and stops as soon as the rest fits."""
    if len(text) <= length:
        return text
    whole = _words(text) or [text]
    words = list(whole)
    asides = set(_words(" ".join(_ASIDE.findall(text)))) - set(_words(_ASIDE.sub(" ", text)))

    def where(test: Callable[[str], object]) -> list[int]:
        return [index for index, word in enumerate(words) if word and test(word)]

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
            if excess() > 0 and len(where(bool)) > 1:
                words[index] = ""

    def is_telling(word: str) -> bool:
        return word in keep or bool(_MARKER.fullmatch(word) or _DETAIL.fullmatch(word))

    def is_aside(word: str) -> bool:
        return (
            word in asides and word not in keep and not re.fullmatch(_COMPASS, word, re.IGNORECASE)
        )

    drop(where(lambda word: word not in keep and _DETAIL.fullmatch(word)))
    if excess() > 0 and len(remark := where(is_aside)) < len(where(bool)):
        words = ["" if index in remark else word for index, word in enumerate(words)]
    fillers = where(lambda word: not is_telling(word) and _FILLERS.fullmatch(word))
    plain = where(lambda word: not is_telling(word) and not _FILLERS.fullmatch(word))
    trim(fillers, 3)
    drop(fillers if plain else fillers[1:])
    particles = where(lambda word: word not in keep and _PARTICLES.fullmatch(word))
    drop([index for index in particles if plain and index < plain[-1]])
    trim(plain[1:] if len(plain) > 2 else [], 6)
    trim(plain, 4)
    drop(plain[2:])
    trim(plain, 3)
    drop(plain[1:])
    trim(where(str.isalpha), 4)
    drop(where(_DETAIL.fullmatch))
    drop([index for index in plain if index])
    drop(where(lambda word: word not in keep)[1:])
    drop(where(bool)[1:])
    while excess() < 0 and (cut := [i for i in plain if "" != words[i] != whole[i]]):
        shortest = min(cut, key=lambda i: len(words[i]))  # dropping a word has left room
        words[shortest] = whole[shortest][: len(words[shortest]) + 1]
    short = " ".join(word.rstrip("-/:.") or word for word in words if word)
    return short if len(short) <= length else _cut_code(short, length)


def _cut_code(code: str, length: int) -> str:
    """Both ends of one long word tell the most, but joining them must not make up a number."""
    stem = code.rstrip("0123456789")
    head = stem[: max(length - len(code) + len(stem), 0)]
    if head[-1:].isalpha():
        return head + code[len(stem) :]
    tail = length // 3
    return f"{code[: length - tail - 2]}..{code[-tail:]}" if length >= 8 else code[:length]
