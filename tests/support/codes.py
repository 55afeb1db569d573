"""Tests name a finding by its code, so that a rewording neither breaks nor blinds them."""

import re

from support.places import ROOT

DECLARED = set(re.findall(r"(?m)^\| `([\w-]+)` \|", (ROOT / "docs/codes.md").read_text("utf-8")))


def declared(code):
    assert code in DECLARED, f"no finding has the code {code}"
    return code


def coded(code):
    """A check for `pytest.raises`."""
    return lambda error: error.code == declared(code)


class Codes(list):
    def __contains__(self, code):
        return super().__contains__(declared(code))


class Printed(str):
    """What a command has printed, with the `codes` of the findings in it."""

    codes: Codes
