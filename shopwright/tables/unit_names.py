"""Reads a shop's own name for a single machine, such as `TURN-2`, as the plan's `TURN#2`."""

import re
from dataclasses import replace

from shopwright.model import Plant
from shopwright.tables.parsing.near_misses import bare

_NUMBERED = re.compile(r"(.*?)[\W_]*(\d{1,9})")


def unit_spelling(name: str) -> tuple[str, int]:
    """The bare name of the machine, and the number after it. That is 0 if there is none."""
    found = _NUMBERED.fullmatch(name)
    return (bare(found[1]), int(found[2])) if found else (bare(name), 0)


def with_unit_names(plant: Plant) -> Plant:
    """With each machine of `progress` that no table lists as the unit that it spells."""
    if not any(row.machine for row in plant.progress):
        return plant
    units = {
        (bare(row.machine), number): unit
        for row in plant.machines
        for number, unit in enumerate(row.units, 1)
    }
    listed = {name for row in plant.machines for name in (row.machine, row.work_centre, *row.units)}
    listed |= {row.machine for row in plant.routings}
    progress = tuple(
        row
        if row.machine in listed
        else replace(row, machine=units.get(unit_spelling(row.machine), row.machine))
        for row in plant.progress
    )
    return replace(plant, progress=progress)
