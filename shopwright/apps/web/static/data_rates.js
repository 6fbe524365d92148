// The plant's rates, with what each rests on, and a planner's own figure in the place of one.

import { action, callout, change, counted, figure } from "./data_shared.js";
import { $, api, el, fill, notify, table } from "./site.js";

const SEARCH_MS = 200;
const LEVELS = {
  own: "its own runs", tool: "other work with its tool", product: "this product elsewhere", machine: "other work on this machine",
  plant: "all other work", master: "master data alone", typed: "your routings table",
};
let turn = 0, typing;

const minutes = (number) => number?.toLocaleString("en", { maximumSignificantDigits: 4 }) ?? "";
const routing = ({ product, step, machine, mode }) => ({ product, step, machine, mode });

/** `readable` is false while the plant's tables cannot be read. */
export async function showRates(readable = true) {
  const mine = ++turn, search = $("#rate-search").value;
  const { count, rates, hiding } = readable ? await api("GET", "/data/rates", { search }) : { count: 0, rates: [], hiding: 0 };
  if (mine !== turn) return;
  fill($("#hiding"), hiding > 0 && callout("warn", `Typed rates hide what the log shows of ${counted(hiding, "routing")}. The plan uses the typed figures. As master data, the log would correct them.`,
    el("button", { onclick: () => $("#rates").scrollIntoView() }, "Compare them")));
  $("#rates").hidden = !count && !(search && readable);
  $("#rate-count").textContent = counted(count, "routing") + (count > rates.length ? `, of which the first ${rates.length} are shown` : "");
  const columns = [
    ["Product", (rate) => rate.product],
    rates.some((rate) => rate.step !== 1) && ["Step#", (rate) => rate.step],
    ["Machine", (rate) => rate.machine],
    rates.some((rate) => rate.tools || rate.mode) && ["Tool or mode", (rate) => rate.tools || rate.mode],
    ["Minutes a piece#", pace],
    ["Pieces an hour#", (rate) => (rate.override ?? rate.minutes_each) > 0 && figure(60 / (rate.override ?? rate.minutes_each), 1)],
    rates.some((rate) => rate.kw !== null) && ["kW#", (rate) => figure(rate.kw, 1)],
    ["Evidence", evidence],
    ["", actions],
  ].filter(Boolean);
  fill($("#rate-list"), table(columns.map(([heading]) => heading), rates.map((rate) => columns.map(([, cell]) => cell(rate)))));
}

const pace = ({ minutes_each, override }) => override === null ? minutes(minutes_each) || el("span.soft", "from its model") : [el("del", minutes(minutes_each)), el("strong", minutes(override))];

function evidence({ level, hours, pieces, spread, override, hidden_minutes_each: hidden }) {
  const facts = [hours > 0 && `${figure(hours, 1)} h`, pieces > 0 && counted(pieces, "piece"), spread > 0 && `±${figure(100 * spread)}%`];
  return [
    override !== null && [el("span.tag.warn", "overridden"), " "],
    el(level === "own" ? "span.tag.good" : "span.tag", LEVELS[level] ?? (level || "no longer learned")), " ",
    hidden !== null && [el("span.tag.warn", `hides the log's ${minutes(hidden)}`), " "],
    el("small", facts.filter(Boolean).join(" · ")),
  ];
}

function actions(rate) {
  const restore = () => change("DELETE", "/overrides", routing(rate)).then(() => notify("The rate is learned again."));
  const place = el(".actions");
  const buttons = [
    rate.level && rate.level !== "typed" && action(rate.override === null ? "Override" : "Change", () => $("input", fill(place, form)).select()),
    rate.override !== null && action("Use learned", restore),
  ];
  const form = el("form", { onsubmit: (event) => (event.preventDefault(), override(rate, $("input", form).valueAsNumber)) },
    el("input", { type: "number", ariaLabel: "Minutes a piece", min: 1e-6, step: "any", required: true, value: Number((rate.override ?? rate.minutes_each)?.toPrecision(4)) }),
    el("button.primary", "Set"),
    el("button.quiet", { type: "button", ariaLabel: "Cancel", onclick: () => fill(place, buttons) }, "×"));
  return fill(place, buttons);
}

async function override(rate, minutes_each) {
  await change("PUT", "/overrides", { ...routing(rate), minutes_each });
  notify(`From the next plan on, ${rate.product} takes ${minutes(minutes_each)} minutes a piece on ${rate.machine}.`);
}

$("#rate-search").oninput = () => (clearTimeout(typing), (typing = setTimeout(showRates, SEARCH_MS)));
