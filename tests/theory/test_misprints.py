"""The counterexamples of docs/misprints.md."""

import math

import numpy as np
import pytest

import rpb_teach as rt


def test_lemma_b_2b_needs_the_minimiser_in_the_ball():
    R, gamma, tau, k0, mu = 1, 4, 1, 4, 0.5
    printed = -(gamma**2) / (2 * (tau + mu) * k0)
    problem = rt.problems.hard_instance(R, gamma, tau, k0, mu)
    assert printed == pytest.approx(-4 / 3)
    assert problem.phi([-1, -1, -1, -1]) == problem.phi_star == -3 / 2
    assert problem.d0 == 2

    def phi_without_mu(s):
        return problem.oracle(-s * np.ones(4))[0]

    assert phi_without_mu(1e6) < -1e6


def test_inequality_42_swaps_lam_and_lam_tilde():
    problem, lam, lam_tilde, center = rt.problems.absolute_value(x0=3, mu=1), 1, 0.5, 3
    run = rt.rpb(problem, lam, delta=0.1, max_iter=1)
    (x,), model = run.steps[0].x, run.model(1)

    def sides(u, first, second):
        left = (u - x) ** 2 / (2 * first) + model([x]) + x**2 / 2 + (x - center) ** 2 / (2 * second)
        return left, model([u]) + u**2 / 2 + (u - center) ** 2 / (2 * lam)

    assert x == pytest.approx(1)
    assert sides(x, lam, lam_tilde) == pytest.approx((5.5, 3.5))
    for u in (-2, 1, 7):  # with one cut, the corrected form is an identity
        left, right = sides(u, lam_tilde, lam)
        assert left == pytest.approx(right)


def test_the_remark_after_corollary_3_3_swaps_the_ranges():
    narrow = rt.theory.stepsize_range(eps=0.01, d0=1, M_f=1)
    wide = rt.theory.wide_stepsize_range(eps=0.01, d0=1, M_f=1)
    assert (*narrow, *wide) == pytest.approx((1, 100, 0.01, 100))
    assert narrow[0] == pytest.approx(math.sqrt(math.prod(wide)))
    assert math.sqrt(math.prod(narrow)) == pytest.approx(10)


def test_lemma_4_3b_is_for_null_steps_only():
    run = rt.rpb(rt.problems.absolute_value(), lam=3, delta=1.6, bundle="lean", max_iter=2)
    assert run.steps[0].serious and run.bundle(1) == (0,)  # so A₁ = C₁
    assert (run.model(1)([1]), run.model(2)([1])) == pytest.approx((1, -1))


def test_the_cone_remark_in_section_6_1_holds_one_way_only():
    problem = rt.problems.absolute_value()
    x, v, eta = 1, 0, 1
    assert problem.phi(x) - problem.phi_star <= eta  # so v = 0 is an η-subgradient at x
    _, (s,) = problem.oracle(x)  # f is smooth at x, so there is no other s
    assert s - v == 1  # which is not in K* = {0}


def test_the_proof_of_theorem_7_2_gives_more_than_63():
    assert rt.theory.lower_bound(eps=0.025, R0=1, M_f=1) == 13
    assert rt.problems.lower_bound_instance(1, 0, 1, 0.025).k0 == 25
