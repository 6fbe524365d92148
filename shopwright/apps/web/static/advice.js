// The changes that save late orders, each of which opens as a draft.

import { figure, span } from "/shared/gantt.js";
import { jobsUnderWay, plotly } from "./plan.js";
import { $, api, el, fill, follow, query, singly, table } from "./site.js";

const MOST_NAMED = 8;
const colour = (name) => getComputedStyle(document.body).getPropertyValue(name);

const few = (names) => names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");

const open = singly(async (advice, rank) => {
  const { draft } = await follow(await api("POST", "/advice/open", { advice, rank }), "Making the draft");
  location = `/what-if${query({ draft: draft.id })}`;
});

function ranking(id, { findings, ranked_by }) {
  const gains = findings.filter(({ is_gain }) => is_gain), priced = gains.some(({ money }) => money !== null);
  return gains.length > 0 && el("section.panel", el("h2", `By orders saved for the ${ranked_by} spent`),
    el(".scroll.tall", table(["Rank#", "Change", "Orders saved#", "Lateness saved#", "Hours#", ...(priced ? ["Money#"] : []), "#"], gains.map((each, place) => [
      place + 1, [el("div", each.change), each.on_time.length > 0 && el("small", `On time with it: ${few(each.on_time)}`)], el(`span.tag.${["bad", "", "good"][Math.sign(each.orders_saved) + 1]}`, each.orders_saved), span(each.minutes_saved), figure(each.hours),
      ...(priced ? [each.money !== null && figure(each.money)] : []),
      el("button.planner", { onclick: () => open(id, place + 1) }, "Open as a draft"),
    ]))));
}

async function show(view) {
  $("#none").hidden = view !== null;
  if (!view) return;
  const { id, advice, headline, baseline, plot } = view;
  const good = !advice.unchanged.orders || advice.findings[0]?.is_gain;
  fill($("#answer"), el(`p.callout.${good ? "good" : "warn"}`, el("strong", `${headline}. `), baseline), ranking(id, advice));
  fill($("#rest"), advice.not_tried.length > 0 && el("section.panel", el("h2", "Not tried"), el("ul", advice.not_tried.map((text) => el("li", text)))));
  if (($("#chart").hidden = !advice.planned.orders)) return;
  await plotly();
  const layout = { ...plot.layout, font: { family: colour("font-family"), color: colour("--soft") } };
  $("#plot").style.height = `${layout.height}px`;
  await Plotly.newPlot($("#plot"), plot.traces, layout, { displayModeBar: false, responsive: true });
}

async function awaited(job) {
  $("#find").disabled = true;
  try {
    await show(await follow(await job, "Trying changes"));
  } finally {
    $("#find").disabled = false;
  }
}

$("#find").onclick = () => awaited(api("POST", "/advice", {}));
api("GET", "/advice").then(show).then(jobsUnderWay).then((jobs) => {
  const job = jobs.find(({ kind }) => kind === "advice");
  return job && awaited(job);
});
