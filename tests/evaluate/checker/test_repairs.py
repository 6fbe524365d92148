"""The checker against events, on plans written by hand."""

from dataclasses import replace

import pytest

from shopwright.evaluate.checker.repairs import check_repair
from shopwright.model.events import Event
from tests.solvers.repair.days import IN_TURN, STEP_BY_STEP, TWO_MACHINES, TWO_STEPS, lot

A, B = IN_TURN
DOWN = Event(40, "down", "M1", until=100)
RESUMED, ELSEWHERE = replace(A, end=160), lot("B", "M2", 40, 140, 5)


@pytest.mark.parametrize(
    ("plan", "event", "rules"),
    [
        ((RESUMED, ELSEWHERE), DOWN, []),
        ((A, ELSEWHERE), DOWN, ["duration"]),
        ((RESUMED, ELSEWHERE), Event(160, "done", order="A"), []),
        ((A, ELSEWHERE), Event(160, "done", order="A"), ["event"]),
        ((RESUMED, ELSEWHERE), Event(90, "progress", order="A", quantity=3), []),
        ((RESUMED, ELSEWHERE), Event(90, "progress", order="A", quantity=4), ["duration"]),
        ((RESUMED, B), Event(90, "progress", order="A", quantity=3), ["overlap"]),
        (IN_TURN, Event(5, "start", order="A"), ["event"]),
        (IN_TURN, Event(100, "start", "M2", order="B"), ["event"]),
        (IN_TURN, Event(5, "waiting", order="A"), ["event"]),
        (IN_TURN, Event(50, "cancel", order="B"), ["cancel"]),
        ((A,), Event(50, "cancel", order="B"), []),
        ((A,), Event(50, "cancel", order="A"), ["missing"]),
        (IN_TURN, Event(50, "scrap", order="A", quantity=2), ["quantity"]),
        (IN_TURN, Event(50, "pin", "M2", order="B"), ["pin"]),
        (IN_TURN, Event(50, "pin", order="B", until=110), ["pin"]),
        (IN_TURN, Event(50, "done", lot="gone"), ["event"]),
    ],
)
def test_a_plan_is_held_to_an_event(plan, event, rules):
    assert [fault.rule for fault in check_repair(TWO_MACHINES, plan, [event]).faults] == rules


@pytest.mark.parametrize(
    ("plan", "events", "rules"),
    [
        ((RESUMED, ELSEWHERE), [DOWN], []),
        ((lot("A", "M1", 100, 200, 10), ELSEWHERE), [DOWN], ["begun"]),
        ((RESUMED, lot("B", "M2", 30, 130, 5)), [DOWN], ["past"]),
        ((A, ELSEWHERE), [Event(40, "pin", order="B")], ["pin"]),
    ],
)
def test_a_repair_is_held_to_the_old_plan(plan, events, rules):
    verdict = check_repair(TWO_MACHINES, plan, events, IN_TURN, 40)
    assert [fault.rule for fault in verdict.faults] == rules


def test_a_rule_that_the_floor_broke_is_only_a_warning():
    events = [Event(100, "done", lot="A/1/1"), Event(90, "start", lot="A/2/1")]
    plan = (STEP_BY_STEP[0], lot("A", "M2", 90, 190, 10, step=2))
    verdict = check_repair(TWO_STEPS, plan, events)
    assert verdict.ok and [warning.rule for warning in verdict.warnings] == ["step"]
