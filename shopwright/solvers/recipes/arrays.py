"""A machine as flat arrays for compiled code, with the scratch space of one thread."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.recipes.exponentials import Exponentials, exponentials_of
from shopwright.solvers.recipes.integrator import Integrator, integrator_of
from shopwright.solvers.recipes.programs import Programs, Writer

if TYPE_CHECKING:  # So that a change to the reader compiles nothing anew.
    from shopwright.solvers.recipes.machine import Machine
    from shopwright.solvers.recipes.model import Switch

FORBIDDEN = -1


@dataclass(frozen=True, eq=False)
class FlatMachine(Bundle):
    programs: Programs
    """The rates of each mode, then the gaps of each mode, then the switches."""
    linear: Exponentials
    integrator: Integrator
    modes: int
    size: int
    clock: int
    goals: int
    gaps: int
    """How many there are. Those of the goal come first, then those of the limits."""
    max_segments: int
    min_dwell: float
    horizon: float
    slack: float
    """The gap at which the goal counts as met: just inside its tolerance."""
    initial: Array
    starts: Array
    switches: Array
    """By source and target: a program, or FORBIDDEN."""

    z: Array
    readings: Array
    """The gaps at z, then their slopes."""
    z_before: Array
    readings_before: Array
    """Both as they were at the start of the step."""
    spare_z: Array
    spare: Array
    peaks: Array
    """By segment and limit: the widest gap."""
    nearest: Array
    """Where a job came closest to the goal: z, the gap, and the mode."""
    steps: Array
    """Counts the work done."""
    halt: Array
    """Once set, every walk fails at once."""

    def twin(self) -> FlatMachine:
        """For another thread."""
        return replace(deepcopy(self), halt=self.halt)


@np.errstate(all="ignore")
def flat_machine(machine: Machine) -> FlatMachine:
    model, size = machine.model, len(machine.initial)
    writer = Writer(machine.clock + 1)
    for mode in machine.modes:
        writer.close(machine.rates(mode, writer.inputs, writer.apply))
    conditions = (*model.goal, *model.limits)
    for mode in machine.modes:
        scope = machine.scope(mode, writer.inputs, writer.apply)
        writer.close([gap for each in conditions for gap in each.gaps(scope, writer.apply)])
    switches = [number for mode in machine.modes for number in _switches(machine, mode, writer)]
    sides = [1 + (each.relation == "==") for each in conditions]
    goals, gaps, programs = sum(sides[: len(model.goal)]), sum(sides), writer.programs()
    return FlatMachine(
        programs=programs,
        linear=exponentials_of(machine),
        integrator=integrator_of(programs, size),
        modes=len(machine.modes),
        size=size,
        clock=machine.clock,
        goals=goals,
        gaps=gaps,
        max_segments=model.max_segments,
        min_dwell=model.min_dwell,
        horizon=model.max_time * (1 + 1e-12),
        slack=model.tolerance - min(model.tolerance / 20, 1e-6),
        initial=machine.initial,
        starts=np.array([mode in model.start for mode in machine.modes], np.int64),
        switches=np.array(switches, np.int64),
        z=machine.initial.copy(),
        readings=np.zeros(2 * gaps),
        z_before=np.zeros(size),
        readings_before=np.zeros(2 * gaps),
        spare_z=np.zeros(size),
        spare=np.zeros(max(size, gaps)),
        peaks=np.zeros(model.max_segments * (gaps - goals)),
        nearest=np.full(size + 2, np.inf),
        steps=np.zeros(1, np.int64),
        halt=np.zeros(1, np.int64),
    )


def _switches(machine: Machine, source: str, writer: Writer) -> Iterator[int]:
    """For each target, the program that gives the new states and the rise of each cost."""
    written: dict[int, int] = {}
    for target in machine.modes:
        rule = machine.model.rule(source, target)
        if rule and id(rule) not in written:
            written[id(rule)] = writer.close(_effects(machine, source, rule, writer))
        yield written[id(rule)] if rule else FORBIDDEN


def _effects(machine: Machine, source: str, rule: Switch, writer: Writer) -> list[Any]:
    scope = machine.scope(source, writer.inputs, writer.apply)
    jumps = {name: each.value(scope, writer.apply) for name, each in rule.jump.items()}
    costs = {name: each.value(scope, writer.apply) for name, each in rule.cost.items()}
    return [
        1.0,
        *(jumps.get(state, scope[state]) for state in machine.model.states),
        rule.time.value(scope, writer.apply),
        *(costs.get(cost, 0.0) for cost in machine.model.costs),
    ]


@contextmanager
def halting(flat: FlatMachine, budget: Budget) -> Iterator[None]:
    """Halts the machine and its twins when the budget is spent, even in the middle of a kernel."""
    over = Event()

    def watch() -> None:
        while not budget.spent:
            if over.wait(min(budget.left, 0.05)):
                return
        flat.halt[0] = 1

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
        flat.halt[0] = 0
