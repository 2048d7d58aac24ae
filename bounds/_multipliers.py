"""Maximises a concave, piecewise linear function, such as a Lagrangian bound, from its subgradients."""

from collections import deque
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

DILATION = 2.5
MOST_STRETCH = 30
LONGER, SHORTER = 1.2, 0.9
# Far more than the rounding error that a job adds to a path, relative to the sizes of its terms.
ROUNDING = 1e-14


def rounding_error(multipliers: Vector, cutoff: int) -> float:
    """The most that rounding can add to the value of a schedule that costs less than `cutoff`."""
    return float(ROUNDING * (len(multipliers) + 2) * (cutoff + np.abs(multipliers).sum()))


class Ascent:
    """Shor's r-algorithm: subgradient steps in a space that is squeezed across each ridge they cross.

    Evaluate the function at `point`, `tell` the result, and repeat. A step takes time and memory
    quadratic in the number of multipliers. `spread` is a guess at how far each is from its best value.
    """

    def __init__(self, start: Vector, spread: Vector) -> None:
        self.point = self.best_point = start.astype(float)
        self.best_value = -np.inf
        self._space = np.diag(spread.astype(float))
        self._slope: Vector | None = None
        self._direction = np.zeros(len(start))
        self._step, self._steps_in_line = 1.0, 0
        self._values: deque[float] = deque(maxlen=4096)

    def tell(self, value: float, subgradient: Vector) -> None:
        if value > self.best_value:
            self.best_value, self.best_point = value, self.point
        self._values.append(self.best_value)
        if self._direction @ subgradient <= 0:
            self._turn(subgradient)
        elif self._steps_in_line >= 2:
            self._step *= LONGER
        self._steps_in_line += 1
        self.point = self.point + self._step * self._direction

    def restarted(self, start: Vector, spread: float) -> "Ascent":
        """An ascent for a similar function, which already knows which ways are steep and which flat."""
        axes, lengths = self._axes
        ascent = Ascent(start, np.ones(len(start)))
        ascent._space = axes * spread * np.clip(lengths, 1 / MOST_STRETCH, MOST_STRETCH)
        return ascent

    @cached_property
    def _axes(self) -> tuple[Vector, Vector]:
        axes, lengths, _ = np.linalg.svd(self._space)
        return axes, lengths / (np.median(lengths) or 1)

    def gain(self, steps: int) -> float:
        """How much the best value rose in the last `steps` evaluations."""
        return self.best_value - self._values[-steps - 1] if len(self._values) > steps else np.inf

    def _turn(self, subgradient: Vector) -> None:
        # einsum, unlike BLAS, starts no threads.
        slope = np.einsum("ij,i->j", self._space, subgradient)
        if self._slope is not None:
            ridge = _unit(slope - self._slope)
            squeeze = (1 / DILATION - 1) * ridge
            self._space += np.outer(np.einsum("ij,j->i", self._space, ridge), squeeze)
            slope += (slope @ ridge) * squeeze
        if self._steps_in_line == 1:
            self._step *= SHORTER
        self._slope, self._steps_in_line = slope, 0
        self._direction = np.einsum("ij,j->i", self._space, _unit(slope))


def _unit(vector: Vector) -> Vector:
    length = float(np.sqrt(vector @ vector))
    return vector / length if length else vector
