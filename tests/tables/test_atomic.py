import pytest

from shopwright.tables.atomic import replacing


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError("The disk is full")
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]
