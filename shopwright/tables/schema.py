"""The tables, their columns, and how each kind of column stands in a typed frame."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Any

from shopwright import model

FILE, ROW = "_file", "_row"
"""The columns of a frame that say where each row came from."""
SHOWN = "show:"
"""A frame of orders has `show:customer` for the user's own column `customer`."""
OUTCOMES = "@"
"""A frame's `due@` holds the distributions, such as `4@0.25 6@0.75`, whose means are in `due`."""


class Kind(Enum):
    TEXT = "text"
    """A string; blank is the empty string."""
    LIST = "list"
    """A string of names joined with `+`."""
    DAYS = "days"
    """A string of weekday numbers joined with `+`; Monday is 0."""
    DATE = "date"
    """A day of the calendar, as a string such as `2026-03-14`."""
    WHOLE = "whole"
    """`Int64`; blank is NA."""
    FLAG = "flag"
    """`boolean`; blank is NA."""
    NUMBER = "number"
    """A float, like all the kinds below; blank is NaN."""
    MINUTES = "minutes"
    """A length of time."""
    TIME = "time"
    """Minutes after the plan's start."""
    TIME_OF_DAY = "time of day"
    """Minutes after local midnight."""

    @property
    def dtype(self) -> Any:
        if self in (Kind.TEXT, Kind.LIST, Kind.DAYS, Kind.DATE):
            return "str"
        return {Kind.WHOLE: "Int64", Kind.FLAG: "boolean"}.get(self, "float64")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind = Kind.TEXT
    required: bool = False
    may_be_blank: bool = False
    """A required column whose cells may still be empty."""
    may_be_fraction: bool = False
    """A number that is most often whole, and is read as one where its marks leave a doubt."""
    may_be_unlimited: bool = False
    """The word `unlimited` is read as infinity."""
    of_steps: bool = False
    """A list of step numbers."""
    uncertain: bool = False
    """A cell may hold a distribution."""
    day_end: bool = False
    """A date alone means the end of that day."""
    open_ended: bool = False
    """A date that is out of all range, such as 9999-12-31, means none."""
    added: bool = False
    """The first release did not read it, so a plant may have a column of its own by this name."""

    @property
    def dtype(self) -> Any:
        return "float64" if self.may_be_fraction or self.may_be_unlimited else self.kind.dtype

    @property
    def field(self) -> str:
        """The column's name in the model's row."""
        return "from_" if self.name == "from" else self.name

    @property
    def needs_value(self) -> bool:
        return self.required and not self.may_be_blank


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    row: type | None = None
    """The model's value for a row, if the table is part of a `Plant`."""
    log: bool = False
    """A bad row of a log is rejected; any other bad row stops the run."""
    added: bool = False
    """The first release did not read it, so a plant may have a file of its own by this name."""


@lru_cache(4096)
def key(name: str) -> str:
    """A header or table name without its case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name)).casefold()


def _needed(name: str, kind: Kind = Kind.TEXT) -> Column:
    return Column(name, kind, required=True)


def _added(name: str, kind: Kind = Kind.TEXT, **traits: bool) -> Column:
    return Column(name, kind, added=True, **traits)


_ORDERS = (
    _needed("order"),
    _needed("product"),
    Column("quantity", Kind.WHOLE, required=True, may_be_fraction=True),
    Column("done", Kind.WHOLE, may_be_fraction=True),
    Column("release", Kind.TIME, uncertain=True),
    Column("due", Kind.TIME, uncertain=True, day_end=True),
    Column("deadline", Kind.TIME, day_end=True),
    Column("weight", Kind.NUMBER, uncertain=True),
    Column("earliness_weight", Kind.NUMBER),
    Column("after", Kind.LIST),
    Column("split", Kind.FLAG),
    Column("min_lot", Kind.WHOLE),
    Column("optional", Kind.FLAG),
    Column("full_until", Kind.TIME),
    Column("zero_at", Kind.TIME),
    Column("received", Kind.TIME),
    Column("open_quantity", Kind.WHOLE, may_be_fraction=True),
    _added("feeds"),
    _added("feeds_step", Kind.WHOLE),
    _added("late_cost", Kind.NUMBER),
    _added("holding_cost", Kind.NUMBER),
    _added("to_customer", Kind.FLAG),
    _added("proposed_for"),
)
_ROUTINGS = (
    _needed("product"),
    _needed("machine"),
    Column("minutes_each", Kind.MINUTES, required=True, may_be_blank=True, uncertain=True),
    Column("step", Kind.WHOLE),
    Column("mode"),
    Column("minutes_fixed", Kind.MINUTES, uncertain=True),
    Column("kw", Kind.NUMBER),
    Column("value", Kind.NUMBER),
    Column("tools", Kind.LIST),
    Column("family"),
    Column("wait_minutes", Kind.MINUTES),
    Column("pausable", Kind.FLAG),
    Column("spread", Kind.NUMBER),
    Column("substitute", Kind.FLAG),
    Column("recipe_model"),
    Column("recipe_parameters"),
    Column("recipe_points", Kind.WHOLE),
    Column("recipe_jobs", Kind.WHOLE),
    Column("cell_model"),
    Column("cell_product"),
    Column("operation"),
    _added("for_order"),
    _added("minutes_total", Kind.MINUTES),
    _added("follows", Kind.LIST, of_steps=True),
    _added("transfer_pieces", Kind.NUMBER),
    _added("max_wait_minutes", Kind.MINUTES),
    _added("step_yield", Kind.NUMBER),
    _added("valid_from", Kind.TIME, open_ended=True),
    _added("valid_until", Kind.TIME, day_end=True, open_ended=True),
    _added("load_each", Kind.NUMBER),
    _added("operator_skill"),
    _added("operator_share", Kind.NUMBER),
    _added("learned", Kind.FLAG),
)
_MACHINES = (
    _needed("machine"),
    Column("count", Kind.WHOLE, may_be_unlimited=True),
    Column("calendar"),
    Column("family"),
    Column("idle_kw", Kind.NUMBER),
    _added("work_centre"),
    _added("speed_factor", Kind.NUMBER),
    _added("load_capacity", Kind.NUMBER),
    _added("hourly_cost", Kind.NUMBER),
)
_CHANGEOVERS = (
    _needed("from"),
    _needed("to"),
    _needed("minutes", Kind.MINUTES),
    Column("machine"),
    Column("tools", Kind.LIST),
    _added("operator_skill"),
)
_OPERATORS = (
    _needed("operator"),
    Column("skills", Kind.LIST, required=True, may_be_blank=True),
    Column("calendar"),
    Column("count", Kind.WHOLE),
)
_TOOLS = (_needed("tool"), _needed("count", Kind.WHOLE), Column("calendar"))
_SHIFTS = (
    _needed("calendar"),
    _needed("days", Kind.DAYS),
    _needed("start", Kind.TIME_OF_DAY),
    _needed("end", Kind.TIME_OF_DAY),
    Column("time_zone"),
    _added("valid_from", Kind.DATE, open_ended=True),
    _added("valid_until", Kind.DATE, open_ended=True),
    _added("every_weeks", Kind.WHOLE),
    _added("break_start", Kind.TIME_OF_DAY),
    _added("break_end", Kind.TIME_OF_DAY),
)
_DOWNTIME = (
    _needed("start", Kind.TIME),
    _needed("end", Kind.TIME),
    Column("machine"),
    Column("provisional", Kind.FLAG),
)
_TARIFF = (
    _needed("start", Kind.TIME),
    Column("price", Kind.NUMBER, required=True, may_be_blank=True),
)
_CURVES = (_needed("order"), _needed("time", Kind.TIME), _needed("share", Kind.NUMBER))
_PROGRESS = (
    _needed("order"),
    _needed("step", Kind.WHOLE),
    Column("done", Kind.WHOLE, required=True, may_be_fraction=True),
    _added("machine"),
    _added("started", Kind.TIME),
    _added("ended", Kind.TIME),
    _added("expected_end", Kind.TIME),
    _added("mode"),
    _added("pieces_left", Kind.NUMBER),
    _added("scrap", Kind.NUMBER),
)
_BOM = (
    _needed("product"),
    _needed("component"),
    _needed("quantity_each", Kind.NUMBER),
    Column("step", Kind.WHOLE),
    Column("for_order"),
)
_STOCK = (_needed("item"), _needed("quantity", Kind.NUMBER))
_RECEIPTS = (
    _needed("item"),
    _needed("time", Kind.TIME),
    _needed("quantity", Kind.NUMBER),
    Column("for_order"),
)
_ITEMS = (
    _needed("item"),
    Column("lead_days", Kind.NUMBER),
    Column("min_quantity", Kind.NUMBER),
    Column("multiple", Kind.NUMBER),
    Column("safety_stock", Kind.NUMBER),
    Column("unit_cost", Kind.NUMBER),
    Column("order_from", Kind.TIME),
)
_MASTER = (
    _needed("product"),
    _needed("machine"),
    _needed("minutes_each", Kind.MINUTES),
    Column("step", Kind.WHOLE),
    Column("tools", Kind.LIST),
    Column("family"),
    Column("kw", Kind.NUMBER),
    Column("operation"),
)
_RUNS = (
    _needed("machine"),
    _needed("product"),
    _needed("start", Kind.TIME),
    _needed("end", Kind.TIME),
    Column("good", Kind.WHOLE, required=True, may_be_fraction=True),
    Column("scrap", Kind.WHOLE, may_be_fraction=True),
    Column("order"),
    Column("step", Kind.WHOLE),
    Column("operation"),
    Column("tool"),
    Column("kwh", Kind.NUMBER),
    Column("kind"),
    Column("shared", Kind.FLAG),
    Column("done_so_far", Kind.WHOLE, may_be_fraction=True),
)
_POWER = (_needed("machine"), _needed("time", Kind.TIME), _needed("kw", Kind.NUMBER))

SUPPLIES = ("stock", "receipts", "items")
"""The tables that have no effect without `bom`, unless an item has a `safety_stock`."""
RUN_KINDS = ("run", "setup", "down")
MODEL_COLUMNS = {
    "recipe_model": ("recipe_parameters", "recipe_points", "recipe_jobs"),
    "cell_model": ("cell_product",),
}
"""The columns in which a routing names a model, each with those that go with it."""

TABLES = {
    table.name: table
    for table in (
        Table("orders", _ORDERS, model.Order),
        Table("routings", _ROUTINGS, model.Routing),
        Table("machines", _MACHINES, model.Machine),
        Table("changeovers", _CHANGEOVERS, model.Changeover),
        Table("tools", _TOOLS, model.Tool),
        Table("operators", _OPERATORS, model.Operator, added=True),
        Table("shifts", _SHIFTS, model.Shift),
        Table("downtime", _DOWNTIME, model.Downtime),
        Table("tariff", _TARIFF, model.Price),
        Table("curves", _CURVES, model.CurvePoint),
        Table("progress", _PROGRESS, model.Progress),
        Table("bom", _BOM, model.Component, added=True),
        Table("stock", _STOCK, model.Stock, added=True),
        Table("receipts", _RECEIPTS, model.Receipt, added=True),
        Table("items", _ITEMS, model.Item, added=True),
        Table("master", _MASTER),
        Table("runs", _RUNS, log=True),
        Table("power", _POWER, log=True),
    )
}
