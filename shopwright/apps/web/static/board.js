// The board: a plan's measures, its chart, what needs attention, and the steps of a draft.

import { BoardGantt } from "./board_gantt.js";
import { attentionPanel, floorPanel, lotPanel, verdictPanel } from "./board_panels.js";
import { ask, asked, changeTag, edit, firstWords, jobsUnderWay, lateCount, link, offerPlans, planNow, read, readView, replay, switchTo, telling } from "./plan.js";
import { $, api, el, fill, follow, isPlanner, notify, query } from "./site.js";

const LOOK_MS = 10000, MOST_CARDS = 6;

let view, lastMoved = null, busy = false;
const hands = {
  onPick: (name) => pick(name),
  onGrab: async (name) => (await read("/lot", { name })).machines,
};
const gantt = ($(".gantt").gantt = new BoardGantt($(".gantt"), hands));
const mayEdit = () => isPlanner && (view.draft || view.is_latest);

/** One step at a time. After a conflict the plan is shown as it now is. */
const action = (work) => async (...given) => {
  if (busy) return notify("Wait for the last step to end.", "warn");
  $(".board").ariaBusy = busy = true;
  try {
    await show(await work(...given));
  } catch (error) {
    if (error.status === 409 || error.status === 404 || error.error === "conflict") await show();
    throw error;
  } finally {
    $(".board").ariaBusy = busy = false;
  }
};

const step = action((name, body, title) => edit(view, name, body, title));
const steps = {
  move: action((lot, machine, start, alone) => {
    gantt.chosen = lastMoved = lot;
    return edit(view, "move", { lot, machine, start, alone, push: localStorage.push === "true" });
  }),
  push: () => step("push", { first: lastMoved }),
  pin: (lot, pinned) => step("pin", { lot, pinned }),
  undo: () => view.draft?.can_undo && step("undo"),
  redo: () => view.draft?.can_redo && step("redo"),
  replan: () => step("replan", {}, "Replanning"),
  keep: action(async (order) => void (await api("POST", "/promises", { order }))),
  send: action(async () => {
    await follow(await api("POST", "/export"), "Exporting");
    notify("The live plan was sent.");
  }),
  replay: action(() => replay(view)),
  find: (name) => (pick(null), gantt.lookFor(name)),
  pick,
};

const publish = action(async () => {
  const lasting = "Its pins, promises, stops and extra shifts hold for later plans too, until they are done or you release them under Decisions.";
  const assumed = view.assumptions.map((each) => `It counts on what the plant does not have: ${each}. Later plans have that only once your tables do.`), assumptions_hold = assumed.length > 0;
  const text = [...assumed, ...view.broken.map((each) => `Not kept: ${each}`), "It becomes the live plan, on the terminals too.", view.suppositions.length + view.pins.length > 0 && lasting];
  if (!(await ask(`Publish ${view.draft.name}?`, text, assumptions_hold ? "We will have it: publish" : "Publish"))) return;
  try {
    notify(`Published as run ${(await edit(view, "publish", { assumptions_hold }, "Publishing")).run}.`);
    switchTo({});
  } catch (error) {
    const now = error.error === "conflict" && (await readView());
    if (now?.draft && !now.is_latest) return replay(now);
    if (error.error !== "overtaken") throw error;
    if (await ask("The floor has gone on", error.message, "Bring it up to date")) return edit(view, "catch-up");
  }
});

const discard = action(async () => {
  if (!(await ask(`Discard ${view.draft.name}?`, "Its changes are lost.", "Discard"))) return;
  await api("DELETE", `/drafts/${view.draft.id}${query({ version: view.draft.version })}`);
  switchTo({});
});

const plan = action(async () => {
  if (!(await ask("Plan now?", "A new live plan is made from the plant's data as it is now. It keeps your decisions. Drafts of the present one can be replayed on it.", "Plan now"))) return;
  notify(`Planned as run ${(await planNow()).run}.`);
});

function showHeading() {
  const { draft, is_latest, ok } = view, button = (name, text, onclick, able = true) => el(`button.planner${name}`, { onclick, disabled: !able }, text);
  const made = new Date(view.created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: view.zone ?? undefined });
  fill($("#first"), firstWords(view));
  fill($("#standing"),
    el(`span.tag.${ok ? "good" : "bad"}`, ok ? "Checked" : "Breaks a rule"), " ",
    !is_latest && el("span.tag.warn", draft ? "The live plan has changed since" : "No longer live"),
    !draft && el("small", ` made ${made}`));
  fill($("#actions"), draft ? [
    button("", "Undo", steps.undo, draft.can_undo),
    button("", "Redo", steps.redo, draft.can_redo),
    button("", view.pins.length ? "Replan around pins" : "Replan", steps.replan),
    button("", "Discard", discard),
    is_latest ? button(".primary", "Publish", publish, ok) : button(".primary", "Replay on the live plan", steps.replay),
  ] : [
    el("a.button", { href: link("/dispatch") }, "Dispatch lists"),
    is_latest && [button("", "Replan as a draft", steps.replan), button(".primary", "Plan now", plan)],
  ]);
}

function showMeasures() {
  const card = (measure, tone = "") => el(`.card.${tone}`, el("span.line", el("span", measure.title), changeTag(measure)), el("strong", measure.text));
  const counts = ({ name, figure, change_text }) => view.objectives.includes(name) || figure || change_text;
  const measures = telling(view).filter((each) => each.name !== "late_orders" && counts(each)).slice(0, MOST_CARDS);
  const late = { ...lateCount(view), text: `${view.late.toLocaleString("en")} of ${view.orders.toLocaleString("en")}` };
  fill($("#measures"), card(late, view.late ? "bad" : "good"), measures.map((each) => card(each)));
}

/** The verdict comes first, and the chart follows it. */
async function show(known) {
  const shown = (view = known ?? (await readView()));
  hands.onDrop = mayEdit() && steps.move;
  showHeading();
  showMeasures();
  verdictPanel(view, steps);
  const [chart] = await Promise.all([read("/chart"), offerPlans(show)]);
  if (shown !== view) return;
  gantt.mark(view);
  if (($(".gantt").hidden = !chart.lots.name.length)) return showAttention();
  gantt.load(chart);
  showAttention();
  await Promise.all([pick(gantt.chosen), showFloor()]);
}

/** If the reports cannot be read, the last word stays, and "Needs attention" says why. */
async function showFloor() {
  const shown = view, begun = await read("/floor").catch(() => null);
  if (shown !== view || !begun) return;
  const ofChosen = () => JSON.stringify(gantt.begun.get(gantt.chosen)), before = ofChosen();
  gantt.begun = new Map(begun.map((each) => [each.lot, each]));
  gantt.redraw();
  floorPanel(begun, steps);
  if (before !== ofChosen()) await pick(gantt.chosen);
}

async function showAttention() {
  const shown = view, concerns = await read("/attention");
  if (shown === view) attentionPanel(view, concerns, steps);
}

const matesOf = (lot) => (gantt.loads.get(lot?.load) ?? []).map((place) => gantt.lots.name[place]).filter((name) => name !== lot.lot);

async function pick(name) {
  gantt.select(name);
  const found = gantt.chosen && (await read("/lot", { name }));
  if (gantt.chosen === (found && name)) lotPanel(view, found, gantt.begun.get(name), mayEdit() && steps, { mates: matesOf(found?.lot), pick });
}

/** Takes in what other planners, the night and the floor have done. */
async function look() {
  if (busy || gantt.held || document.hidden) return;
  const before = view, now = await readView();
  if (busy || gantt.held || before !== view) return;
  const same = now.run === view.run && now.is_latest === view.is_latest && now.draft?.version === view.draft?.version && `${now.broken}` === `${view.broken}`;
  if (!same) return show(now);
  gantt.mark((view = now));
  gantt.redraw();
  await Promise.all([showAttention(), showFloor()]);
}

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || event.target.matches("input") || !isPlanner) return;
  event.preventDefault();
  (event.shiftKey ? steps.redo : steps.undo)();
});
$(".gantt [type=search]").onkeydown = ({ key }) => {
  const found = gantt.lots.name.filter((_, lot) => gantt.marks?.[lot]);
  if (key === "Enter" && found.length) pick(found[(found.indexOf(gantt.chosen) + 1) % found.length]);
};

(async () => {
  await show();
  if (asked("find")) gantt.lookFor(asked("find"));
  document.onvisibilitychange = () => look().catch(() => {});
  setInterval(document.onvisibilitychange, LOOK_MS);
  for (const job of await jobsUnderWay()) follow(job, `Still running: ${job.kind}`).then(() => show());
})();
