import runpy
import sys

import pytest

from shopwright.solvers.jit.fingerprint import fingerprint

KERNEL = """
import settings
from settings import FACTOR, Kind, helper

def scale(x):
    return FACTOR * helper(x) + settings.OFFSET + Kind.SECOND
"""
SETTINGS = """
from enum import IntEnum
import numpy as np
from shopwright.solvers.jit.compiled import inline, inner

FACTOR = 2
OFFSET = 3
FLOOR = 4
TABLE = np.arange(5000) * 5
UNUSED = 6
Kind = IntEnum("Kind", "FIRST SECOND")

@inner
def helper(x, floor=FLOOR):
    return max(floor, TABLE[x]) + 7 if x < 9 else helper(x - 1)
"""


@pytest.fixture
def fingerprint_with(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "scaling.py").write_text(KERNEL)

    def of(settings):
        (tmp_path / "settings.py").write_text(settings)
        names = runpy.run_path(tmp_path / "scaling.py")
        del sys.modules["settings"]
        return fingerprint(names["scale"])

    return of


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("FACTOR = 2", "FACTOR = 2.0"),
        ("OFFSET = 3", "OFFSET = 0"),
        ("FLOOR = 4", "FLOOR = 0"),
        ("* 5\n", "* 5\nTABLE[2500] = 0\n"),
        ("FIRST SECOND", "SECOND FIRST"),
        ("+ 7", "- 7"),
        ("@inner", "@inline"),
    ],
)
def test_all_that_a_kernel_takes_from_another_module_counts(fingerprint_with, old, new):
    assert fingerprint_with(SETTINGS.replace(old, new)) != fingerprint_with(SETTINGS)


def test_what_a_kernel_does_not_reach_does_not_count(fingerprint_with):
    edited = "# A comment.\n" + SETTINGS.replace("UNUSED = 6", "UNUSED = 0")
    assert fingerprint_with(edited) == fingerprint_with(SETTINGS)
