"""RPB against hand-worked runs, closed forms, published optima and its own definition."""

import numpy as np
import pytest

import rpb_teach as rt


def test_the_three_step_run_worked_by_hand():
    run = rt.rpb(rt.problems.absolute_value(1), 3, 1.6, bundle="lean", max_iter=3)
    table = [(s.j, s.k, *s.center, *s.x, *s.x_tilde, s.m, s.t, s.serious) for s in run.steps]
    expected = [
        (1, 1, 1, -2, 1, -1 / 2, 3 / 2, True),
        (2, 2, -2, 1, 1, 1 / 2, 2, False),
        (3, 2, -2, 0, 0, 2 / 3, 0, True),
    ]
    assert np.array(table) == pytest.approx(np.array(expected), abs=1e-14)
    assert [run.bundle(j) for j in (1, 2, 3, 4)] == [(0,), (1,), (1, 2), (3,)]
    assert (run.nit, run.nfev, run.n_serious, run.success) == (3, 4, 2, False)


def test_the_output_is_z_hat_and_not_the_centre():
    run = rt.rpb(rt.problems.absolute_value(1), 3, 1.6, max_iter=1)
    assert (run.steps[0].x, run.x, run.fun) == (-2, 1, 1)


def test_a_gap_equal_to_delta_is_serious():
    assert rt.rpb(rt.problems.absolute_value(1), 3, 1.5, max_iter=1).steps[0].serious


@pytest.mark.parametrize("lam", [0.1, 1, 10])
def test_it_reaches_the_published_optimum(published, lam):
    eps = 1e-4 * max(1, abs(published.phi_star))
    run = rt.rpb(published, lam, eps / 2, stop=rt.stop.gap(eps), max_iter=50_000)
    assert run.success, run.message
    assert -1e-8 <= published.phi(run.x) - published.phi_star <= eps


@pytest.mark.parametrize("h", [None, rt.L1(0.3), rt.Box(-3, 4, mu=0.1), rt.Ball(5)])
def test_with_a_lean_bundle_and_a_small_stepsize_it_is_cs_cs(h):
    """Proposition 4.9."""
    valley, delta = rt.problems.kinked_valley(), 0.5
    problem = rt.Problem(valley.oracle, valley.x0, h)
    lam = delta / (2 * (valley.M_f + problem.M_h) * valley.M_f)
    ours = rt.rpb(problem, lam, delta, bundle="lean", max_iter=100)
    theirs = rt.subgradient(problem, lam, max_iter=100)
    assert ours.n_serious == 100
    assert np.array_equal([s.x for s in ours.steps], [s.x for s in theirs.steps])


@pytest.mark.parametrize("seed", range(120))
def test_random_runs_obey_steps_0_to_3(seed, random_problem):
    rng = np.random.default_rng(seed)
    scale, lam = rng.choice([1e-6, 1, 1, 1e6]), 10.0 ** rng.integers(-6, 7)
    problem, policy = random_problem(rng, scale), rng.choice(["all", "active", "lean"])
    delta = scale * 10.0 ** rng.integers(-4, 0)
    run = rt.rpb(problem, lam, delta, policy, max_iter=25)
    assert run.nit == 25, run.message

    center = x_tilde = z_hat = problem.x0
    for s in run.steps:

        def lifted(value, u, center=center):
            return value + np.sum((u - center) ** 2) / (2 * lam)

        model, members = run.model(s.j), set(run.bundle(s.j))
        cancelled = 1e-14 * np.abs(model.values).max()
        noise = 1e-3 * delta + 1e-12 * abs(s.m) + 1e-12 * abs(s.phi) + cancelled
        assert np.array_equal(s.center, center) and s.bundle_size == len(members)
        # x_j attains m_j, and no other point of dom h does better.
        assert lifted(model(s.x) + problem.h(s.x), s.x) == pytest.approx(s.m, abs=noise)
        for size in 1e-3, 1:
            u = problem.h.prox(s.x + size * rng.normal(size=problem.n), 1e-9 / scale)
            assert lifted(model(u) + problem.h(u), u) >= s.m - noise
        best = min(lifted(problem.phi(u), u) for u in (s.x, x_tilde))
        assert lifted(problem.phi(s.x_tilde), s.x_tilde) == pytest.approx(best, rel=1e-12)
        assert s.t == pytest.approx(best - s.m, abs=noise) and s.serious == (s.t <= delta)

        following = set(run.bundle(s.j + 1))
        assert s.j in following and following <= members | {s.j}
        if policy == "all":
            assert len(following) == s.j + 1
        elif policy == "lean" and s.serious:
            assert following == {s.j}
        else:  # the cuts that stay give the same subproblem
            kept = np.isin(sorted(members), list(following))
            assert model.cuts(s.x)[kept].min() >= model(s.x) - noise
            assert model.cuts(s.x)[kept].max() == pytest.approx(model(s.x), abs=noise)
        x_tilde = s.x_tilde
        if s.serious:
            center, z_hat = s.x, min(x_tilde, z_hat, key=problem.phi)
    assert run.fun == problem.phi(z_hat) == problem.phi(run.x)


@pytest.mark.parametrize("make", [rt.problems.cb2, rt.problems.dem, rt.problems.absolute_value])
def test_the_active_bundle_stays_bounded_long_after_convergence(make):
    run = rt.rpb(make(), 0.5, 1e-6, max_iter=1000)
    assert run.nit == 1000 and max(step.bundle_size for step in run.steps) < 30
