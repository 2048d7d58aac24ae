"""The time limit is for solving: in a fresh process, no module is imported while the clock runs."""

import subprocess
import sys

import pytest

from support import CASES

# The clock stands still, but each import takes an hour of it.
SCRIPT = """
import sys, types
import seqbound
from seqbound.runtime import _stopwatch

source, method = sys.argv[1:]
instance = seqbound.generate(source, 30) if "." not in source else seqbound.read(source)
imported, counted = [], []

def notice(event, arguments):
    if event == "import":
        before = _stopwatch.now()
        imported.append(arguments[0])
        if _stopwatch.now() > before:
            counted.append(arguments[0])

_stopwatch.time = types.SimpleNamespace(perf_counter=lambda: 3600.0 * len(imported))
sys.addaudithook(notice)
result = seqbound.solve(instance, method, time_limit=0.1, iterations=8, threads=1)
assert "numba" in imported
assert result.runtime == 0, f"imported with the clock running: {counted}"
assert result.sequence
"""


@pytest.mark.parametrize(
    ("source", "method"),
    [
        (str(CASES / "period-cost-small.json"), "hsa"),
        (str(CASES / "tardiness-releases-costs-forbidden.json"), "auto"),
        *((problem, "auto") for problem in ("tardiness", "period-cost", "family-earliness", "flow-shop")),
    ],
    ids=lambda value: value.rpartition("/")[2],
)
def test_slow_imports_take_none_of_the_limit(source, method):
    done = subprocess.run([sys.executable, "-c", SCRIPT, source, method], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
