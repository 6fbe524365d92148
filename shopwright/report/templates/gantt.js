// A Gantt chart on a canvas, of the data that gantt.py makes. Only what is in view is drawn, so
// that it stays fluid at 50,000 lots. It follows clock.js.

const ROW = 20, BAR = 16, AXIS = 38, RIGHT = 12, TICK_GAP = 84, SHORTEST_VIEW = 1;
const WORK = ["#3b73a8", "#2b8289", "#5b6fb3", "#2c5a87", "#4b88b5", "#47867a", "#657f9c"];
const LATE = ["#c8402f", "#b03526", "#d4583f"];

/** A row names a lot by its place, or by the complement where it holds only the changeover. */
const lotOf = (bar) => (bar < 0 ? ~bar : bar);

class Gantt {
  constructor(panel, chart) {
    Object.assign(this, chart);
    this.panel = panel;
    this.clock = chart.zone ? new PlantClock(chart.start, chart.zone) : new Stopwatch();
    this.canvas = this.find("canvas");
    this.pen = this.canvas.getContext("2d");
    this.scroller = this.find(".rows");
    this.search = this.find("[type=search]");
    this.lateOnly = this.find("[type=checkbox]");
    this.style = getComputedStyle(panel);
    const places = new Map([...new Set(this.orders.product)].map((product, place) => [product, place]));
    this.colours = this.orders.product.map((product, order) => {
      const shades = this.orders.late[order] ? LATE : WORK;
      return shades[places.get(product) % shades.length];
    });
    this.followed = null;
    this.show(0, Infinity);
    this.choose(this.find(".views button"));
    this.listen();
  }

  find(selector) {
    return this.panel.querySelector(selector);
  }

  // What is shown

  choose(button) {
    for (const each of button.parentNode.children) each.ariaPressed = each === button;
    this.view = button.textContent;
    this.pen.font = `12px ${this.style.fontFamily}`;
    const longest = this.views[this.view].reduce((a, { name }) => (name.length > a.length ? name : a), "");
    this.left = Math.min(240, Math.max(104, this.pen.measureText(longest).width + 32));
    this.filter();
  }

  /** Marks the lots that are asked for. A whole name wins over a part of one. */
  matches() {
    const { lots, orders } = this;
    const text = this.search.value.trim().toLowerCase();
    if (!text && !this.lateOnly.checked) return null;
    const mark = (test) => {
      const ofOrder = orders.name.map((name, order) => test(name) || test(orders.product[order]));
      const ofLot = (lot) => test(lots.name[lot]) || test(lots.machine[lot]) || lots.tools[lot].some(test)
        || lots.setupTools[lot].some(test);
      return lots.order.map((order, lot) => ofOrder[order] || ofLot(lot));
    };
    const whole = mark((name) => name.toLowerCase() === text);
    const marks = whole.includes(true) ? whole : mark((name) => name.toLowerCase().includes(text));
    return marks.map((marked, lot) => marked && (!this.lateOnly.checked || orders.late[lots.order[lot]] > 0));
  }

  filter() {
    const marks = (this.marks = this.matches());
    this.rows = this.views[this.view].filter((row) => !marks || row.lots.some((bar) => marks[lotOf(bar)]));
    const all = figure(this.lots.name.length);
    this.find("output").value = `${marks ? `${figure(marks.filter(Boolean).length)} of ` : ""}${all} lots`;
    this.scroller.firstChild.style.height = `${AXIS + ROW * Math.max(this.rows.length, 2)}px`;
    this.scroller.scrollTop = 0;
    this.redraw();
  }

  /** Searches for a name, and brings its lots into view. */
  lookFor(name) {
    const order = this.orders.name.indexOf(name);
    this.followed = order < 0 ? null : order;
    this.search.value = name;
    this.lateOnly.checked = false;
    this.filter();
    const found = (times) => times.filter((_, lot) => this.marks[lot]);
    const from = found(this.lots.setupStart).reduce((a, b) => Math.min(a, b), this.orders.due[order] ?? this.end);
    const to = found(this.lots.end).reduce((a, b) => Math.max(a, b), 0);
    const length = to - Math.max(from, 0);
    if (length > 0) this.show(from - length / 10, length * 1.2);
    this.panel.scrollIntoView({ block: "center" });
  }

  show(from, length) {
    const whole = Math.max(this.end, SHORTEST_VIEW);
    this.length = Math.min(Math.max(length, SHORTEST_VIEW), whole);
    this.from = Math.min(Math.max(from, 0), whole - this.length);
    this.redraw();
  }

  zoom(factor, about = this.from + this.length / 2) {
    const length = Math.max(this.length * factor, SHORTEST_VIEW);
    this.show(about - ((about - this.from) * length) / this.length, length);
  }

  // Geometry

  get scale() {
    return Math.max(1, this.scroller.clientWidth - this.left - RIGHT) / this.length;
  }

  timeAt(x) {
    return this.from + (x - this.left) / this.scale;
  }

  endOf(bar) {
    return bar < 0 ? this.lots.setupEnd[~bar] : this.lots.end[bar];
  }

  barsBetween(row, from, to) {
    return row.lots.filter((bar) => this.endOf(bar) >= from && this.lots.setupStart[lotOf(bar)] <= to);
  }

  lotAt({ offsetX, offsetY }) {
    const row = this.rows[Math.floor((offsetY - AXIS + this.scroller.scrollTop) / ROW)];
    if (!row || offsetY < AXIS || offsetX < this.left) return null;
    const time = this.timeAt(offsetX), near = 2 / this.scale;
    const bar = this.barsBetween(row, time, time)[0] ?? this.barsBetween(row, time - near, time + near)[0];
    return bar === undefined ? null : lotOf(bar);
  }

  // Drawing

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen, scroller, scale, left, from } = this;
    const { clientWidth: width, clientHeight: height, scrollTop } = scroller;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = "middle";
    pen.font = `11px ${this.style.fontFamily}`;
    this.x = (time) => Math.min(Math.max(left + (time - from) * scale, left), width);
    const ticks = this.clock.ticks(from, this.timeAt(width), TICK_GAP / scale);
    for (const { at } of ticks) this.box("#e9edf1", Math.round(this.x(at)), 0, 1, height);
    const last = Math.min(this.rows.length, (scrollTop + height - AXIS) / ROW);
    for (let place = Math.floor(scrollTop / ROW); place < last; place++) {
      const row = this.rows[place], y = AXIS + place * ROW - scrollTop;
      this.drawRow(row, y);
      if (row.name === this.rows[place - 1]?.name && y > AXIS) continue;
      this.box("#edf0f3", 0, y, width, 1);
      this.write(this.colour("--ink"), row.name, 14, y + ROW / 2, left - 20);
    }
    if (!this.rows.length) this.write(this.colour("--soft"), "No lot matches.", left + 8, AXIS + ROW);
    this.drawAxis(ticks, width);
    this.drawDue(width, height);
  }

  drawRow(row, y) {
    const { lots, pen, x } = this;
    const [top, setup, to] = [y + (ROW - BAR) / 2, this.colour("--setup"), this.timeAt(this.scroller.clientWidth)];
    const closed = (this.closed[row.closed] ?? []).filter(([start, end]) => end > this.from && start < to);
    const shade = (colour, top, height) => {
      for (const [start, end] of closed) this.box(colour, x(start), top, x(end) - x(start), height);
    };
    const labels = [];
    for (const bar of this.barsBetween(row, this.from, to)) {
      const lot = lotOf(bar), order = lots.order[lot];
      const wanted = (this.marks?.[lot] ?? true) && (this.followed ?? order) === order;
      const [held, ready, start, end] = [lots.setupStart, lots.setupEnd, lots.start, lots.end].map((t) => x(t[lot]));
      pen.globalAlpha = wanted ? 1 : 0.16;
      if (ready > held) this.box(setup, held, top, ready - held, BAR);
      if (bar < 0) continue;
      if (start > ready) this.box(setup, ready, y + ROW / 2 - 1, start - ready, 2);
      const least = wanted && (this.marks || this.followed !== null) ? 2 : 0.6;
      this.box(this.colours[order], start, top, end - start > 5 ? end - start - 1 : Math.max(end - start, least), BAR);
      if (wanted && end - start > 26) labels.push([lot, start, end]);
    }
    pen.globalAlpha = 0.55;
    shade(this.colour("--closed"), y, ROW);
    pen.globalAlpha = 1;
    for (const [lot, start, end] of labels) {
      const text = this.view === "Orders" ? lots.machine[lot] : this.orders.name[lots.order[lot]];
      if (pen.measureText(text).width < end - start - 7) this.write("#fff", text, start + 4, y + ROW / 2);
    }
  }

  drawAxis(ticks, width) {
    this.box("#f7f9fb", 0, 0, width, AXIS);
    this.box(this.colour("--line"), 0, AXIS - 1, width, 1);
    this.box(this.colour("--line"), this.left - 1, 0, 1, this.scroller.clientHeight);
    this.write(this.colour("--soft"), this.clock.caption, 14, 27, this.left - 18);
    ticks.forEach(({ at, over, text }, place) => {
      const x = Math.round(this.x(at));
      this.box("#b9c2cc", x, AXIS - 17, 1, 17);
      if (x + 5 + this.pen.measureText(text).width > width) return;
      this.write(this.colour("--soft"), text, x + 5, 27);
      if (over !== ticks[place - 1]?.over) this.write(this.colour("--ink"), over, x + 5, 11);
    });
  }

  drawDue(width, height) {
    const due = this.orders.due[this.followed] ?? -1;
    if (due < this.from || due > this.timeAt(width)) return;
    const x = this.x(due), flag = Math.min(x, width - 30);
    this.box(this.colour("--ink"), x, 3, 1.5, height);
    this.box(this.colour("--ink"), flag, 3, 30, 16);
    this.write("#fff", "due", flag + 6, 11);
  }

  colour(name) {
    return this.style.getPropertyValue(name);
  }

  box(colour, x, y, width, height) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  write(colour, text, x, y, room = Infinity) {
    const over = this.pen.measureText(text).width / room;
    this.pen.fillStyle = colour;
    this.pen.fillText(over > 1 ? `${text.slice(0, text.length / over - 2)}…` : text, x, y + 0.5);
  }

  // The pointer

  describe(lot) {
    const { lots, orders, clock } = this;
    const order = lots.order[lot];
    return Object.entries({
      Order: orders.name[order],
      Product: orders.product[order],
      Lot: `${lots.name[lot]}, step ${lots.step[lot]}`,
      Pieces: figure(lots.quantity[lot]),
      Machine: lots.machine[lot],
      Mode: lots.mode[lot],
      Tools: lots.tools[lot].join(" + "),
      Changeover: lots.setupEnd[lot] > lots.setupStart[lot]
        && [`from ${clock.moment(lots.setupStart[lot])}`, ...lots.setupTools[lot]].join(", with "),
      Start: clock.moment(lots.start[lot]),
      End: clock.moment(lots.end[lot]),
      Due: orders.dueText[order],
      "Order late by": orders.late[order] && span(orders.late[order]),
    }).filter(([, text]) => text);
  }

  hover(event) {
    const tip = this.find(".tip"), lot = this.lotAt(event);
    tip.hidden = lot === null;
    if (tip.hidden) return;
    const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    const list = document.createElement("dl");
    for (const [name, text] of this.describe(lot)) list.append(element("dt", name), element("dd", text));
    tip.replaceChildren(list);
    const beside = (at, size, room) => `${Math.max(0, at + 30 + size > room ? at - 14 - size : at + 14)}px`;
    tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth);
    tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
  }

  listen() {
    const { canvas, scroller, panel } = this;
    const hideTip = () => (this.find(".tip").hidden = true);
    let grip = null;
    canvas.onpointerdown = (event) => {
      grip = { x: event.clientX, y: event.clientY, from: this.from, top: scroller.scrollTop };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!event.buttons || !grip) return this.hover(event);
      const [across, down] = [event.clientX - grip.x, event.clientY - grip.y];
      grip.moved ||= Math.hypot(across, down) > 4;
      hideTip();
      scroller.scrollTop = grip.top - down;
      this.show(grip.from - across / this.scale, this.length);
    };
    canvas.onclick = (event) => {
      if (grip?.moved) return;
      const order = this.lots.order[this.lotAt(event)] ?? null;
      this.followed = order === this.followed ? null : order;
      this.hover(event);
      this.redraw();
    };
    canvas.ondblclick = (event) => this.zoom(event.shiftKey ? 3 : 1 / 3, this.timeAt(event.offsetX));
    canvas.onpointerleave = hideTip;
    canvas.onwheel = (event) => {
      if (event.ctrlKey || event.metaKey) this.zoom(1.004 ** event.deltaY, this.timeAt(event.offsetX));
      else if (Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
      else this.show(this.from + event.deltaX / this.scale, this.length);
      event.preventDefault();
    };
    scroller.onscroll = () => {
      hideTip();
      this.redraw();
    };
    panel.oninput = () => {
      this.followed = null;
      this.filter();
    };
    for (const button of panel.querySelectorAll(".views button")) button.onclick = () => this.choose(button);
    for (const button of panel.querySelectorAll("[data-zoom]")) button.onclick = () => this.zoom(button.dataset.zoom);
    for (const link of document.querySelectorAll("[data-find]")) link.onclick = () => this.lookFor(link.dataset.find);
    new ResizeObserver(() => this.redraw()).observe(scroller);
  }
}

for (const panel of document.querySelectorAll(".gantt")) {
  panel.gantt = new Gantt(panel, JSON.parse(panel.querySelector("script").textContent));
}
