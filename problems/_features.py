"""What sets instances apart beyond their problem, and which of them a bound, model or method supports."""

from dataclasses import dataclass
from enum import Flag, auto


class Feature(Flag):
    """A rule or cost that an algorithm may have been written without."""

    NONE = 0
    RELEASES = auto()
    SETUP_TIMES = auto()
    SETUP_COSTS = auto()
    FORBIDDEN_CHANGEOVERS = auto()
    # Some cost depends on when a job ends, and not only on which job it follows.
    TIME_DEPENDENT_COSTS = auto()
    # The flow shop's paper has exactly two machines at stage 2.
    OTHER_THAN_TWO_MACHINES_AT_STAGE_2 = auto()

    def in_words(self) -> str:
        return ", ".join(str(each.name).lower().replace("_", " ") for each in self)


@dataclass(frozen=True)
class Scope:
    """The instances of these problems that have no features but these.

    It lists what is supported, not what is excluded, so a new feature is refused until someone adds it.
    """

    problems: tuple[str, ...]
    # One entry for each problem: to support releases in one is not to support them in another.
    features: tuple[Feature, ...]

    def covers(self, problem: str, features: Feature) -> bool:
        return problem in self.problems and not self.unsupported(features, problem)

    def unsupported(self, features: Feature, problem: str | None = None) -> Feature:
        """Those of `features` that the scope lacks, for `problem` or by default its first."""
        return features & ~self.features[self.problems.index(problem) if problem else 0]

    def without(self, features: Feature) -> "Scope":
        return Scope(self.problems, tuple(each & ~features for each in self.features))

    def __or__(self, other: "Scope") -> "Scope":
        return Scope(self.problems + other.problems, self.features + other.features)


def _scope(problem: str, features: Feature) -> Scope:
    return Scope((problem,), (features,))


_SETUPS = Feature.SETUP_TIMES | Feature.FORBIDDEN_CHANGEOVERS | Feature.TIME_DEPENDENT_COSTS

# Each problem with all the features that it was released with.
TARDINESS = _scope("tardiness", _SETUPS | Feature.SETUP_COSTS | Feature.RELEASES)
PERIOD_COST = _scope("period-cost", _SETUPS | Feature.SETUP_COSTS | Feature.RELEASES)
FAMILY_EARLINESS = _scope("family-earliness", _SETUPS)
FLOW_SHOP = _scope("flow-shop", Feature.TIME_DEPENDENT_COSTS | Feature.OTHER_THAN_TWO_MACHINES_AT_STAGE_2)
PAPERS_PROBLEMS = TARDINESS | PERIOD_COST | FAMILY_EARLINESS | FLOW_SHOP


def present(found: dict[Feature, object]) -> Feature:
    """The features whose value is true."""
    return Feature(sum(feature.value for feature, is_there in found.items() if is_there))
