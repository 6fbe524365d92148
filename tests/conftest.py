import gc
import os
from pathlib import Path

import pytest

from shopwright.model.garbage import collect_seldom

collect_seldom()
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [os.getenv("PYTHONPATH"), str(Path(__file__).parent / "children")])
)
os.environ["SHOPWRIGHT_STRICT"] = "1"  # A false bound fails the test, in any process.


@pytest.fixture(scope="session")
def shared_server():
    """One server for all, which flows find in PREFECT_API_URL. It is never one of the user's."""
    from shopwright.tasks.server import prefect_server

    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("PREFECT_API_URL", "")  # Nor one that a profile names.
        for name in ("MLFLOW_TRACKING_URI", "SHOPWRIGHT_WEBHOOK"):
            environment.delenv(name, raising=False)
        with prefect_server(preload=["shopwright.flows.plan"]):
            from shopwright.tasks import mlruns

            environment.setattr(mlruns, "_create", copying_the_first(mlruns._create))
            yield


def copying_the_first(create):
    """MLflow takes a second to make an empty database, and all of them are alike."""
    made = []

    def create_or_copy(path):
        if made:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(made[0])
        else:
            create(path)
            made.append(path.read_bytes())

    return create_or_copy


def pytest_collection_modifyitems(items):
    """The tests that wait for the clock or for servers go first, so that none is left to last."""
    items.sort(
        key=lambda item: (item.path.parent.name != "flows", item.path.stem != "test_nightly")
    )


@pytest.hookimpl(trylast=True)
def pytest_collection_finish():
    """The libraries' millions of objects need never be searched for garbage again."""
    gc.freeze()
