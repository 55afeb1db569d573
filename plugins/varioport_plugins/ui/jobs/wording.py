"""The names of the page's controls, and messages turned from flags to those names."""

import re

# Controls take their labels from here, so a message can never name one that does not exist.
_CONTROLS = {
    "as": "Turn into",
    "bbox": "Box",
    "below": "Starting below",
    "class": "Kinds of airspace",
    "exclude-class": "Kinds to leave out",
    "fit": "If not all fit",
    "flight": "Flights",
    "force": "Replace files of the same name",
    "from": "Read as",
    "near": "Site",
    "only": "What",
    "prefer": "Keep",
    "replace": "Remove what else it holds",
    "to": "Format",
    "tolerance": "Borders may grow by",
    "trace": "Record a trace",
    "track-changes": "Also follow moves and deletions",
    "verify": "Download twice and compare",
}
_ACRONYMS = {"ctr", "fai", "gps", "id", "igc", "nmea", "qnh", "utc"}
FITS = {
    "nearest": "Keep what matters most",
    "widest": "Cover the widest circle",
    "all": "Upload nothing",
}
TRY = "Try without an instrument"
ON_ITS_SCREEN = "The flight on its screen"
_COMMANDS = {
    "backup": "Instrument > Backup",
    "convert": "Transfer",
    "delete": "Instrument > Contents",
    "devices": "Choose an instrument",
    "formats": _CONTROLS["from"],
    "info": "Instrument",
    "list": "Instrument > Contents",
    "restore": "Instrument > Backup > Restore from a file",
    "settings": "Instrument > Settings",
}
# These come first. The page asks for consent itself, and lists all findings.
_PHRASES = {
    r" \([^()]*--(verbose|vali)\b[^()]*\)|,? or give --yes| with --debug": "",
    r"`varioport formats` lists those known; --from names one": "Choose one under --from",
    r", or give a folder as the sink to get a file for each": ", or save to a folder",
    r"the file and --near right": "the file and the site right",
    r"\b(Run|Running) the command again": r"\1 the job again",
    r"\btry (the simulator: )?\w+:sim\b(?!=)": f"use “{TRY}”",
    r"`[^`]*--flight shown`": f"“{ON_ITS_SCREEN}”",
    r"`varioport devices \w+`(.*), write ": r"the page\1, choose it under ",
    r"give --flight latest .*": "they are under “Flights”",
    r"(?:\w+:PATH|(?<= )),(\w+=)": r"-O \1",
}
_WORDS = "|".join([*FITS, "waypoints", "routes", "airspaces", "tracks"])
_VALUE = r"[\w.,+-]*\w"
_FLAG = re.compile(
    rf"(?<![^\s(`])(?:--([a-z][a-z-]+)(?: ({_WORDS}|(?=-?[\dA-Z]){_VALUE})\b)?"
    rf"|-[IO] ([\w-]+)=({_VALUE})?)"
)
_PLACEHOLDER = re.compile(r"[A-Z]{4,}[A-Z-]*|N|LAT,LON|LOW,HIGH")
_COMMAND = re.compile(r"`(?:varioport ([a-z]+)|(flights))([^`]*)`|(?<=  )varioport (restore)\b")


def control(name: str) -> str:
    """The label for a flag, a plugin's option or a setting."""
    words = (word.upper() if word in _ACRONYMS else word for word in re.split("[-_]", name))
    return _CONTROLS.get(name) or sentence(" ".join(words))


def sentence(text: str) -> str:
    """With a capital, unless it begins with the name of a file or a port."""
    return text if re.match(r"\w*[./\\_:]\S", text) else text[:1].upper() + text[1:]


def for_the_page(message: str) -> str:
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    message = _COMMAND.sub(_screen, message)
    return re.sub(r"\b([Gg])ive (?=(a \w+ )?“)", _use, _FLAG.sub(_setting, message))


def _screen(match: re.Match[str]) -> str:
    command, rest = match[1] or match[2] or match[4], (match[3] or "").strip()
    return f"“{_COMMANDS.get(command, sentence(command))}”" + (f" with {rest}" if rest else "")


def _setting(match: re.Match[str]) -> str:
    label, value = control(match[1] or match[3]), match[2] or match[4]
    if not value or _PLACEHOLDER.fullmatch(value):
        return f"“{label}”"
    return f"“{label}: {FITS.get(value, value)}”"


def _use(match: re.Match[str]) -> str:
    return "Use " if match[1] == "G" else "use "
