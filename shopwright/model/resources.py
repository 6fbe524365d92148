"""The machines, tools and operators that work competes for, and the changeovers."""

from dataclasses import replace
from itertools import product

from shopwright.model.plant import Plant
from shopwright.model.rows import ANY_FAMILY, Changeover, Machine, Operator, Tool


class Changeovers:
    """Finds the row that governs a change of family on a machine."""

    def __init__(self, plant: Plant) -> None:
        self._units = plant.units
        self._names = plant.changeover_names
        self._rows = {(row.machine, row.from_, row.to): row for row in plant.changeovers}

    def between(self, machine: str, before: str, after: str) -> Changeover | None:
        """None where no changeover is needed. A blank `before` is a machine with nothing on it."""
        if before in ("", after) or self._units[machine].unlimited:
            return None
        names = self._names[machine]
        for key in product(names, (before, ANY_FAMILY), (after, ANY_FAMILY)):
            if row := self._rows.get(key):
                return row if row.minutes > 0 else None
        return None


class Resources:
    """A plant's resources, with one mapping for each kind."""

    def __init__(self, plant: Plant) -> None:
        self.machines: dict[str, Machine] = plant.units
        """By its name in a plan, each single machine. It runs one lot or one load at a time,
        unless it is unlimited."""
        self.tools: dict[str, Tool] = {row.tool: row for row in plant.tools}
        """By name, each tool. Lots and changeovers share its `count` copies."""
        self.operators: dict[str, Operator] = plant.people
        """By their name in a plan, each single operator. Their shares of work add up to 1."""
        self.changeovers = Changeovers(plant)
        self._named = plant.units_of

    def mount(self, families: dict[str, str]) -> None:
        """Sets the families with which those single machines start."""
        mounted = {name: replace(self.machines[name], family=f) for name, f in families.items()}
        self.machines = self.machines | mounted

    def machines_named(self, name: str) -> tuple[str, ...]:
        """The single machines that a routing's `machine` stands for."""
        return self._named[name]

    def skilled(self, *skills: str) -> tuple[str, ...]:
        """The single operators who have all these skills."""
        return tuple(name for name, row in self.operators.items() if set(skills) <= set(row.skills))
