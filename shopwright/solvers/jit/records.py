"""Arrays of records with named fields, which compiled code reads as attributes."""

from collections.abc import Iterable, Mapping
from functools import cache
from operator import itemgetter

import numpy as np

from shopwright.solvers.jit.compiled import Array


def record(floats: str, integers: str) -> np.dtype:
    """The type of a record. Each argument lists the names of its fields, apart by spaces."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


def records(kind: np.dtype, rows: Iterable[Mapping[str, float]]) -> Array:
    """An array of such records. Each row must name every field."""
    return np.array(list(map(itemgetter(*kind.names or ()), rows)), kind)


def span(name: str, first: int, end: int) -> dict[str, int]:
    """The pair of fields `name_from` and `name_to`: a range of places in another array."""
    low, high = _span_fields(name)
    return {low: first, high: end}


@cache
def _span_fields(name: str) -> tuple[str, str]:
    return f"{name}_from", f"{name}_to"
