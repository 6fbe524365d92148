// One machine's terminal. It shows the server's last word, with the waiting reports laid over it.

import { askNumber } from "./keypad.js";
import * as outbox from "./outbox.js";
import { $, el, fill, query } from "./site.js";

const LOOK_MS = 3000, SETTLE_MS = 400, NEWS_MS = 15000;
const machine = new URLSearchParams(location.search).get("machine");
const mayReport = document.body.dataset.role !== "viewer";
const own = (entries) => entries.filter((entry) => entry.report.machine === machine);
const count = (number) => number.toLocaleString("en");
const pieces = (number, kind = "") => `${count(number)} ${kind} ${number === 1 ? "piece" : "pieces"}`.replace("  ", " ");

let known = null, chosen = null, news = null, trouble = null, drawn, looking = false, timer;

function withReport(view, { report: { kind, lot, quantity }, made }) {
  const { running, next } = view, planned = next.find((each) => each.lot === lot);
  if (kind === "start" && planned) {
    const begun = { ...planned, planned, good: 0, scrap: 0, since: made };
    return { ...view, running: begun, next: next.filter((each) => each !== planned) };
  }
  if (kind === "pieces" && running) return { ...view, running: { ...running, good: running.good + quantity } };
  if (kind === "scrap" && running) return { ...view, running: { ...running, scrap: running.scrap + quantity } };
  return { ...view, ...{ done: { running: null }, down: { down_since: made }, up: { down_since: null } }[kind] };
}

function when(time) {
  const format = (date, parts) => new Date(date).toLocaleString("en-GB", { timeZone: known.zone, ...parts });
  const day = { day: "numeric", month: "short" }, hour = format(time, { hour: "2-digit", minute: "2-digit" });
  return format(time, day) === format(Date.now(), day) ? hour : `${format(time, day)} ${hour}`;
}

/** Planned times are rounded, as on the board and the dispatch lists. */
const about = (time) => when(Date.parse(time) + 30000);

function spelt({ kind, lot, quantity }) {
  return {
    start: `Start of ${lot}`, pieces: pieces(quantity ?? 0, "good"), scrap: `${count(quantity ?? 0)} scrap`,
    done: quantity ? `Done, with ${count(quantity)} more` : "Done", down: "Breakdown", up: "Running again", undo: "Undo",
  }[kind];
}

function report(kind, more = {}) {
  outbox.post({ machine, kind, run: known.run, ...more });
  chosen = news = null;
  $("#terminal").classList.add("settling"); // A double tap must not hit the button that comes next.
  setTimeout(() => $("#terminal").classList.remove("settling"), SETTLE_MS);
  draw();
  look();
}

async function reportCount(kind, { lot, good, scrap, quantity: wanted }) {
  const total = (more) => `${count(good + more)} of ${count(wanted)} good in all`;
  const quantity = await askNumber({
    pieces: { title: "Good pieces since the last report", confirm: "Report", note: total },
    scrap: { title: "Scrap since the last report", confirm: "Report", note: (more) => `${count(scrap + more)} scrap in all` },
    done: { title: "Last good pieces, not yet reported", confirm: "Finish lot", note: total, least: 0, offer: Math.max(0, wanted - good) },
  }[kind]);
  if (quantity !== null) report(kind, { lot, quantity });
}

async function reportBreakdown() {
  const note = (minutes) => (minutes ? `Running again at about ${when(Date.now() + 60000 * minutes)}` : "Leave 0 if nobody knows");
  const minutes = await askNumber({ title: "Breakdown: about how many minutes?", confirm: "Report", note, least: 0 });
  if (minutes !== null) report("down", { minutes: minutes || null });
}

function work({ running, down_since }, offered) {
  const lot = running ?? offered, planned = running ? running.planned : offered;
  if (!lot) return el("h2.empty", "No more lots are planned here.");
  const facts = {
    Started: running && when(running.since),
    Changeover: !running && planned.changeover && about(planned.changeover),
    "Planned start": !running && about(planned.start),
    "Planned end": planned ? about(planned.end) : "Not in the new plan",
    Scrap: running && count(running.scrap),
    Mode: !planned?.tools.includes(planned.mode) && planned?.mode,
    Tools: planned?.tools.join(", "),
  };
  return [
    el("div", el("small", running ? (down_since ? "Interrupted" : "Now running") : "To start"), el("h2", lot.order), el("p", `${lot.product} · step ${lot.step}`)),
    running
      ? el("div", el("p.tally", el("b", count(running.good)), ` of ${pieces(lot.quantity)}`), el("progress", { max: lot.quantity, value: running.good }))
      : el("p.tally", el("b", count(lot.quantity)), lot.quantity === 1 ? " piece" : " pieces"),
    el("dl", Object.entries(facts).map(([name, fact]) => fact && el("div", el("dt", name), el("dd", fact))).filter(Boolean)),
    Boolean(planned?.method) && el(".method", el("span", planned.method), el("a.button", { href: `/instructions${query({ lot: planned.lot })}` }, "Instructions")),
  ];
}

function buttons({ running, down_since }, offered) {
  const button = (name, text, onclick, able = true) => el(`button.${name}`, { onclick, disabled: !(able && mayReport) }, text);
  return [
    running
      ? ["Pieces", "Scrap", "Done"].map((text) => button(text.toLowerCase(), text, () => reportCount(text.toLowerCase(), running)))
      : button("start", "Start", () => report("start", { lot: offered.lot }), offered && !down_since),
    down_since ? button("up", "Running again", () => report("up")) : button("down", "Breakdown", reportBreakdown),
  ];
}

function nextLot(lot, isOffered, mayChoose) {
  return el("button.row", { disabled: !mayChoose, ariaPressed: String(isOffered), onclick: () => ((chosen = lot.lot), draw()) },
    el("span", el("b", lot.order), el("small", `${lot.product} · step ${lot.step}`, lot.changeover && " · changeover")),
    el("span.figure", el("b", count(lot.quantity)), el("small", about(lot.start))));
}

function recent(queued) {
  const undo = (past) => el("button", { onclick: () => report("undo", { undoes: past.id }) }, "Undo");
  const mayUndo = (past, place) => mayReport && !queued.length && (!place || ["pieces", "scrap"].includes(past.kind));
  const rows = [
    ...queued.map(({ report, made }) => el(".row", el("time", when(made)), el("span", spelt(report)), el("i.tag.warn", "waiting"))).reverse(),
    ...known.recent.map((past, place) => el(".row", el("time", when(past.time)), el("span", spelt(past)), mayUndo(past, place) && undo(past))),
  ];
  return rows.length ? rows : el("p.soft", "None yet.");
}

function word(queued) {
  const [wrong] = own(outbox.refused());
  const say = (tone, ...content) => el(`.callout.${tone}`, content);
  if (wrong) {
    const seen = el("button", { onclick: () => (outbox.forget(wrong), draw()) }, "OK");
    return say("bad", el("span", el("b", `Not saved: ${spelt(wrong.report)}. `), wrong.refusal), seen);
  }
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
  const queued = own(outbox.waiting()), message = word(queued);
  if (message.textContent !== $("#word").textContent) fill($("#word"), message);
  if (!known) return;
  $("#clock").textContent = when(Date.now());
  // Buttons are replaced only if something has changed, lest one vanish under a finger.
  if (drawn === (drawn = JSON.stringify([known, queued, chosen, new Date().getHours()]))) return;
  const view = queued.reduce(withReport, known);
  const offered = view.running ? null : (view.next.find((lot) => lot.lot === chosen) ?? view.next[0]);
  const [state, tone] = view.down_since ? [`Broken down since ${when(view.down_since)}`, "bad"] : view.running ? ["Running", "good"] : ["Idle", ""];
  Object.assign($("#state"), { textContent: state, className: `tag ${tone}`, hidden: false });
  fill($("#work"), work(view, offered));
  fill($("#buttons"), buttons(view, offered));
  fill($("#next"), view.next.length ? view.next.map((lot) => nextLot(lot, lot === offered, !view.running)) : el("p.soft", "Nothing."));
  fill($("#recent"), recent(queued));
}

function hear(terminal, saved) {
  const until = Date.now() + NEWS_MS;
  if (saved) news = { tone: "good", text: `✓ Saved: ${spelt(saved)}`, until };
  if (known && known.run !== terminal.run) [news, chosen] = [{ tone: "", text: "There is a new plan. Look at your next lots.", until }, null];
  [known, trouble] = [terminal, null];
  draw();
}

async function look() {
  if (looking) return;
  looking = true;
  clearTimeout(timer);
  try {
    if (!known || !own(outbox.waiting()).length) hear(await outbox.call("GET", "/terminal", { machine }));
    await outbox.flush((sent, receipt) => sent.machine === machine && hear(receipt.terminal, sent));
    trouble = null;
  } catch (error) {
    trouble = error;
  }
  looking = false;
  timer = setTimeout(look, LOOK_MS);
  draw();
}

addEventListener("online", look);
look();
