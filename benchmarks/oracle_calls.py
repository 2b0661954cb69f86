"""Oracle calls of `minimize` on the standard problems, beside RPB with a constant λ.

Usage: python benchmarks/oracle_calls.py
"""

import numpy as np

import rpb_teach as rt
from rpb_teach import progress

EPS, STEPSIZES = 1e-4, (0.01, 0.1, 1, 10, 100)


def calls_to_reach(problem, solve):
    """Calls until a queried point is within EPS of f*, the call at x₀ included."""
    values = []

    def oracle(x):
        f, g = problem.oracle(x)
        values.append(f)
        return f, g

    try:
        solve(rt.Problem(oracle, problem.x0, phi_star=problem.phi_star))
    except ValueError:  # f overflowed
        return np.inf
    near = np.flatnonzero(np.array(values) <= problem.phi_star + EPS)
    return near[0] + 1 if near.size else np.inf


def row(problem):
    def constant(lam):
        rule = rt.stop.gap(EPS)
        return calls_to_reach(problem, lambda p: rt.rpb(p, lam, EPS / 2, "all", rule, 500))

    def error(scale):
        run = rt.minimize(lambda x: tuple(scale * v for v in problem.oracle(x)), problem.x0)
        assert run.success
        return abs(run.fun - scale * problem.phi_star) / max(1, abs(scale * problem.phi_star))

    adaptive = calls_to_reach(problem, lambda p: rt.minimize(p.oracle, p.x0))
    best, lam = min((constant(lam), lam) for lam in STEPSIZES)
    total = rt.minimize(problem.oracle, problem.x0).nfev
    return (
        f"| {problem.name} | {problem.n} | {adaptive} | {best} (λ = {lam:g}) | {total} "
        f"| {error(1):.0e} | {error(1e6):.0e} |"
    )


if __name__ == "__main__":
    progress.DELAY = np.inf
    print("| Problem | n | `minimize` | Best constant λ | Calls to certify | Error | f × 10⁶ |")
    print("|---|---|---|---|---|---|---|")
    untuned = rt.problems.stack_loss(), rt.problems.lower_bound_instance(1, 0, 1, 0.025)
    for instance in *rt.problems.standard(), *untuned:
        print(row(instance))
