"""A run as a short table, in text and in HTML."""

from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .run import Run

TITLES = {
    "rpb": "RPB",
    "subgradient": "CS-CS",
    "descent_bundle": "Descent bundle method",
    "kelley": "Kelley's method",
    "minimize": "Adaptive RPB",
    "aggregate_bundle": "RPB with two cuts",
}


def as_text(run: "Run") -> str:
    """The table for a terminal."""
    return "\n".join([_title(run), *(f"  {name:<13}{value}" for name, value in _rows(run))])


def as_html(run: "Run") -> str:
    """The table for a notebook."""
    left = 'style="text-align:left"'
    rows = "".join(
        f"<tr><td {left}>{name}</td><td {left}>{escape(value)}</td></tr>"
        for name, value in _rows(run)
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="margin-left:0;width:auto">'
        f'<thead><tr><th colspan="2" {left}>{escape(_title(run)).replace("$", "<span>$</span>")}'
        f"</th></tr></thead><tbody>{rows}</tbody></table>"
    )


def _title(run: "Run") -> str:
    title = TITLES[run.method] + (f" on {run.problem.name}" if run.problem.name else "")
    settings = ("λ", run.lam), ("δ", run.delta)
    return title + "".join(f", {name} = {value:g}" for name, value in settings if value)


def _rows(run: "Run") -> list[tuple[str, str]]:
    # Rounding noise is shown as 0, so that the table reads the same on every machine.
    x = run.x
    x[np.abs(x) < 1e-11 * max(np.abs(x).max(), np.abs(run.problem.x0).max())] = 0.0
    noise = 1e-13 * min(abs(run._start.phi), 1e3)
    entries = [f"{entry + 0.0:.5g}" for entry in x[:6]] + ["…"] * (x.size > 6)
    rows = [
        ("x", f"({', '.join(entries)})"),
        ("φ(x)", f"{run.fun if abs(run.fun) > noise else 0:.7g}"),
    ]
    if run.problem.phi_star is not None:
        gap = run.fun - run.problem.phi_star
        rows.append(("φ(x) − φ*", f"{gap if abs(gap) > noise + 1e-13 * abs(run.fun) else 0:.2g}"))
    split = f" ({run.n_serious} serious, {run.nit - run.n_serious} null)"
    rows.append(("iterations", f"{run.nit}{split * (run.method not in ('subgradient', 'kelley'))}"))
    return [*rows, ("outcome", run.message)]
