"""What a planner has without the learner: master data alone, and plain averages of the log."""

from functools import reduce

import pandas as pd

from shopwright.intake.learn.evidence import Evidence
from shopwright.intake.learn.log import PAIR, ROUTING

_STEP = ["product", "step"]


def with_baselines(runs: pd.DataFrame, past: Evidence) -> pd.DataFrame:
    """Plain averages are all hours over all pieces, setups included, of the first pool with any.

    Where master data makes different products comparable, the first is the tool, and the last the
    plant.
    """
    rows = past.on_route.loc[lambda rows: rows["kind"] != "down"]
    earned = rows["good"] * _nominal(rows, past.master, "nominal_minutes") / 60
    rows = rows.assign(hours=rows["minutes"] / 60, earned=earned, plant=0)
    rated = rows[earned.notna()]
    master = runs["pieces"] * _nominal(runs, past.master, "nominal_minutes") / 60
    plain = _first(
        master * _ratio(runs, rated[rated["tool"] != ""], ["tool"], "hours", "earned"),
        *(runs["pieces"] * _ratio(runs, rows, keys, "hours", "good") for keys in (PAIR, _STEP)),
        master * _ratio(runs.assign(plant=0), rated, ["plant"], "hours", "earned"),
    )
    kw = _first(*(_ratio(runs, rows, keys, "kwh", "metered_hours") for keys in (PAIR, ["machine"])))
    return runs.assign(
        master_hours=master,
        master_kwh=master * _nominal(runs, past.master, "nominal_kw"),
        plain_hours=plain,
        plain_kwh=plain * kw,
    )


def _nominal(rows: pd.DataFrame, master: pd.DataFrame, figure: str) -> pd.Series:
    pools = (ROUTING, [*_STEP, "tool"], PAIR, _STEP)
    found = (rows[keys].join(master.groupby(keys)[figure].median(), on=keys) for keys in pools)
    return _first(*(each[figure].astype(float) for each in found))


def _ratio(
    runs: pd.DataFrame, rows: pd.DataFrame, keys: list[str], amount: str, per: str
) -> pd.Series:
    sums = runs[keys].join(rows.groupby(keys)[[amount, per]].sum(), on=keys)
    return (sums[amount] / sums[per].where(sums[per] > 0)).astype(float)


def _first(*figures: pd.Series) -> pd.Series:
    return reduce(pd.Series.fillna, figures)
