"""How far forecasts were from what happened. An error is a share of the actual figure."""

import pandas as pd

FORECASTS = ("learned", "plain", "master")

Score = dict[str, float | None]


def scores(runs: pd.DataFrame, unit: str) -> dict[str, Score]:
    """For `hours` or `kwh`, the score of each forecast that has one, on runs that were forecast."""
    runs = runs[runs[f"learned_{unit}"].notna() & (runs[unit] > 0)]
    found = {name: _errors(runs[f"{name}_{unit}"], runs[unit]) for name in FORECASTS}
    bounded = runs[runs[f"low_{unit}"].notna()]
    inside = bounded[unit].between(bounded[f"low_{unit}"], bounded[f"high_{unit}"])
    if found["learned"]:
        coverage = _rounded(inside.mean()) if len(inside) else None
        found["learned"] |= {"intervals": len(inside), "coverage": coverage}
    return {name: score for name, score in found.items() if score}


def _errors(forecast: pd.Series, actual: pd.Series) -> Score:
    miss = (forecast - actual).dropna()
    if miss.empty:
        return {}
    actual = actual[miss.index]
    return {
        "runs": len(miss),
        "median_error": _rounded((miss.abs() / actual).median()),
        "weighted_error": _rounded(miss.abs().sum() / actual.sum()),
        "total_error": _rounded(miss.sum() / actual.sum()),
    }


def _rounded(share: float) -> float:
    return round(float(share), 6) + 0
