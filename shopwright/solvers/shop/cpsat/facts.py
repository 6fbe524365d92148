"""The facts about a plant that all its models share."""

from functools import cached_property
from math import ceil

from shopwright.evaluate.bounds.paths import may_decline
from shopwright.model import Plant
from shopwright.model.calendars import Calendars
from shopwright.model.objectives import describe
from shopwright.model.precedence import Key
from shopwright.model.work import Job, work_of
from shopwright.solvers.shop.cpsat.batches import flows
from shopwright.solvers.shop.cpsat.exactness import Exactness
from shopwright.solvers.shop.cpsat.slots import (
    one_lot_an_option_is_enough,
    rewards_late_starts,
)
from shopwright.solvers.shop.infeasibility import Obstacles


class Facts:
    def __init__(self, plant: Plant, jobs: tuple[Job, ...]) -> None:
        self.plant, self.jobs = plant, jobs
        self.obstacles = Obstacles(plant)
        self.work = work_of(plant)
        self.resources = self.work.resources
        self.arcs = [arc for job in jobs for each in job.operations for arc in each.arcs]
        self.declines = may_decline(plant)
        self.late_starts = rewards_late_starts(plant, jobs)
        self.idles = "energy" in plant.aims and any(row.idle_kw for row in plant.machines)
        holds = "cost" in plant.aims and any(job.order.holding_cost for job in jobs)
        self.spans = holds or "flow_time" in plant.aims
        """Whether the time from an order's first start counts."""
        self.waits = self.late_starts or self.idles or self.spans
        """Whether a wait made on purpose can pay."""
        self.targets = [job.order.due or 0.0 for job in jobs if self.late_starts or holds]
        """The due dates for which that may be."""
        sums = (dict(describe(level).terms) for level in plant.objectives)
        self.between_ticks = self.late_starts or (self.waits and any("penalty" in s for s in sums))
        """Whether squares are balanced against waits, so that a best start may be at any time."""
        self.exactness = Exactness(plant, jobs, self.waits)
        self.merges = not (self.exactness.rules or self.spans) and one_lot_an_option_is_enough(
            plant, jobs
        )
        self._calendars = Calendars(plant, 0.0)

    @cached_property
    def upstream(self) -> dict[Key, set[Key]]:
        """For each operation, those of its order that end before it starts."""
        found: dict[Key, set[Key]] = {key: set() for key in self.work.operations}
        for arc in self.arcs:
            if arc.within_order and not flows(self.work, arc):
                found[arc.after] |= {arc.before, *found[arc.before]}
        return found

    def calendars(self, until: float) -> Calendars:
        """Calendars that are exact at least that far."""
        if until > self._calendars.horizon:
            self._calendars = Calendars(self.plant, float(ceil(2 * until)))
        return self._calendars
