"""Puts what was learned in the place of the logs."""

from dataclasses import replace

import pandas as pd

from shopwright.intake.learn.learned import Learned
from shopwright.tables import Ingested, Settings
from shopwright.tables.schema import FILE, ROW

_EVIDENCE = ("runs", "power", "master")


def complete(ingested: Ingested, learned: Learned, settings: Settings) -> Ingested:
    """The tables to plan with: all routings, and orders less what the log shows as made.

    Where a table and the log both say how much is done, the larger counts, never their sum.
    """
    tables = {name: frame for name, frame in ingested.tables.items() if name not in _EVIDENCE}
    if len(learned.routings):
        tables["routings"] = learned.routings
    if "orders" in tables:
        made = _made_for(tables["orders"], learned)
        last = made["last"]
        tables["orders"] = _with_done(tables["orders"], made[last])
        if not last.all():
            tables["progress"] = _with_progress(ingested.table("progress"), made[~last])
    needs_start = {name: at for name, at in ingested.needs_start.items() if name not in _EVIDENCE}
    return replace(
        ingested,
        tables=tables,
        power=None,
        ledger=learned.ledger,
        rejected=learned.rejected,
        needs_start=needs_start,
        notes=learned.notes,
    )


def _made_for(orders: pd.DataFrame, learned: Learned) -> pd.DataFrame:
    """The pieces of the book's orders at the steps of their routes, and which step is `last`."""
    route = learned.routings[["product", "step"]].drop_duplicates()
    route["last"] = route["step"] == route.groupby("product")["step"].transform("max")
    made = learned.made.merge(orders[["order", "product", "quantity", FILE, ROW]]).merge(route)
    return made.assign(done=made[["done", "quantity"]].min(axis=1), last=made["last"].astype(bool))


def _with_done(orders: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    logged = orders["order"].map(made.groupby("order")["done"].max()).astype("Int64")
    return orders.assign(done=_larger(orders["done"], logged))


def _with_progress(typed: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    keys = ["order", "step"]
    logged = typed[keys].merge(made, how="left", on=keys)["done"].set_axis(typed.index)
    new = made[~made.set_index(keys).index.isin(typed.set_index(keys).index)]
    raised = typed.assign(done=_larger(typed["done"], logged))
    return pd.concat([raised, new[typed.columns]], ignore_index=True)


def _larger(typed: pd.Series, logged: pd.Series) -> pd.Series:
    """A typed figure below 0 stays, to be refused by name."""
    return typed.mask(((logged > typed) & (typed >= 0)).fillna(False), logged).fillna(logged)
