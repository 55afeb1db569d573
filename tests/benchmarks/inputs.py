"""Made-up inputs of any size."""

import math


def flight(fixes, lat=46.5, lon=8.0):
    """One fix a second, gliding and circling by turns, with two extensions as most loggers have."""
    lines = ["AXXX001", "HFDTE190726", "HFGTYGLIDERTYPE:Benchmark", "I023638FXA3940SIU"]
    height = 1800.0
    for second in range(fixes):
        circling = second % 600 < 200
        heading = second / 3.5 if circling else second / 2500
        lat, lon = lat + math.cos(heading) * 1e-4, lon + math.sin(heading) * 1.4e-4
        height += (2 if circling else -1) + 0.8 * math.sin(second / 9)
        clock = (8 * 3600 + second) % 86_400
        north, east = divmod(round(lat * 60_000), 60_000), divmod(round(lon * 60_000), 60_000)
        lines.append(
            f"B{clock // 3600:02}{clock // 60 % 60:02}{clock % 60:02}{north[0]:02}{north[1]:05}N"
            f"{east[0]:03}{east[1]:05}EA{height - 40:05.0f}{height:05.0f}{second % 7:03}09"
        )
    return "\r\n".join([*lines, "G0123456789ABCDEF", ""]).encode()
