"""Exact steps of a linear model, from a table of matrix exponentials.

The matrix includes the input and the costs, so that nothing is inverted and it may be singular.
A span is written in base 32, and each of its digits is one product with a matrix of the table.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import expm

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner

if TYPE_CHECKING:
    from shopwright.solvers.recipes.machine import Machine

BASE = 32
MOST_LEVELS = 16
DIED_AWAY = 20.0
"""So many time constants leave nothing of an oscillation."""


@dataclass(frozen=True, eq=False)
class Exponentials(Bundle):
    size: int
    inputs: int
    """So many entries of z act on the others. The costs do not."""
    levels: int
    """0 if the model is not linear."""
    top_unit: float
    table: Array
    """By mode, level and digit: exp(A digit unit) - I. Digit 0 holds A itself."""
    change: Array
    first_step: Array
    """By mode: the shortest time constant."""
    ringing_step: Array
    """By mode: a radian of the fastest oscillation."""
    ringing_until: Array


@np.errstate(all="ignore")
def exponentials_of(machine: Machine) -> Exponentials:
    size, inputs, max_time = len(machine.initial), machine.clock + 1, machine.model.max_time
    if machine.matrices is None:
        return Exponentials(size, inputs, 0, 0.0, *np.zeros((5, 1)))
    matrices = np.array(list(machine.matrices.values()))
    poles = np.array(list(machine.poles.values()))
    first_step = np.minimum(1 / np.abs(poles).max(axis=1), max_time)
    top_unit = 2.0 ** math.ceil(math.log2(2 * max_time)) / BASE
    finest = min(1e-4 * first_step.min(), 1e-10 * max_time)
    levels = min(1 + math.ceil(math.log(top_unit / finest, BASE)), MOST_LEVELS)
    table = _table(matrices, top_unit / float(BASE) ** np.arange(levels))[..., 1:, :inputs]
    lives = np.where(poles.real < 0, -DIED_AWAY / poles.real, np.inf)
    return Exponentials(
        size,
        inputs,
        levels,
        top_unit,
        table.ravel(),
        np.zeros(size),
        2 ** np.floor(np.log2(first_step)),
        2 ** np.floor(-np.log2(np.abs(poles.imag).max(axis=1))),
        np.where(poles.imag != 0, lives, 0.0).max(axis=1),
    )


def _table(matrices: Array, units: Array) -> Array:
    identity = np.eye(matrices.shape[-1])
    factor = expm(matrices[:, None] * units[:, None, None])[:, :, None]
    powers = np.broadcast_to(identity, factor.shape)
    while powers.shape[2] < BASE:
        powers, factor = np.concatenate([powers, powers @ factor], axis=2), factor @ factor
    table = powers - identity
    table[:, :, 0] = matrices[:, None]
    return table


@inner
def propagate(linear: Exponentials, mode: int, seconds: float, z: Array) -> None:
    """Moves z on. What is too short for the table is one step of Euler's method."""
    digits = seconds / linear.top_unit
    unit = linear.top_unit
    for level in range(linear.levels):
        digit = int(digits)
        if digit:
            _add_product(linear, (mode * linear.levels + level) * BASE + digit, 1.0, z)
        if digits == digit:
            return
        digits = (digits - digit) * BASE
        unit *= 1.0 / BASE
    _add_product(linear, mode * linear.levels * BASE, digits * unit, z)


@inner
def drift(linear: Exponentials, mode: int, seconds: float, z: Array) -> None:
    """Moves z on along its tangent."""
    _add_product(linear, mode * linear.levels * BASE, seconds, z)


@inline
def _add_product(linear: Exponentials, matrix: int, factor: float, z: Array) -> None:
    at = matrix * (linear.size - 1) * linear.inputs
    for row in range(1, linear.size):
        total = linear.table[at]
        for column in range(1, linear.inputs):
            total += linear.table[at + column] * z[column]
        linear.change[row] = total
        at += linear.inputs
    for row in range(1, linear.size):
        z[row] += factor * linear.change[row]


@inner
def look_ahead(linear: Exponentials, mode: int, age: float) -> float:
    """A step in which a condition turns at most once, so long after the last switch.

    It is a power of two, and so a single digit.
    """
    step = linear.first_step[mode]
    while step < 2.0 * age:
        step *= 4.0
    return min(step, linear.ringing_step[mode]) if age < linear.ringing_until[mode] else step
