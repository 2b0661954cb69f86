"""The problems that the lessons draw."""

import cvxpy as cp
import numpy as np
import pytest

import rpb_teach as rt
from rpb_teach.problems import absolute_value, kinked_bowl, kinked_valley

IN_CVXPY = {
    absolute_value: lambda x: cp.abs(x[0]),
    kinked_bowl: lambda x: cp.huber(x[0] - 1, 3) / 4 + cp.abs(x[0] - 1) / 2 + cp.pos(-1 - x[0]),
    kinked_valley: lambda x: cp.maximum(
        2 * cp.norm(x + 2) - 6 * 2**0.5, cp.norm(x - 9) - 8 * 2**0.5
    ),
}


@pytest.mark.parametrize("mu", [0, 1e-9, 0.3, 0.6, 0.8, 50])
@pytest.mark.parametrize("make", IN_CVXPY)
def test_the_function_and_its_minimum_agree_with_cvxpy(make, mu):
    problem = make(mu=mu)
    x = cp.Variable(problem.n)
    phi = IN_CVXPY[make](x) + mu / 2 * cp.sum_squares(x)
    assert problem.phi_star == pytest.approx(cp.Problem(cp.Minimize(phi)).solve(), abs=1e-7)
    assert problem.x_star == pytest.approx(x.value, abs=1e-3)
    for x.value in np.random.default_rng(0).uniform(-9, 9, (10, problem.n)):
        assert problem.phi(x.value) == pytest.approx(phi.value)


def test_subgradient_steps_zigzag_across_the_valley():
    g = np.array([step.g for step in rt.subgradient(kinked_valley(), 0.3, max_iter=30).steps])
    assert np.mean(np.sum(g[1:] * g[:-1], axis=1) < 0) > 0.5


def test_the_valley_needs_many_cuts():
    run = rt.rpb(kinked_valley(), 10, 1e-4, bundle="all", max_iter=40)
    assert next(step.j for step in run.steps if step.serious) >= 10


@pytest.mark.parametrize("make", IN_CVXPY)
def test_bad_arguments_are_named(make):
    with pytest.raises(ValueError, match="mu must be non-negative"):
        make(mu=-0.5)
    with pytest.raises(ValueError, match="x0 must have length"):
        make(x0=[1, 2, 3])
