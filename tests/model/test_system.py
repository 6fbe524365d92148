"""On Linux, Windows' ways are played where the standard library allows it."""

import errno
import ntpath
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from shopwright.model import system

CHILD = """
import sys
from shopwright.model.system import parent_pipe
pipe = parent_pipe()
print(repr(sys.stdin.read()), pipe.read())
"""


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "sys", SimpleNamespace(platform="win32"))


class Held:
    """A file that cannot be moved the first so many times."""

    def __init__(self, times):
        self.times = times

    def replace(self, target):
        self.times -= 1
        if self.times >= 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        return target


def test_windows_waits_for_a_reader_and_names_a_file_that_stays_open(windows, monkeypatch):
    assert system.replace(Held(2), Path("plan.xlsx")) == Path("plan.xlsx")
    monkeypatch.setattr(system, "IN_USE_SECONDS", 0)
    with pytest.raises(PermissionError, match=r"such as Excel.*plan\.xlsx"):
        system.replace(Held(10**9), Path("plan.xlsx"))


def test_a_word_is_quoted_for_the_shells_of_windows(windows):
    words = [r"C:\plants\gears", r"my plant\gears", "R&D"]
    assert list(map(system.shell_word, words)) == [words[0], r'"my plant\gears"', '"R&D"']


def test_a_path_on_another_drive_stays_absolute(monkeypatch):
    class OnWindows(PureWindowsPath):
        def absolute(self):
            return self

    monkeypatch.setattr(system, "os", SimpleNamespace(path=ntpath))
    monkeypatch.setattr(system, "Path", OnWindows)
    plant = OnWindows(r"C:\plant")
    assert system.relative_path(OnWindows(r"C:\books\may"), plant) == "../books/may"
    assert system.relative_path(OnWindows(r"D:\books\may"), plant) == "D:/books/may"


def test_only_its_taker_reads_the_parents_pipe():
    said = subprocess.run([sys.executable, "-c", CHILD], input=b"word", capture_output=True).stdout
    assert said.split() == [b"''", b"b'word'"]


def test_a_file_is_copied_where_it_cannot_be_linked(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "A required privilege is not held")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.setattr(Path, "hardlink_to", refuse)
    (tmp_path / "orders.csv").write_text("order")
    system.mirror_file(tmp_path / "orders.csv", tmp_path / "mirror.csv")
    assert (tmp_path / "mirror.csv").read_text() == "order"
