import pytest

from shopwright.model import BadInput, Routing
from shopwright.tables import read_benchmark
from tests.shared import SHARED


def read(tmp_path, text, format):
    (tmp_path / "shop.txt").write_text(text)
    return read_benchmark(tmp_path / "shop.txt", format)


def test_jsp(tmp_path):
    plant = read(tmp_path, "# comment\n1 2\n1 3 0 0\n", "jsp")
    assert plant.routings == (Routing("J1", "M1", 3, 1), Routing("J1", "M0", 0, 2))
    assert plant.objectives == ("makespan",)


def test_jobs_may_differ_in_length_and_end_in_a_mark(tmp_path):
    plant = read(tmp_path, "2 2\n1 3 0 4 -1 -1\n0 5 -1 -1\n", "jsp")
    assert [row.minutes_each for row in plant.routings] == [3, 4, 5]


def test_fjsp(tmp_path):
    plant = read(tmp_path, "1 2 1.5\n2 2 1 3 2 4 1 2 5\n", "fjsp")
    steps = [(row.step, row.machine, row.minutes_each) for row in plant.routings]
    assert steps == [(1, "M1", 3), (1, "M2", 4), (2, "M2", 5)]


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("2 2\n0 1 1 1", "jsp", "says 2 jobs"),
        ("1 2\n0 1 1", "jsp", "line 2: this is not a job"),
        ("1 2\n0 1 5 1", "jsp", "machine 5"),
        ("1 2\n0 x", "jsp", "'x' is not a whole number"),
        ("1 2\n2 1 1 3", "fjsp", "not a job in the fjsp format"),
        ("", "jsp", "must begin"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, format, message):
    with pytest.raises(BadInput, match=message):
        read(tmp_path, text, format)


def test_the_public_instances_read():
    paths = sorted((SHARED / "benchmarks").glob("*jsp/*.txt"))
    if not paths:
        pytest.skip("the public instances are absent")
    for path in paths:
        jobs = int(path.read_text().split()[0])
        assert len(read_benchmark(path, path.parent.name).orders) == jobs
