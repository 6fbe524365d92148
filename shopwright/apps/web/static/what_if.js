// Tries a rush order, a breakdown or an extra shift on a draft, and sets it beside the live plan.

import { figure, span } from "/shared/gantt.js";
import { changeTag, counted, edit, lateCount, link, offerPlans, read, readView, telling, timesOf } from "./plan.js";
import { $, el, fill, table } from "./site.js";

const SHIFT_MINUTES = 480;

let view, times, safeEnds;

function told(change) {
  const stretch = change.kind !== "rush" && `from ${times.moment(change.start)} to ${times.moment(change.end)}`;
  if (change.kind === "breakdown") return el("p.callout", `${change.machine || "The whole plant"} is down ${stretch}.`);
  if (change.kind === "extra_shift") return el("p.callout", `${change.calendar || "The whole plant"} works an extra shift ${stretch}.`);
  const missed = change.earliest > change.due + 0.001, safe = safeEnds.get(change.order) ?? -Infinity;
  return el(`p.callout.promise.${missed ? "warn" : "good"}`,
    `Rush order ${change.order}, ${figure(change.quantity)} × ${change.product}. Earliest date to promise: `,
    el("strong", times.moment(Math.ceil(change.earliest - 0.001))),
    missed && `, which is ${span(change.earliest - change.due)} after it is wanted`,
    el("small", "That is at mean rates, with no margin.", safe > change.earliest && ` With the usual spread of times, this draft ends it by ${times.moment(Math.ceil(safe))} nine times in ten.`));
}

function effectRow({ order, live_end, end, live_minutes_late, minutes_late }) {
  const later = minutes_late - live_minutes_late, shift = end - live_end;
  const [tone, outcome] = end === null ? ["bad", "dropped"]
    : live_end === null ? (minutes_late ? ["bad", `new, ${span(minutes_late)} late`] : ["", "new"])
    : later > 0 ? ["bad", live_minutes_late ? `late, now by ${span(later)} more` : `becomes ${span(later)} late`]
    : later < 0 ? ["good", minutes_late ? `late, but by ${span(-later)} less` : "now on time"]
    : ["", `on time, ${span(Math.abs(shift))} ${shift > 0 ? "later" : "sooner"}`];
  return [el("a", { href: link("/orders", { order }) }, order), ...[live_end, end].map(times.moment).map(times.brief), el(`span.tag.${tone}`, outcome)];
}

function answer() {
  const measures = [lateCount(view), ...telling(view).filter((each) => each.name !== "late_orders" && (each.figure || each.live))];
  const payers = view.effects.filter((each) => each.live_end !== null && (each.end === null || each.minutes_late > each.live_minutes_late));
  const aims = view.objectives.map((name) => view.measures.find((each) => each.name === name)?.title.toLowerCase() ?? name);
  const more = view.effect_count - view.effects.length;
  return [
    view.suppositions.map(told),
    !view.ok && el("p.callout.bad", `This draft breaks a rule. ${view.faults[0].message}`),
    el(".beside.flipped",
      el("section.panel", el("h2", "Side by side"),
        table(["Measure", "Live plan#", `${view.draft.name}#`, "Change#"], measures.map((each) => [each.title, each.live_text, each.text, changeTag(each)])),
        el("p.soft.aims", `A replan aims for ${aims.join(", then ")}. It may also find gains that the live plan had missed.`),
        el(".bar", el("a.button.primary", { href: link("/") }, "Open on the board"),
          view.draft.can_undo && el("button.planner", { onclick: async () => show(await edit(view, "undo")) }, "Undo the last step"))),
      el("section.panel", el("h2", "Who pays ", el(`span.tag.${payers.length ? "bad" : "good"}`, payers.length ? counted(payers.length, "order") + (more && payers.length === view.effects.length ? " or more" : "") : "no order becomes late")),
        view.effects.length
          ? el(".scroll", table(["Order", "Ends in the live plan", "Ends in the draft", "Outcome"], view.effects.map(effectRow)))
          : el("p.soft", "Every order ends as it did."),
        more > 0 && el(".bar.soft", `And ${counted(more, "order")} that pay less, or gain.`))),
  ];
}

async function show(known) {
  view = known ?? (await readView());
  times = timesOf(view);
  const orders = view.suppositions.some(({ kind }) => kind === "rush") ? await read("/orders") : [];
  safeEnds = new Map(orders.map((each) => [each.order, each.p90_end]));
  fill($("#answer"), view.draft && answer());
  await offerPlans(show);
}

async function prepare() {
  const { products, machines, tools, calendars } = await read("/names"), { forms } = document;
  const options = (names) => names.map((name) => el("option", { value: name }, name || "The whole plant"));
  fill($("#products"), options(products));
  fill(forms.breakdown.machine, options([...machines, ...tools, ""]));
  fill(forms.extra_shift.calendar, options(["", ...calendars]));
  $("#kinds [value=extra_shift]").hidden = !calendars.length;
  const soon = Math.ceil(view.now / 60) * 60 + (view.now ? 60 : 0);
  for (const input of document.querySelectorAll("[data-time]")) times.field(input, { start: soon, end: soon + SHIFT_MINUTES }[input.name]);
  for (const form of forms) form.onsubmit = attempt;
  $("#kinds").onclick = ({ target }) => choose(target.value);
  choose("rush");
}

function choose(kind) {
  for (const button of $("#kinds").children) button.ariaPressed = button.value === kind;
  for (const form of document.forms) form.hidden = form.name !== kind;
}

async function attempt(event) {
  event.preventDefault();
  const form = event.target, change = { kind: form.name }, button = $("button", form);
  for (const field of form.querySelectorAll("[name]")) change[field.name] = "time" in field.dataset ? times.of(field) : field.value.trim();
  button.disabled = true;
  try {
    await show(await edit(view, "what-if", { change }, "Trying it"));
  } catch (error) {
    if (error.error === "conflict") await show();
    throw error;
  } finally {
    button.disabled = false;
  }
}

for (const form of document.forms) form.onsubmit = (event) => event.preventDefault();
show().then(prepare);
