// Reports wait in the browser's storage, in order, until the server has answered for each.
// So a dropped network or a closed tab loses none, and their ids keep a resent one from counting twice.
// One that the server refuses waits to be corrected, and so do its machine's later ones, which rest on it.

import { api, Refusal } from "./site.js";

const PREFIX = "shopwright.report.", PATIENCE_MS = 10000, MOST_AGE_SECONDS = 31 * 86400;
const FINAL = [404, 409, 422];

/** Those of one machine, or of all, in order. Each has its `report`, when it was `made`, and perhaps a `refusal`. */
export function entries(machine) {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  const all = keys.map((key) => JSON.parse(localStorage.getItem(key))).sort((a, b) => a.turn - b.turn);
  return all.filter(({ report }) => (machine ?? report.machine) === report.machine);
}

const keep = (entry) => localStorage.setItem(PREFIX + entry.report.id, JSON.stringify(entry));
const forget = (entry) => localStorage.removeItem(PREFIX + entry.report.id);

function add(report, made, turn) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
  keep({ report: { id, ...report }, made, turn });
}

export const post = (report) => add(report, Date.now(), (entries().at(-1)?.turn ?? 0) + 1);
/** The entry that holds back that machine's others, if one does. */
export const refused = (machine) => entries(machine).find((entry) => entry.refusal);

/** Has an entry sent again. Only a refused one and those behind it may change: the server may have any other. */
export const amend = (entry, changes) => keep({ ...entry, report: { ...entry.report, ...changes }, refusal: undefined });

/** Puts in a report that a refused entry was waiting for. */
export function postBefore(entry, report) {
  add(report, entry.made, entries()[0].turn - 1);
  amend(entries().find((each) => each.report.id === entry.report.id));
}

/** Drops a refused entry, with the undos and corrections of it. */
export function discard(entry) {
  forget(entry);
  entries().filter(({ report }) => report.undoes === entry.report.id).forEach(discard);
}

export function nextToSend() {
  const all = entries(), held = new Set(all.filter(({ refusal }) => refusal).map(({ report }) => report.machine));
  return all.find(({ report }) => !held.has(report.machine));
}

/** As `api`, but a network that has gone silent is given up on. */
export function call(...request) {
  const silence = new Refusal({ error: "unreachable", message: "The server does not answer." }, 0);
  return Promise.race([api(...request), new Promise((_, fail) => setTimeout(fail, PATIENCE_MS, silence))]);
}

/** Sends all that waits, and tells of each entry that is saved. Throws where the rest has to wait on. */
export async function flush(saved = () => {}) {
  for (let entry; (entry = nextToSend()); ) {
    const age = Math.min(Math.max(0, (Date.now() - entry.made) / 1000), MOST_AGE_SECONDS);
    try {
      await call("POST", "/reports", { ...entry.report, age });
      forget(entry);
      saved(entry);
    } catch (error) {
      if (!FINAL.includes(error.status)) throw error;
      keep({ ...entry, refusal: error.message });
    }
  }
}
