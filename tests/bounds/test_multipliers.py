"""The multiplier optimiser must climb ridges on which plain subgradient steps stall."""

import numpy as np
import pytest
from scipy.optimize import linprog

from seqbound.bounds._multipliers import Ascent


@pytest.mark.parametrize("spread", [1e-3, 1, 1e3])
def test_ascent_finds_the_top_of_a_badly_scaled_polyhedron(spread):
    random = np.random.default_rng(0)
    slopes, heights = random.normal(size=(80, 8)) * np.logspace(0, 2, 8), random.normal(size=80)
    top = -linprog([0] * 8 + [-1], np.c_[-slopes, np.ones(80)], heights, bounds=(None, None)).fun
    ascent = Ascent(np.ones(8), np.full(8, spread))
    for _ in range(600):
        values = slopes @ ascent.point + heights
        ascent.tell(values.min(), slopes[values.argmin()])
    assert ascent.best_value == pytest.approx(top, abs=1e-5)
    assert ascent.gain(10) < 1e-5 < ascent.gain(599)
