// Uploads. Each file is tried by itself, and what became of it stays on the page.

import { busy, callout, page, short } from "./data_shared.js";
import { $, api, el, fill, query } from "./site.js";

async function upload(files) {
  fill($("#uploaded"));
  $("#plan-now").disabled = true;
  for (const file of files) {
    busy(`Reading ${file.name}…`);
    $("#uploaded").append(await outcomeOf(file));
  }
  $("#upload").value = "";
  await page.show();
}

/** Sends a file, and gives a line that says how that went. */
async function outcomeOf(file, options = {}) {
  const most = Number($("#upload").dataset.most);
  if (file.size > most) return callout("bad", `${file.name} is over the limit of ${most / 1e6} MB. Split it, or copy it into data/raw/.`);
  try {
    const { name, former, tables } = await api("POST", `/data/files${query({ name: file.name, ...options })}`, file);
    const joined = tables.length ? `, which is read for ${tables.join(", ")}` : "";
    return el("p.soft", `Added ${short(name)}${joined}.`, former && ` The former one is kept as ${former}.`);
  } catch (error) {
    if (error.status !== 409) return refusal(file, options, error);
    const existing = await askAboutNamesake(file.name);
    return existing ? outcomeOf(file, { existing }) : el("p.soft", `${file.name} was not added.`);
  }
}

function refusal(file, options, { error, message }) {
  const insist = async () => (line.replaceWith(await outcomeOf(file, { ...options, anyway: true })), page.show());
  const line = callout("bad", message.includes(file.name) ? message : `${file.name} was not added. ${message}`,
    error === "unfit" && el("button", { onclick: insist }, "Add it anyway"));
  return line;
}

/** Replacing a log would lose its earlier rows, so there the safe answer is to keep both. */
function askAboutNamesake(name) {
  const namesake = page.data?.files.find((file) => file.name.toLowerCase().endsWith(`/${name.toLowerCase()}`));
  const isLog = namesake?.tables.some((table) => ["runs", "power"].includes(table));
  const button = (value, text) => el(`button.${(value === "keep") === Boolean(isLog) ? "primary" : ""}`, { value }, text);
  const dialog = el("dialog", el("form", { method: "dialog" }, el("h1", `${name} is here already`),
    el("p", "Its content differs. If you replace it, the former one is kept in data/former/."),
    isLog && el("p", "It holds a log, whose rows would then no longer count. Keep both, and the new file can continue it."),
    el(".actions", el("button", { value: "" }, "Cancel"), button("keep", "Keep both"), button("replace", "Replace"))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => (dialog.remove(), answer(dialog.returnValue))));
}

$("#upload").onchange = ({ target }) => upload([...target.files]);
$("#drop").ondragover = (event) => (event.preventDefault(), $("#drop").classList.add("over"));
$("#drop").ondragleave = () => $("#drop").classList.remove("over");
$("#drop").ondrop = (event) => (event.preventDefault(), $("#drop").classList.remove("over"), upload([...event.dataTransfer.files]));
