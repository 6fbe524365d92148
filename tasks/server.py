"""The one way to have a Prefect server: the user's if one is named, else one of our own."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from importlib import import_module
from shutil import disk_usage
from tempfile import TemporaryDirectory, gettempdir
from typing import TYPE_CHECKING

from shopwright.model import BadInput, ShopwrightError, system
from shopwright.tasks import server_process

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

URL = "PREFECT_API_URL"
START_UP_SECONDS = 300
ANSWER_SECONDS = 15
DATABASE_BYTES = 10_000_000
"""More than our own server writes as it starts."""

log = logging.getLogger(__name__)


@contextmanager
def prefect_server(
    *,
    scheduling: bool = False,
    preload: Sequence[str] = (),
    meanwhile: Callable[[], object] = lambda: None,
) -> Iterator[bool]:
    """Flows called inside this block reach a Prefect server. What it starts, it stops.

    It gives whether the server is the user's. `scheduling` asks for one on which schedules fire.
    The modules in `preload` are imported while it starts, so enter before importing Prefect.
    `meanwhile` is called if a server of our own is then still to be waited for.
    """
    named = os.environ.get(URL)
    if named:
        _load(preload)
        if _is_usable(URL, scheduling):
            yield True
            return
    # Only Prefect can say what its profiles name, and our server starts while that is imported.
    with ExitStack() as own, _pointed_at(own.enter_context(_own_server(scheduling)), preload):
        if named is None and (url := _configured_url()):
            with _pointed_at(url, ()):
                if _is_usable("Prefect's profile or settings file", scheduling):
                    own.close()
                    yield True
                    return
        with _sparing():
            meanwhile()
            if trouble_with_server(START_UP_SECONDS):
                raise _failure_to_start()
            yield False


def _sparing() -> AbstractContextManager[object]:
    """Our own server has our version, asks for no CSRF token, and has no reader for its logs."""
    from prefect import settings

    needless = (
        settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED,
        settings.PREFECT_CLIENT_CSRF_SUPPORT_ENABLED,
        settings.PREFECT_LOGGING_TO_API_ENABLED,
    )
    return settings.temporary_settings(dict.fromkeys(needless, False))


def _failure_to_start() -> ShopwrightError:
    """Its own files have been removed by now, so the disk may not look quite full."""
    if disk_usage(folder := gettempdir()).free < DATABASE_BYTES:
        return BadInput(
            f"There is no room to write in {folder}: the disk is full. No issued plan was touched. "
            "Free some space, or name another folder for temporary files in TMPDIR."
        )
    return ShopwrightError(
        f"The local Prefect server did not start. Check that you may write in {folder}, or name a "
        f"running server in {URL}."
    )


def _configured_url() -> str | None:
    """What a profile, `prefect.toml`, `pyproject.toml` or `.env` names."""
    from prefect.settings.models.api import APISettings

    ours = os.environ.pop(URL)
    try:
        return APISettings().url
    finally:
        os.environ[URL] = ours


def _is_usable(source: str, scheduling: bool) -> bool:
    if not (trouble := trouble_with_server()):
        return True
    said = f"The Prefect server named by {source} {trouble}."
    if scheduling:
        raise BadInput(f"{said} Mend that, or set {URL} to nothing to use a local server.")
    log.warning("%s This run uses a local one.", said)
    return False


def trouble_with_server(seconds: float = ANSWER_SECONDS) -> str | None:
    """What keeps us from using the server, as the end of a sentence about it.

    Its health check would not do, since that needs no credentials.
    """
    try:
        with impatient_client(seconds) as client:
            client.read_flows(limit=1)
    except Exception as error:
        return trouble_of(error)
    return None


def trouble_of(error: Exception) -> str:
    """The error's own text may quote the address with its password."""
    status = getattr(getattr(error, "response", None), "status_code", None)
    if status in (401, 403):
        return "refuses the credentials in PREFECT_API_AUTH_STRING or PREFECT_API_KEY"
    return f"answers with HTTP {status}" if status else "does not answer"


@contextmanager
def impatient_client(seconds: float = ANSWER_SECONDS) -> Iterator[SyncPrefectClient]:
    """Left alone, a client spends a minute on each request that a proxy fails."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client(httpx_settings={"timeout": seconds}, sync_client=True) as client,
    ):
        yield client


@contextmanager
def _own_server(scheduling: bool) -> Iterator[str]:
    command = [sys.executable, "-P", "-m", server_process.__name__]
    with (
        TemporaryDirectory(prefix="shopwright-prefect-", ignore_cleanup_errors=True) as home,
        subprocess.Popen(
            [*command, home, *([server_process.SCHEDULING] if scheduling else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            **system.OWN_GROUP,  # Ctrl-C is for the search; the server must see the run out.
        ) as process,
    ):
        assert process.stdout is not None
        yield f"http://127.0.0.1:{process.stdout.readline().strip() or 0}/api"


@contextmanager
def _pointed_at(url: str, preload: Sequence[str]) -> Iterator[None]:
    """Points this process and its children at a server, and past any proxy if it is local."""
    direct = ",".join(filter(None, [os.getenv("no_proxy") or os.getenv("NO_PROXY"), "127.0.0.1"]))
    with _environment(PREFECT_API_URL=url, no_proxy=direct):
        _load(preload)
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        known = PREFECT_API_URL.value() == url
        with nullcontext() if known else temporary_settings({PREFECT_API_URL: url}):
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
