import sys

from shopwright.apps.cli.progress import progress
from shopwright.model import Update


def test_a_log_gets_every_note_but_not_every_figure(capsys):
    with progress("planning") as listener:
        listener(Update(note="compiling"))
        for objective in range(2000, 1000, -1):
            listener(Update(objective, 900))
        listener(Update(note="searching"))
    printed = capsys.readouterr()
    lines = printed.err.splitlines()
    assert (printed.out, len(lines) < 10) == ("", True)
    assert lines[0].endswith("compiling")
    assert lines[-1].endswith("searching  best 1,001  bound 900")


def test_a_terminal_gets_a_live_line_without_markup(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress("planning") as listener:
        listener(Update(12.5, 0, "[/bold] compiling"))
    assert "[/bold] compiling  best 12.5  bound 0" in capsys.readouterr().err
