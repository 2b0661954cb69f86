"""Settings for the whole test run, the notebooks under nbval included."""

import os

import pytest

# Test processes and their kernels share the cores, and see the display that a reader sees.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.pop("RPB_TEACH_DISPLAY", None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb":
            # nbval waits 5 s for each message, and plotly.js takes longer on a slow machine.
            item.output_timeout = 120
