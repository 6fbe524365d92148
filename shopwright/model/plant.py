"""Everything that defines one planning problem."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from shopwright.model.clock import Clock
from shopwright.model.decisions import Decisions
from shopwright.model.display import display
from shopwright.model.notes import Note
from shopwright.model.objectives import describe, terms_of
from shopwright.model.procedures import Procedures
from shopwright.model.rows import (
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
    Shortage,
    Stock,
    Tool,
)
from shopwright.model.uncertain import Uncertain

DEFAULT_OBJECTIVES = ("tardiness", "makespan")


@dataclass(frozen=True)
class Plant:
    """The tables of a plant, its clock, and what its plan is to achieve."""

    orders: tuple[Order, ...]
    routings: tuple[Routing, ...]
    machines: tuple[Machine, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    tools: tuple[Tool, ...] = ()
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    tariff: tuple[Price, ...] = ()
    curves: tuple[CurvePoint, ...] = ()
    progress: tuple[Progress, ...] = ()
    clock: Clock | None = None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    """In lexicographic order."""
    within: float | None = None
    """A cap on the makespan, in minutes."""
    hedge: bool = False
    """Plan for the expected objective even where only `spread` is left to chance."""
    procedures: Procedures | None = None
    """Set where routings came from recipe models or cell models."""
    notes: tuple[Note, ...] = field(default=(), compare=False)
    """On the data from which the plant was read."""
    operators: tuple[Operator, ...] = ()
    decisions: Decisions = field(default_factory=Decisions, compare=False)
    """Solvers meet them only as rows of the other tables, or through `solvers.keeping`."""
    buffer: float | None = None
    """Minutes. Where set, work starts as late as still ends each order so long before it is due."""
    overtaking: bool = False
    """The buffer may put a lot off past others, on a machine that never changes over."""
    bom: tuple[Component, ...] = ()
    stock: tuple[Stock, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    items: tuple[Item, ...] = ()
    netted: bool = field(default=False, compare=False)
    """Whether `material.netting` has added the proposed orders, and found the blocked ones."""
    blocked: tuple[Shortage, ...] = field(default=(), compare=False)
    """The orders that can never get their material. They stay in `orders`, with no work left."""
    scrapped: tuple[tuple[str, float], ...] = field(default=(), compare=False)
    """By lot of a running plan: the pieces that events say will not reach stock."""
    weekly_spread: float | None = field(default=None, compare=False)
    """The part of each routing's `spread` that all lots of one week share, if calibrated."""

    @cached_property
    def has_material(self) -> bool:
        return bool(self.bom) or any(row.safety_stock for row in self.items)

    @cached_property
    def reported_orders(self) -> frozenset[str]:
        """Those that have a row in `progress`."""
        return frozenset(row.order for row in self.progress)

    @cached_property
    def aims(self) -> frozenset[str]:
        """The plain objectives that count: also the terms of a sum, and the energy in `cost`."""
        names = {name for level in self.objectives for name, _ in terms_of(level)}
        return frozenset(names | {"energy_cost"} if "cost" in names and self.pays_energy else names)

    @property
    def pays_energy(self) -> bool:
        """Whether something draws power, and there is a tariff for it."""
        return bool(self.tariff) and not self.blank_for("energy_cost")

    def blank_for(self, objective: str) -> str | None:
        """Names the column that the objective counts, if no row has a value in it."""
        if terms := describe(objective).terms:
            return next(filter(None, (self.blank_for(name) for name, _ in terms)), None)
        columns = describe(objective).columns
        if not (columns and self.routings):
            return None
        if objective == "cost":
            counts = self.pays_energy or any(map(self.fills, columns))
            return None if counts else f"one of the columns {', '.join(columns)}"
        table, column = columns[0].split(".")
        idles = column == "kw" and any(machine.idle_kw for machine in self.machines)
        return None if idles or self.fills(columns[0]) else f"the column {column} of {table}"

    def fills(self, column: str) -> bool:
        """Whether any row has a value in a column such as `orders.late_cost`."""
        table, name = column.split(".")
        return any(getattr(row, name) is not None for row in getattr(self, table))

    @cached_property
    def has_distributions(self) -> bool:
        terms = [term for row in self.orders for term in (row.release, row.due, row.weight)]
        times = [time for row in self.routings for time in (row.minutes_each, row.minutes_fixed)]
        return Uncertain in map(type, terms + times)

    @cached_property
    def varies(self) -> bool:
        """Whether anything is left to chance."""
        return any(row.spread for row in self.routings) or self.has_distributions

    @cached_property
    def units(self) -> dict[str, Machine]:
        """Each single machine under its name in a plan, those that only routings name included."""
        rows = {row.machine: row for row in self.machines}
        known = {name for row in self.machines for name in (row.work_centre, *row.units)}
        for routing in self.routings:
            if routing.machine not in rows and routing.machine not in known:
                rows[routing.machine] = Machine(routing.machine)
        return {unit: row for row in rows.values() for unit in row.units}

    @cached_property
    def changeover_names(self) -> dict[str, tuple[str, ...]]:
        """For each single machine, what `changeovers.machine` may call it, the closest first."""
        return {
            unit: (row.machine, row.work_centre, "")
            if unit in self.units_of.get(row.work_centre, ())
            else (row.machine, "")
            for unit, row in self.units.items()
        }

    @cached_property
    def people(self) -> dict[str, Operator]:
        """Each single operator under their name in a plan."""
        return {unit: row for row in self.operators for unit in row.units}

    @cached_property
    def units_of(self) -> dict[str, tuple[str, ...]]:
        """By a name that routings may give, the single machines that it stands for.

        That is a work centre's, a machine's or one unit's. A machine's outranks a centre's.
        """
        rows = dict.fromkeys(self.units.values())
        centres: dict[str, tuple[str, ...]] = {}
        for row in (row for row in rows if row.work_centre):
            centres[row.work_centre] = (*centres.get(row.work_centre, ()), *row.units)
        singles = {unit: (unit,) for unit in self.units}
        return centres | singles | {row.machine: row.units for row in rows}

    def _repr_html_(self) -> str:
        return display("plant_html", self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython would otherwise store every row in the notebook, as text."""
        printer.text(f"Plant({len(self.orders)} orders, {len(self.units)} machines)")
