"""Servers on 127.0.0.1 that a test starts and stops."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import psutil
import pytest

from tests import patience


@contextmanager
def closed_port():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def free_port():
    with closed_port() as port:
        return port


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(command, **options):
    """A process in a group of its own, all of which is ended afterwards."""
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def webhook():
    """Gives its address, and the list of the messages that it has been sent."""
    messages = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with _serving(Handler) as address:
        yield f"{address}/secret-path", messages


@contextmanager
def gate(status_of, behind=None):
    """Gives its address. A path for which `status_of` has no status goes to the server `behind`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content = status_of(self.path), b"[]"
            if status is None:
                headers = {"Content-Type": "application/json"}
                answer = client.request(self.command, self.path, content=body, headers=headers)
                status, content = answer.status_code, answer.content
            self.send_response(status)
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_PUT = do_PATCH = do_DELETE = do_GET

    with (
        httpx.Client(base_url=behind or "", timeout=patience.SECONDS) as client,
        _serving(Handler) as address,
    ):
        yield address


@contextmanager
def _serving(handler):
    handler.log_message = lambda *_: None
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def postgres(password):
    """Gives a port, and a function that starts or stops the server. Its user is `planner`."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if programs is None:
        pytest.skip("Debian's postgresql is not installed")
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as name:
        home, port = Path(name), free_port()

        def call(program, *words):
            command = [programs.parent / program, "-D", home / "data", *words]
            subprocess.run(command, user=user, cwd=home, check=True, stdout=subprocess.DEVNULL)

        def control(action):
            options = f"-p {port} -h 127.0.0.1 -k {home} -F"
            call("pg_ctl", "-w", "-o", options, "-l", home / "log", action)

        (home / "password").write_text(password)
        if user:
            shutil.chown(home, user)
        call("initdb", "-U", "planner", "-A", "scram-sha-256", "--pwfile", "password", "--no-sync")
        control("start")
        try:
            yield port, control
        finally:
            if (home / "data" / "postmaster.pid").exists():
                control("stop")
