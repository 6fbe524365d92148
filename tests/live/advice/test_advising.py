"""Advice on plants that are small enough to work out by hand. Minute 0 is Monday, 06:00."""

from dataclasses import replace
from datetime import datetime

import pytest

import shopwright
from benchmarks.advise import planted
from shopwright.live.advice.advising import advise, finished
from shopwright.live.advice.candidates import Candidate, candidates
from shopwright.live.drafts.additions import ExtraHours, ExtraMachine, ExtraTool
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.replaying import replay
from shopwright.model import Clock, Machine, Order, Plant, Receipt, Routing, Shift, Tool
from shopwright.model.advice import Lateness
from shopwright.model.budget import make_budget
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.deciding import decide
from shopwright.model.decisions import Decisions, Opening
from shopwright.model.rows import Changeover, Component, Downtime, Item, Operator
from shopwright.solvers.repair.stability import Stability
from shopwright.tables import write_model

CLOCK = Clock(datetime(2026, 1, 5, 6), "Europe/Berlin")
SAW = Plant(
    (Order("A", "a", 1, due=660), Order("B", "b", 1, due=660), Order("C", "c", 1)),
    (Routing("a", "saw", 480), Routing("b", "saw", 120), Routing("c", "mill", 60)),
    (Machine("saw", calendar="day"), Machine("mill", calendar="day")),
    shifts=(Shift("day", (0, 1, 2, 3, 4), 360, 840),),
    clock=CLOCK,
)
"""The saw has 10 hours of work that is due at 17:00, and closes at 14:00."""


def pair(**needs):
    """Two orders of an hour on two machines, both due after that hour."""
    orders = (Order("A", "a", 1, due=60), Order("B", "b", 1, due=60))
    return Plant(orders, (Routing("a", "M", 60, **needs), Routing("b", "N", 60, **needs)))


def drafted(plant, method="edd"):
    result = shopwright.solve(plant, method=method, iterations=100, workers=1)
    return Draft(result.plant, result.plan, result.plan)


def advised(draft, iterations=4000, **options):
    return advise(draft, make_budget(iterations=iterations, workers=1), **options)


def gains(found):
    return [(g.kind, g.resource, g.orders_saved, g.hours) for g in found.advice.gains]


def test_changes_are_ranked_by_orders_saved_for_the_hours():
    found = advised(drafted(SAW))
    assert found.advice.unchanged == Lateness(1, 900)  # It ends on Tuesday at 08:00.
    assert gains(found) == [
        ("overtime", "saw", 1, 2),
        ("overtime", "day", 1, 4),
        ("shift", "saw", 1, 8),
        ("machine", "saw", 1, 10),
        ("shift", "day", 1, 16),
    ]
    assert found.advice.gains[0].change == "2 h of overtime for saw, on Mon 05 Jan"
    assert found.advice.gains[0].on_time == ("B",)
    assert list(found.drafts[0].decisions) == [Opening("saw", 480, 600)]
    assert [draft.verdict.measures["tardiness"] for draft in found.drafts] == [0] * 5
    assert [bool(draft.assumptions) for draft in found.drafts] == [0, 0, 0, 1, 0]


def test_money_ranks_where_every_gain_has_a_price():
    draft = drafted(replace(SAW, machines=tuple(replace(m, hourly_cost=50) for m in SAW.machines)))
    found = advised(draft, prices={"machine": 15}).advice
    assert found.ranked_by == "money"
    assert [(g.kind, g.money) for g in found.gains[:3]] == [
        ("overtime", 100),
        ("machine", 150),
        ("overtime", 200),
    ]
    assert advised(drafted(SAW), prices={"machine": 15}).advice.ranked_by == "hours"


def test_overtime_brings_the_tool_and_the_operator_along():
    routings = (replace(r, tools=("jig",), operator_skill="cut") for r in SAW.routings[:2])
    plant = replace(
        SAW,
        routings=(*routings, SAW.routings[2]),
        tools=(Tool("jig", 1, "day"),),
        operators=(Operator("P", ("cut",), "day"), Operator("Q", ("pack",), "day")),
    )
    best = advised(drafted(plant)).drafts[0]
    assert {each.calendar for each in best.decisions} == {"saw", "jig", "P"}
    assert best.verdict.ok and best.verdict.measures["tardiness"] == 0


def test_a_day_off_is_offered_and_a_holiday_is_not():
    orders = (Order("A", "a", 6, due=6 * DAY),)  # Six days of work, due on Sunday.
    plant = replace(SAW, orders=orders, downtime=(Downtime(DAY - 360, 2 * DAY - 360),))
    changes = [each.change for each in candidates(drafted(plant)) if each.resource == "saw"]
    times = [change.times for change in changes if isinstance(change, ExtraHours)]
    assert ((5 * DAY, 5 * DAY + 480),) in times
    assert tuple((day * DAY + 480, day * DAY + 600) for day in (0, 2, 3, 4)) in times


def test_a_tool_and_a_skill_are_found():
    tooled = replace(pair(tools=("jig",)), tools=(Tool("jig", 1),))
    assert gains(advised(drafted(tooled))) == [("tool", "jig", 1, 8)]
    people = (Operator("P", ("weld",)), Operator("Q", ("pack",)))
    staffed = advised(drafted(replace(pair(operator_skill="weld"), operators=people)))
    assert gains(staffed) == [("operator", "weld", 1, 2), ("training", "weld", 1, 40)]
    assert staffed.drafts[1].assumptions == ["Q trained in the skill weld"]


@pytest.mark.parametrize(
    "supply", [{"receipts": (Receipt("bar", 5 * DAY, 1),)}, {"items": (Item("bar", lead_days=5),)}]
)
def test_material_is_brought_forward_by_as_much_as_is_needed(supply):
    orders = (Order("A", "a", 1, due=2 * DAY + 60),)
    plant = Plant(orders, (Routing("a", "M", 60),), bom=(Component("a", "bar", 1),), **supply)
    assert gains(advised(drafted(plant))) == [("delivery", "bar", 1, 3 * 8)]


def test_a_twin_has_the_routings_and_changeovers_and_no_unit_is_renamed():
    plant = replace(
        SAW, machines=(Machine("saw", 2),), changeovers=(Changeover("*", "*", 9, "saw"),)
    )
    wider = ExtraMachine("saw#2").applied(ExtraMachine("saw#1").applied(plant))
    assert list(wider.units) == ["saw#1", "saw#2", "mill", "saw (extra)", "saw (extra 2)"]
    assert [r.product for r in wider.routings if r.machine == "saw (extra 2)"] == ["a", "b"]
    assert wider.changeovers[-1] == Changeover("*", "*", 9, "saw (extra 2)")


def test_what_a_replan_alone_gains_is_not_credited_to_a_change():
    orders = (Order("long", "a", 1, due=1000), Order("short", "b", 1, due=200))
    plant = replace(SAW, orders=orders, shifts=(), machines=())
    draft = drafted(replace(plant, orders=(replace(orders[0], due=1), orders[1])))
    found = advised(replace(draft, given=plant)).advice
    assert (found.planned, found.unchanged) == (Lateness(1, 400), Lateness(0, 0))
    assert found.findings == ()


def test_the_noise_of_a_short_search_is_no_gain():
    """Tools that no routing needs change nothing but the seed of a search that is far from done."""
    plant, slow = planted("tool", 0, operations=150)
    plant = replace(plant, orders=tuple(replace(o, release=0, due=o.due / 2) for o in plant.orders))
    plant = replace(plant, tools=(*plant.tools, *(Tool(f"idle {n}", 1) for n in range(8))))
    useless = [Candidate("tool", row.tool, ExtraTool(row.tool), 1) for row in plant.tools[2:]]
    given = [*useless, Candidate("tool", slow, ExtraTool(slow), 1000)]
    found = advised(drafted(plant, "spt"), 4_000, given=given).advice
    assert len({each.late for each in found.findings if each.resource != slow}) > 2
    assert [each.resource for each in found.gains] == [slow]


def test_hours_that_have_passed_are_not_offered_and_a_replay_keeps_the_dates():
    long = replace(SAW, orders=(Order("A", "a", 3, due=2 * DAY + 300), SAW.orders[1]))
    current, budget = replace(drafted(long), now=500), make_budget(iterations=200, workers=1)
    best = finished(current, advised(current).drafts[0], budget, Stability())
    assert best.verdict.ok and min(each.start for each in best.decisions) == DAY + 480
    tuesday = drafted(replace(long, clock=Clock(datetime(2026, 1, 6, 6), CLOCK.zone)))
    again = replay(best, tuesday, budget, Stability())
    assert again.misfits == () and min(each.start for each in again.decisions) == 480


def test_one_machines_extra_shift_is_stored_and_released(tmp_path):
    own, shared = Opening("saw", 480, 600), Opening("day", DAY + 480, DAY + 540)
    plant = decide(SAW, Decisions.of([own]))
    write_model(plant, tmp_path)
    stored = shopwright.read(tmp_path)
    assert (stored.shifts, stored.machines) == (plant.shifts, plant.machines)
    calendars = Calendars(decide(stored, Decisions.of([own, shared])), 3 * DAY)
    assert calendars.windows("saw")[:2] == ((0, 600), (DAY, DAY + 540))
    assert calendars.windows("mill")[:2] == ((0, 480), (DAY, DAY + 540))
    assert decide(plant, Decisions()) == SAW
