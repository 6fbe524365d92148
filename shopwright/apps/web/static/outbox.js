// Reports wait in the browser's storage, in order, until the server has answered for each.
// So a dropped network or a closed tab loses none, and their ids keep a resent one from counting twice.

import { api, Refusal } from "./site.js";

const PREFIX = "shopwright.report.", PATIENCE_MS = 10000, MOST_AGE_SECONDS = 31 * 86400;
const FINAL = [404, 409, 422];

function stored() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  return keys.map((key) => JSON.parse(localStorage.getItem(key))).sort((a, b) => a.turn - b.turn);
}

const keep = (entry) => localStorage.setItem(PREFIX + entry.report.id, JSON.stringify(entry));

export const forget = (entry) => localStorage.removeItem(PREFIX + entry.report.id);
export const waiting = () => stored().filter((entry) => !entry.refusal);
/** They stay until the operator has seen them. */
export const refused = () => stored().filter((entry) => entry.refusal);

export function post(report) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
  keep({ report: { id, ...report }, made: Date.now(), turn: (stored().at(-1)?.turn ?? 0) + 1 });
}

/** As `api`, but a network that has gone silent is given up on. */
export function call(...request) {
  const silence = new Refusal({ error: "unreachable", message: "The server does not answer." }, 0);
  return Promise.race([api(...request), new Promise((_, fail) => setTimeout(fail, PATIENCE_MS, silence))]);
}

/** Sends all that waits, and tells of each answer. Throws where the rest has to wait on. */
export async function flush(answered = () => {}) {
  for (let entry; (entry = waiting()[0]); ) {
    const age = Math.min(Math.max(0, (Date.now() - entry.made) / 1000), MOST_AGE_SECONDS);
    try {
      const receipt = await call("POST", "/reports", { ...entry.report, age });
      forget(entry);
      answered(entry.report, receipt);
    } catch (error) {
      if (!FINAL.includes(error.status)) throw error;
      keep({ ...entry, refusal: error.message });
    }
  }
}
