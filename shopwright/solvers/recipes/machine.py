"""A model with its parameters settled.

A machine's condition is one vector, `z`: the number 1, the states, the time, and the other costs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopwright.model import BadInput
from shopwright.solvers.recipes.expressions import Apply, Expression, Operation, calculate
from shopwright.solvers.recipes.model import CLOCK, DEFAULT_TOLERANCE, Model
from shopwright.solvers.recipes.reading import require_known

Floats = NDArray[np.float64]


class Scope(dict[str, Any]):
    """The values of names. A term is worked out when it is first asked for."""

    def __init__(self, terms: Mapping[str, Expression], apply: Apply) -> None:
        self.terms, self.apply = terms, apply

    def __missing__(self, name: str) -> Any:
        self[name] = value = self.terms[name].value(self, self.apply)
        return value


@dataclass(frozen=True, eq=False)
class Machine:
    model: Model
    parameters: Mapping[str, float]
    modes: Mapping[str, Mapping[str, float]]
    """Those that exist, each with the parameters and its own values."""
    initial: Floats

    @property
    def clock(self) -> int:
        """The place of the time in `z`. The states stand before it, and the costs from it on."""
        return 1 + len(self.model.states)

    @property
    def starts(self) -> list[str]:
        return [mode for mode in self.modes if mode in self.model.start]

    def scope(self, mode: str, z: Iterable[Any], apply: Apply = calculate) -> Scope:
        scope = Scope(self.model.terms, apply)
        scope.update(self.modes[mode])
        scope.update(zip(("", *self.model.states, CLOCK), z, strict=False))
        return scope

    def rates(self, mode: str, z: Iterable[Any], apply: Apply = calculate) -> list[Any]:
        """The derivative of `z`."""
        scope = self.scope(mode, z, apply)
        states = [rate.value(scope, apply) for rate in self.model.dynamics.values()]
        costs = [rate.value(scope, apply) for rate in self.model.costs.values()]
        return [0.0, *states, 1.0, *costs]

    @cached_property
    def matrices(self) -> Mapping[str, Floats] | None:
        """For each mode the A of z' = A z, or None if the model is not linear."""
        units = np.eye(len(self.initial))
        with np.errstate(all="ignore"):
            rates = {mode: self.rates(mode, units, _linear) for mode in self.modes}
        if any(rate is None for rows in rates.values() for rate in rows):
            return None
        matrices = {
            mode: np.array([rate * units[0] if isinstance(rate, float) else rate for rate in rows])
            for mode, rows in rates.items()
        }
        return matrices if np.isfinite(list(matrices.values())).all() else None

    @cached_property
    def poles(self) -> Mapping[str, NDArray[Any]]:
        """For each mode of a linear model, the eigenvalues of its states."""
        states = slice(1, self.clock)
        return {m: np.linalg.eigvals(a[states, states]) for m, a in (self.matrices or {}).items()}


def _linear(operation: Operation, *operands: Any) -> Any:
    """Algebra on numbers and on rows of coefficients of `z`. None is anything nonlinear."""
    numbers = [each for each in operands if isinstance(each, float)]
    if len(numbers) == len(operands):
        return calculate(operation, *operands)
    if operation.name == "*" and 0 in numbers:
        return np.float64(0)
    if any(each is None for each in operands):
        return None
    if operation.name in ("+", "-"):
        one = np.eye(1, max(map(np.size, operands)))[0]
        return calculate(operation, *(e * one if isinstance(e, float) else e for e in operands))
    by_number = isinstance(operands[-1], float)
    if (operation.name == "*" and numbers) or (operation.name == "/" and by_number):
        return calculate(operation, *operands)
    return operands[0] if operation.name == "**" and by_number and operands[1] == 1 else None


@np.errstate(all="ignore")
def configure(model: Model, overrides: Mapping[str, float] | None = None) -> Machine:
    """The machine with some of its parameters replaced."""
    require_known(overrides or {}, model.parameters, f"{model.file}, --set", "a parameter")
    given = {**model.parameters, **(overrides or {})}
    parameters = {name: np.float64(value) for name, value in given.items()}
    modes = {
        name: parameters | {key: _finite(each, parameters) for key, each in mode.values.items()}
        for name, mode in model.modes.items()
        if mode.only_if is None or max(mode.only_if.gaps(parameters)) <= DEFAULT_TOLERANCE
    }
    states = [_finite(state, parameters) for state in model.states.values()]
    initial = np.array([1.0, *states, *np.zeros(len(model.cost_names))])
    machine = Machine(model, given, modes, initial)
    _check_start(machine)
    _check_switches(machine)
    return machine


def _finite(expression: Expression, scope: Mapping[str, Any], when: str = "") -> Any:
    value = expression.value(scope)
    if not np.isfinite(value):
        raise BadInput(
            f"{expression.entry}: {expression.text} comes to {value}{when}. "
            "Look for a division by 0, or a root or logarithm of a number that has none."
        )
    return value


def _check_start(machine: Machine) -> None:
    model = machine.model
    if not machine.starts:
        raise BadInput(
            f"{model.file}: with these parameters, only_if leaves no mode to start in. "
            "Change the parameters, or `start`."
        )
    for mode in machine.starts:
        scope = machine.scope(mode, machine.initial)
        for expression in model.running_expressions():
            _finite(expression, scope, f" at the start, in mode {mode!r}")
        if all(gap <= model.tolerance for each in model.goal for gap in each.gaps(scope)):
            raise BadInput(
                f"{model.file}, goal: {' and '.join(map(str, model.goal))} holds at the start, so "
                "there is no job. Change the goal or the states."
            )


def _check_switches(machine: Machine) -> None:
    """Refuses what is wrong with a switch whatever the state."""
    for rule in machine.model.switches:
        for values in (machine.modes[mode] for mode in rule.sources if mode in machine.modes):
            for fixed in (e for e in rule.expressions() if values.keys() >= set(e.names)):
                if _finite(fixed, values) < 0 and fixed is rule.time:
                    raise BadInput(f"{fixed.entry}: {fixed.text} is below 0. Give 0 or more.")
