from dataclasses import replace

import pytest

from shopwright.live.supervisor.loop import Supervisor
from shopwright.model.events import Event
from shopwright.solvers.solve import make_budget
from tests.solvers.repair.days import IN_TURN, STEP_BY_STEP, TWO_MACHINES, TWO_STEPS, places

BEGUN = Event(0, "start", order="A", step=1)
BREAKDOWN = Event(40, "down", "M1", until=100)


def review(supervisor, now, *events, plan=IN_TURN):
    return supervisor.review(plan, events, now, make_budget(iterations=1000, workers=1))


@pytest.mark.parametrize(
    ("now", "events", "kinds"),
    [
        (105, [BEGUN, Event(104, "done", order="A"), Event(105, "start", order="B")], []),
        (30, [replace(BEGUN, time=30)], ["late start"]),
        (120, [BEGUN, Event(100, "done", order="A")], ["late start"]),
        (120, [BEGUN], ["overrun"]),
        (130, [BEGUN, Event(130, "done", order="A"), Event(130, "start", order="B")], ["overrun"]),
        (0, [Event(0, "start", order="B")], ["wrong order"]),
        (170, [BEGUN], ["overrun", "silent machine"]),
    ],
)
def test_exceptions_are_detected(now, events, kinds):
    assert [alert.kind for alert in review(Supervisor(TWO_MACHINES), now, *events).alerts] == kinds


def test_a_better_repair_is_proposed_once_with_the_dates_that_are_at_risk():
    supervisor = Supervisor(TWO_MACHINES)
    first = review(supervisor, 40, BREAKDOWN)
    assert {risk.order: risk.end for risk in first.risks} == {"A": 160, "B": 210}
    assert (first.without, first.repaired) == (120, 60)
    assert places(first.proposal)["B/1/1"] == ("M2", 40, 140)
    assert review(supervisor, 45, BREAKDOWN).alerts == ()


def test_nothing_is_proposed_where_nothing_is_better():
    outcome = review(Supervisor(TWO_STEPS), 40, BREAKDOWN, plan=STEP_BY_STEP)
    assert outcome.proposal is None and [risk.end for risk in outcome.risks] == [260]


def test_a_repair_that_wins_only_on_the_means_is_not_proposed():
    """On M2, B ends just in time on the means, but is late by about 30 minutes on average."""
    rows = (*TWO_MACHINES.routings[:2], replace(TWO_MACHINES.routings[2], spread=1.0))
    hiccup = replace(BREAKDOWN, until=45)
    assert review(Supervisor(TWO_MACHINES), 40, hiccup).proposal
    assert not review(Supervisor(replace(TWO_MACHINES, routings=rows)), 40, hiccup).proposal


def test_a_pattern_is_tried_first_and_dropped_where_it_no_longer_helps():
    taught = Supervisor(TWO_MACHINES)
    review(taught, 40, BREAKDOWN)
    again = review(
        Supervisor(TWO_MACHINES, patterns=taught.patterns), 30, Event(30, "down", "M1", until=90)
    )
    assert again.proposal.method == "pattern" and places(again.proposal)["B/1/1"] == ("M2", 30, 130)
    both = (BREAKDOWN, Event(40, "down", "M2", until=900))
    assert review(Supervisor(TWO_MACHINES, patterns=taught.patterns), 40, *both).proposal is None
