"""Runs a flow from a command: refuses what it can at once, then has a server and calls the flow."""

from __future__ import annotations

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from shopwright.model import Result, ShopwrightError, Update
from shopwright.tasks.layout import locate_plant
from shopwright.tasks.request import RepairRequest, Request
from shopwright.tasks.server import prefect_server
from shopwright.tasks.signals import unwinding_on_signals
from shopwright.tasks.webhook import reporting_failure

if TYPE_CHECKING:
    from shopwright.intake.backtest import Dates
    from shopwright.solvers.fronts.front import Front
    from shopwright.solvers.repair.repair import Repaired
    from shopwright.tasks.job import Listener

__all__ = ["Request", "launch", "run_backtest", "run_front", "run_learn", "run_plan", "run_replan"]


def launch(
    flow: str, *arguments: Any, listener: Listener | None = None, plant: Path | None = None
) -> Any:
    """Calls the flow named `module:function`, whose module is imported as the server starts.

    The store of the `plant` in which it will be tracked is opened in that time too.
    """
    if listener:
        listener(Update(note="starting Prefect, DVC and MLflow"))
    server = prefect_server(preload=[flow.partition(":")[0]], meanwhile=partial(_prepare, plant))
    with unwinding_on_signals(), server:
        from httpx import HTTPError

        try:
            return resolve_name(flow)(*arguments, listener)
        except HTTPError as error:
            raise ShopwrightError(
                f"The Prefect server failed during the run ({type(error).__name__}). Whatever was "
                "issued is whole. Check the server, and run again."
            ) from error


def _prepare(plant: Path | None) -> None:
    if plant:
        from shopwright.tasks import hashing, mlruns

        mlruns.open_early(plant)
        hashing.code_version()


def run_plan(request: Request, listener: Listener | None = None) -> tuple[Result, Path]:
    """Plans, and gives the result with the folder in which it was issued."""
    plant = locate_plant(request.plant)
    _refuse_bad_options(request)
    with reporting_failure(plant) if request.own_data else nullcontext():
        return launch("shopwright.flows.plan:plan_flow", request, listener=listener, plant=plant)


def run_front(request: Request, listener: Listener | None = None) -> tuple[Front, Path]:
    """Finds the front that the request's overrides ask for, and gives it with its folder."""
    plant = locate_plant(request.plant)
    _refuse_bad_options(request)
    return launch("shopwright.flows.front:front_flow", request, listener=listener, plant=plant)


def run_replan(
    request: Request, repair_request: RepairRequest, listener: Listener | None = None
) -> tuple[Repaired, Path]:
    """Repairs, and gives the result with the folder in which it was issued."""
    plant = locate_plant(request.plant)
    _refuse_bad_options(request)
    return launch(
        "shopwright.flows.replan:replan_flow",
        request,
        repair_request,
        listener=listener,
        plant=plant,
    )


def run_learn(request: Request, listener: Listener | None = None) -> Path:
    """Learns, and gives the folder that was issued."""
    plant = locate_plant(request.plant)
    _refuse_bad_options(request)
    return launch("shopwright.flows.learn:learn_flow", request, listener=listener, plant=plant)


def run_backtest(
    request: Request, dates: Dates, least_hours: float, listener: Listener | None = None
) -> Path:
    """Backtests, and gives the folder that was issued."""
    plant = locate_plant(request.plant)
    flow = "shopwright.flows.backtest:backtest_flow"
    return launch(flow, request, dates, least_hours, listener=listener, plant=plant)


def _refuse_bad_options(request: Request) -> None:
    """A slip on the command line is told at once. A fault in the plant's files is a failed run."""
    given = {name: value for name, value in request.overrides.items() if value is not None}
    if given or request.source:
        from shopwright.solvers.methods import method_named
        from shopwright.tables import Settings
        from shopwright.tables.formats.documents import parse
        from shopwright.tables.layout import locate

        locate(request.source or request.plant)
        method_named(parse(Settings, given, "options").method)
