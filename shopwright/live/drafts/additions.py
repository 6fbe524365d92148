"""What if the plant had more: hours, a machine, a tool, a skill, or its material sooner.

Extra hours go on record with a draft. The others are assumptions, which only the plant's own
tables can make true.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from shopwright.model import BadInput, Plant, Routing
from shopwright.model.calendars import DAY
from shopwright.model.deciding import decide, openable
from shopwright.model.decisions import Opening, stored
from shopwright.model.rows import Operator
from shopwright.model.wording import suggest


@dataclass(frozen=True)
class ExtraHours:
    """Several extra shifts, for some calendars, machines, tools or operators."""

    what: str
    names: tuple[str, ...]
    times: tuple[tuple[float, float], ...]
    kind: Literal["extra_hours"] = "extra_hours"

    def applied(self, plant: Plant) -> Plant:
        for name in self.names:
            refuse_unknown("calendar, machine, tool or operator", name, openable(plant))
        openings = (Opening(n, *map(stored, times)) for n in self.names for times in self.times)
        return decide(plant, plant.decisions.plus(*openings))


@dataclass(frozen=True)
class ExtraMachine:
    """A twin of a single machine. It has a name of its own, so that no lot's machine is renamed."""

    like: str
    kind: Literal["extra_machine"] = "extra_machine"

    @property
    def what(self) -> str:
        return f"One more machine like {self.like}"

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("machine", self.like, plant.units)
        row = plant.units[self.like]
        name = _new_name(plant, row.machine)
        ways: dict[tuple, Routing] = {}
        for named in dict.fromkeys((row.machine, self.like)):  # A unit's own row outranks.
            for way in (way for way in plant.routings if way.machine == named):
                key = way.product, way.for_order, way.step, way.mode, way.valid_from
                ways[key] = replace(way, machine=name)
        changes = (replace(c, machine=name) for c in plant.changeovers if c.machine == row.machine)
        return replace(
            plant,
            machines=(*dict.fromkeys(plant.units.values()), replace(row, machine=name, count=1)),
            routings=(*plant.routings, *ways.values()),
            changeovers=(*plant.changeovers, *changes),
        )


@dataclass(frozen=True)
class ExtraTool:
    tool: str
    kind: Literal["extra_tool"] = "extra_tool"

    @property
    def what(self) -> str:
        return f"One more of the tool {self.tool}"

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("tool", self.tool, {row.tool for row in plant.tools})
        tools = (replace(row, count=row.count + (row.tool == self.tool)) for row in plant.tools)
        return replace(plant, tools=tuple(tools))


@dataclass(frozen=True)
class ExtraOperator:
    skill: str
    like: str
    """The operator or crew whose hours the new one has."""
    kind: Literal["extra_operator"] = "extra_operator"

    @property
    def what(self) -> str:
        return f"One more operator with the skill {self.skill}, on the hours of {self.like}"

    def applied(self, plant: Plant) -> Plant:
        rows = {row.operator: row for row in plant.operators}
        refuse_unknown("operator", self.like, rows)
        new = Operator(_new_name(plant, self.skill), (self.skill,), rows[self.like].calendar)
        return replace(plant, operators=(*plant.operators, new))


@dataclass(frozen=True)
class Training:
    operator: str
    """An operator, or a whole crew."""
    skill: str
    kind: Literal["training"] = "training"

    @property
    def what(self) -> str:
        return f"{self.operator} trained in the skill {self.skill}"

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("operator", self.operator, {row.operator for row in plant.operators})
        rows = (
            replace(row, skills=(*row.skills, self.skill))
            if row.operator == self.operator and self.skill not in row.skills
            else row
            for row in plant.operators
        )
        return replace(plant, operators=tuple(rows))


@dataclass(frozen=True)
class EarlyDelivery:
    what: str
    item: str
    days: int
    due: float | None = None
    """The item's receipts of this time come sooner. Unset, its `lead_days` are fewer."""
    kind: Literal["early_delivery"] = "early_delivery"

    def applied(self, plant: Plant) -> Plant:
        if self.due is None:
            items = tuple(
                replace(row, lead_days=max(0.0, row.lead_days - self.days))
                if row.item == self.item and row.lead_days
                else row
                for row in plant.items
            )
            sooner = replace(plant, items=items)
        else:
            receipts = tuple(
                replace(row, time=row.time - self.days * DAY)
                if row.item == self.item and abs(row.time - self.due) < 1
                else row
                for row in plant.receipts
            )
            sooner = replace(plant, receipts=receipts)
        if (sooner.items, sooner.receipts) == (plant.items, plant.receipts):
            raise BadInput(f"The plant has no such delivery of {self.item}. Ask for new advice.")
        return sooner


Assumption = ExtraMachine | ExtraTool | ExtraOperator | Training | EarlyDelivery
Addition = ExtraHours | Assumption


def refuse_unknown(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        fix = suggest(name, known) or " Choose one that it has."
        raise BadInput(f"The plant has no {what} {name!r}.{fix}")


def _new_name(plant: Plant, stem: str) -> str:
    taken = {*plant.units_of, *(row.tool for row in plant.tools)}
    taken.update(row.operator for row in plant.operators)
    names = (f"{stem} (extra{f' {n}' * (n > 1)})" for n in count(1))
    return next(name for name in names if name not in taken)
