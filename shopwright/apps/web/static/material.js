// Each item's stock over time, what to order by when, and the tree of what an order waits for.

import { amount, figure, span } from "/shared/gantt.js";
import { asked, counted, firstWords, link, offerPlans, plotly, read, readView, statusTag, timesOf } from "./plan.js";
import { $, el, fill, table } from "./site.js";

const MOST_ROWS = 500, MOST_NAMED = 2, OPEN_LINES = 40, DAY = 1440;
const TONES = { missing: "bad", "to buy": "warn", assumed: "warn", "in stock": "good" };
const SOURCES = { stock: "stock", receipt: "a delivery", purchase: "a purchase", assumed: "assumed" };

let view, times, material, orders;
let listed = asked("order") ? "orders" : asked("list") ?? "items";
let chosen = asked("order") ? { order: asked("order") } : { item: asked("item") };

const when = (minutes) => times.brief(times.moment(minutes));
const some = (quantity) => (quantity ? amount(quantity) : "");
const itemLink = (item) => el("button.link", { onclick: () => choose({ item }) }, item);
const orderLink = (order) => el("button.link", { onclick: () => choose({ order }) }, order);
const few = (names, otherwise) => (names.length ? [names.slice(0, MOST_NAMED).map((name, place) => [place > 0 && ", ", orderLink(name)]), names.length > MOST_NAMED && ` and ${names.length - MOST_NAMED} more`] : otherwise);

function orderBy(minutes) {
  if (minutes === null) return "";
  const ahead = minutes - view.now;
  return ahead < DAY ? el(`span.tag.${ahead < 1 ? "bad" : "warn"}`, when(minutes)) : when(minutes);
}

/** By list: its noun, its rows, the names to search in each, its headings, and a row's cells. */
const LISTS = {
  items: ["item", () => material.items, (each) => [each.item, each.state], ["Item", "State", "Needed#", "In stock#", "On order#", "To buy#", "Stock lasts until"],
    (each) => [itemLink(each.item), el(`span.tag.${TONES[each.state] ?? ""}`, each.missing ? `${amount(each.missing)} missing` : each.state),
      some(each.needed), some(each.stock), some(each.receipts), each.state !== "assumed" && some(each.bought), each.state !== "assumed" && when(each.runs_out)]],
  purchases: ["purchase", () => material.purchases, (each) => [each.item, ...each.for_orders], ["Order by", "Item", "Quantity#", "Needed", "For"],
    (each) => [orderBy(each.order_by), itemLink(each.item), amount(each.quantity), when(each.needed_at), few(each.for_orders, "safety stock")]],
  proposals: ["proposed order", () => material.proposals, (each) => [each.order, ...each.for_orders], ["Order", "Pieces#", "Starts", "Ends", "For"],
    (each) => [orderLink(each.order), amount(each.quantity), when(each.start), when(each.end), few(each.for_orders, "stock")]],
  orders: ["order", () => material.orders.map((name) => orders.get(name)), (each) => [each.order, each.product], ["Order", "Product", "Pieces#", "Due", "Status"],
    (each) => [orderLink(each.order), each.product, amount(each.pieces), times.brief(times.due(each.due)), statusTag(each)]],
};

function list() {
  const [noun, rows, names, headings, cells] = LISTS[listed] ?? LISTS.items, text = $("[type=search]").value.trim().toLowerCase();
  const found = rows().filter((each) => names(each).join("\n").toLowerCase().includes(text));
  for (const button of $("#lists").children) button.ariaPressed = button.value === listed;
  $("output").value = counted(found.length, noun) + (found.length > MOST_ROWS ? `, of which ${MOST_ROWS} are listed` : "");
  fill($("#list"), table(headings, found.slice(0, MOST_ROWS).map(cells)));
}

async function choose(what) {
  chosen = what;
  const found = await (what.order ? read("/material/tree", what) : read("/material/item", { name: what.item }));
  if (chosen !== what) return;
  history.replaceState(null, "", link("/material", what));
  return what.order ? showTree(found) : showItem(material.items.find(({ item }) => item === what.item), found);
}

function standing({ item, state, stock, needed, missing, bought, short_from, order_by, safety_stock }) {
  const blocked = Object.keys(view.blocked).filter((order) => Object.hasOwn(view.blocked[order], item));
  if (missing) return el("p.callout.bad", "There will never be enough for ", few(blocked), `. Add a receipt of ${amount(missing)},`, " or give the item its lead_days.");
  if (state === "assumed") return el("p.callout.warn", `No table says how much there is, so the ${amount(needed)} that the lots take are assumed to be there.`);
  const takes = `The lots take ${amount(needed)}, and ${amount(stock)} are in stock at the start.`;
  if (!bought) return el("p.soft", takes);
  return el("p.callout.warn", `${takes} Buy ${amount(bought)}, the first by ${times.moment(order_by)}.`,
    short_from !== null && ` Without purchases it runs short on ${times.moment(short_from)}.`, safety_stock > 0 && ` They also restore a safety stock of ${amount(safety_stock)}.`);
}

async function showItem(balance, { levels, pegs }) {
  const plot = el("div"), source = (peg) => (peg.from_order ? orderLink(peg.from_order) : SOURCES[peg.source]);
  fill($("#detail"), el("h2", `Item ${balance.item}`), el(".body", standing(balance)), levels.length > 0 && plot,
    pegs.length > 0 && el(".scroll", table(["Needed", "By", "Quantity#", "From", "There"], pegs.slice(0, MOST_ROWS).map((peg) => [
      when(peg.needed_at), orderLink(peg.order), amount(peg.quantity), source(peg), peg.source !== "stock" && peg.source !== "assumed" && when(peg.available_at)]))),
    pegs.length > MOST_ROWS && el(".bar.soft", `And ${figure(pegs.length - MOST_ROWS)} more, which pegging.csv has.`));
  if (!levels.length) return;
  const steps = [...levels, { ...levels.at(-1), time: Math.max(material.end, levels.at(-1).time) }], x = steps.map(({ time }) => times.value(time));
  const line = (name, height, color, dash) => ({ name, x, y: steps.map(height), mode: "lines", line: { shape: "hv", color, dash } });
  const traces = balance.state === "assumed" ? [line("Taken so far", (each) => each.bought, "#3b73a8")] : [
    line("Stock", (each) => each.stock, "#3b73a8"),
    balance.bought > 0 && line("Without purchases", (each) => each.stock - each.bought, "#c8402f", "dot"),
    balance.safety_stock > 0 && line("Safety stock", () => balance.safety_stock, "#8a96a3", "dash"),
  ];
  const axis = { gridcolor: "#edf0f3", automargin: true };
  await (await plotly()).newPlot(plot, traces.filter(Boolean), {
    height: 270, margin: { t: 28, r: 18, b: 36, l: 48 }, hovermode: "x unified", showlegend: true, legend: { orientation: "h", y: 1, yanchor: "bottom" },
    font: { family: getComputedStyle(plot).fontFamily, color: "#5d6b7a" },
    xaxis: { ...axis, title: { text: view.zone ? "" : "minutes" } }, yaxis: { ...axis, rangemode: "tozero", tickformat: ",~g" },
  }, { displayModeBar: false, responsive: true });
}

function origin({ source, from_order, there_at, order_by, repeated }) {
  const maker = from_order && orderLink(from_order), above = repeated && " (see above)";
  if (source === "missing") return [el("span.tag.bad", "missing"), maker && [" as ", maker, " is blocked"], above];
  if (source === "purchase") return [el("span.tag.warn", "to buy"), ` order by ${when(order_by)}, for ${when(there_at)}`];
  if (source === "receipt") return [el("span.tag", "on order"), ` due ${when(there_at)}`];
  if (source === "assumed") return el("span.tag.warn", "assumed");
  return source === "stock" ? el("span.tag.good", "in stock") : ["from ", maker, ` on ${when(there_at)}`, above];
}

/** A small tree is open throughout, and a large one along what comes last. */
function branches(waits) {
  const known = new Set(material.items.map(({ item }) => item)), parents = [el(".tree")];
  waits.forEach((wait, place) => {
    const parent = parents[wait.depth], isLast = !parent.querySelector(":scope > details, :scope > .leaf");
    const words = [`${amount(wait.quantity)} × `, known.has(wait.item) ? itemLink(wait.item) : wait.item, " ", el("small", origin(wait))];
    const forks = waits[place + 1]?.depth > wait.depth;
    parent.append((parents[wait.depth + 1] = forks ? el("details", { open: isLast || waits.length <= OPEN_LINES }, el("summary", words)) : el(".leaf", words)));
  });
  return parents[0];
}

function showTree({ order, waits, complete }) {
  const { pieces, product, start, end, minutes_late } = orders.get(order);
  fill($("#detail"), el("h2", `What ${order} waits for `, statusTag(orders.get(order))),
    el(".body",
      el("p.soft", `${amount(pieces)} × ${product}`, end !== null && `, from ${times.moment(start)} to ${times.moment(end)}`, ". ", waits.length ? "What comes last stands first." : "It waits for no material."),
      el(".scroll.tall", branches(waits)),
      !complete && el("small", "The tree goes on. pegging.csv has all."),
      el(".links", end !== null && el("a", { href: link("/", { find: order }) }, "Show on the board"),
        minutes_late > 0 && el("a", { href: link("/orders", { order }) }, `Why is it ${span(minutes_late)} late?`))));
}

async function show() {
  times = timesOf((view = await readView()));
  let all;
  [material, all] = await Promise.all([read("/material"), read("/orders"), offerPlans(show)]);
  orders = new Map(all.map((each) => [each.order, each]));
  const assumed = material.items.filter(({ state }) => state === "assumed").length, isEmpty = !material.items.length;
  fill($("#first"), firstWords(view));
  fill($("#assumed"), `${counted(assumed, "component")} ${assumed === 1 ? "is" : "are"} in none of stock, receipts, items and routings. The plan assumes that there is enough, and no lot waits.`).hidden = !assumed;
  $("#none").hidden = !($("#material").hidden = $("#lists").hidden = $("[type=search]").hidden = isEmpty);
  if (isEmpty) return fill($("output"));
  list();
  const stillThere = orders.has(chosen.order) || material.items.some(({ item }) => item === chosen.item);
  await choose(stillThere ? chosen : { item: material.items[0].item });
}

$("[type=search]").oninput = list;
$("#lists").onclick = ({ target }) => ((listed = target.value ?? listed), list());
show();
