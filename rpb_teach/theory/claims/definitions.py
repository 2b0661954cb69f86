"""Is the run RPB? Assumption (A3), and the definitions in steps 1 and 2."""

import numpy as np

from ..trace import ROUNDING, Trace, norm
from .base import AtMost, Findings, Section

claim = Section("The method and its assumption")


@claim("(A3)", "‖f′(x_j)‖ ≤ M_f", needs="M_f")
def _subgradients_are_bounded(r: Trace) -> Findings:
    yield AtMost(np.r_[0, r.j], r.iterates.slope, r.M_f)


@claim("(10)", "x̃_j is the better of x_j and x̃_{j−1} for φ^λ")
def _x_tilde(r: Trace) -> Findings:
    previous = r.evaluate([r.problem.x0, *r.x_tilde.x[:-1]])
    nearer = np.minimum(norm(r.x_tilde.x - r.x.x), norm(r.x_tilde.x - previous.x))
    yield AtMost(r.j, nearer, 0.0, ROUNDING * norm(r.x_tilde.x))
    for u in (r.x, previous):
        yield AtMost(r.j, r.phi_lam(r.x_tilde) - r.phi_lam(u), 0.0, r.error + u.error)


@claim("(11)", "t_j = φ^λ(x̃_j) − m_j, and j is serious exactly if t_j ≤ δ")
def _test(r: Trace) -> Findings:
    yield AtMost(r.j, abs(r.recorded_t - r.t), 0.0, r.error + ROUNDING * abs(r.t))
    yield AtMost(r.j, np.where(r.serious, r.t - r.delta, r.delta - r.t), 0.0, r.error)


@claim("Step 2", "the centre moves to x_j if j is serious, and else stays")
def _center(r: Trace) -> Findings:
    x_ell0 = r.iterates.x[r.ell0]
    yield AtMost(r.j, norm(r.center.x - x_ell0), 0.0, ROUNDING * norm(x_ell0))


@claim("(12)", "the output is ẑ_k, the best of z̃_0, …, z̃_k for φ")
def _output(r: Trace) -> Findings:
    x, best = r.output, r.z_hat.at(-1)
    nearest = norm(np.vstack([r.problem.x0, r.z_tilde.x]) - x.x).min()
    yield AtMost(r.j[-1], nearest, 0.0, ROUNDING * norm(x.x))
    yield AtMost(r.j[-1], x.phi - best.phi, 0.0, x.error + best.error + r.error[-1])
