"""Terminals that report during a solve: `python -m benchmarks.terminals [SECONDS]`.

A real `shopwright serve` has a simulated shop, and searches on all cores. This program plays the
terminals, on the same cores. Each request opens a new connection, and a tenth are sent twice.
"""

import csv
import json
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import quantiles
from tempfile import TemporaryDirectory
from threading import Barrier
from time import monotonic, sleep

from benchmarks.shops import generated_shop
from shopwright.live.floor.journal import Journal
from shopwright.model import Clock
from shopwright.tables import write_model

TERMINALS, OPERATIONS, SECONDS, RESENT = 50, 2000, 30, 0.1
SHOPWRIGHT = [sys.executable, "-m", "shopwright"]


def call(port: int, path: str, body: dict | None = None):
    with closing(HTTPConnection("127.0.0.1", port, timeout=600)) as connection:
        sent = None if body is None else json.dumps(body)
        headers = {"Content-Type": "application/json"}
        connection.request("GET" if body is None else "POST", f"/api/v1{path}", sent, headers)
        answer = connection.getresponse()
        content = json.load(answer)
    assert answer.status == 200, content
    return content


class Terminal:
    def __init__(self, port: int, machine: str) -> None:
        self.port, self.machine, self.random = port, machine, Random(machine)
        self.acknowledged: dict[str, int] = {}
        self.view = call(port, f"/terminal?machine={machine}")

    def report(self) -> float:
        """Gives the milliseconds until the acknowledgement."""
        running, waiting = self.view["running"], self.view["next"]
        if running:
            kind = "done" if running["good"] + 1 >= running["quantity"] else "pieces"
            told = {"kind": kind, "quantity": 1}
        elif waiting:
            told = {"kind": "start", "lot": waiting[0]["lot"]}
        else:
            told = {"kind": "up" if self.view["down_since"] else "down"}
        told |= {"id": f"{self.machine}-{len(self.acknowledged)}", "machine": self.machine}
        began = monotonic()
        self.view = call(self.port, "/reports", told)["terminal"]
        took = monotonic() - began
        self.acknowledged[told["id"]] = told.get("quantity", 0)
        if self.random.random() < RESENT:
            assert call(self.port, "/reports", told)["repeated"]
        return 1000 * took

    def steadily(self, seconds: float) -> list[float]:
        end, times = monotonic() + seconds, []
        while monotonic() < end:
            sleep(self.random.uniform(0, 2))
            times.append(self.report())
        return times

    def in_bursts(self, together: Barrier, bursts: int) -> list[float]:
        times = []
        for _ in range(bursts):
            sleep(1)
            together.wait(timeout=60)
            times.append(self.report())
        return times


def make_plant(plant: Path) -> dict:
    """Runs it once, and gives its tables as a request for a long search."""
    shop = generated_shop(OPERATIONS, 0, machines=TERMINALS, objective="tardiness")
    write_model(
        replace(shop, clock=Clock(datetime.now(UTC).replace(microsecond=0))), plant / "data"
    )
    (plant / "params").mkdir()
    (plant / "data" / "plan.yaml").rename(plant / "params" / "plan.yaml")
    subprocess.run(
        [*SHOPWRIGHT, "run", plant, "--method", "edd", "--json"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    write_model(shop, plant / "asked")
    files = (plant / "asked").glob("*.csv")
    tables = {path.stem: list(csv.DictReader(path.read_text().splitlines())) for path in files}
    return {"tables": tables, "settings": {"objective": "tardiness", "seconds": 120}}


def measure(port: int, problem: dict, seconds: float) -> list[Terminal]:
    terminals = [Terminal(port, each["machine"]) for each in call(port, "/terminals")]
    together = Barrier(len(terminals))
    loads = {
        "each about once a second": lambda each: each.steadily(seconds),
        "all at the same instant": lambda each: each.in_bursts(together, round(seconds / 3)),
    }
    with ThreadPoolExecutor(len(terminals) + 1) as threads:
        solve = threads.submit(call, port, "/solve", problem)
        while not (solve.done() or any(job["objective"] for job in call(port, "/jobs"))):
            sleep(0.5)
        print(
            f"| {len(terminals)} terminals report | reports | p50 | p95 | max |\n"
            + "|---" * 5
            + "|"
        )
        for name, load in loads.items():
            times = [ms for own in threads.map(load, terminals) for ms in own]
            cuts = quantiles(times, n=100, method="inclusive")
            figures = " | ".join(f"{ms:.0f} ms" for ms in (cuts[49], cuts[94], max(times)))
            print(f"| {name} | {len(times):,} | {figures} |", flush=True)
        assert not solve.done(), "The search ended before the reports did."
        [job] = call(port, "/jobs")
        call(port, f"/jobs/{job['id']}/stop", {})
        lots = len(solve.result()["plan"]["lots"])
        print(f"\nThe search went on throughout, and gave a plan of {lots:,} lots.")
    return terminals


def main(seconds: float = SECONDS) -> None:
    with TemporaryDirectory() as scratch:
        plant = Path(scratch)
        problem, command = make_plant(plant), [*SHOPWRIGHT, "serve", plant, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                [port] = re.findall(r"127\.0\.0\.1:(\d+)", server.stdout.readline())
                terminals = measure(int(port), problem, seconds)
            finally:
                server.kill()
        with closing(Journal(plant)) as journal, journal.transaction():
            kept = Counter((each.report.id, each.good) for each in journal.all())
    sent = Counter(pair for each in terminals for pair in each.acknowledged.items())
    lost, doubled = (sent - kept).total(), (kept - sent).total()
    print(f"After kill -9: {sent.total():,} acknowledged, {lost} lost, {doubled} doubled.")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
