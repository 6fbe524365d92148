import pytest

from tests.apps.cli.commands import TWO_LINES, write_tables


@pytest.fixture
def tables(tmp_path):
    return write_tables(tmp_path / "tables", TWO_LINES)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
