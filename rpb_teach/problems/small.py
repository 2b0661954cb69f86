"""Problems in one and two variables, for drawing.

Each has h = μ‖x‖²/2 and an f that is Lipschitz on the whole space, so the paper's assumptions
hold exactly. Each knows M_f, x* and φ* in closed form for every μ ≥ 0.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Array, nonnegative
from ..problem import Problem
from ..terms import Quadratic


def absolute_value(x0: ArrayLike = 1.0, mu: float = 0.0) -> Problem:
    """Return f(x) = abs(x), with M_f = 1, x* = 0 and φ* = 0. At the kink, f′(0) = 0.

    Parameters
    ----------
    x0 : float
        The starting point.
    mu : float
        The modulus of h = μx²/2.
    """
    return _problem("|x|", _absolute_value, x0, nonnegative("mu", mu), M_f=1, x_star=[0.0])


def kinked_bowl(x0: ArrayLike = -3.0, mu: float = 0.0) -> Problem:
    """Return a curved function of one variable with kinks at −1 and 1, and M_f = 3.

    On [−2, 4] it is f(x) = (x − 1)²/4 + abs(x − 1)/2 + max(0, −1 − x), and it continues along
    its tangents beyond. The minimiser is min(1, 2/(1 + 2μ)): it sits at the kink x = 1 for
    μ ≤ 1/2, then slides along the smooth part towards 0. The window [−4, 5] shows it well.

    Parameters
    ----------
    x0 : float
        The starting point.
    mu : float
        The modulus of h = μx²/2.
    """
    mu = nonnegative("mu", mu)
    return _problem("Kinked bowl", _bowl, x0, mu, M_f=3, x_star=[min(1, 2 / (1 + 2 * mu))])


def kinked_valley(x0: ArrayLike = (-2.0, 3.5), mu: float = 0.0) -> Problem:
    """Return a function of two variables with a kink along a curved valley, and M_f = 2.

    It is the larger of two cones, f(x) = max{2‖x − p‖ − 6√2, ‖x − q‖ − 8√2}, with p = (−2, −2)
    and q = (9, 9). The minimiser is (1, 1), where f = 0, for μ ≤ 1/√2. For larger μ it is
    (1, 1)/(√2 μ), off the kink. The window [−4, 4.5] × [−4, 4.5] shows it well.

    Parameters
    ----------
    x0 : array_like of two floats
        The starting point.
    mu : float
        The modulus of h = μ‖x‖²/2.
    """
    mu = nonnegative("mu", mu)
    s = 1 / max(1, math.sqrt(2) * mu)
    return _problem("Kinked valley", _valley, x0, mu, M_f=2, x_star=[s, s])


def _problem(
    name: str,
    oracle: Callable[[Array], tuple[float, Array]],
    x0: ArrayLike,
    mu: float,
    M_f: float,
    x_star: list[float],
) -> Problem:
    if np.size(x0) != len(x_star):
        raise ValueError(f"x0 must have length {len(x_star)} for this problem, not {np.size(x0)}.")
    h, x = Quadratic(mu), np.array(x_star, dtype=float)
    return Problem(oracle, x0, h, M_f=M_f, x_star=x, phi_star=oracle(x)[0] + h(x), name=name)


def _absolute_value(x: Array) -> tuple[float, Array]:
    return abs(x[0]), np.sign(x)


def _bowl(x: Array) -> tuple[float, Array]:
    u = x[0] - 1
    clipped = min(3.0, max(-3.0, u))
    value = clipped * (u - clipped / 2) / 2 + abs(u) / 2 + max(0.0, -2 - u)
    return value, np.array([clipped / 2 + np.sign(u) / 2 - float(u < -2)])


def _valley(x: Array) -> tuple[float, Array]:
    from_p, from_q = x + 2, x - 9
    to_p, to_q = math.hypot(*from_p), math.hypot(*from_q)
    steep, gentle = 2 * (to_p - math.hypot(3, 3)), to_q - math.hypot(8, 8)
    # Each apex lies below the other cone, so the distance that we divide by is never zero.
    return (steep, 2 * from_p / to_p) if steep > gentle else (gentle, from_q / to_q)
