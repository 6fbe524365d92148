// Every order's dates, and why a late one is late.

import { figure, span } from "/shared/gantt.js";
import { asked, counted, lacking, link, offerPlans, read, readView, statusTag, timesOf } from "./plan.js";
import { $, el, fill, table } from "./site.js";

const MOST_ROWS = 500;

let view, orders, times, chosen = asked("order");

function list() {
  const text = $("[type=search]").value.trim().toLowerCase(), lateOnly = $("[type=checkbox]").checked;
  const found = orders.filter((each) => (!lateOnly || each.minutes_late || each.status === "blocked") && [each.order, each.product, ...Object.values(each.shown)].join("\n").toLowerCase().includes(text));
  const [finished, proposed] = ["finished", "proposed"].map((status) => found.filter((each) => each.status === status).length);
  $("output").value = counted(found.length - finished - proposed, "open order") + (proposed ? `, ${figure(proposed)} proposed` : "") + (finished ? ` and ${figure(finished)} finished` : "") + (found.length > MOST_ROWS ? `, of which ${MOST_ROWS} are listed` : "");
  const own = [...new Set(orders.flatMap((each) => Object.keys(each.shown)))];
  fill($("#orders"), table(["Order", "Product", "Pieces#", "Due", "Ends", "Status", ...own.map((header) => `${header} `)], found.slice(0, MOST_ROWS).map((each) => [
    el("button.link", { onclick: () => explain(each.order) }, each.order),
    each.product, figure(each.pieces), times.brief(times.due(each.due)), times.brief(times.moment(each.end)),
    statusTag(each),
    ...own.map((header) => each.shown[header] ?? ""),
  ])));
}

async function explain(order) {
  const why = await read("/explanation", { order: (chosen = order) });
  if (chosen !== order) return;
  const most = Math.max(...why.causes.map(({ minutes }) => Math.abs(minutes)));
  const cause = ({ kind, name, minutes, working_minutes, actionable, sentence }) => el(`.cause.${minutes < 0 ? "good" : actionable ? "bad" : "warn"}`,
    el(".line", el("strong", `${kind[0].toUpperCase()}${kind.slice(1)} ${name}`), el("span", `${minutes < 0 ? "−" : ""}${span(Math.abs(minutes))}`)),
    el("i", { style: `width: ${(100 * Math.abs(minutes)) / most}%` }),
    el("small", sentence, Math.abs((working_minutes ?? minutes) - minutes) >= 1 && ` (${figure(working_minutes / 60)} working h)`));
  fill($("#why"),
    el("h2", why.minutes_late ? `Why is ${order} late?` : `Order ${order} is ${why.status}`),
    el(".body",
      why.end !== null && el("p.soft", `It ends ${times.moment(why.end)}, and ${why.due === null ? "has no due date" : `is due ${times.due(why.due)}`}.`),
      why.lacks.length > 0 && el("p", `It ${lacking(why.lacks.map(({ item, short }) => [item, short]))}, `,
        why.blocked_by.length ? `since it waits for ${why.blocked_by.join(", ")}.` : "and no more is to come.", " So the plan leaves it out."),
      why.causes.map(cause),
      why.minutes_late > 0 && el(".line.total", el("strong", "Late by"), el("strong", span(why.minutes_late))),
      why.causes[0]?.actionable && el("p.soft", `With no waiting it would end ${times.moment(why.unhindered_end)}.`),
      view.has_material && el("a", { href: link("/material", { order }) }, "What it waits for"),
      why.end !== null && el("a", { href: link("/", { find: order }) }, "Show on the board")));
}

async function show() {
  times = timesOf((view = await readView()));
  [orders] = await Promise.all([read("/orders"), offerPlans(show)]);
  list();
  const first = orders.find((each) => each.order === chosen) ?? orders[0];
  if (first) await explain(first.order);
}

$("[type=search]").oninput = $("[type=checkbox]").oninput = list;
show();
