// A machine's shift, as `/terminal/shift` gives it, and what a report that waits to be sent will make of it.
// A stint is one lot from its start to its end, or one breakdown.

import { tidy } from "./keypad.js";

export const COUNTS = ["pieces", "scrap", "done"];

const isOpen = ({ reports }) => !["done", "up"].includes(reports.at(-1).kind);
const timeOf = (report) => new Date(report.time).getTime();

/** Lots are named ORDER/STEP/NUMBER, and a new plan may change the number. */
const stepOf = (name) => name.replace(/\/[^/]*$/, "");
const isOf = (stint, name) => stint.lot && stepOf(stint.lot.lot) === stepOf(name);

export const finishedOf = (shift, name) => shift.stints.findLast((stint) => !isOpen(stint) && stint.lot?.lot === name);
export const allRunningOf = (shift) => shift.stints.filter((stint) => stint.lot && isOpen(stint));
export const runningOf = (shift) => allRunningOf(shift).at(-1);
export const stopOf = (shift) => shift.stints.findLast((stint) => !stint.lot && isOpen(stint));
export const stintOf = (shift, id) => shift.stints.find(({ reports }) => reports.some((each) => each.id === id));
export const lastReport = (shift) => shift.stints.map(({ reports }) => reports.at(-1)).sort((a, b) => timeOf(a) - timeOf(b)).at(-1);

/** The total to which a count of that kind adds: the scrap, or else the good pieces. */
export function tally({ reports }, kind = "pieces") {
  return tidy(reports.filter((each) => (each.kind === "scrap") === (kind === "scrap")).reduce((sum, each) => sum + each.quantity, 0));
}

/** The shift after an entry of the outbox. It may have it already, if only the server's answer was lost. */
export function withEntry(before, { report, made }) {
  if (stintOf(before, report.id)) return before;
  const shift = structuredClone(before), last = lastReport(shift), time = Math.max(made, last ? timeOf(last) + 1 : 0);
  for (const { id, kind, lot, quantity = 0, undoes } of byLot(report)) {
    const told = { id, kind, quantity, time, group: report.lots ? report.id : "" }, open = allRunningOf(shift);
    if (undoes) slipsOf(shift, undoes, kind).forEach((slip) => takeBack(shift, slip, told));
    else if (kind === "start") start(shift, lot, told);
    else if (kind === "down") shift.stints.push({ lot: null, reports: [told] });
    else if (kind === "up") stopOf(shift)?.reports.push(told);
    else (open.find((stint) => stint.lot.lot === lot) ?? open.findLast((stint) => isOf(stint, lot)))?.reports.push(told);
  }
  return shift;
}

/** A report on several lots as one for each, with the ids that the server gives them. */
function byLot(report) {
  const { id, kind, lots } = report;
  return !lots ? [report] : [
    ...lots.flatMap(({ lot, scrap }, place) => (scrap ? [{ id: `${id}+${place}s`, kind: "scrap", lot, quantity: scrap }] : [])),
    ...lots.map(({ lot, quantity }, place) => ({ id: place ? `${id}+${place}` : id, kind, lot, quantity })),
  ];
}

/** The start or the end of a load is undone whole. */
function slipsOf(shift, id, kind) {
  const reports = shift.stints.flatMap((stint) => stint.reports), slip = reports.find((each) => each.id === id);
  const isWhole = kind === "undo" && slip?.group && slip.kind !== "scrap";
  return isWhole ? reports.filter(({ group }) => group === slip.group).map((each) => each.id) : [id];
}

/** The lots or stints in their order, with those of one `key` together. */
export function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.set(key(item), [...(groups.get(key(item)) ?? []), item]);
  return [...groups.values()];
}

function start(shift, name, told) {
  const planned = shift.next.find((each) => each.lot === name);
  if (!planned) return;
  shift.next = shift.next.filter((each) => each !== planned);
  shift.stints.push({ lot: { ...planned, planned }, reports: [told] });
}

function takeBack(shift, slip, told) {
  const stint = stintOf(shift, slip);
  if (!stint) return;
  const instead = ({ time, group }) => (told.kind === "undo" ? [] : [{ ...told, time, group }]);
  stint.reports = stint.reports.flatMap((each) => (each.id === slip ? instead(each) : [each]));
  if (stint.reports.length) return;
  shift.stints = shift.stints.filter((each) => each !== stint);
  if (stint.lot?.planned) shift.next = [stint.lot.planned, ...shift.next].sort((a, b) => Date.parse(a.start) - Date.parse(b.start));
}
