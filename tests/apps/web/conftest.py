import shutil

import pytest

from shopwright.apps.web import job_process
from shopwright.apps.web.data import routes
from shopwright.tasks.layout import create_plant
from tests.apps.web import plants, servers
from tests.browsers import chromium, new_page


@pytest.fixture(autouse=True)
def jobs_at_full_priority(monkeypatch):
    """On a busy computer, a process that gives way to all others would hardly run."""
    monkeypatch.setattr(job_process, "NICENESS", 0)


@pytest.fixture(scope="package")
def original(tmp_path_factory):
    plant = plants.make_plant(tmp_path_factory.mktemp("web") / "plant")
    plants.issue(plant)
    return plant


@pytest.fixture
def plant(original, tmp_path):
    """A copy of the tiny plant, with its plan issued."""
    return shutil.copytree(original, tmp_path / "plant", symlinks=True)


@pytest.fixture
def client(plant):
    with servers.client_of(plant) as client:
        yield client


@pytest.fixture
def empty(tmp_path):
    """A client of a new plant, which is its `plant`."""
    create_plant(tmp_path / "empty")
    with servers.client_of(tmp_path / "empty") as client:
        client.plant = tmp_path / "empty"
        yield client


@pytest.fixture
def reader_in_process(monkeypatch):
    """Spares the Data page the start of a process for its reading."""

    async def ask(work, *arguments):
        return work(*arguments)

    monkeypatch.setattr(routes.reader, "ask", ask)


@pytest.fixture
def server(plant):
    """The address of a real server of the tiny plant."""
    with servers.serving(plant) as address:
        yield address


@pytest.fixture(scope="package")
def browser():
    """It ends with this package, since Playwright's event loop would be in Prefect's way."""
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A page that fails the test if a script fails, or if anything is asked of another host."""
    page = new_page(browser, timezone_id="Asia/Tokyo", viewport={"width": 1440, "height": 900})
    trouble = []

    def hear(line):
        if line.type == "error" and not line.text.startswith("Failed to load resource"):
            trouble.append(line.text)

    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", hear)
    page.on("request", lambda sent: "//127.0.0.1:" in sent.url or trouble.append(sent.url))
    yield page
    page.close()
    assert trouble == []
