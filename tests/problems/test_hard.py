"""Lemma B.2's instance and the four cases of Theorem 7.2."""

import math

import cvxpy as cp
import numpy as np
import pytest

import rpb_teach as rt
from rpb_teach.problems import hard_instance, lower_bound_instance


@pytest.mark.parametrize(
    "R, gamma, tau, k0, mu",
    [
        (1, 1, 1, 4, 0.5),  # inside the ball
        (1, 2, 1, 4, 0),  # on its edge, where the minimisers form a ray
        (1, 4, 1, 4, 0.5),  # outside it
        (0.1, 1, 0, 9, 0.5),
        (1, 0, 1, 3, 0),
        (1, 0, 0, 3, 0),
    ],
)
def test_the_minimum_agrees_with_cvxpy(R, gamma, tau, k0, mu):
    problem = hard_instance(R, gamma, tau, k0, mu, n=k0 + 2)
    x = cp.Variable(k0 + 2)
    phi = gamma * cp.max(x[:k0]) + tau / 2 * cp.huber(cp.norm(x), R) + mu / 2 * cp.sum_squares(x)
    assert problem.phi_star == pytest.approx(cp.Problem(cp.Minimize(phi)).solve(), abs=1e-6)
    assert problem.phi(problem.x_star) == pytest.approx(problem.phi_star)
    assert problem.M_f == gamma + tau * R
    assert problem.d0 == 0 or problem.phi(0.99 * problem.x_star) > problem.phi_star + 1e-7
    x.value = np.linspace(-1, 2, k0 + 2)
    assert problem.phi(x.value) == pytest.approx(phi.value)


@pytest.mark.parametrize("tau", [0, 1.99])
def test_an_unbounded_instance_is_refused(tau):
    with pytest.raises(ValueError, match="unbounded below"):
        hard_instance(1, 4, tau, 4)


def test_ties_go_to_the_smallest_index_despite_rounding():
    oracle = hard_instance(1, 1, 0, 3, mu=1).oracle
    assert oracle([0, 0, 0])[1].tolist() == [1, 0, 0]
    value, g = oracle([-1, 0, 1e-15])
    assert (value, g.tolist()) == (1e-15, [0, 1, 0])
    assert oracle([-1, 0, 1e-11])[1].tolist() == [0, 0, 1]


@pytest.mark.parametrize("bundle", ["all", "active", "lean"])
@pytest.mark.parametrize("lam, mu, gamma", [(1, 0.5, 1), (30, 0.01, 2), (0.01, 4, 0.3)])
def test_the_gap_decays_exactly_as_one_over_j(lam, mu, gamma, bundle):
    k0, lam_tilde = 20, lam / (1 + lam * mu)
    run = rt.rpb(hard_instance(1, gamma, 0, k0, mu), lam, 1e-9, bundle=bundle, max_iter=k0)
    for step in run.steps[:-1]:
        assert step.t == pytest.approx(lam_tilde * gamma**2 / (2 * step.j), rel=1e-10)
        assert step.x == pytest.approx(-lam_tilde * gamma / step.j * (np.arange(k0) < step.j))
        assert not step.x_tilde.any() and not step.serious
    assert run.steps[-1].t == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("lam", [0.01, 1, 100])
@pytest.mark.parametrize("mu", [0, 0.1, 0.5])
@pytest.mark.parametrize(
    "method",
    [
        lambda problem, lam, **limit: rt.rpb(problem, lam, 0.0125, **limit),
        lambda problem, lam, **limit: rt.rpb(problem, lam, 0.0125, bundle="lean", **limit),
        rt.subgradient,
        rt.descent_bundle,
    ],
    ids=["rpb", "lean", "cs-cs", "descent"],
)
def test_no_method_gets_below_zero_before_k0(method, mu, lam):
    problem = lower_bound_instance(1, mu, 1, 0.025)
    run = method(problem, lam, max_iter=problem.k0 - 1)
    assert run.nit == problem.k0 - 1
    for step in run.steps:
        assert problem.phi(step.x) >= 0
        assert not step.x[step.j :].any()


@pytest.mark.parametrize("lam", [1.25, 1250])
def test_rpb_attains_the_floor(lam):
    problem = lower_bound_instance(1, 0.5, 1, 0.0125)
    assert rt.rpb(problem, lam, 0.00625, stop=rt.stop.gap(0.0125)).nit == problem.k0 == 40


@pytest.mark.parametrize(
    "arguments, case, k0, gamma, tau, phi_star",
    [
        ((1, 0, 2, 0.5), "a1", 1, 0, 0.5, 0),
        ((0, 0, 1, 0.5), "a1", 1, 0, 0, 0),
        ((1, 0, 1, 0.125), "a2", 1, 1 / 2, 1 / 2, -1 / 4),
        ((1, 0, 1, 0.025), "a2", 25, 5 / 6, 1 / 6, -1 / 12),
        ((1, 0.2, 1, 0.025), "a2", 25, 1, 0, -1 / 10),  # on the border of cases a and b
        ((1, 6, 1, 0.025), "b1", 1, 0, 0, 0),
        ((1, 5, 1, 0.025), "b2", 2, 1, 0, -1 / 20),
        ((1, 0.5, 1, 0.0125), "b2", 40, 1, 0, -1 / 40),
    ],
)
def test_the_four_cases(arguments, case, k0, gamma, tau, phi_star):
    problem = lower_bound_instance(*arguments)
    assert (problem.case, problem.k0, problem.R) == (case, k0, arguments[2])
    assert (problem.gamma, problem.tau, problem.phi_star) == pytest.approx((gamma, tau, phi_star))


def test_every_instance_is_in_the_class_and_proves_the_bound():
    rng, cases = np.random.default_rng(0), set()
    for _ in range(400):
        M_f, R0, mu = 10 ** rng.uniform(-2, 2, 3)
        eps, mu = M_f * R0 * 10 ** rng.uniform(-2.3, 0), mu * rng.choice([0, 1e-17, 1, 1])
        problem = lower_bound_instance(M_f, mu, R0, eps)
        cases.add(problem.case)
        assert (problem.M_f, problem.mu) == (M_f, mu)
        assert problem.gamma + problem.tau * problem.R <= M_f * (1 + 1e-14)
        assert problem.d0 <= R0 * (1 + 1e-14)
        assert problem.phi(problem.x_star) == pytest.approx(problem.phi_star)
        assert problem.k0 >= rt.theory.lower_bound(eps=eps, R0=R0, M_f=M_f, mu=mu)
        assert problem.phi_star <= -2 * eps or problem.case in ("a1", "b1")
    assert cases == {"a1", "a2", "b1", "b2"}


def test_k0_is_not_lost_to_rounding():
    assert math.floor(1 / (64 * 0.025**2)) == 24
    for k0 in range(1, 200):
        assert lower_bound_instance(1, 0, 1, 1 / (8 * math.sqrt(k0))).k0 == k0
    assert lower_bound_instance(1, 0, 1, 0.025 + 1e-12).k0 == 24


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: lower_bound_instance(1, 0, 1, 1e-6), "limit is 100,000"),
        (lambda: lower_bound_instance(1, 0, 1, 1e-300), "limit is 100,000"),
        (lambda: lower_bound_instance(1, 1, 1, 1e-9), "limit is 100,000"),
        (lambda: lower_bound_instance(1, 0, 1, 0), "eps must be positive"),
        (lambda: hard_instance(1, 1, 1, 10**12), "k0 must be at most 100,000"),
        (lambda: hard_instance(1, 1, 1, 2.5), "k0 must be a whole number"),
        (lambda: hard_instance(1, 1, 1, 4, n=3), "n must be at least 4"),
        (lambda: hard_instance(0, 1, 1, 4), "R must be positive"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
