"""A stretch of a sequence as a small instance of its own, which any of the searches can re-solve.

The jobs before the window fix its first setup and its start. The jobs behind it keep their order, so their
cost depends only on the time e at which the first of them is set up. Job k of that tail ends at

    max(e + work[k], released[k]),

where work[k] sums the durations and setups from the tail's first job to k, and released[k] is the end that
the releases alone force. Up to a constant it thus costs weight x max(0, e - slack date), with

    slack date = max(due, released[k]) - work[k].

That is the cost of a job of no duration right behind the window. Such jobs are merged where their slack
dates are close, as seen from the present e, so a few fixed jobs stand for a tail of any length. A merged
job costs no more than its members, and the same unless e moves in among their dates. The caller therefore
costs the whole sequence again before it keeps a change.
"""

import numpy as np

from seqbound.heuristics._tardiness.timeline import SearchData, Timeline
from seqbound.problems._numbers import IntArray

# Slack dates merge in bands that widen by this factor, from this share of a mean duration on.
BAND_GROWTH, FIRST_BAND = 1.6, 0.05
BANDS_A_SIDE = 11


def window_of(data: SearchData, timeline: Timeline, first: int, stop: int) -> SearchData:
    """The positions [first, stop) of a loaded timeline. Job k of the result is the one at `first + k`."""
    jobs, tail = timeline.order[first:stop], timeline.order[stop:]
    due, weight = _merged_tail(data, timeline, stop) if len(tail) else (tail, tail)
    family, zeros = data.family[tail[:1]].repeat(len(due)), np.zeros_like(due)
    # The fixed jobs share the family of the tail's first job, and so its setup between two of a kind.
    due = due + np.arange(len(due)) * data.setup_time[family, family]
    return data._replace(
        duration=np.append(data.duration[jobs], zeros),
        due=np.append(data.due[jobs], due),
        weight=np.append(data.weight[jobs], weight),
        release=np.append(data.release[jobs], zeros),
        family=np.append(data.family[jobs], family),
        free_jobs=len(jobs),
        first_family=int(timeline.family_before[first]),
        first_time=int(timeline.end_before[first]),
    )


def _merged_tail(data: SearchData, timeline: Timeline, stop: int) -> tuple[IntArray, IntArray]:
    """The slack dates and weights of at least one job that stands for the positions from `stop` on."""
    tail = timeline.order[stop:]
    ready = timeline.start[stop] - (timeline.idle_before[stop + 1] - timeline.idle_before[stop])
    work = timeline.end_before[stop + 1 :] - (timeline.idle_before[stop + 1 :] - timeline.idle_before[stop])
    work -= ready
    released = np.maximum.accumulate(data.release[tail] + data.duration[tail] - work)
    slack = np.maximum(data.due[tail] - work, released) - ready
    unit = max(1.0, FIRST_BAND * float(data.duration.mean()))
    band = np.minimum(np.log1p(np.abs(slack) / unit) / np.log(BAND_GROWTH), BANDS_A_SIDE - 1).astype(np.int64)
    band += BANDS_A_SIDE * (slack < 0)
    weight, moment = np.zeros(2 * BANDS_A_SIDE, np.int64), np.zeros(2 * BANDS_A_SIDE)
    np.add.at(weight, band, data.weight[tail])
    np.add.at(moment, band, data.weight[tail] * slack.astype(float))
    is_kept = weight > 0
    is_kept[band[0]] |= not is_kept.any()
    mean_slack = np.rint(moment[is_kept] / np.maximum(1, weight[is_kept])).astype(np.int64)
    return ready + mean_slack, weight[is_kept]
