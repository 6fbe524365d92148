import os
import subprocess
import sys

COMPILING = """
import sys
from shopwright.solvers.jit.compiled import compiling, kernel
from shopwright.model import Budget

@kernel
def double(x):
    return 2 * x

print("ready", flush=True)
sys.stdin.read()
with compiling(Budget(listener=lambda update: print(update.note))):
    assert double(21) == 42
print("misses", sum(double.stats.cache_misses.values()))
"""


def test_of_two_processes_that_start_together_one_compiles_and_says_so(tmp_path):
    (tmp_path / "doubling.py").write_text(COMPILING)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    options = pipes | {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    command = [sys.executable, tmp_path / "doubling.py"]
    with subprocess.Popen(command, **options) as one, subprocess.Popen(command, **options) as two:
        assert one.stdout.readline() == two.stdout.readline() == "ready\n"
        one.stdin.close()
        two.stdin.close()
        said = sorted(each.stdout.read().splitlines()[::-1] for each in (one, two))
    assert [lines[0] for lines in said] == ["misses 0", "misses 1"]
    assert "compiling the search" in said[1][-1]
