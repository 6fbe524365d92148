"""The report of a recipe: the front, and what the machine does at any point of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from shopwright.report.parts import (
    COLOURS,
    Card,
    Cards,
    Column,
    Page,
    Part,
    Plot,
    Section,
    Table,
    label,
)
from shopwright.report.units import counted, percent
from shopwright.solvers.recipes.front import Front, Point, indicators
from shopwright.solvers.recipes.replay import EARLY

FRONT_HEIGHT, MODES_HEIGHT, STATE_HEIGHT, BETWEEN = 280, 34, 120, 16
"""Pixels, as is the room that the slider takes under the front."""
SLIDER_HEIGHT = 130
INK = "#22609a"


def recipe_page(front: Front, earlier: Mapping[str, Front], facts: Mapping[str, str]) -> Page:
    """`earlier` holds the fronts of the methods on which this one built."""
    model = front.machine.model
    kind = "linear" if front.machine.matrices else "nonlinear"
    facts = {"Model": f"{model.file} ({kind})", "Method": front.method, **facts}
    lead = (
        "No point beats another in every cost, and each was replayed in SciPy. They are the best "
        "found, and not proved optimal. Click a point, or move the slider, to see its states."
    )
    others = [_further_cost(front, cost) for cost in model.cost_names[2:]]
    sections = [
        Section(
            "Front", _headline(front), [_cards(front), _explorer(front, earlier), *others], lead
        ),
        Section("Schedules", "Schedules", [_schedules(front)]),
        *([Section("Methods", "Methods", [_methods(front, earlier)])] if earlier else []),
        Section("Parameters", "Parameters", [_parameters(front)]),
    ]
    return Page(f"Recipes for {model.name}", facts, sections)


def figure(value: float) -> str:
    return f"{value:,.6g}"


def spelt_schedule(point: Point) -> str:
    return ", ".join(f"{mode} {seconds:,.5g} s" for mode, seconds in point.schedule)


def _headline(front: Front) -> str:
    fastest, slowest = (figure(front.points[end].costs["time"]) for end in (0, -1))
    if len(front.points) == 1:
        return f"One way is best, in {fastest} s"
    return f"{len(front.points)} ways to do the job, from {fastest} to {slowest} s"


def _cards(front: Front) -> Cards:
    cards = []
    for cost in front.machine.model.cost_names:
        best = min(front.points, key=lambda point: point.costs[cost])
        rest = [_spelt(front, name, value) for name, value in best.costs.items() if name != cost]
        remark = ", ".join([*rest, counted(len(best.schedule), "segment")])
        cards.append(Card(f"Least {_heading(front, cost)}", figure(best.costs[cost]), remark))
    if front.withheld:
        cards.append(Card("Withheld", str(front.withheld), "refused by the replay", "warn"))
    return Cards(cards)


def _unit(front: Front, cost: str) -> str | None:
    return {"time": "s", "energy": front.machine.model.energy_unit}.get(cost)


def _heading(front: Front, cost: str) -> str:
    return f"{cost} ({unit})" if (unit := _unit(front, cost)) else cost


def _spelt(front: Front, cost: str, value: float) -> str:
    return f"{cost} {figure(value)} {_unit(front, cost) or ''}".rstrip()


def _markers(front: Front, cost: str, **style: Any) -> dict[str, Any]:
    times, costs = ([point.costs[name] for point in front.points] for name in ("time", cost))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": front.method,
        "x": times,
        "y": costs,
    } | style


def _further_cost(front: Front, cost: str) -> Part:
    axes = {"xaxis": "time", "yaxis": cost}
    layout = {axis: {"title": {"text": label(_heading(front, of))}} for axis, of in axes.items()}
    return Plot(f"{cost} against time", [_markers(front, cost)], layout)


def _explorer(front: Front, earlier: Mapping[str, Front]) -> Part:
    """One figure: the front, a slider over its points, and the modes and states of the chosen."""
    cost = front.machine.model.cost_names[:2][-1]
    choices = [_choice(front, point, cost) for point in front.points]
    layout = _axes(front, cost)
    top = layout["yaxis2"]["domain"][1]
    layout["shapes"] = _switch_lines(front.points[0], top)
    steps = [
        {
            "label": str(place),
            "method": "update",
            "args": [
                _restyling(traces),
                {"shapes": _switch_lines(point, top)},
                [*range(len(traces))],
            ],
        }
        for place, (point, traces) in enumerate(zip(front.points, choices, strict=True), 1)
    ]
    slider = {"steps": steps, "y": layout["yaxis"]["domain"][0], "pad": {"t": 44}, "ticklen": 0}
    layout["sliders"] = [slider | {"currentvalue": {"prefix": "Point "}, "minorticklen": 0}]
    hollow = [
        _markers(
            each, cost, marker={"symbol": symbol, "color": "#7b8794"}, visible=_near(each, front)
        )
        for each, symbol in zip(
            earlier.values(), ("square-open", "x-thin-open", "circle-open"), strict=False
        )
    ]
    own = _markers(front, cost, marker={"color": INK, "size": 7}, meta="choices")
    return Plot(
        "The front, and the states of the chosen point", [*choices[0], *hollow, own], layout
    )


def _near(other: Front, front: Front) -> bool | str:
    """A front so slow that it would squeeze the other is hidden until its name is clicked."""
    return bool(other.costs[:, 0].max() <= 1.5 * front.costs[:, 0].max()) or "legendonly"


def _axes(front: Front, cost: str) -> dict[str, Any]:
    states = list(front.machine.model.states)
    rows = [(FRONT_HEIGHT, SLIDER_HEIGHT), (MODES_HEIGHT, BETWEEN)]
    rows += [(STATE_HEIGHT, BETWEEN)] * len(states)
    height = top = sum(map(sum, rows)) - BETWEEN
    layout: dict[str, Any] = {"height": height + 80, "hovermode": "closest"}
    titles = [_heading(front, cost), "", *states]
    for number, ((size, below), title) in enumerate(zip(rows, titles, strict=True), 1):
        axis = {"domain": [(top - size) / height, top / height], "title": {"text": label(title)}}
        name, anchor = ("yaxis", "x") if number == 1 else (f"yaxis{number}", "x2")
        layout[name] = axis | {"anchor": anchor, "visible": bool(title)}
        top -= size + below
    layout["xaxis"] = {"title": {"text": "time of the job (s)"}, "anchor": "y"}
    since = {"text": "seconds since the start; dotted lines are switches"}
    return layout | {"xaxis2": {"title": since, "anchor": f"y{len(rows)}"}}


def _choice(front: Front, point: Point, cost: str) -> list[dict[str, Any]]:
    """The traces that change with the chosen point: its ring, its modes, and each state."""
    course, modes = point.course, list(front.machine.modes)
    names = [label(mode) for mode, _ in point.schedule]
    ring = {"size": 15, "symbol": "circle-open", "color": "#c0392b", "line": {"width": 2}}
    chosen = {"x": [point.costs["time"]], "y": [point.costs[cost]], "hoverinfo": "skip"}
    bars = {
        "type": "bar",
        "orientation": "h",
        "base": [float(times[0]) for times in course.times],
        "x": [seconds for _, seconds in point.schedule],
        "y": [0] * len(names),
        "text": names,
        "hovertext": [f"{n}, {s:.5g} s" for n, (_, s) in zip(names, point.schedule, strict=True)],
        "hoverinfo": "text",
        "insidetextanchor": "middle",
        "textposition": "inside",
        "marker": {"color": [COLOURS[modes.index(m) % len(COLOURS)] for m, _ in point.schedule]},
        "xaxis": "x2",
        "yaxis": "y2",
    }
    times = _thinned(course.times)
    lines = [
        {"mode": "lines", "name": label(state), "line": {"color": INK, "width": 1.5}}
        | {"x": times, "y": _thinned([each[row] for each in course.states])}
        | {"xaxis": "x2", "yaxis": f"y{row + 3}"}
        for row, state in enumerate(front.machine.model.states)
    ]
    traces: list[Any] = [chosen | {"mode": "markers", "marker": ring}, bars, *lines]
    return [trace | {"showlegend": False} for trace in traces]


def _thinned(segments: list[Any]) -> list[float]:
    """Every other sample of each segment, and all its first ones, where most happens."""
    first = EARLY + 8
    kept = [np.r_[each[:first], each[first :: max(2, len(each) // 256)]] for each in segments]
    return [float(f"{value:.6g}") for value in np.concatenate(kept).tolist()]


def _restyling(traces: list[dict[str, Any]]) -> dict[str, list[Any]]:
    keys = ("x", "y", "base", "text", "hovertext", "marker")
    return {key: [trace.get(key) for trace in traces] for key in keys}


def _switch_lines(point: Point, top: float) -> list[dict[str, Any]]:
    """One where each switch begins, and another where it ends if it takes time."""
    edges = [float(times[end]) for times in point.course.times for end in (0, -1)]
    line = {"type": "line", "xref": "x2", "yref": "paper", "y0": 0, "y1": top}
    style = {"line": {"dash": "dot", "width": 1, "color": "#7b8794"}}
    return [line | style | {"x0": at, "x1": at} for at in sorted(set(edges[1:-1]))]


def _schedules(front: Front) -> Table:
    costs = [Column(_heading(front, cost), figure) for cost in front.machine.model.cost_names]
    rows = [
        [place, *point.costs.values(), len(point.schedule) - 1, spelt_schedule(point)]
        for place, point in enumerate(front.points, 1)
    ]
    columns = [Column("Point", str), *costs, Column("Switches", str), Column("Schedule")]
    return Table("Every point, fastest first", columns, rows)


def _methods(front: Front, earlier: Mapping[str, Front]) -> Table:
    fronts = {**earlier, front.method: front}
    scores = indicators({method: each.costs.tolist() for method, each in fronts.items()})
    rows = [
        [method, len(fronts[method].points), score.get("epsilon"), score["hypervolume"]]
        for method, score in scores.items()
    ]
    figures = [Column("Epsilon", "{:.4f}".format), Column("Hypervolume", percent)]
    title = "Each beside all together. An epsilon of 1.05 is up to 5% behind"
    return Table(title, [Column("Method"), Column("Points", str), *figures], rows)


def _parameters(front: Front) -> Table:
    stated = front.machine.model.parameters
    rows = [
        [name, value, None if value == stated[name] else stated[name]]
        for name, value in front.machine.parameters.items()
    ]
    columns = [Column("Parameter"), Column("Value", figure), Column("In the file, if set", figure)]
    return Table("As solved", columns, rows)
