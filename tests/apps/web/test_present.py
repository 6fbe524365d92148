"""The board reads the floor as nights and repairs do."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from shopwright.intake.reading import read
from tests.apps.web import plants
from tests.apps.web.servers import client_of
from tests.apps.web.test_board_api import concerns, new_draft
from tests.live.floor.shift import Shift


@pytest.fixture
def shift(tmp_path):
    """Its plan began half an hour ago."""
    start = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=30)
    shift = Shift(plants.make_plant(tmp_path, start=start.isoformat(), zone="UTC"))
    with closing(shift.desk):
        yield shift


def test_a_breakdown_that_outlasts_its_guess_is_still_down_and_is_news_again(shift):
    shift.report(0, "saw", "down", minutes=10)
    later = tuple(lot.shifted(10) for lot in plants.PLAN)
    plants.issue(shift.folder, later, read(shift.folder), shift.events())
    with client_of(shift.folder) as client:
        found = concerns(client)
        assert "and was to run again at" in found["down", "saw"]
        assert "is still down" in found["floor", "saw"]
        draft = client.get(new_draft(client)).json()
        assert draft["faults"] == []
        assert draft["measures"][1]["figure"] == draft["now"] + 1440 + 150


def test_a_breakdown_that_is_undone_after_a_published_repair_is_gone(shift):
    slip = shift.report(0, "saw-2", "down", minutes=600)
    plants.issue(shift.folder, plants.PLAN, read(shift.folder), shift.events())
    with client_of(shift.folder) as client:
        assert ("down", "saw-2") in concerns(client)
        shift.report(1, "saw-2", "undo", undoes=slip)
        found = concerns(client)
        assert ("down", "saw-2") not in found
        assert found["floor", "saw-2"] == "Undone: the plan still allows for a breakdown of saw-2."
        draft = client.get(new_draft(client)).json()["draft"]["id"]
        left = client.get("/api/v1/plan/attention", params={"draft": draft}).json()
        assert [each for each in left if each["kind"] in ("down", "floor")] == []
