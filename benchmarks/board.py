"""The board in Chromium on a simulated shop: `python -m benchmarks.board [LOTS]`.

It times the chart's frames beside a Plotly timeline of the same lots, and a drag's verdict.
"""

import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import monotonic

from playwright.sync_api import Page, sync_playwright

from benchmarks.shops import generated_shop
from shopwright.model import Clock
from shopwright.solvers.solve import solve
from tests.apps.web.plants import issue, make_plant

FRAMES, DRAGS = 60, 7

SPOT = """([name, machine, minutes]) => {
  const gantt = document.querySelector(".gantt").gantt, { lots } = gantt;
  const lot = lots.name.indexOf(name);
  const row = gantt.rows.findIndex((r) => (machine ? r.name === machine : r.lots.includes(lot)));
  const { x, y } = gantt.canvas.getBoundingClientRect();
  const middle = (lots.start[lot] + lots.end[lot]) / 2 + minutes;
  return [x + gantt.x(middle), y + 38 + (row + 0.5) * gantt.pitch - gantt.scroller.scrollTop];
}"""
"""Where a lot's middle is on the screen, or would be on that machine and so many minutes later."""

ZOOMING = """async ([frames, library]) => {
  const gantt = document.querySelector(".gantt").gantt, { lots } = gantt;
  let show = (from, length) => gantt.show(from, length);
  if (library) {
    const script = Object.assign(document.createElement("script"), { src: "/shared/plotly.js" });
    await new Promise((onload) => document.head.append(Object.assign(script, { onload })));
    const { clientWidth: width, clientHeight: height } = gantt.scroller;
    const rows = Math.min(gantt.rows.length, height / gantt.pitch);
    const plot = document.createElement("div");
    gantt.scroller.replaceWith(plot);
    const x = lots.end.map((end, lot) => end - lots.start[lot]);
    const bars = { type: "bar", orientation: "h", y: lots.machine, base: lots.start, x };
    const layout = { width, height, barmode: "overlay", yaxis: { range: [0, rows] } };
    await Plotly.newPlot(plot, [bars], layout);
    show = (from, length) => Plotly.relayout(plot, { "xaxis.range": [from, from + length] });
  }
  const times = [];
  for (let frame = 0, last = performance.now(); frame <= frames; frame++) {
    const length = gantt.end * (1 - (0.9 * frame) / frames);
    await show((gantt.end - length) / 2, length);
    await new Promise(requestAnimationFrame);
    times.push(-last + (last = performance.now()));
  }
  return times.slice(1);
}"""
"""Milliseconds between frames, from the whole plan to a tenth of it."""


def row(what: str, milliseconds: list[float]) -> None:
    worst = quantiles(milliseconds, n=20, method="inclusive")[-1]
    print(f"| {what} | {median(milliseconds):,.0f} | {worst:,.0f} |", flush=True)


def opened(page: Page, address: str) -> float:
    began = monotonic()
    page.goto(address)
    page.wait_for_function("() => document.querySelector('.gantt').gantt?.x")
    seconds = monotonic() - began
    page.locator("#attention .group").first.wait_for()
    return 1000 * seconds


def drags(page: Page, *, push: bool) -> None:
    """From letting go of a lot to the verdict, and to the new chart."""
    verdicts, charts = [], []
    page.evaluate("(push) => { localStorage.push = push }", push)
    for turn in range(DRAGS):
        lot = page.evaluate(
            """(turn) => {
              const gantt = document.querySelector(".gantt").gantt;
              const { lots } = gantt.rows[2 * turn % gantt.rows.length];
              const lot = lots[lots.length >> 1];
              gantt.show(gantt.lots.start[lot] - 300, 900);
              gantt.draw();
              return gantt.lots.name[lot];
            }""",
            turn,
        )
        page.mouse.move(*page.evaluate(SPOT, [lot, None, 0]))
        page.mouse.down()
        page.mouse.move(*page.evaluate(SPOT, [lot, None, 120]), steps=2)
        with page.expect_response("**/plan/attention*"):
            with page.expect_response("**/plan/chart*") as chart:
                with page.expect_response("**/move") as verdict:
                    began = monotonic()
                    page.mouse.up()
                assert verdict.value.ok, verdict.value.text()
                verdicts.append(1000 * (monotonic() - began))
            chart.value.finished()
            charts.append(1000 * (monotonic() - began))
        page.locator(".board[aria-busy=false]").wait_for()
    row(f"a drag's verdict{', pushing back' * push}", verdicts)
    row("and its chart", charts)


def main(lots: int) -> None:
    model = replace(generated_shop(lots, 1), clock=Clock(datetime(2100, 1, 4, 6)))
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        plant = make_plant(Path(scratch, "plant"))
        issue(plant, solve(model, method="atc").plan, model)
        command = [sys.executable, "-m", "shopwright", "serve", str(plant), "--port", "0"]
        server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        try:
            address = next(w for w in server.stdout.readline().split() if w.startswith("http://"))
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(120_000)
            print(f"{lots:,} lots. The first visit takes {opened(page, address):,.0f} ms.\n")
            print("| ms | median | 95th percentile |\n|---|--:|--:|")
            row("opening the board again", [opened(page, address) for _ in range(3)])
            row("a frame while zooming", page.evaluate(ZOOMING, [FRAMES, False]))
            drags(page, push=False)
            opened(page, address)
            drags(page, push=True)
            row("a frame of Plotly's bars", page.evaluate(ZOOMING, [FRAMES // 4, True]))
        finally:
            server.terminate()
            server.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
