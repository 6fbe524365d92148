"""What the planner would have allowed for each run, from the routings learned by then."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shopwright.intake.learn.log import PAIR

COVERAGE = 0.8
TYPED_SPREAD_LOTS = 100
"""A typed spread is taken to be as sure as one seen over so many lots."""
_FIGURES = ["minutes_each", "minutes_fixed", "kw", "spread", "spread_lots", "rate_error"]


def with_forecasts(runs: pd.DataFrame, routings: pd.DataFrame) -> pd.DataFrame:
    """Adds the routing's figures, hours and kWh with their intervals, or else `not_forecast`."""
    routings = routings.reset_index(drop=True).rename(columns={"hours": "hours_seen"})
    chosen = routings.reindex(_chosen(runs, routings)).set_axis(runs.index)
    why = _why_not(runs, routings, chosen)
    found = chosen[[*_FIGURES, "hours_seen"]].astype(float).where(why == "")
    typed = found["spread_lots"].isna() & (found["spread"] > 0)
    found["spread_lots"] = found["spread_lots"].mask(typed, TYPED_SPREAD_LOTS)
    fixed = found["minutes_fixed"].fillna(0) * runs["begins"]
    hours = (fixed + runs["pieces"] * found["minutes_each"]) / 60
    low, high = _interval(found)
    bounds = {"learned": hours, "low": hours * low, "high": hours * high}
    return runs.assign(
        **found,
        **chosen[["mode", "level"]].fillna(""),
        **{f"{name}_hours": each for name, each in bounds.items()},
        **{f"{name}_kwh": each * found["kw"] for name, each in bounds.items()},
        not_forecast=why,
    )


def lot_variance(figures: pd.DataFrame) -> pd.Series:
    """Of the logarithm of the factor that a simulation draws for each lot."""
    return pd.Series(np.log1p(figures["spread"].fillna(0) ** 2))


def _interval(figures: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The planner's lognormal factor, widened by the errors of the rate and of the spread."""
    of_lots = lot_variance(figures)
    variance = of_lots + figures["rate_error"].fillna(0) ** 2
    reach = stdtrit((figures["spread_lots"] - 1).fillna(np.inf), (1 + COVERAGE) / 2)
    half = reach * variance.where(variance > 0) ** 0.5
    return np.exp(-of_lots / 2 - half), np.exp(-of_lots / 2 + half)


def _chosen(runs: pd.DataFrame, routings: pd.DataFrame) -> pd.Series:
    """Each run's routing: the only one of its step and machine, or the only one with its tool."""
    offers = routings[[*PAIR, "mode", "tools"]].reset_index(names="routing")
    pairs = runs[[*PAIR, "tool"]].reset_index(names="run").merge(offers, on=PAIR)
    named = zip(pairs["tool"], pairs["mode"], pairs["tools"], strict=True)
    holds = [bool(tool) and tool in (mode, *tools.split("+")) for tool, mode, tools in named]
    fitting = pairs[np.array(holds, bool) | ~pairs["run"].duplicated(keep=False)]
    only = fitting.drop_duplicates("run", keep=False)
    return only.set_index("run")["routing"].reindex(runs.index, fill_value=-1)


def _why_not(runs: pd.DataFrame, routings: pd.DataFrame, chosen: pd.DataFrame) -> pd.Series:
    def lacks(keys: list[str]) -> np.ndarray:
        return ~pd.MultiIndex.from_frame(runs[keys]).isin(pd.MultiIndex.from_frame(routings[keys]))

    reasons: dict[str, Any] = {
        "they made no good pieces": runs["pieces"] <= 0,
        "the log gives them no time": runs["hours"] <= 0,
        "their product had no routing": lacks(["product"]),
        "their operation was no step of the product": lacks(["product", "step"]),
        "their machine had no routing for that step": lacks(PAIR),
        "the log does not tell their mode": chosen["product"].isna(),
        "their time comes from a recipe or a cell": chosen["minutes_each"].isna(),
    }
    return pd.Series("", index=runs.index).case_when([(met, why) for why, met in reasons.items()])
