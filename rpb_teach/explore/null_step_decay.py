"""Explorers for chapter 4, on the decay of the gap within a cycle."""

from collections.abc import Callable
from functools import lru_cache, partial

from rpb_teach.display import Choice, Explorer, ListSlider, LogSlider, Slider, Step
from rpb_teach.methods.run import Run
from rpb_teach.scenes import Scene
from rpb_teach.scenes import null_step_decay as decay
from rpb_teach.scenes import null_step_proof as proof


def closing_in(*, lam: float = 10.0, mu: float = 0.0, j: int | None = 4) -> Explorer:
    """Watch φ^λ(x̃_j) and m_j close in on m*, in the first cycle on the kinked valley.

    `lam` is λ, from 1 to 10; `mu` is μ, from 0 to 0.4; `j` is the iteration, from 1 to 8.
    """
    solve = lru_cache(maxsize=8)(decay.valley_cycle)

    def draw(j: int, lam: float, mu: float) -> Scene:
        return decay.closing_in(solve(lam, mu), j)

    controls = {
        "j": Step("j", 1, decay.CLOSING, j),
        "lam": LogSlider("λ", 1, 10, lam),
        "mu": Slider("μ", 0, 0.4, mu),
    }
    return Explorer(draw, controls, main="j")


def gap_against_bound(*, lam: float = 10.0, mu: float = 0.0, delta: float = 1e-6) -> Explorer:
    """Compare the gaps of the first cycle on the kinked valley with the bound (48).

    `lam` is λ, from 1 to 100; `mu` is μ, from 0 to 1; `delta` is δ, from 1e-6 to 1.
    """

    def draw(lam: float, mu: float, delta: float) -> Scene:
        return decay.against_bound(decay.valley_cycle(lam, mu, delta))

    controls = {
        "lam": LogSlider("λ", 1, 100, lam),
        "mu": ListSlider("μ", [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1], mu),
        "delta": LogSlider("δ", 1e-6, 1, delta, per_decade=2),
    }
    return Explorer(draw, controls, main="lam")


def gap_and_move(*, lam: float = 2.0, mu: float = 0.0, j: int | None = 2) -> Explorer:
    """See Lemmas 4.2(c) and 4.5(a) at one move of the first cycle on the kinked bowl.

    `lam` is λ, from 1.5 to 2.5; `mu` is μ, from 0 to 0.4; `j` is the iteration, from 2 to 4.
    """
    solve = lru_cache(maxsize=8)(decay.bowl_cycle)

    def draw(j: int, lam: float, mu: float) -> Scene:
        return proof.two_links(solve(lam, mu), j)

    controls = {
        "j": Step("j", 2, proof.LAST_MOVE, j, interval=1500),
        "lam": Slider("λ", 1.5, 2.5, lam, step=0.05),
        "mu": Slider("μ", 0, 0.4, mu),
    }
    return Explorer(draw, controls, main="j")


def one_over_j(*, lam: float = 10.0, mu: float = 0.1, j: int | None = 6) -> Explorer:
    """Step through a cycle whose gap is exactly λ̃γ²/(2j): Lemma B.2's, with γ = 1 and k₀ = 30.

    `lam` is λ, from 1 to 100; `mu` is μ, from 0.02 to 2; `j` is the iteration, from 1 to 30.
    """
    solve = lru_cache(maxsize=8)(decay.hard_cycle)

    def draw(j: int, lam: float, mu: float) -> Scene:
        return decay.one_over_j(solve(lam, mu), j)

    controls = {
        "j": Step("j", 1, decay.K0, j),
        "lam": LogSlider("λ", 1, 100, lam),
        "mu": LogSlider("μ", 0.02, 2, mu),
    }
    return Explorer(draw, controls, main="j")


def proof_links(
    *, link: str = "move", problem: str = "hard", lam: float = 10.0, mu: float = 0.1
) -> Explorer:
    """Compare the two sides of each inequality in the proof of (48), on a first cycle.

    `link` is "error" or "move" (the halves of Lemma 4.2(c)), "rise" (4.5(a)), "shortest"
    (4.6(a)), "window" (4.6(b)) or "rate" (48). `problem` is "hard" (Lemma B.2) or "valley".
    `lam` is λ, from 1 to 100, and `mu` is μ, from 0.05 to 0.5.
    """
    solvers: dict[str, Callable[[float, float], Run]] = {
        "hard": decay.hard_cycle,
        "valley": partial(decay.valley_cycle, delta=1e-6),
    }
    solve = lru_cache(maxsize=8)(lambda problem, lam, mu: solvers[problem](lam, mu))

    def draw(link: str, problem: str, lam: float, mu: float) -> Scene:
        return proof.chain(solve(problem, lam, mu), link, hard=problem == "hard")

    controls = {
        "link": Choice("inequality", {key: each.name for key, each in proof.LINKS.items()}, link),
        "problem": Choice("problem", {"hard": "Lemma B.2", "valley": "kinked valley"}, problem),
        "lam": LogSlider("λ", 1, 100, lam),
        "mu": LogSlider("μ", 0.05, 0.5, mu),
    }
    return Explorer(draw, controls, main="link")
