import pytest

from shopwright import read
from shopwright.tables.mapping.file_order import in_order


@pytest.mark.parametrize(
    "names",
    [
        "kw9.csv KW10.csv kw_11.csv",
        "log_44.csv log_44-2.csv log_44-10.csv log_45.csv",
        "log.csv log(1).csv log(2).xlsx",
        "kd_2026-10-30.csv kd_2026-11-06.csv kd_2026-11-06-2.csv",
        "kd_30.10.2026.csv kd_06.11.2026.csv kd_06.11.2026-2.csv kd_01.01.2027.csv",
        "kd_11-06-2026.csv kd_11-13-2026.csv kd_12-04-2026.csv kd_01-08-2027.csv",
        "kw1_2026.csv kw52_2026.csv kw1_2027.csv",
        "book.csv line2_kw51.csv line2_kw52.csv line2_kw52-2.csv line2_kw1.csv line2_kw2.csv",
        " ".join(f"kw{week}.csv" for week in range(1, 53)),
        "line_1_2026-10-30.csv line_1_2026-11-06.csv",
        "log_Jan.csv log_feb.csv log_April.csv",
        "2026/9/log.csv 2026/10/log.csv 2027/1/log.csv",
    ],
)
def test_names_are_ordered_as_people_mean_them(names):
    names = names.split()
    assert in_order(reversed(names)) == in_order(sorted(names)) == names


@pytest.mark.parametrize(("first", "corrected"), [("kw9", "kw10"), ("log_44", "log_44-2")])
def test_a_corrected_log_wins_whatever_the_times_of_the_files(tmp_path, first, corrected):
    (tmp_path / "logs").mkdir()
    for name, good in ((corrected, 30), (first, 80)):
        (tmp_path / f"logs/{name}.csv").write_text(
            "machine,product,order,start,end,good\n"
            f"saw,gear,A,2026-01-05 06:00,2026-01-05 07:00,{good}\n"
        )
    (tmp_path / "orders.csv").write_text("order,product,quantity\nA,gear,100\n")
    (tmp_path / "sources.yaml").write_text("runs: {files: logs/*.csv}\n")
    assert read(tmp_path, start="2026-01-06").orders[0].done == 30


def test_a_later_file_that_is_not_read_is_warned_of(tmp_path):
    (tmp_path / "routings.csv").write_text("product,machine,minutes_each\ngear,saw,1\n")
    for name in ("kw8", "kw9", "kw10", "other11"):
        (tmp_path / f"{name}.csv").write_text("order,product,quantity\nA,gear,100\n")

    def warned(name):
        (tmp_path / "sources.yaml").write_text(f"orders: {{files: {name}.csv}}\n")
        return [note.text.split()[0] for note in read(tmp_path).notes if note.warning]

    assert (warned("kw9"), warned("kw10")) == (["kw10.csv"], [])
