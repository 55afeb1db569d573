"""A program that follows the last release's manual keeps working."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import click
import pytest

from varioport.cli import cli

TEXT = Path(__file__).with_name("released.txt").read_text()
SHOWN = {owner: names.split() for owner, names in re.findall(r"(?m)^(\w.*?):(.*(?:\n .*)*)", TEXT)}


def offered(owner, name):
    if owner.startswith("command "):
        command = cli
        for word in owner.split()[1:]:
            command = command.get_command(click.Context(command), word)
        return any(name in each.opts for each in command.params)
    found = resolve_name(owner)
    return (
        hasattr(found, name)
        or (
            inspect.isclass(found)
            and any(name in inspect.get_annotations(each) for each in found.__mro__)
        )
        or (inspect.isclass(found) and name in inspect.signature(found).parameters)
    )


@pytest.mark.parametrize("owner", SHOWN)
def test_what_the_manual_showed_is_still_there(owner):
    assert [name for name in SHOWN[owner] if not offered(owner, name)] == []


@pytest.mark.parametrize("owner", ["varioport", "varioport.Dataset", "command convert"])
def test_a_missing_name_is_noticed(owner):
    assert owner in SHOWN
    assert not offered(owner, "missing")
