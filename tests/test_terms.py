"""Each term's value, prox and M_h, against CVXPY and closed forms."""

import cvxpy as cp
import numpy as np
import pytest

import rpb_teach as rt

INF = np.inf
W = np.array([0.0, 0.5, 2.0])


@pytest.mark.parametrize("mu", [0, 0.7])
@pytest.mark.parametrize(
    ("make", "value", "constraints"),
    [
        (rt.Quadratic, lambda u: 0, lambda u: []),
        (lambda mu: rt.L1(0.8, mu), lambda u: 0.8 * cp.norm1(u), lambda u: []),
        (lambda mu: rt.L1(W, mu), lambda u: W @ cp.abs(u), lambda u: []),
        (lambda mu: rt.Ball(1.5, mu), lambda u: 0, lambda u: [cp.norm(u) <= 1.5]),
        (
            lambda mu: rt.Box([0.2, -INF, -1], [INF, 0.5, 1], mu),
            lambda u: 0,
            lambda u: [u[0] >= 0.2, u[1] <= 0.5, cp.abs(u[2]) <= 1],
        ),
    ],
)
def test_value_and_prox_agree_with_cvxpy(make, value, constraints, mu):
    h, rng = make(mu), np.random.default_rng(1)
    for stepsize in 0.1, 1, 5:
        x, u = 2 * rng.normal(size=3), cp.Variable(3)
        objective = value(u) + mu / 2 * cp.sum_squares(u) + cp.sum_squares(u - x) / (2 * stepsize)
        best = cp.Problem(cp.Minimize(objective), constraints(u)).solve(solver="CLARABEL")
        ours = h.prox(x, stepsize)
        assert ours == pytest.approx(u.value, abs=2e-4)
        assert h(ours) + np.sum((ours - x) ** 2) / (2 * stepsize) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize(
    ("h", "M_h"),
    [
        (rt.Quadratic(0), 0),
        (rt.Quadratic(1), INF),
        (rt.L1(3), 6),
        (rt.L1(3, mu=1), INF),
        (rt.Box(0, INF), 0),
        (rt.Box(0, INF, mu=1), INF),
        (rt.Box(-3, 1, mu=2), 12),
        (rt.Ball(3), 0),
        (rt.Ball(3, mu=2), 6),
        (rt.Prox(lambda x: 0, lambda x, t: x), INF),
        (rt.Prox(lambda x: 0, lambda x, t: x, M_h=0), 0),
    ],
)
def test_each_term_knows_its_lipschitz_constant(h, M_h):
    assert rt.Problem(lambda x: (0, 0 * x), np.zeros(4), h).M_h == M_h


def test_sets_are_infinite_outside():
    assert rt.Box(0, 1)([1.001]) == rt.Ball(1)([0.8, 0.61]) == INF
    assert rt.Box(0, 1)([1]) == rt.Ball(1)([0.8, 0.6]) == 0


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rt.Quadratic(-1), "mu must be non-negative"),
        (lambda: rt.Quadratic("1"), "mu must be a number"),
        (lambda: rt.L1(-1), "weight must be non-negative"),
        (lambda: rt.Ball(0), "radius must be positive"),
        (lambda: rt.Box(1, 0), "empty"),
        (lambda: rt.Box(np.nan, 0), "NaN"),
        (lambda: rt.Box([0, 0], [1, 1, 1]), "one length"),
        (lambda: rt.L1(1) + rt.Box(0, 1), "write a Prox"),
        (lambda: rt.Prox(1, 2), "value must be a function"),
    ],
)
def test_bad_terms_are_refused(make, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        make()
