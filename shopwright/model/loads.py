"""Lots that share a load of an oven, a tank or a washer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from shopwright.model.pieces import CRUMB
from shopwright.model.plan import Lot
from shopwright.model.routings import Option


@dataclass(frozen=True)
class Load:
    """What some lots ask of their machine if they run together."""

    parts: Sequence[tuple[Option, float]]
    """Each lot's option and quantity."""

    @property
    def fits(self) -> bool:
        """Whether they are of one machine and family, and within its capacity."""
        first, kinds = self.parts[0][0], {(o.machine, o.family) for o, _ in self.parts}
        if first.capacity is None or len(kinds) > 1:
            return len(self.parts) == 1
        return sum(option.room(pieces) for option, pieces in self.parts) <= first.capacity + CRUMB

    @property
    def minutes(self) -> float:
        return max(option.minutes(pieces) for option, pieces in self.parts)

    @property
    def kwh(self) -> float:
        return max(option.routing.kw or 0.0 for option, _ in self.parts) * self.minutes / 60


def by_load(lots: Iterable[Lot]) -> list[list[Lot]]:
    """The lots in their order, with those of one load together. Any other lot stands alone."""
    groups: dict[object, list[Lot]] = {}
    for place, lot in enumerate(lots):
        groups.setdefault((lot.machine, lot.load) if lot.load else place, []).append(lot)
    return list(groups.values())


def with_shared_energy(lots: Sequence[Lot], options: Sequence[Option]) -> list[Lot]:
    """The lots of one load, each with the share of its kWh that it has of its pieces."""
    if all(option.routing.kw is None for option in options):
        return list(lots)
    kwh = Load([(option, lot.quantity) for option, lot in zip(options, lots, strict=True)]).kwh
    pieces = sum(lot.quantity for lot in lots)
    return [replace(lot, kwh=kwh * lot.quantity / pieces) for lot in lots]


def alongside(lot: Lot, first: Lot) -> Lot:
    """The lot with the times and the operators of another of its load."""
    setup, start, end = first.setup_start, first.start, first.end
    return replace(lot, setup_start=setup, start=start, end=end, operators=first.operators)
