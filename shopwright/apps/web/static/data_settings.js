// The form with the plan's start, zone, objectives, buffer and seconds of search.

import { change } from "./data_shared.js";
import { $, el, fill, isPlanner, notify } from "./site.js";

const form = $("#settings");
let saved = {};

/** Shows the saved settings, but for those that the planner has typed over. */
export function showSettings(settings) {
  const { start, zone, objective, buffer, seconds } = { ...settings, ...edited() };
  for (const [name, value] of Object.entries({ start, zone, objective, buffer, seconds })) form[name].value = value ?? "";
  for (const field of form.querySelectorAll("input, select")) field.disabled = !isPlanner;
  showAims();
  saved = settings;
}

/** Makes the two lists say what the field of aims does. */
function showAims() {
  const [first, ...others] = form.objective.value.split(","), rest = others.join(",");
  if (![...form.rest.options].some(({ value }) => value === rest)) form.rest.append(el("option", { value: rest }, others.join(", ")));
  if (![...form.first.options].some(({ value }) => value === first)) form.first.append(el("option", first));
  [form.first.value, form.rest.value] = [first, rest];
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
  const { start, zone, objective, buffer, seconds } = form;
  const typed = { start: start.value, zone: zone.value, objective: objective.value, buffer: buffer.value, seconds: Number(seconds.value) || null };
  return Object.fromEntries(Object.entries(typed).filter(([name, value]) => name in saved && value !== saved[name]));
}

form.objective.onchange = showAims;
form.first.onchange = form.rest.onchange = () => (form.objective.value = [form.first.value, form.rest.value].filter(Boolean).join(","));
form.onsubmit = (event) => (event.preventDefault(), saveSettings().then(() => notify("Saved the settings.")));
fill($("#zones"), ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => el("option", zone)));
