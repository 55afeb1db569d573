"""FIT files, written by Garmin's SDK."""

from datetime import UTC, datetime, timedelta

from garmin_fit_sdk import Encoder

START = datetime(2026, 7, 12, 23, 59, 55, tzinfo=UTC)
_FILE_ID, _RECORD = 0, 20


def record(second, **changes):
    fields = {
        "timestamp": START + timedelta(seconds=second),
        "position_lat": round((-33.5 + second / 1000) * 2**31 / 180),
        "position_long": round(-70.25 * 2**31 / 180),
        "enhanced_altitude": 1500 + second,
    }
    return {name: value for name, value in (fields | changes).items() if value is not None}


def recording(*records):
    encoder = Encoder()
    encoder.on_mesg(_FILE_ID, {"type": "activity", "manufacturer": "garmin", "product": 3906})
    for fields in records:
        encoder.on_mesg(_RECORD, fields)
    return bytes(encoder.close())
