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


SCALING = """
from shopwright.solvers.jit.compiled import kernel
from factors import FACTOR

@kernel
def scale(x):
    return FACTOR * x

print(scale(1), sum(scale.stats.cache_hits.values()))
"""


def run(script, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    return subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, check=True
    )


def test_an_install_that_cannot_be_written_runs_no_old_kernel_and_needs_no_cache(tmp_path):
    script, blocked = tmp_path / "scaling.py", tmp_path / "__pycache__"
    script.write_text(SCALING)
    blocked.touch()  # Not even root can make a folder here.

    def scaled(factor, home):
        (tmp_path / "factors.py").write_text(f"FACTOR = {factor}")
        return run(script, NUMBA_CACHE_DIR="", HOME=str(home), XDG_CACHE_HOME=str(home))

    home = tmp_path / "home"
    assert [scaled(factor, home).stdout for factor in (2, 3, 2)] == ["2 0\n", "3 0\n", "2 1\n"]
    homeless = scaled(4, blocked)
    assert homeless.stdout == "4 0\n" and "Set NUMBA_CACHE_DIR" in homeless.stderr


INDEXING = """
from dataclasses import dataclass
import numpy as np
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import inline, kernel

@dataclass(frozen=True, eq=False)
class Rows(Bundle):
    rows: np.ndarray

@inline
def copy(bundle, plain, source, target, other):
    bundle.rows[target] = bundle.rows[source] + plain[other]

@kernel
def run(bundle, plain, source, target, other):
    copy(bundle, plain, source, target, other)

middle = np.zeros(9)[3:6]  # So that a stray index stays in memory of ours.
for places in [(2, 0, 2), (3, 0, 0), (-1, 0, 0), (0, 3, 0), (0, 0, 3)]:
    try:
        run(Rows(middle), middle, *places)
        print("passed")
    except IndexError:
        print("caught")
"""


def test_the_checked_mode_catches_a_bad_index_and_has_a_cache_of_its_own(tmp_path):
    script = tmp_path / "indexing.py"
    script.write_text(INDEXING)
    unchecked, checked = (run(script, NUMBA_BOUNDSCHECK=mode).stdout.split() for mode in "01")
    assert unchecked == ["passed"] * 5
    assert checked == ["passed"] + ["caught"] * 4
