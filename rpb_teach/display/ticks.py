"""Few, round ticks, the same in both renderers."""

import math
from collections.abc import Mapping

from rpb_teach.display.drawing import limits, scaled
from rpb_teach.scenes import Axis, number

SLACK = 1e-9


def ticks(axis: Axis, most: int) -> list[tuple[float, str]]:
    """Return the position and text of each tick, with at most about `most` intervals."""
    low, high = limits(axis)
    if isinstance(axis.ticks, Mapping):
        named = list(axis.ticks.items())
    elif axis.ticks is not None:
        named = [(value, number(value, 4)) for value in axis.ticks]
    elif axis.log and axis.high / axis.low >= 5:
        named = _decades(low, high, most)
    else:
        named = _round_numbers(axis.low, axis.high, most, axis.integer)
    slack = SLACK * (high - low)
    placed = [(float(scaled(axis, value)), text) for value, text in named]
    return [(at, text) for at, text in placed if low - slack <= at <= high + slack]


def _multiples(low: float, high: float, step: float) -> range:
    return range(math.ceil(low / step - SLACK), math.floor(high / step + SLACK) + 1)


def _round_numbers(low: float, high: float, most: int, integer: bool) -> list[tuple[float, str]]:
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(m * unit for m in (1, 2, 5, 10) if (high - low) / (m * unit) <= most + 0.5)
    if len(_multiples(low, high, step)) < 2:
        return _round_numbers(low, high, most + 1, False)
    step = max(step, 1) if integer else step
    digits = 2 + max(0, math.floor(math.log10(max(abs(low), abs(high)) / step)))
    return [(i * step, number(i * step, digits)) for i in _multiples(low, high, step)]


def _decades(low: float, high: float, most: int) -> list[tuple[float, str]]:
    if len(_multiples(low, high, 1)) < 3 and high - low < 2.5:
        factors = (1, 2, 5) if 3 * (high - low) <= most + 1 else (1, 3)
        values = [m * 10.0**p for p in _multiples(low - 1, high, 1) for m in factors]
        return [(value, number(value)) for value in values]
    stride = max(1, math.ceil((high - low) / (most + 1)))
    powers = [i * stride for i in _multiples(low, high, stride)]
    if min(powers) >= -2 and max(powers) <= 3:
        return [(10.0**p, number(10.0**p)) for p in powers]
    return [(10.0**p, {0: "1", 1: "10"}.get(p, f"10^{{{number(p)}}}")) for p in powers]
