"""The rules that a display sets for names, and unique short names that follow them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

_COMPASS = r"(.*[-/])?(north|south|nord|sued|sud)?(east|west|ost|est|ouest)?(?<=[a-z]{3})"
_MARKER = re.compile(rf".*\d.*|.{{1,2}}|[IVX]+|(?i:{_COMPASS})")  # what tells sectors apart
_FILLER = re.compile(r"(?i)se[ck]t(or|eur)|settore|area|zon[ae]|airspace")
_PARTICLE = re.compile(r"(?i)a[mn]|d[aeiu]|e[lnt]|i[mn]|l[ae]|of")
_DAYS_AND_MONTHS = "MON|TUE|WED|THU|FRI|SAT|SUN|JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
# Frequencies, squawks, levels and times would mean something else if they were cut.
DETAIL = re.compile(
    r"1[1-3]\d[.,]\d{1,3}|A[0-7]{4}|NOTAM|FL\d+-FL\d+|"
    rf"({_DAYS_AND_MONTHS})-({_DAYS_AND_MONTHS})\+?",
    re.IGNORECASE,
)
_ASIDE = re.compile(r"\([^()]{4,}\)?")

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})


def split(text: str) -> list[str]:
    """The words, without brackets and without signs that stand alone."""
    return [word for word in re.split(r"[ _()\[\]]+", text) if word.strip("-:/.|")]


class Words:
    """Words are known by their places in `whole`. One that is dropped is empty in `now`."""

    def __init__(self, text: str, length: int, keep: Collection[str]) -> None:
        self.whole = split(text) or [text]
        self.now = list(self.whole)
        self.length, self.keep = length, keep
        self._asides = set(split(" ".join(_ASIDE.findall(text)))) - set(
            split(_ASIDE.sub(" ", text))
        )

    @property
    def excess(self) -> int:
        return len(" ".join(filter(None, self.now))) - self.length

    def where(self, test: Callable[[str], object]) -> list[int]:
        return [index for index, word in enumerate(self.now) if word and test(word)]

    def spare(self, test: Callable[[str], object] = bool) -> list[int]:
        """Like `where`, without the words that are to be kept."""
        return self.where(lambda word: word not in self.keep and test(word))

    def ordinary(self, *, fillers: bool = False) -> list[int]:
        """The words, dropped or not, that are no number, letter, direction or detail."""
        return [
            index
            for index, word in enumerate(self.whole)
            if word
            and not (word in self.keep or _MARKER.fullmatch(word) or DETAIL.fullmatch(word))
            and bool(_FILLER.fullmatch(word)) == fillers
        ]

    def is_aside(self, word: str) -> bool:
        return word in self._asides and not re.fullmatch(_COMPASS, word, re.IGNORECASE)

    def trim(self, indices: Sequence[int], shortest: int) -> None:
        """Take letters off the longest word, the last among equals."""
        while indices and self.excess > 0:
            longest = max(reversed(indices), key=lambda index: len(self.now[index]))
            if len(self.now[longest]) <= shortest:
                return
            self.now[longest] = self.now[longest][:-1]

    def drop(self, indices: Sequence[int]) -> None:
        """From the end, and never the only word."""
        for index in reversed(indices):
            if self.excess > 0 and len(self.where(bool)) > 1:
                self.now[index] = ""

    def forget(self, indices: Sequence[int]) -> None:
        """Drop all of these, as half of them would make no sense, and count them no more."""
        if len(indices) < len(self.where(bool)):
            for index in indices:
                self.whole[index] = self.now[index] = ""


Rule = Callable[[Words], None]


def shorten(text: str, length: int, keep: Collection[str], rules: Sequence[Rule]) -> str:
    """Apply the rules in turn until the text has at most `length` characters."""
    if len(text) <= length:
        return text
    words = Words(text, length, keep)
    for rule in rules:
        if words.excess <= 0:
            break
        rule(words)
    _regrow(words)
    short = " ".join(word.rstrip("-/:.") or word for word in words.now if word)
    return short if len(short) <= length else _cut_code(short, length)


def drop_details(words: Words) -> None:
    words.drop(words.spare(DETAIL.fullmatch))


def drop_asides(words: Words) -> None:
    words.forget(words.spare(words.is_aside))


def drop_fillers(words: Words) -> None:
    fillers = words.ordinary(fillers=True)
    words.trim(fillers, 3)
    words.drop(fillers if words.ordinary() else fillers[1:])


def drop_particles(words: Words) -> None:
    """Only before an ordinary word: at the end, `EN` or `LA` names a sector."""
    last = max(words.ordinary(), default=0)
    words.drop([index for index in words.spare(_PARTICLE.fullmatch) if index < last])


def abbreviate_evenly(words: Words) -> None:
    ordinary = words.ordinary()
    words.trim(ordinary[1:] if len(ordinary) > 2 else [], 6)
    words.trim(ordinary, 4)
    words.drop(ordinary[2:])
    words.trim(ordinary, 3)
    words.drop(ordinary[1:])


def drop_distinguishing_words(words: Words) -> None:
    words.trim(words.where(str.isalpha), 4)
    words.drop(words.where(DETAIL.fullmatch))
    words.drop([index for index in words.ordinary() if index])
    words.drop(words.spare()[1:])
    words.drop(words.where(bool)[1:])


# Stored waypoints and routes are found again by these short names, so the result must not change.
FOR_POINTS = (
    drop_details,
    drop_asides,
    drop_fillers,
    drop_particles,
    abbreviate_evenly,
    drop_distinguishing_words,
)


def _regrow(words: Words) -> None:
    """Dropping a word may have left room for letters that were taken off before."""
    now, whole, ordinary = words.now, words.whole, words.ordinary()
    while words.excess < 0 and (cut := [i for i in ordinary if "" != now[i] != whole[i]]):
        shortest = min(cut, key=lambda index: len(now[index]))
        now[shortest] = whole[shortest][: len(now[shortest]) + 1]


def _cut_code(code: str, length: int) -> str:
    """Both ends of one long word tell the most, but joining them must not make up a number."""
    stem = code.rstrip("0123456789")
    head = stem[: max(length - len(code) + len(stem), 0)]
    if head[-1:].isalpha():
        return head + code[len(stem) :]
    tail = length // 3
    return f"{code[: length - tail - 2]}..{code[-tail:]}" if length >= 8 else code[:length]


class NameRules(NamedTuple):
    """What a display allows: at most `length` printable ASCII characters, none `barred`."""

    length: int
    barred: str = ""

    def clean(self, text: str) -> str:
        """The text in allowed characters, at any length."""
        if not text.isascii():
            from anyascii import anyascii

            text = anyascii(unicodedata.normalize("NFC", text).translate(_UMLAUTS))
        if text.isprintable() and not any(char in text for char in self.barred):
            return " ".join(text.split())
        spaced = (" " if char in ",;" and char in self.barred else char for char in text)
        words = "".join(char for char in spaced if char not in self.barred).split()
        return " ".join(filter(None, ("".join(filter(str.isprintable, word)) for word in words)))

    def allows(self, name: str) -> bool:
        """Whether the name can be stored as it is."""
        plain = name.isascii() and name.isprintable() and not any(c in name for c in self.barred)
        return plain and 0 < len(name) <= self.length and name == name.strip()

    def fit(self, name: str, keep: Collection[str] = (), suffix: str = "") -> str:
        """The name, shortened around its numbers, single letters and the words in `keep`."""
        if self.allows(name + suffix):
            return name + suffix
        text = self.clean(name[:500]) or "Unnamed"
        short = shorten(text, self.length - len(suffix), keep, FOR_POINTS)
        return (short.replace(" ", "") if " " in self.barred else short) + suffix

    def may_stand_for(self, short: str, name: str) -> bool:
        """Whether any release could have made `short` of `name`, whatever else it was given.

        Shortening only ever drops characters, and adds a number in brackets.
        """
        bare = re.sub(r"\(\d+\)$", "", short)
        if self.allows(name) and bare == short:
            return short.lower() == name.lower()
        letters = iter((self.clean(name) or "Unnamed").lower())
        return all(letter in letters for letter in re.sub(r"[ .]", "", bare.lower()))

    def forms(self, name: str, keep: Collection[str] = ()) -> Iterator[str]:
        """The fitted name, then numbered ones. Brackets tell our number from a sector's."""
        yield self.fit(name, keep)
        yield from (self.fit(name, keep, f"({number})") for number in count(2))


def fit_names(
    names: Sequence[str],
    rules: NameRules,
    may_take: Callable[[int, str], bool] = lambda index, name: True,
    shared: Collection[str] = (),
    among: Collection[str] = (),
) -> list[str]:
    """A different name for each, whatever the letter case.

    Names that fit already are served first. `may_take` can veto a form for the item at an index,
    as when it would overwrite something else on the instrument. It is not asked about an item's
    own name, unless that is given twice or is known to be `shared` with others.
    With all the names of the source as `among`, any selection from it is shortened alike.
    """
    starts = {name[:3].lower() for name in names if not rules.allows(name)}
    rivals = {*names, *(name for name in among if name[:3].lower() in starts)}
    keep = distinguishing_words({rules.clean(name): rules.fit(name) for name in sorted(rivals)})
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
        forms = rules.forms(names[index], keep[rules.clean(names[index])])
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


def distinguishing_words(shortened: Mapping[str, str]) -> dict[str, set[str]]:
    """For texts that are shortened to the same, the words in which they differ."""
    alike = defaultdict(set)
    for text, short in shortened.items():
        alike[short.lower()].add(text)
    keep = {}
    for group in alike.values():
        words = {text: set(split(text)) for text in group}
        shared = set.intersection(*words.values())
        keep.update({text: words[text] - shared for text in group})
    return keep
