"""Opens a session with an instrument, and leaves the instrument in its normal mode."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from varioport._internal.instruments import journal
from varioport._internal.instruments.session import Session, located
from varioport._internal.links.address import Address
from varioport._internal.links.transports import reach
from varioport._internal.reporting.report import Report
from varioport.errors import InstrumentError
from varioport.findings import FindingType, Hint, Impact
from varioport.instrument import Closing

_NOT_CLOSED = FindingType(
    "instrument-not-closed",
    Impact.CAUTION,
    "it may not be back in its normal mode",
    "{cause}",
    hints=[Hint("Switch the instrument off and on.")],
    strict=True,
)


@contextmanager
def connected(
    address: Address, report: Report, *, identify: bool = True, live: bool = False
) -> Iterator[Session]:
    """With `identify`, the instrument has answered, and an interrupted rewrite is reported."""
    with ExitStack() as stack:
        with located(address):
            device, link, address = stack.enter_context(reach(address, report, live=live))
        session = Session(address, device, link, device.driver(link, report), report)
        with session.talking():
            try:
                if identify:
                    introduce(session)
                yield session
            finally:
                _close(session)


def introduce(session: Session) -> None:
    """Tell the report who the instrument is, and whether a rewrite of it is unfinished."""
    identity = session.identity
    session.report.identified(str(session.address), identity.model, identity.serial)
    journal.review(session)


def _close(session: Session) -> None:
    if session.unfinished:
        session.report.add(session.unfinished)
    try:
        if isinstance(session.driver, Closing):
            session.driver.close()
    except InstrumentError as error:
        session.report.add(_NOT_CLOSED(cause=error))
