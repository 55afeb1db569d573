"""The simulator's waypoints, routes and task."""

from varioport_plugins.devices.compeo.simulator.handler import (
    NAME,
    PLACE,
    CommandHandler,
    Lines,
    SimulatedCommand,
    key_of,
)

_COMPETITION = "COMPETITION-ROUTE"
_START = r"\d\d,(?:[01]\d|2[0-3])[0-5]\d,(?:0[1-9]|10),(?:0[5-9]|[1-5]\d|60),[EXN]"


class NavigationHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRWPS,", self._list_waypoints, 0),
            (rf"PBRWPR,{PLACE},,{NAME},(\d{{4}})", self._store_waypoint, 0.02),
            (rf"PBRWPR,{PLACE},([^,]{{3}}(\d{{3}}))", self._store_short_waypoint, 0.02),
            (rf"PBRWPX,{NAME}", self._delete_waypoint, 0.3),
            (r"PBRWPX,,", self._delete_waypoints, 25),
            (r"PBRRTS,", self._list_routes, 0),
            (r"PBRRTR,(\d\d),(\d\d),(\d\d),(,?[^,]{17}|)", self._store_route, 0.02),
            (rf"PBRRTX,(?:{NAME}|,)", self._delete_routes, 0.5),
        ]

    def _short_name(self, key: str) -> str:
        start = key[:3].encode("latin-1").upper().decode("latin-1")
        return f"{start}{self._memory['waypoints'][key][1] // 10:03}"

    def _list_waypoints(self) -> Lines:
        return [
            f"PBRWPS,{place},{self._short_name(key)},{key[:17]},{height:04}"
            for key, (place, height) in self._memory["waypoints"].items()
        ]

    def _store_waypoint(self, place: str, name: str, height: str) -> Lines:
        stored = self._memory["waypoints"]
        key = key_of(name, stored)
        fits = key in stored or len(stored) < 200
        return self._commit(lambda: fits and stored.update({key: [place, int(height)]}))

    def _store_short_waypoint(self, place: str, name: str, tens: str) -> Lines:
        return self._store_waypoint(place, f"{name:17}", f"{tens}0")

    def _unused_waypoints(self) -> list[str]:
        used = {key for route in self._memory["routes"].values() for key in route}
        return [key for key in self._memory["waypoints"] if key not in used]

    def _delete_waypoint(self, name: str) -> Lines:
        stored = self._memory["waypoints"]
        key = key_of(name, stored)
        return self._commit(lambda: key in self._unused_waypoints() and stored.pop(key))

    def _delete_waypoints(self) -> Lines:
        """Some survive."""
        doomed = [key for number, key in enumerate(self._unused_waypoints(), 1) if number % 40]
        return self._commit(lambda: [self._memory["waypoints"].pop(key) for key in doomed])

    def _list_routes(self) -> Lines:
        lines = []
        for number, (key, points) in enumerate(self._memory["routes"].items(), 1):
            start = f"PBRRTS,{0 if key == _COMPETITION else number:02},{len(points) + 1:02}"
            is_fai = key == _COMPETITION and self._memory["protocol"] == 2003
            lines.append(f"{start},00,{'FAI-ROUTE' if is_fai else key[:17]:17}")
            lines += [
                f"{start},{index:02},{self._short_name(point)},{point[:17]}"
                for index, point in enumerate(points, 1)
            ]
        return lines

    def _store_route(self, number: str, total: str, index: str, text: str) -> Lines:
        if text.startswith(",") != (index != "00"):
            return None
        in_turn = self._collect((number, total), int(index), text.lstrip(","))
        if not in_turn or len(self._draft) != int(total):
            return []
        routes, waypoints, task = (self._memory[key] for key in ("routes", "waypoints", "task"))
        name = _COMPETITION if number == "00" else self._draft[0] or f"--------{number}-------"
        key, points = key_of(name, routes), [key_of(each, waypoints) for each in self._draft[1:]]
        if len(points) > 30 or set(points) - set(waypoints) or len(routes.keys() | {key}) > 20:
            return []

        def store() -> None:
            routes[key] = points
            if number == "00":  # modes and the start outlive the route that they were set for
                task["radii"] = [40] * len(points)
                task["modes"] += ["E"] * (len(points) - len(task["modes"]))

        return self._commit(store)

    def _delete_routes(self, name: str | None) -> Lines:
        routes = self._memory["routes"]
        meant = routes.keys() if name is None else routes.keys() & {key_of(name, routes)}
        return self._commit(lambda: [routes.pop(key) for key in meant - {_COMPETITION}])


class TaskHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRRT(LR|MR),", self._list_points, 0),
            (r"PBRRTSL,", lambda: [f"PBRRTSL,{self._memory['task']['start']}"], 0),
            (r"PBRRTRR,(\d\d),(\d{5})", self._store_radius, 0.02),
            (r"PBRRTMS,(\d\d),([EXL])", self._store_mode, 0.02),
            (rf"PBRRTSS,({_START})", self._store_start, 0.02),
        ]

    def _list_points(self, what: str) -> Lines:
        task = self._memory["task"]
        values = [f"{radius:05}" for radius in task["radii"]]
        if what == "MR":
            start = int(task["start"][:2])
            values = ["S" if i == start else task["modes"][i] for i in range(len(values))]
        return [f"PBRRT{what},{i:02},{len(values):02},{value}" for i, value in enumerate(values)]

    def _store_radius(self, index: str, tens: str) -> Lines:
        if not 2 <= int(tens) <= 20_000:
            return None
        radii = self._memory["task"]["radii"]
        fits = int(index) < len(radii)
        return self._commit(lambda: fits and radii.__setitem__(int(index), int(tens)))

    def _store_mode(self, index: str, mode: str) -> Lines:
        task = self._memory["task"]
        last = len(task["radii"]) - 1
        fits = int(index) == last if mode == "L" else int(index) <= last
        return self._commit(lambda: fits and task["modes"].__setitem__(int(index), mode))

    def _store_start(self, fields: str) -> Lines:
        start = "-1" + fields[2:] if fields.endswith("N") else fields
        return self._commit(lambda: self._memory["task"].update(start=start))
