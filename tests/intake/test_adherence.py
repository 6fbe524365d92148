"""A week against its plan, worked out by hand. Shifts are 06:00 to 14:00, Monday to Friday."""

from datetime import UTC, datetime
from math import inf

from pytest import approx

from shopwright.intake.adherence import Adherence, ComparedPeriod, compare
from shopwright.intake.learn.evidence import gather
from shopwright.model import Clock, Lot, Machine, Order, Plant, Routing, Shift
from shopwright.report.adherence import adherence_section
from tests.intake.learn.logs import ingested, run

MON, TUE, WED, THU, FRI, SAT, SUN, NEXT = range(0, 8 * 24, 24)
DUE = {"A": TUE, "B": WED, "C": SAT, "D": NEXT + 24, "E": NEXT + 24}
STARTS = {
    "A": (MON + 6, MON + 10),
    "B": (MON + 10, TUE + 6),
    "C": (TUE + 6, TUE + 10),
    "D": (FRI + 10, NEXT + 6),
    "E": (NEXT + 6, NEXT + 10),
}
"""On the saw and on the lathe. Each lot has 40 pieces, and takes four hours."""
PLANT = Plant(
    tuple(Order(name, "P", 40, due=60 * due) for name, due in DUE.items()),
    (Routing("P", "saw", 6), Routing("P", "lathe", 6, step=2)),
    (Machine("saw", calendar="day"), Machine("lathe", calendar="day")),
    shifts=(Shift("day", (0, 1, 2, 3, 4), 360, 840),),
    clock=Clock(datetime(2026, 1, 5, tzinfo=UTC)),
)
PLAN = tuple(
    Lot(f"{name}/{step}/1", name, "P", step, machine, "", 40, 60 * at, 60 * at, 60 * (at + 4))
    for name, starts in STARTS.items()
    for step, machine, at in zip((1, 2), ("saw", "lathe"), starts, strict=True)
)


def did(order, machine, start, end, good=40, product="P", **more):
    step = 1 if machine == "saw" else 2
    return run(60 * start, 60 * end, good, product, machine, order=order, step=step, **more)


WEEK = [
    did("A", "saw", MON + 6, MON + 11),
    did("A", "lathe", MON + 11, TUE + 7),
    did("", "saw", MON + 11, TUE + 14, 0, "", kind="down"),
    did("B", "saw", WED + 6, WED + 10),
    did("B", "lathe", WED + 10, WED + 14),
    did("D", "saw", THU + 6, THU + 10),
    did("E", "saw", THU + 10, THU + 14),
    did("rush", "lathe", FRI + 6, FRI + 7, 0, "Q", kind="setup"),
    did("rush", "lathe", FRI + 7, FRI + 9, 5, "Q"),
]


def compared(rows, book=DUE, until=NEXT, tolerance=480):
    log = gather(ingested(runs=rows), inf).log
    return compare(
        PLAN, log, set(book), ComparedPeriod(PLANT, 0, 60 * until, 60 * until, tolerance)
    )


def were(found, name):
    return found.summary["counts"][name]["were"]


def test_starts_ends_and_due_dates_are_judged_in_open_hours():
    found = compared(WEEK)
    assert were(found, "starts") == {"kept": 2, "late": 2, "not yet": 2, "early": 1}
    assert were(found, "ends") == {"kept": 3, "late": 2, "not yet": 2}
    assert were(found, "due_dates") == {"late": 2, "not yet": 1}
    slips = {(row["order"], row["step"]): row["end_slip_hours"] for row in found.summary["steps"]}
    assert [slips["A", 2], slips["B", 1], slips["C", 1], slips["D", 1]] == [1, 12, 28, -12]
    assert found.figures["starts_kept"] == approx(2 / 7)
    assert were(compared(WEEK, tolerance=720), "starts") == {"kept": 5, "not yet": 2}


def test_every_open_hour_has_one_use():
    saw, lathe = sorted(compared(WEEK).summary["machines"], key=lambda row: -row["planned_work"])
    assert {name: hours for name, hours in saw.items() if hours} == {
        **{"machine": "saw", "open": 40, "planned_work": 16, "as_planned": 12, "slower": 1},
        **{"other_weeks": 4, "down": 11, "idle": 12},
    }
    assert {name: hours for name, hours in lathe.items() if hours} == {
        **{"machine": "lathe", "open": 40, "planned_work": 12, "as_planned": 8, "not_in_plan": 2},
        **{"setup": 1, "idle": 29, "outside_shifts": 16},
    }


def test_a_plan_that_was_followed_is_kept_even_if_the_log_names_no_order():
    followed = [did("", o.machine, o.start / 60, o.end / 60) for o in PLAN if o.end < 60 * NEXT]
    figures = compared(followed).figures
    assert [figures[f"{n}_kept"] for n in ("starts", "ends", "due_dates", "promises")] == [1] * 4
    assert figures["hours_as_planned"] == figures["hours_planned_work"] == 28


def test_what_the_log_cannot_tell_is_no_miss():
    assert were(compared(WEEK, book="ABDE"), "due_dates") == {"late": 2, "left the book": 1}
    saw_alone = compared([row for row in WEEK if row["machine"] == "saw"])
    assert were(saw_alone, "due_dates") == {"not logged": 3}
    assert saw_alone.summary["left_out"]["machines_without_a_log"] == ["lathe"]
    on_tuesday = compared(WEEK[:3], until=TUE + 14)
    assert were(on_tuesday, "starts") == {"kept": 2, "not yet": 1, "still in time": 3}


def test_a_step_ends_with_its_last_piece_or_when_its_order_is_closed_a_little_short():
    rows = [did("A", "saw", MON + 6, MON + 8, 20), did("A", "saw", MON + 8, MON + 10, 18)]

    def end(*more, book=DUE):
        return compared([*rows, *more], book).summary["steps"][0]["end"]

    assert end() is None
    assert end(did("A", "saw", WED + 6, WED + 6.25, 2)) == "2026-01-07T06:15+00:00"
    assert end(book="BCDE") == "2026-01-05T10:00+00:00"


def test_it_is_stored_and_drawn(tmp_path):
    about = {"run": "20260105", "later_plans": 0, "nights": {}}
    Adherence(compared(WEEK).summary | about).save(tmp_path)
    cards, timeline, *_ = adherence_section(Adherence.load(tmp_path).summary).parts
    assert cards.cards[0].remark == "2 of 7, 1 early, 2 late, 2 not yet"
    assert [len(trace["x"]) for trace in timeline.traces] == [7, 4, 3, 1, 2 * 6]
    assert len((tmp_path / "adherence_steps.csv").read_text().splitlines()) == 1 + 7
