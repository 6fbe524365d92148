// What a run would make of the data: whether it would plan, what to check first, and the totals.

import { saveStart } from "./data_settings.js";
import { callout, counted, figure, page, panel, short, undo } from "./data_shared.js";
import { $, el, fill, table } from "./site.js";

const FEW_NOTES = 5;

/** A sentence on the newer files that a plan made now would not read. */
export function waitingFiles({ successors }) {
  const names = successors.map(({ file }) => short(file)), one = names.length === 1;
  return names.length > 0 && `${names.join(", ")} ${one ? "has" : "have"} the columns of a source, but ${one ? "is" : "are"} not read yet. A plan made now would rest on the earlier files.`;
}

export function showReadiness(readiness, data) {
  const { ready, missing, fault, orders, machines, notes, totals, likely_start: start, likely_start_reason: reason } = readiness;
  const waiting = waitingFiles(data), [last] = data.changes;
  const isOffered = ({ text }) => data.successors.some(({ file }) => text.startsWith(file));
  const warnings = notes.filter((note) => note.warning && !isOffered(note));
  $("#plan-now").disabled = !ready || page.planning;
  fill($("#readiness"),
    fault && callout("bad", [el("strong", "A run would stop here. "), fault, last && `\nThe last change: ${last.title}`],
      last && el("button.planner", { onclick: () => undo(last) }, "Undo the last change")),
    missing.length > 0 && callout("", [el("strong", "A plan still needs"), el("ul", missing.map((need) => el("li", need)))]),
    waiting && callout("warn", [el("strong", "New files are waiting. "), waiting]),
    ready && !waiting && callout("good", [el("strong", "Ready to plan: "), `${counted(orders, "open order")} on ${counted(machines, "machine")}.`]),
    start && !missing.length && callout("warn", `Your data suggests that the plan starts ${start === "now" ? start : `at ${start.replace("T", " ")}`}, since ${reason}.`,
      el("button.planner", { onclick: () => saveStart(start) }, "Start then")),
    warnings.length > 0 && callout("warn", [el("strong", "Check before you plan"), noteList(warnings)]));
  const remarks = notes.filter((note) => !note.warning);
  panel("#notes", remarks.length, el("h2", "How the data was read"), el(".body", noteList(remarks)));
  showTotals(totals);
}

function noteList(notes) {
  const list = (some) => el("ul", some.map(({ text }) => el("li", text))), rest = notes.slice(FEW_NOTES);
  return [list(notes.slice(0, FEW_NOTES)), rest.length > 0 && el("details", el("summary", `${rest.length} more`), list(rest))];
}

function showTotals(totals) {
  const hours = Object.entries(totals?.hours ?? {}).sort(([, one], [, other]) => other - one);
  panel("#totals", totals?.orders, totals && [
    el(".bar", el("h2", "Work left"), el("small", [counted(totals.orders, "order"), counted(totals.operations, "operation"), counted(totals.pieces, "piece")].join(" · "))),
    el(".scroll", { title: "Without changeovers. An operation that several machines can do is shared evenly among them." },
      table(["Machine", "Hours#"], hours.map(([machine, each]) => [machine, figure(each, 1)])))]);
}
