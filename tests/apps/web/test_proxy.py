"""Behind a real nginx with TLS, set up as the manual says, and as people often do."""

import re
import shutil
import ssl
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from playwright.sync_api import expect

from shopwright.apps.web.access import Access
from tests import patience
from tests.apps.web.servers import TOKENS, bearer, client_of, serving
from tests.browsers import new_page
from tests.docs.pages import blocks_of
from tests.flows.servers import free_port, listens

[MANUAL] = [each.code for each in blocks_of("docs/reference/proxy.md") if each.language == "nginx"]
BARE = re.sub(r".*(proxy_set_header|client_max_body_size).*\n", "", MANUAL)
USUAL = BARE.replace("proxy_pass", "proxy_set_header Host $host; proxy_pass")
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
GUARDED = Access(tokens=TOKENS, hosts=("board.example.com",))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not (NGINX and shutil.which("openssl")):
        pytest.skip("Debian's nginx is not installed")
    path = tmp_path_factory.mktemp("tls") / "board.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=board"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path, "-out", path]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    return path


@pytest.fixture
def behind(certificate, tmp_path):
    """Puts nginx before a plant's server, and gives a client of nginx."""

    @contextmanager
    def proxied(configuration, plant, access):
        port = free_port()
        with serving(plant, access=access) as address:
            text = configuration.replace("listen 443", f"listen 127.0.0.1:{port}")
            text = re.sub(r"/etc/ssl/[^;]+", str(certificate), text)
            text = text.replace("http://127.0.0.1:8000", address)
            kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
            (tmp_path / "nginx.conf").write_text(
                "daemon off; master_process off; pid nginx.pid; events {}"
                f"http {{ access_log off; {folders} {text} }}"
            )
            command = [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "errors.log"]
            with subprocess.Popen(command) as nginx:
                try:
                    patience.wait_for(lambda: listens(port) or nginx.poll() is not None)
                    with httpx.Client(
                        base_url=f"https://127.0.0.1:{port}",
                        verify=ssl.create_default_context(cafile=certificate),
                        timeout=patience.SECONDS,
                        trust_env=False,
                    ) as client:
                        yield client
                finally:
                    nginx.terminate()

    return proxied


@pytest.mark.parametrize("configuration", [MANUAL, USUAL, BARE], ids=["manual", "usual", "bare"])
def test_a_proxy_makes_nobody_a_planner_and_keeps_no_planner_out(behind, plant, configuration):
    with behind(configuration, plant, Access()) as client:
        for answer in (client.get("/api/v1/plan"), client.post("/api/v1/drafts", json={})):
            assert answer.status_code == 403 and "SHOPWRIGHT_PLANNER_TOKEN" in answer.text
        assert client.get("/api/v1/health").status_code == 200
    with behind(configuration, plant, GUARDED) as client:
        name = f"board.example.com:{client.base_url.port}"

        def status(origin, relation=None):
            headers = bearer("planner") | {"Host": name, "Origin": origin}
            headers |= {"Sec-Fetch-Site": relation} if relation else {}
            return client.post("/api/v1/drafts", json={}, headers=headers).status_code

        assert status(f"https://{name}", "same-origin") == status(f"https://{name}") == 201
        assert status("https://board.example.com:9", "same-site") == 403
        assert status("https://other.example") == status("null") == 403
        assert client.get("/api/v1/plan").status_code == 401


def test_the_manuals_proxy_passes_large_files_and_redirects(behind, plant):
    with behind(MANUAL, plant, GUARDED) as client:
        client.headers.update(bearer("planner"))
        answer = client.post("/api/v1/drafts", content=b" " * 2_000_000)
        assert "1 MB" in answer.json()["message"]  # The server's own limit, and not nginx's.
        assert client.get("/orders/").headers["location"] == client.base_url.join("/orders")


def test_a_browser_signs_in_on_another_port_and_is_told_of_the_proxys_limit(behind, plant, browser):
    with behind(USUAL, plant, GUARDED) as client:
        page = new_page(browser, ignore_https_errors=True)
        page.goto(str(client.base_url.join("/data")))
        page.locator("input[type=password]").fill("planner-0123456789")
        page.keyboard.press("Enter")
        page.wait_for_url("**/data")
        assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
        large = {"name": "log.csv", "mimeType": "text/csv", "buffer": b"a,b\n" * 300_000}
        page.locator("#upload").set_input_files(large)
        expect(page.locator("#uploaded")).to_contain_text("proxy before the server refused this as")
        page.close()


@pytest.mark.parametrize("header", ["Forwarded", "Via", "X-Forwarded-Host", "X-Real-IP"])
def test_other_proxies_are_known_by_their_headers(client, header):
    assert client.get("/api/v1/plan", headers={header: "192.0.2.1"}).status_code == 403


def test_two_plants_on_one_host_keep_their_own_sign_ins(plant, original):
    """The browser also has the one cookie of an earlier release, which still counts."""
    with client_of(plant, access=GUARDED) as one, client_of(original, access=GUARDED) as two:

        def ask(client, method, path, **options):
            client.cookies = jar
            answer = client.request(method, f"/api/v1/{path}", **options)
            jar.extract_cookies(answer)
            return answer.status_code

        jar = httpx.Cookies()
        jar.set("shopwright_token", "viewer-0123456789", "127.0.0.1")
        assert ask(one, "GET", "plan") == 200
        ask(one, "POST", "session", json={"token": "planner-0123456789"})
        assert ask(two, "GET", "plan") == 401
        for role in ("planner", "viewer"):
            ask(two, "POST", "session", json={"token": f"{role}-0123456789"})
        assert [ask(each, "POST", "drafts", json={}) for each in (one, two)] == [201, 403]
        ask(two, "DELETE", "session")
        assert [ask(each, "GET", "plan") for each in (one, two)] == [200, 401]
