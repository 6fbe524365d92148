"""Screens the log of runs: which rows are evidence, and why the others are not."""

import pandas as pd

from shopwright.intake.learn.timeline import edges_inside, shared_minutes
from shopwright.intake.learn.typos import far_above, out_of_reach, past_a_gap, usual
from shopwright.tables.schema import FILE, ROW

PAIR = ["product", "step", "machine"]
ROUTING = [*PAIR, "tool"]
LEAST_CLAIM = 0.05
_BEGUN = ["unit", "order", "operation", "kind", "start"]
_ENTRY = [*_BEGUN, "end"]
_STILL_MADE = " Its pieces count as made, but not towards a rate."


def repeats(log: pd.DataFrame) -> pd.Series:
    """The reasons against rows that were exported twice, or that a later file corrects."""
    entry = log.groupby([*ROUTING, *_ENTRY], dropna=False).ngroup()
    content = log.groupby([entry, log["good"], log["scrap"]], dropna=False).ngroup()
    place = log[FILE] + " row " + log[ROW].astype("str").fillna("")
    last_file = log[FILE].groupby(entry).transform("last")
    in_last_file = (log[FILE] == last_file).groupby(content).transform("any")
    repeated = "Repeats " + place.groupby(content).transform("first") + "."
    corrected = "Replaced by " + place.groupby(entry).transform("last") + ", a later export."
    twice = repeated.where(content.duplicated()).fillna(corrected.mask(in_last_file)).dropna()
    return pd.concat([twice, _overtaken(log.drop(twice.index), place)])


def _overtaken(log: pd.DataFrame, place: pd.Series) -> pd.Series:
    """The reasons against bookings that another file has with the same start and another end.

    Such a booking was exported while it ran. The last file's row stands, unless it falls short of
    another in both time and pieces. Rows of one file that begin together pair off, longest first.
    """
    rows = log[log["end"] > log["start"]]
    begun = rows.groupby([*ROUTING, *_BEGUN], dropna=False).ngroup()
    rank = rows["end"].groupby([begun, rows[FILE]]).rank(method="first", ascending=False)
    booking = rows.groupby([begun, rank]).ngroup()
    longest = rows.loc[rows["end"].groupby(booking).transform("idxmax")].set_axis(rows.index)
    short = (rows["end"] < longest["end"]) & (rows["good"] < longest["good"]).fillna(False)
    stands = rows.index.to_series().mask(short).groupby(booking).transform("last")
    others = stands[stands != rows.index].astype(int)
    return ("Replaced by " + place[others] + ", the same booking at a later time.").set_axis(
        others.index
    )


def judge(log: pd.DataFrame) -> pd.DataFrame:
    """The log with each row's `fault` (blank for none), `made` pieces and own `minutes`.

    `booking` joins rows without pieces to the next row that has some, which reports their work.
    """
    log = log.assign(good=log["good"].astype(float), length=log["end"] - log["start"])
    runs = log[log["kind"] == "run"].sort_values(["start", "end"])
    work = runs.groupby([*ROUTING, "order"]).ngroup()
    closes = runs["good"] > 0
    by_piece = ~runs["by_lot"]
    booking = runs.groupby([work, closes.groupby(work).cumsum() - closes.astype(int)]).ngroup()
    booked = runs["length"].groupby(booking).transform("sum")
    pace = (booked / runs["good"]).where(closes & by_piece & (booked > 0))
    normal = usual(pace, [[runs[key] for key in keys] for keys in (ROUTING, ["product", "step"])])
    timed = closes & by_piece & (runs["length"] > 0)
    slowness = (runs["length"] / runs["good"] / normal).where(timed)
    too_many, too_few = _too_many(runs, normal / pace), _too_few(runs, slowness)
    fault = too_many.combine_first(too_few)
    miscounted = _miscounted(runs, too_many.index)
    fault = fault.where(fault.index.isin(miscounted), fault + _STILL_MADE)
    claim = (1 / slowness).clip(LEAST_CLAIM, 1).reindex(log.index).fillna(1.0)
    return log.assign(
        fault=fault.reindex(log.index, fill_value=""),
        booking=booking,
        made=log["good"].mask(log.index.isin(miscounted), 0),
        minutes=shared_minutes(log.drop(fault.index), claim),
    )


def _too_many(runs: pd.DataFrame, speed: pd.Series) -> pd.Series:
    whole_shift = ~runs["shared"].fillna(False).astype(bool)
    wrong = far_above(speed) | (past_a_gap(speed) & whole_shift)
    return _reasons(runs[wrong], speed, "{:.0f} times the usual rate. Check the count and times.")


def _miscounted(runs: pd.DataFrame, too_fast: pd.Index) -> pd.Index:
    """Those whose count is at fault. Where other rows report as many, it is the times that are."""
    others = runs["good"].mask(runs.index.isin(too_fast), 0)
    most = others.groupby([runs["product"], runs["step"]]).transform("max")
    return too_fast[(runs["good"] > 2 * most)[too_fast]]


def _too_few(runs: pd.DataFrame, slowness: pd.Series) -> pd.Series:
    empty = (runs["good"] == 0) & (runs["length"] > 0)
    stretch = runs["length"] / usual(runs["length"].where(runs["length"] > 0), [[runs["machine"]]])
    overlong = out_of_reach(slowness) | (empty & out_of_reach(stretch.where(stretch > 0)))
    wrong = far_above(slowness) | (overlong & (edges_inside(runs) > 1))
    text = "{:.0f} times the usual time. Check the count and times."
    return _reasons(runs[wrong], slowness.fillna(stretch), text)


def _reasons(rows: pd.DataFrame, ratio: pd.Series, text: str) -> pd.Series:
    facts = zip(rows["good"], rows["length"], ratio[rows.index], strict=True)
    reasons = [f"{n:.0f} good in {round(m, 2):g} minutes is {text.format(r)}" for n, m, r in facts]
    return pd.Series(reasons, index=rows.index, dtype="str")
