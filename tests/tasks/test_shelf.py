"""`plans/latest` on disks without links, and beside programs that hold files open."""

import errno
from pathlib import Path

import pytest

from shopwright.tasks.shelf import Shelf

FIRST, SECOND, THIRD = (f"2026010{day}-020000-00000" for day in (5, 6, 7))


def issue(plant, run):
    (plant / "draft").mkdir()
    (plant / "draft" / "plan.csv").write_text(run)
    return Shelf(plant).issue(plant / "draft", run)


def read_by_a_script(plant):
    return (plant / "plans" / "latest" / "plan.csv").read_text()


@pytest.fixture
def no_links(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EOPNOTSUPP, "This disk has no links")

    monkeypatch.setattr(Path, "symlink_to", refuse)


def test_without_links_latest_is_a_copy_and_becomes_a_link_again(tmp_path, request, monkeypatch):
    issue(tmp_path, FIRST)
    request.getfixturevalue("no_links")
    second = issue(tmp_path, SECOND)
    assert read_by_a_script(tmp_path) == SECOND and Shelf(tmp_path).latest() == second
    monkeypatch.undo()
    issue(tmp_path, THIRD)
    kept = {path.parent.name: path.read_text() for path in tmp_path.glob("plans/*/plan.csv")}
    assert kept == {FIRST: FIRST, SECOND: SECOND, THIRD: THIRD, "latest": THIRD}


def test_a_copy_that_is_held_open_costs_no_plan(tmp_path, no_links, monkeypatch, caplog):
    def held(source, target):
        if source.name == "latest":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    issue(tmp_path, FIRST)
    replace = Path.replace
    with monkeypatch.context() as excel:
        excel.setattr(Path, "replace", held)
        assert issue(tmp_path, SECOND) == Shelf(tmp_path).latest()
    assert read_by_a_script(tmp_path) == FIRST and "could not be renewed" in caplog.text
    issue(tmp_path, THIRD)
    assert read_by_a_script(tmp_path) == THIRD and not list(tmp_path.glob("plans/.*"))
