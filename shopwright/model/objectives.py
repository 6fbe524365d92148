"""The one table of objectives. Whatever names, shows or ranks a measure asks here."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from shopwright.model.rows import Order


class Unit(StrEnum):
    MINUTES = "min"
    KWH = "kWh"
    MONEY = "money"
    NONE = ""


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    meaning: str
    unit: Unit = Unit.NONE
    maximised: bool = False
    regular: bool = True
    """No plan ever gets worse on it because a lot ends earlier."""
    may_be_negative: bool = False
    dated: bool = False
    """It measures orders against their due dates."""
    weighted: bool = False
    """Each order counts by its `weight`."""
    limiting: bool = False
    """It bears on which plans are valid, and so is a ground for declining an optional order."""
    weighs_declines: bool = False
    """It says what a declined order costs."""
    columns: tuple[str, ...] = ()
    """Those that it is worked out from, beyond times. With the first blank, it counts nothing."""
    only_if_asked: bool = False
    """It means little to a planner who does not aim for it, so the board then leaves it out."""
    trade_off: bool = False
    """It is commonly traded against time, so the board offers it as a front's second axis."""

    def is_weighted(self, orders: Iterable[Order]) -> bool:
        """Whether weights make its figure something other than a plain count or sum."""
        return self.weighted and any(order.weight != 1 for order in orders)

    def label_for(self, orders: Iterable[Order]) -> str:
        return f"{self.label}, weighted" if self.is_weighted(orders) else self.label

    @property
    def ideal(self) -> float:
        """The bound that holds for every plant."""
        if self.maximised:
            return inf
        return -inf if self.may_be_negative else 0.0


_ROWS = (
    Objective("makespan", "Makespan", "End of the last lot", Unit.MINUTES),
    Objective(
        "energy",
        "Energy",
        "Work, and idling between lots",
        Unit.KWH,
        regular=False,
        columns=("routings.kw",),
        trade_off=True,
    ),
    Objective(
        "energy_cost",
        "Energy cost",
        "Energy priced by the tariff",
        Unit.MONEY,
        regular=False,
        may_be_negative=True,
        limiting=True,
        columns=("routings.kw", "tariff.price"),
        trade_off=True,
    ),
    Objective(
        "tardiness",
        "Tardiness",
        "Time late, times each order's weight",
        Unit.MINUTES,
        dated=True,
        weighted=True,
    ),
    Objective(
        "late_orders",
        "Late orders",
        "Late orders, each counted by its weight",
        dated=True,
        weighted=True,
    ),
    Objective(
        "penalty",
        "Penalty",
        "Squared minutes late and early, weighted",
        regular=False,
        dated=True,
        weighted=True,
        only_if_asked=True,
    ),
    Objective("changeover", "Changeover", "Time spent changing over", Unit.MINUTES, trade_off=True),
    Objective(
        "value",
        "Value",
        "What the pieces earn",
        Unit.MONEY,
        maximised=True,
        regular=False,
        may_be_negative=True,
        limiting=True,
        weighs_declines=True,
        columns=("routings.value",),
        trade_off=True,
    ),
)
BY_NAME = {row.name: row for row in _ROWS}
OBJECTIVES = tuple(BY_NAME)
DATED = tuple(row.name for row in _ROWS if row.dated)


def describe(name: str) -> Objective:
    """The row of an objective. Any other figure, such as `seconds`, is a plain cost."""
    return BY_NAME.get(name) or Objective(name, name.replace("_", " ").capitalize(), "")


def limiting(objectives: Iterable[str]) -> tuple[str, ...]:
    """Those of the objectives that bear on which plans are valid."""
    return tuple(name for name in objectives if describe(name).limiting)


def weighs_declines(objectives: Iterable[str]) -> bool:
    """Whether the objectives decide on optional orders. If not, fewest declines come first."""
    return any(describe(name).weighs_declines for name in objectives)
