"""Changes some waypoints and routes of a GPX file, and keeps its comments and extensions.

An item is written as it was and as it is to be. Only what differs between the two is carried into
the file's own element.
"""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from lxml import etree

from varioport import Dataset, Route, Waypoint
from varioport.plugin import Edit, Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element, children, name_of, text_of
from varioport.toolkit.writing.xml import encode
from varioport_plugins.formats.gpx import NAMESPACE
from varioport_plugins.formats.gpx.markup import POINT_FIELDS, point
from varioport_plugins.formats.gpx.writer import route_markup

_ORDER = {
    "gpx": ("wpt", "rte", "trk", "extensions"),
    "rte": ("name", "cmt", "desc", "src", "link", "number", "type", "extensions", "rtept"),
    **dict.fromkeys(("wpt", "rtept"), (*POINT_FIELDS, "extensions")),
}


def edit(source: Source, dataset: Dataset, edits: Sequence[Edit]) -> bytes:
    root = xml.parse_whole(source)
    routes = root.xpath("//*[local-name()='rte'][*[local-name()='rtept']]")
    routes.sort(key=lambda each: each.find(f".//{{{NAMESPACE}}}declared_for") is not None)
    elements = dict(zip(map(id, dataset.waypoints), root.iter("{*}wpt"), strict=False))
    elements |= zip(map(id, dataset.routes), routes, strict=False)

    def written(item: Waypoint | Route) -> Element:
        markup = point("wpt", item, {}) if isinstance(item, Waypoint) else route_markup(item, {})
        if root.get("version") == "1.0":  # it allows only elements of other namespaces there
            markup = re.sub(r"(</?)extensions>", r"\1vp:extensions>", markup)
        start = f'<gpx xmlns="{etree.QName(root).namespace or ""}" xmlns:vp="{NAMESPACE}">'
        return etree.fromstring(encode(f"{start}{markup}</gpx>", source.report))[0]

    _insert(root, [written(new) for old, new in edits if not old])
    for old, new in edits:
        if old and new:
            _patch(elements[id(old)], written(old), written(new))
        elif old:
            _remove(elements[id(old)])
    return xml.edited(source, root)


def _patch(element: Element, before: Element, after: Element) -> None:
    for key, value in after.items():
        if value != before.get(key):
            element.set(key, value)
    for name in dict.fromkeys(map(name_of, [*before, *after])):
        old, new, held = (children(each, name) for each in (before, after, element))
        if _markup(old) == _markup(new):
            continue
        if name == "rtept":
            _patch_points(element, held, old, new)
        elif name == "extensions" and held:
            _patch(held[0], *(each[0] if each else etree.Element(name) for each in (old, new)))
        else:
            _mend_other_copy(element, name, text_of(before, name), text_of(after, name))
            for child in held[:1]:
                _remove(child)
            _insert(element, new)


def _mend_other_copy(element: Element, name: str, old: str | None, new: str | None) -> None:
    """Garmin repeats the description as a comment, and has a radius of its own."""
    if name == "desc" and old and text_of(element, "cmt") == old:
        element.find("{*}cmt").text = new
    elif name == "radius":
        for each in element.findall(".//{*}Proximity"):
            each.text = new or "0"


def _patch_points(
    route: Element, held: list[Element], old: list[Element], new: list[Element]
) -> None:
    points: list[Element] = []
    steps = SequenceMatcher(None, _markup(old), _markup(new), autojunk=False).get_opcodes()
    for _, first, end, new_first, new_end in steps:
        if end - first == new_end - new_first:
            for offset in range(end - first):
                _patch(held[first + offset], old[first + offset], new[new_first + offset])
            points += held[first:end]
        else:
            points += new[new_first:new_end]
    if points != held:
        for each in held:
            _remove(each)
        _insert(route, points)


def _markup(elements: list[Element]) -> list[bytes]:
    return [etree.tostring(each, with_tail=False) for each in elements]


def _insert(parent: Element, elements: list[Element]) -> None:
    """Each goes after the last of its name, in the schema's order, indented like its siblings."""
    order = _ORDER.get(name_of(parent), ())
    for name in dict.fromkeys(map(name_of, elements)):
        later = order[order.index(name) + 1 :] if name in order else ()
        same = children(parent, name)
        following = (each for each in parent if name_of(each) in later)
        anchor = same[-1].getnext() if same else next(following, None)
        for element in (each for each in elements if name_of(each) == name):
            previous = next(reversed(parent), None) if anchor is None else anchor.getprevious()
            element.tail = parent.text if previous is None else previous.tail
            if anchor is not None:
                anchor.addprevious(element)
                continue
            if previous is not None:
                previous.tail = parent.text
            parent.append(element)


def _remove(element: Element) -> None:
    if element.getnext() is None and (previous := element.getprevious()) is not None:
        previous.tail = element.tail  # the indent of the closing tag
    element.getparent().remove(element)
