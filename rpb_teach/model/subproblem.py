"""Subproblem (3): try one route after another until the duality gap certifies an answer."""

import math
from collections.abc import Iterator

import numpy as np

from ..arguments import Array
from ..terms import Prox, Term
from .active_set import solve_by_active_set
from .bundle import Bundle
from .certificate import Solution, certify
from .newton import anchored, newton
from .qp import solve_by_daqp
from .reductions import reduce


class Uncertified(ArithmeticError):
    """No route solved (3) accurately enough."""


def solve(C: Bundle, h: Term, lam: float) -> Solution:
    """Minimise f_j(u) + h(u) + ‖u − center‖²/(2λ), where f_j is the model of the bundle `C`.

    A gap at the level of rounding is accepted at once. Failing that, the best answer of all the
    routes is accepted if its gap is small against δ.
    """
    best: Solution | None = None
    for route in _routes(C, h):
        try:
            solution = certify(C, h, lam, *_attempt(route, C, h, lam, best))
        except (ArithmeticError, np.linalg.LinAlgError):
            continue
        if solution.gap < (math.inf if best is None else best.gap):
            best = solution
            slope = float(best.theta.dot(C.norm))
            terms = best.size + min(lam * slope * slope, 1e7 * C.delta)
            if best.gap <= min(1e-13 * terms, 0.01 * C.delta) or best.gap <= 1e-15 * best.size:
                break
    else:
        if best is None:
            raise Uncertified("every route overflowed or failed")
        if best.gap > max(min(1e-3 * C.delta, 1e-6 * terms), 1e-11 * best.size):
            raise Uncertified(f"the smallest duality gap found was {best.gap:.1e}")
    assert best is not None
    C.theta[:] = best.theta
    return best


def _routes(C: Bundle, h: Term) -> Iterator[str]:
    if C.size == 1:
        yield "one cut"
        return
    if not isinstance(h, Prox):
        yield from ("daqp", "active set")
    yield from ("newton", "anchored", "anchored", "anchored", "anchored")


def _attempt(
    route: str, C: Bundle, h: Term, lam: float, best: Solution | None
) -> tuple[Array | None, Array]:
    """Run one route, from the best answer so far or else from the last iteration's."""
    if route == "one cut":
        return None, np.ones(1)
    if route == "daqp":
        return reduce(C, h, lam, C.theta, solve_by_daqp)
    theta = C.theta if best is None else best.theta
    if not theta.any():
        theta = np.eye(1, C.size, int(C.norm.argmin()))[0]
    if route == "active set":
        return reduce(C, h, lam, theta, solve_by_active_set)
    if route == "newton":
        return newton(C, h, lam, theta)
    return anchored(C, h, lam, theta, C.X[-1] if best is None else best.x)
