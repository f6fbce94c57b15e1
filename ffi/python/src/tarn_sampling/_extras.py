"""Packages that only some functions need."""

import importlib
from typing import Any


def import_extra(module: str, *, extra: str, purpose: str) -> Any:
    """The module, or an ImportError that says how to get it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(f"{purpose} needs {package}: install it, or the extra tarn-sampling[{extra}]") from error
