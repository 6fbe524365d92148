"""Each set's reader on a tiny file, whose optimum is worked out by hand."""

import pytest

from benchmarks import public, readers
from benchmarks.sets import SETS, instances
from shopwright import solve
from shopwright.model import BadInput

TINY = {
    # Machine 0 has 1,000 minutes of work, and is never idle.
    "classic": ("2 2\n0 600 1 100\n1 300 0 400\n", 1000),
    "nights": ("2 2\n0 600 1 100\n1 300 0 400\n", 1000),
    "large": ("2 2\n0 6 1 1 -1 -1\n0 4 -1 -1\n", 10),
    # Weights 4, 2, 2, 2 and 1. All are due at 13, and end at 10, 20, 30, 40 and 50.
    "tardiness": ("5 1\n" + "0 10\n" * 5, 2 * (7 + 17 + 27) + 37),
    # Both jobs pass the first stage at once, and then queue.
    "hybrid": ("2\n2\n2 1\n5 2\n5 3\n", 10),
    # With waits it would be 7. Without, a short job starts 3 after the long one, or 2 before it.
    "nowait": ("3\n2\n1 4\n2 1\n2 1\n", 8),
    # Worker 1 would take 3 + 3 for both jobs, so worker 2 does the second in 5.
    "workers": ("2 2 2\n1 1 1 1 1 3\n1 1 2 2 1 3 2 5\n", 5),
    # Operations 1 and 2 run side by side, and 0 follows both. 3 is a job of its own.
    "assembly": ("# a comment\n4 2 2\n1 0\n2 0\n1 0 2\n1 0 3\n1 1 4\n1 1 1\n", 6),
    # The jobs of family 0 share a load from 1 to 11. After a setup of 3, the last ends at 34.
    "ovens": ("3 1 2\nTWC\n0 9 2 1 0\n1 9 3 1 0\n0 9 1 1 1\n2\n1 0 10\n1 0 20\n0 3\n7 0\n", 89),
}


@pytest.fixture
def folder(tmp_path):
    rich = ["set,instance,best_known,proved,published_peer"]
    for name, (text, best) in TINY.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "tiny.txt").write_text(text)
        rich.append(f"{name},tiny.txt,{best},yes,{best * 1.1}")
    (tmp_path / "rich_bounds.csv").write_text("\n".join(rich))
    (tmp_path / "bounds.csv").write_text("file,best_known\nclassic/tiny.txt,1000\n")
    return tmp_path


@pytest.mark.parametrize("name", SETS)
def test_the_plant_has_the_optimum_of_the_file(folder, name):
    (instance,) = instances(folder, name)
    result = solve(instance.plant(), method="cpsat", iterations=10_000, workers=1)
    assert (result.status, instance.gap(result.figure)) == ("optimal", 0)


@pytest.mark.parametrize("name", SETS)
def test_the_peer_solves_the_same_problem(folder, name):
    pytest.importorskip("pyjobshop")
    from benchmarks import peer

    (instance,) = instances(folder, name)
    assert peer.can_state(instance.plant()) == (name != "ovens")
    if name != "ovens":
        assert instance.gap(peer.peer_objective(instance.plant(), 60, 1)) == 0


def test_a_night_is_no_open_time():
    assert [readers.open_minutes(m) for m in (960, 1200, 1440, 1480)] == [960, 960, 960, 1000]


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 2 5", "ends too soon"), ("1 2 5 6 7", "goes on too long"), ("1 2 5 x", "'x' is not")],
)
def test_a_file_of_another_shape_is_refused(tmp_path, text, message):
    (tmp_path / "shop.txt").write_text(text)
    with pytest.raises(BadInput, match=message):
        readers.no_wait(tmp_path / "shop.txt")


def test_the_command_prints_each_gap_and_the_mean(folder, capsys):
    public.main([str(folder), "hybrid", "--no-peer", "--iterations", "1000", "--workers", "1"])
    *_, instance, mean = capsys.readouterr().out.splitlines()
    assert instance.startswith("| tiny | 10 | 10 |")
    assert mean == "| mean |  |  |  | 0.00% | 100.00% | 10.00% |"
