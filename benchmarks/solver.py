"""RPB's speed against CVXPY and against cold DAQP calls, and how it scales with iterations.

Usage: python benchmarks/solver.py
"""

import time
import tracemalloc

import cvxpy as cp
import daqp
import numpy as np
from threadpoolctl import threadpool_limits

import rpb_teach as rt
from rpb_teach import progress

LAM, DELTA, ITERATIONS = 10.0, 1e-6, 200


def instance(n):
    """The maximum of 5n random planes, plus a little curvature."""
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(5 * n, n)), rng.normal(size=5 * n)

    def oracle(x):
        values = A @ x - b
        i = values.argmax()
        return values[i] + 0.05 * x @ x, A[i] + 0.1 * x

    return rt.Problem(oracle, np.ones(n))


def timed(work, repeats):
    """The least processor time of some repeats, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def by_cvxpy(G, a):
    d = cp.Variable(G.shape[1])
    objective = cp.max(a + G @ d) + cp.sum_squares(d) / (2 * LAM)
    return cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")


def by_cold_daqp(G, a):
    m, n = G.shape
    H, cost = np.diag(np.r_[np.full(n, 1 / LAM), 0]), np.r_[np.zeros(n), 1]
    d = daqp.solve(H, cost, np.c_[G, -np.ones(m)], -a)[0][:n]
    return max(a + G @ d) + d @ d / (2 * LAM)


def speed(n, bundle):
    problem = instance(n)
    ours, run = timed(lambda: rt.rpb(problem, LAM, DELTA, bundle, max_iter=ITERATIONS), 5)
    models = [(run.model(step.j), step.center) for step in run.steps]
    programs = [(model.slopes, model.cuts(center)) for model, center in models]
    cvxpy, values = timed(lambda: [by_cvxpy(*program) for program in programs], 1)
    cold, _ = timed(lambda: [by_cold_daqp(*program) for program in programs], 3)
    np.testing.assert_allclose([step.m for step in run.steps], values, rtol=1e-5, atol=1e-5)
    cuts = max(step.bundle_size for step in run.steps)
    return (
        f"| {n} | {bundle} | {cuts} | {1e3 * ours / ITERATIONS:.2f} "
        f"| {cvxpy / ours:.0f}× | {cold / ours:.2f}× |"
    )


def cost(iterations, bundle):
    def work():
        if bundle == "two cuts":
            return rt.aggregate_bundle(problem, 0.01, 1e-2, max_iter=iterations)
        return rt.rpb(problem, 0.01, 1e-2, bundle, max_iter=iterations)

    problem, batch = instance(100), 10_000 // iterations  # time equal stretches of work
    seconds, run = timed(lambda: [work() for _ in range(batch)][-1], 3)
    assert run.nit == iterations
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds / batch, peak / 1e6, np.mean([step.bundle_size for step in run.steps])


def main():
    print("| n | Bundle | Most cuts | RPB, ms an iteration | CVXPY ÷ RPB | Cold DAQP ÷ RPB |")
    print("|---|---|---|---|---|---|")
    for n in 5, 200:
        for bundle in "active", "all":
            print(speed(n, bundle))
    print("\n| Bundle | Mean cuts, 1,000 and 10,000 | Time ratio | Memory ratio | MB at 10,000 |")
    print("|---|---|---|---|---|")
    for bundle in "two cuts", "lean", "active":
        short, long = cost(1_000, bundle), cost(10_000, bundle)
        print(
            f"| {bundle} | {short[2]:.0f}, {long[2]:.0f} | {long[0] / short[0]:.1f} "
            f"| {long[1] / short[1]:.1f} | {long[1]:.0f} |"
        )


if __name__ == "__main__":
    progress.DELAY = np.inf
    with threadpool_limits(1):
        main()
