"""The checker's entrances. It is given the orders that netting adds, and nets nothing itself."""

from collections.abc import Iterable

from shopwright.evaluate.checker import plan as plans
from shopwright.evaluate.checker import repairs
from shopwright.evaluate.checker.verdict import Verdict
from shopwright.model.events import Event
from shopwright.model.material.netting import as_proposed, as_reported
from shopwright.model.plan import Plan
from shopwright.model.plant import Plant


def check(plant: Plant, plan: Plan) -> Verdict:
    """Verifies any plan, whoever made it, and works out its measures afresh."""
    return plans.check(plant if plant.netted else as_proposed(plant, plan), plan)


def check_repair(
    plant: Plant,
    plan: Plan,
    events: Iterable[Event],
    old: Plan | None = None,
    now: float | None = None,
) -> Verdict:
    """As `check`, given the events. With `old` and `now`, what had begun must also have stayed."""
    events = tuple(events)
    return repairs.check_repair(as_reported(plant, plan, events), plan, events, old, now)
