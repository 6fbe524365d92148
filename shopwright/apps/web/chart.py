"""The form of a Gantt chart's data, as `report.gantt` gives it."""

from typing import Annotated

from pydantic import ConfigDict, Field
from pydantic.alias_generators import to_camel

from shopwright.apps.web.schema import Schema

Gap = Annotated[list[float], Field(min_length=2, max_length=2)]


class Columns(Schema):
    model_config = ConfigDict(alias_generator=to_camel)


class OrderColumns(Columns):
    name: list[str]
    product: list[str]
    shown: dict[str, list[str]]
    """The user's own columns that `show` names, by header."""
    due: list[float | None]
    due_text: list[str | None]
    late: list[float]
    """In minutes."""


class LotColumns(Columns):
    name: list[str]
    order: list[int]
    """Places in `orders`."""
    step: list[int]
    operation: list[str]
    machine: list[str]
    mode: list[str]
    quantity: list[int | float]
    load: list[str]
    """Lots with the same name here share a load. Blank for a lot that runs alone."""
    operators: list[list[str]]
    tools: list[list[str]]
    setup_tools: list[list[str]]
    setup_start: list[float]
    setup_end: list[float]
    start: list[float]
    end: list[float]


class ChartRow(Schema):
    name: str
    closed: int | None
    """A place in the chart's `closed`."""
    lots: list[int]
    """Places in the chart's `lots`. One below 0 is the changeover alone of lot -1 - place.

    In the rows of machines and operators, the first lot of a load stands for all of it.
    """
    spans: list[Gap] | None = None
    """In an operator's row: from when to when they attend each of those lots."""


class Chart(Schema):
    """Orders and lots stand in columns, and the rows of each view refer to them by place."""

    format: int
    start: float | None
    """Milliseconds since 1970."""
    zone: str | None
    end: float
    orders: OrderColumns
    lots: LotColumns
    views: dict[str, list[ChartRow]]
    """`Machines`, `Operators`, `Tools` and `Orders`, as far as they have rows."""
    closed: list[list[Gap]]
    """For each calendar, the starts and ends of its closed time."""
