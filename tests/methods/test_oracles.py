"""Oracles as people write them: the harmless habits, and the faults that must be named."""

import math

import numpy as np
import pytest

import rpb_teach as rt

TARGET, BUFFER = np.array([0.3, -1.2]), np.zeros(2)


def clean(x):
    return abs(x - TARGET).sum() + x @ x, np.sign(x - TARGET) + 2 * x


def scribbles(x):
    answer = clean(x)
    x[:] = np.nan
    return answer


def reuses(x):
    f, BUFFER[:] = clean(x)
    return f, BUFFER


def path(oracle, x0):
    return [step.x for step in rt.rpb(rt.Problem(oracle, x0), 1, 1e-3, max_iter=20).steps]


@pytest.mark.parametrize(
    "oracle",
    [
        clean,
        scribbles,
        reuses,
        lambda x: (clean(x)[0], list(clean(x)[1])),
        lambda x: (clean(x)[0], clean(x)[1][:, None]),
        lambda x: [np.array([clean(x)[0]]), clean(x)[1]],
    ],
)
@pytest.mark.parametrize("x0", [[2, 3], (2.0, 3), np.array([2, 3])])
def test_harmless_habits_change_nothing(oracle, x0):
    assert np.array_equal(path(oracle, x0), path(clean, np.array([2.0, 3.0])))


@pytest.mark.parametrize(
    "oracle",
    [
        lambda x: (abs(x), 1 if x > 0 else -1),
        lambda x: (abs(x[0]), [1 if x[0] > 0 else -1]),
        lambda x: (math.fabs(x), 1 if x > 0 else -1),
    ],
)
def test_a_scalar_start(oracle):
    assert np.ravel(path(oracle, 2))[:3] == pytest.approx([1, 0, 0])


@pytest.mark.parametrize("slope_at_kink", [0, 1])
def test_a_start_at_the_optimum(slope_at_kink):
    problem = rt.Problem(lambda x: (abs(x), np.sign(x) or slope_at_kink), 0, phi_star=0)
    run = rt.rpb(problem, 1, 1e-3, stop=rt.stop.gap(1e-9))
    assert run.success and run.x == 0 and run.nit <= 2


@pytest.mark.parametrize(
    ("oracle", "cause"),
    [
        (lambda x: (1.0, np.ones(3)), r"length of x, 2, but at x = \[2, 3\] it has length 3"),
        (lambda x: (1.0, 1.0), "has length 1"),
        (lambda x: 1.0, r"a subgradient f'\(x\), but at x = \[2, 3\]"),
        (lambda x: (1.0, None), "subgradient"),
        (lambda x: (x, 1.0), "value first"),
        (lambda x: (1j, x), "real numbers"),
        (lambda x: (np.nan, x), r"value is not finite at x = \[2, 3\].*NaN"),
        (lambda x: (1.0, x * np.inf), "subgradient is not finite.*infinity"),
        (lambda x: (np.cosh(x).sum(), np.sinh(x)), "overflow.*smaller λ"),
        (lambda x: (math.cosh(x[0]), [math.sinh(x[0]), 0]), "overflow.*smaller λ"),
    ],
)
def test_a_faulty_oracle_is_named(oracle, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rt.rpb(rt.Problem(oracle, [2, 3]), 1000, 0.1)


@pytest.mark.parametrize("method", ["rpb", "subgradient", "descent_bundle", "kelley", "minimize"])
@pytest.mark.parametrize(
    "oracle", [lambda x: (abs(x - 1), -np.sign(x - 1)), lambda x: (-(x**2), -2 * x)]
)
def test_a_cut_above_f_is_reported_with_two_points(oracle, method):
    problem = rt.Problem(oracle, 0.5, rt.Box(-1, 2))
    arguments = {
        "rpb": (problem, 1, 0.1),
        "kelley": (problem,),
        "minimize": (oracle, 0.5, problem.h),
    }
    with pytest.raises(ValueError, match=r"not convex, or the subgradient is wrong.*x = .*x = "):
        getattr(rt, method)(*arguments.get(method, (problem, 1)))


@pytest.mark.parametrize("lam", [1e-6, 1e-3, 1e6])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e6, 0), (1, 1e6), (1e-3, 0)])
def test_the_guard_sees_a_flipped_sign_at_any_scale(lam, scale, shift):
    problem = rt.Problem(lambda x: (scale * abs(x - 1) + shift, -scale * np.sign(x - 1)), 0)
    with pytest.raises(ValueError, match="not convex"):
        rt.rpb(problem, lam, 0.1)


NOISY = {
    "offset": lambda x: (clean(x)[0] + 1e12, clean(x)[1]),
    "cancelled offset": lambda x: (clean(x)[0] + 1e9 - 1e9, clean(x)[1]),
    "rescaled offset": lambda x: (0.3 * (clean(x)[0] + 1e7 - 1e7), 0.3 * clean(x)[1]),
    "single precision": lambda x: (np.float32(clean(x)[0] + 50), clean(x)[1].astype("f4")),
    "single input": lambda x: clean(x.astype("f4").astype(float)),
    "expanded square": lambda x: (np.sum(x * x - 2e4 * x + 1e8), 2 * x - 2e4),
    "flat minimum": lambda x: (np.sum(np.sqrt(1 + x * x) - 1), x / np.sqrt(1 + x * x)),
    "linear": lambda x: (0.1 * x[0] - 0.7 * x[1], [0.1, -0.7]),
    "huge": lambda x: (1e15 * clean(x)[0], 1e15 * clean(x)[1]),
}


@pytest.mark.parametrize("lam", [1e-6, 1e-2, 1, 1e6])
@pytest.mark.parametrize("name", NOISY)
def test_rounding_on_a_convex_function_never_trips_the_guard(name, lam):
    for x0 in [2, 3], [1e-7, 0], [1e4, 1e4 + 1e-3]:
        problem = rt.Problem(NOISY[name], x0)
        assert rt.rpb(problem, lam, 1e-9, "all", max_iter=80).fun <= problem.phi(x0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p: rt.rpb(p, 0, 1), "lam"),
        (lambda p: rt.rpb(p, np.inf, 1), "lam"),
        (lambda p: rt.rpb(p, 1, np.nan), "delta"),
        (lambda p: rt.rpb(p, 1, -1), "delta"),
        (lambda p: rt.rpb(p, 1, 1, bundle="some"), "bundle must be"),
        (lambda p: rt.rpb(p, 1, 1, max_iter=2.5), "max_iter"),
        (lambda p: rt.rpb(p, 1, 1, stop=1e-3), "rt.stop.gap"),
        (lambda p: rt.rpb(p, 1, 1, stop=rt.stop.gap), "rt.stop.gap"),
        (lambda p: rt.rpb(p, 1, 1, stop=rt.stop.gap(1)), "phi_star"),
        (lambda p: rt.rpb(clean, 1, 1), "must be a Problem"),
        (lambda p: rt.subgradient(p, -1), "lam"),
        (lambda p: rt.descent_bundle(p, 1, gamma=1), "gamma"),
        (lambda p: rt.descent_bundle(p, 1, alpha=3), "alpha"),
        (lambda p: rt.Problem(clean, [2, 3], rt.Ball(1)), r"\[2, 3\] is outside dom h"),
        (lambda p: rt.Problem(clean, [2, 3], rt.Box([0] * 3, 9)), "h has length 3"),
        (lambda p: rt.Problem(clean, [2, np.nan]), "x0 must be finite"),
        (lambda p: rt.Problem(clean, []), "non-empty"),
        (lambda p: rt.Problem(clean, [2, 3], abs), "use Prox"),
    ],
)
def test_a_bad_argument_is_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call(rt.Problem(clean, [2, 3]))
