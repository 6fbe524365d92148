"""Reads a plant as a run would, without planning it, and says how far that got."""

from dataclasses import dataclass, replace

from shopwright.intake.learn import complete
from shopwright.intake.reading import learned_from
from shopwright.model import BadInput, Note
from shopwright.model.totals import Totals, totals
from shopwright.tables import Ingested, Rejected, Settings, Tally, build_plant
from shopwright.tables.model_files import names_models

_NEEDS = {
    ("orders",): "An order book: order, product and quantity, and if possible a due date.",
    ("routings", "master", "runs"): (
        "Rates: product, machine and time a piece. Or a log to learn them from: machine, product, "
        "start, end and good pieces."
    ),
}


@dataclass(frozen=True)
class Trial:
    missing: tuple[str, ...] = ()
    """What a plan needs, and no table gives."""
    fault: str = ""
    """What would stop a run."""
    ledger: tuple[Tally, ...] = ()
    rejected: tuple[Rejected, ...] = ()
    orders: int = 0
    """Those that are open."""
    machines: int = 0
    notes: tuple[Note, ...] = ()
    totals: Totals | None = None
    """Set if a plant could be built."""

    @property
    def is_ready(self) -> bool:
        return not (self.missing or self.fault)


def missing_tables(tables: set[str]) -> tuple[str, ...]:
    return tuple(need for either, need in _NEEDS.items() if tables.isdisjoint(either))


def trial_read(ingested: Ingested, settings: Settings) -> Trial:
    trial = Trial(missing_tables(set(ingested.tables)), "", ingested.ledger, ingested.rejected)
    trial = replace(trial, notes=ingested.notes)
    try:
        if learned := learned_from(ingested, settings):
            ingested = complete(ingested, learned, settings)
            trial = replace(trial, ledger=ingested.ledger, rejected=ingested.rejected)
            trial = replace(trial, notes=ingested.notes)
        if trial.missing:
            return trial
        if names_models(routings := ingested.table("routings")):  # Building them is a run's work.
            orders, machines = ingested.table("orders"), routings["machine"].nunique()
            left = int((orders["done"].fillna(0) < orders["quantity"]).sum())
            return replace(trial, orders=left, machines=machines)
        plant = build_plant(ingested, settings)
        left = sum(order.done < order.quantity for order in plant.orders)
        trial = replace(trial, notes=plant.notes, totals=totals(plant))
        return replace(trial, orders=left, machines=len(plant.units))
    except BadInput as error:
        return replace(trial, fault=str(error))
