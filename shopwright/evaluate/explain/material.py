"""The components for which a lot has to wait, by the plan's pegging."""

from collections import defaultdict
from collections.abc import Iterator

from shopwright.evaluate.explain.spells import Spell
from shopwright.model import Lot, Plan, Plant
from shopwright.model.material.account import Peg, pegs_of
from shopwright.model.precedence import awaited_orders
from shopwright.model.work import work_of


def blocked_before(plant: Plant) -> dict[str, tuple[str, ...]]:
    """By blocked order: the blocked ones that must end first. With none, it lacks an item."""
    blocked = dict.fromkeys(row.order for row in plant.blocked)
    awaited = awaited_orders(plant.orders) if blocked else {}
    return {name: tuple(each for each in awaited[name] if each in blocked) for name in blocked}


class Components:
    def __init__(self, plant: Plant, plan: Plan) -> None:
        self._bills = work_of(plant).bills
        self._pegs: dict[str, list[Peg]] = defaultdict(list)
        for peg in pegs_of(plant, plan) if plant.has_material else ():
            self._pegs[peg.lot].append(peg)

    def last(self, lot: Lot) -> Peg | None:
        """The supply that could be there last. What is bought could be ordered at once."""
        return max(self._pegs.get(lot.lot, ()), key=self._there_from, default=None)

    def wait(self, peg: Peg, start: float) -> Spell:
        """Until the supply could be there."""
        time = self._there_from(peg)
        if peg.from_order:
            return Spell(start, time, "component", peg.item, (peg.from_order,))
        kind = "delivery" if peg.source == "receipt" and time == peg.available_at else "purchase"
        return Spell(start, time, kind, peg.item, arrives=time)

    def awaited(self, lot: Lot, start: float) -> Iterator[Spell]:
        """The receipts that a lot takes, though a purchase might have come sooner."""
        for peg in (peg for peg in self._pegs.get(lot.lot, ()) if peg.source == "receipt"):
            yield Spell(start, peg.available_at, "delivery", peg.item, arrives=peg.available_at)

    def _there_from(self, peg: Peg) -> float:
        return peg.there_from(self._bills)
