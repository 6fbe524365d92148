"""The stretch of a plan that is compared, and its machines' open time."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from shopwright.model import Plant
from shopwright.model.calendars import DAY, Calendars, Windows, gaps_in
from shopwright.model.open_time import OpenTimes

USUAL_TOLERANCE = 8 * 60.0


@dataclass(frozen=True, eq=False)
class ComparedPeriod:
    """Times are minutes after the plant's start."""

    plant: Plant
    start: float
    end: float
    known: float
    """How far the log reaches, which is to `end` or further."""
    tolerance: float = USUAL_TOLERANCE
    """Open minutes by which a start or an end may be off, and still be kept."""

    def opened(self, units: pd.Series, moments: pd.Series | float) -> pd.Series:
        """The minutes for which each machine has been open by its moment. Blanks stay blank.

        The name of several like machines stands for the first of them.
        """
        moments = pd.Series(moments, units.index, float)
        minutes = [
            self._open[self.plant.units_of[unit][0], ()].until(moment)
            for unit, moment in zip(units, moments.fillna(0), strict=True)
        ]
        return pd.Series(minutes, units.index, float).where(moments.notna())

    def closed(self, unit: str) -> Windows:
        return gaps_in(list(self._open[self.plant.units_of[unit][0], ()].windows))

    @cached_property
    def machines(self) -> dict[str, str]:
        """By the name of a unit or a machine: its row of `machines`."""
        units = self.plant.units
        return {name: row.machine for unit, row in units.items() for name in (unit, row.machine)}

    @cached_property
    def _open(self) -> OpenTimes:
        return OpenTimes(Calendars(self.plant, self.known + DAY))
