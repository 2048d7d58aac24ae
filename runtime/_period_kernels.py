"""The compiled form of a job's holding or delay cost. It stands apart so that instances need no numba."""

from seqbound.problems._period_cost import timing_cost
from seqbound.runtime._jit import helper

period_cost = helper(timing_cost)
