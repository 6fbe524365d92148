"""Where a job ends, and what it costs, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from shopwright.model import Infeasible
from shopwright.solvers.recipes.arrays import flat_machine
from shopwright.solvers.recipes.candidates import Candidate
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.replay import Invalid, replay
from shopwright.solvers.recipes.simulation import finished
from tests.solvers.recipes.models import REFERENCE, belt, example, front_of, one_mode

SWING = ("x = 0, v = 1", "x = 'v', v = '-x'")
"""x = sin(t)."""
NONLINEAR = "costs.idle = 'x*x - x*x + 1'"


def time_of(model):
    return front_of(model, "single").points[0].costs["time"]


def walked(machine, schedule):
    modes = tuple(list(machine.modes).index(mode) for mode, _ in schedule)
    return finished(
        flat_machine(machine), Candidate(modes, tuple(seconds for _, seconds in schedule))
    )


@pytest.mark.parametrize("more", ["", NONLINEAR])
@pytest.mark.parametrize(
    ("states", "dynamics", "goal", "seconds"),
    [
        ("x = 0", "x = '2 - x'", ["x >= 1"], math.log(2)),
        ("x = 0, v = 0", "x = 'v', v = '2'", ["x >= 9"], 3),  # A singular matrix.
        ("x = 0", "x = 't'", ["x == 8"], 4),
        ("x = 0, y = 0", "x = '1e7*(1 - x)', y = 'x'", ["y >= 5"], 5 + 1e-7),  # Stiff.
        (*SWING, ["x >= 0.9999"], math.asin(0.9999)),  # It holds only for a moment.
        (*SWING, ["x >= 0.5", "v <= 0"], math.pi / 2),
        (*SWING, ["x >= 0.5", "t >= 3"], 2 * math.pi + math.pi / 6),
    ],
)
def test_the_end_is_exact_by_either_stepper(states, dynamics, goal, seconds, more):
    model = one_mode(states, dynamics, goal, more)
    assert (configure(model).matrices is None) == bool(more)
    assert time_of(model) == approx(seconds, rel=1e-7)


def test_a_wide_tolerance_ends_the_job_sooner():
    model = one_mode("x = 0", "x = '1'", ["x == 50"], "goal.tolerance = 0.1")
    assert time_of(model) == approx(45, rel=1e-5)


def test_a_goal_that_is_only_approached_is_met_within_its_tolerance():
    assert time_of(one_mode("x = 0", "x = '1 - x'", ["x >= 1"])) == approx(math.log(1e6), rel=0.01)


def test_a_tank_runs_dry_although_its_rate_has_no_value_beyond():
    tank = one_mode("h = 4", "h = '-sqrt(h)'", ["h <= 0.0001"])
    assert time_of(tank) == approx(2 * (2 - 0.01), rel=1e-4)


def test_every_function_is_compiled_as_python_has_it():
    rate = "sqrt(t+1) + exp(-t) + log(t+2) + sin(t)*cos(2*t) + tan(t/9) + tanh(t) + abs(t-1)"
    rate += " + min(t, 2) + 3*max(t, 1.5) + (t+1)**1.5 + t**3/(1+t)"
    python = rate.replace("min", "minimum").replace("max", "maximum")
    moments = np.linspace(0, 3, 300_001)
    expected = np.trapezoid(eval(python, vars(np) | {"t": moments}), moments)
    model = one_mode("x = 0", "x = '1'", ["x >= 3"], f"costs.all = '{rate}'")
    assert walked(configure(model), [("on", 3)]).costs[1] == approx(expected, rel=3e-6)


@pytest.mark.parametrize("cap", np.linspace(0.05, 0.95, 10))
def test_a_kink_costs_no_accuracy(cap):
    """The rate is the cap until x is 1 - cap, and then the gap to 1 decays."""
    model = one_mode("x = 0", f"x = 'min({cap}, 1 - x)'", ["x >= 0.99"], "goal.tolerance = 1e-9")
    seconds = (1 - cap) / cap + math.log(cap / 0.01)
    assert walked(configure(model), [("on", 100)]).costs[0] == approx(seconds, rel=3e-7)


def test_robertsons_stiff_reaction_takes_few_steps():
    def rates(_, y):
        first, second = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [-first, first - second, second]

    peer = solve_ivp(rates, (0, 300), [1, 0, 0], "Radau", dense_output=True, rtol=1e-9, atol=1e-13)
    dynamics = "a = '-0.04*a + 1e4*b*c', b = '0.04*a - 1e4*b*c - 3e7*b**2', c = '3e7*b**2'"
    flat = flat_machine(
        configure(one_mode("a = 1, b = 0, c = 0", dynamics, ["c >= 0.5"], max_time=1e4))
    )
    seconds = finished(flat, Candidate((0,), (1e4,))).costs[0]
    assert seconds == approx(brentq(lambda t: peer.sol(t)[2] - 0.5 + 9.5e-7, 1, 300), rel=1e-6)
    assert flat.steps[0] < 40 * 2000  # An explicit method would need a million steps.


@pytest.mark.parametrize("more", ["", NONLINEAR])
def test_a_limit_is_watched_between_steps(more):
    def swing(limit):
        return one_mode(*SWING, ["t >= 3"], f"limits.always = ['x <= {limit}']\n{more}")

    assert time_of(swing(1.00001)) == approx(3)
    assert walked(configure(swing(0.99999)), [("on", 3)]) is None


def test_a_switch_sees_the_state_before_it_and_stops_the_dynamics():
    rule = 'time = "x"\ncost = { energy = "10*x*v + t" }\njump = { x = "x/2" }'
    machine = configure(belt(('time = "pause"', rule)))
    schedule = [("fast", 2), ("slow", 9)]
    by_hand = [2 + 6 + 9, 18_000 + (10 * 6 * 3 + 2) + 9_000]
    assert list(replay(machine, schedule).costs.values()) == approx(by_hand)
    assert walked(machine, schedule).costs == approx(by_hand, rel=1e-5)


@pytest.mark.parametrize("known", REFERENCE["examples"], ids=lambda known: known["model"])
def test_the_example_schedules_cost_what_the_reference_says(known):
    machine, costs = configure(example(known["model"])), list(known["costs"].values())
    assert list(replay(machine, known["schedule"]).costs.values()) == approx(costs, rel=1e-7)
    assert walked(machine, known["schedule"]).costs == approx(costs, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "schedule", "fault"),
    [
        (("", ""), [("fast", 3.9)], "stops short"),
        (("", ""), [("fast", 4.1)], "runs on"),
        (("", ""), [("fast", 2), ("fast", 2)], "forbidden switch"),
        (("", ""), [("slow", 0), ("fast", 4)], "no time"),
        (("", ""), [("slow", 3), ("fast", 1)] * 2, "too many"),
        (('from = "*"', 'from = "slow"'), [("fast", 2), ("slow", 6)], "forbidden switch"),
        (("\nname", "\nstart = ['slow']\nname"), [("fast", 4)], "may not start"),
        (("\nname", "\nmin_dwell = 3\nname"), [("fast", 2), ("slow", 6)], "min_dwell"),
        (("max_time = 100", "max_time = 11"), [("slow", 12)], "max_time"),
        (("[goal]", "[limits]\nalways = ['v*x <= 30']\n[goal]"), [("fast", 4)], "limit"),
    ],
)
def test_the_replay_refuses_each_broken_rule(change, schedule, fault):
    with pytest.raises(Invalid, match=fault):
        replay(configure(belt(change)), schedule)


def test_the_replay_sees_the_inrush_of_a_motor():
    """Before the drill turns, only its 1 ohm holds back the 20 V."""
    point = front_of(example("drill.toml"), "single").points[0]
    assert 19 < point.course.states[0][0].max() < 20


def test_equations_that_run_away_do_not_finish():
    with pytest.raises(Infeasible, match="as far as t = 1, where t >= 2 needs 2"):
        time_of(one_mode("x = 1", "x = 'x*x'", ["t >= 2"]))
