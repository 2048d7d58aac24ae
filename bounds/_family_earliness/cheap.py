"""The bound from target earliness, with as many steps as the size allows."""

from itertools import islice

from seqbound.bounds._family_earliness.targets import Targets
from seqbound.problems import FamilyEarliness
from seqbound.problems._core import core

MOST_STEPS = 48
# Jobs sorted over all steps.
WORK = 1_000_000


def bound(instance: FamilyEarliness) -> int:
    targets = Targets(core(instance).data)
    for _ in islice(targets.refine(), min(MOST_STEPS, WORK // len(instance))):
        pass
    return targets.weakest.bound
