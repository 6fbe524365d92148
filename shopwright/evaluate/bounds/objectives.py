"""Figures that no valid plan can beat, quick enough to work out for any plant."""

from collections.abc import Collection
from math import ceil, fsum, inf

from shopwright.evaluate.bounds.changeovers import (
    cheapest_entries,
    family_changeovers,
    machine_changeovers,
)
from shopwright.evaluate.bounds.flow import least_charges, least_delay, least_flows
from shopwright.evaluate.bounds.lateness import due_date_bounds
from shopwright.evaluate.bounds.money import least_cost, most_value
from shopwright.evaluate.bounds.paths import (
    PATHS_HOLD_UNDER,
    Stage,
    may_decline,
    own_minutes,
    paths,
)
from shopwright.evaluate.bounds.pools import machine_pools, operator_pools, pool_end, tool_pools
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model import Plant
from shopwright.model.features import FACTORY
from shopwright.model.objectives import DATED, describe, summed, terms_of
from shopwright.model.work import open_jobs, required, work_of

BOUNDED = ("makespan", "energy", "changeover", *DATED)
"""Those that a report shows for every plan."""
HOLDS_UNDER = {
    "makespan": PATHS_HOLD_UNDER,
    "energy": FACTORY,
    "energy_cost": FACTORY.minus("machines.load_capacity", "machines.unlimited"),
    "tardiness": FACTORY,
    "late_orders": FACTORY,
    "penalty": FACTORY,
    "changeover": FACTORY,
    "value": FACTORY,
    "flow_time": PATHS_HOLD_UNDER,
    "max_tardiness": PATHS_HOLD_UNDER,
    "cost": PATHS_HOLD_UNDER,
    "lots": FACTORY,
}
"""By objective: the features under which its bound is known to be true."""


def bounds(plant: Plant, objectives: Collection[str] = BOUNDED) -> dict[str, float]:
    """A bound for each of the objectives: from above if it is maximised, and else from below.

    Where no bound is known to hold for the plant, nothing is claimed but the objective's `ideal`.
    """
    holding = {each for each in set(HOLDS_UNDER.values()) if each.covers_tables(plant)}
    known = {name: describe(name).ideal for level in objectives for name, _ in terms_of(level)}
    if claimed := [name for name in known if HOLDS_UNDER.get(name) in holding]:
        known |= _worked_out(plant, claimed)
    known |= summed(objectives, known)
    return {name: known[name] for name in objectives}


def _worked_out(plant: Plant, objectives: Collection[str]) -> dict[str, float]:
    """Orders that a plan might decline count only where they would improve a figure."""
    every = open_jobs(plant)
    found = paths(plant, required(every) if may_decline(plant) else every)
    entries = cheapest_entries(plant, every)
    changeovers = machine_changeovers(plant, found, entries)
    pools = [*machine_pools(found, changeovers), *tool_pools(plant, found)]
    pools += operator_pools(plant, found)
    figures = {}
    if "makespan" in objectives:
        behind = [-latest for latest in found.latest_ends([0.0] * len(found.jobs))]
        figures["makespan"] = max([0.0, *found.ends, *(pool_end(pool, behind) for pool in pools)])
    if "energy" in objectives or "energy_cost" in objectives:
        draws = any(routing.kw for routing in plant.routings)
        figures["energy"] = fsum(map(_least_kwh, found.stages if draws else ()))
    if "energy_cost" in objectives:
        figures["energy_cost"] = least_cost(plant, every, figures["energy"])
    if "value" in objectives:
        figures["value"] = most_value(plant, every)
    if "changeover" in objectives:
        by_family = family_changeovers(plant, found, entries)
        figures["changeover"] = max(fsum(changeovers.values()), by_family)
    if any(name in objectives for name in DATED):
        figures |= due_date_bounds(found, pools)
    if "flow_time" in objectives:
        figures["flow_time"] = fsum(least_flows(found))
    if "max_tardiness" in objectives:
        figures["max_tardiness"] = least_delay(found, pools)
    if "cost" in objectives:
        energy = bounds(plant, ["energy_cost"])["energy_cost"] if plant.pays_energy else 0.0
        if all((row.price or 0.0) >= 0 for row in plant.tariff):
            energy = max(energy, 0.0)
        figures["cost"] = least_charges(plant, found) + energy
    figures["lots"] = float(len(found.stages))
    whole = _whole_objectives(plant)
    return {
        name: float(ceil(figure - TOLERANCE)) if name in whole and figure < inf else figure
        for name, figure in figures.items()
        if name in objectives
    }


def _least_kwh(stage: Stage) -> float:
    operation = stage.operation
    return min([(o.routing.kw or 0.0) * own_minutes(operation, o) / 60 for o in operation.options])


def _whole_objectives(plant: Plant) -> tuple[str, ...]:
    """With data in whole minutes, moving every lot as early as it can go makes all times whole."""
    operations = [each for job in open_jobs(plant) for each in job.operations]
    routings = [option.routing for each in operations for option in each.options]
    if any(row.transfer_pieces or row.max_wait_minutes is not None for row in routings):
        return ()
    times = {t for r in routings for t in (r.minutes_each, r.minutes_fixed, r.wait_minutes)}
    times |= {each.quantity for each in operations} | {row.valid_from or 0 for row in routings}
    times |= {order.release for order in plant.orders} | {row.minutes for row in plant.changeovers}
    times |= {time for row in plant.shifts for time in (row.start, row.end)}
    times |= {time for row in plant.downtime for time in (row.start, row.end)}
    times |= {t or 0 for row in plant.progress for t in (row.started, row.ended, row.expected_end)}
    times.update(work_of(plant).stores.times)
    if plant.clock and plant.shifts:
        times |= {plant.clock.start.second / 60, plant.clock.start.microsecond / 6e7}
    if any(time % 1 for time in times):
        return ()
    if any((order.due or 0) % 1 or order.weight % 1 for order in plant.orders):
        return ("makespan",)
    return ("makespan", "tardiness")
