"""The plant and plan of tests/apps/web/plants.py, as a draft."""

from datetime import datetime

from shopwright.live.drafts.draft import Draft
from shopwright.model import Clock, Order, Plant, Routing
from tests.apps.web.plants import PLAN

PLANT = Plant(
    (
        Order("A", "gear", 60, due=120),
        Order("B", "gear", 30, due=130),
        Order("C", "pin", 40, due=600),
    ),
    (
        Routing("gear", "saw", 1),
        Routing("gear", "mill", 1, step=2),
        Routing("pin", "saw", 1, kw=60),
        Routing("pin", "saw-2", 2, kw=15),
    ),
    clock=Clock(datetime(2026, 1, 5, 6), "Europe/Berlin"),
)
DRAFT = Draft(PLANT, PLAN, PLAN)


def places(draft):
    return {lot.lot: (lot.machine, lot.start, lot.end) for lot in draft.plan}
