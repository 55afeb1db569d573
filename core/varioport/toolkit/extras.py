from importlib.util import find_spec

from varioport.errors import VarioportError

__all__ = ["require"]


def require(module: str, extra: str) -> None:
    if find_spec(module) is None:
        raise VarioportError(
            f'this needs {module}; in Varioport\'s folder, run: pip install ".[{extra}]"'
        )
