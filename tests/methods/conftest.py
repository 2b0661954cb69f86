"""Problems that the package does not ship, so that it is tried beyond its own examples."""

import numpy as np
import pytest

import rpb_teach as rt


def chained_lq(x):
    u, v = x[:-1], x[1:]
    outside = u * u + v * v > 1
    g = np.r_[2 * u * outside - 1, 0] + np.r_[0, 2 * v * outside - 1]
    return np.sum(-u - v + (u * u + v * v - 1) * outside), g


def chained_cb3(x, pick):
    u, v = x[:-1], x[1:]
    wall = 2 * np.exp(v - u)
    pieces = np.array([u**4 + v**2, (2 - u) ** 2 + (2 - v) ** 2, wall])
    at = pick(pieces), np.arange(u.size)
    by_u, by_v = np.array([4 * u**3, 2 * u - 4, -wall]), np.array([2 * v, 2 * v - 4, wall])
    return pieces[at].sum(), np.r_[by_u[at], 0] + np.r_[0, by_v[at]]


def maxq(x):
    return max(x * x), 2 * x * (np.arange(x.size) == np.argmax(x * x))


def l1hilb(x):
    H = 1 / (np.arange(x.size)[:, None] + np.arange(x.size) + 1)
    return abs(H @ x).sum(), H @ np.sign(H @ x)


def rosen_suzuki(x):
    squares = np.array([[1, 1, 2, 1], [1, 1, 1, 1], [1, 2, 1, 2], [1, 1, 1, 0]])
    linear = np.array([[-5, -5, -21, 7], [1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]])
    values, slopes = squares @ x**2 + linear @ x - [0, 8, 10, 5], 2 * squares * x + linear
    i = 1 + values[1:].argmax()
    weight = 10 * (values[i] > 0)
    return values[0] + weight * values[i], slopes[0] + weight * slopes[i]


TWOS = np.full(6, 2)
OTHERS = [
    ("chained LQ", chained_lq, np.full(20, -0.5), -19 * 2**0.5),
    ("chained CB3 I", lambda x: chained_cb3(x, lambda p: p.argmax(0)), TWOS, 10),
    ("chained CB3 II", lambda x: chained_cb3(x, lambda p: p.sum(1).argmax()), TWOS, 10),
    ("Maxq", maxq, np.r_[1:6, -6:-11:-1], 0),
    ("L1HILB", l1hilb, np.ones(50), 0),
    ("Rosen-Suzuki", rosen_suzuki, np.zeros(4), -44),
]
PUBLISHED = [
    *rt.problems.standard(),
    *(rt.Problem(oracle, x0, phi_star=best, name=name) for name, oracle, x0, best in OTHERS),
]


@pytest.fixture(params=PUBLISHED, ids=lambda problem: problem.name)
def published(request):
    """Each problem with a published optimum."""
    return request.param


@pytest.fixture
def random_problem():
    """Make a convex problem from a generator: f = scale·‖Ax − b‖_p, with any term."""

    def make(rng, scale=1.0):
        n = int(rng.choice([1, 2, 3, 8]))
        A, b = rng.normal(size=(2 * n + 1, n)), rng.normal(size=2 * n + 1)
        if rng.random() < 0.3:  # ties, repeated rows and zero rows
            A, b = A.round(), b.round()
        p, mu = rng.choice([1, 2, np.inf]), scale * rng.choice([0, 0.5])

        def oracle(x):
            r = A @ x - b
            size = np.linalg.norm(r, p)
            largest = np.arange(r.size) == abs(r).argmax()
            y = {1: np.sign(r), 2: r / (size or 1), np.inf: np.sign(r) * largest}[p]
            return scale * size, scale * y @ A

        lower = np.where(rng.random(n) < 0.3, -np.inf, -0.3)
        terms = rt.Quadratic(mu), rt.L1(0.4 * scale, mu), rt.Box(lower, 0.5, mu), rt.Ball(0.7, mu)
        h = terms[rng.integers(4)]
        x0 = h.prox(rng.normal(size=n), 1e-3 / scale)
        return rt.Problem(oracle, x0, rt.Prox(h, h.prox, mu) if rng.random() < 0.2 else h)

    return make
