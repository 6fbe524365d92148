// The choice of a machine, each with what it is doing.

import { call, entries, flush, refused } from "./outbox.js";
import { $, el, fill, query } from "./site.js";

const LOOK_MS = 5000;
const TONES = { running: "good", down: "bad", idle: "" };
let shown;

function tile({ machine, state, order, running, lots }) {
  const doing = { running: running > 1 ? `Runs ${running} lots` : `Runs ${order}`, down: "Broken down", idle: "Idle" }[state];
  const held = refused(machine) && el("span.tag.bad", `${entries(machine).length} not saved`);
  return el(`a.card.${TONES[state]}`, { href: `/terminal${query({ machine })}` },
    el("strong", machine), el("b.toned", doing), el("span", `${lots} ${lots === 1 ? "lot" : "lots"} to start`), held);
}

async function look() {
  let trouble = "";
  try {
    await flush();
    const machines = await call("GET", "/terminals");
    if (shown !== (shown = JSON.stringify([machines, entries()]))) fill($("#machines"), machines.map(tile));
  } catch (error) {
    trouble = error.message;
  }
  fill($("#trouble"), trouble).hidden = !trouble;
  setTimeout(look, LOOK_MS);
}

look();
