"""Turns every failure into one kind of answer: `{"error": KIND, "message": TEXT}`."""

import logging
import re
from collections.abc import Sequence
from http import HTTPStatus
from itertools import takewhile

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from shopwright.apps.web.redaction import redact_secrets
from shopwright.live.drafts.draft import Outdated
from shopwright.model import BadInput, Infeasible, NoPlanFound, ShopwrightError

log = logging.getLogger(__name__)


class Missing(BadInput):
    """What was asked for does not exist."""


class Unfit(BadInput):
    """An upload that a source would read, and could not."""


class Conflict(ShopwrightError):
    """Something else changed first. Nothing was done, and nothing is lost."""


class Overtaken(Conflict):
    """The floor has gone past a draft."""


class Busy(ShopwrightError):
    """There is no room for more work just now."""


class Failure(BaseModel):
    error: str
    """Such as `bad_input`, `infeasible`, `conflict` or `forbidden`."""
    message: str
    """For people: what is wrong, where, and the fix."""


KINDS: tuple[tuple[type[Exception], int, str], ...] = (
    (Missing, 404, "not_found"),
    (Overtaken, 409, "overtaken"),
    (Conflict, 409, "conflict"),
    (Outdated, 409, "conflict"),
    (Busy, 429, "busy"),
    (Unfit, 422, "unfit"),
    (BadInput, 422, "bad_input"),
    (Infeasible, 422, "infeasible"),
    (NoPlanFound, 422, "no_plan_found"),
    (ShopwrightError, 500, "failed"),
)
MOST_COMPLAINTS = 5
NOT_JSON = "Send a JSON object in UTF-8, with the header `Content-Type: application/json`."
_TYPE = re.compile(r"constrained-\w+|bool|int|float|str|list\[.*\]")


def failure_of(error: BaseException) -> tuple[int, Failure]:
    """The HTTP status and the body."""
    if isinstance(error, HTTPException) and error.status_code == 400 and error.__cause__:
        error = BadInput(f"The body cannot be read. {NOT_JSON}")
    if isinstance(error, HTTPException):
        kind = HTTPStatus(error.status_code).phrase.lower().replace(" ", "_")
        return error.status_code, Failure(error=kind, message=error.detail)
    if isinstance(error, RequestValidationError):
        error = BadInput(_complaints(error.errors()))
    if isinstance(error, OSError):
        error = ShopwrightError(f"{error}. Check the plant's folder and the disk's free space.")
    for each, status, kind in KINDS:
        if isinstance(error, each):
            text = redact_secrets(str(error)).encode(errors="replace").decode()
            return status, Failure(error=kind, message=text)
    log.error("A fault of shopwright:", exc_info=error)
    message = "This is a fault of shopwright, not of your data. The server's log has more."
    return 500, Failure(error="failed", message=message)


def _complaints(faults: Sequence[dict]) -> str:
    """One for each place. pydantic has one for each type that a value might have had there."""
    told: dict[str, list[dict]] = {}
    for fault in faults:
        part, *steps = fault["loc"]
        if fault["type"] == "json_invalid":
            return f"The body is not JSON, at character {steps[0]}: {fault['ctx']['error']}."
        if part == "body" and not steps and fault["type"] in ("missing", "model_attributes_type"):
            return NOT_JSON
        place = ".".join(takewhile(lambda step: not _TYPE.fullmatch(step), map(str, steps)))
        told.setdefault(place or part, []).append(fault)
        if len(told) > MOST_COMPLAINTS:
            break
    first = list(told.items())[:MOST_COMPLAINTS]
    return " ".join(f"{place}: {_aptest(own)}." for place, own in first)


def _aptest(faults: list[dict]) -> str:
    apt = [f for f in faults if len(faults) == 1 or not f["type"].endswith("_type")]
    text = apt[0]["msg"] if apt else "Input should be a number or text"
    return text.removeprefix("Value error, ").rstrip(".")
