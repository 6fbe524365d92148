// The panels beside the chart: the checker's verdict, the chosen lot, and what needs attention.

import { amount, figure } from "/shared/gantt.js";
import { reportedFacts } from "./board_gantt.js";
import { baseName, changeTag, counted, link, telling, timesOf } from "./plan.js";
import { $, el, fill } from "./site.js";

const MOST_FAULTS = 3, FIRST_FEW = 5;
const GROUPS = {
  blocked: ["Blocked orders", "bad"],
  lost: ["The floor's reports", "bad"],
  export: ["Export to the ERP", "bad"],
  down: ["Machines down", "bad"],
  floor: ["From the floor", "warn"],
  rush: ["Rush orders only in this plan", "warn"],
  late: ["Late orders", "bad"],
  declined: ["Declined orders", "warn"],
  buy: ["To order within a day", "warn"],
  assumed: ["Assumed to be there", "warn"],
  risk: ["At risk", "warn"],
  bottleneck: ["Bottlenecks", ""],
  stale: ["Data", "warn"],
};
const unfolded = new Set();

export function verdictPanel(view, steps) {
  const panel = $("#verdict");
  if ((panel.hidden = !view.draft)) return;
  const changed = telling(view).filter((measure) => measure.change_text), more = view.fault_count - MOST_FAULTS;
  const always = el("input", { type: "checkbox", checked: localStorage.push === "true", onchange: () => (localStorage.push = always.checked) });
  panel.className = `panel verdict ${view.ok ? "good" : "bad"}`;
  fill(panel,
    el("h2.toned", view.ok ? "The checker passes it" : `The checker finds ${counted(view.fault_count, "fault")}`),
    el(".body",
      el("small", `${view.draft.what}. ${counted(view.moved, "lot")} changed.`),
      view.faults.slice(0, MOST_FAULTS).map((fault) => el("p", el("span.tag.bad", fault.rule), " ", fault.message)),
      more > 0 && el("small", `And ${more} more.`),
      view.ok && (changed.length
        ? changed.map((measure) => el(".line", el("span", measure.title), changeTag(measure)))
        : el("p", "No measure has changed.")),
      !view.ok && el("button.primary.planner", { onclick: steps.push }, "Push the following lots back"),
      el("label.planner.soft", always, " Push back with every move"),
      view.effect_count > 0 && el("a", { href: link("/what-if") }, `Compare with the ${baseName(view)}`)));
}

/** The lots that run now, and how many are finished. */
export function floorPanel(begun, steps) {
  const panel = $("#floor");
  if ((panel.hidden = !begun.length)) return;
  const running = begun.filter(({ end }) => end === null).sort((a, b) => a.machine.localeCompare(b.machine, "en", { numeric: true }));
  const folded = running.length > FIRST_FEW + 1 && !unfolded.has("running");
  const row = ({ lot, machine, good, quantity, scrap }) => el(".line",
    el("button.link", { onclick: () => steps.pick(lot) }, `${machine}: ${lot}`),
    el("small", `${amount(good)} of ${amount(quantity)}`, scrap > 0 && `, ${amount(scrap)} scrap`));
  fill(panel,
    el("h2", "On the floor ", el("span.tag.good", `${figure(running.length)} running`), " ", el("span.tag", `${figure(begun.length - running.length)} finished`)),
    running.length > 0 && el(".body",
      running.slice(0, folded ? FIRST_FEW : undefined).map(row),
      folded && el("button.link.more", { onclick: () => (unfolded.add("running"), floorPanel(begun, steps)) }, `Show ${running.length - FIRST_FEW} more`)));
}

/** `begun` is what the floor has reported of the lot. `steps` is false where the plan cannot be changed. `mates` share its load. */
export function lotPanel(view, found, begun, steps, { mates, pick }) {
  const panel = $("#lot");
  if ((panel.hidden = !found)) return;
  const { lot, machines, fixed, method } = found, times = timesOf(view), pinned = view.pins.includes(lot.lot);
  const machine = el("select", machines.map((name) => el("option", { value: name, selected: name === lot.machine }, name)));
  const start = times.field(el("input", { required: true }), lot.start), was = start.value;
  const alone = el("input", { type: "checkbox" }), operators = [...new Set(lot.operators.map(({ operator }) => operator))];
  const onsubmit = (event) => {
    event.preventDefault();
    steps.move(lot.lot, machine.value, start.value === was ? lot.start : times.of(start), alone.checked);
  };
  fill(panel,
    el("h2", `Lot ${lot.lot} `, pinned && el("span.tag.warn", "pinned"), begun && (begun.end === null ? el("span.tag.good", "running") : el("span.tag", "finished"))),
    el(".body",
      el("small", `${amount(lot.quantity)} × ${lot.product}, step ${lot.step}, on ${lot.machine}. ${begun ? "Planned to end" : "Ends"} ${times.moment(lot.end)}.`),
      operators.length > 0 && el("small", `Attended by ${operators.join(", ")}.`),
      mates.length > 0 && el("small", `In load ${lot.load}, with`, mates.map((name) => [" ", el("button.link", { onclick: () => pick(name) }, name)])),
      begun && el("dl", reportedFacts(begun, times.moment).map(([name, text]) => [el("dt", name), el("dd", text)])),
      steps && !begun && (fixed ? el("p", fixed) : el("form.fields", { onsubmit },
        el("label", "Machine", machine), el("label", "Start", start),
        mates.length > 0 && el("label.tick", alone, "Only this lot, out of its load"), el("button", "Move"),
        el("button", { type: "button", onclick: () => steps.pin(lot.lot, !pinned) }, pinned ? "Unpin" : "Pin"))),
      method !== "" && view.ok && el("a", { href: link("/instructions", { lot: lot.lot }) }, "Instructions"),
      view.has_material && el("a", { href: link("/material", { order: lot.order }) }, "Material"),
      el("a", { href: link("/orders", { order: lot.order }) }, `Order ${lot.order}`)));
}

export function attentionPanel(view, concerns, steps) {
  const address = (kind, name) => ({ stale: "/data", blocked: link("/material", { order: name }), buy: link("/material", { list: "purchases", item: name }), assumed: link("/material") })[kind];
  const row = ({ kind, name, text }) => el(`.line.${text.length > 24 ? "long" : ""}`,
    address(kind) ? el("a", { href: address(kind, name) }, name) : kind === "export" ? el("strong", name) : el("button.link", { onclick: () => steps.find(name) }, name),
    el("small", text, kind === "late" && [" · ", el("a", { href: link("/orders", { order: name }), ariaLabel: `Why is ${name} late?` }, "why?")]),
    kind === "rush" && el("button.planner.deed", { onclick: () => steps.keep(name) }, "Keep it for later plans"));
  const group = ([kind, [title, tone]]) => {
    const own = concerns.filter((each) => each.kind === kind), folded = own.length > FIRST_FEW + 1 && !unfolded.has(kind);
    const unfold = () => (unfolded.add(kind), attentionPanel(view, concerns, steps));
    return own.length > 0 && el(".body.group",
      el("h3", title, " ", el(`span.tag.${tone}`, figure({ late: view.late, blocked: Object.keys(view.blocked).length }[kind] ?? own.length))),
      own.slice(0, folded ? FIRST_FEW : undefined).map(row),
      folded && el("button.link.more", { onclick: unfold }, `Show ${own.length - FIRST_FEW} more`),
      kind === "export" && el("button.planner", { onclick: steps.send }, "Send again"),
      kind === "floor" && !view.draft && el("button.planner", { onclick: steps.replan }, "Repair the plan"));
  };
  fill($("#attention"), el("h2", "Needs attention"), concerns.length ? Object.entries(GROUPS).map(group) : el("p.soft", "Nothing does."));
}
