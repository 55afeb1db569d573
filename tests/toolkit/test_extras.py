import sys

import pytest

from varioport import VarioportError
from varioport.toolkit.extras import require


@pytest.mark.parametrize(
    ("marker", "advice"),
    [
        ("pipx_metadata.json", 'pipx install --force ".[plot,ui]"'),
        ("uv-receipt.toml", 'uv tool install --force ".[plot,ui]"'),
        ("pyvenv.cfg", '-m pip install ".[plot]"'),
    ],
)
def test_the_advice_fits_the_way_varioport_was_installed(marker, advice, tmp_path, monkeypatch):
    (tmp_path / marker).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    require("json", "plot")
    with pytest.raises(VarioportError) as caught:
        require("no_such_module", "plot")
    assert caught.value.code == "extra-missing"
    assert str(caught.value).endswith(advice)
