"""Which renderer draws the live view."""

import os

RENDERERS = ("plotly", "matplotlib")
VARIABLE = "RPB_TEACH_DISPLAY"
_chosen: str | None = None


def use(renderer: str) -> None:
    """Choose what draws the explorers that are shown from now on.

    Parameters
    ----------
    renderer : {"plotly", "matplotlib"}
        "plotly" is the default. "matplotlib" needs only the standard ipywidgets, so choose it
        where figures stay blank. The environment variable ``RPB_TEACH_DISPLAY`` sets the default.
    """
    global _chosen
    if renderer not in RENDERERS:
        raise ValueError(f'renderer must be "plotly" or "matplotlib"; got {renderer!r}')
    _chosen = renderer


def current() -> str:
    """Return the renderer, or "html" while the slides or the site are built."""
    default = os.environ.get(VARIABLE) or "plotly"
    if default not in (*RENDERERS, "html"):
        raise ValueError(f'{VARIABLE} must be "plotly", "matplotlib" or "html"; got {default!r}')
    return default if default == "html" else _chosen or default
