// Tries a rush order, a breakdown, an extra shift or a late delivery on a draft, and sets it beside the live plan.

import { amount, figure, span } from "/shared/gantt.js";
import { baseName, changeTag, counted, edit, firstWords, lateCount, link, offerPlans, read, readView, replay, telling, timesOf } from "./plan.js";
import { $, el, fill, table } from "./site.js";

const SHIFT_MINUTES = 480, LOOK_MS = 10000, WEEK = 10080;

const SUBJECTS = { rush: ({ order }) => `rush order ${order}`, breakdown: ({ machine }) => `the stop of ${machine || "the plant"}`, extra_shift: () => "the extra shift", late_delivery: ({ item }) => `the delivery of ${item}` };

let view, times, safeEnds, trees, trying = false;

/** What a rush order's date rests on. */
function needs(order) {
  const waits = trees.get(order) ?? [], of = (source) => waits.filter((each) => each.source === source);
  const last = [...of("purchase"), ...of("receipt")].sort((a, b) => b.there_at - a.there_at)[0], made = new Set(of("lot").map((each) => each.from_order));
  return waits.length > 0 && el("small", `It counts on ${counted(of("purchase").length, "purchase")}, and on parts from ${counted(made.size, "order")}. `,
    last && `The last to come is ${last.item}, ${last.order_by === null ? "due" : `to be ordered by ${times.moment(last.order_by)}, for`} ${times.moment(last.there_at)}. `,
    of("assumed").length > 0 && `It assumes that there is enough of ${counted(new Set(of("assumed").map(({ item }) => item)).size, "component")}. `,
    el("a", { href: link("/material", { order }) }, "What it waits for"));
}

function told(change) {
  if (change.kind === "extra_hours") return el("p.callout", `${change.what}. Once the draft is published, each of these shifts stands under Decisions.`);
  if (!(change.kind in SUBJECTS)) return null; // An assumption, which comes before all else.
  if (change.kind === "late_delivery") return el("p.callout", `The delivery of ${change.item} comes ${times.moment(change.arrives)}, and not ${times.moment(change.due)}. Later plans take its date from your receipts again, so change it there if it is true.`);
  const stretch = change.kind !== "rush" && `from ${times.moment(change.start)} to ${times.moment(change.end)}`;
  if (change.kind === "breakdown") return el("p.callout", `${change.machine || "The whole plant"} is down ${stretch}.`);
  if (change.kind === "extra_shift") return el("p.callout", `${change.calendar || "The whole plant"} works an extra shift ${stretch}.`);
  const { promised, end, kept } = view.promises.find(({ order }) => order === change.order);
  const by = (minutes) => times.moment(Math.ceil(minutes - 0.001)), safe = safeEnds.get(change.order) ?? -Infinity;
  const missed = change.earliest > change.due + 0.001, head = `Rush order ${change.order}, ${figure(change.quantity)} × ${change.product}.`;
  if (end === null) return el("p.callout.promise.bad", `${head} This draft has no lots for it.`);
  if (!kept) return el("p.callout.promise.bad", `${head} It now ends `, el("strong", by(end)), `, which is ${span(end - promised)} after the date that was quoted, ${by(promised)}.`);
  return el(`p.callout.promise.${!view.ok || !view.is_latest || missed ? "warn" : "good"}`,
    `${head} Date to promise: `, el("strong", by(promised)),
    missed && `, which is ${span(change.earliest - change.due)} after it is wanted`,
    el("small", `This draft ends it ${by(end)}, at mean rates.`,
      change.earliest < end - 1 && ` The earliest end that was found is ${by(change.earliest)}.`,
      safe > end && ` With the usual spread of times, it ends by ${by(safe)} nine times in ten.`),
    change.unfrozen != null && el("small", `It waits behind frozen lots. Without the freeze of plan.yaml it could end ${by(change.unfrozen)}.`),
    needs(change.order));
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

const effectsTable = ({ effects, effect_count }, before, after) => [
  effects.length ? el(".scroll", table(["Order", before, after, "Outcome"], effects.map(effectRow))) : el("p.soft", "Every order ends as it did."),
  effect_count > effects.length && el(".bar.soft", `And ${counted(effect_count - effects.length, "order")} that pay less, or gain.`),
];

/** What one trial did to the orders. Breakdowns and other steps before or after it are not counted. */
function whoPays(trial) {
  const { change, effects, effect_count } = trial;
  const payers = effects.filter((each) => each.live_end !== null && (each.end === null || each.minutes_late > each.live_minutes_late)).length;
  const what = SUBJECTS[change.kind]?.(change) ?? "the change";
  const count = counted(payers, "order") + (payers === effects.length && effect_count > payers ? " or more" : "");
  return el("section.panel", el("h2", `Who pays for ${what} `, el(`span.tag.${payers ? "bad" : "good"}`, payers ? count : "no order becomes late")),
    effectsTable(trial, "Ends without it", "Ends with it"));
}

function answer() {
  const measures = [lateCount(view), ...telling(view).filter((each) => each.name !== "late_orders" && (each.figure || each.live))];
  const aims = view.objectives.map((name) => view.measures.find((each) => each.name === name)?.title.toLowerCase() ?? name);
  const base = baseName(view), onlyTrial = view.trials.length === 1 && JSON.stringify(view.trials[0].effects) === JSON.stringify(view.effects);
  return [
    view.suppositions.map(told),
    !view.ok && el("p.callout.bad", `This draft breaks a rule. ${view.faults[0].message}`),
    el(".beside.flipped",
      el("section.panel", el("h2", "Side by side"),
        table(["Measure", `${base[0].toUpperCase()}${base.slice(1)}#`, `${view.draft.name}#`, "Change#"], measures.map((each) => [each.title, each.live_text, each.text, changeTag(each)])),
        el("p.soft.aims", `A replan aims for ${aims.join(", then ")}. It may also find gains that the ${base} had missed.`),
        el(".bar", el("a.button.primary", { href: link("/") }, "Open on the board"),
          !view.is_latest && el("button.planner", { onclick: async () => show(await replay(view)) }, "Replay on the live plan"),
          view.draft.can_undo && el("button.planner", { onclick: async () => show(await edit(view, "undo")) }, "Undo the last step"))),
      el("", view.trials.toReversed().map(whoPays),
        !onlyTrial && el("section.panel", el("h2", `All that differs from the ${base}`), effectsTable(view, `Ends in the ${base}`, "Ends in the draft")))),
  ];
}

async function show(known) {
  view = known ?? (await readView());
  times = timesOf(view);
  const orders = view.suppositions.some(({ kind }) => kind === "rush") ? await read("/orders") : [];
  safeEnds = new Map(orders.map((each) => [each.order, each.p90_end]));
  const rushed = view.suppositions.filter(({ kind }) => kind === "rush" && view.has_material);
  trees = new Map(await Promise.all(rushed.map(async ({ order }) => [order, (await read("/material/tree", { order })).waits])));
  await offerDeliveries();
  fill($("#first"), firstWords(view));
  fill($("#answer"), view.draft && answer());
  await offerPlans(show);
}

/** They are those of the plan that is shown, in which an earlier trial may have moved one. */
async function offerDeliveries() {
  const deliveries = view.has_material ? await read("/material/deliveries") : [], select = $("#deliveries"), was = select.value;
  fill(select, deliveries.map(({ item, time, quantity, for_order }) =>
    el("option", { delivery: { item, due: time } }, `${times.moment(time)}: ${amount(quantity)} × ${item}${for_order && ` for ${for_order}`}`)));
  select.onchange = () => times.field(select.form.arrives, Math.max(view.now, select.selectedOptions[0].delivery.due) + WEEK);
  $("#kinds [value=late_delivery]").hidden = !deliveries.length;
  if ([...select.options].some(({ value }) => value === was)) select.value = was;
  else if (deliveries.length) select.onchange();
}

/** Takes in what other planners, the night and the floor have done. */
async function look() {
  if (trying || document.hidden) return;
  const before = view, now = await readView(), gist = ({ run, is_latest, draft, promises }) => JSON.stringify([run, is_latest, draft, promises]);
  if (!trying && before === view && gist(now) !== gist(view)) await show(now);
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
}

function choose(kind) {
  for (const button of $("#kinds").children) button.ariaPressed = button.value === kind;
  for (const form of document.forms) form.hidden = form.name !== kind;
}

async function attempt(event) {
  event.preventDefault();
  const form = event.target, change = { kind: form.name }, button = $("button", form);
  for (const field of form.querySelectorAll("[name]")) change[field.name] = "time" in field.dataset ? times.of(field) : field.value.trim();
  Object.assign(change, $("#deliveries", form)?.selectedOptions[0].delivery);
  button.disabled = trying = true;
  try {
    const now = await readView();
    if (now.draft && !now.is_latest) await show(await replay(now));
    await show(await edit(view.draft && now.draft ? view : now, "what-if", { change }, "Trying it"));
  } catch (error) {
    if (error.error === "conflict") await show();
    throw error;
  } finally {
    button.disabled = trying = false;
  }
}

for (const form of document.forms) form.onsubmit = (event) => event.preventDefault();
$("#kinds").onclick = ({ target }) => choose(target.value);
choose("rush");
show().then(prepare).then(() => {
  document.onvisibilitychange = () => look().catch(() => {});
  setInterval(document.onvisibilitychange, LOOK_MS);
});
