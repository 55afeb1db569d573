"""The open flights as a logbook."""

from functools import partial

from varioport import Kind
from varioport.findings import Height, Length, Message
from varioport_plugins.logbook import Entry, hours, in_order, years_of
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import table
from varioport_plugins.ui.widgets.primitives import box, card, hint, live, tr

_XC = Message("Cross-country")
_COLUMNS = (
    *(Message("Date"), Message("Take-off and glider"), Message("Duration")),
    *(_XC, Message("Highest point")),
)
_TOTALS = (Message("Year"), Message("Flights"), Message("Duration"), _XC)


def logbook(work: Workspace) -> None:
    """It stands in for the details while no flight is chosen."""
    sources = work.open_sources

    @live(lambda: (sources.flights, sources.holding(Kind.WAYPOINTS), bool(work.flights.shown)))
    def _() -> None:
        flights = {id(each.entry): each for each in sources.flights}
        entries = in_order(each.entry for each in flights.values() if each.entry)
        if work.flights.shown or not entries:
            return
        waypoints = [each for source in sources.all for each in source.dataset.waypoints]
        with card(Message("Logbook")), box("logbook"):
            rows = [
                (_cells(each, each.site(waypoints)), partial(work.flights.show, flights[id(each)]))
                for each in entries
            ]
            table(list(map(tr, _COLUMNS)), rows, 20)
            totals = [
                [str(year.year), str(year.flights), hours(year.duration), _km(year.distance)]
                for year in years_of(entries)
            ]
            table(list(map(tr, _TOTALS)), [(cells, None) for cells in totals], 50)
            hint(Message("The cross-country distance is by XContest's rules, and is unofficial."))


def _cells(entry: Entry, site: str) -> list[str]:
    return [
        entry.day.isoformat(),
        " · ".join(filter(None, [site, entry.glider])),
        hours(entry.duration),
        _km(entry.xc.distance) if entry.xc else "",
        "" if entry.highest is None else tr(Message("{value}", value=Height(entry.highest))),
    ]


def _km(metres: float) -> str:
    return tr(Message("{value}", value=Length(metres)))
