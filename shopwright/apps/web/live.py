"""An issued plan with its model, read once."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from math import inf
from pathlib import Path

from shopwright.apps.web.errors import Conflict
from shopwright.intake.reading import read_run
from shopwright.model import Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.tasks.record import Record


@dataclass(frozen=True, eq=False)
class Issued:
    folder: Path
    record: Record
    plant: Plant
    """The model as it was solved."""
    plan: Plan

    @property
    def run(self) -> str:
        return self.folder.name

    @cached_property
    def is_past(self) -> bool:
        """Whether its days were long over when it was made, so that no report is about them."""
        clock, end = self.plant.clock, max((lot.end for lot in self.plan), default=inf)
        return bool(
            clock and clock.minutes(datetime.fromisoformat(self.record.created)) > end + DAY
        )

    def refuse_other(self, run: str | None) -> None:
        """For the live plan, where a request rests on that run."""
        if run not in (None, self.run):
            raise Conflict(
                f"The live plan is now {self.run}, and no longer {run}. Look at it, and replay any "
                "draft on it."
            )


@lru_cache(maxsize=4)
def read_issued(folder: Path) -> Issued:
    """An issued folder never changes."""
    return Issued(folder, Record.read(folder), *read_run(folder))
