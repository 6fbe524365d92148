"""What a plant uses, and what a solver or a bound supports.

A feature is a column (`orders.release`), a setting (`within`) or an objective (`tardiness`). They
are read off the fields of `Plant` and of its rows, so a new column or table is a feature by itself,
and is refused by every solver that has not declared it. Two values are features of their own:
`machines.unlimited` for that `count`, and `orders.fraction` for a quantity that is not whole.
"""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass
from operator import attrgetter, countOf
from typing import Any, Self

from shopwright.model.errors import BadInput
from shopwright.model.objectives import WEIGHTED_SUM, describe
from shopwright.model.plant import Plant
from shopwright.model.resources import Changeovers
from shopwright.model.routings import Option
from shopwright.model.work import Job, open_jobs, work_of

_TABLE_FEATURES = {
    "bom": "bom.component",
    "changeovers": "changeovers.minutes",
    "tariff": "tariff.price",
}
"""A table with rows is the feature named after its first column, or after this one."""


def features(plant: Plant) -> frozenset[str]:
    """The plant's objectives, and all that differs from its default and bears on open orders.

    A field that is declared with `compare=False` is no part of the problem, and so no feature.
    """
    sums = [WEIGHTED_SUM for level in plant.objectives if describe(level).terms]
    return _columns(plant).union(plant.aims, sums)


@dataclass(frozen=True)
class Support:
    """The features that a solver honours, or under which a bound holds."""

    known: frozenset[str] = frozenset()

    def plus(self, *names: str) -> Self:
        return type(self)(self.known.union(names))

    def minus(self, *names: str) -> Self:
        return type(self)(self.known.difference(names))

    def lacks(self, plant: Plant) -> list[str]:
        return sorted(features(plant) - self.known)

    def covers(self, plant: Plant) -> bool:
        return not self.lacks(plant)

    def covers_tables(self, plant: Plant) -> bool:
        """As `covers`, whatever the objectives are."""
        return _columns(plant) <= self.known

    def require(self, plant: Plant, who: str) -> None:
        """Raises `BadInput` for what is not supported. `who` begins the sentence."""
        refuse(plant, who, self.lacks(plant))


def refuse(plant: Plant, who: str, lacking: Sequence[str], other_way: str = "") -> None:
    """Raises `BadInput`, with their names, if any features are lacking."""
    columns = [name for name in lacking if name not in (*plant.aims, WEIGHTED_SUM)]
    aims = [_with_columns(name) for name in lacking if name in plant.aims]
    aims += ["a weighted sum"] * (WEIGHTED_SUM in lacking)
    faults, fixes = [], [other_way] if other_way else []
    if columns:
        faults.append(f"honour {', '.join(columns)}")
        fixes.append("leave that out of the plant")
    if aims:
        faults.append(f"plan for {', '.join(aims)}")
        fixes.append("choose another --objective")
    if faults:
        raise BadInput(f"{who} cannot {' or '.join(faults)}. {', or '.join(fixes).capitalize()}.")


def _with_columns(objective: str) -> str:
    columns = describe(objective).columns
    return f"{objective} ({', '.join(columns)})" if columns else objective


def _columns(plant: Plant) -> frozenset[str]:
    jobs = open_jobs(plant)
    options = [option for job in jobs for each in job.operations for option in each.options]
    machines = {option.machine for option in options}
    in_use = {
        "orders": [job.order for job in jobs],
        "routings": list({id(option.routing): option.routing for option in options}.values()),
        "machines": [plant.units[machine] for machine in machines],
    }
    found: set[str] = set()
    if any(plant.units[machine].unlimited for machine in machines):
        found.add("machines.unlimited")
    if any(each.running for job in jobs for each in job.operations):
        found.add("progress.machine")
    if any(each.ready > 0 for job in jobs for each in job.operations):
        found.add("progress.ended")
    if any(each.quantity % 1 for job in jobs for each in job.operations):
        found.add("orders.fraction")
    for field in fields(plant):
        value = in_use.get(field.name, getattr(plant, field.name))
        if field.name == "objectives" or not field.compare:
            continue
        if isinstance(value, list | tuple) and all(map(is_dataclass, value[:1])):
            found.update(_filled(field.name, value))
        elif value != _default(field):
            found.add(field.name)
    return frozenset(found.difference(_without_effect(plant, jobs, options, found)))


def _filled(table: str, rows: Sequence[Any]) -> Iterator[str]:
    """The table's own feature, and its columns in which some row differs from the default."""
    for kind in set(map(type, rows)):
        columns, alike = fields(kind), [row for row in rows if type(row) is kind]
        yield _TABLE_FEATURES.get(table, f"{table}.{columns[0].name}")
        for column in columns:
            default, values = _default(column), map(attrgetter(column.name), alike)
            if column.compare and default is not MISSING and countOf(values, default) < len(alike):
                yield f"{table}.{column.name}"


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _without_effect(
    plant: Plant, jobs: Sequence[Job], options: Sequence[Option], filled: set[str]
) -> list[str]:
    """The columns that are filled in, but in a way that no plan can feel."""
    orders = [job.order for job in jobs]
    matters = {
        "routings.step": lambda: any(j.operations[0].step != j.operations[-1].step for j in jobs),
        "orders.release": lambda: any(order.release > 0 for order in orders),
        "progress.machine": lambda: any(o.running for job in jobs for o in job.operations),
        "progress.ended": lambda: any(o.ready > 0 for job in jobs for o in job.operations),
        "bom.component": lambda: bool(work_of(plant).stores.pools),
        "orders.after": lambda: any(job.after for job in jobs),
        "orders.feeds": lambda: any(job.after for job in jobs),
        "routings.follows": lambda: not all(job.is_chain for job in jobs),
        "routings.transfer_pieces": lambda: any(o.routing.transfer_pieces for o in options),
        "orders.earliness_weight": lambda: (
            "penalty" in plant.aims
            and any(order.earliness_weight and order.due is not None for order in orders)
        ),
        "changeovers.minutes": lambda: _needs_changeovers(plant, options),
        "downtime.start": lambda: _meets_downtime(plant, options),
    }
    return [name for name, test in matters.items() if name in filled and not test()]


def _needs_changeovers(plant: Plant, options: Sequence[Option]) -> bool:
    if not any(row.minutes for row in plant.changeovers):
        return False
    families: dict[str, set[str]] = {}
    for option in options:
        families.setdefault(option.machine, set()).add(option.family)
    changeovers = Changeovers(plant)
    return any(
        changeovers.between(machine, before, after)
        for machine, made in families.items()
        for before in (plant.units[machine].family, *made)
        for after in made
    )


def _meets_downtime(plant: Plant, options: Sequence[Option]) -> bool:
    units = {option.machine for option in options}
    used = {"", *units, *(plant.units[unit].machine for unit in units)}
    used.update(tool for option in options for tool in option.routing.tools)
    used.update(tool for row in plant.changeovers for tool in row.tools)
    return any(row.end > 0 and row.machine in used for row in plant.downtime)


def _table(name: str, columns: str) -> list[str]:
    return [f"{name}.{column}" for column in columns.split()]


# These two lists are closed. A new feature is added to each solver that honours it, one by one.
PARALLEL_MACHINES = Support().plus(
    *_table("orders", "order done due weight split min_lot optional full_until zero_at"),
    *_table("routings", "product mode minutes_fixed kw value family wait_minutes pausable"),
    *_table("routings", "spread substitute"),
    *_table("machines", "machine count family idle_kw"),
    *_table("progress", "order started expected_end mode pieces_left scrap"),
    *("within", "buffer", "overtaking", "hedge", "clock", "procedures"),
    *("makespan", "energy", "tardiness", "late_orders", "penalty", "changeover"),
    # The problem model works these into its operations, options and calendars.
    *_table("orders", "left feeds_step"),
    *_table("routings", "for_order minutes_total step_yield"),
    *_table("machines", "work_centre speed_factor"),
    *_table("shifts", "valid_from valid_until every_weeks"),
    # These take effect only through another feature.
    *_table("changeovers", "machine tools"),
    *_table("tools", "tool calendar"),
    *_table("operators", "operator calendar count"),
    *("orders.to_customer", "orders.proposed_for", "bom.step", "bom.for_order", "stock.item"),
    *_table("receipts", "item for_order"),
    *_table("items", "item lead_days min_quantity multiple safety_stock unit_cost order_from"),
    *("routings.operator_share", "routings.load_each"),
    *("machines.hourly_cost", "orders.late_cost", "orders.holding_cost"),
    *_table("downtime", "machine provisional"),
    *("shifts.calendar", "shifts.time_zone", "tariff.price", "curves.order"),
)
"""Orders of one step, on machines that are always open and need no changeovers or tools."""
JOB_SHOP = PARALLEL_MACHINES.plus(
    *_table("orders", "release deadline after feeds earliness_weight"),
    "progress.ended",
    *_table("routings", "step follows tools"),
    *("machines.calendar", "changeovers.minutes", "downtime.start"),
    *("energy_cost", "value"),
)
"""A flexible job shop with changeovers, tools and calendars."""
MORE_AIMS = ("flow_time", "max_tardiness", "cost", "lots", WEIGHTED_SUM)
"""The objectives that those lists lack."""
UNDER_WAY = ("progress.machine",)
"""Lots that are running at the plan's start."""
MATERIAL = ("bom.component",)
"""Lots that may have to wait for their components."""
FACTORY = JOB_SHOP.plus(
    *UNDER_WAY,
    *MATERIAL,
    *_table("routings", "transfer_pieces max_wait_minutes valid_from valid_until operator_skill"),
    *("changeovers.operator_skill", "machines.load_capacity", "machines.unlimited"),
    "orders.fraction",
)
"""A job shop with ovens, operators, subcontractors, overlaps, greatest waits and material."""
