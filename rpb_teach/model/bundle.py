"""The bundle C_j while a method runs: its cuts, written about the prox centre."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dnrm2

from ..arguments import Array
from ..problem import Point
from .cuts import Cut

EPS = float(np.finfo(float).eps)
AGGREGATE = -1  # the index of a cut that comes from no single iterate


class Bundle:
    """Cuts in the form ℓᵢ(u) = aᵢ + ⟨Gᵢ, u − center⟩, oldest first.

    Attributes
    ----------
    G, a, norm : ndarray
        The slopes, the heights at the centre and the lengths of the slopes.
    X, f, height : ndarray
        The point of each cut, f there and the cut there. The last two differ for an aggregate.
    theta : ndarray
        The multipliers of the last solve, from which the next one starts.
    index : ndarray
        The iteration that gave each cut.
    center : ndarray
        The prox centre.
    delta : float
        The size of an error in (3) that would matter to the method.
    """

    def __init__(self, start: Point, delta: float) -> None:
        self.n = start.x.size
        self.center, self.delta = start.x, delta
        self._table = np.empty((8, 2 * self.n + 6))
        self.size = 0
        self.dropped: tuple[int, ...] = ()  # what the last policy took out, for the record
        self.merged: Cut | None = None
        self.add(start, 0)

    def add(self, point: Point, index: int, height: float | None = None) -> None:
        """Append the cut at `point`."""
        n, m = self.n, self.size
        if m == len(self._table):
            self._table = np.concatenate([self._table, np.empty_like(self._table)])
        height = point.f if height is None else height
        way = self.center - point.x
        norm = dnrm2(point.g)
        a = height + float(point.g.dot(way))
        if 4 * EPS * norm * dnrm2(way) > 1e-6 * self.delta:
            a -= float(self._doubt(point.g * way))
        row = self._table[m]
        row[:n], row[n : 2 * n] = point.g, point.x
        row[2 * n :] = a, norm, point.f, height, 0.0, index
        self.size = m + 1
        rows = self._table[: m + 1]
        self.G, self.X = rows[:, :n], rows[:, n : 2 * n]
        self.a, self.norm, self.f, self.height, self.theta, self.index = rows[:, 2 * n :].T

    def keep(self, mask: NDArray[np.bool_]) -> None:
        """Keep the cuts where `mask` is true. A call of `add` must follow."""
        gone = self.index[~mask]
        self.dropped = tuple(map(int, gone.tolist()))
        if self.dropped:
            rows = self._table[: self.size][mask]
            self.size = len(rows)
            self._table[: self.size] = rows

    def merge(self) -> None:
        """Replace all cuts by their average under the multipliers."""
        heaviest = self.theta.argmax()
        x, f = self.X[heaviest].copy(), self.f[heaviest]
        heights = self.height + (self.G * (x - self.X)).sum(axis=1)
        self.merged = Cut(x, float(self.theta @ heights), self.theta @ self.G)
        self.keep(np.zeros(self.size, dtype=bool))
        self.add(Point(x, f, self.merged.g, f), AGGREGATE, self.merged.f)
        self.theta[0] = 1.0

    def recenter(self, center: Array, delta: float) -> None:
        """Write the cuts about a new centre."""
        self.center, self.delta = center, delta
        terms = self.G * (center - self.X)
        self.a[:] = self.height + terms.sum(axis=1) - self._doubt(terms)

    def _doubt(self, terms: Array) -> Array:
        """The rounding error in a sum of `terms`, where it matters.

        A cut from far away is lowered by this much. It then stays below f, so m_j stays a lower
        bound, and a cut taken nearby can supersede it.
        """
        error = 4 * EPS * np.abs(terms).sum(axis=-1)
        return error * (error > 1e-6 * self.delta)
