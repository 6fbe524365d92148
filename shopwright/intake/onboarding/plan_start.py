"""When a plan should start, as the plant's own dates suggest."""

from datetime import UTC, datetime, timedelta
from math import ceil
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from shopwright.intake.onboarding.file_uses import file_uses
from shopwright.model import BadInput
from shopwright.tables import Ingested, Settings, ingest
from shopwright.tables.parsing.times import EPOCH
from shopwright.tables.settings import stated

WEEK = timedelta(days=7)
LOOK_AHEAD = 52 * WEEK
"""How far past the start, or past today, newer rows are looked for."""
_CUT_OFF = {"runs": ("end", "newer log row"), "orders": ("received", "newer order")}
"""The tables whose rows count only up to the start, by which column, and what a row is called."""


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


def later_start(plant: Path, settings: Settings, ingested: Ingested) -> tuple[str, str] | None:
    """If the start leaves newer rows out: a start that would not, and the reason for it.

    `ingested` is the plant as read under the settings.
    """
    tallies = [tally for tally in ingested.ledger if tally.table in _CUT_OFF]
    has_query = any(not use.how.files for use in file_uses(plant) if use.table in _CUT_OFF)
    if settings.start is None or not (has_query or any(tally.filtered for tally in tallies)):
        return None
    zone = ZoneInfo(settings.zone)
    start = settings.start.replace(tzinfo=settings.start.tzinfo or zone)
    ahead = max(start, datetime.now(zone)).astimezone(UTC) + LOOK_AHEAD
    try:
        whole = ingest(plant, settings.model_copy(update={"start": ahead}))
    except BadInput:
        return None
    left_out, moments = [], []
    for table, (column, noun) in _CUT_OFF.items():
        if (count := len(whole.table(table)) - len(ingested.table(table))) > 0:
            left_out.append(f"{count:,} {noun}{'s' * (count > 1)}")
            minutes = whole.table(table)[column].dropna()
            moments += _without_strays(sorted(ahead + timedelta(minutes=m) for m in minutes))[-1:]
    if not moments or max(moments) <= start:
        return None
    last = (max(moments) + timedelta(seconds=59)).astimezone(zone)
    moves = str(stated(plant).get("start")).lower() == "today" and last <= datetime.now(zone)
    moment = "now" if moves else f"{last:%Y-%m-%dT%H:%M}"
    return moment, f"the present start leaves out {' and '.join(left_out)}"


def _without_strays(ends: list[datetime]) -> list[datetime]:
    """A mistyped year would put the start far from the rest of the log."""
    usual = ends[int(0.98 * (len(ends) - 1))] if ends else None
    return [end for end in ends if usual and end <= usual + 8 * WEEK]
