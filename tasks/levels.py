"""The tasks that build the models which routings name."""

from prefect import task

from shopwright.model import Update
from shopwright.solvers.levels.library import Library
from shopwright.solvers.levels.requests import Ask, Built
from shopwright.tasks.job import TrackedRun


def built_in(job: TrackedRun, ask: Ask) -> Built:
    """Each model is a stage of its own. The commands on a source share the plant's results."""
    return _model.with_options(name=str(ask).split()[0])(job, ask)


@task(persist_result=False)
def _model(job: TrackedRun, ask: Ask) -> Built:
    library = Library(job.plant)
    if found := library.find(ask):
        job.tell(f"{ask}: unchanged")
        job.record.reused.append(str(ask))
        return found
    job.tell(str(ask))

    def hear(update: Update) -> None:
        job.tell(f"{ask}: {update.note}")

    return library.make(ask, hear)
