"""The rows of `runs` that come from operators' terminals, beside those of the plant's own log."""

import pandas as pd

from shopwright.tables.layout import REPORTED
from shopwright.tables.schema import FILE

_WORK = ["machine", "product", "order"]


def reported(log: pd.DataFrame) -> pd.Series:
    """Which rows they are. They give rates, but never bring back a routing that was removed."""
    return log[FILE].str.endswith(REPORTED["runs"])


def without_echoes(log: pd.DataFrame) -> pd.DataFrame:
    """Leaves out a terminal's run where the plant's own log tells of that work too.

    It does if it has the machine making that product, for that order or for none that it names,
    after the run began.
    """
    runs = log[log["kind"] == "run"]
    own = runs[reported(runs)]
    if own.empty:
        return log
    logged = runs.drop(own.index).groupby(_WORK)["end"].max()
    ends = (
        work.join(logged, on=_WORK)["end"] for work in (own[_WORK], own[_WORK].assign(order=""))
    )
    return log.drop(own.index[pd.concat(ends, axis=1).max(axis=1) > own["start"]])


def with_totals(made: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """Raises the pieces made to `done_so_far`, which includes those that no row of a log shows."""
    keys = ["order", "product", "step"]
    stated = log[log["order"] != ""].dropna(subset=["done_so_far", "step"])
    both = pd.concat([made, stated[keys].assign(done=stated["done_so_far"])])
    return both.groupby(keys).max().reset_index() if len(stated) else made
