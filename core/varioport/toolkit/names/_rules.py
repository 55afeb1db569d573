"""The rules that a display sets for names, and unique short names that follow them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from varioport.toolkit.names._words import FOR_POINTS, shorten, split

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})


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
