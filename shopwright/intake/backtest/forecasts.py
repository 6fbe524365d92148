"""What the planner would have allowed for each run, from the routings learned by then."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from shopwright.intake.learn.log import PAIR

COVERAGE = 0.8
REACH = float(ndtri((1 + COVERAGE) / 2))
"""Standard deviations from the middle of an interval to its ends."""
TYPED_SPREAD_LOTS = 100
"""A typed spread is taken to be as sure as one seen over so many lots."""
_FIGURES = ["minutes_each", "minutes_fixed", "kw", "spread", "spread_lots", "rate_error"]
_SEEN = {"hours": "hours_seen", "metered_hours": "metered_seen"}


def with_forecasts(runs: pd.DataFrame, routings: pd.DataFrame) -> pd.DataFrame:
    """Adds the routing's figures, and its hours and kWh, or else `not_forecast`."""
    routings = routings.reset_index(drop=True).rename(columns=_SEEN)
    chosen = routings.reindex(_chosen(runs, routings)).set_axis(runs.index)
    why = _why_not(runs, routings, chosen)
    found = chosen[[*_FIGURES, *_SEEN.values()]].astype(float).where(why == "")
    found["spread_lots"] = spread_lots(found)
    fixed = found["minutes_fixed"].fillna(0) * runs["begins"]
    hours = (fixed + runs["pieces"] * found["minutes_each"]) / 60
    return runs.assign(
        **found,
        **chosen[["mode", "level", "kw_level"]].fillna(""),
        learned_hours=hours,
        learned_kwh=hours * found["kw"],
        not_forecast=why,
    )


def lot_variance(figures: pd.DataFrame) -> pd.Series:
    """Of the logarithm of the factor that a simulation draws for each lot."""
    return pd.Series(np.log1p(figures["spread"].fillna(0) ** 2))


def spread_lots(figures: pd.DataFrame) -> pd.Series:
    typed = figures["spread_lots"].isna() & (figures["spread"] > 0)
    return figures["spread_lots"].mask(typed, TYPED_SPREAD_LOTS)


def stated_error(figures: pd.DataFrame) -> pd.Series:
    """The deviation of a lot's logarithm, widened by the errors of the rate and of the spread."""
    variance = lot_variance(figures) + figures["rate_error"].fillna(0) ** 2
    reach = stdtrit((spread_lots(figures) - 1).fillna(np.inf), (1 + COVERAGE) / 2)
    return pd.Series(reach / REACH * variance.where(variance > 0) ** 0.5)


def with_interval(runs: pd.DataFrame, unit: str, error: pd.Series) -> pd.DataFrame:
    """Adds the ends of the 80% interval of `hours` or `kwh`."""
    middle = runs[f"learned_{unit}"] * np.exp(-lot_variance(runs) / 2)
    factor = np.exp(REACH * error)
    return runs.assign(**{f"low_{unit}": middle / factor, f"high_{unit}": middle * factor})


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
