import pytest

from shopwright.tasks import cache
from shopwright.tasks.cache import KEPT, StageCache


def write(out):
    (out / "result").write_text("made")


def test_a_result_is_found_by_content_parameters_and_code(tmp_path, monkeypatch):
    stages = StageCache(tmp_path / "cache")
    for name, text in {"a": "same", "b": "same", "c": "other"}.items():
        (tmp_path / name).write_text(text)
    out = stages.make("learn", [tmp_path / "a", 1], write)
    assert stages.find("learn", [tmp_path / "b", 1]) == out
    assert stages.find("learn", [tmp_path / "c", 1]) is None
    assert stages.find("learn", [tmp_path / "a", 2]) is None
    monkeypatch.setattr(cache, "code_version", lambda: "next")
    assert stages.find("learn", [tmp_path / "a", 1]) is None


def test_a_result_that_was_edited_or_never_finished_is_not_found(tmp_path):
    stages = StageCache(tmp_path)
    (stages.make("learn", 1, write) / "result").write_text("edited")
    with pytest.raises(ZeroDivisionError):
        stages.make("learn", 2, lambda out: [write(out), 1 / 0])
    assert stages.find("learn", 1) is stages.find("learn", 2) is None


def test_the_cache_does_not_grow(tmp_path):
    for night in range(10):
        StageCache(tmp_path).make("learn", night, write)
    assert len(list((tmp_path / "learn").iterdir())) == KEPT
