from copy import deepcopy
from dataclasses import dataclass

import numba
import numpy as np

from shopwright.solvers.jit.bundle import Bundle


@dataclass(frozen=True, eq=False)
class Rates(Bundle):
    rows: np.ndarray
    factor: float


@dataclass(frozen=True, eq=False)
class Book(Bundle):
    rates: Rates
    totals: np.ndarray
    first: int


@numba.njit
def add_up(book):
    rows = book.rates.rows
    rows[0] = rows[1]
    for at in range(book.first, len(rows)):
        book.totals[0] += rows[at].each * rows[at].pieces * book.rates.factor


def test_compiled_code_reads_and_writes_a_bundle_and_a_copy_is_its_own():
    rows = np.array([(9.0, 9), (1.5, 2), (2.0, 3)], [("each", "f8"), ("pieces", "i4")])
    book = Book(Rates(rows, 0.5), np.zeros(1), 1)
    add_up(book)
    copy = deepcopy(book)
    add_up(copy)
    assert (book.totals[0], copy.totals[0]) == (4.5, 9.0)
    assert rows[0].tolist() == (1.5, 2)
