"""Expressions as data for one small interpreter, so that no model needs compiling."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.recipes.expressions import ARITHMETIC, FUNCTIONS, Operation, calculate

OPERATIONS = [*ARITHMETIC, *FUNCTIONS]
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, SQRT, EXP, LOG, SIN, COS, TAN, TANH, ABS, MIN, MAX = range(
    len(OPERATIONS)
)
OUTPUT = len(OPERATIONS)


@dataclass(frozen=True, eq=False)
class Programs(Bundle):
    code: Array
    """Four numbers an instruction: the operation, two cells to read, and where to write."""
    entries: Array
    """Where each program begins in the code, and where the last one ends."""
    cells: Array
    """The inputs, then constants and results."""
    inputs: int


class Writer:
    """Records operations in place of doing them. An int is a cell, and a float a constant."""

    def __init__(self, inputs: int) -> None:
        self.inputs = range(inputs)
        self.cells = [0.0] * inputs
        self.code: list[int] = []
        self.entries = [0]

    def apply(self, operation: Operation, *operands: Any) -> Any:
        first, last = operands[0], operands[-1]
        if isinstance(first, float) and isinstance(last, float):
            return calculate(operation, *operands)
        if operation.name == "**" and isinstance(last, float) and last in (2, 3, 4):
            lower = first if last == 2 else self.apply(operation, first, last - 1)
            return self.apply(ARITHMETIC["*"], lower, first)
        self.code += [OPERATIONS.index(operation.name), self._cell(first), self._cell(last)]
        self.code.append(self._cell(0.0))
        return self.code[-1]

    def close(self, outputs: Iterable[Any]) -> int:
        """Ends a program that gives these values, and returns its number."""
        for place, cell in enumerate([self._cell(output) for output in outputs]):
            self.code += [OUTPUT, cell, cell, place]
        self.entries.append(len(self.code))
        return len(self.entries) - 2

    def programs(self) -> Programs:
        code, entries = np.array(self.code, np.int64), np.array(self.entries, np.int64)
        return Programs(code, entries, np.array(self.cells), len(self.inputs))

    def _cell(self, value: Any) -> int:
        if isinstance(value, int):
            return value
        self.cells.append(value)
        return len(self.cells) - 1


@inner
def run(programs: Programs, number: int, inputs: Array, outputs: Array) -> int:
    """Gives a hash of the sides that abs, min and max took, which changes at each kink."""
    code, cells, sides = programs.code, programs.cells, 0
    for place in range(programs.inputs):
        cells[place] = inputs[place]
    at, end = programs.entries[number], programs.entries[number + 1]
    while at < end:
        first, second = cells[code[at + 1]], cells[code[at + 2]]
        if code[at] == OUTPUT:
            outputs[code[at + 3]] = first
        else:
            cells[code[at + 3]] = _operate(code[at], first, second)
            if code[at] >= ABS:
                sides = 3 * sides + (cells[code[at + 3]] == first)
        at += 4
    return sides


@inline
def _operate(operation: int, first: float, second: float) -> float:
    if operation == MULTIPLY:
        return first * second
    if operation == ADD:
        return first + second
    if operation == SUBTRACT:
        return first - second
    if operation == DIVIDE:
        return first / second
    return _function(operation, first, second)


@inner
def _function(operation: int, first: float, second: float) -> float:
    if operation == POWER:
        return first**second
    if operation == SQRT:
        return math.sqrt(first)
    if operation == EXP:
        return math.exp(first)
    if operation == LOG:
        return math.log(first)
    if operation == SIN:
        return math.sin(first)
    if operation == COS:
        return math.cos(first)
    if operation == TAN:
        return math.tan(first)
    if operation == TANH:
        return math.tanh(first)
    if operation == ABS:
        return abs(first)
    return np.minimum(first, second) if operation == MIN else np.maximum(first, second)
