"""Replays a schedule in SciPy, and holds it to every rule of the model.

It shares the model's expressions with the solvers, and none of their numerics.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from shopwright.solvers.recipes.expressions import Condition
from shopwright.solvers.recipes.machine import Floats, Machine
from shopwright.solvers.recipes.model import LIMIT_TOLERANCE

Schedule = Sequence[tuple[str, float]]

DOUBLINGS = 6
"""A segment is sampled at 2 to the power of this many moments, and more if it oscillates."""
EARLY = 8
"""So many more halve the first interval again and again, as most happens just after a switch."""
ROUNDING = 1e-9
OVERRUN = 2e-4
"""The share of the job's time in which it may pass from the goal's tolerance to the goal."""


class Invalid(ValueError):
    """A schedule breaks a rule of its model."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What a schedule makes the machine do."""

    costs: dict[str, float]
    times: list[Floats]
    """For each segment, the moments of its samples."""
    states: list[Floats]
    """For each segment, a row for each state."""


@np.errstate(all="ignore")
def replay(machine: Machine, schedule: Schedule) -> Trajectory:
    """Raises `Invalid`."""
    _check_sequence(machine, schedule)
    model, clock, z, samples = machine.model, machine.clock, machine.initial, []
    for place, (mode, seconds) in enumerate(schedule):
        if place:
            z = _switched(machine, schedule[place - 1][0], mode, z)
        samples.append((_exact if machine.matrices else _integrated)(machine, mode, z, seconds))
        z = samples[-1][:, -1]
    _require(np.isfinite(z).all(), "its equations run away")
    _require(z[clock] <= model.max_time * (1 + ROUNDING), "it ends after max_time")
    for (mode, _), sampled in zip(schedule, samples, strict=True):
        limits = _gap(machine, model.limits, mode, sampled)
        _require((limits <= LIMIT_TOLERANCE).all(), f"it breaks a limit in mode {mode}")
        goal = _gap(machine, model.goal, mode, sampled)
        early = sampled[clock] < z[clock] * (1 - OVERRUN)
        _require(not (early & (goal <= 0.9 * model.tolerance)).any(), "it runs on after the goal")
    _require(goal[-1] <= model.tolerance, "it stops short of the goal")
    costs = dict(zip(model.cost_names, z[clock:].tolist(), strict=True))
    return Trajectory(costs, [each[clock] for each in samples], [each[1:clock] for each in samples])


def _require(held: bool | np.bool_, otherwise: str) -> None:
    if not held:
        raise Invalid(otherwise)


def _check_sequence(machine: Machine, schedule: Schedule) -> None:
    model, modes = machine.model, [mode for mode, _ in schedule]
    _require(1 <= len(modes) <= model.max_segments, "it has too few or too many segments")
    _require(set(modes) <= machine.modes.keys(), "it has a mode that does not exist")
    _require(modes[0] in model.start, f"it may not start in mode {modes[0]}")
    _require(all(model.rule(*pair) for pair in pairwise(modes)), "it has a forbidden switch")
    _require(all(seconds > 0 for _, seconds in schedule), "a segment takes no time")
    shortest = min((seconds for _, seconds in schedule[:-1]), default=math.inf)
    _require(shortest >= model.min_dwell * (1 - ROUNDING), "a segment is below min_dwell")


def _switched(machine: Machine, source: str, target: str, z: Floats) -> Floats:
    model, scope, after = machine.model, machine.scope(source, z), z.copy()
    rule = model.rule(source, target)
    assert rule
    for place, state in enumerate(model.states, 1):
        if state in rule.jump:
            after[place] = rule.jump[state].value(scope)
    for place, cost in enumerate(model.costs, machine.clock + 1):
        if cost in rule.cost:
            after[place] += rule.cost[cost].value(scope)
    after[machine.clock] += rule.time.value(scope)
    _require(after[machine.clock] >= z[machine.clock], "a switch takes less than no time")
    return after


def _exact(machine: Machine, mode: str, z: Floats, seconds: float) -> Floats:
    assert machine.matrices
    matrix = machine.matrices[mode] * seconds
    radians = np.abs(machine.poles[mode].imag).max() * seconds
    doublings = min(max(DOUBLINGS, math.ceil(math.log2(1 + 8 * radians))), 12)
    step, early = expm(matrix / 2 ** (doublings + EARLY)), [z]
    for _ in range(EARLY):
        early.append(step @ z)
        step = step @ step
    samples = np.empty((len(z), 2**doublings + 1))
    samples[:, 0], samples[:, -1] = z, expm(matrix) @ z
    for known in (2**doubling for doubling in range(doublings)):
        samples[:, known : 2 * known], step = step @ samples[:, :known], step @ step
    return np.hstack([np.transpose(early), samples[:, 1:]])


def _integrated(machine: Machine, mode: str, z: Floats, seconds: float) -> Floats:
    from scipy.integrate import solve_ivp

    even = np.linspace(0.0, seconds, 2 ** (DOUBLINGS + 1) + 1)
    with warnings.catch_warnings(action="ignore"):
        solved = solve_ivp(
            lambda _, now: machine.rates(mode, now),
            (0.0, seconds),
            z,
            method="LSODA",
            t_eval=np.r_[0.0, even[1] * 2.0 ** np.arange(-EARLY, 0), even[1:]],
            rtol=1e-10,
            atol=1e-12,
        )
    _require(solved.success, "its equations cannot be integrated")
    return solved.y


def _gap(machine: Machine, conditions: Sequence[Condition], mode: str, z: Floats) -> Floats:
    """At each sample, by how much the worst condition fails."""
    widest, scope = np.full(z.shape[1], -np.inf), machine.scope(mode, z)
    for gap in (gap for condition in conditions for gap in condition.gaps(scope)):
        widest = np.maximum(widest, gap)
    return widest
