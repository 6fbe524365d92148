// Matches a file's columns to a table's. Each change is previewed by the server, which fills in the rest.

import { change, counted, figure, gradeTag, rejectedRows, short } from "./data_shared.js";
import { $, api, el, fill, notify, table } from "./site.js";

const CONSTANT = "\0", NUMERIC = ["whole", "number", "minutes"];
const OPERANDS = {
  per: { label: "÷", none: "per piece", applies: ({ name }) => ["minutes_each", "load_each", "quantity_each"].includes(name) },
  minus: { label: "less", none: "nothing", applies: ({ name }) => ["good", "scrap", "done", "quantity"].includes(name) },
  time: { label: "at", none: "its own time", applies: ({ kind }) => kind === "time" },
};
let seen, origin, everything, turn = 0;

/** `wanted` is a saved source's table and index, or a file and sheet. The browser's Back closes the matcher. */
export async function openMatcher(wanted) {
  if (!(await load(wanted))) return;
  if (history.state?.matching) history.replaceState({ matching: wanted }, "");
  else history.pushState({ matching: wanted }, "");
}

/** Edits are kept until they are saved or cancelled, or the saved mapping changes beneath them. */
const editsKey = () => `edits ${JSON.stringify([origin.file, origin.sheet, origin.index, origin.table])}`;

async function load(wanted) {
  const mine = ++turn, saved = await api("GET", "/data/mapping", wanted);
  if (mine !== turn) return false;
  origin = { ...wanted, table: saved.mapping.table, basis: JSON.stringify([saved.name, saved.mapping]) };
  everything = false;
  const edits = JSON.parse(sessionStorage.getItem(editsKey()));
  show(saved);
  toggle(true);
  if (edits?.basis === origin.basis) update(edits.mapping).then(() => notify("Your unsaved edits are back. Cancel drops them."));
  return true;
}

function close() {
  sessionStorage.removeItem(editsKey());
  toggle(false);
  history.back();
}

function toggle(matching) {
  $("#overview").hidden = matching;
  $("#matcher").hidden = !matching;
  scrollTo(0, 0);
}

async function update(values) {
  const mine = ++turn;
  Object.assign(seen.mapping, values);
  sessionStorage.setItem(editsKey(), JSON.stringify({ basis: origin.basis, mapping: seen.mapping }));
  const answer = await api("POST", "/data/preview", seen.mapping);
  if (mine === turn) show(answer);
}

function setColumn(name, how) {
  const columns = { ...seen.mapping.columns, [name]: how };
  if (!how) delete columns[name];
  return update({ columns });
}

function select(label, options, value, onchange) {
  const all = options.some(([own]) => own === value) ? options : [...options, [value, value]];
  return el("select", { ariaLabel: label, title: label, onchange: ({ target }) => onchange(target.value) },
    all.map(([own, text]) => el("option", { value: own, selected: own === value }, text)));
}

const headers = (all = seen.headers) => all.map(({ name }) => [name, name]);

function row(label, hint = {}, controls, { needed, note, title = "" } = {}) {
  return el(`.match.${needed ? "needed" : ""}`, el("span", { title }, label), el(".controls", controls), gradeTag(hint.grade, hint.reason) || el("span"),
    note && el("small", note), hint.doubt && el("small.doubt", hint.doubt));
}

function columnRow(column) {
  const { name, required, units, kind } = column, how = seen.mapping.columns[name];
  const pick = (header) => {
    if (header !== CONSTANT) return setColumn(name, header && { column: header });
    seen.mapping.columns[name] = { constant: "" };
    show(seen);
  };
  const source = select(name, [["", required ? "Choose a column" : "not given"], ...headers(), [CONSTANT, "the same in all rows…"]], how ? how.column || CONSTANT : "", pick);
  source.classList.toggle("lacking", required && !how);
  const set = (part) => (value) => setColumn(name, { ...how, [part]: value });
  const examples = seen.headers.find((each) => each.name === how?.column)?.examples;
  return row(name, seen.hints[name], [
    source,
    how && !how.column && el("input", { ariaLabel: `${name} in all rows`, value: how.constant, onchange: ({ target }) => set("constant")(target.value) }),
    how?.column && units.length > 0 && (how.unit || everything || kind !== "time") &&
      select(`Unit of ${name}`, [["", "no unit"], ...units.map((unit) => [unit, unit])], how.unit ?? "", set("unit")),
    how?.column && Object.entries(OPERANDS).map(([part, { label, none, applies }]) => (how[part] || (everything && applies(column))) &&
      [el("small", label), select(`${name} ${part}`, [["", none], ...headers()], how[part] ?? "", set(part))]),
  ], { needed: required, title: column.meaning.replaceAll("`", ""), note: examples?.join("  ·  ") });
}

function shiftRow({ shift }) {
  const set = (part) => (value) => update({ shift: { ...shift, [part]: value } });
  const field = (label, part, type) => el("input", { ariaLabel: label, type, value: shift[part], onchange: ({ target }) => set(part)(target.value) });
  return row("start, end", seen.hints.shift, [
    select("Date of the shift", headers(), shift.date, set("date")), select("Shift", headers(), shift.number, set("number")),
    el("label", el("small", "first at"), field("Start of the first shift", "first", "time")),
    el("label", el("small", "hours"), Object.assign(field("Hours of a shift", "hours", "number"), { min: 1, max: 24 })),
  ], { needed: true });
}

function timesRow({ shift }) {
  const [{ name: date }] = seen.headers;
  return row("Times", {}, select("Times", [["", "from a start and an end"], ["shift", "from a date and a shift"]], shift ? "shift" : "",
    (way) => update({ shift: way ? { date, number: date } : null })));
}

function filterRow(header, values) {
  const set = (name, list) => {
    const { [header]: _, ...others } = seen.mapping.leave_out;
    return { leave_out: name ? { ...others, [name]: list } : others };
  };
  const known = new Set([...(seen.headers.find(({ name }) => name === header)?.values ?? []), ...values]);
  const box = (value) => el("label", el("input", {
    type: "checkbox", checked: values.includes(value),
    onchange: ({ target }) => update(set(header, target.checked ? [...values, value] : values.filter((each) => each !== value))),
  }), value || "(empty)");
  const pick = (name) => (Object.assign(seen.mapping, set(name, [])), name ? show(seen) : update({}));
  const few = seen.headers.filter((each) => each.values.length);
  return row("Leave out rows by", seen.hints.where, [select("Leave out rows by", [["", "nothing"], ...headers(few)], header, pick), [...known].map(box)]);
}

function spellingRow(name, label, options) {
  const value = seen.mapping[name] ?? "";
  return (value || everything || seen.fault.includes(`\`${name}`)) &&
    row(label, seen.hints[name], select(label, [["", "as the cells show"], ...options], value, (chosen) => update({ [name]: chosen || null })));
}

function show(answer) {
  const { mapping, table_columns: columns, fault } = (seen = answer), focused = document.activeElement.ariaLabel;
  const shifted = (name) => mapping.shift && ["start", "end", "shared"].includes(name);
  const shown = columns.filter(({ name, required }) => !shifted(name) && (required || everything || name === "due" || name in mapping.columns));
  const filters = Object.entries(mapping.leave_out);
  Object.assign($("#match-table"), { value: mapping.table, disabled: mapping.index !== null });
  $("#match-name").textContent = short(seen.name);
  $("#match-meaning").textContent = seen.purpose;
  $("#match-save").disabled = Boolean(fault);
  fill($("#match-questions"), seen.questions.map((text) => el(".callout.warn", text)));
  fill($("#match-form"),
    shown.map(columnRow),
    mapping.shift && shiftRow(mapping),
    ["runs", "downtime"].includes(mapping.table) && (everything || mapping.shift || !mapping.columns.end) && timesRow(mapping),
    filters.map((filter) => filterRow(...filter)), !filters.length && everything && filterRow("", []),
    spellingRow("dates", "Dates", [["dmy", "day first: 31/01"], ["mdy", "month first: 01/31"], ["ymd", "year first: 260131"]]),
    spellingRow("decimal", "Decimal mark", [[".", "point: 1,250.5"], [",", "comma: 1.250,5"]]),
    el(".match", el("span"), el("button.link", { onclick: () => ((everything = !everything), show(seen)) }, everything ? "Fewer choices" : "More columns and choices")));
  if (focused) [...$("#match-form").querySelectorAll("select, input")].find((each) => each.ariaLabel === focused)?.focus();
  showPreview(seen);
}

function showPreview({ fault, columns, table_columns: all, rows, read, used, rejected, mapping }) {
  const heading = (name) => name + (NUMERIC.includes(all.find((each) => each.name === name)?.kind) ? "#" : "");
  const filtered = read - used - rejected.count, stops = !["runs", "power"].includes(mapping.table);
  fill($("#match-preview"),
    el("section.panel",
      el(".bar", el("h2", "Preview"), !fault && [
        el("small", `of ${counted(read, "row")}`), el("span.tag.good.right", `${figure(used)} used`),
        filtered > 0 && el("span.tag", { title: "Totals, rows that you leave out, and rows after the plan's start" }, `${figure(filtered)} left out`),
        rejected.count > 0 && el("span.tag.bad", `${figure(rejected.count)} rejected`)]),
      fault ? el(".body", el(".callout.warn", fault)) : el(".scroll.typed", table(columns.map(heading), rows))),
    rejected.count > 0 && el("section.panel",
      el(".bar", el("h2", "Rejected rows"), el(stops ? "small.toned.bad" : "small", stops ? "These stop a run. Correct the file, or the mapping." : "The plan is made without them.")),
      rejectedRows(rejected, seen.name)));
}

$("#match-table").onchange = ({ target }) => openMatcher({ file: seen.mapping.file, sheet: seen.mapping.sheet, table: target.value });
$("#match-cancel").onclick = close;
$("#match-save").onclick = async ({ target }) => {
  target.disabled = true;
  try {
    await change("PUT", "/mapping", seen.mapping);
  } catch (error) {
    if (error.status === 409) close(); // The other planner may have changed this very source.
    throw error;
  } finally {
    target.disabled = false;
  }
  close();
  notify(`Saved the mapping of ${seen.mapping.table}.`);
};
addEventListener("popstate", ({ state }) => (state?.matching ? load(state.matching) : (turn++, toggle(false))));
if (history.state?.matching) load(history.state.matching);
