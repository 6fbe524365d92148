"""Next week's files through the API of the Data page, and undoing a slip."""

import io
import os

import pandas as pd
import pytest

from shopwright import read
from tests.apps.web.data_api import DATA, change, upload

pytestmark = pytest.mark.usefixtures("reader_in_process")

PHONES = "Name,Phone\nGate,11\nStores,12\n"
BOOKS = "orders: {files: data/raw/kw9.csv, columns: {order: Job, product: Part, quantity: Qty}}\n"
LOGS = "runs: {files: data/raw/log_9.csv, columns: {machine: Press, good: Made}}\n"


def book(*orders, quantity="Qty"):
    return f"Job,Part,{quantity},Remark\n" + "".join(f"{name},gear,100,x\n" for name in orders)


def log(*days):
    rows = (f"saw,gear,2026-01-{day:02} 06:00,2026-01-{day:02} 07:00,30\n" for day in days)
    return "Press,product,start,end,Made\n" + "".join(rows)


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        for title, text in sheets.items():
            pd.read_csv(io.StringIO(text)).to_excel(writer, sheet_name=title, index=False)
    return content.getvalue()


def set_up(client, sources, **files):
    for name, content in files.items():
        stem, _, ending = name.rpartition("_")
        content = content.encode() if isinstance(content, str) else content
        (client.plant / f"data/raw/{stem}.{ending}").write_bytes(content)
    (client.plant / "params/sources.yaml").write_text(sources)
    (client.plant / "params/plan.yaml").write_text("start: 2026-01-20\n")
    return client


@pytest.fixture
def shop(empty):
    return set_up(empty, BOOKS + LOGS, kw9_csv=book("A", "B"), log_9_csv=log(1, 2))


def get(client, path=""):
    return client.get(DATA + path).json()


def orders(client):
    return [order.order for order in read(client.plant).orders]


def rows_used(client, table):
    return [each["used"] for each in get(client, "/readiness")["sources"] if each["table"] == table]


def roles(client):
    return {
        (each["file"].removeprefix("data/raw/"), role["table"], bool(role["replaces"]))
        for each in get(client)["successors"]
        for role in each["roles"]
    }


def undo(client, place=0):
    return change(client, "POST", "/undo", id=get(client)["changes"][place]["id"])


def contents(plant):
    paths = [*plant.glob("params/*"), *plant.glob("data/*.*"), *plant.glob("data/raw/*")]
    return {path: path.read_bytes() for path in paths}


def test_a_book_is_succeeded_and_a_log_continued(shop):
    upload(shop, "kw11.csv", book("C", "D"))
    upload(shop, "kw10.csv", book("B", "C"))
    upload(shop, "log_10.csv", log(8, 9, 10))
    assert roles(shop) == {
        ("kw10.csv", "orders", True),
        ("kw11.csv", "orders", True),
        ("log_10.csv", "runs", False),
    }
    assert get(shop)["suggestions"] == []
    assert change(shop, "POST", "/suggestions").is_success
    assert (orders(shop), rows_used(shop, "runs"), roles(shop)) == (["C", "D"], [5], set())
    assert upload(shop, "log_11.csv", log(15)).json()["tables"] == ["runs"]
    assert rows_used(shop, "runs") == [6]


def test_only_the_files_of_a_source_are_rewritten(shop):
    text = """\
orders:
  # CHECK: are these pieces?
  files: data/raw/kw9.csv  # from sales
  columns: {order: Job, product: Part, quantity: Qty}
  join: {files: data/raw/rank_9.csv, on: Part}  # the board's ranking
"""
    set_up(shop, text + LOGS, rank_9_csv="Part,priority\ngear,1\n")
    upload(shop, "kw10.csv", book("C"))
    upload(shop, "rank_10.csv", "Part,priority\ngear,2\n")
    change(shop, "POST", "/suggestions")
    written = (shop.plant / "params/sources.yaml").read_text()
    assert written.split() == (text.replace("9", "10") + LOGS).split()


def test_exports_of_one_name_follow_each_other(shop):
    for name, order in (("kw9-2.csv", "C"), ("kw9.csv", "D")):
        stored = upload(shop, "kw9.csv", book(order), existing="keep").json()["name"]
        assert change(shop, "POST", "/suggestions").is_success
        assert (stored, orders(shop)) == (f"data/raw/{name}", [order])


def test_a_second_book_can_be_read_beside_the_first(shop):
    upload(shop, "spares.csv", book("S"))
    change(shop, "POST", "/successors", file="data/raw/spares.csv", keep_both=True)
    assert orders(shop) == ["A", "B", "S"]
    upload(shop, "kw10.csv", book("C"))
    change(shop, "POST", "/suggestions")
    assert orders(shop) == ["S", "C"]


def test_a_log_that_repeats_the_last_one_replaces_it(shop):
    upload(shop, "log_10.csv", log(1, 2, 8))
    change(shop, "POST", "/suggestions")
    assert (rows_used(shop, "runs"), get(shop, "/readiness")["rejected"]["count"]) == ([3], 0)


@pytest.mark.parametrize(("day", "replaces"), [(20, True), (21, False)])
def test_prices_continue_unless_they_price_the_same_hours(empty, day, replaces):
    prices = "start,price\n2026-01-{0} 00:00,1\n2026-01-{0} 12:00,{1}\n"
    set_up(empty, "tariff: {files: data/raw/spot_1.csv}\n", spot_1_csv=prices.format(20, 2))
    upload(empty, "spot_2.csv", prices.format(day, 3))
    assert roles(empty) == {("spot_2.csv", "tariff", replaces)}


def test_an_older_book_is_doubted_and_a_renamed_column_followed(shop):
    upload(shop, "kw8.csv", book("Z"))
    [older] = get(shop)["successors"]
    assert older["questions"] == ["By its name it is older than kw9.csv."]
    assert change(shop, "POST", "/suggestions").status_code == 404
    os.utime(shop.plant / "data/raw/kw8.csv", (0, 0))
    upload(shop, "kw10.csv", book("C", quantity="Quantity"))
    [newer] = get(shop)["successors"]
    assert newer["questions"] == ["'Quantity' is taken for 'Qty'."] and not newer["plain"]
    change(shop, "POST", "/successors", file=newer["file"])
    assert orders(shop) == ["C"]


def test_a_source_whose_file_is_gone_or_typed_is_succeeded_too(shop):
    (shop.plant / "data/raw/kw9.csv").unlink()
    upload(shop, "kw10.csv", book("C"))
    change(shop, "POST", "/suggestions")
    (shop.plant / "data/machines.csv").write_text("machine,count\nsaw,1\n")
    upload(shop, "machines.csv", "machine,count\nsaw,2\n")
    change(shop, "POST", "/suggestions")
    assert (orders(shop), len(read(shop.plant).units)) == (["C"], 2)


def test_a_file_continues_the_log_of_its_own_machine(empty):
    source = "  - {files: data/raw/%s_9.csv, constants: {machine: %s}, columns: {good: Made}}\n"
    sources = "runs:\n" + source % ("p1", "P1") + source % ("p2", "P2")
    set_up(empty, sources, p1_9_csv=log(1), p2_9_csv=log(1, 2))
    for name, days in (("p1_10.csv", (8,)), ("p2_10.csv", (8, 9, 10))):
        upload(empty, name, log(*days))
        change(empty, "POST", "/suggestions")
    assert rows_used(empty, "runs") == [2, 5]


def test_a_newer_workbook_succeeds_the_book_and_continues_the_log(empty):
    sources = BOOKS.replace("kw9.csv", "shop_9.xlsx, sheet: KW9")
    sources += LOGS.replace("log_9.csv", "shop_9.xlsx, sheet: Log")
    set_up(empty, sources, shop_9_xlsx=workbook(KW9=book("A"), Log=log(1)))
    upload(empty, "shop_10.xlsx", workbook(KW10=book("B"), Log=log(8)))
    assert roles(empty) == {("shop_10.xlsx", "orders", True), ("shop_10.xlsx", "runs", False)}
    change(empty, "POST", "/suggestions")
    upload(empty, "shop_11.xlsx", workbook(KW11=book("C"), Log=log(15)))
    assert roles(empty) == {("shop_11.xlsx", "orders", True)}
    change(empty, "POST", "/suggestions")
    assert (orders(empty), rows_used(empty, "runs")) == (["C"], [3])
    assert get(empty)["successors"] == get(empty)["suggestions"] == []


def test_a_rival_book_is_not_added_unasked_nor_the_first_called_unused(shop):
    upload(shop, "open orders.csv", "order,product,quantity,due\nA,gear,5,2026-02-02\n")
    [rival] = get(shop)["suggestions"]
    assert not rival["plain"] and "kw9.csv holds orders too, and is in use" in str(rival)
    assert "It is not used" not in str(rival)


def test_an_upload_that_its_source_could_not_read_is_refused(shop):
    (shop.plant / "params/sources.yaml").write_text(BOOKS + LOGS.replace("_9", "_*"))
    before = contents(shop.plant)
    for name, content, cause in (
        ("kw9.csv", PHONES, "has no column"),
        ("log_phones.csv", PHONES, "has no column"),
        ("log_10.csv", log(8).replace(",30", ",many"), "'many' is not a number"),
    ):
        refusal = upload(shop, name, content, existing="replace").json()
        assert refusal["error"] == "unfit" and cause in refusal["message"]
    assert contents(shop.plant) == before
    assert upload(shop, "log_phones.csv", PHONES, anyway=True).is_success
    assert not get(shop, "/readiness")["ready"]
    assert upload(shop, "log_10.csv", log(8)).is_success  # The fault is another file's.
    assert undo(shop, 1).is_success and rows_used(shop, "runs") == [3]


def test_every_change_is_undone_byte_for_byte(shop):
    states = [contents(shop.plant)]
    for step in (
        lambda: upload(shop, "kw9.csv", book("A"), existing="replace"),
        lambda: upload(shop, "kw10.csv", book("C")),
        lambda: change(shop, "POST", "/successors", file="data/raw/kw10.csv"),
        lambda: change(shop, "PUT", "/overrides", product="gear", machine="saw", minutes_each=9),
        lambda: change(shop, "PUT", "/settings", start="2026-01-21"),
        lambda: change(shop, "DELETE", "/mapping", table="runs", index=0),
        lambda: shop.delete(f"{DATA}/files", params={"name": "data/raw/log_9.csv"}),
    ):
        assert step().is_success
        states.append(contents(shop.plant))
    for place in (3, 4, 5, 6):  # Later changes build on these.
        assert "later change first" in undo(shop, place).json()["message"]
    while len(states) > 1:
        assert contents(shop.plant) == states.pop() != states[-1]
        assert undo(shop).is_success
    assert contents(shop.plant) == states[0] and get(shop)["changes"] == []


def test_a_start_that_leaves_newer_rows_out_is_told(shop):
    assert get(shop, "/readiness")["likely_start"] is None
    upload(shop, "log_9.csv", log(1, 2, 21, 22), existing="replace")
    told = get(shop, "/readiness")
    assert told["likely_start"] == "2026-01-22T07:00"
    assert "leaves out 2 newer log rows" in told["likely_start_reason"]


def test_a_typed_rate_shows_the_learned_one_that_it_hides(shop):
    (shop.plant / "data/routings.csv").write_text(
        "product,machine,minutes_each\ngear,saw,5\npin,saw,1\n"
    )
    told = get(shop, "/rates")
    rates = [(each["minutes_each"], each["hidden_minutes_each"]) for each in told["rates"]]
    assert (told["hiding"], rates) == (1, [(5, 2), (1, None)])  # 30 pieces an hour
