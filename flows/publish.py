"""The publish flow: a draft of the board becomes the latest plan, tracked like any other."""

from pathlib import Path
from typing import cast

from prefect import flow
from prefect.utilities.annotations import quote

from shopwright.model import Result
from shopwright.model.budget import Listener
from shopwright.tables import read_settings
from shopwright.tasks import publish
from shopwright.tasks.job import open_job
from shopwright.tasks.publish_stages import FLOW
from shopwright.tasks.request import Publication


@flow(name=FLOW, persist_result=False, validate_parameters=False)
def publish_flow(publication: Publication, listener: Listener | None = None) -> Path:
    """Gives the folder that was issued."""
    with open_job(publication.plant, FLOW, listener=listener) as job:
        model = publish.take_over(job, publication)
        result = publish.evaluate(job, model, publication.now)
        publish.report(job, cast(Result, quote(result)), publication, read_settings(job.plant))
        publish.put_on_record(job, publication, result.plant.clock)
        return job.issue(result.measures)
