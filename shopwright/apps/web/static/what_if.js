// Tries a rush order, a breakdown or an extra shift on a draft, and sets it beside the live plan.

import { figure, span } from "/shared/gantt.js";
import { baseName, changeTag, counted, edit, firstWords, lateCount, link, offerPlans, read, readView, replay, telling, timesOf } from "./plan.js";
import { $, el, fill, table } from "./site.js";

const SHIFT_MINUTES = 480, LOOK_MS = 10000;

let view, times, safeEnds, trying = false;

function told(change) {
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
      safe > end && ` With the usual spread of times, it ends by ${by(safe)} nine times in ten.`));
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
  const what = { rush: `rush order ${change.order}`, breakdown: `the stop of ${change.machine || "the plant"}`, extra_shift: "the extra shift" }[change.kind];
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
  fill($("#first"), firstWords(view));
  fill($("#answer"), view.draft && answer());
  await offerPlans(show);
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
show().then(prepare).then(() => {
  document.onvisibilitychange = () => look().catch(() => {});
  setInterval(document.onvisibilitychange, LOOK_MS);
});
