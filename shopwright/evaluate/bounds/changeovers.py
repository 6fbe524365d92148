"""The changeovers that no plan can avoid."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum

from shopwright.evaluate.bounds.paths import Paths
from shopwright.evaluate.bounds.pools import MOST_COMPARISONS
from shopwright.model import Plant
from shopwright.model.work import Job, work_of


def cheapest_entries(plant: Plant, jobs: Sequence[Job]) -> dict[tuple[str, str], float]:
    """By machine and family, the shortest changeover into it. What is missing counts as 0."""
    families: dict[str, set[str]] = defaultdict(set)
    for job in jobs if plant.changeovers else ():
        for operation in job.operations:
            for option in operation.options:
                families[option.machine].add(option.family)
    resources = work_of(plant).resources
    entries = {}
    for machine, names in families.items():
        mounted = resources.machines[machine].family
        if len(names) ** 2 * len(families) <= MOST_COMPARISONS:
            for name in names - {mounted}:
                others = (names | {mounted}) - {name, ""}
                rows = [resources.changeovers.between(machine, other, name) for other in others]
                entries[machine, name] = min((r.minutes if r else 0.0 for r in rows), default=0.0)
    return entries


def machine_changeovers(
    plant: Plant, found: Paths, entries: dict[tuple[str, str], float]
) -> dict[str, float]:
    """A machine enters each family that only it can make, but one if nothing is mounted."""
    bound: dict[str, dict[str, float]] = defaultdict(dict)
    for stage in found.stages if entries else ():
        keys = {(option.machine, option.family) for option in stage.operation.options}
        if len(keys) == 1:
            machine, family = keys.pop()
            bound[machine][family] = entries.get((machine, family), 0.0)
    machines = work_of(plant).resources.machines
    return {
        machine: fsum(each.values()) - (0.0 if machines[machine].family else max(each.values()))
        for machine, each in bound.items()
    }


def family_changeovers(plant: Plant, found: Paths, entries: dict[tuple[str, str], float]) -> float:
    """Each family enters some machine, and a machine with nothing mounted takes one for free."""
    least: dict[str, float] = defaultdict(float)
    for stage in found.stages if entries else ():
        options = stage.operation.options
        family = options[0].family
        if all(option.family == family for option in options):
            entry = min([entries.get((option.machine, family), 0.0) for option in options])
            least[family] = max(least[family], entry)
    free = sum(not row.family for row in work_of(plant).resources.machines.values())
    return fsum(sorted(least.values(), reverse=True)[free:])
