// Lists the plant's decisions, releases them, and takes a promise for an order.

import { ask, timesOf } from "./plan.js";
import { $, api, el, fill, notify, query, singly, table } from "./site.js";

const LOOK_MS = 10000;
const KINDS = { promise: "Promise", pin: "Pin", rush_order: "Rush order", stop: "Stop", extra_shift: "Extra shift" };
const STATES = { broken: ["bad", "not kept"], kept: ["good", "kept"], done: ["", "done"] };
const AFTERWARDS = {
  promise: "The order keeps its due date, and later plans may end it later.",
  pin: "Later plans may move the lot.",
  rush_order: "Its promise and pins go with it. The next plan has the order only if the order book does.",
  stop: "Later plans may use that time. If the stop has begun, it ends now.",
  extra_shift: "Later plans do without it. If the shift has begun, it ends now.",
};

let listed;

async function release({ id, kind, name, text }) {
  const said = [`${name || "The whole plant"}: ${text}.`, AFTERWARDS[kind], "The live plan stays as it is until you replan."];
  if (!(await ask(`Release this ${KINDS[kind].toLowerCase()}?`, said, "Release"))) return;
  await api("DELETE", `/decisions/${id}`).finally(show);
}

function row(decision) {
  const { kind, name, text, state, remark } = decision, [tone, word] = STATES[state];
  return [
    KINDS[kind],
    kind === "stop" || kind === "extra_shift" ? name || "The whole plant" : el("a", { href: `/${query({ find: name })}` }, name),
    text,
    [el(`span.tag.${tone}`, word), " ", el("small", remark)],
    el("button.planner", { onclick: () => release(decision), ariaLabel: `Release the ${KINDS[kind].toLowerCase()} of ${name || "the whole plant"}` }, "Release"),
  ];
}

async function show() {
  const decisions = await api("GET", "/decisions");
  if (listed === (listed = JSON.stringify(decisions))) return;
  fill($("#decisions"), decisions.length
    ? el(".scroll", table(["Kind", "Of", "Decided", "In the live plan", ""], decisions.map(row)))
    : el("p.soft", "There are none. Pins, rush orders, stops and extra shifts come here when their draft is published."));
}

async function prepare() {
  const [view, orders] = await Promise.all([api("GET", "/plan"), api("GET", "/plan/orders")]);
  const form = document.forms.promise, times = timesOf(view);
  times.field(form.end);
  fill($("#open-orders"), orders.filter(({ end }) => end !== null).map(({ order, end }) => el("option", { value: order }, `ends ${times.moment(end)}`)));
  form.addEventListener("submit", singly(async () => {
    const { state } = await api("POST", "/decisions/promises", { order: form.order.value.trim(), end: times.of(form.end) });
    form.reset();
    await show();
    if (state === "broken") notify("It is on record, but the live plan does not keep it. Replan on the board.", "warn");
    else notify("It is on record, and the live plan keeps it.");
  }));
}

document.forms.promise.onsubmit = (event) => event.preventDefault();
show();
prepare();
setInterval(() => document.hidden || show().catch(() => {}), LOOK_MS);
