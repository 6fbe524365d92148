// One machine's terminal. It shows the server's last word, with the waiting reports laid over it.

import { askNumber, count } from "./keypad.js";
import * as outbox from "./outbox.js";
import { $, el, fill, query } from "./site.js";
import { askCorrection, askCount, canBeMended, discard, mend, pieces, spelt } from "./terminal_questions.js";
import { COUNTS, lastReport, runningOf, stopOf, tally, withEntry } from "./terminal_shift.js";

const LOOK_MS = 3000, SETTLE_MS = 400, NEWS_MS = 15000;
const machine = new URLSearchParams(location.search).get("machine");
const mayReport = document.body.dataset.role !== "viewer";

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
  const quantity = await askCount(stint, kind);
  if (quantity !== null) report(kind, { lot: stint.lot.lot, quantity });
}

async function reportCorrection(stint, past) {
  const correction = await askCorrection(stint, past);
  if (correction) report(correction.kind, correction);
}

async function reportBreakdown() {
  const note = (minutes) => (minutes ? `Running again at about ${when(Date.now() + 60000 * minutes)}` : "Leave 0 if nobody knows");
  const objection = (minutes) => minutes > known.most_minutes && `At most ${count(known.most_minutes)} minutes`;
  const minutes = await askNumber({ title: "Breakdown: about how many minutes?", confirm: "Report", note, objection, least: 0 });
  if (minutes !== null) report("down", { minutes: minutes || null });
}

function work(running, stop, offered) {
  const lot = running?.lot ?? offered, planned = running ? lot.planned : offered;
  if (!lot) return el("h2.empty", "No more lots are planned here.");
  const facts = {
    Started: running && when(running.reports[0].time),
    Changeover: !running && planned.changeover && about(planned.changeover),
    "Planned start": !running && about(planned.start),
    "Planned end": planned ? about(planned.end) : "Not in the new plan",
    Scrap: running && count(tally(running, "scrap")),
    Mode: !planned?.tools.includes(planned.mode) && planned?.mode,
    Tools: planned?.tools.join(", "),
  };
  return [
    el(".what", el("small", running ? (stop ? "Interrupted" : "Now running") : "To start"), el("h2", lot.order), el("p", `${lot.product} · step ${lot.step}`)),
    running
      ? el("div", el("p.tally", el("b", count(tally(running))), ` of ${pieces(lot.quantity)}`), el("progress", { max: lot.quantity, value: tally(running) }))
      : el("p.tally", el("b", count(lot.quantity)), lot.quantity === 1 ? " piece" : " pieces"),
    el("dl", Object.entries(facts).map(([name, fact]) => fact && el("div", el("dt", name), el("dd", fact))).filter(Boolean)),
    Boolean(planned?.method) && el(".method", el("span", planned.method), el("a.button", { href: `/instructions${query({ lot: planned.lot })}` }, "Instructions")),
  ];
}

function buttons(running, stop, offered) {
  const button = (name, text, onclick, able = true) => el(`button.${name}`, { onclick, disabled: !(able && mayReport) }, text);
  return [
    running
      ? ["Pieces", "Scrap", "Done"].map((text) => button(text.toLowerCase(), text, () => reportCount(text.toLowerCase(), running)))
      : button("start", "Start", () => report("start", { lot: offered.lot }), offered && !stop),
    stop ? button("up", "Running again", () => report("up")) : button("down", "Breakdown", reportBreakdown),
  ];
}

function nextLot(lot, isOffered, mayChoose) {
  return el("button.row", { disabled: !mayChoose, ariaPressed: String(isOffered), onclick: () => ((chosen = lot.lot), draw()) },
    el("span", el("b", lot.order), el("small", `${lot.product} · step ${lot.step}`, lot.changeover && " · changeover")),
    el("span.figure", el("b", count(lot.quantity)), el("small", about(lot.start))));
}

/** The shift's reports under their lots, the newest first. */
function reported(shift, queued) {
  const last = lastReport(shift);
  const row = (stint, past) => {
    const unsent = queued.find(({ report }) => report.id === past.id), mayChange = mayReport && !unsent?.refusal;
    const mayUndo = past === last || ["pieces", "scrap"].includes(past.kind);
    return el(".row", el("time", when(past.time)),
      el("span", spelt({ kind: past.kind, quantity: past.quantity }), unsent && (unsent.refusal ? el("small.bad.toned", "refused") : el("small.warn.toned", "waiting"))),
      mayChange && COUNTS.includes(past.kind) && el("button", { onclick: () => reportCorrection(stint, past) }, "Correct"),
      mayChange && mayUndo && el("button", { onclick: () => report("undo", { undoes: past.id }) }, "Undo"));
  };
  const group = (stint) => el("section",
    el("h3", stint.lot ? [el("span", `${stint.lot.lot} · ${stint.lot.product}`), el("small", `${count(tally(stint))} of ${count(stint.lot.quantity)}`)] : "Stop"),
    stint.reports.map((past) => row(stint, past)).reverse());
  return shift.stints.length ? shift.stints.map(group).reverse() : el("p.soft", "None yet.");
}

function refusal(wrong, behind) {
  const button = (text, deed) => el("button", { onclick: async () => (await deed(outbox.refused(machine)), send()) }, text);
  const { kind, lot } = wrong.report, what = spelt(wrong.report) + (lot && kind !== "start" ? ` (${lot})` : "");
  return el(".callout.bad",
    el("span", el("b", `Not saved: ${what}. `), wrong.refusal, behind > 0 && ` ${behind} more ${behind === 1 ? "waits" : "wait"} behind it.`),
    known && canBeMended(wrong.report) ? button("Put right", (entry) => mend(known, entry)) : button("Try again", outbox.amend),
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
  if (drawn === (drawn = JSON.stringify([known, queued, chosen, new Date().getHours()]))) return;
  const shift = queued.reduce(withEntry, known), running = runningOf(shift), stop = stopOf(shift);
  const offered = running ? null : (shift.next.find((lot) => lot.lot === chosen) ?? shift.next[0]);
  const [state, tone] = stop ? [`Broken down since ${when(stop.reports[0].time)}`, "bad"] : running ? ["Running", "good"] : ["Idle", ""];
  Object.assign($("#state"), { textContent: state, className: `tag ${tone}`, hidden: false });
  fill($("#work"), work(running, stop, offered));
  fill($("#buttons"), buttons(running, stop, offered));
  fill($("#next"), shift.next.length ? shift.next.map((lot) => nextLot(lot, lot === offered, !running)) : el("p.soft", "Nothing."));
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
