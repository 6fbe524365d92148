"""The arithmetic of model files. Text becomes data, and only listed operations can be named."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from shopwright.model import BadInput
from shopwright.model.limits import EXPRESSION_SYMBOLS, NESTING
from shopwright.model.wording import suggest

NAME = r"[^\W\d]\w*"
_SYMBOL = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}|\*\*|[<>=!]=|\S")
_TYPOGRAPHIC = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00d7": "*", "\u2264": "<=", "\u2265": ">="}
)
RELATIONS = (">=", "<=", "==")
_HINTS = {
    "^": " Write a power with **.",
    ",": " Write a decimal with a point.",
    **dict.fromkeys(("<", ">", "=", "!="), " A condition has one of >=, <= and ==."),
}


@dataclass(frozen=True)
class Operation:
    name: str
    arity: int
    calculate: Callable[..., Any]


ARITHMETIC = {
    "+": Operation("+", 2, operator.add),
    "-": Operation("-", 2, operator.sub),
    "*": Operation("*", 2, operator.mul),
    "/": Operation("/", 2, operator.truediv),
    "**": Operation("**", 2, operator.pow),
}
FUNCTIONS = {
    **{
        name: Operation(name, 1, getattr(np, name))
        for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "tanh", "abs")
    },
    "min": Operation("min", 2, np.minimum),
    "max": Operation("max", 2, np.maximum),
}
Step = float | str | Operation
Apply = Callable[..., Any]
"""Takes an operation and its operands. It may calculate, or do algebra, or write a program."""


def calculate(operation: Operation, *operands: Any) -> Any:
    return operation.calculate(*operands)


@dataclass(frozen=True)
class Expression:
    entry: str
    """Where it stands, for messages."""
    text: str
    steps: tuple[Step, ...]
    """Numbers, names and operations, in postfix order."""

    @property
    def names(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str)]

    def value(self, scope: Mapping[str, Any], apply: Apply = calculate) -> Any:
        stack: list[Any] = []
        for step in self.steps:
            if isinstance(step, str):
                stack.append(scope[step])
            elif isinstance(step, float):
                stack.append(step)
            elif step.arity == 1:
                stack[-1] = apply(step, stack[-1])
            else:
                right = stack.pop()
                stack[-1] = apply(step, stack[-1], right)
        return stack[0]


@dataclass(frozen=True)
class Condition:
    left: Expression
    relation: str
    right: Expression

    def __str__(self) -> str:
        return f"{self.left.text} {self.relation} {self.right.text}"

    def gaps(self, scope: Mapping[str, Any], apply: Apply = calculate) -> list[Any]:
        """By how much it fails, over max(1, |right side|). An equality can fail on two sides."""
        left, right = self.left.value(scope, apply), self.right.value(scope, apply)
        size = apply(FUNCTIONS["max"], np.float64(1), apply(FUNCTIONS["abs"], right))
        sides = {"<=": [(left, right)], ">=": [(right, left)], "==": [(left, right), (right, left)]}
        excesses = (apply(ARITHMETIC["-"], *pair) for pair in sides[self.relation])
        return [apply(ARITHMETIC["/"], excess, size) for excess in excesses]


def parse_expression(text: str, entry: str) -> Expression:
    parser = _Parser(text, entry)
    expression = parser.expression()
    parser.expect("")
    return expression


def parse_condition(text: str, entry: str) -> Condition:
    parser = _Parser(text, entry)
    left, relation, right = parser.expression(), parser.expect(*RELATIONS), parser.expression()
    parser.expect("")
    return Condition(left, relation, right)


class _Parser:
    """Recursive descent, with the precedence of Python and of mathematics."""

    def __init__(self, text: str, entry: str) -> None:
        text = text.translate(_TYPOGRAPHIC)
        self.text, self.entry = text, entry
        self.symbols = list(islice(_SYMBOL.finditer(text), EXPRESSION_SYMBOLS + 1))
        self.at = self.depth = 0
        self.steps: list[Step] = []
        if len(self.symbols) > EXPRESSION_SYMBOLS:
            self.refuse(f"it has over {EXPRESSION_SYMBOLS:,} symbols. Move parts of it to [terms].")

    def refuse(self, reason: str) -> NoReturn:
        raise BadInput(f"{self.entry}: {reason}")

    def peek(self) -> str:
        return self.symbols[self.at][0] if self.at < len(self.symbols) else ""

    def take(self, *wanted: str) -> str | None:
        symbol = self.peek()
        if symbol not in wanted:
            return None
        self.at += 1
        return symbol

    def expect(self, *wanted: str) -> str:
        symbol = self.take(*wanted)
        if symbol is None:
            self.unexpected(" or ".join(map(repr, wanted)) if any(wanted) else "an operator")
        return symbol

    def unexpected(self, wanted: str) -> NoReturn:
        symbol = self.peek()
        found = f"{symbol[:40]!r} stands" if symbol else "it ends"
        self.refuse(f"{found} where {wanted} is needed.{_HINTS.get(symbol, '')}")

    def expression(self) -> Expression:
        first, self.steps = self.at, []
        self.sum()
        text = self.text[self.symbols[first].start() : self.symbols[self.at - 1].end()]
        return Expression(self.entry, " ".join(text.split()), tuple(self.steps))

    def sum(self) -> None:
        self.product()
        while symbol := self.take("+", "-"):
            self.product()
            self.steps.append(ARITHMETIC[symbol])

    def product(self) -> None:
        self.factor()
        while symbol := self.take("*", "/"):
            self.factor()
            self.steps.append(ARITHMETIC[symbol])

    def factor(self) -> None:
        self.depth += 1
        if self.depth > NESTING:
            self.refuse(f"it is nested over {NESTING} deep. Move parts of it to [terms].")
        if sign := self.take("+", "-"):
            self.factor()
            self.steps += [np.float64(-1), ARITHMETIC["*"]] if sign == "-" else []
        else:
            self.atom()
            if self.take("**"):
                self.factor()
                self.steps.append(ARITHMETIC["**"])
        self.depth -= 1

    def atom(self) -> None:
        symbol = self.peek()
        if self.take("("):
            self.sum()
            self.expect(")")
        elif re.match(r"\.?[0-9]", symbol):
            self.at += 1
            if not math.isfinite(float(symbol)):
                self.refuse(f"{symbol[:40]!r} is too large a number.")
            self.steps.append(np.float64(symbol))
        elif re.match(NAME, symbol):
            self.at += 1
            if self.take("("):
                self.call(symbol)
            else:
                self.steps.append(np.float64(math.pi) if symbol == "pi" else symbol)
        else:
            self.unexpected("a number or a name")

    def call(self, name: str) -> None:
        if name not in FUNCTIONS:
            fix = suggest(name, FUNCTIONS) or f" Use one of {', '.join(FUNCTIONS)}."
            self.refuse(f"{name[:40]!r} is not a known function.{fix}")
        function, count = FUNCTIONS[name], 1
        self.sum()
        while self.take(","):
            self.sum()
            count += 1
        self.expect(")")
        if (count > 1) != (function.arity > 1):
            wanted = "two or more values" if function.arity > 1 else "one value"
            self.refuse(f"{name!r} takes {wanted}, and has {count}.")
        self.steps += [function] * max(1, count - 1)
