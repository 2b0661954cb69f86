"""Scenes for the opening tour, on the kinked valley."""

import math
from functools import lru_cache

import numpy as np

from rpb_teach.arguments import Array
from rpb_teach.methods import stop
from rpb_teach.methods.rpb import rpb
from rpb_teach.methods.run import Run
from rpb_teach.methods.subgradient import subgradient
from rpb_teach.problems import kinked_valley
from rpb_teach.scenes import (
    Axis,
    Contours,
    Curve,
    Mark,
    Panel,
    Points,
    Scene,
    Surface,
    Text,
    VRule,
    VSpan,
    count,
    number,
)
from rpb_teach.scenes.costs import STEPSIZES, Costs
from rpb_teach.scenes.examples import by_kind, valley, without_noise

STEPS = 70  # more than any run of the first picture takes
TARGET, RACE_BUDGET, SWEEP_BUDGET = 0.05, 250, 600

U, V = Axis("u_{1}", -3.3, 3.7, ticks=[-2, 0, 2]), Axis("u_{2}", -1, 4.2, ticks=[0, 2, 4])


def kink() -> tuple[Array, Array]:
    """Return the curve on which the valley's two cones meet: 2‖u − p‖ + 2√2 = ‖u − q‖."""
    angle = np.linspace(-1.3, 1.3, 80)  # seen from p, measured from the direction of q
    b = 4 * math.sqrt(2) + 11 * math.sqrt(2) * np.cos(angle)
    r = (np.sqrt(b**2 + 702) - b) / 3  # the positive root of 3r² + 2br − 234
    return r * np.cos(angle + math.pi / 4) - 2, r * np.sin(angle + math.pi / 4) - 2


def _landscape(run: Run, n: int) -> list[Mark]:
    mu, phi_star = run.problem.mu, run.problem.phi_star or 0.0
    levels = phi_star + (1 + 2 * mu) * np.linspace(0.3, 2.9, 12) ** 2
    return [Contours(*valley(mu, U, V, n), levels=levels), Curve(*kink(), "guide")]


def _minimiser(run: Run) -> Points:
    assert run.problem.x_star is not None
    return Points(run.problem.x_star[0], run.problem.x_star[1], "optimum", "minimiser")


def _outside(points: Array) -> bool:
    return bool(((points < [U.low, V.low]) | (points > [U.high, V.high])).any())


def _spaced(points: Array) -> Array:
    """Keep the last point in each small square, so that markers do not bury one another."""
    _, first = np.unique(np.round(points[::-1] / 0.2), axis=0, return_index=True)
    return points[::-1][np.sort(first)][::-1]


def solve(lam: float, mu: float) -> Run:
    """The run of the first picture. The lean bundle makes each cycle's first probe a long one."""
    return rpb(kinked_valley(mu=mu), lam, 0.005, "lean", stop.gap(0.01), STEPS)


def at_work(run: Run, j: int) -> Scene:
    """RPB's first j iterations, on the level lines of φ and on its graph."""
    problem, steps = run.problem, run.steps[:j]
    now, phi_star = steps[-1], problem.phi_star or 0.0
    trials, centres = np.array([s.x for s in steps]), np.array([s.center for s in steps])
    null = np.array([not s.serious for s in steps])
    route = np.array([problem.x0, *trials[~null]])
    spokes = np.stack([centres[null], trials[null]], axis=1)
    plane = [
        *_landscape(run, 111),
        Text(2.3, -0.5, "kink", "guide", "right"),
        Curve(spokes[..., 0], spokes[..., 1], "path", faint=True),
        Curve(route[:, 0], route[:, 1], "serious"),
        *by_kind(steps, trials[:, 0], trials[:, 1]),
        Points(route[0, 0], route[0, 1], "serious"),
        Text(route[0, 0], route[0, 1] + 0.06, "start", "serious", "above"),
        Points(route[-1, 0], route[-1, 1], "center", "centre"),
        _minimiser(run),
    ]
    # Heights are shares of the greatest, so that the graph fills its box for every μ.
    x, y = Axis("u_{1}", -3, 3.2, ticks=[-2, 0, 2]), Axis("u_{2}", -1, 4, ticks=[0, 2, 4])
    xs, ys, z = valley(problem.mu, x, y, 41)
    top = z.max() - phi_star
    height = (np.array([problem.phi(point) for point in route]) - phi_star) / top + 0.035
    graph = [
        Surface(xs, ys, (z - phi_star) / top, "f"),
        Curve(route[:, 0], route[:, 1], "serious", z=height),
        Points(route[:-1, 0], route[:-1, 1], "serious", z=height[:-1], small=True),
        Points(route[-1, 0], route[-1, 1], "center", z=height[-1]),
    ]
    if now.j < run.nit:
        caption = f"Iteration {now.j} is a " + (
            "serious step: the model was accurate enough, so the centre moves."
            if now.serious
            else "null step: the centre stays where it is, and the model gains a cut."
        )
    else:
        caption = (
            f"After {count(run.n_serious, 'serious step')} and "
            f"{count(run.nit - run.n_serious, 'null step')}, RPB is within "
            f"{number(float(without_noise(run.fun - phi_star)), 2)} of the least value of φ."
        )
    value = Axis("φ", 0, 1, ticks=[])
    return Scene(
        [
            Panel(U, V, plane, "RPB in a kinked valley", width=1.2, equal=True),
            Panel(x, y, graph, "The same route on the graph", z=value, view=(-22, 33)),
        ],
        caption + " Some null steps land outside the picture." * _outside(trials),
        last_step=run.nit,
        numbers={"serious": run.n_serious, "null": run.nit - run.n_serious},
    )


def race(lam: float, mu: float) -> Scene:
    """CS-CS and RPB from one start, with one stepsize, one target and one budget."""
    problem, rule = kinked_valley(mu=mu), stop.gap(TARGET)
    theirs = subgradient(problem, lam, rule, RACE_BUDGET)
    ours = rpb(problem, lam, TARGET / 2, stop=rule, max_iter=RACE_BUDGET)
    bounces, route = (
        np.array([problem.x0, *(s.x for s in run.steps if s.serious)]) for run in (theirs, ours)
    )
    probes = np.array([s.x for s in ours.steps if not s.serious]).reshape(-1, 2)
    landscape, squares, dots = _landscape(ours, 71), _spaced(bounces), _spaced(route)
    left = [
        Curve(bounces[:, 0], bounces[:, 1], "cscs", faint=True),
        Points(squares[:, 0], squares[:, 1], "cscs", "iterate of CS-CS", small=True),
    ]
    right = [
        Points(probes[:, 0], probes[:, 1], "null", "null step", small=True),
        Curve(route[:, 0], route[:, 1], "rpb"),
        Points(dots[:, 0], dots[:, 1], "rpb", "centre of RPB", small=True),
    ]

    def outcome(run: Run) -> str:
        if run.success:
            return f"gets within {TARGET} of φ* in {count(run.nit, 'iteration')}"
        error = number(run.fun - (problem.phi_star or 0.0), 2)
        return f"is cut off after {run.nit} iterations, still {error} above φ*"

    return Scene(
        [
            Panel(U, V, [*landscape, *left, _minimiser(ours)], "CS-CS", equal=True),
            Panel(U, V, [*landscape, *right, _minimiser(ours)], "RPB", equal=True),
        ],
        f"CS-CS {outcome(theirs)}. RPB {outcome(ours)}."
        + " Some points lie outside the pictures." * _outside(np.r_[bounces, probes]),
        numbers={
            "cscs": theirs.nit if theirs.success else math.inf,
            "rpb": ours.nit if ours.success else math.inf,
        },
    )


@lru_cache(maxsize=8)
def costs(eps: float) -> tuple[Costs, Costs]:
    """Sweep CS-CS and RPB on the valley. Explorers share the result."""
    problem, rule = kinked_valley(), stop.gap(eps)
    return (
        Costs(lambda lam: subgradient(problem, lam, rule, SWEEP_BUDGET)),
        Costs(lambda lam: rpb(problem, lam, eps / 2, stop=rule, max_iter=SWEEP_BUDGET)),
    )


def headline(lam: float, eps: float) -> Scene:
    """The iterations that each method needs, against λ."""
    theirs, ours = costs(eps)
    now = {"cscs": theirs.at(lam), "rpb": ours.at(lam)}
    window = [lam for lam, cost in zip(STEPSIZES, theirs.all, strict=True) if cost.success]
    marks = [
        VSpan(window[0] / 1.2, window[-1] * 1.2, "second_range", "CS-CS succeeds"),
        VRule(lam, "guide"),
        *ours.marks("rpb"),
        *theirs.marks("cscs"),
        Text(1000, SWEEP_BUDGET * 1.15, f"CS-CS: cut off at {SWEEP_BUDGET}", "cscs", "above left"),
        Text(1000, ours.nit[-1] * 1.2, "RPB", "rpb", "above left"),
    ]
    x, y = Axis("stepsize λ", 0.007, 1400, log=True), Axis("iterations", 4, 1700, log=True)
    return Scene(
        [Panel(x, y, marks, "Cost of an ε̄-solution")],
        f"At the dashed line, CS-CS {now['cscs'].outcome()} and RPB {now['rpb'].outcome()}. "
        "A hollow marker is a run that had not reached ε̄ when it was cut off.",
        numbers={role: cost.nit if cost.success else math.inf for role, cost in now.items()},
    )
