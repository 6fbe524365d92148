"""Machines whose fronts can be worked out by hand."""

import json
from pathlib import Path

from shopwright.solvers.recipes.reading import parse_model, read_model
from shopwright.solvers.recipes.solve import recipe_front
from shopwright.solvers.solve import make_budget

EXAMPLES = Path(__file__).parents[3] / "examples" / "recipes"
REFERENCE = json.loads((EXAMPLES / "reference.json").read_text())

BELT = """
name = "belt"
max_segments = 3
max_time = 100
[parameters]
length = 12
pause = 0
[states]
x = 0
[modes]
slow = { v = 1 }
fast = { v = 3 }
[dynamics]
x = "v"
[costs]
energy = "1000 * v**2"
[[switches]]
from = "*"
to = "*"
time = "pause"
[goal]
when = ["x >= length"]
"""
"""Fast takes 4 s and 36 kJ, slow 12 s and 12 kJ, and mixtures lie on the line between."""


def edited(text, *changes):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def belt(*changes):
    return parse_model(edited(BELT, *changes), "belt.toml")


def one_mode(states, dynamics, goal, more="", max_time=100):
    """`states` and `dynamics` are the insides of inline tables."""
    return parse_model(
        f"name = 'test'\nmax_segments = 1\nmax_time = {max_time}\nmodes.on = {{}}\n"
        f"states = {{ {states} }}\ndynamics = {{ {dynamics} }}\ngoal.when = {goal!r}\n{more}"
    )


def example(name):
    return read_model(EXAMPLES / name)


def front_of(model, method="auto", iterations=1, seed=0, **overrides):
    return recipe_front(model, overrides, make_budget(seed=seed, iterations=iterations), method)
