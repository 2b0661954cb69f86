"""Checkers for the exercises: ``rt.exercises.<name>(answer)`` returns a `Feedback`."""

import importlib
import pkgutil
from typing import Any

from .feedback import Feedback

_MODULES = [module.name for module in pkgutil.iter_modules(__path__)]


def _discover() -> tuple[dict[str, Any], list[str]]:
    """Every chapter's checkers by name, and the modules that could not be imported."""
    found: dict[str, Any] = {"Feedback": Feedback}
    broken = []
    for name in _MODULES:
        try:
            module = importlib.import_module(f".{name}", __name__)
            found |= {key: getattr(module, key) for key in getattr(module, "__all__", ())}
        except Exception as error:
            broken.append(f"{name}.py failed to import: {error!r}")
    return found, broken


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    found, broken = _discover()
    if name == "__all__":
        return sorted(found)
    if name not in found:
        raise AttributeError("; ".join([f"there is no exercise called {name!r}", *broken]))
    return found[name]


def __dir__() -> list[str]:
    return sorted(_discover()[0])
