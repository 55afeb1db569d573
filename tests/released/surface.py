"""What a program can rely on, as JSON. To record a release, run this in a checkout of it:

PYTHONPATH=tests python -m released.surface > tests/released/VERSION.json
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import tempfile
from enum import Enum

import click
from click.testing import CliRunner

import varioport
from support.places import SAMPLES
from tools.source_scan import declarations
from varioport.cli import cli

PUBLIC = (
    "errors",
    "findings",
    "borders",
    "downloads",
    "editing",
    "terrain",
    "translations",
    "model",
    "plugin",
    "instrument",
    "testing",
    "toolkit",
    "flags",
)
DECLARED = ("reads", "writes", "extensions", "read_options", "write_options", "simulator_options")
JSON_COMMANDS = (
    "info {samples}/flight.igc",
    "info compeo:sim",
    "info 6015:sim",
    "info flarm:sim",
    "list {samples}/airspace.openair",
    "list {samples}/task.cup",
    "list {samples}/task.xctsk",
    "list {samples}/flight.igc",
    "list compeo:sim",
    "list 6015:sim",
    "check {samples}/flight.igc",
    "infringements {samples}/flight.igc --airspace {samples}/airspace.openair",
    "convert {samples}/task.xctsk 6015:sim",
    "sync compeo:sim 6015:sim",
    "settings compeo:sim",
    "settings 6015:sim",
    "settings flarm:sim",
    "monitor flarm:sim,paced=no --seconds 30",
    "monitor compeo:sim,paced=no --seconds 5",
)


def _modules():
    yield varioport
    for name in PUBLIC:
        module = importlib.import_module(f"varioport.{name}")
        yield module
        for found in pkgutil.walk_packages(getattr(module, "__path__", []), f"{module.__name__}."):
            if "._" not in found.name:
                yield importlib.import_module(found.name)


def _signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "in order": [p.name for p in named if p.kind is not p.KEYWORD_ONLY],
        "has": sorted(p.name for p in named if p.kind is not p.POSITIONAL_ONLY),
        "requires": sorted(p.name for p in named if p.default is p.empty),
    }


def _members(name, sort):
    fields = (
        [field.name for field in dataclasses.fields(sort)] if dataclasses.is_dataclass(sort) else []
    )
    ours = [base for base in sort.__mro__ if base.__module__.startswith("varioport")]
    for member in sorted({*fields, *(key for base in ours for key in vars(base))}):
        if not member.startswith("_"):
            value = getattr(sort, member, None)
            yield f"{name}.{member}", _signature(value) if inspect.isroutine(value) else {}


def _names():
    for module in _modules():
        for word in getattr(module, "__all__", ()):
            name, value = f"{module.__name__}.{word}", getattr(module, word)
            if not inspect.isclass(value):
                yield name, _signature(value) if inspect.isroutine(value) else {}
                continue
            is_built = not issubclass(value, Enum) and value is not varioport.Instrument
            entry = _signature(value) if is_built else {}
            if issubclass(value, tuple):  # programs unpack these, so even a new field breaks them
                entry["exactly"] = list(value._fields)
            yield name, entry
            yield from _members(name, value)


def _commands(command=cli, name="command"):
    options = [p for p in command.params if isinstance(p, click.Option)]
    choices = [f"{p.opts[0]} {c}" for p in options for c in getattr(p.type, "choices", ())]
    entry = {
        "in order": [p.name for p in command.params if isinstance(p, click.Argument)],
        "has": sorted([*(flag for p in options for flag in p.opts), *choices]),
        "requires": sorted(p.name for p in command.params if p.required),
    }
    yield name, entry
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            yield from _commands(command.get_command(context, word), f"{name} {word}")


def _plugins():
    for record in (*varioport.formats(), *varioport.devices()):
        has = [
            f"{field} {getattr(each, 'name', each)}"
            for field in DECLARED
            for each in getattr(record, field, ())
        ]
        yield f"{type(record).__name__.lower()} {record.name}", {"has": sorted(has)}


def _codes():
    yield "finding codes", {"has": sorted(each.code for each in declarations())}


def _keys(value, path=""):
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from _keys(each, f"{path}.{key}")


def _json_keys():
    for command in JSON_COMMANDS:
        words = [word.format(samples=SAMPLES) for word in command.split()]
        with tempfile.TemporaryDirectory() as folder:
            text = CliRunner(env={"VARIOPORT_DATA": folder}).invoke(cli, [*words, "--json"]).stdout
        values = text.splitlines() if words[0] == "monitor" else [text]
        keys = {key for value in values for key in _keys(json.loads(value))}
        yield f"json {command}", {"has": sorted(keys)}


def surface():
    return dict([*_names(), *_commands(), *_plugins(), *_codes(), *_json_keys()])


def breaks(released, present):
    """What a program written against `released` would trip over."""
    for name, old in released.items():
        if (new := present.get(name)) is None:
            yield f"{name} is gone"
            continue
        for gone in sorted(set(old.get("has", ())) - set(new.get("has", ()))):
            yield f"{name} has lost {gone}"
        for added in sorted(set(new.get("requires", ())) - set(old.get("requires", ()))):
            yield f"{name} now requires {added}"
        order = old.get("in order", [])
        if new.get("in order", [])[: len(order)] != order:
            yield f"{name} takes its arguments in another order"
        if new.get("exactly") != old.get("exactly"):
            yield f"{name} unpacks differently"


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in surface().items())
    print("{\n" + ",\n".join(rows) + "\n}")
