import pytest

from tests.apps.web import plants
from tests.live.floor.shift import Shift


@pytest.fixture
def shift(tmp_path):
    shift = Shift(plants.make_plant(tmp_path))
    yield shift
    shift.desk.close()
