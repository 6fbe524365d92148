"""A plan that is being worked on, beside the live plan that it began from."""

from dataclasses import dataclass
from functools import cached_property

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.checker.repairs import check_repair
from shopwright.live.drafts.what_ifs import Supposition, supposed
from shopwright.model import BadInput, Lot, Plan, Plant, ShopwrightError
from shopwright.model.event_history import History
from shopwright.model.events import REPORTS, SAME_TIME, Event
from shopwright.model.wording import suggest


class Outdated(ShopwrightError):
    """The live plan is no longer the one that a draft began from."""


@dataclass(frozen=True, eq=False)
class Draft:
    """Its plan may break rules. `verdict` tells which."""

    given: Plant
    """The live plan's model."""
    live: Plan
    plan: Plan
    now: float = 0.0
    """What began before this minute stays as it is."""
    events: tuple[Event, ...] = ()
    """All that the floor had reported by then."""
    pins: frozenset[str] = frozenset()
    """The lots that keep their machine and start."""
    suppositions: tuple[Supposition, ...] = ()

    @cached_property
    def plant(self) -> Plant:
        return supposed(self.given, self.suppositions)

    @cached_property
    def stopped(self) -> Plant:
        """The plant with the floor's breakdowns as downtime."""
        if not self.events:
            return self.plant
        return History(self.plant, self.plan, self.events).stopped(self.now)

    @property
    def has_past(self) -> bool:
        return self.now > 0 or bool(self.events)

    @cached_property
    def verdict(self) -> Verdict:
        if self.has_past:
            return check_repair(self.plant, self.plan, self.events, self.live, self.now)
        return check(self.plant, self.plan)

    def open_lot(self, name: str) -> Lot:
        """The lot of that name, if it has not begun."""
        lot = next((lot for lot in self.plan if lot.lot == name), None)
        if lot is None:
            near = suggest(name, (lot.lot for lot in self.plan))
            raise BadInput(f"The draft has no lot {name!r}.{near}")
        reported = any(event.lot == name and event.kind in REPORTS for event in self.events)
        if reported or lot.start < self.now - SAME_TIME:
            raise BadInput(f"Lot {name} has begun, so it stays where it is.")
        return lot
