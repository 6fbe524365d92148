"""A clock for budgets that a test controls."""


def fake_clock(monkeypatch, seconds):
    """Has budgets read that function. The pauses on that clock are forgotten after the test."""
    monkeypatch.setattr("shopwright.model.stopwatch.monotonic", seconds)
    monkeypatch.setattr("shopwright.model.stopwatch._pauses", [])
