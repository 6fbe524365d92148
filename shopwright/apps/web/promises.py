"""Rush orders that the board keeps for later plans, in a file beside the plant's order book."""

from math import ceil
from pathlib import Path

from fastapi import APIRouter

from shopwright.apps.web import API
from shopwright.apps.web.data.changes import changing
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.live import Issued
from shopwright.apps.web.schema import Name, Schema
from shopwright.apps.web.site import Here, Live
from shopwright.live.drafts.what_ifs import Rush
from shopwright.model import BadInput
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import read_rows, write_csv
from shopwright.tables.layout import PROMISED, locate
from shopwright.tasks.publish_stages import read_suppositions

router = APIRouter(prefix=f"{API}/promises", tags=["drafts"])


class Promise(Schema):
    order: str
    product: str
    quantity: int
    due: str
    """As in a table: a date and time, or minutes in a plant without dates."""


class Keep(Schema):
    order: Name


def rush_orders(run: Issued) -> dict[str, Rush]:
    """Those that drafts have added to a plan."""
    return {each.order: each for each in read_suppositions(run.folder) if isinstance(each, Rush)}


@router.get("")
def promises(site: Here) -> list[Promise]:
    """The rush orders that every plan takes in, unless the order book has one of that name."""
    if not (path := _path(site.plant)).exists():
        return []
    try:
        return [Promise.model_validate(row) for row in read_rows(path)]
    except ValueError:
        raise BadInput(f"{PROMISED} is not as the board wrote it. Move it away.") from None


@router.post("", status_code=201, dependencies=[PLANNER])
def keep(given: Keep, site: Here, live: Live) -> Promise:
    """Keeps a rush order of the live plan. It is due when it was wanted, or could be promised."""
    if (rush := rush_orders(live).get(given.order)) is None:
        raise Missing(f"The live plan has no rush order {given.order!r}. Publish its draft first.")
    minutes, clock = ceil(round(max(rush.due or 0.0, rush.earliest or 0.0), 3)), live.plant.clock
    due = clock.moment(minutes).isoformat() if clock else str(minutes)
    promise = Promise(order=rush.order, product=rush.product, quantity=rush.quantity, due=due)
    with changing(site.plant, None):
        _save(site.plant, [*(o for o in promises(site) if o.order != rush.order), promise])
    return promise


@router.delete("", status_code=204, dependencies=[PLANNER])
def forget(order: str, site: Here) -> None:
    with changing(site.plant, None):
        _save(site.plant, [each for each in promises(site) if each.order != order])


def _path(plant: Path) -> Path:
    return locate(plant).tables / PROMISED


def _save(plant: Path, kept: list[Promise]) -> None:
    path = _path(plant)
    if not kept:
        path.unlink(missing_ok=True)
        return
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as draft:
        write_csv(draft, Promise.model_fields, (each.model_dump().values() for each in kept))
