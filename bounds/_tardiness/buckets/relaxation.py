"""The Lagrangian function of a bucket network: its value, and the gradient of its smoothed form."""

from typing import NamedTuple

import numpy as np

from seqbound.bounds._multipliers import Vector, rounding_error
from seqbound.bounds._tardiness.buckets.labelling import Multipliers, label_buckets
from seqbound.bounds._tardiness.buckets.network import BucketNetwork
from seqbound.bounds._tardiness.buckets.smoothing import CHOICE, END, Tape, read_back
from seqbound.bounds._tardiness.buckets.subtours import BySpan
from seqbound.bounds._tardiness.buckets.sweep import LABEL, Sweep
from seqbound.bounds._tardiness.grid import TimeGrid
from seqbound.bounds._work import CALL, SLICE, Work


class Mixture(NamedTuple):
    """The smoothed shortest path: its length, and its flow on the arcs, and its offset by span."""

    length: float
    flow: BySpan
    offset: Vector


class BucketRelaxation:
    def __init__(self, grid: TimeGrid, network: BucketNetwork, spans: int, *, is_tuned: bool = False) -> None:
        self.grid, self.network = grid, network
        jobs, families = len(grid.duration), len(network.follow_cost)
        self.spans = spans
        self.sweep = Sweep(
            is_open=np.ones((self.spans, jobs), np.bool_),
            slack=np.zeros((self.spans, jobs)),
            is_setup_open=np.ones((self.spans, families + 1, families), np.bool_),
            setup_slack=np.zeros((self.spans * is_tuned, families + 1, families)),
            open_setups=np.zeros((families + 1) * families + 1, np.int64),
            first_open_setup=np.zeros(families + 2, np.int64),
            by_family=np.lexsort((-np.arange(jobs), grid.family)),
            open_jobs=np.zeros(jobs, np.int64),
            first_open=np.zeros(families + 1, np.int64),
            open_families=np.zeros(families + 1, np.int64),
            ended=np.zeros((jobs, 1 << int(network.advance.max() + 1).bit_length()), LABEL),
            enter=np.zeros((families, 1 << int(network.setup_advance.max() + 1).bit_length()), LABEL),
            carried_setup=np.zeros(families + 1, LABEL),
            leave=np.zeros(families + 1, LABEL),
            follow=np.zeros(jobs, LABEL),
            candidates=np.zeros(jobs + 1, np.int64),
            kept_ended=np.zeros((0, jobs)),
            kept_setup=np.zeros((0, families + 1)),
            kept_leave=np.zeros((0, families + 1)),
        )
        self._tape_size = np.ones(self.spans + 1, np.int64)
        self._choices, self._flow = np.zeros(1, CHOICE), np.zeros(1)

    def bound(self, multipliers: Multipliers, cutoff: int) -> Work[float]:
        """The Lagrangian bound, with every job open. It is one only if the network is valid."""
        self.sweep.is_open.fill(True)
        self.sweep.slack.fill(np.inf)
        self.sweep.is_setup_open[:] = self.network.setup_cost < np.inf
        self.sweep.setup_slack.fill(np.inf)
        length = yield from self._shortest(multipliers, Tape(0.0, self._choices[:1], np.ones(1, np.int64)))
        rewards = np.minimum(multipliers.job, self.network.cost_outside).sum()
        return float(
            length + rewards - self.allowances(multipliers.time)[0] - self.error(multipliers, cutoff)
        )

    def allowances(self, time: Vector) -> Vector:
        """By span: the most that the offsets of a schedule can pay from there on."""
        drop = time - np.append(time[1:], 0)
        each = drop * np.where(drop > 0, self.network.most_offset, self.network.least_offset)
        return np.cumsum(each[::-1])[::-1]

    def error(self, multipliers: Multipliers, cutoff: int) -> float:
        offsets = 4 * np.abs(multipliers.time).max() * (self.network.step - self.network.least_offset)
        cuts = multipliers.cuts.job.max() + np.abs(multipliers.cuts.setup).max()
        return rounding_error(np.abs(multipliers.job) + offsets + cuts, cutoff)

    def mixture(self, multipliers: Multipliers, width: float) -> Work[Mixture]:
        """The smoothed shortest path through the open jobs."""
        while True:
            tape = Tape(width, self._choices, np.ones(1, np.int64))
            length = yield from self._shortest(multipliers, tape)
            if (size := int(tape.size[0])) < len(self._choices):
                break
            self._choices, self._flow = np.zeros(3 * size // 2, CHOICE), np.zeros(3 * size // 2)
        # The columns are the jobs, the setups, and one for the choices that take no arc.
        by_arc, offset = (
            np.zeros((self.spans, len(multipliers.job) + self.network.setup_cost.size + 1)),
            np.zeros(self.spans),
        )
        self._flow[END] = 0
        self._flow[self.sweep.leave[-1]["choice"]] = 1
        ends = self._tape_size.tolist()
        for span in range(self.spans):
            offset[span] = read_back(tape, self._flow, by_arc[span], ends[span + 1], ends[span])
        yield size
        jobs, setups = np.split(by_arc[:, :-1], [len(multipliers.job)], axis=1)
        return Mixture(length, BySpan(jobs, setups.reshape(multipliers.cuts.setup.shape)), offset)

    def _shortest(self, multipliers: Multipliers, tape: Tape) -> Work[float]:
        network, sweep = self.network, self.sweep
        arguments = self.grid, network, multipliers, sweep, tape, self._tape_size
        bucket = network.buckets
        while bucket:
            bucket, unspent = label_buckets(*arguments, bucket, SLICE)
            yield CALL + SLICE - unspent
        return float(sweep.leave[-1]["length"])
