import subprocess
import sys

PLANNING = """
import sys
from itertools import count
from benchmarks.shops import generated_shop
from shopwright import solve
from shopwright.model import stopwatch

def watch(event, details):
    if event == "import" and details[0] in ("numba", "ortools"):
        print(details[0], "charged" if stopwatch.since(stopwatch.now()) else "free")

stopwatch.monotonic = count().__next__
sys.addaudithook(watch)
solve(generated_shop(60, 1), seconds=1)
solve(generated_shop(4, 1), seconds=1)
"""


def test_importing_the_solvers_takes_nothing_from_a_budget():
    said = subprocess.check_output([sys.executable, "-c", PLANNING], text=True)
    assert set(said.splitlines()) == {"numba free", "ortools free"}
