"""The course's explorers. Each function here returns an `Explorer`.

Keyword arguments give the starting values of its controls.
"""

import importlib
import pkgutil
from typing import Any


def _discover(wanted: str | None = None) -> tuple[dict[str, Any], dict[str, Exception]]:
    """Return the factories by name, and the error of each module that cannot be imported."""
    found: dict[str, Any] = {}
    broken: dict[str, Exception] = {}
    for info in pkgutil.iter_modules(__path__):
        try:
            module = importlib.import_module(f"{__name__}.{info.name}")
            found |= {name: getattr(module, name) for name in module.__all__}
        except Exception as error:
            broken[info.name] = error
        if wanted in found:
            break
    return found, broken


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_discover()[0])
    if name.startswith("_"):
        raise AttributeError(name)
    found, broken = _discover(name)
    if name not in found:
        failures = "".join(f"; explore/{m}.py failed with {error!r}" for m, error in broken.items())
        raise AttributeError(f"there is no explorer called {name!r}{failures}")
    return found[name]


def __dir__() -> list[str]:
    return sorted(_discover()[0])
