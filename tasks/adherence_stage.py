"""Each night's look at the seven days before it, for its report, its record and MLflow."""

import logging
from contextlib import suppress
from pathlib import Path

from shopwright.intake.adherence import Adherence
from shopwright.model import Clock
from shopwright.report.adherence import adherence_section
from shopwright.report.parts import Section
from shopwright.tables import Ingested
from shopwright.tasks.adherence import NothingToCompare, Past, issues

FOLDER = "adherence"

log = logging.getLogger(__name__)


def write(plant: Path, ingested: Path, clock: Clock, out: Path) -> dict[str, float]:
    """Fills `adherence/` and gives its figures, if a plan was live. It never costs a plan."""
    try:
        earlier = [each for each in issues(plant) if clock.minutes(each.since) < 0]
        with suppress(NothingToCompare):
            if earlier:
                found = Past(plant, earlier, Ingested.load(ingested), clock).compare(known=0.0)
                found.summary["nights"][clock.moment(0).isoformat()] = found.figures
                found.save(out / FOLDER)
                return found.figures
    except Exception as error:
        log.warning("The last days cannot be compared with their plan. %r", error)
    return {}


def section(run: Path) -> Section | None:
    with suppress(FileNotFoundError):
        return adherence_section(Adherence.load(run / FOLDER).summary)
    return None
