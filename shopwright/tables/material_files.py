"""The files on material that lie beside `plan.csv`. They follow from it, and are never read."""

from collections.abc import Callable, Iterable
from pathlib import Path

from shopwright.model import Plan, Plant
from shopwright.model.material.account import Account, account
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv

COLUMNS = {
    "purchases": "item quantity order_by needed_at for_orders",
    "proposals": "order product quantity start end for_orders",
    "blocked": "order item short",
    "pegging": "item quantity lot order needed_at source available_at from_lot from_order",
    "stock_levels": "item time added taken stock",
}
Time = Callable[[float], str]


def material_files(plan: Path) -> list[Path]:
    """Those that have been written for a plan."""
    return list(filter(Path.exists, _paths(plan).values()))


def write_material(plan: Plan, plant: Plant, beside: Path, time: Time) -> None:
    """A plant without material gets no files, and loses those of an earlier plan."""
    paths = _paths(beside)
    tables = _rows(account(plant, plan), plan, time) if paths and plant.has_material else {}
    for name, path in paths.items():
        if not tables:
            path.unlink(missing_ok=True)
            continue
        with replacing(path) as draft:
            write_csv(draft, COLUMNS[name].split(), tables[name])


def _paths(plan: Path) -> dict[str, Path]:
    """`plan.purchases.csv` serves where `purchases.csv` is the user's own, and must not be lost."""
    paths = {}
    for name, columns in COLUMNS.items() if plan.stem == "plan" else ():
        usual, other = plan.with_name(f"{name}.csv"), plan.with_name(f"plan.{name}.csv")
        taken = other.exists() or (usual.exists() and _header(usual) != columns.split())
        paths[name] = other if taken else usual
    return paths


def _header(path: Path) -> list[str]:
    with path.open("rb") as file:
        return file.readline(1000).decode("utf-8-sig", "replace").strip().split(",")


def _rows(told: Account, plan: Plan, time: Time) -> dict[str, Iterable[Iterable[object]]]:
    starts: dict[str, float] = {}
    ends: dict[str, float] = {}
    for lot in plan:
        starts[lot.order] = min(lot.start, starts.get(lot.order, lot.start))
        ends[lot.order] = max(lot.end, ends.get(lot.order, lot.end))
    served: dict[str, dict[str, None]] = {order.order: {} for order in told.proposals}
    for peg in (peg for peg in told.pegs if peg.from_order in served):
        served[peg.from_order][peg.order] = None
    return {
        "purchases": (
            (p.item, p.quantity, time(p.order_by), time(p.needed_at), "+".join(p.for_orders))
            for p in told.purchases
        ),
        "proposals": (
            (name, o.product, o.quantity, time(starts[name]), time(ends[name]), "+".join(users))
            for o, (name, users) in zip(told.proposals, served.items(), strict=True)
        ),
        "blocked": ((row.order, row.item, row.short) for row in told.blocked),
        "pegging": (
            (
                *(p.item, p.quantity, p.lot, p.order, time(p.needed_at)),
                *(p.source, time(p.available_at), p.from_lot, p.from_order),
            )
            for p in told.pegs
        ),
        "stock_levels": (
            (item, time(level.time), level.added, level.taken, level.stock)
            for item, levels in told.levels.items()
            for level in levels
        ),
    }
