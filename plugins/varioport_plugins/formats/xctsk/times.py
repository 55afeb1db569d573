from datetime import UTC, date, datetime, time


def in_utc(clock: time) -> time:
    """XCTrack's times are UTC, so one without a zone is taken as that."""
    return datetime.combine(date(2000, 1, 2), clock, clock.tzinfo or UTC).astimezone(UTC).timetz()
