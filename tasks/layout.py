"""What a plant folder holds, and how a new one is made."""

import json
import logging
from importlib.resources import files
from pathlib import Path

from shopwright.model import BadInput

STATE = ".shopwright"
"""Locks, drafts and the results of stages. It can be deleted whenever no run is under way."""

TOOLING = {".dvc/config": "dvc_config", ".dvcignore": "dvcignore", "dvc.yaml": "stages.yaml"}
METRICS = "stages/evaluate/summary.json"
"""The file that the `dvc.yaml` of every release names for `dvc metrics show`."""

log = logging.getLogger(__name__)


def create_plant(folder: Path, *, example: bool = False, levels: bool = False) -> None:
    """Makes a plant, empty or with one of the simulated examples. It overwrites nothing."""
    if folder.exists() and not folder.is_dir():
        raise BadInput(f"{folder} is a file. Name a new folder.")
    for part in ("params", "data") if example or levels else ("params",):
        if any(path.is_file() for path in (folder / part).rglob("*")):
            raise BadInput(f"{folder} already has files in {part}/. Name a new folder.")
    (folder / "data" / "raw").mkdir(parents=True, exist_ok=True)
    if levels:
        from shopwright.solvers.levels.example import write_example as write_works

        write_works(folder)
    elif example:
        from shopwright.intake.learn.example import write_example

        write_example(folder)
    _supply(folder, TOOLING | {"params/plan.yaml": "plan.yaml", ".gitignore": "gitignore"})


def locate_plant(folder: Path) -> Path:
    """The plant's absolute path."""
    if not any((folder / part).is_dir() for part in ("params", "data", "plans")):
        raise BadInput(
            f"{folder.resolve()} is not a plant folder: it has no params/ and no data/. "
            "Name one, or make one with `shopwright init DIR`."
        )
    return folder.resolve()


def has_own_settings(plant: Path) -> bool:
    """Whether `plan.yaml` is anything but that of a new plant, of this release or another."""
    path, template = (
        plant / "params" / "plan.yaml",
        files("shopwright.tasks") / "templates/plan.yaml",
    )
    return not path.is_file() or _own_lines(path.read_bytes()) != _own_lines(template.read_bytes())


def _own_lines(settings: bytes) -> list[bytes]:
    """Without those in which the releases' templates differ."""
    differing = (b"freeze:", b"objective:", b"buffer:", b"overtaking:")
    return [line for line in settings.splitlines() if not line.startswith(differing)]


def equip(plant: Path) -> None:
    """Gives a plant whichever of DVC's files it lacks, so that DVC never looks above it."""
    _supply(plant, TOOLING)


def show_metrics(plant: Path, run: Path) -> None:
    """Gives DVC the figures of an issued plan, which stays issued if that fails."""
    from shopwright.tables.atomic import replacing

    path = plant / METRICS
    try:
        summary = {"run": run.name} | json.loads((run / path.name).read_bytes())
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_text(json.dumps(summary, indent=2) + "\n", "utf-8", newline="\n")
    except OSError as error:
        log.warning("`dvc metrics show` will not give this run's figures: %s", error)


def _supply(plant: Path, templates: dict[str, str]) -> None:
    from shopwright.tables.atomic import replacing

    for name, template in templates.items():
        path = plant / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes((files("shopwright.tasks") / "templates" / template).read_bytes())
