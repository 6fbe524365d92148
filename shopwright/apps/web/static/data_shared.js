// What the parts of the Data page share: the revision that changes are based on, and some wording.

import { $, api, el, fill, notify, query, table } from "./site.js";

/** `data` is what the page shows, and `show` reads it again. */
export const page = { revision: "", data: null, planning: false, show: async () => {} };
let lastChange = Promise.resolve();

export const figure = (number, digits = 0) => number?.toLocaleString("en", { maximumFractionDigits: digits }) ?? "";
export const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
export const short = (name) => name.replace(/(^|, )data\/raw\//g, "$1");
export const gradeTag = (grade, title = "") => grade && el(`span.tag.${{ sure: "good", likely: "warn", unsure: "bad" }[grade]}`, { title }, grade);
export const action = (text, onclick) => el("button.link.planner", { type: "button", onclick }, text);
export const panel = (name, shown, ...children) => (fill($(name), children).hidden = !shown);
export const callout = (tone, text, ...more) => el(`.callout.${tone}`, el("span", text), more);
export const busy = (text) => fill($("#readiness"), el(".callout", el("i.spinner"), el("span", text)));

/** Takes back one of the page's past changes. */
export async function undo({ id, title }) {
  await change("POST", "/undo", { id });
  notify(`Undone: ${title}`);
}

/** Makes a change, unless another planner's came first. Either way the page then shows what holds. */
export function change(...request) {
  const made = lastChange.then(() => send(...request));
  lastChange = made.catch(() => {});
  return made;
}

async function send(method, path, values = {}) {
  const body = { ...values, revision: page.revision };
  try {
    const call = method === "DELETE" ? api(method, `/data${path}${query(body)}`) : api(method, `/data${path}`, body);
    page.revision = (await call).revision;
  } catch (error) {
    if (error.status === 409) await page.show();
    throw error;
  }
  for (const line of $("#uploaded").querySelectorAll("p")) line.remove(); // Refusals stay.
  page.show();
}

/** The file is left out where all rows are of the one that the page has `named`. */
export function rejectedRows({ count, rows }, named) {
  const first = Number(rows.every(({ file }) => file === named));
  const cells = ({ file, row, reason }) => [el("span.path", short(file)), row || "", reason].slice(first);
  return el(".scroll",
    table(["File", "Row#", "Reason"].slice(first), rows.map(cells)),
    count > rows.length && el("p.bar.soft", `The first ${rows.length} of ${figure(count)}.`));
}
