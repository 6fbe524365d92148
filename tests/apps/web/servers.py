"""The app as a program meets it, in process, and as a browser does, on a free port."""

import socket
from contextlib import contextmanager
from threading import Thread

import uvicorn
from fastapi.testclient import TestClient

from shopwright.apps.web.app import create_app

TOKENS = {f"{role}-0123456789": role for role in ("planner", "operator", "viewer")}


def bearer(role):
    return {"Authorization": f"Bearer {role}-0123456789"}


def client_of(plant, **options):
    """Use it in a `with` block, which ends its jobs."""
    return TestClient(create_app(plant, **options), base_url="http://127.0.0.1")


@contextmanager
def serving(plant, **options):
    """Gives the address of a real server, which runs in a thread."""
    server = uvicorn.Server(uvicorn.Config(create_app(plant, **options), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listening:
        thread = Thread(target=server.run, args=([listening],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listening.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def ended(client, answer):
    """The last state of the job that an answer holds."""
    assert answer.is_success, answer.text
    job = answer.json()
    while job["state"] in ("waiting", "running"):
        job = client.get(f"/api/v1/jobs/{job['id']}", params={"wait": 10}).json()
    return job
