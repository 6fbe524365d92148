// The live plan's front, from which a plan is taken as a draft.

import { OBJECTIVES, changeTag, plotly } from "./plan.js";
import { $, api, el, fill, follow, isPlanner, query, singly, table } from "./site.js";

const colour = (name) => getComputedStyle(document.body).getPropertyValue(name);

const choose = singly(async (front, plan) => {
  const { draft } = await api("POST", "/front/choose", { front: front.id, plan });
  $("#front").inert = true; // The page stays until the board has loaded.
  location = `/${query({ draft: draft.id })}`;
});

async function draw(front) {
  await plotly();
  const [first] = front.plans, row = (place) => OBJECTIVES[first.measures[place].name] ?? {};
  const inHours = (place) => row(place).unit === "min" && row(place).scale === 1, unit = (place) => (inHours(place) ? 60 : row(place).scale ?? 1);
  const along = (place) => front.plans.map(({ measures }) => measures[place].figure / unit(place));
  const axis = (place) => ({ title: { text: first.measures[place].title + (inHours(place) ? ", hours" : "") }, gridcolor: "#edf0f3", zeroline: false, automargin: true });
  const live = (place) => [first.measures[place].live === null ? null : first.measures[place].live / unit(place)];
  const traces = [
    { name: "Front", x: along(0), y: along(1), text: front.plans.map(({ plan }) => plan), mode: "markers+text", textposition: "top right", cliponaxis: false, marker: { size: 12, color: colour("--work") } },
    { name: "Live plan", x: live(0), y: live(1), mode: "markers", marker: { size: 14, symbol: "diamond", color: colour("--setup") } },
  ];
  const layout = { xaxis: axis(0), yaxis: axis(1), height: 480, margin: { t: 40, r: 24 }, legend: { orientation: "h", y: 1.08 }, font: { family: colour("font-family"), color: colour("--soft") } };
  await Plotly.newPlot($("#plot"), traces, layout, { displayModeBar: false, responsive: true });
  $("#plot").on("plotly_click", ({ points: [{ text }] }) => text && isPlanner && choose(front, text));
}

async function show(front) {
  $("#front").hidden = !($("#none").hidden = front.plans.length > 0);
  if (!front.plans.length) return;
  const repeats = front.plans.every(({ measures, late }) => measures.some(({ name, figure }) => name === "late_orders" && figure === late));
  const headings = ["Plan", ...front.plans[0].measures.map(({ title }) => `${title}#`), ...(repeats ? [] : ["Orders late#"]), "#"];
  fill($("#plans"), table(headings, front.plans.map(({ plan, measures, late }) => [
    [plan, " ", measures.every(({ live, better }) => live !== null && better === null) && el("span.tag.warn", "as live")],
    ...measures.map((measure) => [el("div", measure.text), changeTag(measure)]), ...(repeats ? [] : [late]),
    el("button.planner", { onclick: () => choose(front, plan) }, "Open as a draft"),
  ])));
  await draw(front);
}

$("form").onsubmit = async (event) => {
  event.preventDefault();
  const objectives = [event.target.first.value, event.target.second.value];
  event.submitter.disabled = true;
  const found = api("POST", "/front", { objectives }).then((job) => follow(job, "Finding the front"));
  await show(await found.finally(() => (event.submitter.disabled = false)));
};

Promise.all([api("GET", "/plan"), api("GET", "/front")]).then(([{ measures }, front]) => {
  const rival = measures.slice(1).find(({ name, figure }) => figure && OBJECTIVES[name]?.trade_off) ?? measures[1];
  const chosen = front.plans.length ? front.objectives : [measures[0].name, rival.name];
  [$("[name=first]"), $("[name=second]")].forEach((select, place) =>
    fill(select, measures.map(({ name, title }) => el("option", { value: name, selected: name === chosen[place] }, title))));
  return show(front);
});
