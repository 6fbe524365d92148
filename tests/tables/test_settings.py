from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from shopwright.model import BadInput
from shopwright.tables import read_settings
from tests.tables.folders import write


def test_options_outrank_the_file(tmp_path):
    write(tmp_path / "params", plan="start: 2026-01-05\nwithin: 27h\nobjective: [energy, makespan]")
    settings = read_settings(tmp_path, within="2d", objective=None)
    assert settings.start == datetime(2026, 1, 5)
    assert (settings.within, settings.objectives) == (2880, ("energy", "makespan"))


def test_today_is_midnight_in_the_plants_zone(tmp_path):
    zone = ZoneInfo("Pacific/Kiritimati")
    before = datetime.now(zone).date()
    start = read_settings(write(tmp_path, plan="start: today"), zone=zone.key).start
    assert start.date() in (before, datetime.now(zone).date())
    assert (start.hour, start.minute) == (0, 0)


def test_a_note_may_hold_a_colon(tmp_path):
    write(tmp_path, plan="notes:\n- Resin: not planned\n- No\n")
    assert read_settings(tmp_path).notes == ("Resin: not planned", "No")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("secnds: 5", "plan.yaml: 'secnds' is not a known key. Did you mean 'seconds'"),
        ("zone: Europe/Berln", "Did you mean 'Europe/Berlin'"),
        ("start: soon", "start: 'soon' is not a start"),
        ("seconds: -1", "seconds: '-1' cannot be used"),
        ("format: 2", "format: '2' cannot be used"),
        ("seed: 1\nseed: 2", "line 2: the key 'seed' stands twice"),
        ("objective: 5", "not an objective"),
        ("- start", "key: value"),
        ("a: [", "line 1"),
    ],
)
def test_a_fault_names_its_key(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        read_settings(write(tmp_path, plan=text))
