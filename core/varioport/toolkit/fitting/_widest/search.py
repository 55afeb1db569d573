"""Finds the largest radius within which memory can hold all the airspace."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport.errors import CapacityError, VarioportError
from varioport.model import Circle, Ring
from varioport.toolkit.fitting._candidates import Draft, Stock, fits
from varioport.toolkit.fitting._simplification.decimate import MANY_POINTS
from varioport.toolkit.fitting._simplification.shapes import Fitting, covers
from varioport.toolkit.fitting._simplification.splitting import polygons
from varioport.toolkit.fitting._storage import Room
from varioport.toolkit.fitting._widest.merged_airspace import Disc, StandIn, merged
from varioport.toolkit.geometry import Plane, outline

_FARTHEST = 2_000_000.0  # metres; one plane serves no farther
_ACROSS = 100_000.0  # so far beyond the last airspace that it need not be cut
_STEP = 1.15
_TRIES_BEYOND = 3  # what a radius needs can fall as it grows, when more zones come to touch


class Widening:
    def __init__(self, stock: Stock) -> None:
        self._stock = stock
        points = np.array(stock.course)
        self._plane = Plane(stock.course[0]) if len(points) == 1 else Plane.around(points)
        xy = self._plane.project(points)
        self._course = shapely.Point(xy[0]) if len(xy) == 1 else shapely.LineString(xy)
        self._slack = min(50.0, stock.tolerance / 20)
        self._areas: dict[int, BaseGeometry | None] = {}
        self._fittings: dict[Circle | Ring, Fitting] = {}

    def widest(
        self, chosen: Sequence[int], room: Room, least: float
    ) -> tuple[float, list[Draft]] | None:
        """The radius, in whole hundreds of metres. None if it is under `least`."""
        farthest = max((self._stock.distances[index] for index in chosen), default=0)
        most = min(self._stock.radius or farthest + _ACROSS, _FARTHEST)
        best, radius = None, min(max(least, 100), most)
        failed: list[float] = []
        while len(failed) < _TRIES_BEYOND:
            self._stock.report.progress("Widening the radius", radius, most * _STEP)
            if (drafts := self._within(radius, chosen, room)) is not None:
                best, failed = (radius, drafts), []
            else:
                failed.append(radius)
            if radius >= most:
                break
            radius = min(radius * _STEP // 100 * 100 + 1000, most)
        while best and failed and failed[0] - best[0] > max(100, best[0] / 200):
            radius = (best[0] + failed[0] + 100) / 2 // 100 * 100
            if (drafts := self._within(radius, chosen, room)) is not None:
                best = radius, drafts
            else:
                failed = [radius]
        self._stock.report.progress("Widening the radius", 1, 1)
        return best

    def _disc(self, radius: float) -> Disc:
        return Disc(self._plane, self._course, radius, self._slack)

    def _area(self, index: int) -> BaseGeometry | None:
        """None for what is never cut or merged: a giant, or a boundary in doubt."""
        if index not in self._areas:
            airspace, self._areas[index] = self._stock.airspaces[index], None
            if not airspace.incomplete and len(ring := outline(airspace.boundary)) <= MANY_POINTS:
                try:
                    area = self._plane.area(ring)
                except VarioportError:
                    return None
                if area.area:
                    self._areas[index] = shapely.MultiPolygon(polygons(area))
        return self._areas[index]

    def _within(self, radius: float, chosen: Sequence[int], room: Room) -> list[Draft] | None:
        stock, disc = self._stock, self._disc(radius)
        near = sorted(
            (i for i in chosen if stock.distances[i] <= radius), key=stock.distances.__getitem__
        )
        index_of = {id(stock.airspaces[index]): index for index in near}
        areas = {index: self._area(index) for index in near}
        stand_ins = merged(
            [
                StandIn(stock.airspaces[index], (stock.airspaces[index],), area, disc)
                for index, area in areas.items()
                if area is not None
            ]
        )
        whole = [index for index, area in areas.items() if area is None]
        if len(stand_ins) + len(whole) > room.shapes:
            return None
        drafts = []
        try:
            for each in stand_ins:
                shape_cost = room.elements / room.shapes
                if boundaries := each.cut(
                    stock.tolerance, shape_cost, stock.storage.largest_radius
                ):
                    fittings = [self._fitting(each, boundary) for boundary in boundaries]
                    drafts.append(Draft(each.airspace, each.sources, fittings, is_true=False))
                else:
                    whole += [index_of[id(source)] for source in each.sources]
            drafts += [stock.draft(index, may_round=True) for index in whole]
        except CapacityError:
            return None
        drafts.sort(key=lambda draft: min(near.index(index_of[id(s)]) for s in draft.sources))
        return drafts if fits(drafts, room) else None

    def _fitting(self, stand_in: StandIn, boundary: Circle | Ring) -> Fitting:
        if boundary not in self._fittings or isinstance(boundary, Circle):
            stock = self._stock
            spent = 3 * self._slack if len(stand_in.sources) > 1 else 0
            airspace = replace(stand_in.airspace, boundary=boundary)
            fitting = Fitting(airspace, stock.storage, stock.tolerance, may_round=True, moved=spent)
            self._fittings[boundary] = fitting
        return self._fittings[boundary]

    def check(self, draft: Draft, boundaries: Sequence[Circle | Ring], radius: float) -> None:
        """Measures what is to be stored against its sources, whatever was done on the way."""
        disc = self._disc(radius)
        inner = self._course.buffer(radius, quad_segs=32)
        stored, true = (
            shapely.union_all([self._plane.area(outline(boundary)) for boundary in each])
            for each in (boundaries, [source.boundary for source in draft.sources])
        )
        is_circle = isinstance(draft.fittings[0].airspace.boundary, Circle)
        needed = true.intersection(inner if is_circle else disc.shape)
        allowed = true.buffer(self._stock.tolerance * disc.stretch * 1.005 + 2)
        if not (covers(stored, needed) and allowed.covers(stored.intersection(inner))):
            raise CapacityError(
                f"no shape was found that stands for {draft.airspace.name}, so nothing was "
                "written. Try --fit nearest, and please report this"
            )
