"""Whether the learned rates came true, and which of them have drifted."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any

from shopwright.model.wording import date_and_time
from shopwright.report.parts import Card, Cards, Column, Notes, Part, Plot, Section, Table, label
from shopwright.report.units import HOUR, counted, number, span

if TYPE_CHECKING:
    from pandas import DataFrame

    from shopwright.intake.backtest import Backtest

NAME = "Backtest"
FORECASTS = {"learned": "Learned rates", "plain": "Plain averages", "master": "Master data alone"}
FAIR_COVERAGE = (0.7, 0.9)
HOPEFUL = 0.05
MOST_POINTS = 1500
_LEFT_OUT = {
    "in_loads_or_attended": "Rows left out, as they go by the load or need an operator",
    "across_a_date": "Rows left out, as they run across a date or a horizon's end",
    "rejected": "Rows left out as typos or repeats",
}


def signed(figure: float) -> str:
    return f"{round(figure, 3) + 0:+.1%}"


_TENTHS = "{:,.1f}".format
_OF_TIME = (
    "Drifted rates: look for the cause, or type the new rate into routings",
    {
        "learned_hours": Column("Forecast, h", _TENTHS),
        "hours": Column("Took, h", _TENTHS),
        "change": Column("Change in time", signed),
    },
)
_OF_KW = (
    "Drifted power: look at the machine and its meter, or type the new kw into routings",
    {
        "learned_kw": Column("Forecast, kW", number),
        "kw": Column("Drew, kW", number),
        "change": Column("Change in power", signed),
    },
)


def backtest_section(found: Backtest) -> Section:
    summary = found.summary
    drift, heading = summary["drift"], "Did the rates come true?"
    if drifted := len(drift["drifted"]) + len(drift["kw"]["drifted"]):
        heading += f" {drifted:,} {'has' if drifted == 1 else 'have'} drifted"
    lead = (
        f"The plant was learned again from its logs up to {extent(summary)}, and "
        f"the runs of the next {span(summary['horizon_hours'] * HOUR)} were forecast from their "
        "pieces. An error is a share of what a run took. The plan itself uses the whole log."
    )
    parts: list[Part] = [Cards(list(_cards(summary)))]
    parts.append(Notes("Can the chances be trusted?", list(calibration_notes(summary))))
    parts += [
        *_drift_table(drift["drifted"], *_OF_TIME),
        *_drift_table(drift["kw"]["drifted"], *_OF_KW),
    ]
    if rows := score_rows(summary):
        columns = [Column("Forecast of"), Column("From"), Column("Runs", number)]
        columns += [Column("Median error", share), Column("Weighted by size", share)]
        columns += [Column("Error of the total", signed), Column("In the 80% interval", share)]
        parts += [Table("Errors", columns, rows), _plot(found.runs)]
    if gaps := list(omissions(summary)):
        parts.append(Notes("Not in these figures", gaps))
    return Section(f"{NAME}: {drifted:,} drifted" if drifted else NAME, heading, parts, lead)


def no_backtest_section(reason: str) -> Section:
    return Section(NAME, "Did the rates come true?", [Notes("Not known", [reason])])


def score_rows(summary: dict[str, Any]) -> list[tuple[Any, ...]]:
    names = ("runs", "median_error", "weighted_error", "total_error", "coverage")
    return [
        (what.capitalize(), FORECASTS[forecast], *map(score.get, names))
        for what in ("hours", "energy")
        for forecast, score in summary[what].items()
    ]


def extent(summary: dict[str, Any]) -> str:
    dates = [when(each["date"]) for each in summary["dates"]]
    return dates[0] if len(dates) == 1 else f"{len(dates)} dates from {dates[0]} to {dates[-1]}"


def calibration_notes(summary: dict[str, Any]) -> Iterator[str]:
    """How the chances of a plan are calibrated, and how that has worked out for past dates."""
    score = summary["hours"].get("learned", {})
    if any(each.get("calibration", {}).get("hours") for each in summary["dates"]) and score:
        before = summary["uncalibrated_coverage"]["hours"]
        yield (
            "Calibrated on what was known before each date, the 80% intervals held "
            f"{share(score['coverage'] or 0)} of {counted(score['intervals'], 'run')}. "
            + (
                "Without that they had none."
                if before is None
                else f"Without that, {share(before)}."
            )
        )
    if not (found := summary["calibration"].get("hours")):
        yield (
            "The chances are not calibrated, so they rest on the routings' spreads alone. It "
            "takes 20 forecast runs after the log's first week, unless plan.yaml turns it off."
        )
        return
    yield (
        f"A plan's chances are calibrated on {counted(found['runs'], 'forecast')} of "
        f"{counted(found['weeks'], 'week')}. The runs of a week were off together by about "
        f"{share(found['weekly'])}. That is added to each routing's own error, and the whole is "
        f"multiplied by {found['scale']:.2f}."
    )
    if found["unstated"]:
        yield f"Routings without a spread are given an error of {share(found['unstated'])}."
    if (total := score.get("total_error", 0)) < -HOPEFUL:
        yield (
            f"The forecasts fell {share(-total)} short of the hours taken. Calibration widens the "
            "intervals but does not move them, so if that lasts, the chances are too hopeful."
        )


def omissions(summary: dict[str, Any]) -> Iterator[str]:
    counts = {f"Runs not forecast, as {why}": n for why, n in summary["not_forecast"].items()}
    counts[f"Runs of less than {summary['least_hours']:g} h"] = summary["runs"]["too_short"]
    counts |= {_LEFT_OUT[why]: count for why, count in summary["rows_left_out"].items()}
    yield from (f"{what}: {count:,}" for what, count in counts.items() if count)
    if summary.get("power_unread"):
        yield "The power log, which is large. The command shopwright backtest scores it."


def share(figure: float) -> str:
    return f"{figure:.1%}"


def when(date: str) -> str:
    """A backtest's date, which is a number of minutes where the plant has no dates."""
    return date_and_time(datetime.fromisoformat(date)) if "T" in date else f"{date} min"


def _cards(summary: dict[str, Any]) -> Iterator[Card]:
    for what in ("hours", "energy"):
        if scores := summary[what]:
            other = "master" if "master" in scores else "plain"
            beside = scores.get(other, {}).get("median_error")
            remark = "" if beside is None else f"{FORECASTS[other].lower()}: {share(beside)}"
            yield Card(f"Median error of {what}", share(scores["learned"]["median_error"]), remark)
    if (coverage := summary["hours"].get("learned", {}).get("coverage")) is not None:
        low, high = FAIR_COVERAGE
        remark = "too narrow" if coverage < low else "too wide" if coverage > high else ""
        title, figure = "Runs in their 80% interval", f"{coverage:.0%}"
        yield Card(
            title, figure, remark and f"the intervals are {remark}", "warn" if remark else ""
        )
    runs, drift = summary["runs"], summary["drift"]
    of_all = f"of {runs['forecast'] + runs['not_forecast']:,}"
    yield Card("Runs forecast", f"{runs['forecast']:,}", of_all)
    for title, found in (("Drifted rates", drift), ("Drifted kW", drift["kw"])):
        if found is drift or found["tested"]:
            count, tested = len(found["drifted"]), f"of {found['tested']:,} that ran enough to tell"
            yield Card(title, f"{count:,}", tested, "warn" if count else "")


def _drift_table(
    drifted: list[dict[str, Any]], title: str, figures: dict[str, Column]
) -> Iterator[Table]:
    columns = {
        "product": Column("Product", finds=True),
        "step": Column("Step", number),
        "machine": Column("Machine", finds=True),
        "mode": Column("Mode"),
        "level": Column("Level"),
        "runs": Column("Runs", number),
        **figures,
    }
    if not any(row["mode"] for row in drifted):
        del columns["mode"]
    if rows := [[row[name] for name in columns] for row in drifted]:
        yield Table(title, list(columns.values()), rows)


def _plot(runs: DataFrame) -> Plot:
    runs = runs[runs["learned_hours"].notna()]
    one_in = -(-len(runs) // MOST_POINTS)
    runs = runs.iloc[::one_in]
    outside = (runs["hours"] < runs["low_hours"]) | (runs["hours"] > runs["high_hours"])
    both = runs[["learned_hours", "hours"]].to_numpy()
    ends = [float(both.min()), float(both.max())]
    line = {"color": "#9aa4af", "width": 1}
    traces: list[dict[str, Any]] = [
        {
            "name": name,
            "mode": "markers",
            "marker": {"size": 6, "opacity": 0.7},
            "x": some["learned_hours"].round(4).tolist(),
            "y": some["hours"].round(4).tolist(),
            "text": [label(f"{p} on {m}") for p, m in some[["product", "machine"]].to_numpy()],
            "hovertemplate": "%{text}<br>forecast %{x:,.2f} h, took %{y:,.2f} h<extra></extra>",
        }
        for name, some in (("Run", runs[~outside]), ("Run outside its interval", runs[outside]))
    ]
    traces.append({"name": "As forecast", "mode": "lines", "x": ends, "y": ends, "line": line})
    scale = {"type": "log", "tickformat": ",~g", "dtick": "D2"} if ends[1] > 10 * ends[0] else {}
    axes = {"xaxis": "hours forecast", "yaxis": "hours taken"}
    layout = {axis: {"title": {"text": text}, **scale} for axis, text in axes.items()}
    title = "Forecast and actual hours" + (f", of one run in {one_in}" if one_in > 1 else "")
    return Plot(title, traces, layout | {"height": 380})
