"""Repairs that have worked, in a form that fits other orders of the same products."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace

from shopwright.model import Plan
from shopwright.solvers.repair.situation import Situation

MOST_PLACES = 2000


@dataclass(frozen=True)
class Place:
    product: str
    step: int
    machine: str
    mode: str
    after: float
    """Minutes from the repair to the lot's start."""


@dataclass(frozen=True)
class Pattern:
    places: tuple[Place, ...]
    """Where each lot went, in the order in which the unrepaired plan had them."""
    gain: float
    """The share of the first objective that it saved."""

    def applied(self, situation: Situation) -> Plan:
        """The lots that are ahead, each where its like went before. It is only a hint."""
        places: dict[tuple[str, int], deque[Place]] = defaultdict(deque)
        for place in self.places:
            places[place.product, place.step].append(place)
        lots = []
        for lot in situation.ahead:
            like = places[lot.product, lot.step]
            if like and lot.lot not in situation.history.pins:
                place = like.popleft()
                start = situation.now + place.after
                lot = replace(lot, machine=place.machine, mode=place.mode, not_before=None)
                lot = replace(lot, setup_start=start, start=start, end=start)
            lots.append(lot)
        return tuple(lots)


def pattern_of(situation: Situation, repaired: Plan, gain: float) -> Pattern:
    new = {lot.lot: lot for lot in repaired}
    lots = [new[lot.lot] for lot in situation.ahead[:MOST_PLACES] if lot.lot in new]
    places = (Place(o.product, o.step, o.machine, o.mode, o.start - situation.now) for o in lots)
    return Pattern(tuple(places), gain)
