"""The words and numbers that CUP files use."""

COLUMNS = (
    *("name", "code", "country", "lat", "lon", "elev", "style"),
    *("rwdir", "rwlen", "rwwidth", "freq", "desc", "userdata", "pics"),
)
TASKS_HEADING = "-----Related Tasks-----"
UNSET = "???"

# By style number. Style 1 is a plain waypoint, which has no kind.
KINDS = (
    *("unknown", None, "grass airfield", "outlanding", "gliding airfield", "paved airfield"),
    *("mountain pass", "mountain top", "transmitter mast", "VOR", "NDB", "cooling tower", "dam"),
    *("tunnel", "bridge", "power plant", "castle", "intersection", "marker", "reporting point"),
    *("paraglider take-off", "paraglider landing"),
)
