// What the planner's pages share: which plan is shown, its times, and the steps that change a draft.

import { amount, clockOf, span } from "/shared/gantt.js";
import { $, api, el, fill, follow, notify, query } from "./site.js";

const MINUTE_MS = 60000, MOST_BLOCKED = 50;
const STATUS_TONES = { blocked: "bad", late: "bad", "on time": "good", declined: "warn" };

/** A page shows the live plan, or the draft or earlier run that its address names. */
export const asked = (name) => new URLSearchParams(location.search).get(name);
export const which = () => ({ draft: asked("draft"), run: asked("run") });
export const read = (path, more) => api("GET", `/plan${path}`, { ...which(), ...more });
export const link = (path, more) => path + query({ ...which(), ...more });

/** Makes the address, and the links to the other pages, name this plan. */
export function switchTo(plan) {
  history.replaceState(null, "", location.pathname + query(plan));
  keepInLinks();
}

function keepInLinks() {
  for (const path of ["/", "/orders", "/load", "/release", "/material", "/what-if"]) {
    const tab = [...document.querySelectorAll(".top nav a")].find((each) => each.pathname === path);
    tab.href = link(path);
  }
}

/** Fills the list of plans. `show` is called when another is chosen. */
export async function offerPlans(show) {
  const { draft, run } = which(), drafts = await api("GET", "/drafts");
  const option = (text, plan, selected) => el("option", { plan, selected }, text);
  fill($("#which"),
    option("Live plan", {}, !draft && !run),
    run && option(`Run ${run}`, { run }, true),
    drafts.map((each) => option(each.name, { draft: each.id }, each.id === draft)));
  $("#which").onchange = ({ target }) => (switchTo(target.selectedOptions[0].plan), show());
  keepInLinks();
}

/** The plan's view. A draft that someone has published or discarded gives way to the live plan. */
export function readView() {
  return read("").catch((error) => {
    if (error.status !== 404 || !asked("draft")) throw error;
    switchTo({});
    return read("");
  });
}

/** Changes the draft, after making one if the live plan is shown. Gives the new view. */
export async function edit(view, step, body = {}, title = "") {
  const { id, version } = view.draft ?? (await api("POST", "/drafts", { base: view.run })).draft;
  try {
    const answer = await api("POST", `/drafts/${id}/${step}`, { version, ...body });
    if (title) switchTo({ draft: id });
    const result = title ? await follow(answer, title) : answer;
    switchTo({ draft: id });
    return result;
  } catch (error) {
    if (!view.draft) await api("DELETE", `/drafts/${id}${query({ version })}`).finally(() => switchTo({}));
    throw error;
  }
}

/** Takes a draft's steps again on the plan that is live now. Gives the new view. */
export async function replay(view) {
  const replayed = await edit(view, "replay", {}, "Replaying your steps");
  const left = replayed.misfits.length;
  notify(`Another plan went live first, so your steps were replayed on it. ${left ? `${counted(left, "step")} no longer fit${left === 1 ? "s" : ""}.` : "All of them still fit."}`, left ? "warn" : "good");
  return replayed;
}

/** What comes before all else: blocked orders, the promises and pins that a plan breaks, and the steps that a replay left out. */
export function firstWords({ blocked, broken, misfits, assumptions, draft, is_latest }) {
  const listed = (tone, title, texts, ...more) => texts.length > 0 && el(`.callout.first.${tone}`, el("strong", title), " ", more, el("ul", texts.map((text) => el("li", text))));
  const orders = Object.entries(blocked);
  return [
    listed("bad", `${counted(orders.length, "order")} blocked.`, orders.slice(0, MOST_BLOCKED).map(([order, lacks]) => [el("a", { href: link("/material", { order }) }, order), ` ${lacking(Object.entries(lacks))}.`]),
      "There will never be enough material, so the plan leaves ", orders.length === 1 ? "it out." : "them out."),
    listed("bad", "Not kept.", broken, is_latest && ["A replan keeps what can be kept. ", el("a", { href: "/decisions" }, "Decisions")]),
    listed("warn", `This ${draft ? "draft" : "plan"} counts on what the plant does not have.`, assumptions, "Later plans have it only once your tables do."),
    listed("warn", "These steps no longer fit the live plan.", misfits),
    draft && !is_latest && el("p.callout.warn", "Another plan has gone live since this draft began. Your steps can be replayed on it."),
  ];
}

/** Of pairs of an item and a quantity. */
export const lacking = (lacks) => `lacks ${lacks.map(([item, short]) => `${amount(short)} of ${item}`).join(", ")}`;
export const statusTag = ({ status, minutes_late }) => el(`span.tag.${STATUS_TONES[status] ?? ""}`, minutes_late ? `${span(minutes_late)} late` : status);

/** Plotly is large, so it is loaded by the first chart that needs it. */
export const plotly = () => (loading ??= new Promise((done) => document.head.append(el("script", { src: "/shared/plotly.js", onload: () => done(window.Plotly) }))));
let loading;

/** What to call the plan that a draft began from. */
export const baseName = ({ is_latest }) => (is_latest ? "live plan" : "superseded plan");

/** Runs the tracked plan flow. Where a guard distrusts the exports, the planner may overrule it. */
export async function planNow(force = false) {
  try {
    return await follow(await api("POST", "/runs", { force }), "Planning");
  } catch (error) {
    if (force || !error.message.includes("--force")) throw error;
    if (await ask("Plan with this data?", error.message, "The data is right: plan")) return planNow(true);
    throw error;
  }
}

/** The jobs that this plant's planners have begun, which outlast a reload. */
export async function jobsUnderWay() {
  const jobs = await api("GET", "/jobs");
  return jobs.filter(({ state, kind }) => ["waiting", "running"].includes(state) && kind !== "solve");
}

/** Whether the planner agrees. */
export function ask(title, text, yes) {
  const dialog = el("dialog", el("form", { method: "dialog" }, el("h1", title), [text].flat().map((line) => line && el("p", line)),
    el(".actions", el("button", "Cancel"), el("button.primary", { value: "yes" }, yes))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => (dialog.remove(), answer(dialog.returnValue === "yes"))));
}

/** A plan's minutes as text, and in the fields of forms. */
export function timesOf({ start, zone }) {
  const clock = clockOf(Date.parse(start), zone);
  const moment = (minutes) => (minutes === null ? "" : clock.moment(minutes));
  const value = (minutes) => (zone ? new Date(Math.round(clock.wall(minutes)) * MINUTE_MS).toISOString().slice(0, 16) : minutes);
  return {
    moment,
    /** As a form's field and a chart's axis take it. */
    value,
    due: (minutes) => (moment(minutes).endsWith("00:00") ? `${moment(minutes - 1).slice(0, -5)}24:00` : moment(minutes)),
    /** For tables: without the year in which the plan starts. */
    brief: (text) => (zone ? text.replace(` ${start.slice(0, 4)},`, ",") : text),
    field(input, minutes) {
      Object.assign(input, zone ? { type: "datetime-local" } : { type: "number", step: "any", placeholder: "minutes" });
      if (minutes !== undefined) input.value = value(minutes);
      return input;
    },
    of: ({ value }) => (value === "" ? null : zone ? value : Number(value)),
  };
}

export const changeTag = ({ change_text, better }) => change_text && el(`span.tag.${better ? "good" : "bad"}`, change_text);
/** By name: the label, unit and traits of each objective, from the one table of them. */
export const OBJECTIVES = JSON.parse($("#objective-table").textContent);
export const telling = (view) => view.measures.filter(({ name }) => !OBJECTIVES[name]?.only_if_asked || view.objectives.some((level) => level.split(/[+*]/).includes(name)));
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** The count of late orders, in the form of a measure. */
export function lateCount({ late, live_late, draft }) {
  const more = draft ? late - live_late : 0;
  return { title: "Orders late", text: `${late}`, live_text: `${live_late}`, better: more < 0, change_text: more ? `${more > 0 ? "+" : "−"}${Math.abs(more)}` : null };
}
