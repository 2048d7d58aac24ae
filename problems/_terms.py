"""The measures of a schedule that can serve as a second goal. Each is taken over the jobs that run."""

from enum import StrEnum

from seqbound.problems._errors import unknown


class Term(StrEnum):
    # The sum of the setup times.
    SETUP_TIME = "setup_time"
    # The latest end.
    MAKESPAN = "makespan"
    # The sum of weight x end.
    COMPLETION = "completion"
    # The sum of the weights of the jobs with end > due.
    LATE_JOBS = "late_jobs"
    # The sum of weight x max(0, end - due).
    TARDINESS = "tardiness"

    @property
    def is_time(self) -> bool:
        return self in (Term.SETUP_TIME, Term.MAKESPAN)


def term_named(name: object) -> Term:
    """Spelt with a hyphen, as on the command line, or with an underscore, as in files."""
    try:
        return Term(str(name).replace("-", "_"))
    except ValueError:
        raise unknown("term", name, [*(term.replace("_", "-") for term in Term), "none"]) from None
