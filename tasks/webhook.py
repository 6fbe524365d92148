"""Tells a webhook that a run, a schedule or an export has failed, or that a promise is broken."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from shopwright.model import BadInput
from shopwright.tasks.shelf import Shelf

MESSAGE_FORMAT = 1
ANSWER_SECONDS = 10

log = logging.getLogger(__name__)


@contextmanager
def reporting_failure(plant: Path) -> Iterator[None]:
    """Posts the cause if the block fails. Ctrl-C is no failure: somebody is there to see it."""
    try:
        yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        if url := _address(plant):
            _post(url, _message(plant, error))
        raise


def report_broken(plant: Path, run: Path) -> None:
    """Posts the promises and pins that an issued plan does not keep, if a promise is among them."""
    broken = json.loads((run / "summary.json").read_bytes()).get("broken", ())
    if any(each["kind"] == "promise" for each in broken) and (url := _address(plant)):
        said = " ".join(each["text"] for each in broken)
        text = f"A promise of {plant.name} cannot be kept. {said} Plan {run.name} is in force."
        _post(url, _head(plant, "promise_broken", run) | {"broken": broken, "text": text})


def report_unsent(plant: Path, run: Path, cause: str) -> None:
    """Posts why an issued plan could not be exported."""
    if url := _address(plant):
        text = f"Plan {run.name} of {plant.name} is in force, but its export failed. {cause}"
        _post(url, _head(plant, "export_failed", run) | {"cause": cause, "text": text})


def report_stalled(plant: Path, cause: str) -> None:
    """Posts why a schedule can start no night for now."""
    if url := _address(plant):
        text = f"The schedule of {plant.name} is held up. {cause}"
        head = _head(plant, "schedule_stalled", Shelf(plant).latest())
        _post(url, head | {"cause": cause, "text": text})


def _address(plant: Path) -> str | None:
    """`plan.yaml` is not validated here, since a mistake in it may be what has to be told."""
    from shopwright.tables.settings import stated

    url = os.environ.get("SHOPWRIGHT_WEBHOOK")
    with suppress(BadInput, OSError):
        url = url or stated(plant).get("webhook")
    return url


def _message(plant: Path, error: BaseException) -> dict[str, object]:
    from shopwright.tasks.tracking import cause_of

    latest = Shelf(plant).latest()
    stays = f" Plan {latest.name} stays in force." if latest else ""
    text = f"The shopwright run of {plant.name} failed.{stays} {cause_of(error)}"
    return _head(plant, "failed", latest) | {"cause": cause_of(error), "text": text}


def _head(plant: Path, status: str, latest: Path | None) -> dict[str, object]:
    return {
        "format": MESSAGE_FORMAT,
        "status": status,
        "plant": plant.name,
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "latest": latest.name if latest else None,
    }


def _post(url: str, message: dict[str, object]) -> None:
    import httpx

    try:
        httpx.post(url, json=message, timeout=ANSWER_SECONDS).raise_for_status()
    except Exception as error:  # Its text is not shown: the address is often the secret.
        log.warning("The webhook could not be told (%s).", type(error).__name__)
