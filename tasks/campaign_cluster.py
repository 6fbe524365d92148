"""A Dask cluster through prefect-dask, and how trials are sent to it."""

import logging
import pickle
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import urlsplit

import cloudpickle
import dask
from distributed import Client, Future
from distributed.comm import get_address_host
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext, SettingsContext
from prefect.settings import PREFECT_API_URL
from prefect_dask import DaskTaskRunner

from shopwright.model import BadInput
from shopwright.tasks.campaign_worker import run_batch, usable_cores
from shopwright.tasks.campaigns.grid import Campaign
from shopwright.tasks.campaigns.trials import Trial

CONNECT_SECONDS = 10
LOOPBACK = ("127.0.0.1", "localhost", "::1", "[::1]")

trials_task = task(name="trials", cache_policy=NO_CACHE, persist_result=False)(run_batch)


class BuiltSettings(SettingsContext):
    """Travels whole. From a dictionary, a worker would rebuild it for each task, in about 0.3 s."""

    def serialize(self, include_secrets: bool = True) -> dict[str, Any]:
        return {"profile": {"name": self.profile.name}, "settings": self.settings}


@contextmanager
def _travelling_light() -> Iterator[None]:
    """Trims what Prefect sends with a task, which needs none of the flow's arguments."""
    with ExitStack() as stack:
        if flow := FlowRunContext.get():
            stack.enter_context(flow.model_copy(update={"parameters": {}}))
        if given := SettingsContext.get():
            stack.enter_context(BuiltSettings(profile=given.profile, settings=given.settings))
        yield


@contextmanager
def dask_client(scheduler: str | None, processes: int) -> Iterator[Client]:
    """prefect-dask's client, of the user's cluster or of local processes that end with this one."""
    local = {
        "n_workers": processes,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        "memory_limit": None,
        "preload": [run_batch.__module__],
        "silence_logs": logging.CRITICAL,
    }
    runner = (
        DaskTaskRunner(address=scheduler, client_kwargs={"timeout": CONNECT_SECONDS})
        if scheduler
        else DaskTaskRunner(cluster_kwargs=local)
    )
    quiet = {"distributed.worker.profile.enabled": False, "distributed.scheduler.worker-ttl": None}
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with dask.config.set(quiet), runner:
        try:
            client = runner.client
        except (OSError, ValueError) as error:
            if not scheduler:
                raise
            raise BadInput(
                f"No Dask scheduler answers at {scheduler}. Start one, or correct the address, "
                "which looks like tcp://HOST:8786."
            ) from error
        with needing_shopwright("The Dask scheduler"):
            client.run_on_scheduler(usable_cores)
        yield client


@contextmanager
def needing_shopwright(who: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, pickle.UnpicklingError) as error:
        raise BadInput(f"{who} cannot load shopwright ({error}). Install it there.") from error


def submit(client: Client, worker: str, kind: type[Campaign], trials: Sequence[Trial]) -> Future:
    """As a Prefect task, unless Prefect listens only here and the worker is elsewhere."""
    api = urlsplit(PREFECT_API_URL.value() or "")
    out_of_reach = api.hostname in LOOPBACK and get_address_host(worker) not in LOOPBACK
    call = run_batch if out_of_reach else trials_task
    with _travelling_light():
        return client.submit(call, cloudpickle.dumps((kind, trials)), workers=[worker], pure=False)
