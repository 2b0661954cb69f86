"""docs/checking.md stays true."""

import re
from pathlib import Path

from rpb_teach import theory

DOCS = Path(__file__).parents[2] / "docs"


def test_its_examples_run_and_it_lists_every_bound():
    page, names = (DOCS / "checking.md").read_text(encoding="utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["total"].shape == (50,)
    assert {name for name in theory.__all__ if f"`{name}`" not in page} == {
        "check",
        "Report",
        "Row",
    }
