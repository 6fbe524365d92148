// A heat map of load. A click on a cell lists the orders behind it. report/capacity.py makes its data.

const VIEWS = {
  "Due": (cells, at) => [cells[at][1], cells[at][0]],
  "Due to date": (cells, at) => cells.slice(0, at + 1).reduce(([work, open], cell) => [work + cell[1], open + cell[0]], [0, 0]),
  "Planned": (cells, at) => [cells[at][2], cells[at][0]],
};
const TRACE = 0.05; // Hours, as NOTICED in evaluate/capacity.py.

const hours = (figure) => figure.toLocaleString("en", { maximumFractionDigits: figure < 100 ? 1 : 0 });

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child !== false));
  return element;
}

function heatMap(panel) {
  const { periods, dated, planned, rows, orders } = JSON.parse(panel.querySelector("script").textContent);
  const views = Object.keys(VIEWS).slice(0, planned ? 3 : 2), part = (name) => panel.querySelector(name);
  let view = views[0], chosen;

  function cell(row, at) {
    const [work, open] = VIEWS[at >= dated && view === views[1] ? views[0] : view](row.cells, at);
    const share = open ? work / open : 0, isOver = at < dated && work >= open + TRACE;
    const button = make("button", { title: `${hours(work)} h${at < dated ? ` of ${hours(open)} h` : ""}`, onclick: () => choose(row, at, button) },
      !work ? (open ? "0" : "") : open ? `${Math.round(100 * share)}%` : `${hours(work)} h`);
    button.className = isOver ? "over" : open ? "" : "shut";
    button.style.setProperty("--share", Math.min(1, isOver && open ? share - 1 : share));
    button.ariaPressed = chosen?.[0] === row && chosen[1] === at;
    return make("td", {}, button);
  }

  function draw() {
    part(".views").replaceChildren(...views.map((name) => make("button", { ariaPressed: name === view, onclick: () => ((view = name), chosen && choose(...chosen), draw()) }, name)));
    const name = (row) => make("th", { scope: "row", style: `padding-left: ${14 + 16 * row.depth}px`, className: row.depth ? "within" : "" },
      row.name, row.kind === "skill" && make("small", {}, " skill"));
    part(".map").replaceChildren(make("table", {},
      make("thead", {}, make("tr", {}, make("th", {}), periods.map(([heading]) => make("th", { scope: "col" }, heading)))),
      make("tbody", {}, rows.map((row) => make("tr", {}, name(row), periods.map((_, at) => cell(row, at)))))));
  }

  function choose(row, at, button) {
    chosen = [row, at];
    part(".map [aria-pressed=true]")?.setAttribute("aria-pressed", false);
    button?.setAttribute("aria-pressed", true);
    const [open, due, booked, count, listed] = row.cells[at], column = view === "Planned" ? 2 : 1;
    const line = (tag, texts, figures) => make("tr", {}, texts.map((text) => make(tag, {}, text)), figures.slice(0, planned ? 2 : 1).map((text) => make(tag, { className: "figure" }, text)));
    const order = ([place, ...own]) => {
      const [name, product, when] = orders[place], link = make(planned ? "button" : "span", { title: product }, name);
      if (planned) link.dataset.find = name;
      return line("td", [link, when], own.map((figure) => (figure ? hours(figure) : "")));
    };
    part(".behind").replaceChildren(...[
      make("h3", {}, `${row.kind === "skill" ? "Skill " : ""}${row.name}, ${periods[at][1]}`),
      make("p", {}, [`${hours(due)} h due`, planned && `${hours(booked)} h planned`, at < dated && `${hours(open)} h open`].filter(Boolean).join(", ")),
      count > 0 && make("table", {}, make("thead", {}, line("th", ["Order", "Needed by"], ["Due, h", "Planned, h"])), make("tbody", {}, listed.toSorted((a, b) => b[column] - a[column]).map(order))),
      count > listed.length && make("p", {}, `And ${count - listed.length} smaller ones, which shopwright load --resource lists.`),
    ].filter(Boolean));
  }

  const fullness = ([row, at]) => row.cells[at][1] / (row.cells[at][0] || 1e6);
  const every = rows.flatMap((row) => periods.map((_, at) => [row, at]));
  if (every.length) choose(...every.reduce((best, each) => (fullness(each) > fullness(best) ? each : best)));
  draw();
  const marked = part(".map [aria-pressed=true]")?.parentNode;
  if (marked) part(".map").scrollLeft = marked.offsetLeft + 2 * marked.offsetWidth - part(".map").clientWidth;
}

document.querySelectorAll(".heat").forEach(heatMap);
