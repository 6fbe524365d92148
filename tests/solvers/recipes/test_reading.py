import math

import pytest
from pytest import approx

from shopwright.model import BadInput
from shopwright.solvers.recipes.expressions import parse_expression
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.reading import read_model
from tests.solvers.recipes.models import BELT, belt, example

RATE = 'x = "v"'


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3 - 8/4/2", 6),
        ("-2**2", -4),
        ("2**3**2", 512),
        ("2**-1 - -1", 1.5),
        ("(1 +\n 2) * .5e1", 15),
        ("min(3, lambda, 5) + max(1, 2)", 4),
        ("cos(pi) + abs(-3) + sqrt(4) + log(exp(2))", 6),
    ],
)
def test_arithmetic_is_that_of_mathematics(text, value):
    assert parse_expression(text, "entry").value({"lambda": 2.0}) == approx(value)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (RATE, 'x = "vv"', ["belt.toml, dynamics, x", "'vv'", "Did you mean 'v'"]),
        (RATE, 'x = "v^2"', ["dynamics, x", "'^'", "**"]),
        (RATE, 'x = "2 v"', ["dynamics, x", "'v'", "operator"]),
        (RATE, 'x = "open(v)"', ["dynamics, x", "'open' is not a known function"]),
        (RATE, 'x = "v.real"', ["dynamics, x", "'.'"]),
        (RATE, 'x = "v[0]"', ["dynamics, x", "'['"]),
        (RATE, 'x = "(v"', ["dynamics, x", "')'"]),
        (RATE, 'x = ""', ["dynamics, x", "it ends"]),
        (RATE, 'x = "sqrt(v, 2)"', ["'sqrt' takes one value"]),
        (RATE, 'x = "1e999"', ["too large"]),
        (RATE, f'x = "{"(" * 60}v{")" * 60}"', ["dynamics, x", "50 deep"]),
        (RATE, f'x = "{"v+" * 600}v"', ["dynamics, x", "1,000 symbols"]),
        (RATE, 'x = "v / pause"', ["dynamics, x", "inf", "'slow'"]),
        (RATE, 'x = "9**9**9**9"', ["dynamics, x", "inf"]),
        (RATE, 'y = "v"', ["dynamics", "'y' is not a state"]),
        (RATE, "x = v", ["belt.toml", "line 14", "TOML"]),
        ("x = 0", "x = 0\ny = 0", ["dynamics", "'y' is missing"]),
        ("x = 0", 'x = "v"', ["states, x", "'v' is not a parameter"]),
        ("x = 0", "x = 12", ["goal", "holds at the start"]),
        ("pause = 0", "pause = 0\nx = 1", ["states", "'x' is in [parameters] too"]),
        ("pause = 0", "pause = 0\nt = 1", ["parameters", "'t' is the time"]),
        ("pause = 0", "pause = -1", ["switches, entry 1, time", "below 0"]),
        ("pause = 0", "pause = nan", ["parameters, pause"]),
        ("{ v = 1 }", "{}", ["dynamics, x", "'v' has no value in mode 'slow'"]),
        ("[dynamics]", "[terms]\na = 'b'\nb = 1\n[dynamics]", ["terms, a", "'b'", "above"]),
        ("energy =", "time =", ["costs", "'time'"]),
        ('to = "*"', 'to = "fats"', ["switches, entry 1, to", "Did you mean 'fast'"]),
        ('to = "*"', 'to = "*"\ncost = { fuel = 1 }', ["cost", "'fuel' is not a cost"]),
        ("x >= length", "x > length", ["goal, when, entry 1", "'>'", ">="]),
        ("max_time = 100", "max_tmie = 100", ["'max_tmie'", "Did you mean 'max_time'"]),
        ("max_time = 100", "", ["max_time", "required"]),
        ("max_segments = 3", "max_segments = 3000", ["max_segments", "100"]),
        ("[goal]", "[sweep]\nlenght = [1]\n[goal]", ["sweep", "Did you mean 'length'"]),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_a_mistake_is_named_with_its_entry(old, new, words):
    with pytest.raises(BadInput) as refusal:
        configure(belt((old, new)))
    assert [word for word in words if word not in str(refusal.value)] == [], refusal.value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "belt.toml").write_bytes(f"# 20 °C{BELT}".replace("\n", "\r\n").encode(encoding))
    assert read_model(tmp_path / "belt.toml").dynamics == belt().dynamics


def test_parameters_decide_which_modes_exist_and_a_mode_hides_them():
    gears = configure(example("drill.toml"), {"n": 3, "Gmin": 1, "Grange": 10}).modes
    assert {name: gear["G"] for name, gear in gears.items()} == {
        "gear1": 1,
        "gear2": 6,
        "gear3": 11,
    }
    modes = configure(belt(("pause = 0", "pause = 0\nv = 7"), ("{ v = 1 }", "{}")), {"v": 2}).modes
    assert (modes["slow"]["v"], modes["fast"]["v"]) == (2, 3)


@pytest.mark.parametrize(
    ("rate", "row"),
    [
        ("(v - x)/2 + sin(v)*t", [0.5, -0.5, math.sin(1), 0]),
        ("v - pause*x**2 + x**1", [1, 1, 0, 0]),
        ("x*x", None),
        ("1/(1 + x)", None),
        ("abs(x)", None),
        ("x*t", None),
    ],
)
def test_linearity_is_seen_from_the_equations(rate, row):
    matrices = configure(belt((RATE, f'x = "{rate}"'))).matrices
    assert matrices is None if row is None else matrices["slow"][1] == approx(row)
