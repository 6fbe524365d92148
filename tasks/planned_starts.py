"""When the last plan began work of a fixed length, such as a cure or days at a subcontractor.

An export may only say that such work has started. Without these starts it would begin anew each
night, and never end. They are written as an input of the run, so that it is versioned with them.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from shopwright.model import Clock, ShopwrightError
from shopwright.model.work import work_of
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.layout import STARTS, locate
from shopwright.tasks.changes import Side
from shopwright.tasks.stages import MODEL


def export_starts(plant: Path, last_run: Path | None, clock: Clock | None) -> None:
    """Leaves the file as it is if the start has not moved, or the last plan cannot be read."""
    if not (clock and last_run and (last_run / MODEL / "progress.csv").exists()):
        return
    with suppress(ShopwrightError, OSError):
        last, path = Side.of(last_run), locate(plant).tables / STARTS
        if not (then := last.plant.clock) or (now := then.minutes(clock.moment(0))) <= 0:
            return
        starts = dict(sorted(_starts(last), reverse=True))
        rows = [(*step, 0, then.moment(at).isoformat()) for step, at in starts.items() if at < now]
        if rows:
            path.parent.mkdir(exist_ok=True)
            with replacing(path) as draft:
                write_csv(draft, ("order", "step", "done", "started"), rows)
        else:
            path.unlink(missing_ok=True)


def _starts(last: Side) -> Iterator[tuple[tuple[str, int], float]]:
    """Of each lot whose time does not depend on its pieces. It may have begun before that plan."""
    routings, orders = work_of(last.plant).routings, {o.order: o for o in last.plant.orders}
    known = {(r.order, r.step): r.started for r in last.plant.progress if r.started is not None}
    for lot in last.plan:
        option = routings.option(orders[lot.order], lot)
        if option and not option.routing.minutes_each:
            yield (lot.order, lot.step), known.get((lot.order, lot.step), lot.start)
