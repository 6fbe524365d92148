// What can be done with the files that no source reads: follow a source, or be mapped.

import { openMatcher } from "./data_match.js";
import { action, change, gradeTag, panel, short } from "./data_shared.js";
import { el, isPlanner, notify } from "./site.js";

const answers = {};

export function showOffers({ successors, suggestions, questions }) {
  const plain = [...successors, ...suggestions].filter((each) => each.plain).length;
  const given = () => Object.fromEntries(questions.map(({ name, assumed }) => [name, answers[name] ?? assumed]));
  const accept = () => change("POST", "/suggestions", { answers: given() }).then(() => notify("Saved. The next plan uses them."));
  const isOnlyWay = plain === 1 && suggestions.some((each) => each.plain);
  panel("#suggestions", successors.length + suggestions.length,
    el(".bar", el("h2", "Not read yet"), el("small", "What each file seems to be. Plans read it once you use it."),
      (plain > 1 || isOnlyWay) && el("button.primary.planner.right", { onclick: accept }, isOnlyWay ? "Use it" : `Use all ${plain}`)),
    questions.map(questionRow), successors.map(successorRow), suggestions.map(suggestionRow));
}

function questionRow({ name, text, assumed, options }) {
  return el("label.sheet.question", el("strong", "question"), el("span", text),
    el("select", { disabled: !isPlanner, onchange: ({ target }) => (answers[name] = target.value) },
      Object.entries(options).map(([value, meaning]) => el("option", { value, selected: value === (answers[name] ?? assumed) }, meaning))));
}

function successorRow({ file, roles, questions, plain }) {
  const use = (keep_both) => change("POST", "/successors", { file, keep_both }).then(() => notify(`The next plan reads ${short(file)}.`));
  const replaces = roles.some((role) => role.replaces), tables = [...new Set(roles.map((role) => role.table))];
  return el(".sheet",
    el("strong", tables.length > 1 ? "workbook" : tables[0]),
    el("span.path", short(file), " ", el(`span.tag.${plain ? "good" : "warn"}`, "fits a source")),
    el(".actions",
      roles.length === 1 && action("Match columns", () => openMatcher({ file, sheet: roles[0].sheet, table: roles[0].table })),
      replaces && action("Read both", () => use(true)),
      el("button.planner", { onclick: () => use(false) }, replaces ? "Use instead" : "Add its rows")),
    roleSentences(roles).map((text) => el("small", text)),
    questions.map((text) => el("small.doubt", text)));
}

function roleSentences(roles) {
  const verb = ({ replaces, follows }) => replaces ? `Replaces ${short(replaces)}` : follows ? `Continues ${short(follows)}` : "Is read";
  return [...new Set(roles.map(verb))].map((text) => {
    const tables = new Set(roles.filter((role) => verb(role) === text).map((role) => role.table));
    return `${text} for ${[...tables].join(", ")}, with the same mapping.`;
  });
}

function suggestionRow({ file, sheet, name, table, grade, reason, missing, questions }) {
  return el(".sheet",
    table ? el("strong", table) : el("span.soft", "not known"),
    el("span.path", short(name), " ", gradeTag(grade, reason)),
    action("Match columns", () => openMatcher({ file, sheet, table })),
    missing.length > 0 ? el("small.doubt", `No column was found for ${missing.join(" and ")}.`) : questions.map((text) => el("small.doubt", text)));
}
