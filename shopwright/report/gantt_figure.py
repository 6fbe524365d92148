"""A plan's Gantt chart as a Plotly figure, with the rows of the report's chart by machine."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from shopwright.model import Clock, Result
from shopwright.report import units
from shopwright.report.gantt import chart_of
from shopwright.report.material import amount
from shopwright.report.outlook import Booking, Outlook, in_loads
from shopwright.report.parts import COLOURS, label

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LATE = "#c8402f"
OF_PRODUCTS = [colour for colour in COLOURS if colour != LATE]
LEGEND = {"Closed": "#e3e7ec", "Changeover": "#9aa5b1", "Work": COLOURS[0], "Late order": LATE}
"""In the order of drawing."""
ROW_PIXELS = 28


class _Bar(NamedTuple):
    row: int
    start: float
    end: float
    text: str = ""
    tip: str = ""
    colour: str = ""


def gantt_figure(result: Result) -> Figure:
    from plotly.graph_objects import Figure

    outlook, clock = Outlook(result), result.plant.clock
    chart = chart_of(outlook)
    rows = chart["views"].get("Machines", [])
    names, end = [_plain(row["name"]) for row in rows], max(outlook.end, 1.0)
    bars = _bars(outlook, rows, chart["closed"])
    layout = {
        "template": "plotly_white",
        "barmode": "overlay",
        "height": 130 + ROW_PIXELS * max(len(rows), 3),
        "margin": {"t": 40, "b": 50, "r": 20},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "uniformtext": {"minsize": 9, "mode": "hide"},
        "xaxis": {
            "type": "date" if clock else "linear",
            "range": [_on_axis(clock, 0), _on_axis(clock, end)],
            "title": {"text": clock.zone if clock else "minutes"},
        },
        "yaxis": {
            "tickvals": list(range(len(rows))),
            "ticktext": names,
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
    }
    return Figure([_trace(kind, bars[kind], clock) for kind in LEGEND if bars[kind]], layout)


def _bars(
    outlook: Outlook, rows: list[dict[str, Any]], closed: list[list[tuple[float, float]]]
) -> dict[str, list[_Bar]]:
    """By entry of the legend. A load is one bar."""
    loads = {id(load[0]): load for load in in_loads(outlook.bookings)}
    colours: dict[str, str] = defaultdict(lambda: OF_PRODUCTS[len(colours) % len(OF_PRODUCTS)])
    bars: dict[str, list[_Bar]] = defaultdict(list)
    for n, row in enumerate(rows):
        shut = (stretch for stretch in closed[row["closed"]] if stretch[0] < outlook.end)
        bars["Closed"] += [_Bar(n, start, min(end, outlook.end)) for start, end in shut]
        for load in (loads[id(outlook.bookings[place])] for place in row["lots"]):
            lot, orders = load[0].lot, list(dict.fromkeys(each.lot.order for each in load))
            for each in (each for each in load if each.setup_minutes):
                tip = f"Changeover of {units.span(each.setup_minutes)}"
                bars["Changeover"].append(_Bar(n, each.lot.setup_start, each.setup_end, tip=tip))
            late = any(outlook.deliveries[order].minutes_late for order in orders)
            told = _plain(", ".join(orders)), _tip(outlook, load)
            bar = _Bar(n, lot.start, lot.end, *told, "" if late else colours[lot.product])
            bars["Late order" if late else "Work"].append(bar)
    return bars


def _tip(outlook: Outlook, load: list[Booking]) -> str:
    clock, lines = outlook.plant.clock, []
    for lot in (each.lot for each in load):
        late = outlook.deliveries[lot.order].minutes_late
        line = f"{lot.order}, step {lot.step}: {amount(lot.quantity)} of {lot.product}"
        lines.append(f"{line}, {units.span(late)} late" if late else line)
    lines.append(f"{units.moment(clock, lot.start)} to {units.moment(clock, lot.end)}")
    return "<br>".join(map(_plain, lines))


def _trace(kind: str, bars: list[_Bar], clock: Clock | None) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "name": kind,
        "y": [bar.row for bar in bars],
        "base": [_on_axis(clock, bar.start) for bar in bars],
        "x": [_length(clock, bar) for bar in bars],
        "width": 1 if kind == "Closed" else 0.7,
        "text": [bar.text for bar in bars],
        "textposition": "inside",
        "textangle": 0,
        "insidetextanchor": "middle",
        "hovertext": [bar.tip for bar in bars],
        "hoverinfo": "skip" if kind == "Closed" else "text",
        "marker": {"color": [bar.colour or LEGEND[kind] for bar in bars]},
    }


def _on_axis(clock: Clock | None, minutes: float) -> datetime | float:
    """Plotly knows no zones, so it gets the time on the plant's clocks."""
    return clock.moment(minutes).replace(tzinfo=None) if clock else minutes


def _length(clock: Clock | None, bar: _Bar) -> float:
    if clock is None:
        return bar.end - bar.start
    start, end = (clock.moment(time).replace(tzinfo=None) for time in (bar.start, bar.end))
    return max(0.0, (end - start) / timedelta(milliseconds=1))


def _plain(text: str) -> str:
    """In a notebook, Plotly also takes what stands between dollar signs for a formula."""
    return label(text).replace("$", "&#36;")
