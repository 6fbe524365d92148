"""Where the model is narrower than the rules, and so what may be concluded from it.

Every solution of the usual model is a valid plan. Where that model leaves plans out, a hopeful one,
which lets them all through and some invalid ones too, gives bounds and proofs of infeasibility.
"""

from collections.abc import Sequence
from functools import cached_property

from shopwright.model import Plant
from shopwright.model.calendars import Calendars
from shopwright.model.features import FACTORY, JOB_SHOP, UNDER_WAY, features
from shopwright.model.material.stores import Pool
from shopwright.model.precedence import Arc
from shopwright.model.routings import Option
from shopwright.model.work import Job, work_of
from shopwright.solvers.shop.cpsat.batches import (
    MOST_BATCHES,
    batch_count,
    flows,
    is_whole_step,
    piece_by_piece,
)
from shopwright.solvers.shop.cpsat.grid import common_denominator

MOST_UNITS = 2**40
_FACTORY_RULES = FACTORY.known - JOB_SHOP.plus(*UNDER_WAY, "orders.fraction").known


def units_of(pool: Pool) -> tuple[float, bool]:
    """How many whole units the model has for one of an item, and whether that rounds nothing."""
    most = MOST_UNITS / max([2 * pool.need, *(each.quantity for each in pool.makers)])
    amounts = [quantity for _, quantity in pool.arrivals] + [o.quantity % 1 for o in pool.makers]
    amounts += (n * each for o, each in pool.takers for n in (1, o.quantity % 1))
    factor = common_denominator((round(each, 9) for each in amounts), most)
    return factor or most, factor is not None


class Exactness:
    def __init__(self, plant: Plant, jobs: Sequence[Job], waits: bool) -> None:
        """`waits` says whether a wait made on purpose can pay."""
        self._plant, self._work, self._waits = plant, work_of(plant), waits
        self._arcs = [arc for job in jobs for arc in job.arcs]
        self._options = [o for job in jobs for each in job.operations for o in each.options]
        self._calendars = Calendars(plant, 0.0)
        self.rules = features(plant) & _FACTORY_RULES
        """The plant's rules beyond those of a job shop."""

    @cached_property
    def narrow(self) -> bool:
        """Whether the usual model leaves out plans that the hopeful one lets through.

        A lot may keep a greatest wait by ending an instant after a pause, which is between ticks.
        """
        for arc in self._arcs:
            before = self._work.operations[arc.before].options
            if any(o.routing.max_wait_minutes is not None and self.pauses(o) for o in before):
                return True
            if flows(self._work, arc) and not self._follows_batches(arc):
                return True
        return False

    @cached_property
    def misses(self) -> bool:
        """Whether even the hopeful model may miss a best plan."""
        rules, closes = self.rules, bool(self._plant.shifts or self._plant.downtime)
        lapses = "routings.valid_until" in rules
        attended = not rules.isdisjoint(("routings.operator_skill", "changeovers.operator_skill"))
        held = self._waits or lapses or "routings.max_wait_minutes" in rules
        return (
            (self._waits and (lapses or (closes and attended)))
            or (closes and held and "routings.transfer_pieces" in rules)
            or self._has_unlike_tools_in_loads()
            or self._work.stores.narrow
            or not all(units_of(pool)[1] for pool in self._work.stores.pools)
        )

    def pauses(self, option: Option) -> bool:
        """Whether a lot might ever pause on that option."""
        routing, resources = option.routing, self._work.resources
        if option.round_the_clock or not routing.pausable:
            return False
        people = resources.operators if routing.operator_skill or option.capacity else {}
        calendars = [resources.machines[option.machine].calendar]
        calendars += (resources.tools[tool].calendar for tool in routing.tools)
        calendars += (row.calendar for row in people.values())
        hours = [self._calendars.windows(option.machine, routing.tools)]
        hours += map(self._calendars.attendance, people)
        return any(calendars) or any(len(windows) > 1 for windows in hours)

    def marks_batches(self, arc: Arc, before: Option, option: Option) -> bool:
        """Whether the model follows a lot at either end of the arc through its pauses."""
        few = batch_count(self._work, arc, before) <= MOST_BATCHES
        return few and not option.routing.operator_skill

    def _follows_batches(self, arc: Arc) -> bool:
        before, after = (self._work.operations[key] for key in arc)
        if before.divides or after.divides or not is_whole_step(self._work, arc):
            return False
        return all(
            self.marks_batches(arc, first, option)
            for first in before.options
            for option in (first, *after.options)
            if piece_by_piece(option) and self.pauses(option)
        )

    def _has_unlike_tools_in_loads(self) -> bool:
        """The model gives a load the open time of its longest lot, and that lot's changeover."""
        plant = self._plant
        telling = {row.tool for row in plant.tools if row.calendar}
        telling |= {row.machine for row in plant.downtime}
        telling |= {tool for row in plant.changeovers for tool in row.tools}
        kinds: dict[tuple[str, str], list[str]] = {}
        for option in (option for option in self._options if option.capacity):
            tools = sorted(tool for tool in option.routing.tools if tool in telling)
            if kinds.setdefault((option.machine, option.family), tools) != tools:
                return True
        return False
