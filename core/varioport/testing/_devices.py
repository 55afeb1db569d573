"""The contract check of an instrument's driver, against its simulator."""

import tempfile

import varioport
from varioport import Dataset, Kind, Report, VarioportError
from varioport._internal.files.disk import using_data_folder
from varioport._internal.plugins.registry import registry
from varioport.instrument import Action
from varioport.plugin import Device
from varioport.testing._common import HOSTILE, check_record, renamed, require, same_place
from varioport.testing._sample import sample

_FAULTS = ("garble", "drop", "cut", "mute", "late", "hangup")


def check_device(name: str, *, steps: int = 10) -> None:
    """Check the instrument of this name, and raise AssertionError with what is wrong.

    Its simulator must answer. An upload must read back, and repeating it must write nothing. With
    a fault in any of the first `steps` replies, the result must be right, or the error
    Varioport's own.
    """
    device = registry().device(name)
    check_record(device)
    require(device.can_simulate, "it needs a simulator")
    with varioport.connect(f"{name}:sim", report=Report()) as instrument:
        require(instrument.identity.model, "its identity has no model")
        has_flights = bool(instrument.flights())
    if has_flights:
        require(varioport.read(f"{name}:sim", flight=0, report=Report()).tracks, "no flight reads")
    sent = sample().only([Kind(kind) for kind in device.writes])
    known_faults = device.medium.faults if device.medium else _FAULTS
    faults = [f",{fault}={step}" for fault in known_faults for step in range(1, steps + 1)]
    for fault in ["", *faults, *([] if device.medium else [",lose=1"])] if sent else ():
        with tempfile.TemporaryDirectory() as folder, using_data_folder(folder):
            address = f"{name}:sim={folder}/memory.json"
            try:
                varioport.write(sent, address + fault, report=Report())
            except VarioportError:
                if not fault:
                    raise
            else:
                _check_stored(sent, address, device, thorough=not fault)


def _check_stored(sent: Dataset, address: str, device: Device, *, thorough: bool) -> None:
    if not all(kind in device.reads for kind in sent.kinds):
        return
    plan = varioport.write(sent, address, dry_run=True, report=Report()).plan
    require(plan and not plan.doing(Action.ADD, Action.UPDATE), "a second upload would write")
    if thorough:
        stored = varioport.read(address, report=Report())
        for kind in sent.kinds:
            for item in sent.items(kind):
                is_there = any(same_place(item, other) for other in stored.items(kind))
                require(is_there, f"{item.name} does not read back")
        varioport.write(renamed(sent, HOSTILE), address, yes=True, report=Report())
