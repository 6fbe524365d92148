"""Puts what was learned in the place of the logs."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from shopwright.intake.learn.learned import Learned
from shopwright.intake.learn.learner import TYPED
from shopwright.intake.learn.rates import MASTER
from shopwright.model import Note
from shopwright.model.notes import merged
from shopwright.model.wording import listed
from shopwright.tables import Ingested, Settings
from shopwright.tables.ingested import typed_frame
from shopwright.tables.reported_work import is_reported
from shopwright.tables.schema import FILE, ROW, TABLES

_EVIDENCE = ("runs", "power", "master")
OVERRUN = 1.25
"""Up to so many times an order's quantity may well be made."""


def complete(ingested: Ingested, learned: Learned, settings: Settings) -> Ingested:
    """The tables to plan with: all routings, and orders less what the log shows as made.

    Where a table and the log both say how much is done, the larger counts, never their sum.
    """
    tables = {name: frame for name, frame in ingested.tables.items() if name not in _EVIDENCE}
    if len(learned.routings):
        tables["routings"] = _at_their_speed(learned.routings, ingested.table("machines"))
    notes = learned.notes
    if "orders" in tables:
        made = _made_for(tables["orders"], learned)
        notes = merged(notes, _overmade(tables["orders"], made[made["last"]]))
        tables["orders"] = _with_done(tables["orders"], made[made["last"]])
        # An order's `done` has the count of its last step, but not the scrap there.
        told = made[~made["last"] | (made["scrap"] > 0)]
        if len(told):
            tables["progress"] = _with_progress(ingested.table("progress"), told)
    needs_start = {name: at for name, at in ingested.needs_start.items() if name not in _EVIDENCE}
    return replace(
        ingested,
        tables=tables,
        power=None,
        ledger=learned.ledger,
        rejected=learned.rejected,
        needs_start=needs_start,
        notes=notes,
    )


def _made_for(orders: pd.DataFrame, learned: Learned) -> pd.DataFrame:
    """The pieces of the book's orders at the steps of their routes.

    A step is `last` if it alone ends the order.
    """
    book, rows = orders[["order", "product", FILE, ROW]], learned.routings
    own = (
        rows[rows["for_order"] != ""].drop(columns="product").rename(columns={"for_order": "order"})
    )
    others = book.loc[~book["order"].isin(own["order"]), ["order", "product"]]
    steps = ["step", "follows"]
    shared = rows.loc[rows["for_order"] == "", ["product", *steps]].drop_duplicates()
    route = pd.concat([own, others.merge(shared)], ignore_index=True)[["order", *steps]]
    route["step"] = route["step"].fillna(1)

    def in_route(marks: pd.Series) -> pd.Series:
        return route["order"].isin(route["order"][marks])

    highest = route["step"] == route.groupby("order")["step"].transform("max")
    route["last"] = highest & ~in_route(route["follows"] != "")
    made = learned.made.merge(book).merge(route.drop_duplicates(["order", "step"]))
    return made.astype({"last": bool, "done": float})


def _at_their_speed(routings: pd.DataFrame, machines: pd.DataFrame) -> pd.DataFrame:
    """Marks the rates from logs that a machine's `speed_factor` must not change."""
    paced = machines["machine"][machines["speed_factor"].fillna(1) != 1]
    measured = routings["machine"].isin(paced) & ~routings["level"].isin((TYPED, MASTER))
    return routings.assign(learned=routings["learned"].mask(measured, True))


def _with_done(orders: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    """An order that states only its open pieces keeps them: the logged ones add to its quantity."""
    logged, left = _logged(orders, made), orders["open_quantity"]
    quantity = (left + _larger(orders["done"], logged)).fillna(orders["quantity"])
    logged = logged.mask((logged > quantity).fillna(False), quantity)
    return orders.assign(quantity=quantity, done=_larger(orders["done"], logged))


def _logged(orders: pd.DataFrame, made: pd.DataFrame) -> pd.Series:
    return orders["order"].map(made.groupby("order")["done"].max()).astype(float)


def _overmade(orders: pd.DataFrame, made: pd.DataFrame) -> Iterator[Note]:
    """Far more pieces than were ordered suggest that the book's quantities are the open ones."""
    quantity, logged = orders["quantity"], _logged(orders, made)
    still_open = orders["open_quantity"].isna() & (orders["done"].fillna(0) < quantity)
    over = orders["order"][(still_open & (logged > OVERRUN * quantity)).fillna(False)]
    if len(over):
        text = (
            "The log shows far more pieces than the book's quantity for these orders, so they are "
            f"taken as finished: {listed(list(over))}. If the book gives the pieces that are "
            "still open, read that column as `open_quantity`, and the log is not deducted from it."
        )
        yield Note("rows", text)


def _with_progress(progress: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    """The log's times stand where a row gives none, and the log is not behind that row."""
    keys, reported = ["order", "step"], is_reported(progress)
    typed = progress[~reported]
    logged = typed[keys].merge(made, how="left", on=keys).set_axis(typed.index)
    timeless = typed[["started", "ended", "expected_end"]].isna().all(axis=1)
    current = (logged["done"] >= typed["done"]).fillna(False) & timeless
    raised = typed.assign(
        done=_larger(typed["done"], logged["done"]),
        scrap=_larger(typed["scrap"], logged["scrap"]),
        started=typed["started"].mask(current & (typed["machine"] == ""), logged["started"]),
        ended=typed["ended"].mask(current, logged["ended"]),
    )
    new = made[~made.set_index(keys).index.isin(typed.set_index(keys).index)]
    columns = [*keys, "done", "scrap", "started", "ended", FILE, ROW]
    cells = new[columns].astype(object).where(new[columns].notna(), None)
    added = typed_frame(TABLES["progress"], {name: list(cells[name]) for name in columns})
    return pd.concat([raised, added, progress[reported]], ignore_index=True)


def _larger(typed: pd.Series, logged: pd.Series) -> pd.Series:
    """A typed figure below 0 stays, to be refused by name."""
    return typed.mask(((logged > typed) & (typed >= 0)).fillna(False), logged).fillna(logged)
