"""What the tests of tracked syncs do to their sides."""

import shutil
from pathlib import Path

import varioport
from support.builders import names, point
from varioport import Dataset, Report
from varioport.model import Route, RoutePoint

COMPEO, BASIC = "compeo:sim=c.json", "6015:sim=s.json"


class Answering(Report):
    def __init__(self, answer):
        super().__init__()
        self.answer, self.questions = answer, []

    def confirm(self, question):
        self.questions.append(question)
        return self.answer


def sync(a, b, **options):
    options.setdefault("report", Report())
    found = varioport.sync(a, b, track_changes=True, **options)
    return [(d.action, d.name) for d in found]


def read(side):
    return varioport.read(side, report=Report())


def held(side):
    return {each.name: round(each.position.lat, 4) for each in read(side).waypoints}


def edit(side, *added, without=()):
    """As a pilot would: items replace their namesakes."""
    if ":" in side:
        for kind in ("routes", "waypoints"):
            if going := [name for name in without if name in names(side, kind)]:
                with varioport.connect(side, report=Report()) as instrument:
                    instrument.delete(kind, going, yes=True)
        dataset = Dataset.of(added)
    else:
        old = read(side) if Path(side).exists() else Dataset()
        gone = {*without, *(item.name for item in added)}
        dataset = Dataset.of(
            [*(i for i in old.waypoints + old.routes if i.name not in gone), *added]
        )
    if dataset:
        varioport.write(dataset, side, force=True, report=Report())


def route(name, *waypoints, **more):
    return Route(name, tuple(map(RoutePoint, waypoints)), **more)


def course(side, name):
    [found] = [each for each in read(side).routes if each.name == name]
    return [(w.name, round(w.position.lat, 4)) for w in found.waypoints]


def files():
    return {path: path.read_bytes() for path in [*Path().glob("*.*"), *Path().glob("data/sync/*")]}


def go_back_to(start):
    shutil.rmtree("data/unfinished", ignore_errors=True)
    for path, data in start.items():
        path.write_bytes(data)


def stores():
    return {path: path.read_bytes() for path in Path().glob("*.*")}


def assert_settled(a, b, **options):
    before = stores()
    assert sync(a, b, **options) == sync(b, a, **options) == []
    assert stores() == before


HUT, BARN, MAST = point("Hut", 45), point("Barn", 44), point("Mast", 43)
