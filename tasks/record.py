"""`record.json`: how a run was made, and the hashes that an audit holds it to."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from shopwright.model import BadInput
from shopwright.tasks.hashing import value_hash

RECORD = "record.json"
RECORD_FORMAT = 1


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    format: int = RECORD_FORMAT
    run: str
    flow: str
    created: str
    code: str
    source: str = "."
    """What was read, from the plant's folder. `.` is the plant's own data."""
    previous: str | None = None
    """The last run before this one that read the plant's own data."""
    mlflow_run: str | None = None
    parameters: dict[str, Any] = {}
    overrides: dict[str, Any] = {}
    """What was set from outside `plan.yaml`, with a moving start fixed to its moment."""
    data: dict[str, str] = {}
    """By name, such as `inputs` or `model`: the DVC version."""
    measures: dict[str, float] = {}
    reused: list[str] = []
    """The stages whose inputs were unchanged."""
    details: dict[str, Any] = {}
    """Whatever else the flow keeps."""
    files: dict[str, str] = {}
    """The SHA-256 of every other file of the run."""
    seal: str = ""
    """The SHA-256 of all the above. MLflow holds a copy."""

    def sealed(self) -> Record:
        seal = value_hash(self.model_dump(mode="json", exclude={"seal"}))
        return self.model_copy(update={"seal": seal})

    def write(self, folder: Path) -> None:
        (folder / RECORD).write_text(self.model_dump_json(indent=2) + "\n", "utf-8", newline="\n")

    @staticmethod
    def read(folder: Path) -> Record:
        path = folder / RECORD
        try:
            record = Record.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            raise BadInput(f"{path} is missing. Restore it from MLflow or a backup.") from None
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"])) or "its text"
            raise BadInput(
                f"{path} is damaged at {place}: {fault['msg']}. Restore it from MLflow or a backup."
            ) from None
        if record.format != RECORD_FORMAT:
            raise BadInput(f"{path} has format {record.format}. It needs a newer shopwright.")
        return record

    @staticmethod
    def read_if_sound(folder: Path | None) -> Record | None:
        """For a run that only looks back, and which a damaged record must not stop."""
        try:
            return Record.read(folder) if folder else None
        except BadInput:
            return None
