import re
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, names, sent, star
from support.codes import coded
from support.places import SAMPLES
from varioport.model import Airspace, Circle, Limit, Position, Reference

SIM = "compeo:sim=c.json"
GND = Limit(Reference.GROUND, 0, "ft")


def circle(name, lat=47.0, **more):
    return Airspace(name, Circle(Position(lat, 8), 1000), **more)


def send(airspaces, address=SIM, **arguments):
    return varioport.convert(varioport.Dataset.of(airspaces), address, **arguments).plan


def labels():
    return {rows[0][:17].rstrip(): rows[1].rstrip() for rows in memory("c.json")["ctrs"].values()}


@pytest.mark.parametrize(
    ("class_", "floor", "ceiling", "remark"),
    [
        ("D", "3500ft", "FL95", "D 3500ft-FL95"),
        (None, "GND", "1500ft AGL", "GND-1500ftAGL"),
        ("CTR", "1500ft AGL", "12500ft", "1500ftAGL-12500ft"),
        ("R", "1500ft AGL", "12500ft", "R 1500AGL-12500ft"),
        ("RMZ", "1500ft AGL", "2500ft AGL", "1500AGL-2500ftAGL"),
        ("R", "900m AGL", "2000m", "R 900mAGL-2000m"),
        ("UNC", "2500ft", "4500ft", "2500ft-4500ft"),
        ("Q", "NOTAM", "UNL", "Q ?-UNL"),
        ("R", "1500ft", "2000m", "R 1500ft-2000m"),
        ("R", "900m", "5000ft", "R 900m-5000ft"),
        ("R", "1000ft", "2500ft AGL", "1000MSL-2500ftAGL"),
        ("Q", "5000ft STD", "FL195", "Q 5000ftSTD-FL195"),
    ],
)
def test_remarks_hold_the_limits_whole_and_read_back(load, class_, floor, ceiling, remark):
    text = (
        f"AC {class_ or ''} / AN A / AL {floor} / AH {ceiling} / V X=47:00:00 N 008:00:00 E / DC 1"
    )
    [airspace] = load("a.txt", text).airspaces
    send([airspace])
    assert labels() == {"A": remark}
    varioport.convert(SIM, "back.txt", only="airspaces")
    [back] = varioport.read("back.txt").airspaces
    assert (back.floor, back.ceiling) == (airspace.floor, airspace.ceiling)
    assert back.class_ == (class_ if " " in remark else "UNC")


def test_limits_that_are_too_long_or_fractional_only_widen():
    high = {
        "floor": Limit(Reference.GROUND, 10_000, "m"),
        "ceiling": Limit(Reference.GROUND, 12_000, "m"),
    }
    odd = {"floor": Limit(Reference.MSL, 304.8, "m"), "ceiling": Limit(Reference.MSL, 609.2, "m")}
    send([circle("High", **high), circle("Odd", **odd)])
    assert labels() == {"High": "GND-12000mAGL", "Odd": "304m-610m"}


@pytest.mark.parametrize("remark", ["2500-4500", "up to 3000"])
def test_another_programs_remark_gives_unknown_limits(dump, remark):
    send([circle("A", extras={"compeo.remark": remark})])
    text = dump(varioport.read(SIM, only="airspaces"), "back.txt")
    [back] = varioport.read("back.txt").airspaces
    assert (back.floor, back.ceiling) == (Limit(), Limit())
    assert remark in text


def test_sectors_keep_their_numbers_and_the_warning_distance_is_set(run):
    run("convert", SAMPLES / "airspace.openair", SIM, "-O", "warning=500m")
    assert {"TMA Exampleton 1", "TMA Exampleton 2"} <= set(labels())
    assert {rows[0][-4:] for rows in memory("c.json")["ctrs"].values()} == {"0500"}
    again = run("convert", SAMPLES / "airspace.openair", SIM, "-O", "warning=500m", "--trace", "t")
    assert "nothing to write" in again.stderr
    assert not [line for line in sent("t") if "CTRW" in line]


def test_a_shortened_name_does_not_overwrite_an_airspace_elsewhere():
    send([circle("Restricted Valley of the North", 47)])
    send([circle("Restricted Valley of the Nordkap", 60)])
    send([circle("Restricted Valley of the Nordkap", 60)])
    assert len(labels()) == 2


def test_too_much_is_refused_before_any_write_with_figures_and_advice(run):
    many = [star(f"S{n}", [9000, 3000] * 15, (40 + n, 8)) for n in range(15)]
    varioport.write(varioport.Dataset.of(many), "a.txt")
    error = run("convert", "a.txt", f"{SIM},max_ctrs=20", "--trace", "t", code=1).stderr
    assert "needs 15 CTRs and 495 elements" in error
    assert "room for 20 CTRs and 260 elements" in error
    assert "--fit nearest" in error
    assert not [line for line in sent("t") if "CTRW" in line]
    run("convert", "a.txt", SIM, "--tolerance", "10km")
    assert len(labels()) == 15


def test_what_stays_and_what_is_overwritten_are_counted():
    send([circle("A"), circle("B")], f"{SIM},max_ctrs=3")
    with pytest.raises(varioport.CapacityError, match="room for 1 CTR "):
        send([circle("C"), circle("D")])
    plan = send([replace(circle("B"), floor=GND), circle("C")])
    assert [str(gauge) for gauge in plan.memory] == ["3 of 3 CTRs", "12 of 39 elements"]
    with pytest.raises(varioport.VarioportError, check=coded("consent-needed")):
        send([circle("D")], replace=True)
    send([circle("D")], replace=True, yes=True)
    assert list(labels()) == ["D"]


def test_scarce_elements_go_where_they_cut_the_error_most():
    large, small = star("Large", [20_000] * 90), star("Small", [1500] * 90)
    plan = send([small, large], f"{SIM},max_elements=46")
    few, many = (len(each.boundary.parts) for each in plan.result.airspaces)
    assert few + many == 40
    assert many > 2.5 * few


def test_fit_nearest_lists_the_rest_and_states_the_coverage(run):
    varioport.write(
        varioport.Dataset.of(circle(f"At {n}", 47 + n / 10) for n in (3, 0, 2, 1)), "a.txt"
    )
    told = run("convert", "a.txt", f"{SIM},max_ctrs=2", "--near", "47,8", "-v").stderr
    assert list(labels()) == ["At 0", "At 1"]
    assert re.search(r"At 2 .* 21.2 km\n +At 3 .* 32.4 km", told)
    assert "of a.txt within 21.2 km" in told  # 0.2 degrees are 22.2 km, less the radius


def test_a_dry_run_prints_the_plan_and_writes_nothing(run):
    table = run("convert", SAMPLES / "airspace.openair", SIM, "--dry-run").stdout
    assert re.search(r"Name +Remark +Elements +Shift", table)
    assert re.search(r"Ibex Sanctuary +P GND-300mAGL +4 +\d m", table)
    assert labels() == {}


def test_when_memory_fills_midway_the_account_is_exact():
    with pytest.raises(varioport.CapacityError, match="memory is full") as failure:
        send([circle(name) for name in "ABCD"], f"{SIM},max_elements=16,header_elements=6")
    assert names(SIM, "airspaces") == ["A", "B"]
    verdict = failure.value.verdict
    assert "added 2 airspaces" in " ".join(map(str, verdict.done))
    assert {each.data.get("name") for each in verdict.findings} >= {"C", "D"}


def test_airspace_from_no_file_is_updated_one_by_one_and_the_change_is_told(report, told):
    send([circle("A", floor=GND)])
    send([replace(circle("A"), floor=Limit(Reference.MSL, 5000, "ft"))], report=report)
    assert told("update-changed", "5000ft")
    assert len(memory("c.json")["ctrs"]) == 1


def test_a_made_up_name_never_overwrites_the_sector_next_to_it():
    north, south = (
        circle(f"National Park Passage {side}", lat) for side, lat in (("One", 47.01), ("Two", 47))
    )
    for airspace in (north, south, north, south):
        send([airspace])
    assert len(labels()) == 2


def test_an_airspace_that_lost_a_corner_is_named(load, report, told):
    corners = " / ".join(f"DP 47:{a}:00 N 008:{b}:00 E" for a, b in ("00", "50", "x5", "05"))
    airspaces = load("a.txt", f"AC P / AN Dam / AL GND / AH FL65 / {corners}").airspaces
    send(airspaces, filters={"near": "47,8", "radius": "9km"}, fit="nearest", report=report)
    assert told("airspace-may-be-too-small", "Dam")
    assert told("airspace-coverage")


def test_a_second_site_does_not_overwrite_a_sector_of_the_same_name():
    sectors = [circle("City", 47), circle("City", 48)]
    for near in ("47,8", "48,8", "47,8", "48,8"):
        plan = send(sectors, filters={"near": near, "radius": "5km"})
    assert list(labels()) == ["City S", "City N"]
    assert [airspace.name for airspace in plan.untouched.airspaces] == ["City S"]


@pytest.mark.parametrize(
    ("unit", "remarks"),
    [("m", ["1066m-1372m", "300mAGL-FL95"]), ("ft", ["3500ft-4500ft", "984ftAGL-FL95"])],
)
def test_remarks_in_one_unit_are_rounded_outward(unit, remarks):
    feet = {"floor": Limit(Reference.MSL, 3500, "ft"), "ceiling": Limit(Reference.MSL, 4500, "ft")}
    level = Limit(Reference.FLIGHT_LEVEL, 95, "FL")
    mixed = circle(
        "A name that must be shortened", floor=Limit(Reference.GROUND, 300, "m"), ceiling=level
    )
    send([circle("A", **feet), mixed])
    send([circle("A", **feet), mixed], sink_options={"unit": unit})
    assert list(labels().values()) == remarks


def rename_stored(old, new, remark=None):
    ctrs = memory("c.json")["ctrs"]
    [key] = [key for key in ctrs if key.strip() == old]
    head, told, *members = ctrs.pop(key)
    ctrs[key.replace(old.ljust(len(key)), new.ljust(len(key)))] = [
        f"{new:17}{head[17:]}",
        f"{remark:17}" if remark else told,
        *members,
    ]
    edit_memory("c.json", ctrs=ctrs)


def test_what_the_release_stored_under_its_short_name_is_recognised():
    park = circle("PARC/RESERVE  LARCHWOOD RIDGES 1000M/SOL")
    towns = [circle("Town", 48), circle("Town", 49)]
    send([park, *towns])
    for now, then in zip(list(labels()), ["PAR LAR 1000M/SOL", "Town", "Town(2)"], strict=True):
        rename_stored(now, then)
    plan = send([park, *towns[::-1], replace(park, name="Another park")])
    assert [(change.action, change.name) for change in plan.changes] == [
        ("keep", "PAR LAR 1000M/SOL"),
        ("keep", "Town(2)"),
        ("keep", "Town"),
        ("add", "Another park"),
    ]


def test_names_do_not_depend_on_the_selection():
    zones = [
        circle(f"Wildlife Reserve Upper Valley {farm}", lat)
        for farm, lat in (("Barn", 47), ("Church", 48))
    ]
    both = [change.name for change in send(zones, dry_run=True).changes]
    [alone] = send(zones, filters={"name": "*Church"}).changes
    assert alone.name == both[1]
    assert "Church" in alone.name


@pytest.mark.parametrize("remark", ["TMZ 1000mAGL-FL19", "CTR 1500mAGL-FL10", "TMZ 1000mAGL-450m"])
def test_a_remark_that_may_be_cut_off_gives_no_ceiling(remark, report, told):
    send([circle("A")])
    rename_stored("A", "A", remark)
    [back] = varioport.read(SIM, only="airspaces", report=report).airspaces
    assert (back.floor.reference, back.ceiling) == (Reference.GROUND, Limit())
    assert told("ctr-remark-cut")


def test_no_remark_of_ours_looks_cut_off():
    limits = {
        "floor": Limit(Reference.GROUND, 1000, "m"),
        "ceiling": Limit(Reference.FLIGHT_LEVEL, 65, "FL"),
    }
    send([circle("A", class_="TMZ", **limits)])
    assert varioport.read(SIM, only="airspaces").airspaces[0].ceiling == limits["ceiling"]


CENTRE, NORTH = "4700.000,N,00800.000,E", "4701.000,N,00800.000,E"
FOREIGN = {
    "turn": [f"X,{CENTRE}", f"T,{NORTH},+", f"Z,{NORTH},+", f"P,{NORTH}"],
    "two circles": [f"C,{CENTRE},01000", f"C,{NORTH},00500"],
    "end without centre": [f"P,{CENTRE}", f"T,{NORTH},-", "P,4700.000,N,00801.000,E"],
    "centre only": [f"X,{CENTRE}"],
}


@pytest.mark.parametrize("members", FOREIGN.values(), ids=FOREIGN)
def test_another_programs_ctr_comes_back_verbatim(run, members):
    send([circle("A")])
    [key] = memory("c.json")["ctrs"]
    ctrs = {key: [f"{'A':17},0250", " bis 2500ft  Höhe", *members]}
    edit_memory("c.json", ctrs=ctrs)
    run("backup", SIM, "b.json")
    assert "nothing to write" in run("restore", "b.json", SIM).stderr
    run("delete", SIM, "airspaces", "--all", "--yes")
    # The simulator, which may be stricter than a real unit, takes only the first of these shapes.
    run("restore", "b.json", SIM, "--trace", "t", code=int(members is not FOREIGN["turn"]))
    rows = [line[17:-5] for line in sent("t") if line.startswith("$PBRCTRW")]
    assert rows[: len(ctrs[key])] == ctrs[key]


def test_a_full_turn_and_a_point_are_a_circle():
    send([circle("A")])
    [(key, rows)] = memory("c.json")["ctrs"].items()
    edit_memory("c.json", ctrs={key: [*rows[:2], *FOREIGN["turn"]]})
    [back] = varioport.read(SIM, only="airspaces").airspaces
    assert back.boundary.radius == pytest.approx(1853, abs=1)  # a minute of latitude


@pytest.mark.parametrize("model", ["5020", "competino"])
def test_a_5020_gets_polygons_and_its_pilot_the_truth_each_time(run, model):
    varioport.write(
        varioport.Dataset.of([circle("A", floor=GND, ceiling=Limit(Reference.UNLIMITED))]), "a.txt"
    )
    for _ in range(2):
        told = run("convert", "a.txt", f"{SIM},model={model}").stderr
        assert re.search("warning: .*NEVER WARNS", told)
    [rows] = memory("c.json")["ctrs"].values()
    assert {row[0] for row in rows[2:]} == {"P"}
    assert "NEVER" not in run("convert", "a.txt", "compeo:sim,model=6020").stderr


@pytest.mark.parametrize("slots", [4, 6, 8])
def test_a_replacement_that_is_cut_off_leaves_the_most_and_can_be_finished(run, slots):
    old, new = ([circle(f"{age} {n}", 47 + n) for n in range(4)] for age in ("Old", "New"))
    send(old, f"{SIM},max_ctrs={slots}")
    start, interrupted = Path("c.json").read_bytes(), 0
    for step in range(1, 60):
        Path("c.json").write_bytes(start)
        try:
            send(new, f"{SIM},hangup={step}", replace=True, yes=True)
            break
        except varioport.InstrumentError:
            held = set(labels())
        assert len(held) >= (3 if slots == 4 else 4)
        told = run("info", SIM).stderr
        if held not in ({each.name for each in old}, {each.name for each in new}):
            interrupted += 1
            run(*re.search(r"To finish it, use `varioport (.*)`", told)[1].split(), "--yes")
            assert set(labels()) == {each.name for each in new}
    assert interrupted > 5
    assert set(labels()) == {each.name for each in new}


def test_a_replacement_makes_room_where_the_instrument_counts_otherwise():
    old, new = ([circle(f"{age} {n}", 47 + n) for n in range(3)] for age in ("Old", "New"))
    send(old, f"{SIM},max_elements=21,header_elements=6")
    send(new, replace=True, yes=True)
    assert set(labels()) == {each.name for each in new}
