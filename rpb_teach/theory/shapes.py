"""Bounds that are known only up to a constant factor.

Each function returns the expression inside the paper's O₁(·). That is a shape and not a count
of iterations: compare its slopes with a run's, never its height, and label it as a shape.
"""

import math

import numpy as np

from .formula import Numbers, formula, log_ratio


@formula
def optimal_shape(*, eps: Numbers, d0: Numbers, M_f: Numbers, mu: Numbers = 0) -> Numbers:
    """Return shape (8), min{M_f²d₀²/ε̄², (M_f²/(με̄) + 1) log(μd₀²/ε̄ + 1)}.

    It is the complexity of CS-CS for λ near ε̄/(4M_f²), and of RPB throughout ranges (20) and
    (24). It is optimal up to its logarithm. The two terms agree at μ = 0.
    """
    convex, z = (M_f * d0 / eps) ** 2, mu * d0**2 / eps
    return np.minimum(convex, convex * log_ratio(z) + np.log1p(z))


@formula
def kiwiel_shape(*, lam: Numbers, eps: Numbers, d0: Numbers, M_f: Numbers) -> Numbers:
    """Return shape (29), M_f²(d₀ + λM_f)⁴/(λε̄³).

    The paper derives it from Kiwiel's bound for the bundle method with the descent test, μ = 0.
    """
    return M_f**2 * (d0 + lam * M_f) ** 4 / (lam * eps**3)


@formula
def du_ruszczynski_shape(
    *, lam: Numbers, eps: Numbers, d0: Numbers, M_f: Numbers, mu: Numbers, gap0: Numbers
) -> Numbers:
    """Return shape (30), (M_f²/(λμ²ε̄) + d₀²/(λε̄)) log₁⁺(1/(λμ)) log₁⁺(gap₀/(λμε̄)).

    The paper derives it from Du and Ruszczyński's bound for the bundle method with the descent
    test. Here gap₀ = φ(x₀) − φ* and log₁⁺ = max{log, 1}. It needs μ > 0 and 2C″λμ ≤ 1 for some
    constant C″ > √2, so the result is ∞ unless 0 < 2√2 λμ ≤ 1.
    """
    log_inverse = -np.log(lam) - np.log(mu)
    logs = np.maximum(1, log_inverse) * np.maximum(1, np.log(gap0 / eps) + log_inverse)
    covered = (mu > 0) & (2 * math.sqrt(2) * lam * mu <= 1)
    return np.where(covered, ((M_f / mu) ** 2 + d0**2) / (lam * eps) * logs, np.inf)
