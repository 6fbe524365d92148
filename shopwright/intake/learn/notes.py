"""What the learner has assumed or left out, where a planner would not expect it."""

from collections.abc import Iterator

import pandas as pd

from shopwright.intake.learn.evidence import OFF_ROUTE, Evidence
from shopwright.intake.learn.machines import respelt
from shopwright.intake.learn.rates import MASTER
from shopwright.model import Note
from shopwright.model.wording import listed
from shopwright.tables.schema import FILE, ROW


def learner_notes(evidence: Evidence, routings: pd.DataFrame) -> Iterator[Note]:
    yield from respelt(evidence.read["machine"], evidence.log["unit"])
    yield from _off_route(evidence.log)
    yield from _begun_together(evidence.log)
    yield from _instant(routings)


def _off_route(log: pd.DataFrame) -> Iterator[Note]:
    rows = log[(log["step"] == OFF_ROUTE) & (log["kind"] == "run")]
    if len(rows):
        names = [f"{name!r} of {product!r}" for product, name in _pairs(rows, "operation")]
        text = (
            "These logged operations are rare or made no pieces, and are not planned as steps: "
            f"{listed(names)}. To plan one, give its rows a `step`."
        )
        yield Note("rows", text, warning=False)


def _begun_together(log: pd.DataFrame) -> Iterator[Note]:
    """In one file, they may be two operators' bookings, or one booking at two times."""
    made = (log["kind"] == "run") & (log["good"] > 0) & (log["length"] > 0)
    runs = log[made & (log["order"] != "") & (log["count"] == 1)]
    again = runs[runs.duplicated(["unit", "order", "product", "step", "start"])]
    if len(again):
        places = [f"{file}, row {row}" for file, row in again[[FILE, ROW]].to_numpy()]
        text = (
            "These runs begin at the same time as another of their order, step and machine, and "
            f"both count: {listed(places, 5)}. If one is the other while it was running, remove it."
        )
        yield Note("rows", text)


def _instant(routings: pd.DataFrame) -> Iterator[Note]:
    rows = routings[(routings["level"] == MASTER) & (routings["minutes_each"] == 0)]
    if len(rows):
        names = [f"{product!r} on {machine!r}" for product, machine in _pairs(rows, "machine")]
        text = (
            f"Master data gives 0 minutes a piece, so this work takes no time: {listed(names)}. "
            "If 0 stands for an unknown rate, fill it in or remove the row."
        )
        yield Note("rows", text)


def _pairs(rows: pd.DataFrame, column: str) -> list[list[str]]:
    """Each product with each of its values in the column."""
    return list(rows[["product", column]].drop_duplicates().to_numpy().tolist())
