"""The libraries that only the ``notebook`` extra installs."""

from importlib import import_module

from steplift.errors import StepliftError


def require(module: str, purpose: str) -> None:
    try:
        import_module(module)
    except ImportError as error:
        cause = f"{purpose} needs {module}: install it with pip install 'steplift[notebook]'"
        raise StepliftError(cause) from error
