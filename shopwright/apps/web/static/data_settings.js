// The form with the plan's start, zone, objectives and seconds of search.

import { change } from "./data_shared.js";
import { $, el, fill, isPlanner, notify } from "./site.js";

const form = $("#settings");
let saved = {};

/** Shows the saved settings, but for those that the planner has typed over. */
export function showSettings(settings) {
  const { start, zone, objective, seconds } = { ...settings, ...edited() };
  const [first, ...others] = objective.split(","), rest = others.join(",");
  if (![...form.rest.options].some(({ value }) => value === rest)) form.rest.append(el("option", { value: rest }, others.join(", ")));
  if (![...form.first.options].some(({ value }) => value === first)) form.first.append(el("option", first));
  for (const [name, value] of Object.entries({ start, zone, first, rest, seconds })) {
    Object.assign(form[name], { value: value ?? "", disabled: !isPlanner });
  }
  saved = settings;
}

/** Saves what has been typed, if anything has. */
export async function saveSettings() {
  const values = edited();
  if (!Object.keys(values).length) return;
  await change("PUT", "/settings", values);
  saved = { ...saved, ...values };
}

export function saveStart(start) {
  form.start.value = start;
  return saveSettings();
}

function edited() {
  const { start, zone, first, rest, seconds } = form;
  const typed = { start: start.value, zone: zone.value, objective: [first.value, rest.value].filter(Boolean).join(","), seconds: Number(seconds.value) || null };
  return Object.fromEntries(Object.entries(typed).filter(([name, value]) => name in saved && value !== saved[name]));
}

form.onsubmit = (event) => (event.preventDefault(), saveSettings().then(() => notify("Saved the settings.")));
fill($("#zones"), ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => el("option", zone)));
