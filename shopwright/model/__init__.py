"""Plants, plans and results as typed values. This package imports nothing else of ours."""

from shopwright.model.budget import Budget, Update
from shopwright.model.clock import Clock
from shopwright.model.errors import BadInput, Infeasible, NoPlanFound, ShopwrightError
from shopwright.model.notes import Note
from shopwright.model.objectives import OBJECTIVES
from shopwright.model.plan import Found, Lot, Plan, Stint, named
from shopwright.model.plant import Plant
from shopwright.model.result import Expected, Result
from shopwright.model.rows import (
    UNLIMITED,
    Changeover,
    Component,
    CurvePoint,
    Downtime,
    Item,
    Machine,
    Operator,
    Order,
    Price,
    Progress,
    Receipt,
    Routing,
    Shift,
    Stock,
    Tool,
)
from shopwright.model.uncertain import Uncertain

__all__ = [
    "OBJECTIVES",
    "UNLIMITED",
    "BadInput",
    "Budget",
    "Changeover",
    "Clock",
    "Component",
    "CurvePoint",
    "Downtime",
    "Expected",
    "Found",
    "Infeasible",
    "Item",
    "Lot",
    "Machine",
    "NoPlanFound",
    "Note",
    "Operator",
    "Order",
    "Plan",
    "Plant",
    "Price",
    "Progress",
    "Receipt",
    "Result",
    "Routing",
    "Shift",
    "ShopwrightError",
    "Stint",
    "Stock",
    "Tool",
    "Uncertain",
    "Update",
    "named",
]
