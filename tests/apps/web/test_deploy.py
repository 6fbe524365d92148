"""What can be checked of `deploy/` without Docker or a cluster. No socket is opened."""

import json
import mimetypes
import re
import shlex
from pathlib import Path

import pytest
from ruamel.yaml import YAML
from typer.main import get_command

from shopwright.apps.cli import app
from shopwright.apps.web.access import ROLES, Access, read_tokens
from tests.apps.web.servers import client_of

ROOT = Path(__file__).parents[3]
DOCKERFILE = (ROOT / "deploy" / "Dockerfile").read_text()
MANIFEST = (ROOT / "deploy" / "kubernetes.yaml").read_text()
DEPLOYMENTS = [each for each in YAML(typ="safe").load_all(MANIFEST) if each["kind"] == "Deployment"]


def parsed(command, *arguments):
    return get_command(app).commands[command].make_context(command, list(arguments)).params


def served(arguments, text, plant):
    """The app as those arguments start it, with the tokens that the text sets."""
    given = parsed(*arguments)
    tokens = read_tokens({name: name for name in re.findall(r"SHOPWRIGHT_\w+", text)})
    access = Access(given["host"], tokens, tuple(given["allow_host"] or ()))
    return given["port"], tokens, client_of(None if given["stateless"] else plant, access=access)


def test_the_image_copies_files_that_exist_and_its_health_check_is_answered(plant):
    for line in re.findall(r"^COPY (?!--from)(.*)", DOCKERFILE, re.M):
        assert all((ROOT / source).exists() for source in line.split()[:-1])
    port, _, client = served(
        json.loads(re.findall(r"^CMD (.*)", DOCKERFILE, re.M)[0]), DOCKERFILE, plant
    )
    [address] = re.findall(r"urlopen\('(.*?)'", DOCKERFILE)
    assert f":{port}/" in address and client.get(address).status_code == 200


@pytest.mark.parametrize("deployment", DEPLOYMENTS, ids=lambda each: each["metadata"]["name"])
def test_a_pod_answers_its_probes_and_its_service_name_and_asks_for_tokens(deployment, plant):
    pod, service = deployment["spec"]["template"]["spec"], deployment["metadata"]["name"]
    [container] = pod["containers"]
    for init in pod.get("initContainers", ()):
        parsed(*shlex.split(init["command"][-1].partition("|| shopwright ")[2]))
    port, tokens, client = served(container["args"], MANIFEST, plant)
    assert set(tokens.values()) == set(ROLES)
    assert container["ports"] == [{"name": "http", "containerPort": port}]
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        path = container[probe]["httpGet"]["path"]
        assert client.get(path, headers={"Host": f"192.0.2.7:{port}"}).status_code == 200
    planner = {"Host": service, "Authorization": "Bearer SHOPWRIGHT_PLANNER_TOKEN"}
    assert client.post("/api/v1/solve", json={}, headers={"Host": service}).status_code == 401
    assert client.post("/api/v1/solve", json={}, headers=planner).status_code == 422


def test_a_script_is_served_as_one_whatever_the_registry_of_windows_says(plant):
    mimetypes.add_type("text/plain", ".js")
    answer = client_of(plant).get("/static/data_match.js")
    assert answer.headers["content-type"].startswith("text/javascript")
