"""When a plan should start, as the plant's own dates suggest."""

from datetime import datetime, timedelta
from math import ceil
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from shopwright.model import BadInput
from shopwright.tables import Settings, ingest
from shopwright.tables.parsing.times import EPOCH

WEEK = timedelta(days=7)


def likely_start(plant: Path, settings: Settings) -> tuple[str, str] | None:
    """The start that the plant's dates suggest, and the reason for it."""
    try:
        ingested = ingest(plant, settings.model_copy(update={"start": None}))
    except BadInput:
        return None
    zone = ZoneInfo(settings.zone)

    def moments(table: str, column: str) -> list[datetime]:
        minutes = ingested.table(table)[column] if table in ingested.needs_start else pd.Series()
        hours = sorted(ceil(each / 60) for each in minutes.dropna())
        return [(EPOCH + timedelta(hours=each)).astimezone(zone) for each in hours]

    today = datetime.now(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    ends, dues = moments("runs", "end"), moments("orders", "due")
    past = [(at, "the log ends then") for at in _without_strays(ends)[-1:]]
    past += [(at, "the last order came in then") for at in moments("orders", "received")[-1:]]
    choices = sorted(past, reverse=True)
    if dues and dues[len(dues) // 2] > today and not (choices and choices[0][0] > today - WEEK):
        choices = [(today, "most orders are due after today")]
    choices += [(at, "the first order is released then") for at in moments("orders", "release")[:1]]
    choices += [(at - WEEK, "it is a week before the first order is due") for at in dues[:1]]
    choices += [(at, "the prices begin then") for at in moments("tariff", "start")[:1]]
    return (f"{choices[0][0]:%Y-%m-%dT%H:%M}", choices[0][1]) if choices else None


def _without_strays(ends: list[datetime]) -> list[datetime]:
    """A mistyped year would put the start far from the rest of the log."""
    usual = ends[int(0.98 * (len(ends) - 1))] if ends else None
    return [end for end in ends if usual and end <= usual + 8 * WEEK]
