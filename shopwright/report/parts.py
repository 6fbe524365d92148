"""The pieces of which any report is made. `kind` names the macro that draws a piece."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, Literal

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 2000
COLOURS = ("#3b73a8", "#e08a1e", "#24784f", "#c8402f", "#7d5ba6", "#2a9db0", "#8a6240", "#5d6b7a")
"""For the series of any chart."""

Tone = Literal["", "good", "warn", "bad"]


@dataclass(frozen=True)
class Card:
    label: str
    figure: str
    remark: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Cards:
    kind: ClassVar = "cards"
    cards: Sequence[Card]


@dataclass(frozen=True)
class Notes:
    kind: ClassVar = "notes"
    title: str
    notes: Sequence[str]
    tone: Tone = ""


@dataclass(frozen=True)
class Column:
    name: str
    show: Callable[[Any], str] | None = None
    """Spells a figure, which is then set flush right and sorted by size. Unset for text."""
    finds: bool = False
    """A click on the text looks for it in the page's Gantt chart."""


@dataclass(frozen=True)
class Table:
    """Can be sorted and filtered. A cell of None is blank."""

    kind: ClassVar = "table"
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    """At most `MOST_ROWS` are shown."""
    total: int | None = None
    """How many rows there are, if more than `rows` holds."""
    rest: str = ""
    """Where the rows that are not shown can be found."""

    @classmethod
    def of(cls, title: str, frame: DataFrame, rest: str = "") -> Table:
        """The table of a data frame, without its empty columns."""
        head = frame.head(MOST_ROWS).infer_objects()
        if len(head):
            head = head.loc[:, (head.notna() & (head.astype(object) != "")).any()]
        columns = [
            Column(_heading(str(name)), _figure if dtype.kind in "iuf" else None)
            for name, dtype in head.dtypes.items()
        ]
        rows = head.astype(object).where(head.notna(), None).to_numpy().tolist()
        return cls(title, columns, rows, len(frame), rest)


def _heading(column: str) -> str:
    return re.sub(r"(?i)\bkw(?=h?\b)", "kW", column.replace("_", " ").capitalize())


def _figure(figure: float) -> str:
    return f"{figure:,.0f}" if abs(figure) >= 1000 else f"{round(figure, 6) + 0:,.4g}"


@dataclass(frozen=True)
class Plot:
    """A Plotly figure. Pass users' text through `label`, as Plotly reads tags in its labels."""

    kind: ClassVar = "plot"
    title: str
    traces: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any]

    @classmethod
    def stacked(
        cls, title: str, unit: str, names: Sequence[str], layers: Mapping[str, Sequence[float]]
    ) -> Plot:
        """A bar for each name, made of the layers. An empty one is hidden, but keeps its colour."""
        labels = [label(name) for name in names]
        traces = [
            {"type": "bar", "name": label(name), "x": labels, "y": heights, "visible": any(heights)}
            for name, heights in layers.items()
        ]
        layout = {
            "barmode": "stack",
            "hovermode": "x unified",
            "xaxis": {"type": "category"},
            "yaxis": {
                "title": {"text": unit},
                "tickformat": ",~g",
                "hoverformat": ",.1f",
                "fixedrange": True,
            },
        }
        return cls(title, traces, layout)


def label(text: str) -> str:
    return escape(text, quote=False)


@dataclass(frozen=True)
class Gantt:
    kind: ClassVar = "gantt"
    chart: Mapping[str, Any]
    """As `gantt.chart_of` makes it."""


@dataclass(frozen=True)
class Heat:
    """A heat map of load, whose cells lead to their orders."""

    kind: ClassVar = "heat"
    title: str
    chart: Mapping[str, Any]


@dataclass(frozen=True)
class Drawings:
    kind: ClassVar = "drawings"
    title: str
    drawings: Sequence[tuple[str, str]]
    """Captions, and SVG as `markupsafe.Markup`."""


@dataclass(frozen=True)
class Trees:
    kind: ClassVar = "trees"
    title: str
    trees: Mapping[str, Sequence[tuple[int, str]]]
    """By caption: the depth and the text of each line."""
    remark: str = ""


@dataclass(frozen=True)
class Choice:
    """A click on a point of the plot's last trace shows the view in the same place."""

    kind: ClassVar = "choice"
    plot: Plot
    views: Mapping[str, Sequence[Part]]
    """By caption."""
    chosen: int


Part = Choice | Drawings | Cards | Notes | Table | Plot | Gantt | Heat | Trees


@dataclass(frozen=True)
class Section:
    name: str
    """Short, for the menu."""
    heading: str
    parts: Sequence[Part]
    lead: str = ""


@dataclass(frozen=True)
class Page:
    title: str
    facts: Mapping[str, str]
    """Stand under the title. Blank ones are left out."""
    sections: Sequence[Section]
    banner: str = ""
