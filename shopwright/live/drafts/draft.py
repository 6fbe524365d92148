"""A plan that is being worked on, beside the live plan that it began from."""

from dataclasses import dataclass, replace
from functools import cached_property

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.checking import check_repair
from shopwright.live.drafts.additions import Assumption
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Supposition, supposed
from shopwright.model import BadInput, Lot, Plan, Plant, ShopwrightError
from shopwright.model.deciding import decide
from shopwright.model.decisions import Decisions, Pin
from shopwright.model.event_history import History
from shopwright.model.events import REPORTS, SAME_TIME, Event
from shopwright.model.kept import Broken, broken, holds, pin_of, pinned_lots
from shopwright.model.material.netting import as_reported
from shopwright.model.wording import suggest
from shopwright.model.work import work_of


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
    """The lots that were pinned in this draft. They keep their machine and start."""
    suppositions: tuple[Supposition, ...] = ()
    unpinned: frozenset[Pin] = frozenset()
    """The pins on record that this draft releases."""
    steps: tuple[Step, ...] = ()
    misfits: tuple[str, ...] = ()
    """The steps that were left out when it was replayed on this live plan, each with the reason."""
    on_record: Decisions | None = None
    """The plant's decisions as they are now. Unset means those of the live plan's model."""

    @property
    def inherited(self) -> Decisions:
        """The decisions on record that hold for this draft."""
        every = self.given.decisions if self.on_record is None else self.on_record
        return every.minus(*self.unpinned) if self.unpinned else every

    @cached_property
    def plant(self) -> Plant:
        plant = supposed(decide(self.given, self.inherited), self.suppositions)
        return as_reported(plant, self.plan, self.events) if self.events else plant

    @property
    def decisions(self) -> Decisions:
        """Those that are on record once the draft is published."""
        return self.plant.decisions.plus(*(pin_of(o) for o in self.plan if o.lot in self.pins))

    @property
    def assumptions(self) -> list[str]:
        """What it counts on that the plant does not have, and that no decision can bring about."""
        return [each.what for each in self.suppositions if isinstance(each, Assumption)]

    @cached_property
    def pinned(self) -> frozenset[str]:
        """The draft's own pins, and the lots ahead that stand where a pin on record has them."""
        held = pinned_lots(self.plant, self.plan).items()
        return self.pins | {o.lot for pin, o in held if pin.start >= self.now and holds(pin, o)}

    @cached_property
    def broken(self) -> list[Broken]:
        return broken(self.plant, self.plan, self.now)

    @property
    def breach(self) -> tuple[float, ...]:
        """How badly it breaks promises, and then pins. Less is better."""
        promises = [each for each in self.broken if each.kind == "promise"]
        return len(promises), sum(each.minutes for each in promises), len(self.broken)

    def after(self, step: Step) -> "Draft":
        """The draft with a note of the step that has led to it."""
        return replace(self, steps=(*self.steps, replace(step, valid=self.verdict.ok)))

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
        if not self.is_open(lot):
            raise BadInput(f"Lot {name} has begun, so it stays where it is.")
        return lot

    def is_open(self, lot: Lot) -> bool:
        reported = any(event.lot == lot.lot and event.kind in REPORTS for event in self.events)
        running = lot in work_of(self.plant).running_lots(self.plan).values()
        return not (reported or running or lot.start < self.now - SAME_TIME)

    def load_of(self, name: str) -> list[Lot]:
        """The open lot of that name, with the open lots that share its load."""
        lot = self.open_lot(name)
        mates = (o for o in self.plan if (o.machine, o.load) == (lot.machine, lot.load))
        return list(filter(self.is_open, mates)) if lot.load else [lot]
