"""Which plants are line problems."""

from shopwright.model import BadInput, Plant
from shopwright.model.work import Changeovers, Job, open_jobs

MOST_UNSPLIT_CHOICES = 300
"""Past so many ways to place lots that cannot be split, a local search does better than a MIP."""


def obstacles(plant: Plant) -> list[str]:
    """The columns that keep a plant from being a line problem; empty if it is one.

    Only what bears on the open orders counts.
    """
    return _obstacles(plant, open_jobs(plant))


def line_jobs(plant: Plant, method: str, *, any_lot_size: bool) -> tuple[Job, ...]:
    """The open jobs, or a refusal that names what the method cannot honour."""
    jobs = open_jobs(plant)
    found = _obstacles(plant, jobs) + (_lot_size_columns(jobs) if any_lot_size else [])
    if found:
        raise BadInput(
            f"Method {method} cannot honour {', '.join(dict.fromkeys(found))}. "
            "Use --method auto, which can, or leave that out of the plant."
        )
    return jobs


def _obstacles(plant: Plant, jobs: tuple[Job, ...]) -> list[str]:
    orders = [job.order for job in jobs]
    operations = [operation for job in jobs for operation in job.operations]
    options = [option for operation in operations for option in operation.options]
    machines = {option.machine for option in options}
    stoppable = {"", *machines, *(plant.units[machine].machine for machine in machines)}
    unsplit = sum(len(o.options) for o in operations if len(o.options) > 1 and not o.splits)
    early = any(order.earliness_weight and order.due is not None for order in orders)
    present = {
        "routings.step": len(operations) > len(jobs),
        "routings.tools": any(option.routing.tools for option in options),
        "orders.release": any(order.release > 0 for order in orders),
        "orders.deadline": any(order.deadline is not None for order in orders),
        "orders.after": any(job.after for job in jobs),
        "orders.optional": plant.within is not None and any(order.optional for order in orders),
        "orders.earliness_weight": early and "penalty" in plant.objectives,
        "orders.split": unsplit > MOST_UNSPLIT_CHOICES,
        "machines.calendar": any(plant.units[machine].calendar for machine in machines),
        "changeovers.minutes": _needs_changeovers(plant, jobs),
        "downtime.start": any(row.end > 0 and row.machine in stoppable for row in plant.downtime),
        "tariff.price": "energy_cost" in plant.objectives,
        "routings.value": "value" in plant.objectives,
    }
    return [column for column, found in present.items() if found]


def _needs_changeovers(plant: Plant, jobs: tuple[Job, ...]) -> bool:
    if not any(row.minutes for row in plant.changeovers):
        return False
    families: dict[str, set[str]] = {}
    for option in (o for job in jobs for operation in job.operations for o in operation.options):
        families.setdefault(option.machine, set()).add(option.family)
    changeovers = Changeovers(plant)
    return any(
        changeovers.between(machine, before, after)
        for machine, made in families.items()
        for before in (plant.units[machine].family, *made)
        for after in made
    )


def _lot_size_columns(jobs: tuple[Job, ...]) -> list[str]:
    """The columns that stop pieces from being shared out one by one at a constant rate."""
    found = []
    for operation in (operation for job in jobs for operation in job.operations):
        if any(option.routing.minutes_fixed for option in operation.options):
            found.append("routings.minutes_fixed")
        if operation.min_lot > 1 and len(operation.options) > 1:
            found.append("orders.min_lot" if operation.order.min_lot > 1 else "orders.split")
    return found
