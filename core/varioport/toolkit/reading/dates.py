"""Finds the date that a file states for itself in the comments at its head."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

__all__ = ["stated_date"]

# When the data takes effect says more than when it was edited, and that more than its creation.
_LABELS = (
    r"effective|valid|wef|airac|g[uü]e?ltig|en vigueur|valable|geldig",
    r"updated?|modified|revised|version|stand|mise? [aà] jour|oppdatert|aggiornat[oa]|actualizado",
    r"date|datum|created?|creation|generated|exported|produced|published|erstellt",
)
_END_OF_VALIDITY = re.compile(r"\b(until|till|through|thru|to|bis|tot|jusqu|expir\w+|next)\b")
_MONTHS = (
    *("jan|jän|gen|ene", "f[eé][bv]", "m[aä]r|mrt", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckt]t", "nov", "d[eéi][czs]"),
)
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})[^\W\d]{{0,7}})"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<year>(?:19|20)\d\d)"
_DATES = [
    rf"(?<!\d){pattern}(?!\d)"  # compiled on first use, as many headers name no year
    for pattern in (
        rf"{_YEAR}[-/.](?P<month>\d\d)[-/.]{_DAY}",
        rf"{_DAY}(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark){_YEAR}",
        rf"{_DAY}[-/. ]{{0,2}}{_MONTH}[-/., ]{{0,2}}{_YEAR}",
        rf"\b{_MONTH}\.? {_DAY}(?:, ?| ){_YEAR}",
    )
]
_LONGEST_LABEL = 50  # characters from the label to the date


def stated_date(header: str) -> date | None:
    """The date after a label such as `effective`, `updated` or `DATE:`; None if there is none.

    Nothing is guessed: a date without a label, a day or a full year does not count, nor does one
    such as 03/04/2026 that can be read in two ways. Of several updates, the latest counts.
    """
    lines = (" ".join(line[:300].lower().split()) for line in header.splitlines())
    dated = [found for line in lines if re.search(_YEAR, line) for found in _dates_in(line)]
    for labels in _LABELS:
        dates = [day for before, day in dated if _has_label(before, labels)]
        if dates and labels is _LABELS[0]:
            return dates[0]
        if dates:
            return max(filter(None, dates)) if all(dates) else None
    return None


def _has_label(text: str, labels: str) -> bool:
    is_labelled = re.search(rf"(?<![^\W_])({labels})\b", text[-_LONGEST_LABEL:])
    return bool(is_labelled) and not _END_OF_VALIDITY.search(text.replace("to date", ""))


def _dates_in(line: str) -> Iterator[tuple[str, date | None]]:
    """Each date, or None if it is ambiguous, with the text between it and the one before."""
    matches, end = (match for pattern in _DATES for match in re.finditer(pattern, line)), 0
    for match in sorted(matches, key=re.Match.start):
        if match.start() >= end:
            yield line[end : match.start()], _date(match)
            end = match.end()


def _date(match: re.Match[str]) -> date | None:
    day, word = int(match["day"]), match["month"]
    numbers = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, word))
    month = int(word) if word.isdecimal() else next(numbers)
    if match.groupdict().get("mark") in ("-", "/"):  # with points, the day always comes first
        if day != month and max(day, month) <= 12:
            return None
        month, day = sorted((day, month))
    with suppress(ValueError):
        return date(int(match["year"]), month, day)
    return None
