"""Follows each page from top to bottom in an empty folder, as someone new would."""

import csv
import json
import os
import re
import shlex
import shutil
from contextlib import ExitStack, chdir
from pathlib import Path
from unittest.mock import patch

import pytest

from shopwright.evaluate.checker.measures import MEASURES
from shopwright.model.objectives import BY_NAME
from shopwright.solvers.methods import METHODS
from shopwright.solvers.support import OF_METHODS
from tests.apps.cli.commands import shopwright
from tests.apps.web.servers import client_of
from tests.docs.pages import CHECKOUT, PAGES, blocks_of, flags_of, parsed

ITERATIONS = {"recipe": 1, "cell": 20, "run works": 5000, "": 50}
"""The only change to a command: a search gets the `--iterations` of its first match here."""

NOT_RUN = {
    r"pytest ": "it is this suite",
    r"shopwright schedule ": "it never ends; flows/test_nightly.py runs it",
    r"shopwright serve /srv/": "it listens on the network",
    r"shopwright \w+ examples/(bicycles|machining|moulding|tariffs|telemetry)": (
        "its data does not ship; tests/examples runs it where the data is at hand"
    ),
    r"dask |shopwright campaign .* --scheduler ": "it needs a cluster",
    r"prefect server start |mlflow ui ": "it never ends",
    r"dvc (repro|metrics show)": "flows/test_real_servers.py runs it",
    r"dvc checkout plans/RUN/": "RUN stands for a name that differs each time",
    r"export ": "it serves a command that is not run",
}
"""Those of shopwright are still parsed, as are the lines for systemd and cron."""


def shortened(cell):
    """As the manual shows it: a whole number without its point, a moment without its year."""
    return re.sub(r"^\d{4}-(.{11}):00\+\d\d:00$", r"\1", cell).removesuffix(".0")


class Reader:
    """Does what the blocks say, in this process. `serve` answers `curl` without a socket."""

    def __init__(self):
        self.served, self.names, self.printed = None, {}, ""

    def follow(self, block):
        if block.file:
            Path(block.file).write_text(block.code, "utf-8")
        elif block.tables:
            for name, text in block.tables.items():
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                Path(name).write_text(text, "utf-8")
        elif block.excerpt:
            name, (header, *shown) = block.excerpt
            rows = csv.DictReader(Path(name).read_text("utf-8-sig").splitlines())
            found = [[shortened(row[column]) for column in header] for row in rows]
            if shown[-1] == ["..."]:  # Only some of the rows are shown.
                found = [row for row in found if row in shown] + [["..."]]
            assert sorted(found) == sorted(shown), name
        elif block.output:
            printed = " ".join(self.printed.split())
            lacking = [line for line in block.output if line != "..." and line not in printed]
            assert not lacking, f"The page shows {lacking}, but this was printed:\n{self.printed}"
        elif block.language == "python":
            exec(block.code, self.names)
        elif block.language == "sh":
            self.printed = ""
            for words in block.commands:
                if not any(re.match(pattern, " ".join(words)) for pattern in NOT_RUN):
                    getattr(self, words[0])(*words[1:])
                elif words[0] == "shopwright":
                    parsed(words[1:])

    def cd(self, folder):
        os.chdir(folder)

    def shopwright(self, command, *rest):
        if command == "serve":
            self.serve(parsed([command, *rest]))
            return
        if "--iterations" in flags_of(command):
            match = next(filter(" ".join([command, *rest]).startswith, ITERATIONS))
            rest = (*rest, "--iterations", ITERATIONS[match])
        ran = shopwright(command, *rest)
        assert ran.exit_code == 0, f"shopwright {command} {rest}\n{ran.output}"
        self.printed += ran.output

    def serve(self, given):
        self.served = None if given["stateless"] else Path(given["plant"]).resolve()
        with client_of(self.served) as client:
            assert client.get("/" if self.served else "/api/v1/health").status_code == 200

    def curl(self, address, *rest):
        flags = dict(zip(rest[::2], rest[1::2], strict=True))
        assert flags.keys() == {"-H", "-d"} and flags["-H"] == "Content-Type: application/json"
        with client_of(self.served) as client:
            answer = client.post(address, json=json.loads(flags["-d"]))
        assert answer.is_success, answer.text


@pytest.fixture
def reader(shared_server, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    with chdir(tmp_path), ExitStack() as stack:
        for extended in (METHODS, OF_METHODS, BY_NAME, MEASURES):
            stack.enter_context(patch.dict(extended))
        yield Reader()


def has_code(page):
    return any(block.language in ("sh", "python") for block in blocks_of(page))


@pytest.mark.parametrize("page", [page for page in PAGES if has_code(page)])
def test_a_page_can_be_followed(page, reader):
    if page == "README.md":  # It is read in a clone, which is a plant.
        shutil.copytree(CHECKOUT / "params", "params")
        shutil.copytree(CHECKOUT / "data", "data", ignore=shutil.ignore_patterns("floor"))
    if page != "docs/reference/examples.md":
        reader.shopwright("examples")
    for block in blocks_of(page):
        reader.follow(block)


def test_the_lines_for_systemd_and_cron_are_understood():
    blocks = [
        each
        for each in blocks_of("docs/reference/operations.md")
        if each.language in ("ini", "cron")
    ]
    lines = [re.search(r"bin/shopwright ([^>\n]*)", block.code)[1] for block in blocks]
    assert [line.split()[0] for line in lines] == ["schedule", "run", "serve"]
    for line in lines:
        assert str(parsed(shlex.split(line))["plant"]) == "/srv/plant"


def test_nothing_is_excused_that_the_manual_no_longer_has():
    blocks = [block for page in PAGES for block in blocks_of(page) if block.language == "sh"]
    lines = [" ".join(words) for block in blocks for words in block.commands]
    assert [each for each in NOT_RUN if not any(re.match(each, line) for line in lines)] == []
