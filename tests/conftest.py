import gc
import os

import pytest

gc.set_threshold(50_000)  # As the command does: imports and compiling make little garbage.
os.environ["SHOPWRIGHT_STRICT"] = "1"  # A false bound fails the test, in any process.


@pytest.fixture(scope="session")
def shared_server():
    """One server for all, which flows find in PREFECT_API_URL. It is never one of the user's."""
    from shopwright.tasks.server import prefect_server

    with pytest.MonkeyPatch.context() as environment:
        for name in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI", "SHOPWRIGHT_WEBHOOK"):
            environment.delenv(name, raising=False)
        with prefect_server(preload=["shopwright.flows.plan"]):
            yield


def pytest_collection_modifyitems(items):
    """The tests that wait for the clock or for servers go first, so that none is left to last."""
    items.sort(
        key=lambda item: (item.path.parent.name != "flows", item.path.stem != "test_nightly")
    )


@pytest.hookimpl(trylast=True)
def pytest_collection_finish():
    """The libraries' millions of objects need never be searched for garbage again."""
    gc.freeze()
