import json
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

import pytest

from shopwright import solve
from shopwright.evaluate.checker.repairs import check_repair
from shopwright.live.floor import Refused, refresh_events
from shopwright.model import Clock
from shopwright.model.events import Event
from shopwright.solvers.repair.solve import replan
from shopwright.tables import write_model
from tests.apps.cli.commands import shopwright
from tests.apps.web import plants
from tests.live.floor.shift import Shift
from tests.plants import HARD_LIMITS, random_plant

QUICKLY = {"iterations": 1, "workers": 1}


def test_the_supervisor_a_repair_and_the_checker_read_the_file_as_it_stands(shift, tmp_path):
    run = plants.issue(shift.folder)
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(20, "saw", "scrap", quantity=2)
    shift.report(20, "saw", "pieces", quantity=18)
    shift.report(21, "saw", "down", minutes=600)
    refresh_events(shift.folder, run)
    events, out = ("--events", shift.folder / "floor" / "events.csv"), tmp_path / "out"
    effort = ("--iterations", 200, "--workers", 1, "--out", out)

    ran = shopwright("watch", shift.folder, run / "plan.csv", *events, "--once", "--json", *effort)
    review = json.loads(ran.stdout)
    assert [each["kind"] for each in review["exceptions"]] == ["breakdown", "shortfall"]
    assert review["proposal"]["moved"]

    ran = shopwright("replan", shift.folder, run / "plan.csv", *events, "--now", 22, *effort)
    assert ran.exit_code == 0, ran.output
    assert "C/1/1,C,pin,1,saw-2," in (out / "plan.csv").read_text()
    assert shopwright("check", shift.folder, out / "plan.csv", *events).exit_code == 0


def test_a_lot_that_runs_through_the_night_is_the_new_plans_lot_with_only_its_new_pieces(shift):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(20, "saw", "pieces", quantity=20)
    shift.report(25, "mill", "down")
    plant = shift.night(30)
    shift.report(33, "saw", "pieces", quantity=5, age=5)  # Made before the night, heard after it.
    renamed = replace(plants.lot("A", "gear", 1, "saw", 40, 0), lot="A/1/7")
    shift.follow(plant, (renamed,))
    shift.report(40, "saw", "pieces", "A/1/1", 9)
    assert [(row.order, row.step, row.done) for row in plant.progress] == [("A", 1, 20)]
    assert shift.told() == [
        (0, "down", "mill", None),
        (0, "start", "A/1/7", None),
        (10, "progress", "A/1/7", 14),
    ]


def test_a_start_pressed_under_the_old_plan_finds_its_lot_in_the_new(shift):
    plan = tuple(replace(lot, lot=lot.lot[:-1] + "2") for lot in plants.PLAN)
    shift.follow(shift.followed.plant, plan)
    shift.report(1, "saw", "start", "A/1/1", run="first")
    shift.report(9, "saw", "pieces", "A/1/1", 8, run="first")
    assert shift.told() == [(1, "start", "A/1/2", None), (9, "progress", "A/1/2", 8)]


def test_lots_that_were_passed_over_or_given_up_have_not_begun(shift):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(3, "saw", "done")
    shift.report(70, "saw", "start", "C/1/1")
    assert shift.told() == [
        (70, "waiting", "A/1/1", None),
        (70, "waiting", "B/1/1", None),
        (70, "start", "C/1/1", None),
    ]


def test_a_repairs_own_events_stay_but_for_slips_and_a_start_ends_its_breakdown(shift):
    slip = shift.report(1, "saw-2", "down")
    planners = [Event(2, "cancel", order="B"), Event(2, "down", "saw", until=500)]
    shift.follow(shift.followed.plant, plants.PLAN, [*shift.events(), *planners])
    shift.report(3, "saw-2", "undo", undoes=slip)
    shift.report(9, "saw", "start", "A/1/1")
    assert [told[:3] for told in shift.told()] == [
        (2, "down", "saw"),
        (2, "cancel", ""),
        (9, "up", "saw"),
        (9, "start", "A/1/1"),
    ]


def press_buttons(shift, random, minutes):
    sent = []
    for minute in sorted(random.uniform(*minutes) for _ in range(40)):
        lot = random.choice(shift.followed.plan)
        kind = random.choice(["start"] * 3 + ["pieces", "pieces", "scrap", "done", "down", "up"])
        count = random.randint(kind != "done", 20) if kind in ("pieces", "scrap", "done") else 0
        with suppress(Refused):
            if sent and random.random() < 0.1:
                machine, slip = random.choice(sent[-3:])
                shift.report(minute, machine, "undo", undoes=slip)
            else:
                name = lot.lot if kind == "start" else ""
                sent.append((lot.machine, shift.report(minute, lot.machine, kind, name, count)))


@pytest.mark.parametrize("seed", [*range(1, 9), 57, 67, 72, 100])
def test_whatever_is_pressed_the_plan_can_be_repaired_again_and_again(seed, tmp_path):
    random = Random(seed)
    plant = random_plant(seed, without=HARD_LIMITS, objectives=("tardiness",))
    plant = replace(plant, clock=Clock(datetime(2026, 1, 5, 14)))
    write_model(plant, tmp_path)
    shift = Shift(tmp_path, plant, solve(plant, method="edd", **QUICKLY).plan)
    for origin, since, now in [(0, 0, 90), (0, 90, 200), (200, 200, 300), (200, 300, 400)]:
        if plant.clock.start != shift.clock.start + timedelta(minutes=origin):
            plant = shift.night(origin)
            shift.follow(plant, solve(plant, method="edd", **QUICKLY).plan)
        press_buttons(shift, random, (since, now - 1))
        old, events = shift.followed.plan, shift.events()
        repair = replan(plant, old, now - origin, events, method="push", **QUICKLY)
        shift.follow(plant, repair.plan, events)
        assert not check_repair(plant, repair.plan, shift.events(), now=now - origin).faults
    shift.desk.close()
