// The reports' Gantt chart, on which lots can also be chosen and dragged.

import { amount, AXIS, Gantt } from "/shared/gantt.js";

const ROWS = [22, 44], SLOP = 5, MAGNET = 7;

/** What the floor has reported of a lot, as pairs of a name and a text. */
export function reportedFacts({ machine, quantity, good, scrap, start, end }, moment) {
  const readOff = (time) => time !== null && moment(Math.floor(time)); // As a terminal's clock showed it.
  return Object.entries({
    [end === null ? "Runs on" : "Finished on"]: machine,
    Good: `${amount(good)} of ${amount(quantity)}`,
    Scrap: amount(scrap),
    Started: readOff(start),
    Ended: readOff(end),
  }).filter(([, text]) => text);
}

/** `hands` has `onPick(name)`, and where lots may move, `onGrab(name)` and `onDrop(name, machine, start, alone)`. */
export class BoardGantt extends Gantt {
  constructor(panel, hands) {
    super(panel);
    Object.assign(this, { hands, chosen: null, held: null, pins: new Set(), faulty: new Set(), begun: new Map(), now: 0 });
  }

  mark({ pins, faults, now }) {
    Object.assign(this, { pins: new Set(pins), faulty: new Set(faults.flatMap((fault) => fault.lots)), now });
  }

  load(chart) {
    super.load({ ...chart, end: chart.end * 1.06 });  // Room to drop a lot after the last one.
    this.select(this.chosen);
    return this;
  }

  select(name) {
    this.chosen = this.lots.name.includes(name) ? name : null;
    this.followed = this.lots.order[this.lots.name.indexOf(name)] ?? null;
    this.redraw();
  }

  pick(lot) {
    if (!this.dropped) this.hands.onPick(this.lots.name[lot] ?? null);
  }

  hover(event) {
    if (!this.dropped || event.type !== "click") super.hover(event);
  }

  get pitch() {
    const fitting = Math.floor((this.scroller.clientHeight - AXIS) / this.views[this.view].length);
    return Math.min(Math.max(fitting, ROWS[0]), ROWS[1]);
  }

  /** Other orders are not dimmed, since they are where a lot may go. */
  isFollowed() {
    return true;
  }

  describe(lot) {
    const begun = this.begun.get(this.lots.name[lot]), planned = super.describe(lot);
    if (!begun) return planned;
    const renamed = { Start: "Planned start", End: "Planned end" };
    return [...planned.map(([name, text]) => [renamed[name] ?? name, text]), ...reportedFacts(begun, (time) => this.clock.moment(time))];
  }

  colourOf(lot) {
    const begun = this.begun.get(this.lots.name[lot]);
    return begun ? this.colour(begun.end === null ? "--running" : "--finished") : super.colourOf(lot);
  }

  labelsOf(lot) {
    const begun = this.begun.get(this.lots.name[lot]), plain = super.labelsOf(lot);
    if (!begun) return plain;
    const mark = begun.end === null ? "▶" : "✓", count = `${amount(begun.good)}/${amount(begun.quantity)}`, named = `${mark} ${plain[0]} · ${count}`;
    if (this.matesOf(lot).length > 1) return [...plain.map((label) => `${mark} ${label}`), mark];
    return [begun.scrap ? `${named} · ${amount(begun.scrap)} scrap` : named, named, `${mark} ${count}`, count, mark];
  }

  /** A line at the foot of the row for each lot, from its real start to its real end or the present. */
  drawRealTimes(row, y) {
    if (row.spans) return;
    const isOnlyLane = this.view === "Machines" && this.views.Machines.filter(({ name }) => name === row.name).length === 1;
    const names = isOnlyLane ? null : new Set(row.lots.map((bar) => this.lots.name[bar]));
    for (const { lot, machine, start, end } of this.begun.values()) {
      const until = end ?? this.now;
      if (start === null || Math.max(start, until) < this.from || !(names ? names.has(lot) : machine === row.name)) continue;
      this.box(this.colour("--ink"), this.x(start), y + this.pitch - 4, Math.max(this.x(until) - this.x(start) - 1, 2), 3);
    }
  }

  drawRow(row, y) {
    super.drawRow(row, y);
    this.drawRealTimes(row, y);
    const { lots, pen, x, pitch, held } = this, top = y + pitch / 10, thick = 0.8 * pitch;
    for (const { lot, times } of this.barsBetween(row, this.from, this.from + this.length).filter(({ works }) => works)) {
      const mates = this.matesOf(lot), names = mates.map((mate) => lots.name[mate]), [start, end] = times.slice(2).map(x);
      const isFollowed = mates.some((mate) => lots.order[mate] === this.followed);
      if (names.some((name) => this.faulty.has(name))) this.outline("#ff1f8f", start, top, end - start, thick, 3);
      else if (isFollowed) this.outline("#10181f", start, top, end - start, thick, names.includes(this.chosen) ? 3 : 1.5);
      if (names.some((name) => this.pins.has(name))) this.drawPin(Math.max(start, end - 8), top + 2);
    }
    if (held?.moved && held.machines && !held.machines.includes(row.name)) this.box("#ffffffc8", 0, y, this.scroller.clientWidth, pitch);
    if (held?.moved && held.row === row) {
      const [start, end] = [x(held.start), x(held.start + lots.end[held.lot] - lots.start[held.lot])];
      pen.globalAlpha = 0.75;
      this.box(this.colour("--setup"), start, top, Math.max(end - start, 2), thick);
      pen.globalAlpha = 1;
      this.outline("#10181f", start, top, end - start, thick, 1.5);
    }
  }

  outline(colour, x, y, width, height, line) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: line });
    this.pen.strokeRect(x, y, Math.max(width - 1, 1), height);
  }

  drawPin(x, y) {
    this.box("#10181f", x - 1, y, 2, 11);
    Object.assign(this.pen, { fillStyle: "#ffd75e", strokeStyle: "#10181f", lineWidth: 1.5 });
    this.pen.beginPath();
    this.pen.arc(x, y, 4.5, 0, 2 * Math.PI);
    this.pen.fill();
    this.pen.stroke();
  }

  drawDue(width, height) {
    if (this.now > this.from) {
      this.box("#ffffff38", this.left, AXIS, this.x(this.now) - this.left, height);
      this.drawNow(height);
    }
    super.drawDue(width, height);
  }

  /** Its flag is at the foot, since a new plan's would cover the axis's first date. */
  drawNow(height) {
    const x = this.x(this.now), colour = this.colour("--good");
    this.box(colour, x, AXIS, 1.5, height);
    this.box(colour, x, height - 16, 32, 16);
    this.write("#fff", "now", x + 5, height - 8);
  }

  listen() {
    super.listen();
    const { canvas } = this, { onpointerdown, onpointermove } = canvas;
    canvas.onpointerdown = (event) => (onpointerdown(event), this.grab(event));
    canvas.onpointermove = (event) => (this.held ? this.carry(event) : onpointermove(event));
    canvas.onpointerup = () => this.drop();
    canvas.onpointercancel = () => this.release();
    canvas.addEventListener("touchmove", (event) => this.held && event.preventDefault(), { passive: false });
    addEventListener("keydown", (event) => event.key === "Escape" && this.release());
  }

  /** A finger moves only the lot that it has chosen, so that it can still scroll the chart. */
  grab(event) {
    const lot = this.lotAt(event), name = this.lots.name[lot];
    this.dropped = false;
    if (lot === null || !this.hands.onDrop || event.button || (event.pointerType === "touch" && name !== this.chosen)) return;
    this.held = { lot, x: event.offsetX, y: event.offsetY, home: this.rowAt(event.offsetY) };
  }

  carry({ offsetX, offsetY, clientX, clientY }) {
    const { held, lots } = this, tip = this.find(".tip"), byMachine = this.view === "Machines";
    if (!held.moved && Math.hypot(offsetX - held.x, offsetY - held.y) < SLOP) return;
    if (!held.moved && byMachine) this.hands.onGrab(lots.name[held.lot]).then((machines) => ((held.machines = machines), this.redraw()));
    held.moved = true;
    this.scroller.scrollTop += offsetY < AXIS ? -this.pitch / 2 : offsetY > this.scroller.clientHeight ? this.pitch / 2 : 0;
    held.row = byMachine ? this.rowAt(offsetY) ?? held.row ?? held.home : held.home;
    held.machine = byMachine ? held.row.name : lots.machine[held.lot];
    held.start = this.snapped(Math.max(this.now, lots.start[held.lot] + (offsetX - held.x) / this.scale));
    Object.assign(tip, { hidden: false, textContent: `${held.machine}, ${this.clock.moment(held.start)}` });
    Object.assign(tip.style, { left: `${clientX + 14}px`, top: `${clientY - 48}px` });
    this.redraw();
  }

  /** To the lot's old start, the end of another lot or the start of a load if one is near, and else to the minute. */
  snapped(time) {
    const { held, lots } = this, off = (edge) => Math.abs(edge - time);
    const others = held.row.lots.filter((bar) => bar !== held.lot), loads = others.filter((bar) => lots.load[bar]);
    const edges = [lots.start[held.lot], this.now, ...others.map((bar) => this.endOf(bar)), ...loads.map((bar) => lots.start[bar])];
    const nearest = edges.reduce((a, b) => (off(b) < off(a) ? b : a));
    return off(nearest) * this.scale < MAGNET ? nearest : Math.round(time);
  }

  drop() {
    const { held, lots } = this;
    this.release();
    if (held?.moved && (held.start !== lots.start[held.lot] || held.machine !== lots.machine[held.lot])) {
      this.hands.onDrop(lots.name[held.lot], held.machine, held.start, this.matesOf(held.lot).length === 1);
    }
  }

  release() {
    this.dropped ||= Boolean(this.held?.moved);
    this.held = null;
    this.find(".tip").hidden = true;
    this.redraw();
  }
}
