"""The elements and attributes of KML 2.0 to 2.3, and Google's, that the reader knows.

What is listed is either read, or says only how something is shown. Elements that are not among
the keys, such as styles, are not looked into.
"""

_OBJECT = {"@id", "@targetId"}
_FEATURE = _OBJECT | {
    *("name", "description", "Snippet", "snippet", "visibility", "open", "address", "phoneNumber"),
    *("author", "link", "AddressDetails", "LookAt", "Camera", "View", "TimeStamp", "TimeSpan"),
    *("styleUrl", "Style", "StyleMap", "Region", "Metadata", "ExtendedData", "balloonVisibility"),
}
_CONTAINER = _FEATURE | {
    *("Document", "Folder", "Placemark", "Schema", "Tour", "ScreenOverlay", "CascadingStyle"),
    *("NetworkLink", "GroundOverlay", "PhotoOverlay", "NetworkLinkControl"),
}
_SHAPES = {"Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack"}
_GEOMETRY = _OBJECT | {
    *("extrude", "tessellate", "altitudeMode", "seaFloorAltitudeMode", "drawOrder"),
}
_COORDINATES = _GEOMETRY | {"coordinates"}

_DATA = {
    "ExtendedData": {"Data", "SchemaData"},
    "Data": _OBJECT | {"@name", "@uom", "value", "displayName"},
    "SchemaData": _OBJECT | {"@schemaUrl", "SimpleData", "SimpleArrayData"},
}

CONTAINER_NAMES = ("kml", "Document", "Folder")
CONTAINERS = _DATA | dict.fromkeys(CONTAINER_NAMES, _CONTAINER | {"@hint", "@version"})
PLACEMARK = {
    **_DATA,
    "Placemark": _FEATURE | _SHAPES,
    "MultiGeometry": _GEOMETRY | _SHAPES,
    "Point": _COORDINATES,
    "LineString": _COORDINATES,
    "LinearRing": _COORDINATES,
    "Polygon": _GEOMETRY | {"outerBoundaryIs", "innerBoundaryIs", "LinearRing", "coordinates"},
    "outerBoundaryIs": {"LinearRing", "coordinates"},
}
