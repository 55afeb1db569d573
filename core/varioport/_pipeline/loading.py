"""Joins the airspace of an upload with what the instrument has from earlier ones.

A new edition takes the place of the old one. Every other file is read again from its copy, so that
all are fitted together. The driver is then told which stored airspaces this upload supersedes.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from functools import cached_property
from itertools import starmap
from pathlib import PurePath

from varioport._pipeline.differences import difference, pairs
from varioport._pipeline.editions import Edition, is_same_site, is_same_zone, likeness
from varioport._report import Report
from varioport._sessions import airspace_record
from varioport._sessions.airspace_record import LoadedFile, Pick, Record, Site, fingerprint
from varioport.findings import Finding, FindingType, Hint, Impact, Level
from varioport.instrument import Plan
from varioport.model import (
    Airspace,
    Dataset,
    Kind,
    Origin,
)
from varioport.toolkit.schedule import is_over, name_with_days, times_text

_FEW = 20  # zones, as in a file of temporary ones
# The site is stored as it was found, and a day that was chosen once would soon drop active zones.
_NOT_REPEATED = {"near", "radius", "on", "route", "fill-elevation"}
_OVER = FindingType(
    "airspace-over",
    Impact.NOTICE,
    "temporary airspace whose times are over is left out",
    columns={"name": "Airspace", "times": "Times"},
    names_all=True,
)
_UNLOADED = FindingType(
    "airspace-unloaded",
    Impact.NOTICE,
    "airspace of an earlier upload goes, as it is no longer selected or has no room",
    columns={"name": "Airspace", "file": "File"},
    names_all=True,
)
_OLDER = FindingType(
    "airspace-edition-older",
    Impact.CAUTION,
    "{file} is dated {date}, and replaces a newer edition of {newer}",
    hints=[Hint("Check that you chose the right file.")],
)
_COPY_LOST = FindingType(
    "airspace-copy-lost",
    Impact.NOTICE,
    "the copy of {file} is lost, so its airspace stays as that of another program",
)


@dataclass(eq=False)
class _Source:
    """A file of this upload. `given` is what the user selected of it now, if it was given now."""

    edition: Edition
    given: Sequence[Airspace] | None = None
    earlier: tuple[LoadedFile, Edition] | None = None
    picks: Sequence[Pick] = ()  # the earlier ones that still hold

    @property
    def findings(self) -> list[Finding]:
        """Of a file that is only read again from its copy, just what is still missing."""
        is_copy = self.earlier and self.earlier[1] is self.edition
        return [f for f in self.edition.findings if not is_copy or f.level is Level.ERROR]


class Loading:
    """One upload's airspace, with all that must stay beside it.

    `held` is what the instrument holds, by fingerprint. `today` has new editions of the record's
    files, by their digest; they are selected as the old ones were.
    """

    def __init__(
        self,
        given: Dataset,
        record: Record | None,
        held: Mapping[str, Airspace],
        report: Report,
        today: Mapping[str, Edition] | None = None,
    ) -> None:
        self._given, self._report, self._held = given, report, held
        is_there = record and (today is not None or record.written & held.keys())
        self.record = record if is_there else None
        self._site = Site.of(given.focus)
        self._sources = [
            _Source(Edition(each), _selected_from(each, given.airspaces))
            for each in given.origins
            if each.content
        ]
        from_files = {id(zone) for each in self._sources for zone in each.given or ()}
        self._loose = [each for each in given.airspaces if id(each) not in from_files]
        self._add_earlier(today or {})
        self._over: list[Airspace] = []
        self.dataset = self._without_past(self._joined())

    def _add_earlier(self, today: Mapping[str, Edition]) -> None:
        if not self.record:
            return
        is_wiped = not self.record.written & self._held.keys()
        earlier = []
        for file in self.record.files:
            if is_wiped or not file.written or file.written.keys() & self._held.keys():
                if edition := Edition.of(file):
                    earlier.append((file, edition))
                else:
                    self._report.add(_COPY_LOST(file=PurePath(file.name).name))
                    if edition := today.get(file.digest):
                        self._sources.append(_Source(edition, picks=file.picks))
        scores = [
            (likeness(old[1], new.edition), old, new)
            for old in earlier
            for new in self._sources
            if new.given is not None
        ]
        for score, old, new in sorted(scores, key=lambda each: -each[0]):
            if score > 0.5 and old in earlier and not new.earlier:
                earlier.remove(old)
                new.earlier, new.picks = old, self._picks_beside(*old)
        for file, edition in earlier:
            picks = self._moved(file, edition)
            self._sources.append(
                _Source(today.get(file.digest, edition), None, (file, edition), picks)
            )

    def _picks_beside(self, file: LoadedFile, edition: Edition) -> list[Pick]:
        """A new selection replaces that of its site. Of any other, what was loaded stays."""
        new = self._new_pick
        return [
            self._as_loaded(pick, file, edition)
            for pick in file.picks
            if not is_same_site(pick.site, new.site)
            if pick.site or new.site or pick.filters != new.filters
        ]

    def _moved(self, file: LoadedFile, edition: Edition) -> list[Pick]:
        """A file that was selected around a site is selected around the new one too."""
        *others, last = file.picks
        if not (self._site and last.site) or is_same_site(last.site, self._site):
            return list(file.picks)
        kept = [each for each in (*others, last) if not is_same_site(each.site, self._site)]
        return [
            *(self._as_loaded(each, file, edition) for each in kept),
            replace(last, site=self._site),
        ]

    @staticmethod
    def _as_loaded(pick: Pick, file: LoadedFile, edition: Edition) -> Pick:
        missing = {each.name for each in edition.picked(pick)} - set(file.zones)
        return replace(pick, without=tuple(sorted({*pick.without, *missing})))

    @cached_property
    def _new_pick(self) -> Pick:
        typed = self._given.selection.filters
        return Pick({key: typed[key] for key in typed.keys() - _NOT_REPEATED}, self._site)

    def _joined(self) -> Dataset:
        dataset = self._given
        for source in (each for each in self._sources if each.given is None):
            dataset += source.edition.filtered(source.picks[-1]).only(())
        given = set(self._given.airspaces) if self.record else set()
        more = [
            zone
            for source in self._sources
            for pick in source.picks
            for zone in source.edition.picked(pick)
        ]
        copied = {id(each.boundary) for each in given}  # a filter may have changed a zone's details
        more = [z for z in dict.fromkeys(more) if z not in given and id(z.boundary) not in copied]
        dataset = dataset.with_items(Kind.AIRSPACES, [*self._given.airspaces, *more])
        dataset = self._at_the_site(dataset)
        findings = [each for source in self._sources for each in source.findings]
        self._report.extend(findings)
        self._report.deselect(dataset.whole, dataset, among=findings)
        return dataset

    def _at_the_site(self, dataset: Dataset) -> Dataset:
        """A few zones that come without a site are meant to be loaded, wherever they lie."""
        if not (self.record and (site := self._site or self.record.site)):
            return dataset
        few = tuple(zone for each in self._sources for zone in self._without_site(each))
        if self._given.origins and not (few or self._given.selection.covers):
            dataset = dataset.noting(covers=())  # they were stated for the earlier files alone
        return dataset.noting(focus=site.focus, required=few)

    def _without_site(self, source: _Source) -> Sequence[Airspace]:
        if source.given is not None:
            zones = () if self._site else source.given
        else:
            zones = () if source.picks[-1].site else source.edition.picked(source.picks[-1])
        return zones if len(zones) <= _FEW else ()

    def _without_past(self, dataset: Dataset) -> Dataset:
        moment = datetime.now(UTC)
        if day := dataset.selection.day:
            moment = min(moment, datetime.combine(day, time.min, UTC))
        self._over = [each for each in dataset.airspaces if is_over(each, moment)]
        if not self._over:
            return dataset
        self._report.extend(_OVER(name=z.name, times=times_text(z)) for z in self._over)

        def current(items: Dataset) -> Dataset:
            return replace(
                items, airspaces=tuple(z for z in items.airspaces if not is_over(z, moment))
            )

        self._report.deselect(dataset, current(dataset))
        return current(dataset).noting(unfiltered=current(dataset.whole))

    @property
    def carries_others(self) -> bool:
        """Whether it has files that the user did not give this time."""
        return any(each.given is None for each in self._sources)

    @cached_property
    def superseded(self) -> list[Airspace]:
        """The stored airspaces that this upload writes anew, or removes."""
        if not self.record:
            return []
        marks = {mark for each in self._sources if each.earlier for mark in each.earlier[0].written}
        marks -= self.record.loose.keys()
        of_files = (airspace for mark, airspace in self._held.items() if mark in marks)
        return [*of_files, *self._changed_loose]

    @cached_property
    def _changed_loose(self) -> dict[Airspace, Airspace]:
        """Airspace that came from no file is updated one by one. This maps the old to the new."""
        if not self.record:
            return {}
        known, shared = set(self.record.loose_zones), self._given.selection.shared_names
        new = {
            z.name: z for z in self._loose if z.name not in shared and fingerprint(z) not in known
        }
        stored = (self._held[mark] for mark in self.record.loose if mark in self._held)
        return {z: new[z.name] for z in stored if z.name in new and is_same_zone(z, new[z.name])}

    @property
    def has_shrunk(self) -> bool:
        """Whether a new edition is so much smaller that it may be cut off, or another file."""
        sizes = (
            (len(each.earlier[1].origin.airspaces), len(each.edition.origin.airspaces))
            for each in self._sources
            if each.earlier
        )
        return any(old > _FEW and new < old / 2 for old, new in sizes)

    def _loaded(self, plan: Plan) -> set[Airspace]:
        return set(self.dataset.airspaces) - set(plan.left_out.airspaces)

    def differences(self, plan: Plan) -> Iterator[Finding]:
        """What this plan changes about the zones of earlier uploads."""
        loaded = self._loaded(plan) if self.record else set()
        names = {each.name for each in (*loaded, *self._over)}
        yield from starmap(difference, self._changed_loose.items())
        for source in self._sources:
            if not source.earlier:
                continue
            (file, old), new = source.earlier, source.edition.origin
            zones, name = set(file.zones), PurePath(new.name).name
            before = {z: None for pick in file.picks for z in old.picked(pick) if z.name in zones}
            if file.date and new.date and new.date < file.date:
                yield _OLDER(file=name, date=new.date, newer=file.date)
            for was, now in pairs(old.origin.airspaces, new.airspaces):
                if (was in before and now is None) or now in loaded:
                    yield difference(was, now)
            remaining = {each.name for each in new.airspaces} - names
            gone = dict.fromkeys(each.name for each in before if each.name in remaining)
            yield from (_UNLOADED(name=each, file=name) for each in gone)

    def recorded(self, record: Record, plan: Plan) -> Record:
        """The record with what the instrument holds once the plan is applied."""
        loaded = self._loaded(plan)
        picks = [self._picks_after(each, loaded) for each in self._sources]
        zones = [
            {z.name for pick in its for z in source.edition.picked(pick) if z in loaded}
            | {z.name for z in source.given or () if z in loaded}
            for source, its in zip(self._sources, picks, strict=True)
        ]
        origins = {name_with_days(each): {each.name} for each in loaded}
        origins |= {c.name: {z.name for z in c.sources} for c in plan.changes if c.sources}
        loose_names = {each.name for each in self._loose}
        going = set(map(fingerprint, self.superseded))
        earlier = self.record.loose if self.record else {}
        loose = {m: name for m, name in earlier.items() if m in self._held and m not in going}
        written: list[dict[str, str]] = [{} for _ in zones]
        for each in plan.result.airspaces:
            names = origins.get(each.name) or {each.name}
            # A format may have shortened the name. In doubt, it goes with every file.
            owners = [its for its, known in zip(written, zones, strict=True) if names & known]
            if names & loose_names or (self._loose and not owners):
                owners = [loose]
            for its in owners or written:
                its[fingerprint(each)] = each.name
        files = zip(
            (each.edition.origin for each in self._sources), picks, zones, written, strict=True
        )
        return replace(
            record,
            files=tuple(starmap(_loaded_file, files)),
            loose=loose,
            loose_zones=self._loose_zones(),
        )

    def _loose_zones(self) -> tuple[str, ...]:
        """An earlier form of a changed one must count as a change if it comes again."""
        earlier = self.record.loose_zones if self.record and not self._changed_loose else ()
        return tuple(dict.fromkeys([*earlier, *map(fingerprint, self._loose)]))

    def _picks_after(self, source: _Source, loaded: set[Airspace]) -> list[Pick]:
        """An earlier selection is forgotten once it adds nothing to the later ones."""
        picks = list(source.picks)
        if source.given is not None:
            filtered = source.edition.filtered(self._new_pick).airspaces
            given = {each.name for each in source.given}
            has_day = "on" in self._given.selection.filters
            without = {z.name for z in filtered if not (has_day and z.activations)} - given
            besides = given - {each.name for each in filtered}
            picks.append(
                replace(
                    self._new_pick, without=tuple(sorted(without)), besides=tuple(sorted(besides))
                )
            )
        kept: list[Pick] = []
        seen: set[Airspace] = set()
        for pick in reversed(picks):
            zones = loaded.intersection(source.edition.picked(pick))
            if not kept or zones - seen:
                kept.insert(0, pick)
            seen |= zones
        return kept

    @property
    def contents(self) -> list[bytes]:
        return [each.edition.origin.content for each in self._sources]


def _selected_from(origin: Origin, selected: Iterable[Airspace]) -> list[Airspace]:
    """A filter may have made a changed copy of a zone."""
    boundaries = {id(each.boundary) for each in origin.airspaces}
    return [each for each in selected if id(each.boundary) in boundaries]


def _loaded_file(
    origin: Origin, picks: Sequence[Pick], zones: Iterable[str], written: Mapping[str, str]
) -> LoadedFile:
    return LoadedFile(
        origin.name,
        airspace_record.digest_of(origin.content),
        origin.format,
        tuple(picks),
        tuple(sorted(zones)),
        written,
        origin.options,
        origin.path,
        origin.date,
        origin.download,
    )
