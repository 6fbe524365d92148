"""The one table of objectives. Whatever names, shows or ranks a measure asks here."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from shopwright.model.rows import Order

MOST_SUMS = 3
"""In one list of objectives."""
WEIGHTED_SUM = "weighted_sum"
"""The feature of a plant that has one among its objectives."""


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
    """Those that it is worked out from, beyond times. `Plant.blank_for` tells if they are blank."""
    only_if_asked: bool = False
    """It means little to a planner who does not aim for it, so it is then not shown."""
    trade_off: bool = False
    """It is commonly traded against time, so the board offers it as a front's second axis."""
    scale: float = 1.0
    """The minutes in a day or an hour, where its label counts those."""
    terms: tuple[tuple[str, float], ...] = ()
    """Of a weighted sum: each objective with its factor."""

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
        "Days late",
        "Time late, times each order's weight",
        Unit.MINUTES,
        scale=24 * 60,
        dated=True,
        weighted=True,
    ),
    Objective(
        "late_orders",
        "Orders late",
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
    Objective(
        "changeover",
        "Hours of changeovers",
        "Time spent changing over",
        Unit.MINUTES,
        trade_off=True,
        scale=60,
    ),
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
    Objective(
        "cost",
        "Cost",
        "Machine hours, days late, days held, and energy",
        Unit.MONEY,
        regular=False,
        may_be_negative=True,
        columns=("machines.hourly_cost", "orders.late_cost", "orders.holding_cost"),
        trade_off=True,
    ),
    Objective(
        "flow_time",
        "Time in the shop",
        "From each order's first start to its end, added up",
        Unit.MINUTES,
        regular=False,
        trade_off=True,
    ),
    Objective("max_tardiness", "Longest delay", "How late the latest order is", Unit.MINUTES),
    Objective("lots", "Lots", "How many lots the plan has", only_if_asked=True),
)
BY_NAME = {row.name: row for row in _ROWS}
OBJECTIVES = tuple(BY_NAME)
DATED = tuple(row.name for row in _ROWS if row.dated)


def describe(name: str) -> Objective:
    """The row of an objective, or one made for a weighted sum as `parse_objectives` spells it.

    Any other figure, such as `seconds`, is a plain cost.
    """
    if name in BY_NAME:
        return BY_NAME[name]
    parts = [part.rpartition("*") for part in name.split("+")]
    if not all(each in BY_NAME and re.fullmatch(r"(\d+(\.\d+)?)?", by) for by, _, each in parts):
        return Objective(name, name.replace("_", " ").capitalize(), "")
    terms = tuple((each, float(by or 1)) for by, _, each in parts)
    rows = [BY_NAME[each] for each, _ in terms]
    return Objective(
        name,
        "Weighted sum",
        name.replace("+", " + ").replace("*", " \N{MULTIPLICATION SIGN} "),
        regular=all(row.regular for row in rows),
        may_be_negative=any(row.may_be_negative for row in rows),
        limiting=any(row.limiting for row in rows),
        terms=terms,
    )


def terms_of(name: str) -> tuple[tuple[str, float], ...]:
    """The objectives that one level adds up, each with its factor. A plain one is its only term."""
    return describe(name).terms or ((name, 1.0),)


def shown(objectives: Iterable[str], measured: Iterable[str]) -> list[str]:
    """The measures that a planner sees: each objective, with its terms, and then the others."""
    asked = [name for level in objectives for name in (level, *dict(terms_of(level)))]
    names = dict.fromkeys(measured)
    others = (name for name in names if not describe(name).only_if_asked)
    return [name for name in dict.fromkeys([*asked, *others]) if name in names]


def summed(levels: Iterable[str], figures: Mapping[str, float]) -> dict[str, float]:
    """The weighted sums among the levels, from the measures of their terms or from bounds."""
    return {
        level: sum(by * figures.get(name, 0.0) for name, by in terms)
        for level in levels
        if (terms := describe(level).terms)
    }


def limiting(objectives: Iterable[str]) -> tuple[str, ...]:
    """Those of the objectives that bear on which plans are valid."""
    return tuple(name for name in sorted(objectives) if describe(name).limiting)


def weighs_declines(objectives: Iterable[str]) -> bool:
    """Whether the objectives decide on optional orders. If not, fewest declines come first."""
    return any(describe(name).weighs_declines for name in objectives)
