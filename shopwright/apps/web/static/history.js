// The plant's runs, what changed from one to another, and their audits.

import { $, api, el, fill, follow, query, table } from "./site.js";

const PAGE = 100, MOST_MEASURES = 3;
const MADE_BY = { plan: "Planned", replan: "Repaired", publish: "Published" };

const runs = [];
const capital = (text) => text[0].toUpperCase() + text.slice(1);

async function compare(run, since) {
  const differences = await api("GET", `/runs/${run}/diff`, { since });
  const others = el("select", { ariaLabel: "Compare with", onchange: () => compare(run, others.value) },
    runs.filter((each) => each.run !== run).map((each) => el("option", { selected: each.run === since }, each.run)));
  const panel = ({ title, count, headings, texts: rows }) => {
    const filled = (_, place) => rows.some((row) => row[place] !== "");
    return el("section.panel", el("h2", `${capital(title)} `, el("span.tag", `${count.toLocaleString("en")} changed`)),
      el(".scroll", table(headings.filter(filled), rows.map((row) => row.filter(filled)))),
      count > rows.length && el(".bar.soft", `The first ${rows.length} are listed.`));
  };
  const same = differences.filter(({ count }) => !count).map(({ title }) => title);
  fill($("#details"), el(".heading", el("h2", `What changed in ${run} since`), others, same.length > 0 && el("small", `The same: ${same.join(", ")}.`)),
    differences.filter(({ count }) => count).map(panel));
}

async function audit(run) {
  const found = await follow(await api("POST", `/runs/${run}/audit`), "Auditing");
  const lines = (texts, tone, label) => texts.map((text) => el("p", el(`span.tag.${tone}`, label), " ", text));
  fill($("#details"), el(`section.panel.verdict.${found.ok ? "good" : "bad"}`,
    el("h2.toned", `Run ${run} ${found.ok ? "passes" : "fails"} the audit`),
    el(".body", lines(found.faults, "bad", "fault"), lines(found.verified, "good", "ok"), lines(found.notes, "warn", "note"))));
}

async function more() {
  const page = await api("GET", "/runs", { skip: runs.length, count: PAGE });
  runs.push(...page);
  const shown = (runs[0]?.measures ?? []).slice(0, MOST_MEASURES);
  const row = ({ run, is_latest, flow, created, draft, measures }, place) => [
    [el("a", { href: `/${query({ run: is_latest ? null : run })}` }, run), " ", is_latest && el("span.tag.good", "live")],
    created ? new Date(created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: $("#runs").dataset.zone || undefined }) : "",
    flow ? `${MADE_BY[flow] ?? flow} ${draft ?? ""}` : el("span.tag.bad", "damaged record"),
    ...shown.map(({ name }) => measures.find((each) => each.name === name)?.text),
    el("span.links",
      runs[place + 1] && el("button.link", { onclick: () => compare(run, runs[place + 1].run) }, "Differences"),
      el("button.link.planner", { onclick: () => audit(run) }, "Audit"),
      el("a", { href: `/api/v1/runs/${run}/files/report.html`, target: "_blank" }, "Report"),
      el("a", { href: `/api/v1/runs/${run}/files/plan.xlsx` }, "Excel")),
  ];
  fill($("#runs"), runs.length ? table(["Run", "Issued", "How", ...shown.map(({ title }) => `${title}#`), "#"], runs.map(row)) : el(".bar.soft", "The plant has no run yet."),
    page.length === PAGE && el(".bar", el("button", { onclick: more }, "Older runs")));
}

more().then(() => runs[1] && compare(runs[0].run, runs[1].run));
