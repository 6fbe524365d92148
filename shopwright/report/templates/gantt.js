// A Gantt chart on a canvas, of the data that gantt.py makes. Only what is in view is drawn, so
// that it stays fluid at 50,000 lots. It follows clock.js. The planning board extends it.

export const AXIS = 38;
const ROW = 20, RIGHT = 12, TICK_GAP = 84, SHORTEST_VIEW = 1;
const WORK = ["#3b73a8", "#2b8289", "#5b6fb3", "#2c5a87", "#4b88b5", "#47867a", "#657f9c"];
const LATE = ["#c8402f", "#b03526", "#d4583f"];

/** A row names a lot by its place, or by the complement where it holds only the changeover. */
const lotOf = (bar) => (bar < 0 ? ~bar : bar);

export class Gantt {
  constructor(panel) {
    this.panel = panel;
    this.canvas = this.find("canvas");
    this.pen = this.canvas.getContext("2d");
    this.scroller = this.find(".rows");
    this.search = this.find("[type=search]");
    this.lateOnly = this.find("[type=checkbox]");
    this.style = getComputedStyle(panel);
    this.followed = null;
  }

  /** A later chart takes the place of the last one, in the same view. */
  load(chart) {
    const first = !this.lots, whole = first || this.length >= this.end, top = this.scroller.scrollTop;
    Object.assign(this, chart);
    this.clock = clockOf(chart.start, chart.zone);
    const places = new Map([...new Set(this.orders.product)].map((product, place) => [product, place]));
    this.colours = this.orders.product.map((product, order) => {
      const shades = this.orders.late[order] ? LATE : WORK;
      return shades[places.get(product) % shades.length];
    });
    this.loads = new Map();
    this.lots.load.forEach((name, lot) => name && this.loads.set(name, [...(this.loads.get(name) ?? []), lot]));
    const views = Object.keys(this.views);
    const button = (view) => Object.assign(document.createElement("button"), { textContent: view, onclick: () => this.choose(view) });
    this.find(".views").replaceChildren(...views.map(button));
    this.show(whole ? 0 : this.from, whole ? Infinity : this.length);
    this.choose(views.includes(this.view) ? this.view : views[0]);
    this.scroller.scrollTop = top;
    if (first) this.listen();
    return this;
  }

  find(selector) {
    return this.panel.querySelector(selector);
  }

  // What is shown

  /** The lots that a bar stands for: all of its load, in the rows of machines and operators. */
  matesOf(lot) {
    return (["Machines", "Operators"].includes(this.view) && this.loads.get(this.lots.load[lot])) || [lot];
  }

  choose(view) {
    for (const button of this.find(".views").children) button.ariaPressed = button.textContent === view;
    this.view = view;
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
      const ofOrder = orders.name.map((name, order) => test(name) || test(orders.product[order])
        || Object.values(orders.shown).some((texts) => test(texts[order])));
      const ofLot = (lot) => test(lots.name[lot]) || test(lots.machine[lot]) || lots.tools[lot].some(test)
        || lots.setupTools[lot].some(test) || lots.operators[lot].some(test) || test(lots.load[lot]);
      return lots.order.map((order, lot) => ofOrder[order] || ofLot(lot));
    };
    const whole = mark((name) => name.toLowerCase() === text);
    const marks = whole.includes(true) ? whole : mark((name) => name.toLowerCase().includes(text));
    return marks.map((marked, lot) => marked && (!this.lateOnly.checked || orders.late[lots.order[lot]] > 0));
  }

  filter() {
    const marks = (this.marks = this.matches());
    const isMarked = (bar) => this.matesOf(lotOf(bar)).some((lot) => marks[lot]);
    this.rows = this.views[this.view].filter((row) => !marks || row.lots.some(isMarked));
    const all = figure(this.lots.name.length);
    this.find("output").value = `${marks ? `${figure(marks.filter(Boolean).length)} of ` : ""}${all} lots`;
    this.scroller.scrollTop = 0;
    this.sizeRows();
  }

  sizeRows() {
    this.scroller.firstChild.style.height = `${AXIS + this.pitch * Math.max(this.rows.length, 2)}px`;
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

  /** The height of a row. */
  get pitch() {
    return ROW;
  }

  get scale() {
    return Math.max(1, this.scroller.clientWidth - this.left - RIGHT) / this.length;
  }

  timeAt(x) {
    return this.from + (x - this.left) / this.scale;
  }

  endOf(bar) {
    return bar < 0 ? this.lots.setupEnd[~bar] : this.lots.end[bar];
  }

  /** Each with its `lot`, and its `times`: the start and end of its changeover, and of its work. */
  barsBetween(row, from, to) {
    const { setupStart, setupEnd, start, end } = this.lots, bars = [];
    row.lots.forEach((bar, place) => {
      const lot = lotOf(bar), span = row.spans?.[place];
      if ((span?.[1] ?? this.endOf(bar)) < from || (span?.[0] ?? setupStart[lot]) > to) return;
      const times = !span ? [setupStart[lot], setupEnd[lot], start[lot], end[lot]] : bar < 0 ? span : [span[0], span[0], ...span];
      bars.push({ lot, works: bar >= 0, times });
    });
    return bars;
  }

  rowAt(y) {
    return this.rows[Math.floor((y - AXIS + this.scroller.scrollTop) / this.pitch)];
  }

  lotAt({ offsetX, offsetY }) {
    const row = this.rowAt(offsetY);
    if (!row || offsetY < AXIS || offsetX < this.left) return null;
    const time = this.timeAt(offsetX), near = 2 / this.scale;
    const bar = this.barsBetween(row, time, time)[0] ?? this.barsBetween(row, time - near, time + near)[0];
    return bar?.lot ?? null;
  }

  // Drawing

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen, scroller, scale, left, from, pitch } = this;
    const { clientWidth: width, clientHeight: height, scrollTop } = scroller;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = "middle";
    pen.font = `11px ${this.style.fontFamily}`;
    this.x = (time) => Math.min(Math.max(left + (time - from) * scale, left), width);
    const ticks = this.clock.ticks(from, this.timeAt(width), TICK_GAP / scale);
    for (const { at } of ticks) this.box("#e9edf1", Math.round(this.x(at)), 0, 1, height);
    const last = Math.min(this.rows.length, (scrollTop + height - AXIS) / pitch);
    for (let place = Math.floor(scrollTop / pitch); place < last; place++) {
      const row = this.rows[place], y = AXIS + place * pitch - scrollTop;
      this.drawRow(row, y);
      if (row.name === this.rows[place - 1]?.name && y > AXIS) continue;
      this.box("#edf0f3", 0, y, width, 1);
      this.write(this.colour("--ink"), row.name, 14, y + pitch / 2, left - 20);
    }
    if (!this.rows.length) this.write(this.colour("--soft"), "No lot matches.", left + 8, AXIS + pitch);
    this.drawAxis(ticks, width);
    this.drawDue(width, height);
  }

  isFollowed(order) {
    return (this.followed ?? order) === order;
  }

  colourOf(lot) {
    const orders = this.matesOf(lot).map((mate) => this.lots.order[mate]);
    return this.colours[orders.find((order) => this.orders.late[order]) ?? orders[0]];
  }

  /** The first of these that fits is written on the lot's bar. */
  labelsOf(lot) {
    const machine = this.lots.machine[lot], names = this.matesOf(lot).map((mate) => this.orders.name[this.lots.order[mate]]);
    const orders = names.length > 1 ? [names.join(" + "), `${names.length} lots`, `×${names.length}`] : names;
    return { Orders: [machine], Operators: [`${machine}: ${orders[0]}`, machine] }[this.view] ?? orders;
  }

  drawRow(row, y) {
    const { lots, pen, x, pitch } = this, thick = Math.round(0.8 * pitch);
    const [top, setup, to] = [y + (pitch - thick) / 2, this.colour("--setup"), this.timeAt(this.scroller.clientWidth)];
    const closed = (this.closed[row.closed] ?? []).filter(([start, end]) => end > this.from && start < to);
    const shade = (colour, top, height) => {
      for (const [start, end] of closed) this.box(colour, x(start), top, x(end) - x(start), height);
    };
    const labels = [];
    const isWanted = (lot) => (this.marks?.[lot] ?? true) && this.isFollowed(lots.order[lot]);
    for (const { lot, works, times } of this.barsBetween(row, this.from, to)) {
      const wanted = this.matesOf(lot).some(isWanted), [held, ready, start, end] = times.map(x);
      pen.globalAlpha = wanted ? 1 : 0.16;
      if (ready > held) this.box(setup, held, top, ready - held, thick);
      if (!works) continue;
      if (start > ready) this.box(setup, ready, y + pitch / 2 - 1, start - ready, 2);
      const least = wanted && (this.marks || this.followed !== null) ? 2 : 0.6;
      this.box(this.colourOf(lot), start, top, end - start > 5 ? end - start - 1 : Math.max(end - start, least), thick);
      if (wanted && end - start > 20) labels.push([lot, start, end]);
    }
    pen.globalAlpha = 0.55;
    shade(this.colour("--closed"), y, pitch);
    pen.globalAlpha = 1;
    for (const [lot, start, end] of labels) {
      const text = this.labelsOf(lot).find((label) => pen.measureText(label).width < end - start - 7);
      if (text) this.write("#fff", text, start + 4, y + pitch / 2);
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
    this.flag("due", this.colour("--ink"), this.orders.due[this.followed] ?? -1, width, height);
  }

  flag(text, colour, time, width, height) {
    if (time < this.from || time > this.timeAt(width)) return;
    const x = this.x(time), flag = Math.min(x, width - 32);
    this.box(colour, x, 3, 1.5, height);
    this.box(colour, flag, 3, 32, 16);
    this.write("#fff", text, flag + 6, 11);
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
    const order = lots.order[lot], mates = this.matesOf(lot);
    const where = {
      Machine: lots.machine[lot],
      Load: lots.load[lot] && `${lots.load[lot]}, of ${this.loads.get(lots.load[lot]).length} ${this.loads.get(lots.load[lot]).length > 1 ? "lots" : "lot"}`,
      Mode: lots.mode[lot],
      Tools: mates.flatMap((mate) => lots.tools[mate]).join(" + "),
      Operators: [...new Set(mates.flatMap((mate) => lots.operators[mate]))].join(", "),
      Changeover: lots.setupEnd[lot] > lots.setupStart[lot]
        && [`from ${clock.moment(lots.setupStart[lot])}`, ...lots.setupTools[lot]].join(", with "),
      Start: clock.moment(lots.start[lot]),
      End: clock.moment(lots.end[lot]),
    };
    const part = (mate, late = orders.late[lots.order[mate]]) =>
      [`${lots.name[mate]} `, `${amount(lots.quantity[mate])} × ${orders.product[lots.order[mate]]}${late ? `, late by ${span(late)}` : ""}`];
    if (mates.length > 1) return [...Object.entries(where).filter(([, text]) => text), ...mates.map((mate) => part(mate))];
    return Object.entries({
      Order: orders.name[order],
      Product: orders.product[order],
      ...Object.fromEntries(Object.entries(orders.shown).map(([header, texts]) => [`${header} `, texts[order]])),
      Lot: `${lots.name[lot]}, step ${lots.step[lot]}`,
      Operation: lots.operation[lot],
      Pieces: amount(lots.quantity[lot]),
      ...where,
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

  pick(lot) {
    const order = this.lots.order[lot] ?? null;
    this.followed = order === this.followed ? null : order;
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
      this.pick(this.lotAt(event));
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
    for (const button of panel.querySelectorAll("[data-zoom]")) button.onclick = () => this.zoom(button.dataset.zoom);
    document.addEventListener("click", ({ target: { dataset: { find } } }) => find && this.lookFor(find));
    new ResizeObserver(() => this.sizeRows()).observe(scroller);
  }
}

for (const panel of document.querySelectorAll(".gantt:has(script)")) {
  panel.gantt = new Gantt(panel).load(JSON.parse(panel.querySelector("script").textContent));
}
