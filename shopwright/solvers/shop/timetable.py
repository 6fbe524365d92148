"""The evaluator for callers that decide lot by lot: pushing back, rush orders and the past."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf

from shopwright.model import Lot, Plant
from shopwright.model.events import SAME_TIME
from shopwright.model.material.holdings import Holdings, bought_until
from shopwright.model.plan import Stint
from shopwright.model.precedence import Key
from shopwright.model.ways import Ways
from shopwright.solvers.shop.resources import Floor
from shopwright.solvers.shop.timetable_rows import FlatLots


class Timetable:
    """Times lots one at a time, around those that are booked already.

    It has room for the `lots`, and for one of each step that has work left. Calendars are known
    up to `horizon`. No changeover is brought forward to before `now`.
    """

    def __init__(
        self, plant: Plant, ways: Ways, lots: Sequence[Lot], now: float, horizon: float
    ) -> None:
        self._plant, self._ways, self._lots = plant, ways, lots
        self._now, self._horizon = now, horizon
        self.free: dict[str, float] = {}
        """By single machine that has been taken: when its last lot ends."""
        self.mounted = {unit: row.family for unit, row in plant.units.items()}
        self._last: dict[str, Lot] = {}
        self._reserved: set[str] = set()

    @cached_property
    def _holdings(self) -> Holdings:
        plan = tuple(self._lots)
        return Holdings(bought_until(self._plant, plan, self._now), plan)

    @cached_property
    def _flat(self) -> FlatLots:
        return FlatLots(self._plant, self._ways, self._lots, self._horizon)

    def timed(
        self, lot: Lot, after: Lot | None = None, may_pause: bool = False, mates: Sequence[Lot] = ()
    ) -> Lot:
        """The lot at its own times, or as soon after as it can be. Nothing is booked.

        It is the next on its machine, or follows the lot `after`. With `may_pause` it pauses
        whatever its routing says. It is timed as one load with its `mates`. It never starts if too
        little of a component has been booked.
        """
        if (supplied := self.supplied(lot, *mates)) == inf:
            return replace(lot, start=inf, end=inf)
        if supplied > lot.start + SAME_TIME:
            lot = replace(lot, start=supplied)
        before = after or self._last.get(lot.machine)
        free = after.end if after else self.free.get(lot.machine, 0.0)
        free = max(0.0 if self._ways[lot].unlimited else free, min(self._now, lot.setup_start))
        fitted = self._flat.fit([lot, *mates], before, free, may_pause)
        times = fitted.setup_start, fitted.start, fitted.end
        setup, start, end = (
            own if abs(own - time) <= SAME_TIME else time
            for own, time in zip((lot.setup_start, lot.start, lot.end), times, strict=True)
        )
        setup = start if times[0] == times[1] else min(setup, start)
        stints = lot.operators if _are_alike(lot.operators, fitted.operators) else fitted.operators
        return replace(lot, setup_start=setup, start=start, end=end, operators=stints)

    def ready(self, step: Key, in_full: bool = False) -> float:
        """When the lots that have been handed over let a step start, or are there `in_full`."""
        return self._flat.ready(step, in_full)

    def supplied(self, *load: Lot) -> float:
        """When a load's components are there, after those of the lots that are booked."""
        return self._holdings.ready(load) if self._plant.bom else 0.0

    def fed_from(self, lot: Lot) -> float:
        """From when on their transfer batches would keep a lot supplied."""
        return self._flat.fed_from(lot)

    def book(self, lot: Lot) -> None:
        """Makes a lot the next on its machine, at the times that it has, and hands it over.

        If reported lots overlap, the one with the latest midpoint sets the family.
        """
        before = self._last.get(lot.machine)
        if lot.lot not in self._reserved:
            self._flat.occupy(lot, before)
        self.hand_over(lot)
        end = 0.0 if self._ways[lot].unlimited else lot.end
        self.free[lot.machine] = max(end, self.free.get(lot.machine, 0.0))
        if before is None or _turn(lot) >= _turn(before):
            self._last[lot.machine], self.mounted[lot.machine] = lot, self._ways[lot].family

    def reserve(self, lot: Lot) -> None:
        """Keeps all but its machine for a lot that is booked later, so that others go round it."""
        self._reserved.add(lot.lot)
        self._flat.occupy(lot, before=lot)

    def hand_over(self, lot: Lot) -> None:
        """Has the steps that follow a lot wait for it."""
        self._flat.hand_over(lot)
        if self._plant.bom:
            self._holdings.book(lot)

    def floor(self) -> Floor:
        """What the booked lots leave of the machines, tools and operators."""
        if not self.free:
            return Floor(mounted=dict(self.mounted))
        return Floor(dict(self.free), dict(self.mounted), self._flat.held(), self._flat.stints())


def _are_alike(own: Sequence[Stint], others: Sequence[Stint]) -> bool:
    return len(own) == len(others) and all(
        a.operator == b.operator and max(abs(a.start - b.start), abs(a.end - b.end)) <= SAME_TIME
        for a, b in zip(own, others, strict=True)
    )


def _turn(lot: Lot) -> tuple[float, float, float]:
    return round(lot.setup_start + lot.end, 6), lot.start, lot.end
