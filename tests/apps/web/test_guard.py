import re

import pytest
from typer.testing import CliRunner

from shopwright.apps.cli import app
from shopwright.apps.web.access import Access, read_tokens
from shopwright.model import BadInput
from tests.apps.web.servers import TOKENS, bearer, client_of

OPEN = {"/api/v1/health", "/api/v1/session"}


@pytest.fixture
def guarded(plant):
    with client_of(plant, access=Access(tokens=TOKENS)) as client:
        yield client


def test_only_this_servers_own_names_and_pages_are_answered(client):
    assert client.get("/api/v1/plan", headers={"Host": "localhost:8000"}).status_code == 200
    for host in ("other.example", "127.0.0.1.example", "localhost@other.example", "192.0.2.1"):
        assert client.get("/api/v1/plan", headers={"Host": host}).status_code == 400
    for origin, status in (("http://127.0.0.1:9", 403), ("null", 403), ("http://127.0.0.1", 201)):
        answer = client.post("/api/v1/drafts", json={}, headers={"Origin": origin})
        assert answer.status_code == status
    assert len(client.get("/api/v1/drafts").json()) == 1
    assert "default-src 'self'" in client.get("/").headers["content-security-policy"]


def test_any_other_address_needs_tokens(plant, monkeypatch):
    for role in TOKENS.values():
        monkeypatch.delenv(f"SHOPWRIGHT_{role.upper()}_TOKEN", raising=False)
    with pytest.raises(BadInput, match="needs tokens"):
        Access("0.0.0.0")
    refused = CliRunner().invoke(app, ["serve", str(plant), "--allow-host", "board.example"])
    assert refused.exit_code == 2 and "SHOPWRIGHT_PLANNER_TOKEN" in refused.output
    wide = Access("0.0.0.0", TOKENS, ("Board.example",))
    answered = map(wide.answers_to, ("192.0.2.1", "board.example", "other.example"))
    assert list(answered) == [True, True, False]
    with pytest.raises(BadInput, match="16 or more"):
        read_tokens({"SHOPWRIGHT_VIEWER_TOKEN": "short"})
    with pytest.raises(BadInput, match="repeats"):
        read_tokens({f"SHOPWRIGHT_{role}_TOKEN": "x" * 16 for role in ("VIEWER", "PLANNER")})


def test_every_route_needs_a_token_and_no_viewer_changes_anything(guarded):
    paths = guarded.get("/openapi.json", headers=bearer("viewer")).json()["paths"]
    assert len(paths) > 25
    for path in paths.keys() - OPEN:
        address = re.sub(r"{.*?}", "latest", path)
        for method in paths[path]:
            assert guarded.request(method, address).status_code == 401, path
            if method != "get":
                answer = guarded.request(method, address, json={}, headers=bearer("viewer"))
                assert answer.status_code == 403, path
    for role, status in (("operator", 403), ("planner", 201), ("nobody", 401)):
        assert guarded.post("/api/v1/drafts", json={}, headers=bearer(role)).status_code == status
    assert guarded.get("/api/v1/health").json() == {"status": "ok"}


def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_so(client):
    for content in (b" " * 1_000_001, iter([b" " * 600_000] * 2)):
        answer = client.post("/api/v1/drafts", content=content)
        assert answer.status_code == 413 and "1 MB" in answer.json()["message"]


def test_a_malformed_body_is_told_what_it_should_be(client):
    def told(body, kind="application/json"):
        answer = client.post("/api/v1/drafts/x/move", content=body, headers={"Content-Type": kind})
        assert answer.status_code == 422
        return answer.json()["message"]

    assert told('{"lot": }') == "The body is not JSON, at character 8: Expecting value."
    for message in (told(b'{"\xff": 1}'), told("[" * 100_000), told(""), told("{}", "text/plain")):
        assert "`Content-Type: application/json`" in message
    move = '{"version": 1, "lot": "A/1/1", "machine": "saw", "start": NaN}'
    assert told(move) == "start: Input should be a finite number."
    assert told(move.replace("NaN", "{}")) == "start: Input should be a number or text."


@pytest.mark.parametrize(
    "address",
    [
        "/api/v1/plan?run=../params",
        "/api/v1/plan?draft=' OR 1=1 --",
        "/api/v1/runs/latest/diff?since=../plans/latest",
        "/api/v1/runs/latest/files/..%2F..%2Fparams%2Fplan.yaml",
        "/api/v1/runs/%2E%2E/files/plan.csv",
        "/static/..%2Fapp.py",
        pytest.param("/api/v1/plan?run=20260105-" + "a" * 300, id="too long for a file"),
    ],
)
def test_a_request_names_no_file(client, address):
    client.post("/api/v1/drafts", json={})
    answer = client.get(address)
    assert answer.status_code in (404, 422) and set(answer.json()) == {"error", "message"}
