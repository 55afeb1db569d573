"""What the pilot must do on each instrument before it uses a file that was copied to its drive."""

from collections.abc import Callable

from varioport.findings import Hint

Step = Callable[[str], Hint]


def choose(file: str) -> Hint:
    return Hint("Eject the drive, and choose {file} on the instrument.", file=file)


def restart(file: str) -> Hint:
    return Hint(
        "Eject the drive, switch the instrument off and on, and check that it has read {file}.",
        file=file,
    )


def xcsoar_waypoints(file: str) -> Hint:
    return Hint("In XCSoar, add {file} under Config > System > Site Files > Waypoints.", file=file)


def xcsoar_airspace(file: str) -> Hint:
    return Hint("In XCSoar, add {file} under Config > System > Site Files > Airspace.", file=file)


def xcsoar_task(file: str) -> Hint:
    return Hint("In XCSoar, load {file} under Nav > Task > Manage > Browse.", file=file)


def lk8000_site_file(file: str) -> Hint:
    return Hint(
        "In LK8000, add {file} under Config > LK8000 Setup > System Setup > Site.", file=file
    )


def lk8000_task(file: str) -> Hint:
    return Hint("In LK8000, load {file} under Nav > Task Edit.", file=file)


def lk8000_cup_task(file: str) -> Hint:
    return Hint(
        "In LK8000, load {file} under Nav > Task Edit. Check that the task ends at the goal, "
        "because some versions drop the last point of a CUP task.",
        file=file,
    )


def xctrack(file: str) -> Hint:
    return Hint("In XCTrack, tick {file} in the list of files.", file=file)


def card_import(file: str) -> Hint:
    return Hint(
        "Put the card into the instrument, and import {file} in its SD card menu. "
        "This adds to the waypoints and routes that it holds.",
        file=file,
    )


def card_airspace(file: str) -> Hint:
    return Hint(
        "Put the card into the instrument, and load {file} in its SD card menu. "
        "This erases the airspace that it holds, and takes up to 10 minutes.",
        file=file,
    )


def flarm_card(file: str) -> Hint:
    return Hint("Put the card into the FLARM and switch it on, so that it reads {file}.", file=file)
