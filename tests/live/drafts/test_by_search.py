"""Replanning, what if and fronts on the plant of tests/apps/web/plants.py."""

from dataclasses import replace

import pytest

from shopwright.live.drafts.choices import choices
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.effects import effects
from shopwright.live.drafts.moving import move, pin
from shopwright.live.drafts.rushing import squeezed_in
from shopwright.live.drafts.searching import replan, suppose
from shopwright.live.drafts.what_ifs import Breakdown, ExtraShift, Rush
from shopwright.model import BadInput, Downtime, Lot, Machine, Order, Plant, Routing, Shift
from shopwright.model.budget import make_budget
from shopwright.model.calendars import DAY, Calendars
from shopwright.solvers.auto import on_means
from shopwright.solvers.repair.line_repair import LineRepair
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability
from tests.live.drafts.tiny import DRAFT, PLANT, places


def effort():
    return make_budget(iterations=3000, workers=1), Stability()


def test_a_replan_keeps_the_pins():
    draft = replan(pin(move(DRAFT, "C/1/1", "saw", 0), "C/1/1"), *effort())
    assert places(draft)["C/1/1"] == ("saw", 0, 40)
    # From 40 on, B then A end at 100 and 190, which is 70 late. A then B is 40 + 60 late.
    assert draft.verdict.ok and draft.verdict.measures["tardiness"] == 70


def test_a_rush_order_gets_its_earliest_date_and_others_pay():
    draft = suppose(DRAFT, Rush("R", "gear", 10, release=0), *effort())
    assert (draft.suppositions[0].earliest, draft.suppositions[0].due) == (20, 20)
    # After R, A then B end at 130 and 160, and B then A at 70 and 160. Both are 40 late in all.
    assert draft.verdict.ok and draft.verdict.measures["tardiness"] == 40
    paying = effects(DRAFT.verdict, draft.verdict)
    assert sum(each.minutes_late - each.live_minutes_late for each in paying) == 20


def test_a_rush_order_waits_for_what_has_begun_and_spares_others_if_it_can():
    draft = suppose(replace(DRAFT, now=30), Rush("R", "gear", 10, 30, due=500), *effort())
    assert draft.suppositions[0].earliest == 80  # The saw is free at 60.
    assert draft.verdict.ok and draft.verdict.measures["tardiness"] == 20


def test_a_rush_order_goes_around_a_pin_and_the_work_that_it_waits_for():
    draft = suppose(pin(DRAFT, "A/2/1"), Rush("R", "gear", 10, release=0), *effort())
    # A must have the saw until 60, and then the mill until 120.
    assert draft.suppositions[0].earliest == 130 and draft.verdict.ok
    assert squeezed_in(replace(draft, plan=DRAFT.plan), "R").verdict.orders["R"].end == 130


def test_a_breakdown_is_planned_around():
    draft = suppose(DRAFT, Breakdown("mill", 0, 100), *effort())
    # B ends at 130, on time, and A at 190.
    assert draft.verdict.ok and draft.verdict.measures["tardiness"] == 70
    with pytest.raises(BadInput, match="Did you mean 'mill'"):
        suppose(DRAFT, Breakdown("mil", 0, 100), *effort())


def test_a_breakdown_cannot_be_supposed_inside_begun_work_that_may_not_pause():
    plant = replace(PLANT, routings=tuple(replace(r, pausable=False) for r in PLANT.routings))
    draft = replace(DRAFT, given=plant, now=30)
    with pytest.raises(BadInput, match=r"A/1/1 has begun, and may not pause.*07:00"):
        suppose(draft, Breakdown("saw", 40, 100), *effort())
    assert suppose(draft, Breakdown("saw", 60, 100), *effort()).verdict.ok


def test_a_rush_order_leaves_frozen_lots_their_turn():
    draft = suppose(DRAFT, Rush("R", "gear", 10, release=0), effort()[0], Stability(freeze=30))
    # A keeps the saw until 60. R then goes first on both machines.
    assert places(draft)["A/1/1"] == ("saw", 0, 60) and draft.suppositions[0].earliest == 80
    assert draft.suppositions[0].unfrozen == 20


@pytest.mark.parametrize(("now", "freeze"), [(0, 0), (30, 10)])
def test_a_quote_blames_no_freeze_that_holds_nothing_up(now, freeze):
    rush = Rush("R", "gear", 10, release=now)
    draft = suppose(replace(DRAFT, now=now), rush, effort()[0], Stability(freeze=freeze))
    assert draft.suppositions[0].unfrozen is None


def test_an_extra_shift_opens_once():
    """The saw works on Mondays from 06:00 to 14:00. The first Tuesday is a day off."""
    plant = replace(
        PLANT,
        machines=(Machine("saw", calendar="days"),),
        shifts=(Shift("days", (0,), 360, 840),),
        downtime=(Downtime(DAY, 2 * DAY),),
    )
    opened = Calendars(ExtraShift("days", DAY + 60, DAY + 180, 20 * DAY).applied(plant), 20 * DAY)
    weeks = [(day * DAY, day * DAY + 480) for day in (0, 7, 14)]
    assert opened.windows("saw")[:4] == (weeks[0], (DAY + 60, DAY + 180), *weeks[1:])
    assert opened.windows("mill")[0] == (0, DAY) and opened.windows("mill")[1][0] == 2 * DAY
    with pytest.raises(BadInput, match="opens nothing"):
        ExtraShift("", 60, 120, 20 * DAY).applied(plant)


@pytest.mark.parametrize("now", [0, 30])
def test_a_front_leaves_the_past_alone(now):
    """C's 100 pins on saw-2 take half the energy, but 200 minutes."""
    plant = replace(PLANT, orders=(*PLANT.orders[:2], Order("C", "pin", 100, split=False)))
    plan = tuple(replace(o, quantity=100, end=190) if o.order == "C" else o for o in DRAFT.plan)
    draft = replace(DRAFT, given=plant, live=plan, plan=plan, now=now)
    found = choices(draft, ("makespan", "energy"), 5, effort()[0])
    figures = [
        (each.verdict.measures["makespan"], each.verdict.measures["energy"]) for each in found
    ]
    assert figures == [(190, 100), (now + 200, 50)]
    assert all(each.verdict.ok for each in found)


def on_lines(now=0.0):
    """Two lines. X is due at 150 and runs first on both, and Y is due at 300.

    The fast line makes a piece in a minute, and the slow one in two: together 1.5 a minute.
    """
    orders = (Order("X", "cap", 150, due=150), Order("Y", "cap", 300, due=300))
    plant = Plant(orders, (Routing("cap", "fast", 1), Routing("cap", "slow", 2)))
    plan = tuple(
        Lot(f"{order}/1/{n}", order, "cap", 1, machine, "", (end - start) // n, start, start, end)
        for order, start, end in (("X", 0, 100), ("Y", 100, 300))
        for n, machine in ((1, "fast"), (2, "slow"))
    )
    return Draft(plant, plan, plan, now)


@pytest.mark.parametrize(
    ("draft", "due", "earliest", "tardiness"),
    [
        (on_lines(), None, 40, 40),  # X ends at 140, still in time, and Y at 340.
        (on_lines(), 400, 40, 0),  # It can wait for both.
        (on_lines(now=30), None, 140, 40),  # X has begun on both lines.
        (pin(on_lines(), "X/1/1"), None, 120 - 40 / 3, 40),  # 50 by 100, then 10 on both.
    ],
)
def test_a_rush_order_on_lines_costs_only_its_own_work(draft, due, earliest, tardiness):
    tried = suppose(draft, Rush("R", "cap", 60, draft.now, due), *effort())
    assert tried.suppositions[0].earliest == pytest.approx(earliest, abs=0.5)
    if draft.pins:
        assert places(tried)["X/1/1"] == ("fast", 0, 100)
    assert tried.verdict.ok
    assert tried.verdict.measures["tardiness"] == pytest.approx(tardiness, abs=2)
    assert tried.verdict.measures["makespan"] == pytest.approx(340, abs=2)


def test_the_line_planner_goes_around_a_breakdown_and_a_pin():
    """The fast line loses 60 pieces, which take both lines 40 minutes."""
    stopped = replace(on_lines(), suppositions=(Breakdown("fast", 120, 180),))
    # Y's 100 pieces are pinned on the slow line from 120 to 320, which leaves a gap before them.
    draft = pin(move(stopped, "Y/1/2", "slow", 120), "Y/1/2")
    line_repair = LineRepair(Situation(draft.plant, draft.plan, (), 0), on_means, draft.pins)
    planned = replace(draft, plan=line_repair.plan(effort()[0]))
    assert planned.verdict.ok and places(planned)["Y/1/2"] == ("slow", 120, 320)
    assert planned.verdict.measures["makespan"] == pytest.approx(340, abs=1)
    assert not LineRepair(Situation(PLANT, DRAFT.plan, (), 0), on_means).applies


@pytest.mark.parametrize(("stop", "makespan"), [(0, 300), (150, 225)])
def test_a_line_that_is_down_for_weeks_leaves_the_others_level(stop, makespan):
    """Two of three like lines share 600 pieces, less those that the third makes before it stops."""
    routings = tuple(Routing("cap", line, 1) for line in "abc")
    plant = Plant((Order("X", "cap", 600),), routings, objectives=("makespan",))
    plan = tuple(
        Lot(f"X/1/{n}", "X", "cap", 1, line, "", pieces, 0, 0, pieces)
        for n, (line, pieces) in enumerate(zip("abc", (250, 100, 250), strict=True), 1)
    )
    tried = suppose(Draft(plant, plan, plan), Breakdown("c", stop, 30 * DAY), *effort())
    assert tried.verdict.ok and tried.verdict.measures["makespan"] == pytest.approx(makespan, abs=1)
