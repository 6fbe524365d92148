"""Changes a plant's record of decisions. Times are minutes on the clock that is given."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from math import ceil
from pathlib import Path

from filelock import FileLock

from shopwright.model import BadInput, Clock, Plant
from shopwright.model.calendars import DAY
from shopwright.model.deciding import is_open
from shopwright.model.decisions import Closure, Decision, Decisions, Opening, RushOrder
from shopwright.tables.board import read_decisions, write_decisions
from shopwright.tables.layout import locate

LOCK = ".shopwright/decisions.lock"

log = logging.getLogger(__name__)


def on_record(plant: Path, clock: Clock | None) -> Decisions:
    """Raises `BadInput` if a table is damaged."""
    return read_decisions(locate(plant).tables, clock)


def change(
    plant: Path, clock: Clock | None, add: Iterable[Decision] = (), drop: Iterable[Decision] = ()
) -> None:
    with _alone(plant):
        decisions = on_record(plant, clock).minus(*drop).plus(*add)
        write_decisions(decisions, locate(plant).tables, clock)


def release(plant: Path, clock: Clock | None, decision: Decision, now: float) -> None:
    """A stop or shift that has begun ends now. A rush order takes its promise and pins with it."""
    rest, drop = [], [decision]
    if isinstance(decision, Closure | Opening) and decision.start < now:
        rest = [replace(decision, end=min(decision.end, float(ceil(now))))]
    if isinstance(decision, RushOrder):
        drop = [e for e in on_record(plant, clock) if getattr(e, "order", "") == decision.order]
    change(plant, clock, rest, drop)


def drop_done(plant: Path, model: Plant) -> None:
    """Drops the decisions that do not bear on a new plan of the plant's own data.

    A plan that starts over a day from now is a look ahead, and drops none.
    """
    if model.clock and model.clock.minutes(datetime.now(UTC)) < -DAY:
        return
    try:
        if done := [each for each in on_record(plant, model.clock) if not is_open(model, each)]:
            change(plant, model.clock, drop=done)
    except (BadInput, OSError) as error:  # The plan stands all the same.
        log.warning("The decisions that are done are still on record. %s", error)


@contextmanager
def _alone(plant: Path) -> Iterator[None]:
    (plant / LOCK).parent.mkdir(exist_ok=True)
    with FileLock(plant / LOCK):
        yield
