"""Small plants on disk, written as text."""

from shopwright.tables import build_plant, ingest, read_settings

ORDERS = "order,product,quantity\no1,A,10"
ROUTINGS = "product,machine,minutes_each\nA,M,1"
MONDAY = "2026-01-05"


def write(folder, **files):
    """`plan` and `sources` become YAML files, any other name a CSV file."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / f"{name}.{'yaml' if name in ('plan', 'sources') else 'csv'}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def ingested(folder, start=None, zone=None, **files):
    write(folder, **files)
    return ingest(folder, read_settings(folder, start=start, zone=zone))


def plant(folder, start=None, zone=None, **files):
    write(folder, **{"orders": ORDERS, "routings": ROUTINGS, **files})
    return read_back(folder, start=start, zone=zone)


def read_back(source, **overrides):
    settings = read_settings(source, **overrides)
    return build_plant(ingest(source, settings), settings)


def counts(data):
    return {t.source: (t.read, t.used, t.filtered, t.rejected) for t in data.ledger}
