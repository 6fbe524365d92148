"""Decisions in the terms of the other tables: stops are downtime, and extra shifts are shifts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from shopwright.model.decisions import Closure, Decision, Decisions, Opening, Pin, Promise
from shopwright.model.plant import Plant
from shopwright.model.rows import Downtime, Shift
from shopwright.model.work import open_jobs, work_of

_WITH_CALENDARS = {"machines": "machine", "tools": "tool", "operators": "operator"}


def decide(plant: Plant, decisions: Decisions) -> Plant:
    """The plant under these decisions, in the place of those that it had.

    A stop or shift of something that the plant no longer has is without effect.
    """
    if decisions == plant.decisions:
        return plant
    named = {each.calendar for each in (*plant.decisions.extra_shifts, *decisions.extra_shifts)}
    plant = _on_shared_calendars(plant, named)
    gone = plant.decisions.minus(*decisions)
    lifted = {_downtime(stop) for stop in gone.stops}
    closed = {row for opening in gone.extra_shifts for row in _shifts(plant, opening)}
    downtime = [row for row in plant.downtime if row not in lifted]
    shifts = [row for row in plant.shifts if row not in closed]
    for opening in decisions.extra_shifts:
        if new := [row for row in _shifts(plant, opening) if row not in shifts]:
            shifts += new
            downtime = [part for row in downtime for part in _around(plant, row, opening)]
    known = stoppable(plant)
    stops = (_downtime(stop) for stop in decisions.stops if stop.machine in known)
    downtime += [row for row in stops if row not in downtime]
    plant = replace(plant, downtime=tuple(downtime), shifts=tuple(shifts), decisions=decisions)
    return _on_own_calendars(plant)


def is_open(plant: Plant, decision: Decision) -> bool:
    """Whether a decision still bears on a plan that starts with this plant."""
    if isinstance(decision, Closure | Opening):
        return decision.end > 0
    if isinstance(decision, Pin):
        return _is_ahead(plant, decision)
    wanted = isinstance(decision, Promise) or decision in plant.decisions.orders
    return wanted and any(job.order.order == decision.order for job in open_jobs(plant))


def stoppable(plant: Plant) -> set[str]:
    """The names that a stop may have."""
    return {"", *(row.machine for row in plant.units.values()), *calendars_of(plant)}


def openable(plant: Plant) -> set[str]:
    """The names that an extra shift may have."""
    return {"", *(row.calendar for row in plant.shifts), *(name for name, _ in _members(plant))}


def calendars_of(plant: Plant) -> dict[str, str]:
    """The calendar of each single machine, tool and operator."""
    tools = {tool.tool: tool for tool in plant.tools}
    return {name: row.calendar for name, row in (plant.units | tools | plant.people).items()}


def _members(plant: Plant) -> Iterator[tuple[str, str]]:
    """The name and the calendar of each row that has one."""
    for table, column in _WITH_CALENDARS.items():
        rows = (row for row in getattr(plant, table) if row.calendar)
        yield from ((getattr(row, column), row.calendar) for row in rows)


def _moved_to(plant: Plant, calendars: dict[tuple[str, str], str]) -> Plant:
    """`calendars` has the new one for some of the `_members`."""
    tables: dict[str, Any] = {
        table: tuple(
            replace(row, calendar=calendars.get((getattr(row, column), row.calendar), row.calendar))
            for row in getattr(plant, table)
        )
        for table, column in _WITH_CALENDARS.items()
    }
    return replace(plant, **tables)


def _on_own_calendars(plant: Plant) -> Plant:
    """A machine, tool or operator with extra shifts of its own gets a copy of its calendar."""
    extra = plant.decisions.extra_shifts
    names = {each.calendar for each in extra} - {row.calendar for row in plant.shifts}
    own = {(name, was): f"{was} + {name}" for name, was in _members(plant) if name in names}
    shifts = list(plant.shifts)
    for (name, was), calendar in own.items():
        shifts += (replace(row, calendar=calendar) for row in plant.shifts if row.calendar == was)
        openings = (replace(each, calendar=was) for each in extra if each.calendar == name)
        shifts += (replace(row, calendar=calendar) for o in openings for row in _shifts(plant, o))
    return _moved_to(replace(plant, shifts=tuple(shifts)), own) if own else plant


def _on_shared_calendars(plant: Plant, names: set[str]) -> Plant:
    """Undoes `_on_own_calendars`, for those names."""
    shared = {
        (name, calendar): was
        for name, calendar in _members(plant)
        if name in names and (was := calendar.removesuffix(f" + {name}")) != calendar
    }
    copies = {calendar for _, calendar in shared}
    shifts = tuple(row for row in plant.shifts if row.calendar not in copies)
    return _moved_to(replace(plant, shifts=shifts), shared) if shared else plant


def _is_ahead(plant: Plant, pin: Pin) -> bool:
    """A pin is done when its lot has begun. For one of several lots, only its time can tell."""
    operation = work_of(plant).operations.get((pin.order, pin.step))
    if operation is None or not operation.quantity:
        return False
    if operation.splits:
        return pin.start >= 0
    running = any(p.machine for p in plant.progress if (p.order, p.step) == (pin.order, pin.step))
    return not running and (pin.start >= 0 or operation.quantity >= pin.quantity)


def _downtime(stop: Closure) -> Downtime:
    return Downtime(stop.start, stop.end, stop.machine)


def _shifts(plant: Plant, opening: Opening) -> list[Shift]:
    if plant.clock is None:
        return []
    start, end = (plant.clock.moment(time + 0.5) for time in (opening.start, opening.end))
    opens, closes = (each.hour * 60.0 + each.minute for each in (start, end))
    day = start.date()
    return [
        Shift(name, (day.weekday(),), opens, closes, valid_from=day, valid_until=day)
        for name in sorted({row.calendar for row in plant.shifts})
        if opening.calendar in ("", name)
    ]


def _around(plant: Plant, row: Downtime, opening: Opening) -> list[Downtime]:
    """An extra shift lifts a day off of the whole plant, but no other downtime, and no stop."""
    start, end = max(row.start, opening.start), min(row.end, opening.end)
    if row.machine or end <= start or Closure("", row.start, row.end) in plant.decisions.stops:
        return [row]
    others = (
        name for name, own in calendars_of(plant).items() if opening.calendar not in ("", own)
    )
    parts = (replace(row, end=start), replace(row, start=end))
    return [
        *(part for part in parts if part.start < part.end),
        *(Downtime(start, end, name) for name in sorted(others)),
    ]
