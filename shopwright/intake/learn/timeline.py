"""Gives each minute of a machine to the rows of the log that claim it, once."""

import numpy as np
import pandas as pd

PRECEDENCE = ("down", "setup", "run")
"""A stop inside a run is not running time, and neither is a setup."""


def shared_minutes(log: pd.DataFrame, claim: pd.Series) -> pd.Series:
    """Each row's own minutes. Rows that overlap share the time in proportion to their `claim`."""
    spans = log[["start", "end"]].to_numpy(float)
    rank = log["kind"].map(PRECEDENCE.index).to_numpy(int)
    count = log["count"].to_numpy()
    weight = np.where(count > 1, 1.0, claim[log.index])
    minutes = np.zeros(len(log))
    for rows in log.groupby("unit").indices.values():
        minutes[rows] = _share(spans[rows], rank[rows], weight[rows], count[rows[0]])
    return pd.Series(minutes, index=log.index)


def own_minutes(log: pd.DataFrame) -> pd.Series:
    """Each run's length less its machine's stops and setups, whatever runs beside it."""
    spans, running = log[["start", "end"]].to_numpy(float), (log["kind"] == "run").to_numpy()
    minutes = np.zeros(len(log))
    for rows in map(np.asarray, log.groupby("unit").indices.values()):
        edges, stops = np.unique(spans[rows]), rows[~running[rows]]
        first, last = edges.searchsorted(spans[stops].T)
        free = _covering(first, last, np.ones(len(stops)), len(edges) - 1) < 0.5
        so_far = np.concatenate([[0.0], (free * np.diff(edges)).cumsum()])
        minutes[rows] = np.diff(so_far[edges.searchsorted(spans[rows])]).ravel()
    return pd.Series(minutes, index=log.index)


def edges_inside(log: pd.DataFrame) -> pd.Series:
    """For each row, the number of moments inside it at which others of its machine begin or end."""
    spans = log[["start", "end"]].to_numpy(float)
    inside = np.zeros(len(log), dtype=int)
    for rows in log.groupby("unit").indices.values():
        first, last = np.unique(spans[rows]).searchsorted(spans[rows].T)
        inside[rows] = np.maximum(last - first - 1, 0)
    return pd.Series(inside, index=log.index)


def sole_stretches(log: pd.DataFrame) -> pd.DataFrame:
    """The times in which a machine did one run and nothing else: machine, start, end and run."""
    rows = log[log["end"] > log["start"]]
    opens = pd.DataFrame({"machine": rows["unit"], "start": rows["start"], "rows": 1})
    closes = pd.DataFrame({"machine": rows["unit"], "start": rows["end"], "rows": -1})
    events = pd.concat([opens, closes])
    # Where one row is open, the sum of the open rows' labels is its label.
    events["run"] = events.index * events["rows"]
    open_rows = events.groupby(["machine", "start"]).sum().cumsum().reset_index()
    open_rows["end"] = open_rows["start"].shift(-1)
    sole = (open_rows["rows"] == 1) & open_rows["run"].isin(rows.index[rows["kind"] == "run"])
    return open_rows.loc[sole, ["machine", "start", "end", "run"]]


def _share(spans: np.ndarray, rank: np.ndarray, weight: np.ndarray, count: float) -> np.ndarray:
    edges = np.unique(spans)
    free = np.full(len(edges) - 1, count)
    minutes = np.zeros(len(spans))
    for own in (rank == each for each in np.unique(rank)):
        first, last = edges.searchsorted(spans[own].T)
        taken = np.minimum(free, _covering(first, last, np.ones(len(first)), len(free)))
        claimed = _covering(first, last, weight[own], len(free))
        each = np.divide(taken * np.diff(edges), claimed, out=np.zeros(len(free)), where=taken > 0)
        so_far = np.concatenate([[0.0], each.cumsum()])
        minutes[own] = weight[own] * (so_far[last] - so_far[first])
        free -= taken
    return minutes


def _covering(first: np.ndarray, last: np.ndarray, weight: np.ndarray, size: int) -> np.ndarray:
    """The sum of the weights that cover each stretch between two edges."""
    change = np.bincount(first, weight, size + 1) - np.bincount(last, weight, size + 1)
    return change.cumsum()[:-1]
