import shutil

import pytest

from shopwright.tasks.server import prefect_server
from tests.flows import plants


@pytest.fixture(scope="session", autouse=True)
def shared_server():
    """One server for all, which flows find in PREFECT_API_URL. It is never one of the user's."""
    with pytest.MonkeyPatch.context() as environment:
        for name in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI", "SHOPWRIGHT_WEBHOOK"):
            environment.delenv(name, raising=False)
        with prefect_server(preload=["shopwright.flows.plan"]):
            yield


@pytest.fixture(scope="session")
def original(shared_server, tmp_path_factory):
    """The tiny plant after its first run. Tests change only copies of it."""
    plant = plants.make_plant(tmp_path_factory.mktemp("original") / "plant")
    plants.run(plant)
    return plant


@pytest.fixture
def plant(original, tmp_path):
    return shutil.copytree(original, tmp_path / "plant", symlinks=True)
