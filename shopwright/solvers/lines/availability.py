"""When the machines of a line problem are open, as arithmetic on arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shopwright.model.calendars import Windows, gaps_in
from shopwright.model.open_time import OpenTime

Floats = NDArray[np.float64]

NOISE = 1e-4
"""Minutes or pieces that are an LP's rounding error, well inside the checker's tolerance."""
NEVER = 1e9
"""The end of a stop that has none, in minutes."""


class Availability:
    """Converts between a machine's minutes of work and the time on the clock.

    The methods take machines by their numbers, with one figure for each or one for all.
    """

    def __init__(self, windows: Sequence[Windows]) -> None:
        self.open_times = [OpenTime(each) for each in windows]
        stops = [gaps_in(list(each)) for each in windows]
        table = np.zeros((len(stops), max(map(len, stops), default=0), 2))
        for row, own in zip(table, stops, strict=True):
            row[: len(own)] = np.minimum(own, NEVER).reshape(-1, 2)
        self._starts, self._lengths = table[..., 0], table[..., 1] - table[..., 0]
        self._work_before = self._starts - (self._lengths.cumsum(axis=1) - self._lengths)
        self.has_stops = bool(table.size)

    def capacity(self, machines: ArrayLike, times: ArrayLike) -> Floats:
        """The minutes of work that fit before those times."""
        into = np.expand_dims(times, -1) - self._starts[np.asarray(machines)]
        return np.asarray(times) - np.clip(into, 0, self._lengths[np.asarray(machines)]).sum(-1)

    def finish(self, machines: ArrayLike, work: Floats) -> Floats:
        """The times at which so many minutes of work are done."""
        if not self.has_stops:
            return work
        passed = work[:, None] > self._work_before[np.asarray(machines)] + NOISE
        return np.asarray(work + (self._lengths[np.asarray(machines)] * passed).sum(-1))

    def is_open(self, machines: ArrayLike, times: ArrayLike) -> NDArray[np.bool_]:
        """Whether the machines can work just before those times."""
        into = np.expand_dims(times, -1) - self._starts[np.asarray(machines)] - 2 * NOISE
        return np.asarray(~((into > 0) & (into <= self._lengths[np.asarray(machines)])).any(-1))
