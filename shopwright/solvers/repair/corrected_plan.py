"""The plan's lots on the machines, in the loads and at the pins that events give them."""

from collections import defaultdict
from dataclasses import replace
from math import inf

from shopwright.model import BadInput, Lot, Plant
from shopwright.model.event_history import History
from shopwright.model.events import SAME_TIME, Contradiction, Event
from shopwright.model.routings import Option
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.solvers.repair.reported import QUICKEST


class CorrectedPlan:
    def __init__(self, history: History, plant: Plant, now: float) -> None:
        self.history, self.now = history, now
        self.ways = Ways(plant, _running(history, plant), _in_line(history, plant))
        going_on = work_of(plant).lots_going_on(tuple(history.lots.values())).values()
        lots = self._as_loaded(self._as_running(self._planned(), {lot.lot for lot in going_on}))
        self.lots = sorted(lots, key=lambda lot: (lot.start, lot.end, lot.step))

    def _planned(self) -> list[Lot]:
        """The plan's lots on the machines that events give them, less those that are void."""
        lots = []
        for name, lot in self.history.lots.items():
            trail, pin = self.history.trails.get(name), self.history.pins.get(name)
            if trail:
                lot = self._on_machine(lot, next((e for e in trail.reports if e.machine), None))
            elif pin and name not in self.ways.running and pin.time <= lot.start + SAME_TIME:
                lot = self.pinned(lot)
            if lot in self.ways:
                lots.append(lot)
            elif trail or lot.start < self.now - SAME_TIME:
                raise BadInput(
                    f"Lot {name} has begun, but the tables have lost its order, or its routing "
                    f"on {lot.machine}. Put the row back; a `cancel` event drops an order."
                )
        return lots

    def _as_running(self, lots: list[Lot], under_way: set[str]) -> list[Lot]:
        """Running lots have the tables' mode, and those in one oven are a load of their own.

        The plan may have them otherwise, if it was made when they lacked a tool or room.
        """
        begun = under_way.union(self.history.trails)
        taken = {(lot.machine, lot.load) for lot in lots if lot.lot not in begun}
        names: dict[str, str] = {}
        for at, lot in sorted(enumerate(lots), key=lambda each: each[1].start):
            if option := self.ways.running.get(lot.lot):
                load = lot.load
                if option.capacity is not None:
                    is_shared = (lot.machine, load) in taken
                    load = names.setdefault(lot.machine, lot.lot if is_shared else load or lot.lot)
                lots[at] = replace(lot, mode=option.routing.mode, load=load)
        return lots

    def _as_loaded(self, lots: list[Lot]) -> list[Lot]:
        """Lots that start together in an oven, by their reports, are one load."""
        names: dict[tuple[str, float], str] = {}
        for at, lot in sorted(enumerate(lots), key=lambda each: each[1].start):
            trail = self.history.trails.get(lot.lot)
            if trail and trail.start is not None and self.ways[lot].capacity is not None:
                together = lot.machine, round(trail.start, 3)
                lots[at] = replace(lot, load=names.setdefault(together, lot.load or lot.lot))
        return lots

    def pinned(self, lot: Lot) -> Lot:
        pin = self.history.pins.get(lot.lot)
        lot = self._on_machine(lot, pin)
        if pin is None or pin.until is None or abs(pin.until - lot.start) <= SAME_TIME:
            return lot
        later = pin.until - lot.start
        setup = max(min(pin.time, pin.until), lot.setup_start + later)
        return replace(
            lot.shifted(later), setup_start=setup, start=pin.until, not_before=lot.not_before
        )

    def _on_machine(self, lot: Lot, event: Event | None) -> Lot:
        if event is None or event.machine in ("", *self.history.names(lot.machine)):
            return lot
        if moved := self.ways.on(event.machine, lot):
            return moved
        complaint = f"no routing lets lot {lot.lot} run on the single machine {event.machine!r}."
        raise Contradiction(f"{complaint} Correct the machine, or add the routing.", event)


def _in_line(history: History, plant: Plant) -> dict[str, Option]:
    work = work_of(plant)
    lots = work.running_lots(tuple(history.lots.values())).items()
    return {o.lot: each.options[0] for key, o in lots if (each := work.operations[key]).turn}


def _running(history: History, plant: Plant) -> dict[str, Option]:
    """By name, the lots that carry on the tables' work under way, unless events deny it.

    One that nobody reports on was not under way if another lot starts before half of it is done.
    """
    work, taken = work_of(plant), defaultdict(list)
    lots = work.lots_going_on(tuple(history.lots.values()))
    for name, trail in history.trails.items():
        if history.lots[name] not in lots.values():
            taken[trail.machine or history.lots[name].machine].append(trail.reports[0].time)

    def holds(lot: Lot, option: Option) -> bool:
        if trail := history.trails.get(lot.lot):
            return trail.machine in ("", *history.names(lot.machine))
        halfway = lot.start + QUICKEST * (lot.end - lot.start)
        return option.unlimited or min(taken[lot.machine], default=inf) >= halfway

    options = ((lot, work.operations[key].options[0]) for key, lot in lots.items())
    return {o.lot: way for o, way in options if holds(o, way) and not history.denies_running(o.lot)}
