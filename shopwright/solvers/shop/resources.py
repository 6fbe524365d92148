"""Machines, tools, changeovers and calendars in flat form."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any

import numpy as np

from shopwright.model import Changeover, Plant
from shopwright.model.calendars import Calendars, Windows
from shopwright.model.plan import Stint
from shopwright.model.precedence import Key
from shopwright.model.routings import Option
from shopwright.model.work import work_of
from shopwright.solvers.jit.records import records, span
from shopwright.solvers.shop.arrays import CHANGE, MACHINE, NEED, NONE, WINDOW

Tools = tuple[str, ...]
ALWAYS: Windows = ((0.0, inf),)


@dataclass(frozen=True)
class Floor:
    """What lots that have already begun do to the machines and tools."""

    busy: Mapping[str, float] = field(default_factory=dict)
    """By single machine: the end of its last such lot."""
    mounted: Mapping[str, str] = field(default_factory=dict)
    """By single machine: that lot's family."""
    held: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By tool: when each piece that has been used is given back."""
    stints: Sequence[tuple[Stint, float]] = ()
    """Each with the share that it takes of its operator."""
    begin_by: Mapping[Key, float] = field(default_factory=dict)
    """By step: when the greatest waits of such lots need it to begin."""
    fed_from: Mapping[tuple[Key, Option], float] = field(default_factory=dict)
    """By step and option: from when on their transfer batches keep it supplied."""


EMPTY = Floor()


class FlatResources:
    """Gives numbers to what the options use, and collects the arrays behind those numbers."""

    def __init__(
        self, plant: Plant, options: Iterable[Option], horizon: float, floor: Floor = EMPTY
    ) -> None:
        self._plant, self.floor = plant, floor
        self._resources = work_of(plant).resources
        self.horizon, self._calendars = horizon, Calendars(plant, horizon)
        families: dict[str, set[str]] = defaultdict(set)
        users: dict[str, dict[str, float]] = defaultdict(dict)
        for option in options:
            families[option.machine].add(option.family)
            for tool in option.routing.tools:
                many = option.unlimited or option.capacity is not None
                pieces = inf if many else option.routing.tools.count(tool)
                users[tool][option.machine] = max(pieces, users[tool].get(option.machine, 0))
        self.machines = {name: number for number, name in enumerate(sorted(families))}
        self.unit_count = 0
        self.tools = self._scarce_tools(users)
        """By tool that may be scarce: the range of its units."""
        self._needs: list[dict[str, int]] = []
        self.needs = cache(self._add_needs)
        self.calendar = cache(self._add_calendar)
        self.windows: dict[Windows, int] = {}
        self._kits: dict[Tools, int] = {}
        self.people = {name: number for number, name in enumerate(self._resources.operators)}
        self.crews: list[int] = []
        self.crew = cache(self._add_crew)
        self._changes: dict[tuple[float, Tools, str], int] = {}
        self._change_of: list[int] = []
        self.families: dict[str, dict[str, int]] = {}
        self._machine_rows: dict[str, dict[str, float]] = {}
        self._add_changeovers(families)

    def arrays(self) -> dict[str, Any]:
        """The fields of `Shop` that describe resources. Number every option before this."""
        changes = [
            {"minutes": minutes, "kit": self._kits[tools]}
            | span("need", *self.needs(tools))
            | span("crew", *self.crew(skill))
            for minutes, tools, skill in self._changes
        ]
        kits = [self.calendar(name, kit)[0] for kit in self._kits for name in self.machines]
        windows = [window for each in self.windows for window in ((-inf, -inf), *each)]
        held = np.zeros(self.unit_count)
        for tool, (_, high) in self.tools.items():
            ends = sorted(self.floor.held.get(tool, ()))
            held[high - len(ends) : high] = ends
        return {
            "held": held,
            "machines": records(MACHINE, [self._machine_rows[name] for name in self.machines]),
            "change_of": np.array(self._change_of, np.int32),
            "changes": records(CHANGE, changes),
            "change_calendars": np.array(kits, np.int32),
            "needs": records(NEED, self._needs),
            "windows": records(WINDOW, ({"opens": a, "closes": b} for a, b in windows)),
        }

    def attendance(self) -> list[int]:
        """For each person, the number of their calendar."""
        return [self._number(self._calendars.attendance(name)) for name in self.people]

    def booked_stints(self) -> list[tuple[float, ...]]:
        """The floor's stints, as rows of a ledger."""
        stints = sorted(self.floor.stints, key=lambda pair: pair[0].end)
        return [
            (stint.start, stint.end, share, NONE, self.people[stint.operator], NONE, NONE)
            for stint, share in stints
            if stint.operator in self.people
        ]

    def _add_crew(self, skill: str) -> tuple[int, int]:
        """The range of `crews` with those who have a skill. All-rounders are called last."""
        first, rows = len(self.crews), self._resources.operators
        skilled = self._resources.skilled(skill) if skill else ()
        self.crews += (self.people[n] for n in sorted(skilled, key=lambda n: len(rows[n].skills)))
        return first, len(self.crews)

    def _scarce_tools(self, users: dict[str, dict[str, float]]) -> dict[str, tuple[int, int]]:
        """The units of each tool of which there may be too few. Others only lend their calendar."""
        to_change: Counter[str] = Counter()
        for tools in {row.tools for row in self._plant.changeovers}:
            to_change |= Counter(tools)
        units = {}
        for row in self._resources.tools.values():
            demand = sum(users[row.tool].values()) + to_change[row.tool] * len(self.machines)
            if row.count < demand + len(self.floor.held.get(row.tool, ())):
                units[row.tool] = (self.unit_count, self.unit_count + row.count)
                self.unit_count += row.count
        return units

    def _add_needs(self, tools: Tools) -> tuple[int, int]:
        first = len(self._needs)
        for tool, pieces in Counter(tools).items():
            if tool in self.tools:
                low, high = self.tools[tool]
                units = span("unit", low, high)
                self._needs += ({**units, "nth": nth} for nth in range(min(pieces, high - low)))
        return first, len(self._needs)

    def _add_calendar(self, machine: str, tools: Tools) -> tuple[int, float]:
        """The calendar's number, and the length of its longest window before the horizon."""
        horizon = self._calendars.horizon
        never = ((horizon, inf),)
        windows = self._calendars.windows(machine, tools) if self._suffice(tools) else never
        if windows == ALWAYS:
            return NONE, inf
        longest = max((min(end, horizon) - start for start, end in windows), default=0.0)
        return self._number(windows), longest

    def _number(self, windows: Windows) -> int:
        return NONE if windows == ALWAYS else self.windows.setdefault(windows, len(self.windows))

    def _suffice(self, tools: Tools) -> bool:
        """Whether the plant has as many of each tool as the list names."""
        counted = ((self.tools.get(tool), tools.count(tool)) for tool in tools)
        return all(units is None or units[1] - units[0] >= pieces for units, pieces in counted)

    def _add_changeovers(self, families: dict[str, set[str]]) -> None:
        """One table for each machine that has rows of its own, and one for all the others."""
        rules, machines = self._resources.changeovers, self._resources.machines
        named: dict[str, set[str]] = defaultdict(set)
        for row in self._plant.changeovers:
            named[row.machine] |= {row.from_, row.to}
        groups: dict[str, list[str]] = defaultdict(list)
        for name in self.machines:
            own = machines[name].machine
            groups[own if own in named or machines[name].unlimited else ""].append(name)
        for own, names in groups.items():
            mounted = {n: self.floor.mounted.get(n, machines[n].family) for n in names}
            used = set(mounted.values()).union(*(families[name] for name in names)) - {""}
            known = sorted(used & (named[own] | named[""]))
            numbers = {f: n for n, f in enumerate([*known, *sorted(used.difference(known))])}
            for name in names:
                self.families[name] = numbers
                busy = {} if machines[name].unlimited else self.floor.busy
                self._machine_rows[name] = {
                    "idle_kw": 0.0 if machines[name].unlimited else machines[name].idle_kw,
                    "free": busy.get(name, 0.0),
                    "first": busy.get(name, inf),
                    "mounted": numbers.get(mounted[name], NONE),
                    "named": len(known),
                    "table": len(self._change_of),
                }
            for before in (*known, "\0one"):
                for after in (*known, "\0another"):
                    rule = rules.between(names[0], before, after)
                    self._change_of.append(self._change(rule) if rule else NONE)

    def _change(self, rule: Changeover) -> int:
        self._kits.setdefault(rule.tools, len(self._kits))
        self.crew(rule.operator_skill)
        key = rule.minutes, rule.tools, rule.operator_skill
        return self._changes.setdefault(key, len(self._changes))
