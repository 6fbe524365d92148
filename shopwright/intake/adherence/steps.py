"""When each step and order of a plan was to start and end, and when it did.

A log does not name lots, so the lots of one step of an order count together.
"""

from collections.abc import Collection
from typing import Any

import pandas as pd

from shopwright.evaluate import TOLERANCE
from shopwright.intake.adherence.period import ComparedPeriod
from shopwright.model.work import work_of

STEP = ["order", "step"]
KEPT, EARLY, LATE, MISSED = "kept", "early", "late", "not yet"
JUDGED = (KEPT, EARLY, LATE, MISSED)
PENDING, CLOSED, UNLOGGED = "still in time", "left the book", "not logged"
NEARLY_ALL = 0.9
"""The share of its pieces from which a step has ended, once its order has left the book."""


def planned_steps(lots: pd.DataFrame, period: ComparedPeriod) -> pd.DataFrame:
    """A row for each step, by its planned start. `unit` is that of its first lot."""
    by_step = lots.sort_values("start", kind="stable").groupby(STEP, sort=False)
    steps = by_step.agg(
        product=("product", "first"),
        unit=("unit", "first"),
        pieces=("good", "sum"),
        planned_start=("start", "min"),
        planned_end=("end", "max"),
    )
    present = work_of(period.plant).present
    # The lots of a repaired plan also hold the pieces that were scrapped.
    left = [present.left.get(order, {}).get(step) for order, step in steps.index]
    return steps.assign(
        pieces=steps["pieces"].clip(upper=pd.Series(left, steps.index, float)),
        under_way=[step in present.running for step in steps.index],
    ).reset_index()


def with_orders(log: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """Runs that name no order fill the planned steps of their product, in turn."""
    work, orders = ["product", "step"], log["order"].copy()
    runs = log[log["kind"] == "run"].sort_values("end")
    named = steps.join(runs.groupby(STEP)["made"].sum(), on=STEP)["made"].fillna(0)
    wanted = steps.assign(left=steps["pieces"] - named).loc[lambda rows: rows["left"] > 0]
    queues = dict(list(wanted.groupby(work)))
    for key, rows in runs[runs["order"] == ""].groupby(work):
        if (queue := queues.get(key)) is not None:
            before = rows["made"].cumsum() - rows["made"]
            turns = queue["left"].cumsum().searchsorted(before.to_numpy(), side="right")
            names = [*queue["order"], ""]
            orders[rows.index] = [names[turn] for turn in turns]
    return log.assign(order=orders)


def with_actuals(
    steps: pd.DataFrame, log: pd.DataFrame, book: Collection[str], logged: Collection[str]
) -> pd.DataFrame:
    """Adds `start`, `end` and `made`, and as `excuse` why the log may never show them.

    `book` has the orders that were still open after the period, and `logged` the units that log.
    """
    runs = log[log["kind"] == "run"].merge(steps[[*STEP, "pieces"]]).sort_values("end")
    enough = runs.groupby(STEP)["made"].cumsum() >= runs["pieces"] - 1e-6
    runs = runs.assign(reached=runs["end"].where(enough), counted=runs["end"][runs["made"] > 0])
    found = runs.groupby(STEP).agg(
        start=("start", "min"),
        end=("reached", "min"),
        last=("counted", "max"),
        made=("made", "sum"),
    )
    steps = steps.join(found.astype(float), on=STEP).fillna({"made": 0.0})
    gone = ~steps["order"].isin(book)
    closed_short = gone & (steps["made"] >= NEARLY_ALL * steps["pieces"])
    unlogged = ~steps["unit"].isin(logged) & steps["start"].isna()
    return steps.assign(
        end=steps["end"].fillna(steps.pop("last").where(closed_short)),
        excuse=pd.Series("", steps.index).case_when([(unlogged, UNLOGGED), (gone, CLOSED)]),
    )


def judged_steps(steps: pd.DataFrame, period: ComparedPeriod) -> pd.DataFrame:
    """Those that were to start or end in the period, with each one's slip and verdict."""
    starts = steps["planned_start"].between(period.start, period.end, "left") & ~steps["under_way"]
    ends = steps["planned_end"].between(period.start, period.end, "right")
    steps = steps[starts | ends].copy()
    for edge, counts in (("start", starts), ("end", ends)):
        happened = steps[edge].notna()
        slip = period.opened(steps["unit"], steps[edge].fillna(period.known))
        slip -= period.opened(steps["unit"], steps[f"planned_{edge}"])
        over = slip > period.tolerance + TOLERANCE
        early = (slip < -period.tolerance - TOLERANCE) & (edge == "start")
        excused = ~happened & (steps["excuse"] != "")
        cases: list[Any] = [(~counts, ""), (excused, steps["excuse"])]
        cases += [(~happened & over, MISSED), (~happened, PENDING), (over, LATE), (early, EARLY)]
        steps[f"{edge}_was"] = verdict = pd.Series(KEPT, steps.index).case_when(cases)
        steps[f"{edge}_slip_hours"] = slip.where(verdict.isin(JUDGED)) / 60
    return steps


def judged_orders(steps: pd.DataFrame, period: ComparedPeriod) -> pd.DataFrame:
    """Those that were due in the period. An order ends with the step that was planned last."""
    due = {row.order: row.due for row in period.plant.orders if not row.proposed_for}
    last = steps.sort_values(["planned_end", "step"]).drop_duplicates("order", keep="last")
    orders = last.assign(due=last["order"].map(due).astype(float)).sort_values(["due", "order"])
    orders = orders[orders["due"].between(period.start, period.end, "right")]
    ended, limit = orders["end"].notna(), orders["due"] + TOLERANCE
    cases = [(orders["end"] <= limit, KEPT), (ended, LATE), (orders["excuse"] == "", MISSED)]
    return orders.assign(
        planned_on_time=orders["planned_end"] <= limit, due_was=orders["excuse"].case_when(cases)
    )
