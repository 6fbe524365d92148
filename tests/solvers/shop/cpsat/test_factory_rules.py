"""CP-SAT on ovens, operators, transfer batches and greatest waits, against hand work."""

import tomllib
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from shopwright import read
from shopwright.evaluate import check
from shopwright.model import (
    Changeover,
    Clock,
    Downtime,
    Infeasible,
    Machine,
    Operator,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
)
from shopwright.solvers.shop import cpsat
from tests.apps.cli.commands import write_tables
from tests.factory_plants import factory_plant
from tests.slot_search import optimum
from tests.solvers.shop.cpsat.test_solve import effort

CASES = tomllib.loads((Path(__file__).parents[3] / "factory_cases.toml").read_text("utf-8"))
PLANNED = [name for name, case in CASES.items() if not ("bom" in case or "buffer" in case["args"])]
MAKESPAN = ("makespan",)


def proved(plant):
    """The measures of a plan that is valid, and proved to be the best."""
    found = cpsat.solve(plant, effort())
    verdict = check(plant, found.plan)
    assert verdict.ok and found.proved, verdict.faults
    return verdict.measures


@pytest.mark.parametrize("name", PLANNED)
def test_each_case_is_proved(name, tmp_path):
    tables = dict(CASES[name])
    words, expected = tables.pop("args").split(), tables.pop("expect")
    flags = dict(zip(words[::2], words[1::2], strict=True))
    plant = read(write_tables(tmp_path / "tables", tables), start=flags.get("--start"))
    measures = proved(replace(plant, objectives=tuple(flags["--objective"].split(","))))
    assert {name: measures[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("max_wait", "loads"), [(60, 1), (59, 2)])
def test_a_greatest_wait_before_an_oven_with_an_operator_across_a_weekend(max_wait, loads):
    """It is Friday at 14:00, too late to mix and bake. The baker is back after 66 hours."""
    bake = Routing("A", "oven", 0, 2, minutes_fixed=120, pausable=False, operator_skill="bake")
    plant = Plant(
        (Order("a", "A", 1), Order("b", "A", 1)),
        (Routing("A", "mixer", 60, max_wait_minutes=max_wait), bake),
        (Machine("oven", load_capacity=2),),
        operators=(Operator("baker", ("bake",), "day"),),
        shifts=(Shift("day", (0, 1, 2, 3, 4), 480, 960),),
        clock=Clock(datetime(2026, 3, 6, 14)),
        objectives=MAKESPAN,
    )
    assert proved(plant)["makespan"] == 66 * 60 + 120 * loads


def test_batches_are_followed_through_the_pauses_of_both_machines():
    """The third piece arrives at 660, and the second machine then has two pieces to go."""
    plant = Plant(
        (Order("a", "A", 4),),
        (Routing("A", "saw", 60, transfer_pieces=1), Routing("A", "mill", 120, 2)),
        downtime=(Downtime(120, 600, "saw"), Downtime(200, 500, "mill")),
        objectives=MAKESPAN,
    )
    assert proved(plant)["makespan"] == 660 + 2 * 120


def test_a_wait_that_is_kept_between_ticks_is_not_ruled_out():
    """Mixing from minute 61 ends at 1001, just after the stop, and the loaf is baked by 1061."""
    plant = Plant(
        (Order("a", "A", 1),),
        (Routing("A", "mixer", 60, max_wait_minutes=0), Routing("A", "oven", 60, 2)),
        downtime=(Downtime(120, 1000, "mixer"), Downtime(0, 1000, "oven")),
        objectives=MAKESPAN,
    )
    found = cpsat.solve(plant, effort())
    assert check(plant, found.plan).ok
    assert not found.proved and found.bounds["makespan"] == 1060


@pytest.mark.parametrize(("kw", "kwh"), [(2, 10 + 2 * 2), (8, 2 * 10)])
def test_a_load_is_shared_only_where_that_saves_energy(kw, kwh):
    rows = (Routing("A", "oven", 60, kw=10), Routing("B", "oven", 120, kw=kw))
    plant = Plant(
        (Order("a", "A", 1), Order("b", "B", 1)),
        tuple(replace(row, family="hot") for row in rows),
        (Machine("oven", load_capacity=2),),
        objectives=("energy",),
    )
    assert proved(plant)["energy"] == kwh


def test_one_setter_changes_one_machine_after_the_other():
    plant = Plant(
        (Order("a", "A", 1), Order("b", "B", 1)),
        (Routing("A", "M", 10), Routing("B", "N", 10)),
        (Machine("M", family="X"), Machine("N", family="X")),
        (Changeover("*", "*", 30, operator_skill="set"),),
        operators=(Operator("setter", ("set",)),),
        objectives=MAKESPAN,
    )
    assert proved(plant)["makespan"] == 30 + 30 + 10


def test_a_load_needs_one_operator_with_the_skills_of_all_its_lots():
    rows = (Routing(name, "oven", 60, family="hot", operator_skill=name) for name in "AB")
    apart = Plant(
        (Order("a", "A", 1), Order("b", "B", 1)),
        tuple(rows),
        (Machine("oven", load_capacity=2),),
        operators=(Operator("one", ("A",)), Operator("other", ("B",))),
        objectives=MAKESPAN,
    )
    assert proved(apart)["makespan"] == 120
    assert proved(replace(apart, operators=(Operator("both", ("A", "B")),)))["makespan"] == 60


LAPSING = Routing("A", "M", 60, valid_until=60)
DOUGH = (Routing("A", "mixer", 10, max_wait_minutes=30), Routing("A", "oven", 60, 2))
NEVER_MET = {
    "machines": (Machine("M", calendar="day"),),
    "operators": (Operator("OP", ("turn",), "night"),),
    "shifts": (Shift("day", (0,), 480, 960), Shift("night", (0,), 1320, 360)),
    "clock": Clock(datetime(2026, 3, 2)),
}


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (Plant((Order("a", "A", 1, release=60),), (LAPSING,)), "last valid_until is minute 60"),
        (Plant((Order("a", "A", 1), Order("b", "A", 1)), (LAPSING,)), "a, b. Move a valid_until"),
        (
            Plant(
                (Order("a", "A", 1),),
                DOUGH,
                progress=(Progress("a", 1, 1, ended=-10),),
                downtime=(Downtime(0, 45, "oven"),),
            ),
            "must begin step 2 by minute 20, .* cannot until minute 45",
        ),
        (
            Plant(
                (Order("a", "A", 1),), (Routing("A", "M", 5, operator_skill="turn"),), **NEVER_MET
            ),
            "M and the operators with the skill turn are never at work at the same time",
        ),
    ],
)
def test_what_cannot_be_done_is_named(plant, words):
    with pytest.raises(Infeasible, match=words):
        cpsat.solve(plant, effort())


def test_a_stint_that_ends_with_its_shift_is_not_taken_for_a_makespan():
    """Two operators work side by side. Without its spacer, CP-SAT proves 19 hours late, not 17."""
    plant = factory_plant(35, tiny=True)
    assert proved(plant)["penalty"] == optimum(plant).measures["penalty"] == (17 * 60) ** 2
