"""What a front end needs to lay the settings out."""

import pytest

import varioport
from varioport.instrument import SettingGroup


@pytest.mark.parametrize("unit", ["compeo:sim", "compeo:sim,model=5020", "6015:sim", "flarm:sim"])
def test_every_setting_has_a_group(unit):
    with varioport.connect(unit) as instrument:
        groups = {setting.name: setting.group for setting in instrument.settings()}
    assert groups["pilot"] == SettingGroup.PILOT
    assert set(groups.values()) <= set(vars(SettingGroup).values())


def test_a_time_of_day_may_be_given_as_on_a_clock(run, run_json):
    assert run_json("settings", "compeo:sim", "start_time=13:30") == {"start_time": 810}
    run("settings", "compeo:sim", "start_time=24:00", code=1)
    run("settings", "compeo:sim", "start_gate_gap=0:15", code=1)
