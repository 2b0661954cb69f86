"""The text of labels and captions: plain Unicode, whose only markup is ``x_{j}`` and ``φ^{λ}``."""

import math
import re
from collections.abc import Iterable

_SCRIPT = re.compile(r"([_^])\{([^{}]*)\}")
_JOINER = "\u2060"  # invisible; keeps a literal "_" apart from the "{" after it


def runs(text: str) -> list[tuple[str, str]]:
    """Split `text` into (level, characters), where level is "", "_" or "^"."""
    parts = _SCRIPT.split(text)
    pairs = [("", parts[0])]
    for i in range(1, len(parts), 3):
        pairs += [(parts[i], parts[i + 1]), ("", parts[i + 2])]
    return [(level, piece.replace(_JOINER, "")) for level, piece in pairs if piece]


def literal(text: object) -> str:
    """Mark a user's text, such as a problem's name, so that none of it is read as markup."""
    return " ".join(str(text).split()).replace("{", _JOINER + "{")


def plain(text: str) -> str:
    """Return `text` with its markup spelt out for alt text: x_j, φ^λ, x_(j−1)."""
    return "".join(
        level + (piece if not level or piece.isalnum() else f"({piece})")
        for level, piece in runs(text)
    )


def number(value: float, digits: int = 3) -> str:
    """Format a number for a label: 0.25, −3, 1438, 1.2 × 10^{−5}, ∞."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0 or math.isnan(value):
        return f"{abs(value):g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -3 <= power < 6:
        text = f"{value:.{max(digits - 1 - power, 0)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        factor = f"{float(mantissa):.{digits}g}"
        text = {"1": "", "-1": "-"}.get(factor, f"{factor}\u00a0×\u00a0") + f"10^{{{power}}}"
    return text.replace("-", "−")


def vector(values: Iterable[float], digits: int = 3) -> str:
    """Format a point: (1, −0.5)."""
    return "(" + ", ".join(number(value, digits) for value in values) + ")"


def count(n: int, noun: str) -> str:
    """Format a count with its noun: 1 cut, 3 cuts."""
    return f"{n} {noun}" + ("" if n == 1 else "s")
