"""The routes of the rush orders that are on record, which are one kind of decision."""

from fastapi import APIRouter

from shopwright.apps.web import API
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.live import Issued
from shopwright.apps.web.schema import Name, Schema
from shopwright.apps.web.site import Here, Live, Site
from shopwright.live import decisions as record
from shopwright.live.drafts.what_ifs import Rush
from shopwright.model import Clock
from shopwright.model.decisions import RushOrder
from shopwright.tables.board import spelt
from shopwright.tasks.publish_stages import read_suppositions

router = APIRouter(prefix=f"{API}/promises", tags=["decisions"])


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
    clock = _clock(site)
    return [_view(each, clock) for each in record.on_record(site.plant, clock).orders]


@router.post("", status_code=201, dependencies=[PLANNER])
def keep(given: Keep, site: Here, live: Live) -> Promise:
    """Puts a rush order of the live plan on record, with its promise. Publishing does so too."""
    rush = rush_orders(live).get(given.order)
    if rush is None or not rush.decisions:
        raise Missing(f"The live plan has no rush order {given.order!r}. Publish its draft first.")
    record.change(site.plant, live.plant.clock, add=rush.decisions)
    return _view(rush.decisions.orders[0], live.plant.clock)


@router.delete("", status_code=204, dependencies=[PLANNER])
def forget(order: str, site: Here) -> None:
    clock = _clock(site)
    for each in record.on_record(site.plant, clock).orders:
        if each.order == order:
            record.release(site.plant, clock, each, 0.0)


def _clock(site: Site) -> Clock | None:
    return live.plant.clock if (live := site.latest()) else site.settings.clock


def _view(order: RushOrder, clock: Clock | None) -> Promise:
    return Promise.model_validate(spelt(order, clock))
