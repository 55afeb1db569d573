"""What earlier releases took for granted, and so what their traces do not hold."""

import re

from varioport.toolkit.nmea import frame
from varioport_plugins.devices.compeo.codec import NO_MORE
from varioport_plugins.devices.compeo.wire import XOFF, XON

_ZEROS = ",00" * 8
_ON_ALL = {
    b"PBRCTRI": ["PBRCTRI,000,150,0999"],
    b"PBRMEMR,0000": [f"PBRMEMR,0000{_ZEROS}"],
    b"PBRMEMR,0180": [f"PBRMEMR,0180{_ZEROS}"],  # no half hour in the UTC offset
    b"PBRRTLR,": [f"PBRANS,{NO_MORE}"],
}
_ON_60X0 = {b"PBRRTLR,": [], b"PBRRTMR,": [], b"PBRRTSL,": ["PBRRTSL,-1,0000,01,15,N"]}


def assumed_answer(request: bytes, heard: bytes) -> bytes | None:
    is_60x0 = re.search(rb"PBRSNP,(60[23]0|COMPE\w*\+)", heard)
    bodies = (_ON_ALL | _ON_60X0 if is_60x0 else _ON_ALL).get(request[1:].partition(b"*")[0])
    return None if bodies is None else XOFF + b"".join(map(frame, bodies)) + XON
