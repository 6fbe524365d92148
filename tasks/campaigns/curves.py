"""Quality against time: how far each contender is behind the best, as its trials go on."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np

from shopwright.report.parts import COLOURS, Plot, label
from shopwright.tasks.campaigns.statistics import Ranking
from shopwright.tasks.campaigns.trials import Entry

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")
ACROSS = "seconds, from when even the slowest trial has a result"
MOMENTS = 80
SOONEST = 1e-4
"""Seconds. The time axis is logarithmic, and has no 0."""


def curve(ranking: Ranking, name: str) -> list[tuple[float, float]]:
    """Seconds and mean gap, from when every trial with a result has one until the last ends."""
    entries = [e for e in ranking.contenders[name] if ranking.block(e) in ranking.figures[name]]
    traces = {ranking.block(entry): _trace(ranking, name, entry) for entry in entries}
    if not traces:
        return []
    first = max(SOONEST, *(trace[0][0] for trace in traces.values()))
    last = max(first, *(trace[-1][0] for trace in traces.values()))
    moments = sorted({first, *np.geomspace(first, last, MOMENTS)[1:-1].clip(first, last), last})
    gaps = (ranking.gap({b: _at(trace, t) for b, trace in traces.items()}) for t in moments)
    return [(float(t), gap) for t, gap in zip(moments, gaps, strict=True) if gap is not None]


def _trace(ranking: Ranking, name: str, entry: Entry) -> list[tuple[float, float]]:
    outcome = entry.outcome
    traced = outcome.trace if outcome.goal[:1] == (ranking.measure,) else ()
    end = max([outcome.seconds, *(seconds for seconds, _ in traced)])
    return [*traced, (end, ranking.figures[name][ranking.block(entry)])]


def _at(trace: Sequence[tuple[float, float]], seconds: float) -> float:
    return trace[bisect_right(trace, seconds, key=lambda point: point[0]) - 1][1]


def quality_plot(ranking: Ranking) -> Plot:
    """Of the leading contenders. Each keeps its colour from one plot to the next."""
    leading = list(ranking.places)[: len(COLOURS)]
    shown = [name for name in ranking.contenders if name in leading]
    curves = {name: curve(ranking, name) for name in shown}
    traces = [_drawn(name, curves[name], place) for place, name in enumerate(shown) if curves[name]]
    form = ".3~%" if ranking.relative else ",.6~g"
    behind = {"text": f"{label(ranking.measure)} behind the best"}
    layout = {
        "xaxis": {"type": "log", "title": {"text": ACROSS}, "tickformat": ".3~g"},
        "yaxis": {"title": behind, "tickformat": form, "rangemode": "tozero"},
        "showlegend": True,
    }
    some = f", for the first {len(shown)}" if len(shown) < len(ranking.contenders) else ""
    return Plot(f"Quality against time{some}", traces, layout)


def _drawn(name: str, points: list[tuple[float, float]], place: int) -> dict[str, Any]:
    seconds, gaps = zip(*points, strict=True)
    sizes = [0] * (len(points) - 1) + [10]
    return {
        "name": label(name),
        "x": seconds,
        "y": gaps,
        "mode": "lines+markers",
        "cliponaxis": False,
        "line": {"shape": "hv", "color": COLOURS[place]},
        "marker": {"size": sizes, "symbol": SYMBOLS[place], "opacity": 1},
    }
