// The Data page: uploads, sources, settings, and what a run would make of them.

import { openMatcher } from "./data_match.js";
import { showRates } from "./data_rates.js";
import { action, change, counted, figure, gradeTag, page, rejectedRows, short } from "./data_shared.js";
import { ask, planNow } from "./plan.js";
import { $, api, el, fill, isPlanner, notify, query, table } from "./site.js";

const OLD_HOURS = 24, MOST_MACHINES = 20;
const settings = $("#settings");
let turn = 0, shownSettings = {};

const panel = (name, shown, ...children) => (fill($(name), children).hidden = !shown);
const callout = (tone, text, ...more) => el(`.callout.${tone}`, el("span", text), more);
const busy = (text) => fill($("#readiness"), el(".callout", el("i.spinner"), el("span", text)));
const age = (hours) => hours < 1 ? `${figure(Math.max(hours, 0) * 60)} min` : hours < 48 ? `${figure(hours)} h` : counted(Math.round(hours / 24), "day");

page.show = async () => {
  const mine = ++turn;
  $("#plan-now").disabled = true;
  busy("Reading the plant's data as a run would…");
  const data = await api("GET", "/data");
  if (mine !== turn) return;
  page.revision = data.revision;
  $("#drop").classList.toggle("empty", !data.files.length && !data.sources.length);
  showSuggestions(data.suggestions);
  showSources(data);
  showFiles(data.files);
  if (!Object.keys(editedSettings()).length) showSettings(data.settings);
  trial(mine, data);
};

async function trial(mine, data) {
  const [readiness, last] = await Promise.all([api("GET", "/data/readiness"), api("GET", "/data/rejected")]);
  if (mine !== turn) return;
  showReadiness(readiness);
  showSources(data, readiness.ledger);
  showRejected({ "In the data now": readiness.rejected, "In the last run": last });
  $("#rejected").hidden = !readiness.ledger.length && !last.count;
  await showRates(readiness.ledger.length > 0);
}

function showReadiness({ ready, missing, fault, orders, machines, notes, totals, likely_start: start, likely_start_reason: reason }) {
  $("#plan-now").disabled = !ready;
  const useStart = () => change("PUT", "/settings", { start }).then(() => (settings.start.value = shownSettings.start = start));
  fill($("#readiness"),
    fault && callout("bad", [el("strong", "A run would stop here. "), fault]),
    missing.length > 0 && callout("", [el("strong", "A plan still needs"), el("ul", missing.map((need) => el("li", need)))]),
    ready && callout("good", [el("strong", "Ready to plan: "), `${counted(orders, "open order")} on ${counted(machines, "machine")}.`, totals && workLeft(totals)]),
    noteList("warn", "Check before you plan", notes.filter((note) => note.warning)),
    noteList("", "How the data was read", notes.filter((note) => !note.warning)),
    start && !missing.length && callout("warn", `Your data suggests that the plan starts at ${start.replace("T", " ")}, since ${reason}.`,
      el("button.planner", { onclick: useStart }, "Start then")));
}

function noteList(tone, title, notes) {
  return notes.length > 0 && callout(tone, [el("strong", title), el("ul", notes.map(({ text }) => el("li", text)))]);
}

function workLeft({ operations, pieces, hours }) {
  const loads = Object.entries(hours).sort(([, one], [, other]) => other - one);
  const shown = loads.slice(0, MOST_MACHINES).map(([machine, each]) => `${machine} ${figure(each)}`).join(", ");
  const more = loads.length > MOST_MACHINES ? ` and ${loads.length - MOST_MACHINES} more` : "";
  return operations > 0 && `\n${counted(operations, "operation")}, ${counted(pieces, "piece")}. Hours by machine: ${shown}${more}.`;
}

function showSuggestions(suggestions) {
  const complete = suggestions.filter((each) => each.table && !each.missing.length).length;
  const accept = () => change("POST", "/suggestions").then(() => notify(`Saved ${counted(complete, "mapping")}.`));
  panel("#suggestions", suggestions.length,
    el(".bar", el("h2", "To match"), el("small", "What each sheet seems to be. Plans use it once it is saved."),
      complete > 0 && el("button.primary.planner.right", { onclick: accept }, complete > 1 ? `Use all ${complete}` : "Use it")),
    suggestions.map(({ file, sheet, name, table, grade, reason, missing, questions }) => el(".sheet",
      table ? el("strong", table) : el("span.soft", "not known"),
      el("span.path", short(name), " ", gradeTag(grade, reason)),
      action("Match columns", () => openMatcher({ file, sheet, table })),
      missing.length > 0 ? el("small.doubt", `No column was found for ${missing.join(" and ")}.`) : questions.map((text) => el("small.doubt", text)))));
}

function showSources({ sources, settings }, ledger = []) {
  const moving = ["now", "today"].includes(settings.start);
  const remove = async ({ table, index, name }) => {
    if (await ask(`Stop reading ${table} from here?`, `The mapping of ${short(name)} is removed. The files stay.`, "Remove")) await change("DELETE", "/mapping", { table, index });
  };
  const rows = sources.map((source, place) => {
    const { table, index, name, kind, files, age_hours: hours } = source;
    const first = sources.findIndex((each) => each.table === table) === place;
    const used = first && ledger.length > 0 && figure(ledger.filter((each) => each.table === table).reduce((sum, each) => sum + each.used, 0));
    return [
      first && el("strong", table),
      el("span.path", short(name), files > 1 && el("small", ` · ${files} files`)),
      used,
      hours !== null && el(moving && hours > OLD_HOURS && name.startsWith("data/raw/") ? "span.tag.warn" : "span", age(hours)),
      el(".actions", kind === "files"
        ? [action("Edit", () => openMatcher({ table, index })), action("Remove", () => remove(source))]
        : el("small", { typed: "needs no mapping", database: "set in sources.yaml", overrides: "your overrides" }[kind])),
    ];
  });
  panel("#sources", sources.length, el("h2", "Sources"), table(["Table", "Read from", "Rows used#", "Age#", ""], rows));
}

function showFiles(files) {
  const putAway = async (name) => {
    const { former } = await api("DELETE", `/data/files${query({ name })}`);
    notify(`Moved to ${former}.`);
    await page.show();
  };
  const confirmed = async ({ name, tables }) => {
    if (!tables.length || (await ask(`Put ${short(name)} away?`, `Its rows will no longer count in ${tables.join(" and ")}.`, "Put away"))) await putAway(name);
  };
  panel("#files", files.length, el("h2", "Files"), el(".scroll", table(["Name", "Age#", ""], files.map((file) => [
    [el("span.path", short(file.name)), file.fault && el("small.toned.bad", el("br"), file.fault)],
    age(file.age_hours),
    el(".actions", action("Put away", () => confirmed(file))),
  ]))));
}

function showRejected(lists, chosen = Object.keys(lists)[0]) {
  const tabs = Object.entries(lists).map(([name, { count }]) =>
    el("button", { ariaPressed: String(name === chosen), onclick: () => showRejected(lists, name) }, `${name} (${figure(count)})`));
  fill($("#rejected"),
    el(".bar", el("h2", "Rejected rows"), el("small", lists[chosen].count ? "The plan is made without them." : "None."), el("span.right"), tabs),
    lists[chosen].count > 0 && rejectedRows(lists[chosen]));
}

function showSettings({ start, zone, objective, seconds }) {
  const [first, ...others] = objective.split(","), rest = others.join(",");
  if (others.length > 1) settings.rest.append(el("option", { value: rest }, others.join(", ")));
  for (const [name, value] of Object.entries({ start, zone, first, rest, seconds })) {
    Object.assign(settings[name], { value: value ?? "", disabled: !isPlanner });
  }
  shownSettings = settingsInForm();
}

function settingsInForm() {
  const { start, zone, first, rest, seconds } = settings;
  return { start: start.value, zone: zone.value, objective: [first.value, rest.value].filter(Boolean).join(","), seconds: Number(seconds.value) || null };
}

const editedSettings = () => Object.fromEntries(Object.entries(settingsInForm()).filter(([name, value]) => name in shownSettings && value !== shownSettings[name]));

async function upload(files) {
  try {
    for (const file of files) {
      const most = Number($("#upload").dataset.most);
      if (file.size > most) throw new Error(`${file.name} is over the limit of ${most / 1e6} MB. Split it, or copy it into data/raw/.`);
      busy(`Reading ${file.name}…`);
      const send = (existing) => api("POST", `/data/files${query({ name: file.name, existing })}`, file);
      const stored = await send().catch(async (error) => {
        if (error.status !== 409) throw error;
        const choice = await askAboutNamesake(file.name);
        return choice && send(choice);
      });
      if (stored) notify(`Added ${stored.name}.` + (stored.former ? ` The former one is kept as ${stored.former}.` : ""));
    }
  } finally {
    $("#upload").value = "";
    await page.show();
  }
}

function askAboutNamesake(name) {
  const dialog = el("dialog", el("form", { method: "dialog" }, el("h1", `${name} is here already`),
    el("p", "Its content differs. If you replace it, the former one is kept in data/former/."),
    el(".actions", el("button", { value: "" }, "Cancel"), el("button", { value: "keep" }, "Keep both"), el("button.primary", { value: "replace" }, "Replace"))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => (dialog.remove(), answer(dialog.returnValue))));
}

settings.onsubmit = async (event) => {
  event.preventDefault();
  await change("PUT", "/settings", editedSettings());
  shownSettings = settingsInForm();
  notify("Saved the settings.");
};
$("#upload").onchange = ({ target }) => upload([...target.files]);
$("#drop").ondragover = (event) => (event.preventDefault(), $("#drop").classList.add("over"));
$("#drop").ondragleave = () => $("#drop").classList.remove("over");
$("#drop").ondrop = (event) => (event.preventDefault(), $("#drop").classList.remove("over"), upload([...event.dataTransfer.files]));
$("#plan-now").onclick = async ({ target }) => {
  target.disabled = true;
  await planNow().finally(() => (target.disabled = false));
  location.assign("/");
};
fill($("#zones"), ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => el("option", zone)));
page.show();
