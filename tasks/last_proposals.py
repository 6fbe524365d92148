"""The orders that the last plan proposed, for the next night.

One that has begun goes on as it is, and the others pass their names on. They are written as an
input of the run, so that it is versioned with them.
"""

from contextlib import suppress
from pathlib import Path

from shopwright.intake.reading import read_run
from shopwright.model import ShopwrightError
from shopwright.model.material.netting import SAFETY
from shopwright.model.work import open_jobs
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.layout import PROPOSED, locate
from shopwright.tasks.stages import MODEL

COLUMNS = ("order", "product", "quantity", "weight", "proposed_for")


def export_proposals(plant: Path, last_run: Path | None) -> None:
    """A finished one stays while its order is in the book, so that no other gets its name."""
    path = locate(plant).tables / PROPOSED
    if not (last_run and any((last_run / MODEL / n).exists() for n in ("bom.csv", "items.csv"))):
        if last_run and path.exists():
            path.unlink()
        return
    with suppress(ShopwrightError, OSError):
        last, _ = read_run(last_run)
        unfinished = {job.order.order for job in open_jobs(last)}
        known = {SAFETY, *(order.order for order in last.orders)}
        rows = [
            [getattr(order, column) for column in COLUMNS]
            for order in last.orders
            if order.proposed_for and (order.order in unfinished or order.proposed_for in known)
        ]
        if rows:
            path.parent.mkdir(exist_ok=True)
            with replacing(path) as draft:
                write_csv(draft, COLUMNS, rows)
        else:
            path.unlink(missing_ok=True)
