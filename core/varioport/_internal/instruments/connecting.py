"""From an address to a session, and safely out of it again."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from varioport._internal.basics.report import Report
from varioport._internal.instruments import journal
from varioport._internal.instruments.session import Session, located
from varioport._internal.links.address import Address
from varioport._internal.links.opening import open_link
from varioport.errors import InstrumentError
from varioport.instrument import Closing


@contextmanager
def connected(
    address: Address, report: Report, *, identify: bool = True, live: bool = False
) -> Iterator[Session]:
    """With `identify`, the instrument has answered, and an interrupted rewrite is reported."""
    with located(address):
        device, link, address = open_link(address, report, live=live)
    with closing(link):
        session = Session(address, device, link, device.driver(link, report), report)
        with session.talking():
            try:
                if identify:
                    journal.review(session)
                yield session
            finally:
                _close(session)


def _close(session: Session) -> None:
    try:
        if isinstance(session.driver, Closing):
            session.driver.close()
    except InstrumentError as error:
        session.report.warn(
            f"it may not be back in its normal mode; switch it off and on ({error})"
        )
