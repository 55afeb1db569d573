"""Checks that an optional extra is installed, and says how to install it if not."""

import sys
from importlib.util import find_spec
from pathlib import Path

from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact

__all__ = ["require"]

_MISSING = FindingType(
    "extra-missing", Impact.FAILURE, "this needs {module}, which is not installed"
)
# Both tools replace the whole installation, so they must be given every extra.
_TOOLS = {
    "pipx_metadata.json": 'pipx install --force ".[plot,ui]"',
    "uv-receipt.toml": 'uv tool install --force ".[plot,ui]"',
}


def require(module: str, extra: str) -> None:
    """Raise VarioportError unless `module`, which comes with Varioport's `extra`, is installed."""
    if find_spec(module) is None:
        hint = Hint("In Varioport's folder, run: {command}", command=_install_command(extra))
        raise VarioportError(_MISSING(module=module, extra=extra, hints=[hint]))


def _install_command(extra: str) -> str:
    for marker, command in _TOOLS.items():
        if Path(sys.prefix, marker).exists():
            return command
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if find_spec("pip") is None:  # uv makes environments without it
        return f'uv pip install ".[{extra}]" --python {python}'
    return f'{python} -m pip install ".[{extra}]"'
