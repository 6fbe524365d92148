// What a terminal asks its operator: a count, a correction, and what to do with a report that was refused.

import { answerOf, askChoice, askNumber, count, tidy } from "./keypad.js";
import * as outbox from "./outbox.js";
import { el, fill } from "./site.js";
import { COUNTS, finishedOf, runningOf, stintOf, stopOf, tally } from "./terminal_shift.js";

export const pieces = (number, kind = "") => `${count(number)} ${kind} ${number === 1 ? "piece" : "pieces"}`.replace("  ", " ");

/** A report in words. */
export function spelt({ kind, lot, lots, quantity = 0, undoes }) {
  if (lots) return `${kind === "start" ? "Start" : "End"} of ${lots.length > 1 ? `${lots.length} lots` : lots[0].lot}`;
  const text = {
    start: lot ? `Start of ${lot}` : "Start", pieces: pieces(quantity, "good"), scrap: `${count(quantity)} scrap`,
    done: quantity ? `Done, with ${count(quantity)} more` : "Done", down: "Breakdown", up: "Running again", undo: "Undo",
  }[kind];
  return undoes && kind !== "undo" ? `${text}, as corrected` : text;
}

/** Asks for a count of a stint, and holds it to the server's limit. It takes the place of `former` pieces. */
function askWithin(shift, stint, kind, { former = 0, ...question }) {
  const { quantity: wanted, most } = stint.lot, total = (number) => tidy(tally(stint, kind) - former + number);
  return askNumber({
    fractions: shift.fractions,
    note: (number) => (kind === "scrap" ? `${count(total(number))} scrap in all` : `${count(total(number))} of ${count(wanted)} good in all`),
    objection: (number) => number > former && total(number) > most && `Too many: ${count(total(number))} in a lot of ${count(wanted)}`,
    ...question,
  });
}

const restOf = (stint) => Math.max(0, tidy(stint.lot.quantity - tally(stint)));

export function askCount(shift, stint, kind) {
  return askWithin(shift, stint, kind, {
    pieces: { title: "Good pieces since the last report", confirm: "Report" },
    scrap: { title: "Scrap since the last report", confirm: "Report" },
    done: { title: `Last good pieces of ${stint.lot.lot}`, confirm: "Finish lot", least: 0, offer: restOf(stint) },
  }[kind]);
}

/** Asks for the last good pieces and the scrap of each lot. Gives the `lots` of a report, or null. */
export function askEnds(shift, stints, title) {
  const parts = stints.map((stint) => ({ lot: stint.lot.lot, quantity: restOf(stint), scrap: 0 })), counted = new Set(), rows = el(".parts");
  let answer = null;

  /** Scrap comes off the good pieces, until those have been counted. */
  async function change(stint, part, key) {
    const what = key === "scrap" ? "Scrap" : "Good pieces";
    const number = await askWithin(shift, stint, key, { title: `${what} of ${part.lot}`, confirm: "Set", least: 0, offer: part[key] });
    if (number === null) return;
    part[key] = number;
    if (key !== "scrap") counted.add(part);
    else if (!counted.has(part)) part.quantity = Math.max(0, tidy(restOf(stint) - number));
    show();
  }

  const cell = (stint, part, key, what) => el("button", { ariaLabel: `${what} of ${part.lot}`, onclick: () => change(stint, part, key) }, count(part[key]));
  const show = () => fill(rows, el("span"), el("small", "Good"), el("small", "Scrap"), stints.map((stint, place) => [
    el("span", el("b", stint.lot.order), el("small", `${count(stint.lot.quantity)} × ${stint.lot.product}`)),
    cell(stint, parts[place], "quantity", "Good pieces"), cell(stint, parts[place], "scrap", "Scrap"),
  ]));
  const dialog = el("dialog.keypad.wide", el("h2", { tabIndex: -1 }, title), show(), el(".ends",
    el("button", { onclick: () => dialog.close() }, "Cancel"),
    el("button.primary", { onclick: () => ((answer = parts), dialog.close()) }, "Report")));
  return answerOf(dialog, () => answer);
}

const correcting = (stint, report) => ({ title: `${stint.lot.lot}: correct “${spelt(report)}”`, confirm: "Save", offer: report.quantity });

/** Gives the report that puts a count right, or null. */
export async function askCorrection(shift, stint, past) {
  const quantity = await askWithin(shift, stint, past.kind, { ...correcting(stint, past), former: past.quantity, least: 0 });
  if (quantity === null || quantity === past.quantity) return null;
  return quantity || past.kind === "done" ? { kind: past.kind, quantity, undoes: past.id } : { kind: "undo", undoes: past.id };
}

export const canBeMended = (shift, { kind, undoes }) => (shift.takes === "lot" || undoes) && (kind === "start" || COUNTS.includes(kind));

/** Asks what the server needs to take a refused start or count. `shift` is the server's, which has all that came before. */
export async function mend(shift, entry) {
  const { report } = entry, { machine } = report, running = runningOf(shift);
  const first = (missing) => outbox.postBefore(entry, { machine, run: shift.run, ...missing });
  const finished = report.kind !== "start" && report.lot !== running?.lot.lot && finishedOf(shift, report.lot);
  const last = finished && finished.reports.findLast(({ kind }) => kind === (report.kind === "scrap" ? "scrap" : "done"));
  if (last) {
    await addTo(shift, finished, last, entry);
  } else if (report.kind === "start" && stopOf(shift)) {
    if (await askChoice(`${machine} is reported as broken down`, { "It was running again": true })) first({ kind: "up" });
  } else if (report.kind === "start" && running) {
    const quantity = await askCount(shift, running, "done");
    if (quantity !== null) first({ kind: "done", lot: running.lot.lot, quantity });
  } else if (report.kind === "start" || !(running || report.undoes)) {
    const lot = await askChoice("Which lot was it?", Object.fromEntries(shift.next.map((each) => [`${each.lot} · ${each.product}`, each.lot])));
    if (lot === null) return;
    moveTo(shift, entry, lot);
    if (report.kind !== "start") first({ kind: "start", lot });
  } else {
    await recount(shift, entry, report.undoes ? stintOf(shift, report.undoes) : running);
  }
}

/** A lot that another terminal has finished meanwhile takes a count as a correction of its `last` one. */
async function addTo(shift, stint, last, entry) {
  const title = `${stint.lot.lot} is finished. How many does it still lack?`;
  const more = await askWithin(shift, stint, last.kind, { title, confirm: "Save", offer: entry.report.quantity, least: 0 });
  if (more === 0) outbox.discard(entry);
  else if (more) outbox.amend(entry, { kind: last.kind, lot: "", quantity: tidy(last.quantity + more), undoes: last.id });
}

async function recount(shift, entry, stint) {
  const { kind, undoes } = entry.report;
  if (!stint) return outbox.amend(entry);
  const former = stint.reports.find(({ id }) => id === undoes)?.quantity;
  const quantity = await askWithin(shift, stint, kind, { ...correcting(stint, entry.report), former, least: kind === "done" ? 0 : 1 });
  if (quantity === null) return;
  outbox.amend(entry, { quantity });
  if (!undoes) moveTo(shift, entry, stint.lot.lot);
}

/** Gives an entry to another lot, and with it the counts that wait behind it up to the next start. */
function moveTo(shift, entry, lot) {
  for (const each of outbox.entries(entry.report.machine)) {
    if (each.report.kind === "start" && each.report.id !== entry.report.id) return;
    if (each.report.lot) outbox.amend(each, { lot, run: shift.run });
  }
}

export async function discard(entry) {
  if (await askChoice(`Discard “${spelt(entry.report)}”?`, { "Yes, it never happened": true })) outbox.discard(entry);
}
