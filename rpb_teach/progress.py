"""A progress bar that appears only once a loop has proved slow."""

import sys
import threading
import time
from collections.abc import Collection, Generator
from typing import Any, TypeVar

T = TypeVar("T")

DELAY = 1.5  # seconds before a bar appears


class _Active(threading.local):
    loop = False  # only the outermost loop gets a bar


_active = _Active()


def progress(items: Collection[T], label: str) -> Generator[T, None, None]:
    """Yield `items`, with a bar that appears after `DELAY` seconds and leaves no trace."""
    if _active.loop:
        yield from items
        return
    _active.loop, bar, due = True, None, time.monotonic() + DELAY
    try:
        for done, item in enumerate(items):
            if bar is not None:
                bar.update()
            elif time.monotonic() >= due:
                bar = _bar(total=len(items), initial=done, desc=label, leave=False)
            yield item
    finally:
        _active.loop = False
        if bar is not None:
            bar.n = bar.total  # or a notebook keeps the bar, in red, as a failure
            bar.close()


def _bar(**options: Any) -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        from tqdm import tqdm

        return tqdm(**options)
    from IPython.display import display
    from tqdm import notebook

    # Send the widget with no text beside it, so that a cell's stored output does not
    # depend on the speed of the machine.
    bar = notebook.tqdm(display=False, **options)
    view = {"version_major": 2, "version_minor": 0, "model_id": bar.container.model_id}
    display({"application/vnd.jupyter.widget-view+json": view}, raw=True)
    return bar
