"""The tables that can be exported, and their columns."""

from enum import Enum


class Field(Enum):
    TEXT = "text"
    NUMBER = "a number"
    LENGTH = "a length of time"
    """Minutes."""
    TIME = "a time"
    """Minutes after the plan's start, like the two below."""
    DAY = "a day"
    """The day in which a time lies."""
    LAST_DAY = "a last day"
    """The same, but midnight belongs to the day that it ends."""

    @property
    def is_dated(self) -> bool:
        return self in (Field.TIME, Field.DAY, Field.LAST_DAY)


Row = dict[str, str | float | None]

_OF_AN_ORDER = {
    "order": Field.TEXT,
    "product": Field.TEXT,
    "quantity": Field.NUMBER,
    "start": Field.TIME,
    "end": Field.TIME,
    "due": Field.TIME,
    "start_day": Field.DAY,
    "end_day": Field.LAST_DAY,
    "due_day": Field.LAST_DAY,
    "run": Field.TEXT,
}
_OF_WORK = _OF_AN_ORDER | {
    "step": Field.NUMBER,
    "operation": Field.TEXT,
    "machine": Field.TEXT,
    "work_centre": Field.TEXT,
    "mode": Field.TEXT,
    "load": Field.TEXT,
    "operators": Field.TEXT,
    "setup_start": Field.TIME,
    "work_minutes": Field.LENGTH,
}
FIELDS = {
    "operations": _OF_WORK | {"lots": Field.NUMBER},
    "lots": _OF_WORK | {"lot": Field.TEXT},
    "orders": _OF_AN_ORDER | {"status": Field.TEXT, "minutes_late": Field.LENGTH},
    "proposals": _OF_AN_ORDER | {"for_orders": Field.TEXT},
    "purchases": {
        "item": Field.TEXT,
        "quantity": Field.NUMBER,
        "order_by": Field.TIME,
        "needed_at": Field.TIME,
        "order_day": Field.DAY,
        "needed_day": Field.DAY,
        "for_orders": Field.TEXT,
        "run": Field.TEXT,
    },
}
"""By table."""
SHOWING = ("operations", "lots", "orders")
"""The tables that also have the columns that `show` names, as text."""
