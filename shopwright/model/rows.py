"""One value for a row of each table. Fields are named as the columns; times are plan minutes."""

from dataclasses import dataclass, field
from datetime import date
from math import inf

ANY_FAMILY = "*"
UNLIMITED = inf
"""The `count` of a machine that has no queue."""


def _units(name: str, count: float) -> tuple[str, ...]:
    if count in (1, UNLIMITED):
        return (name,)
    return tuple(f"{name}#{number}" for number in range(1, int(count) + 1))


@dataclass(frozen=True, slots=True)
class Order:
    order: str
    product: str
    quantity: float
    done: float = 0
    release: float = 0.0
    due: float | None = None
    deadline: float | None = None
    weight: float = 1.0
    earliness_weight: float = 0.0
    after: tuple[str, ...] = ()
    split: bool | None = None
    """Unset means yes for a product of one step, else no."""
    min_lot: int = 1
    optional: bool = False
    full_until: float | None = None
    zero_at: float | None = None
    feeds: str = ""
    """The order that needs this one."""
    feeds_step: int | None = None
    """The step at which it is needed. Unset means the first."""
    late_cost: float | None = None
    """Money for each day late."""
    holding_cost: float | None = None
    """Money for each day from the first start to the later of end and due date."""
    to_customer: bool = False
    """What it makes leaves the plant, and is no supply for other orders."""
    proposed_for: str = ""
    """Set for an order that netting has proposed: the order whose shortage it was made for."""
    shown: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The user's own columns that `show` names, each with this order's text."""
    left: tuple[tuple[int, float], ...] | None = None
    """Pairs of a step and its pieces to make, in the place of what `done` and `progress` leave.

    It is no column. A repair sets it, since scrap and begun lots can leave any such numbers.
    """


@dataclass(frozen=True, slots=True)
class Routing:
    product: str
    machine: str
    minutes_each: float
    step: int = 1
    mode: str = ""
    minutes_fixed: float = 0.0
    kw: float | None = None
    value: float | None = None
    tools: tuple[str, ...] = ()
    """A tool named twice is needed twice."""
    family: str = ""
    """Blank means the product."""
    wait_minutes: float = 0.0
    pausable: bool = True
    spread: float = 0.0
    substitute: bool = False
    for_order: str = ""
    """The one order that the row is for. `product` may then be blank."""
    minutes_total: float | None = None
    """In the place of `minutes_each`: the minutes for the whole quantity of `for_order`."""
    operation: str = field(default="", compare=False)
    """The step's name."""
    follows: tuple[int, ...] = ()
    """The steps that must end first. Empty means the step before, and `(0,)` none."""
    transfer_pieces: float | None = None
    max_wait_minutes: float | None = None
    step_yield: float = 1.0
    valid_from: float | None = None
    valid_until: float | None = None
    """A lot starts before this moment."""
    load_each: float = 1.0
    """The room that a piece takes of a machine's `load_capacity`."""
    operator_skill: str = ""
    operator_share: float = 1.0
    learned: bool = field(default=False, compare=False)
    """The minutes were measured on this machine, so its `speed_factor` does not apply."""


@dataclass(frozen=True, slots=True)
class Machine:
    machine: str
    count: float = 1
    """A whole number, or `UNLIMITED`."""
    calendar: str = ""
    family: str = ""
    """What is mounted at the plan's start."""
    idle_kw: float = 0.0
    work_centre: str = ""
    speed_factor: float = 1.0
    load_capacity: float | None = None
    """Set for an oven, tank or washer, in which lots may share a load."""
    hourly_cost: float | None = None

    @property
    def unlimited(self) -> bool:
        return self.count == UNLIMITED

    @property
    def units(self) -> tuple[str, ...]:
        """The names under which this row's machines stand in a plan."""
        return _units(self.machine, self.count)


@dataclass(frozen=True, slots=True)
class Changeover:
    from_: str
    to: str
    minutes: float
    machine: str = ""
    tools: tuple[str, ...] = ()
    operator_skill: str = ""


@dataclass(frozen=True, slots=True)
class Operator:
    operator: str
    skills: tuple[str, ...]
    calendar: str = ""
    count: int = 1
    """More than one for a crew without names."""

    @property
    def units(self) -> tuple[str, ...]:
        """The names under which this row's people stand in a plan."""
        return _units(self.operator, self.count)


@dataclass(frozen=True, slots=True)
class Tool:
    tool: str
    count: int
    calendar: str = ""


@dataclass(frozen=True, slots=True)
class Shift:
    calendar: str
    days: tuple[int, ...]
    """The weekdays on which the shift begins; Monday is 0."""
    start: float
    """Minutes after local midnight."""
    end: float
    """Minutes after local midnight; on the next day if not after `start`."""
    time_zone: str = ""
    """The zone of its days and hours. Blank is the plant's."""
    valid_from: date | None = None
    valid_until: date | None = None
    """The last day on which the shift may begin."""
    every_weeks: int = 1
    """Counted from the week, Monday to Sunday, of `valid_from`."""


@dataclass(frozen=True, slots=True)
class Downtime:
    start: float
    end: float
    machine: str = ""
    """A machine or an operator, one unit of either (`NAME#2`), or a tool.

    Blank means the whole plant.
    """
    provisional: bool = False
    """A breakdown whose end is a guess. Events about that machine's stops take its place."""


@dataclass(frozen=True, slots=True)
class Price:
    start: float
    price: float | None
    """Per kWh; None where it is unknown."""


@dataclass(frozen=True, slots=True)
class CurvePoint:
    order: str
    time: float
    share: float


@dataclass(frozen=True, slots=True)
class Progress:
    order: str
    step: int
    done: float
    machine: str = ""
    """Where the step is under way."""
    started: float | None = None
    ended: float | None = None
    expected_end: float | None = None
    """When the step will end, whatever its rate says."""
    mode: str = ""
    pieces_left: float | None = None
    """In the lot on `machine`. Unset means all that have arrived at the step."""
    scrap: float = 0
    """Pieces lost at this step, which the steps before it make again."""

    @property
    def is_under_way(self) -> bool:
        """Whether the row says so. It counts only while the step has pieces left."""
        return bool(self.machine) or self.expected_end is not None


@dataclass(frozen=True, slots=True)
class Component:
    """A row of `bom`."""

    product: str
    component: str
    quantity_each: float
    step: int | None = None
    """The step whose lots take it. Unset means the first."""
    for_order: str = ""
    """The one order that the row is for. `product` may then be blank."""


@dataclass(frozen=True, slots=True)
class Stock:
    item: str
    quantity: float


@dataclass(frozen=True, slots=True)
class Receipt:
    item: str
    time: float
    quantity: float
    for_order: str = ""
    """As much as that order needs is kept for it."""


@dataclass(frozen=True, slots=True)
class Item:
    item: str
    lead_days: float | None = None
    min_quantity: float = 0
    multiple: float = 0
    """0 means any quantity."""
    safety_stock: float = 0
    unit_cost: float | None = None
    order_from: float = 0.0
    """Nothing is ordered before this."""


@dataclass(frozen=True, slots=True)
class Shortage:
    """Why an order can never be made: a row of `blocked.csv`."""

    order: str
    item: str
    short: float
