"""Many runs, on local processes or a Dask cluster, kept in a log that a later call resumes."""

from seqbound.experiments._bench.campaign import BenchProgress, run_all
from seqbound.experiments._bench.log import Record, read_log
from seqbound.experiments._bench.run import Run

__all__ = ["BenchProgress", "Record", "Run", "read_log", "run_all"]
