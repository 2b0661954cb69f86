"""Section 6: the triple (57), the pair (54) and the rules that stop on them."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import rpb_teach as rt

RNG = np.random.default_rng(3)
A, B = RNG.normal(size=(9, 3)), RNG.normal(size=9)


def fit(h=None):
    return rt.Problem(lambda x: (max(A @ x + B), A[np.argmax(A @ x + B)]), [0.5, 0.5, -0.5], h)


def least(tilt):
    """The minimum of f(u) − ⟨tilt, u⟩ over the box [−1, 1]³, as a linear program."""
    bounds = [(-1, 1)] * 3 + [(None, None)]
    return linprog([*-tilt, 1], np.c_[A, -np.ones(9)], -B, bounds=bounds).fun


def test_the_triple_is_formula_57():
    problem, lam = fit(), 0.3
    run = rt.rpb(problem, lam, 0.05, max_iter=40)
    z0, deltas = problem.x0, []
    serious = [step for step in run.steps if step.serious]
    for k, (s, (x, v, eps)) in enumerate(zip(serious, run.triples(), strict=True), start=1):
        model = run.model(s.j)(s.x) + np.sum((s.x - s.center) ** 2) / (2 * lam)
        deltas.append(problem.phi(s.x_tilde) - model)
        squares = np.sum((x - z0) ** 2) - np.sum((x - s.x) ** 2)
        assert v == pytest.approx((z0 - s.x) / (lam * k))
        assert eps == pytest.approx(np.mean(deltas) + squares / (2 * lam * k), abs=1e-12)


def test_each_triple_and_pair_is_a_true_certificate():
    problem = fit(rt.Box(-1, 1))
    run = rt.rpb(problem, 0.5, 0.02, max_iter=30)
    corners = np.array(list(itertools.product([-1, 1], repeat=3)))
    for (x, v, eps), (_, eta) in zip(run.triples(), run.pairs(), strict=True):
        assert least(v) >= problem.phi(x) - v @ x - eps - 1e-9
        assert eta == pytest.approx(eps + max((x - corners) @ v))
        assert problem.phi(x) - least(0 * v) <= eta + 1e-9


def test_the_triple_rule_stops_at_the_first_solution_triple():
    run = rt.rpb(fit(), 1, 0.01 / 3, stop=rt.stop.triple(0.02, 0.01))
    met = [np.linalg.norm(v) <= 0.02 and eps <= 0.01 for _, v, eps in run.triples()]
    assert run.success and met.index(True) == len(met) - 1 > 0
    assert run.certificate.eps == run.triples()[-1].eps


@pytest.mark.parametrize("h", [rt.Box(-1, 1), rt.Ball(1), rt.Box(-1, 1, mu=0.5)])
def test_the_pair_rule_stops_at_the_first_solution_pair(h):
    run = rt.rpb(fit(h), 1, 0.01 / 6, stop=rt.stop.pair(0.01))
    met = [eta <= 0.01 for _, eta in run.pairs()]
    assert run.success and met.index(True) == len(met) - 1 > 0


def test_rules_that_cannot_apply_are_refused_before_the_run():
    with pytest.raises(ValueError, match="bounded dom h"):
        rt.rpb(fit(rt.Box(-1, np.inf)), 1, 0.1, stop=rt.stop.pair(0.1))
    with pytest.raises(ValueError, match="no such triple"):
        rt.subgradient(fit(), 1, stop=rt.stop.triple(0.1, 0.1))
    with pytest.raises(ValueError, match="eps must be positive"):
        rt.stop.gap(0)


def test_a_run_cut_off_by_its_budget_is_no_success():
    run = rt.rpb(rt.problems.maxquad(), 1, 1e-4, stop=rt.stop.gap(1e-4), max_iter=5)
    assert not run.success and "max_iter = 5" in run.message and "did not reach" in run.message
