"""What the simulated FLARM sees around it each second."""

from datetime import datetime, timedelta

_ZONE = "468000000,82100000,1000,600,3500,0,123456,2,41"
# By scenario: the alarm type, and a PFLAA's bearing fields and source, with {} for the distance.
_THREATS = {
    1: (2, "{},0", 0),
    2: (2, "0,-{}", 1),
    3: (2, "{},", 6),
    4: (3, "", 0),
    5: (0x41, "", 0),
}


def periodic(now: float, output: int, flying: bool, scenario: tuple[int, float]) -> list[str]:
    """`output` is the NMEAOUT setting; `scenario` is its number, or 0, and its age."""
    protocol, selection = divmod(output, 10)
    clock = f"{datetime(2026, 7, 19, 11) + timedelta(seconds=int(now) % 3600):%H%M%S}.00"
    gps = [
        f"GPRMC,{clock},A,4648.00000,N,00812.00000,E,{40 * flying:.1f},0.0,190726,,,A",
        f"GPGGA,{clock},4648.00000,N,00812.00000,E,1,09,1.10,1650.0,M,48.0,M,,",
        "GPGSA,A,3,02,05,07,09,13,15,18,20,29,,,,1.90,1.10,1.55",
    ]

    def other(
        level: int, where: str, name: str, kind: int, private: int = 0, source: int = 0
    ) -> str:
        later = [f",{private}"] * (protocol >= 8) + [f",{source},-71.0"] * (protocol >= 9)
        return f"PFLAA,{level},{where},2,{name},180,,25,1.2,{kind}{''.join(later)}"

    seen = [other(0, f"{1200 - int(now) % 60 * 10},400,150", "DD1234", 1)]
    seen += [other(0, "-90,120,40", "DDA5A5", 7, private=1)] * (protocol >= 8)
    threat = "0,,0,,,"
    number, age = scenario
    if number in _THREATS:
        kind, where, source = _THREATS[number]
        left = 30 - int(age)
        level = int(4 <= age < 28) if number == 5 else sum(left <= limit for limit in (20, 15, 10))
        seen += [other(level, f"{where.format(left * 100)},0", "123456", 8, source=source)] * bool(
            where
        )
        bearing = {2: "-90", 3: ""}.get(number, "0")
        threat = f"{level},{bearing},{kind if level else 0:X},0,{left * 100 * (number != 5)},123456"
    if number in (5, 6) and protocol >= 7:
        seen.append(f"PFLAO,{threat[0]},{threat[0]},{_ZONE}")
    flarm = ["PGRMZ,5300,F,2", *seen, f"PFLAU,{len(seen)},1,{1 + flying},1,{threat}"]
    return gps * (selection in (1, 2)) + flarm * (selection in (1, 3))
