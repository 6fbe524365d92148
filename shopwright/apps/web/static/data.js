// The Data page: its sources, files and last changes, and the button that plans.

import { openMatcher } from "./data_match.js";
import { showOffers } from "./data_offers.js";
import { showRates } from "./data_rates.js";
import { showReadiness, waitingFiles } from "./data_readiness.js";
import { saveSettings, showSettings } from "./data_settings.js";
import { action, busy, change, counted, figure, page, panel, rejectedRows, short, undo } from "./data_shared.js";
import "./data_uploads.js";
import { ask, planNow } from "./plan.js";
import { $, api, el, fill, notify, query, table } from "./site.js";

const OLD_HOURS = 24;
let turn = 0;

const age = (hours) => hours < 1 ? `${figure(Math.max(hours, 0) * 60)} min` : hours < 48 ? `${figure(hours)} h` : counted(Math.round(hours / 24), "day");

page.show = async () => {
  const mine = ++turn;
  $("#plan-now").disabled = true;
  busy("Reading the plant's data as a run would…");
  const data = await api("GET", "/data");
  if (mine !== turn) return;
  Object.assign(page, { data, revision: data.revision });
  $("#drop").classList.toggle("empty", !data.files.length && !data.sources.length);
  showOffers(data);
  showSources(data);
  showFiles(data.files);
  showChanges(data.changes);
  showSettings(data.settings);
  trial(mine, data);
};

async function trial(mine, data) {
  const [readiness, last] = await Promise.all([api("GET", "/data/readiness"), api("GET", "/data/rejected")]);
  if (mine !== turn) return;
  showReadiness(readiness, data);
  showSources(data, readiness.sources);
  showRejected({ "In the data now": readiness.rejected, "In the last run": last });
  $("#rejected").hidden = !readiness.ledger.length && !last.count;
  await showRates(readiness.ledger.length > 0);
}

function showSources({ sources, settings }, counts = []) {
  const moving = ["now", "today"].includes(settings.start);
  const remove = async ({ table, index, name }) => {
    if (await ask(`Stop reading ${table} from here?`, `The mapping of ${short(name)} is removed. The files stay.`, "Remove")) await change("DELETE", "/mapping", { table, index });
  };
  const byTable = [...new Set(sources.map(({ table }) => table))].flatMap((table) => sources.filter((each) => each.table === table));
  const rows = byTable.map((source, place) => {
    const { table, index, name, kind, files, age_hours: hours } = source;
    return [
      byTable[place - 1]?.table !== table && el("strong", table),
      el("span.path", short(name), files > 1 && el("small", ` · ${files} files`)),
      figure(counts.find((each) => each.table === table && each.index === index)?.used),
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
    [el("span.path", short(file.name)), !file.tables.length && [" ", el("span.tag", "not read")], file.fault && el("small.toned.bad", el("br"), file.fault)],
    age(file.age_hours),
    el(".actions", action("Put away", () => confirmed(file))),
  ]))));
}

function showChanges(changes) {
  panel("#changes", changes.length, el("h2", "Changes"), el(".scroll", table(["What", "Age#", ""], changes.map((each) =>
    [el("span.path", each.title), age(each.age_hours), el(".actions", action("Undo", () => undo(each)))]))));
}

function showRejected(lists, chosen = Object.keys(lists)[0]) {
  const tabs = Object.entries(lists).map(([name, { count }]) =>
    el("button", { ariaPressed: String(name === chosen), onclick: () => showRejected(lists, name) }, `${name} (${figure(count)})`));
  fill($("#rejected"),
    el(".bar", el("h2", "Rejected rows"), el("small", lists[chosen].count ? "The plan is made without them." : "None."), el("span.right"), tabs),
    lists[chosen].count > 0 && rejectedRows(lists[chosen]));
}

$("#plan-now").onclick = async ({ target }) => {
  const waiting = waitingFiles(page.data);
  if (waiting && !(await ask("Plan without the new files?", waiting, "Plan without them"))) return;
  target.disabled = true;
  try {
    await saveSettings();
    page.planning = true;
    await planNow();
  } finally {
    page.planning = target.disabled = false;
  }
  location.assign("/");
};
page.show();
