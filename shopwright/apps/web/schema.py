"""What the board's requests and answers have in common."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from shopwright.model import Plant
from shopwright.model.limits import LATEST
from shopwright.tables.events import read_time

MOST_SECONDS = 3600


class Schema(BaseModel):
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, frozen=True
    )


Name = Annotated[str, Field(min_length=1, max_length=500)]
NewName = Annotated[str, Field(max_length=80, pattern=r"^[^\s\p{Cc}](\P{Cc}*[^\s\p{Cc}])?$")]
Time = Annotated[
    Annotated[float, Field(ge=-LATEST, le=LATEST)] | Annotated[str, Field(max_length=50)],
    Field(description="Minutes after the plan's start, or a date and time in the plant's zone."),
]
Seconds = Annotated[
    float | None,
    Field(gt=0, le=MOST_SECONDS, description="For the search. By default as in `plan.yaml`."),
]


def minutes_of(time: float | str, plant: Plant, name: str, *, day_end: bool = False) -> float:
    """With `day_end`, a date alone means the end of that day, as it does for `due` in a table."""
    if not isinstance(time, str):
        return time
    with suppress(ValueError, OverflowError):
        time = str(date.fromisoformat(time) + timedelta(days=day_end))
    return read_time(time, plant, name)
