"""The one way to have a Prefect server: the user's if one is named, else one of our own."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from shopwright.model import BadInput, ShopwrightError
from shopwright.tasks import server_process

START_UP_SECONDS = 300
ANSWER_SECONDS = 15

log = logging.getLogger(__name__)


@contextmanager
def prefect_server(*, scheduling: bool = False, preload: Sequence[str] = ()) -> Iterator[None]:
    """Flows called inside this block reach a Prefect server. What it starts, it stops.

    `scheduling` asks for a server on which schedules fire. The modules in `preload` are imported
    while the server starts, so enter the block before importing Prefect.
    """
    if os.environ.get("PREFECT_API_URL"):
        _load(preload)
        if _answers(ANSWER_SECONDS):
            yield
            return
        trouble = "The Prefect server named by PREFECT_API_URL does not answer."
        if scheduling:
            raise BadInput(f"{trouble} Start it, or unset the variable to use a local server.")
        log.warning("%s This run uses a local one.", trouble)
    with _own_server(scheduling) as url, _pointed_at(url, preload):
        if not _answers(START_UP_SECONDS):
            raise ShopwrightError(
                "The local Prefect server did not start. Check that the folder for temporary "
                "files (TMPDIR) has room, or name a running server in PREFECT_API_URL."
            )
        yield


@contextmanager
def _own_server(scheduling: bool) -> Iterator[str]:
    command = [sys.executable, "-P", "-m", server_process.__name__]
    with subprocess.Popen(
        [*command, *([server_process.SCHEDULING] if scheduling else [])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=0,  # Ctrl-C is for the search; the server must see the run out.
        text=True,
    ) as process:
        assert process.stdout is not None
        yield f"http://127.0.0.1:{process.stdout.readline().strip() or 0}/api"


@contextmanager
def _pointed_at(url: str, preload: Sequence[str]) -> Iterator[None]:
    """Points this process and its children at a local server, past any proxy."""
    direct = ",".join(filter(None, [os.getenv("no_proxy") or os.getenv("NO_PROXY"), "127.0.0.1"]))
    with _environment(PREFECT_API_URL=url, no_proxy=direct):
        _load(preload)
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: url}):
            try:
                yield
            finally:
                # What is still queued at exit would be retried against a server that has gone.
                EventsWorker.drain_all(timeout=ANSWER_SECONDS)
                APILogWorker.drain_all(timeout=ANSWER_SECONDS)


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)


def _load(modules: Sequence[str]) -> None:
    for module in modules:
        import_module(module)


def _answers(seconds: float) -> bool:
    from prefect.client.orchestration import get_client

    with get_client(httpx_settings={"timeout": seconds}, sync_client=True) as client:
        return client.api_healthcheck() is None
