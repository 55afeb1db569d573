"""From an address to a session, and safely out of it again."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from varioport._internal.instruments import journal
from varioport._internal.instruments.session import Session, located
from varioport._internal.links.address import Address
from varioport._internal.links.transports import reach
from varioport._internal.reporting.report import Report
from varioport.errors import InstrumentError
from varioport.instrument import Closing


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
    identity = session.identity
    session.report.identified(str(session.address), identity.model, identity.serial)
    journal.review(session)


def _close(session: Session) -> None:
    try:
        if isinstance(session.driver, Closing):
            session.driver.close()
    except InstrumentError as error:
        session.report.warn(
            f"it may not be back in its normal mode; switch it off and on ({error})"
        )
