// One machine's terminal. It shows the server's last word, with the waiting reports laid over it.

import { askNumber, count } from "./keypad.js";
import * as outbox from "./outbox.js";
import { $, el, fill, query } from "./site.js";
import { askCorrection, askCount, askEnds, canBeMended, discard, mend, pieces, spelt } from "./terminal_questions.js";
import { COUNTS, allRunningOf, grouped, lastReport, stopOf, tally, withEntry } from "./terminal_shift.js";

const LOOK_MS = 3000, SETTLE_MS = 400, NEWS_MS = 15000;
const machine = new URLSearchParams(location.search).get("machine");
const mayReport = document.body.dataset.role !== "viewer";

const leftOut = new Set();
let known = null, chosen = null, news = null, trouble = null, drawn, looking = false, timer;

function when(time) {
  const format = (date, parts) => new Date(date).toLocaleString("en-GB", { timeZone: known.zone, ...parts });
  const day = { day: "numeric", month: "short" }, hour = format(time, { hour: "2-digit", minute: "2-digit" });
  return format(time, day) === format(Date.now(), day) ? hour : `${format(time, day)} ${hour}`;
}

/** Planned times are rounded, as on the board and the dispatch lists. */
const about = (time) => when(Date.parse(time) + 30000);

function report(kind, more = {}) {
  outbox.post({ machine, kind, run: known.run, ...more });
  chosen = null;
  leftOut.clear();
  if (!more.undoes) $("#recent").scrollTop = 0; // A new report stands at the top.
  $("#terminal").classList.add("settling"); // A double tap must not hit the button that comes next.
  setTimeout(() => $("#terminal").classList.remove("settling"), SETTLE_MS);
  send();
}

function send() {
  news = null;
  draw();
  look();
}

async function reportCount(kind, stint) {
  const quantity = await askCount(known, stint, kind);
  if (quantity !== null) report(kind, { lot: stint.lot.lot, quantity });
}

async function reportEnds(stints, title) {
  const lots = await askEnds(known, stints, title);
  if (!lots) return;
  // A lot that only the tables have under way was never started here.
  for (const { lot } of stints.filter(({ reports }) => !reports.length)) outbox.post({ machine, kind: "start", run: known.run, lot: lot.lot });
  report("done", { lots });
}

async function reportCorrection(stint, past) {
  const correction = await askCorrection(known, stint, past);
  if (correction) report(correction.kind, correction);
}

async function reportBreakdown() {
  const note = (minutes) => (minutes ? `Running again at about ${when(Date.now() + 60000 * minutes)}` : "Leave 0 if nobody knows");
  const objection = (minutes) => minutes > known.most_minutes && `At most ${count(known.most_minutes)} minutes`;
  const minutes = await askNumber({ title: "Breakdown: about how many minutes?", confirm: "Report", note, objection, least: 0 });
  if (minutes !== null) report("down", { minutes: minutes || null });
}

const stepText = (lot, planned = lot) => `${lot.product} · step ${lot.step}${planned?.operation ? `, ${planned.operation}` : ""}`;
const ownText = (planned) => Object.values(planned?.shown ?? {}).join(" · ");
const noMore = () => el("h2.empty", "No more lots are planned here.");

/** Of a lot or a load: that which is `running`, or else that which is `planned`. */
function facts(running, planned, more) {
  const all = {
    Started: running && when(running.reports[0].time),
    Changeover: !running && planned.changeover && about(planned.changeover),
    "Planned start": !running && about(planned.start),
    "Planned end": planned ? about(planned.end) : "Not in the new plan",
    Operator: planned?.operators.join(", "),
    ...more,
  };
  return el("dl", Object.entries(all).map(([name, fact]) => fact && el("div", el("dt", name), el("dd", fact))).filter(Boolean));
}

function lotPanel([running], stop, [offered]) {
  const lot = running?.lot ?? offered, planned = running ? lot.planned : offered;
  if (!lot) return noMore();
  return [
    el(".what", el("small", running ? (stop ? "Interrupted" : "Now running") : "To start"), el("h2", lot.order), el("p", stepText(lot, planned)),
      Boolean(ownText(planned)) && el("p.own", ownText(planned))),
    running
      ? el("div", el("p.tally", el("b", count(tally(running))), ` of ${pieces(lot.quantity)}`), el("progress", { max: lot.quantity, value: tally(running) }))
      : el("p.tally", el("b", count(lot.quantity)), lot.quantity === 1 ? " piece" : " pieces"),
    facts(running, planned, {
      Scrap: running && count(tally(running, "scrap")),
      Mode: !planned?.tools.includes(planned.mode) && planned?.mode,
      Tools: planned?.tools.join(", "),
    }),
    Boolean(planned?.method) && el(".method", el("span", planned.method), el("a.button", { href: `/instructions${query({ lot: planned.lot })}` }, "Instructions")),
  ];
}

/** One of several lots that are on the machine together. */
function partRow(lot, planned, remark, deed) {
  return el(`.row.${leftOut.has(lot.lot) ? "out" : ""}`,
    el("span", el("b", lot.order), el("i", [stepText(lot, planned), ownText(planned)].filter(Boolean).join(" · "))),
    el("span.figure", el("b", count(lot.quantity)), remark && el("i", remark)), deed);
}

function loadPanel(running, stop, offered) {
  const lots = running.length ? running.map(({ lot }) => [lot, lot.planned]) : offered.map((lot) => [lot, lot]);
  if (!lots.length) return noMore();
  const toggle = ({ lot }) => offered.length > 1 && mayReport
    && el("button", { onclick: () => (leftOut.delete(lot) || leftOut.add(lot), draw()) }, leftOut.has(lot) ? "Put in" : "Leave out");
  const tools = [...new Set(lots.flatMap(([, planned]) => planned?.tools ?? []))];
  return [
    el(".what", el("small", running.length ? (stop ? "Interrupted" : "Now running") : "To start"), el("h2", `Load of ${lots.length} ${lots.length > 1 ? "lots" : "lot"}`)),
    el(".parts", lots.map(([lot, planned]) => partRow(lot, planned, false, toggle(lot)))),
    facts(running[0], lots[0][1], { Load: lots[0][1]?.load, Tools: tools.join(", ") }),
  ];
}

function sentPanel(running) {
  const row = (stint, { lot } = stint) => partRow(lot, lot.planned, lot.planned ? `until ${about(lot.planned.end)}` : `since ${when(stint.reports[0].time)}`,
    el("button", { disabled: !mayReport, ariaLabel: `Receive ${lot.lot}`, onclick: () => reportEnds([stint], `Back from ${machine}`) }, "Receive"));
  if (!running.length) return el("h2.empty", `No lot is reported as sent to ${machine}.`);
  return [el(".what", el("small", `Now at ${machine}`)), el(".parts", running.map((stint) => row(stint)))];
}

const PANELS = { lot: lotPanel, load: loadPanel, any: sentPanel };

function buttons(running, stop, offered) {
  const button = (name, text, onclick, able = true) => el(`button.${name}`, { onclick, disabled: !(able && mayReport) }, text);
  const going = offered.filter(({ lot }) => !leftOut.has(lot)), able = going.length && !stop;
  const start = (text) => button("start", text, () => report("start", { lot: going[0].lot }), able);
  const own = {
    lot: () => (running.length
      ? ["Pieces", "Scrap", "Done"].map((text) => button(text.toLowerCase(), text, () => reportCount(text.toLowerCase(), running[0])))
      : start("Start")),
    load: () => (running.length
      ? button("done.whole", "Load done", () => reportEnds(running, "What came out of the load?"))
      : button("start", "Start load", () => report("start", { lots: going.map(({ lot }) => ({ lot })) }), able)),
    any: () => start(going.length ? `Send ${going[0].order}` : "Send"),
  };
  return [own[known.takes](), stop ? button("up", "Running again", () => report("up")) : button("down", "Breakdown", reportBreakdown)];
}

/** A lot, or the lots of a load. */
function nextRow(lots, isOffered, mayChoose) {
  const [lot] = lots, onclick = () => ((chosen = lot.lot), leftOut.clear(), draw());
  return el("button.row", { disabled: !mayChoose, ariaPressed: String(isOffered), onclick },
    el("span", el("b", lots.map(({ order }) => order).join(" + ")),
      el("small", lots.length > 1 ? `Load of ${lots.length} lots` : stepText(lot), lot.changeover && " · changeover")),
    el("span.figure", el("b", count(lots.reduce((sum, each) => sum + each.quantity, 0))), el("small", about(lot.start))));
}

/** The shift's reports under their lots or loads, the newest first. */
function reported(shift, queued) {
  const last = lastReport(shift), idOf = (past) => past.group || past.id;
  const row = (stints, stint, past) => {
    const unsent = queued.find(({ report }) => report.id === past.id || report.id === past.group), mayChange = mayReport && !unsent?.refusal;
    const isLast = shift.takes === "any" && stint.lot ? past === stint.reports.at(-1) : idOf(past) === idOf(last);
    const isCount = ["pieces", "scrap"].includes(past.kind), isOneOf = stints.length > 1 && past.kind !== "start";
    const leads = stint === stints.findLast(({ reports }) => reports.some((each) => idOf(each) === idOf(past)));
    if (past.kind === "start" && !leads) return false;
    return el(".row", el("time", when(past.time)),
      el("span", isOneOf && `${stint.lot.order}: `, spelt({ kind: past.kind, quantity: past.quantity }),
        unsent && (unsent.refusal ? el("small.bad.toned", "refused") : el("small.warn.toned", "waiting"))),
      mayChange && COUNTS.includes(past.kind) && el("button", { onclick: () => reportCorrection(stint, past) }, "Correct"),
      mayChange && (isCount || (isLast && leads))
        && el("button", { onclick: () => report("undo", { undoes: past.id }) }, stints.length > 1 && !isCount ? "Undo all" : "Undo"));
  };
  const heading = (stints, [{ lot }] = stints) => {
    const total = (of) => count(stints.reduce((sum, stint) => sum + of(stint), 0));
    if (!lot) return "Stop";
    return [el("span", stints.length > 1 ? `Load of ${stints.length} lots` : `${lot.lot} · ${lot.product}`), el("small", `${total((stint) => tally(stint))} of ${total((stint) => stint.lot.quantity)}`)];
  };
  const section = (stints) => {
    const all = stints.flatMap((stint) => stint.reports.map((past) => [stint, past]));
    const inTurn = [...all.filter(([, past]) => past.kind === "start"), ...all.filter(([, past]) => past.kind !== "start")];
    return el("section", el("h3", heading(stints)), inTurn.map(([stint, past]) => row(stints, stint, past)).reverse());
  };
  const together = grouped(shift.stints, ({ reports }) => (shift.takes === "load" ? idOf(reports[0]) : reports[0].id));
  return together.length ? together.map(section).reverse() : el("p.soft", "None yet.");
}

function refusal(wrong, behind) {
  const button = (text, deed) => el("button", { onclick: async () => (await deed(outbox.refused(machine)), send()) }, text);
  const { kind, lot } = wrong.report, what = spelt(wrong.report) + (lot && kind !== "start" ? ` (${lot})` : "");
  return el(".callout.bad",
    el("span", el("b", `Not saved: ${what}. `), wrong.refusal, behind > 0 && ` ${behind} more ${behind === 1 ? "waits" : "wait"} behind it.`),
    known && canBeMended(known, wrong.report) ? button("Put right", (entry) => mend(known, entry)) : button("Try again", outbox.amend),
    button("Discard", discard));
}

function word(queued) {
  const wrong = outbox.refused(machine), say = (tone, ...content) => el(`.callout.${tone}`, content);
  if (wrong) return refusal(wrong, queued.length - 1);
  const kept = queued.length ? ` ${queued.length} kept on this tablet, and sent later.` : "";
  if ([401, 403].includes(trouble?.status)) return say("warn", `Sign in as an operator.${kept}`, el("a.button", { href: "/sign-in" }, "Sign in"));
  if (trouble) return say("warn", trouble.status ? `${trouble.message}${kept}` : `No connection.${kept || " Go on reporting."}`);
  if (queued.length) return say("", "Sending…");
  if (news && Date.now() < news.until) return say(news.tone, news.text);
  const planned = known?.is_past && new Date(known.plan_start).toLocaleDateString("en-GB", { timeZone: known.zone, dateStyle: "long" });
  if (planned && mayReport) return say("calm", `This plan is of ${planned}. Reports are saved with today's time, and count in the first plan that starts after them.`);
  return say("calm", mayReport ? "Connected. Everything is saved." : "You are signed in as a viewer, and cannot report.");
}

function draw() {
  const queued = outbox.entries(machine), message = word(queued);
  if (message.textContent !== $("#word").textContent) fill($("#word"), message);
  if (!known) return;
  $("#clock").textContent = when(Date.now());
  // Buttons are replaced only if something has changed, lest one vanish under a finger.
  if (drawn === (drawn = JSON.stringify([known, queued, chosen, [...leftOut], new Date().getHours()]))) return;
  const shift = queued.reduce(withEntry, known), stop = stopOf(shift);
  const away = shift.next.filter((lot) => shift.takes === "any" && lot.under_way);
  const running = [...away.map((planned) => ({ lot: { ...planned, planned }, reports: [] })), ...allRunningOf(shift)];
  const next = grouped(shift.next.filter((lot) => !away.includes(lot)), (lot) => lot.load || lot), isFree = !running.length || shift.takes === "any";
  const offered = (isFree && (next.find(([{ lot }]) => lot === chosen) ?? next[0])) || [];
  const [state, tone] = stop ? [`Broken down since ${when(stop.reports[0].time)}`, "bad"] : running.length ? ["Running", "good"] : ["Idle", ""];
  Object.assign($("#state"), { textContent: state, className: `tag ${tone}`, hidden: false });
  fill($("#work"), PANELS[shift.takes](running, stop, offered));
  fill($("#buttons"), buttons(running, stop, offered));
  fill($("#next"), next.length ? next.map((lots) => nextRow(lots, lots === offered, isFree)) : el("p.soft", "Nothing."));
  fill($("#recent"), reported(shift, queued));
}

const tell = (tone, text) => (news = { tone, text, until: Date.now() + NEWS_MS });

function saved(entry) {
  if (entry.report.machine !== machine) return;
  known = withEntry(known, entry);
  trouble = null;
  tell("good", `✓ Saved: ${spelt(entry.report)}`);
  draw();
}

async function refresh() {
  const shift = await outbox.call("GET", "/terminal/shift", { machine });
  if (known && known.run !== shift.run) {
    chosen = null;
    tell("", "There is a new plan. Look at your next lots.");
  }
  known = shift;
}

async function look() {
  if (looking) return;
  looking = true;
  clearTimeout(timer);
  try {
    if (!known) await refresh();
    await outbox.flush(saved);
    await refresh();
    trouble = null;
  } catch (error) {
    trouble = error;
  }
  looking = false;
  timer = setTimeout(look, !trouble && outbox.nextToSend() ? 0 : LOOK_MS);
  draw();
}

addEventListener("online", look);
look();
